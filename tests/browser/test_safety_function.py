"""New, Safety function: from a pasted data sheet to the importance of its modes."""

from pathlib import Path

from playwright.sync_api import expect

from tests.support import components_table
from tests.support.canvas import Canvas
from tests.support.page import fill, headline, idle, open_tab, press

SHEET = (Path(__file__).parents[1] / "data/safety/fmeda.csv").read_text(encoding="utf-8")


def open_table(page, button="Safety function"):
    press(page, "New")
    press(page, button)
    page.get_by_role("dialog").get_by_test_id("data-grid-canvas").wait_for()
    idle(page)
    return page.get_by_role("dialog")


def test_a_pasted_data_sheet_gives_its_answer_and_can_be_changed(page):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    canvas = Canvas(page)
    # The Components table behind the dialog must not take the paste.
    open_tab(page, "Components")
    dialog = open_table(page)
    components_table.paste(page, SHEET.replace(",32,", ",many,"))
    expect(dialog).to_contain_text("column 'λDU (FIT)' of 'PT'")
    fill(page, "Mission time (h)", "15 years")
    press(page, "Draw the diagram")
    expect(dialog).to_contain_text("Nothing was applied")

    press(page, "Close")
    dialog = open_table(page)
    expect(dialog).to_contain_text("'many' is not a number")
    components_table.paste(page, SHEET)
    expect(dialog).not_to_contain_text("is not a number")
    press(page, "Draw the diagram")
    expect(dialog).to_have_count(0)
    assert canvas.ids(".part") == {"PT", "PLC", "XV"}
    assert headline(page, "pfdavg") == "0.00355"

    dialog = open_table(page, "Change this safety function")
    expect(dialog.locator("th", has_text="λSD (FIT)")).to_have_count(1)
    fill(page, "Mission time (h)", "1 year")
    press(page, "Change the model")
    assert "8,760 h" in headline(page, "pfdavg", "label")

    open_tab(page, "Importance")
    expect(page.locator(".st-key-importance-table")).to_contain_text("XV/DU (common cause)")
    assert canvas.ids(".badged") == {"PT", "PLC", "XV"}
    press(page, "By part", "radio")
    expect(page.locator(".st-key-importance-table")).not_to_contain_text("XV/DU")

    open_tab(page, "Components")
    for _ in range(2):
        canvas.tool("Undo")
        canvas.settle()
    assert "Pump A" in canvas.ids(".part")
