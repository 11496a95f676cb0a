"""Find the weakest part, duplicate it, compare, and report."""

import csv
import math
import re
from pathlib import Path

import pytest
from openpyxl import load_workbook
from playwright.sync_api import expect

import relcore
from relcore import Exponential, Link, Network
from tests.support.canvas import Canvas
from tests.support.page import (
    chart_data,
    choose,
    download,
    fill,
    headline,
    idle,
    open_sample,
    open_tab,
    press,
    upload,
)

DESIGNS = Path(__file__).parents[1] / "data" / "designs"
ODD, WORSE = "=1+1 <b>x</b> ![a](b)", "</script><!--"


def table_rows(page):
    rows = page.locator("table.figures").first.locator("tbody tr").all()
    return [[cell.split("\n") for cell in row.locator("td").all_inner_texts()] for row in rows]


def kept_names(page):
    return [field.input_value() for field in page.get_by_label("Name", exact=True).all()]


@pytest.fixture
def report_of(browser):
    """Download a page's report, and open it with the network off."""
    context, faults = browser.new_context(offline=True), []

    def opened(page):
        write = page.get_by_role("button", name="Write the report")
        if not write.is_visible():
            press(page, "Report")
        saved = download(page, write)
        idle(page)
        report = context.new_page()
        report.on("request", lambda r: r.url.startswith(("file:", "data:")) or faults.append(r.url))
        report.on("pageerror", lambda error: faults.append(error))
        report.on("console", lambda line: line.type == "error" and faults.append(line.text))
        report.goto(saved.as_uri())
        expect(report.locator(".chart .trace").first).to_be_attached()
        return report

    yield opened
    context.close()
    assert not faults


def test_the_weakest_part_is_duplicated_compared_and_reported(page, report_of):
    open_sample(page, "Pumping station")
    before = float(headline(page, "reliability"))
    open_tab(page, "What if")
    page.get_by_role("radio", name="Sweep a parameter").click()
    idle(page)
    open_tab(page, "Importance")
    assert sorted(Canvas(page).ids(".badged")) == ["Screen", "Switchboard"]
    weakest = table_rows(page)[0]
    assert weakest[0] == ["Switchboard"]
    assert float(*weakest[4]) == pytest.approx(1 / (1 - before), 1e-3)

    press(page, "What would a second one gain?")
    expect(page.locator(".gain .part").nth(1)).to_have_text("Switchboard")
    press(page, "Duplicate")
    page.locator(".st-key-design-view").get_by_role("button", name="Undo").click()
    idle(page)
    assert float(headline(page, "reliability")) == before
    press(page, "Duplicate")
    # The switchboard is in series with all the rest, so its p becomes p (1 + q).
    gain = before * -math.expm1(-3e-6 * 8760)
    after = headline(page, "reliability")
    assert float(after) == pytest.approx(before + gain, abs=2e-6)

    report = report_of(page)
    assert headline(report, "reliability") == after
    expect(report.locator(".drawing svg").first).to_contain_text("Switchboard copy")
    model = relcore.load(download(report, report.get_by_role("link", name=".json")))
    assert f"{relcore.analyze(model).points[0].reliability.value:.6f}" == after

    press(page, "Compare before and after")
    old, new = table_rows(page)
    assert (old[0], new[0]) == (["Pumping station", "baseline"], ["With Switchboard duplicated"])
    assert (new[1], new[-1]) == ([after, f"+{gain:.4g}"], ["10", "+1"])
    assert len(chart_data(page, "comparison")) == 2
    assert table_rows(report_of(page)) == [old, new]


def test_the_report_is_ready_to_hand_in(visit, report_of, tmp_path):
    page = visit("?repair=with")
    trip = relcore.load(Path(__file__).parents[1] / "data/safety/drawn-vote.json")
    tested = {"repair": Exponential(mean=8), "test": relcore.ProofTest(4380)}
    trip = trip.with_fields(dict.fromkeys(trip.parts, tested))
    inner = relcore.Subsystem(
        nodes=trip.nodes, links=trip.links, sources=trip.sources, sinks=trip.sinks
    )
    nodes = [relcore.Node("Trip", subsystem="loop"), relcore.Node("Stray", Exponential(mean=9))]
    ends = {"sources": ["Trip"], "sinks": ["Trip"], "name": "Boiler", "time_unit": "h"}
    relcore.save(
        Network(nodes=nodes, links=[], subsystems={"loop": inner}, **ends), tmp_path / "m.json"
    )
    upload(page, tmp_path / "m.json")
    expect(page.get_by_role("dialog")).to_be_hidden()
    idle(page)
    expect(page.get_by_label("Author")).to_have_count(0)
    fields = {"Project": WORSE, "Author": 'Safety "group"', "Revision": "B", "Date": "1 May 2026"}
    press(page, "Report")
    for label, text in {"Title": "Trip study", **fields}.items():
        fill(page, label, text)

    page.reload()
    idle(page)
    press(page, "Report")
    expect(page.get_by_label("Author")).to_have_value(fields["Author"])
    # What is typed last counts without Enter.
    page.get_by_label("Revision").fill("C")
    fields["Revision"] = "C"
    report = report_of(page)
    expect(report.locator("h1")).to_have_text("Trip study")
    block = [report.locator(f".title-block {tag}").all_inner_texts() for tag in ("dt", "dd")]
    assert fields.items() <= dict(zip(*block, strict=True)).items()
    for name in ("availability", "pfdavg", "pfh"):
        assert headline(report, name) == headline(page, name)
    expect(report.locator("body")).to_contain_text("A SIL claim needs more")
    expect(report.locator(".warnings")).to_contain_text("Stray")
    expect(report.locator(".drawing svg").nth(1)).to_contain_text("Sensor 1")
    for kind, captions, things in (
        ("Figure", "figcaption strong", ".drawing > svg, .chart:has(.trace)"),
        ("Table", ".caption strong", "table"),
    ):
        numbers = range(1, report.locator(things).count() + 1)
        expect(report.locator(captions)).to_have_text([f"{kind} {n}." for n in numbers])
    assert len(re.findall(rb"/Type /Page\b", report.pdf(format="A4"))) <= 8

    open_sample(page, "Pumping station")
    press(page, "Report")
    expect(page.get_by_label("Author")).to_have_value(fields["Author"])
    expect(page.get_by_label("Title")).to_have_value("")


