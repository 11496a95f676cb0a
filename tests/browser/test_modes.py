"""Failure modes in the panel and the Components table, with the keyboard."""

from playwright.sync_api import expect

from tests.browser.test_panel import ENTER, TAB, field, saved, select, type_in, type_on, unfold
from tests.support import components_table as table
from tests.support.canvas import start_new
from tests.support.page import choose, idle, open_tab, press


def rate(value):
    return {"dist": "exponential", "rate": value}


def test_modes_are_typed_in_the_panel_and_changed_in_the_table(page):
    select(start_new(page, "Series"), "B1")
    choose(page, "Add to the part", "Failure modes")
    unfold(page, "Proof test of this mode")
    type_in(page, "Mode name", f"DU{TAB}2e-6{ENTER}")
    # The coverage and the full interval are typed before their fields exist.
    type_in(page, "Test interval (h)", f"500{TAB}{TAB}90%{TAB}4000{ENTER}")
    idle(page)
    page.get_by_role("button", name="Add a mode").focus()
    type_on(page, f"{ENTER}{TAB}DD{TAB}3e-5{TAB}{TAB}{TAB}0.02{ENTER}")
    test = {"interval": 500, "coverage": 0.9, "full_interval": 4000}
    hidden = {"id": "DU", "life": rate(2e-6), "test": test}
    assert saved(page, "B1")["modes"] == [hidden, {"id": "DD", "life": rate(3e-5), "beta": 0.02}]
    expect(page.locator(".st-key-canvas .node .modes")).to_have_count(1)

    open_tab(page, "Components")
    expect(table.select(page, 3, "Mode")).to_have_text("DD")
    table.enter(page, "leak")
    expect(page.get_by_role("combobox", name="Failure mode")).to_have_value("DU")
    assert [mode["id"] for mode in saved(page, "B1")["modes"]] == ["DU", "leak"]

    choose(page, "Failure mode", "leak")
    press(page, "Remove this mode")
    press(page, "Back to one life")
    assert [saved(page, "B1")[key] for key in ("life", "test")] == [rate(2e-6), test]
    expect(field(page, "Test coverage")).to_have_value("0.9")
