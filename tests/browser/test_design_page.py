import csv
import itertools
import math
import time
from xml.etree import ElementTree

import openpyxl
import pytest
from playwright.sync_api import expect

from tests.support.canvas import set_life
from tests.support.figures import export
from tests.support.page import (
    chart_data,
    choose,
    download,
    fill,
    headline,
    idle,
    open_sample,
    open_tab,
)

SERIES_RATE = 3e-4


def bounds(page, name):
    return [float(text.replace(",", "")) for text in headline(page, name, "detail").split(" to ")]


def test_every_tab_and_download_agrees_with_the_closed_form(page):
    open_sample(page, "Three in series")
    figures = [headline(page, name) for name in ("reliability", "mttf", "b10")]
    assert figures == ["0.860708", "3,333.33 h", "351.202 h"]

    chart = page.locator(".st-key-reliability")
    with download(page, chart.get_by_role("button", name="CSV")).open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) > 100
    for row in rows:
        expected = math.exp(-SERIES_RATE * float(row["time (h)"]))
        assert float(row["reliability"]) == pytest.approx(expected, rel=1e-12)
    drawing = export(chart, "SVG")
    assert drawing.name == "three-in-series-lee-reliability-page.svg"
    words = "".join(ElementTree.parse(drawing).getroot().itertext())
    assert "Three in series (Lee) · exact engine" in words
    assert "Time (h)" in words

    open_tab(page, "Unreliability")
    (curve,) = chart_data(page, "unreliability")
    assert curve["y"] == pytest.approx([-math.expm1(-SERIES_RATE * t) for t in curve["x"]])
    open_tab(page, "Hazard rate")
    (curve,) = chart_data(page, "hazard-rate")
    assert curve["y"] == pytest.approx([SERIES_RATE] * len(curve["x"]))
    open_tab(page, "Life histogram")
    (bars,) = chart_data(page, "life-histogram")
    assert bars["y"][0] == pytest.approx(-math.expm1(-SERIES_RATE * 2 * bars["x"][0]))

    open_tab(page, "B-lives and age")
    fill(page, "Age reached (h)", 4000)
    fill(page, "Another B-life (% failed)", 90)
    assert headline(page, "aged") == "0.860708"
    book = openpyxl.load_workbook(download(page, page.get_by_role("button", name="Excel")))
    assert dict(book.active.values)["B90"] == pytest.approx(math.log(10) / SERIES_RATE)


def test_the_chart_is_redrawn_in_place_and_follows_the_theme_and_the_window(page):
    chart = page.locator(".st-key-reliability .js-plotly-plot").element_handle()
    fill(page, "Mission (h)", 4321)
    page.wait_for_function("(chart) => chart.layout.shapes[0].x0 === 4321", arg=chart)
    page.emulate_media(color_scheme="dark")
    page.set_viewport_size({"width": 1000, "height": 900})
    page.wait_for_function(
        """(chart) => chart.isConnected && chart._fullLayout.paper_bgcolor === '#12171E'
          && chart.clientWidth < 800 && chart._fullLayout.width === chart.clientWidth""",
        arg=chart,
    )


def test_a_zoom_is_reset_to_the_figure_now_shown(visit):
    page = visit(own_tab=True)
    open_sample(page, "Three in series")
    open_tab(page, "Hazard rate")
    set_life(page, "Weibull", {"Shape β": 1, "Scale η (h)": 10})
    chart = page.locator(".st-key-hazard-rate .js-plotly-plot")
    box, element = chart.bounding_box(), chart.element_handle()
    x, y = box["x"] + 300, box["y"] + 100
    shows_all = "(chart) => chart.layout.yaxis.range[0] === 0 && chart.layout.yaxis.range[1] > 0.3"
    # Plotly tells a double click by the time between presses, so the test sets the clock.
    seconds = itertools.count(int(time.time()), 10)
    for reset in (chart.get_by_label("Reset axes").click, lambda: page.mouse.dblclick(x, y)):
        page.clock.set_fixed_time(next(seconds))
        page.mouse.move(x, y)
        page.mouse.down()
        page.mouse.move(x + 200, y + 80, steps=3)
        page.mouse.up()
        page.wait_for_function("(chart) => chart.layout.yaxis.range[0] > 0", arg=element)
        page.clock.set_fixed_time(next(seconds))
        reset()
        page.wait_for_function(shows_all, arg=element)


def test_a_new_life_and_engine_give_the_right_numbers(page):
    open_sample(page, "Three in series")
    set_life(page, "Weibull", {"Shape β": 2, "Scale η (h)": 3000})
    fill(page, "Mission (h)", 1000)
    truth, mttf = math.exp(-1 / 3), 3000 / math.sqrt(3) * math.gamma(1.5)
    assert headline(page, "reliability") == f"{truth:.6f}"
    assert headline(page, "mttf") == f"{mttf:,.2f} h"

    choose(page, "Engine", "monte-carlo")
    choose(page, "Confidence", "99.9%")
    for name, value in (("reliability", truth), ("mttf", mttf)):
        low, high = bounds(page, name)
        assert 0.95 * value < low < value < high < 1.05 * value
    for switch in ("Overlay exact and simulated", "Band for the whole curve"):
        page.get_by_text(switch).click()
        idle(page)
    names = {trace["name"] for trace in chart_data(page, "reliability")}
    assert names == {"exact", "monte-carlo", "whole-curve band"}
    expect(page.locator(".st-key-reliability")).to_contain_text(
        "10,000 trials, seed 1, 99.9% confidence"
    )

    choose(page, "Engine", "hazard")
    assert headline(page, "b10", "detail") == "not given by this engine"
    assert float(headline(page, "reliability")) == pytest.approx(truth, abs=0.01)
    open_tab(page, "Hazard rate")
    expect(page.locator(".st-key-design-view")).to_contain_text("gives no hazard rate")


def test_it_opens_solved_in_one_window_and_fixed_parts_never_show_a_false_one(page):
    assert headline(page, "engine") == "exact"
    for part in (".st-key-canvas", ".st-key-reliability .js-plotly-plot"):
        expect(page.locator(part)).to_be_in_viewport(ratio=1)

    open_sample(page, "Dodecahedron")
    assert headline(page, "reliability") == "0.99999999799"
    assert headline(page, "unreliability") == "2.00602e-9"
    (bars,) = chart_data(page, "reliability")
    assert bars["x"][:4] == pytest.approx([2.006018089e-9, 1e-9, 1e-9, 1e-12], rel=1e-9, abs=0)
    set_life(page, "Fixed unreliability", {"Unreliability": "1e-6"})
    assert headline(page, "reliability") == "1 − 2e-18"

    choose(page, "Engine", "states")
    expect(page.locator(".st-key-answer").get_by_role("alert")).to_contain_text("exact")
