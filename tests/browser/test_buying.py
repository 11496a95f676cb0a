"""Allocate, open a design, raise the budget, compare and report; and read tables on a phone."""

import pytest
from playwright.sync_api import expect

import relcore
from dashboard.state import samples
from relcore import Exponential
from tests.browser.test_improving import kept_names, report_of, table_rows  # noqa: F401
from tests.browser.test_life_data import paste
from tests.support.networks import three_priced_parts, trip_valve
from tests.support.page import fill, headline, idle, open_tab, press, upload

PHONE = {"width": 390, "height": 844}
# The texts that match a pattern and are drawn on more than one line.
_BROKEN = """(root, pattern) => {
  const walker = document.createTreeWalker(root, NodeFilter.SHOW_TEXT), broken = [];
  for (let node; (node = walker.nextNode()); ) {
    for (const match of node.data.matchAll(new RegExp(pattern, "g"))) {
      const range = new Range();
      range.setStart(node, match.index);
      range.setEnd(node, match.index + match[0].length);
      const tops = [...range.getClientRects()].map((box) => Math.round(box.top));
      if (new Set(tops).size > 1) broken.push(match[0]);
    }
  }
  return broken;
}"""
WORDS_AND_NUMBERS = r"[A-Za-z]{2,14}|\d[\d,.]*(e-?\d+)?"


def broken_words(table):
    return table.evaluate(_BROKEN, WORDS_AND_NUMBERS)


def check_is_readable_on_a_phone(page):
    page.set_viewport_size(PHONE)
    idle(page)
    table = page.locator("table.figures").first
    assert broken_words(table) == []
    right = "(cells) => Math.max(...cells.map((cell) => cell.getBoundingClientRect().right))"
    assert table.locator("td").evaluate_all(right) <= PHONE["width"]


def open_designs(page, designs):
    press(page, "Open designs")
    file = {"name": "d.json", "mimeType": "application/json"}
    buffer = relcore.export_designs(designs)
    page.locator("input[type=file]").set_input_files({**file, "buffer": buffer})
    expect(page.locator("table.figures")).to_contain_text(list(designs)[-1])
    page.keyboard.press("Escape")
    idle(page)


def test_a_design_is_opened_and_a_larger_budget_finds_the_best_one(page, tmp_path):
    relcore.save(three_priced_parts(), tmp_path / "series.json")
    upload(page, tmp_path / "series.json")
    expect(page.get_by_role("dialog")).to_be_hidden()
    idle(page)
    open_tab(page, "What if")
    press(page, "Best for the money", "radio")
    for budget, best in ((55, 0.99**3), (70, 0.9999 * 0.99**2), (30, 0.9**3), (55, 0.99**3)):
        fill(page, "Maximum cost", budget)
        expect(page.locator(".st-key-allocated")).to_contain_text("Proved best")
        press(page, "Open this design")
        assert float(headline(page, "reliability")) == pytest.approx(best, abs=1e-6)
        expect(page.locator(".about b")).to_have_text("Three in series")
    press(page, "Compare before and after")
    assert kept_names(page) == ["Three in series", "With redundancy allocated"]
    before, after = table_rows(page)
    assert (before[-2:], after[-2:]) == ([["3"], ["30"]], [["5", "+2"], ["55", "+25"]])


def test_the_comparison_and_its_report_have_bands_and_costs(visit, report_of):  # noqa: F811
    page = visit("compare?repair=with")
    power = samples.load("data-centre-power")
    designs = {
        "One valve": trip_valve(repair=Exponential(mean=8)),
        "Two valves": trip_valve(repair=Exponential(mean=8), count=2, needed=1),
        "Never repaired": trip_valve(test=None),
        "Power": relcore.allocate(power, budget=170).model(),
    }
    open_designs(page, designs)
    headings = page.locator("table.figures th").all_inner_texts()
    one, two, never, _ = (dict(zip(headings, row, strict=True)) for row in table_rows(page))
    assert (one["PFDavg"][-1], two["PFDavg"][-1]) == (
        "in the band of SIL 2",
        "in the band of SIL 3",
    )
    assert (two["Units"], two["Total cost"]) == (["2", "+1"], ["8", "+4"])
    assert never["Outages a year"] == ["–", "not restored"]
    assert broken_words(page.locator("table.figures")) == []

    report = report_of(page)
    assert table_rows(report) == table_rows(page)
    expect(report.locator("body")).to_contain_text("A SIL claim needs more")
    expect(report.locator("body")).not_to_contain_text("name=")
    report.emulate_media(media="print")
    width = report.locator("body").bounding_box()["width"]
    for table in report.locator("table").all():
        assert broken_words(table) == []
        assert table.bounding_box()["width"] <= width
    check_is_readable_on_a_phone(page)


def test_the_table_of_fits_is_readable_on_a_phone(visit):
    page = visit("life_data")
    paste(page, "Hours\n1200\n2300\n3100\n4800\n5200\n9100")
    check_is_readable_on_a_phone(page)
