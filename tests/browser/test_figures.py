"""Figures for reports: their size on paper, their greys, and what stays out of them."""

import re
from dataclasses import replace
from xml.etree import ElementTree

import pytest
from PIL import Image, ImageChops
from playwright.sync_api import expect

import relcore
from dashboard.computing.settings import Settings
from dashboard.report.network import network_report
from relcore import Exponential, Link
from tests.support.canvas import Canvas, start_new
from tests.support.figures import ExportMenu, export, measured
from tests.support.networks import grid
from tests.support.page import choose, idle, open_sample, open_tab, press, upload

WIDTHS = {"Column": 85, "Page": 170, "Slide": 300}
READABLE_POINTS = {"Column": 6, "Page": 6, "Slide": 10}


def words(file):
    return " ".join(ElementTree.parse(file).getroot().itertext())


def check_every_width(menu):
    """Each file is as large as the menu says, and its text is whole, apart and readable."""
    for name, width in WIDTHS.items():
        file = menu.choose(name).save("SVG")
        root = ElementTree.parse(file).getroot()
        height = float(root.get("height").removesuffix("mm"))
        assert float(root.get("width").removesuffix("mm")) == width
        stated = re.match(r"(\d+) × (\d+) mm.* is ([\d.]+) pt\.", menu.status.inner_text())
        assert [int(stated[1]), int(stated[2])] == pytest.approx([width, height], abs=0.51)
        faults, points = measured(menu.page, file)
        assert faults == []
        assert points + 0.02 >= float(stated[3]) >= READABLE_POINTS[name]
    menu.close()


def test_a_chart_is_exported_from_the_keyboard_in_grey_and_on_white(visit):
    page = visit(dark=True)
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    open_tab(page, "Importance")
    press(page, "Over time", "radio")
    chart = page.locator(".st-key-importance-over-time")
    button = chart.get_by_role("button", name="Export the chart")
    button.press("Enter")
    dialog = page.get_by_role("dialog", name="Export the figure")
    expect(dialog.get_by_role("radio", name="Page")).to_be_focused()
    with page.expect_download() as started:
        for key in ("ArrowLeft", "Tab", "ArrowRight", "Tab", "Enter"):
            page.keyboard.press(key)
    assert started.value.suggested_filename.endswith("-column-grey.png")
    picture = Image.open(started.value.path())
    assert picture.info["dpi"] == pytest.approx((600, 600), abs=0.1)
    assert picture.width == round(85 / 25.4 * 600)
    red, green, blue = picture.convert("RGB").split()
    assert ImageChops.difference(red, green).getbbox() is None
    assert ImageChops.difference(red, blue).getbbox() is None
    assert max(red.getcolors())[1] == red.getpixel((0, 0)) == 255
    assert red.getextrema()[0] < 50

    for key in ("Tab", "Tab", "Enter"):
        page.keyboard.press(key)
    expect(dialog.get_by_role("status")).to_contain_text("Copied")
    copied_width, markup = page.evaluate(
        """async () => {
          const [item] = await navigator.clipboard.read();
          const {width} = await createImageBitmap(await item.getType('image/png'));
          return [width, (await (await item.getType('text/html')).text()).slice(0, 300)];
        }"""
    )
    assert copied_width == picture.width
    assert f'width="{round(85 / 25.4 * 96)}"' in markup
    page.keyboard.press("Escape")
    expect(button).to_be_focused()

    # Six curves have five dashes between them, so the sixth has markers.
    root = ElementTree.parse(export(chart, "SVG", "Colour")).getroot()
    looks = {
        (
            *re.findall(r"dasharray: ([^;]*)", line.get("style")),
            trace.find(".//{*}path[@class='point']") is None,
        )
        for trace in root.iterfind(".//{*}g[@class='scatterlayer mlayer']/{*}g")
        for line in trace.iterfind(".//{*}path[@class='js-line']")
    }
    assert len(looks) == 6
    check_every_width(ExportMenu(chart))