def test_designs_are_saved_reopened_and_kept_over_a_reload(visit, tmp_path):
    page = visit("compare")
    fill(page, "Keep the editor's design as", "First")
    press(page, "Keep")
    press(page, "Open designs")
    bad = tmp_path / "bad.json"
    bad.write_bytes((DESIGNS / "designs-1.json").read_bytes()[:-40])
    page.locator("input[type=file]").set_input_files(bad)
    expect(page.get_by_role("alert")).to_contain_text("not valid JSON")
    assert kept_names(page) == ["First"]
    page.locator("input[type=file]").set_input_files(DESIGNS / "designs-1.json")
    expect(page.get_by_label("Name", exact=True)).to_have_count(3)
    page.keyboard.press("Escape")

    second = page.get_by_label("Name", exact=True).nth(1)
    second.fill("One pump")
    second.press("Enter")
    idle(page)
    press(page, "delete")
    page.reload()
    expect(page.locator("table.figures")).to_contain_text("Two pumps")
    idle(page)
    assert kept_names(page) == ["One pump", "Two pumps"]
    choose(page, "Baseline", "Two pumps")
    assert table_rows(page)[1][3] == ["1,000", "-500"]
    saved = download(page, page.get_by_role("button", name="Save designs"))
    assert list(relcore.read_designs(saved)) == ["One pump", "Two pumps"]
    press(page, "Edit")
    expect(page.locator('[data-figure="mttf"] .value')).to_have_text("1,000 h")


def test_odd_names_stay_literal_and_infinity_shows(visit, report_of):
    links = [Link("s", "t", Exponential(mean=100), id=name) for name in (ODD, WORSE)]
    heading = {"name": ODD, "description": WORSE, "time_unit": "<i>", "mission_time": 10}
    network = Network(links=links, sources=["s"], sinks=["t"], **heading)
    page = visit("compare")
    press(page, "Open designs")
    file = {"name": "d.json", "mimeType": "application/json"}
    buffer = relcore.export_designs({ODD: network})
    page.locator("input[type=file]").set_input_files({**file, "buffer": buffer})
    expect(page.locator("table.figures")).to_contain_text(ODD)
    page.keyboard.press("Escape")
    expect(page.locator(".legendtext")).to_have_text(ODD)
    press(page, "Edit")

    open_tab(page, "Importance")
    press(page, "RRW", "radio")
    expect(page.locator(".st-key-importance .ytick text")).to_have_text([WORSE, ODD])
    expect(page.locator(".st-key-importance .bartext")).to_have_text(["∞", "∞"])
    open_tab(page, "What if")
    expect(page.locator(".gain .part")).to_have_text(["Part", WORSE, ODD])
    press(page, "Sweep a parameter", "radio")
    press(page, "MTTF", "radio")
    (curve,) = chart_data(page, "sweep")
    assert curve["y"] == pytest.approx([1.5 * mean for mean in curve["x"]], 1e-6)

    report = report_of(page)
    expect(report.locator("h1")).to_have_text(ODD)
    expect(report.locator(".legendtext")).to_have_text([WORSE, ODD])
    expect(report.locator("b, img, i")).to_have_count(0)
    model = relcore.load(download(report, report.get_by_role("link", name=".json")))
    assert model.description == WORSE
    parts = download(report, report.get_by_role("link", name="CSV").first)
    assert list(csv.reader(parts.read_text("utf-8-sig").splitlines()))[1][0] == f"'{ODD}"
    book = load_workbook(download(report, report.get_by_role("link", name="Tables for Excel")))
    assert (book["Parts"]["A2"].value, book["Parts"]["A2"].data_type) == (ODD, "s")
