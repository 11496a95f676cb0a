"""Pasting cells of a spreadsheet with the browser's own clipboard."""

from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.support.canvas import saved_draft, start_new
from tests.support.components_table import cell, paste, select
from tests.support.page import headline, idle, open_tab, press

FOLDER = Path(__file__).parents[1] / "data" / "pastes"
TEXTS = {path.stem: path.read_text(encoding="utf-8") for path in FOLDER.glob("*.tsv")}
GATES = "Name\tGate\tInputs\tFailure probability\nT\tAND\ta; b\t\na\t\t\t0.1\nb\t\t\t0.2\n"


@pytest.fixture
def canvas(page):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    return start_new(page)


def test_cells_are_pasted_on_the_canvas(page, canvas):
    summary, dialog = page.locator(".st-key-paste-summary"), page.get_by_role("dialog")
    # Nothing has been clicked since the sheet was opened.
    paste(page, TEXTS["parts30-one-tbd"])
    expect(summary).to_contain_text("Capacitor 8")
    canvas.press("Control+z")
    expect(summary).to_have_count(0)

    paste(page, TEXTS["parts30-no-heading"])
    expect(dialog.get_by_role("button", name="Open model")).to_be_disabled()
    press(page, "A failure rate, per hour")
    press(page, "Open model")
    expect(canvas.nodes).to_have_count(32)
    canvas.tool("Undo")
    expect(canvas.nodes).to_have_count(2)
    paste(page, TEXTS["parts30-title"])
    expect(page.locator('[data-figure="mttf"] .value')).to_contain_text("2,343.02")

    # Whatever was copied last is pasted: blocks, and then cells again.
    canvas.settle()
    canvas.click("Diode 3")
    canvas.press("Control+c", "Control+v")
    expect(canvas.nodes).to_have_count(33)
    paste(page, GATES)
    expect(dialog).to_contain_text("opens as a new model")
    press(page, "Open model")
    expect(canvas.node("T")).to_be_visible()
    canvas.click("a")
    paste(page, "Event\tFailure probability\nb\t0.5\n")
    expect(summary).to_contain_text("1 part")
    idle(page)
    assert float(headline(page, "unreliability")) == pytest.approx(0.05)


def test_cells_are_pasted_in_the_tables(page, canvas):
    def means():
        idle(page)
        nodes = saved_draft(page)["nodes"]
        return {node["id"]: node["life"]["mean"] for node in nodes if "life" in node}

    summary, dialog = page.locator(".st-key-paste-summary"), page.get_by_role("dialog")
    open_tab(page, "Components")
    # The table of links is empty, so the click is on the row that adds one.
    page.get_by_test_id("stDataFrame").click(position={"x": 60, "y": 47})
    idle(page)
    paste(page, TEXTS["table-base"])
    expect(canvas.nodes).to_have_count(7)
    idle(page)

    # A second click on a cell opens it for typing.
    select(page, 1, "Name")
    page.keyboard.press("Enter")
    expect(page.locator("textarea.gdg-input")).to_be_focused()
    paste(page, TEXTS["table-title"])
    expect(canvas.node("Pump")).to_contain_text("11000")
    idle(page)
    select(page, 1, "MTBF (h)")
    paste(page, TEXTS["table-years-column"])
    expect(summary).to_contain_text("in that order")
    expected = {"Pump": 17_520, "Valve": 26_280, "Fan": 35_040, "Motor": 51_000, "Filter": 5000}
    assert means() == expected

    select(page, 1, "Name")
    paste(page, "5000")
    expect(dialog).to_contain_text("would rename “Pump”")
    press(page, "Cancel")
    expect(dialog).to_have_count(0)
    # A grid that has lost the focus takes a click only after the pointer has moved over it.
    page.get_by_test_id("stDataFrame").hover()
    idle(page)

    # The selection is made upwards, and one value fills it.
    select(page, 3, "MTBF (h)")
    page.keyboard.press("Shift+ArrowUp")
    expect(page.locator('td[aria-selected="true"]')).to_have_count(2)
    paste(page, "777\n")
    expect(canvas.node("Fan")).to_contain_text("777")
    assert means() == expected | {"Valve": 777, "Fan": 777}

    problems = page.locator(".st-key-tables-problems")
    select(page, 1, "MTBF (h)")
    paste(page, "888\nsoon\n")
    expect(problems).to_contain_text("soon")
    canvas.tool("Undo")
    expect(problems).to_have_count(0)
    idle(page)

    select(page, 2, "Name")
    page.keyboard.press("Shift+Space")
    page.get_by_role("button", name="Delete row").click()
    expect(canvas.node("Valve")).to_have_count(0)
    expect(cell(page, 2, 0)).to_have_text("Fan")
    idle(page)
    assert ("Pump", "Fan") in canvas.wires()