def test_drawings_are_readable_at_every_width_or_say_that_they_are_not(page):
    canvas = Canvas(page)
    check_every_width(ExportMenu(canvas.frame))
    menu = ExportMenu(canvas.frame).choose("Column")
    expect(menu.status).to_contain_text("from top to bottom")
    menu.dialog.get_by_label("Rearrange for larger text").uncheck()
    expect(menu.status).to_contain_text("too small to read")
    assert measured(page, menu.save("SVG"))[1] < 6
    menu.dialog.get_by_label("Rearrange for larger text").check()
    menu.close()

    open_sample(page, "Loss of cooling")
    canvas.click("Pump A")
    canvas.settle()
    choose(page, "Model", "Alpha factors")
    tree = words(export(canvas.frame, "SVG", "Column"))
    assert all(name in tree for name in ("No cooling", "Breaker A", "Breaker B", "Fan 3", "α1"))
    assert "β" not in tree + page.inner_text("body") + canvas.frame.text_content()
    menu = ExportMenu(canvas.frame)
    faults, points = measured(page, menu.save("SVG"))
    assert faults == []
    assert points >= 6
    menu.close()
    open_tab(page, "Components")
    expect(page.locator("th", has_text="Common cause")).to_be_attached()
    expect(page.locator("th", has_text="Beta factor")).to_have_count(0)


def test_editing_marks_stay_out_of_a_figure(page):
    canvas = start_new(page, "Series")
    canvas.tool("Block")
    canvas.click((0.5, 0.85))
    canvas.settle()
    legend = canvas.frame.locator(".legend")
    expect(legend).to_contain_text("Life not set yet")
    expect(legend).to_contain_text("On no path")
    menu = ExportMenu(canvas.frame)
    expect(menu.status).to_contain_text("4 parts still have a placeholder life")
    file = menu.save("SVG")
    assert "B4" in words(file)
    for mark in ("Life not set", "placeholder", "no path", "dasharray", "italic", "editing-mark"):
        assert mark not in file.read_text(encoding="utf-8")


def test_a_report_has_no_editing_marks_and_no_beta_for_alpha_factors(browser, tmp_path):
    links = [
        Link("s", end, Exponential(mean=1000), id=name)
        for name, end in zip("ABC", "ttx", strict=True)
    ]
    cause = relcore.CommonCause("Flood", ["A", "B"], alpha=[0.95, 0.05])
    network = relcore.Network(
        links=links, sources=["s"], sinks=["t"], common_cause=[cause], mission_time=100
    )
    report = network_report(network, Settings(), progress=None, cancel=None, executor=None)
    (tmp_path / "report.html").write_text(report, encoding="utf-8")
    with browser.new_context() as context:
        page = context.new_page()
        page.goto((tmp_path / "report.html").as_uri())
        drawing = page.locator("figure.drawing").first
        expect(drawing.locator(".node .body, .link-box .body")).to_have_count(6)
        expect(drawing.locator(".cause").first).to_have_text("α1")
        expect(drawing.locator("svg")).not_to_contain_text("On no path")
        expect(drawing.locator("[stroke-dasharray], .editing-mark")).to_have_count(0)
        expect(page.locator(".chart .js-line").first).to_be_attached()
        assert not re.search("β|beta", page.inner_text("body"), re.IGNORECASE)


def test_wide_bounds_have_no_dot(page, tmp_path):
    # In the middle of this grid's life the bounds stay far apart until the work is stopped.
    network = replace(grid(18, relcore.Exponential(rate=1)), mission_time=0.6)
    relcore.save(network, tmp_path / "grid.json")
    choose(page, "Engine", "bounds")
    upload(page, tmp_path / "grid.json")
    expect(page.locator(".st-key-running-answer")).to_contain_text("Cancel keeps these figures")
    page.get_by_role("button", name="Cancel").click()
    expect(page.locator(".st-key-answer")).to_contain_text("Stopped early")
    idle(page)
    points = page.locator(".st-key-reliability .js-plotly-plot").evaluate(
        """({_fullData: [{y, error_y, marker}]}) => Array.from(y, (value, i) => ({
          low: value - error_y.arrayminus[i],
          high: value + error_y.array[i],
          symbol: Array.isArray(marker.symbol) ? marker.symbol[i] : marker.symbol}))"""
    )
    assert {p["symbol"] for p in points if p["high"] > 2.1 * p["low"]} == {"line-ew-open"}
    assert "circle" in {point["symbol"] for point in points}
