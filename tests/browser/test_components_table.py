"""Typing and pasting into the Components table."""

import math

from playwright.sync_api import expect

from tests.support.canvas import Canvas, saved_draft, start_new
from tests.support.components_table import enter, paste, select
from tests.support.page import choose, idle, open_tab


def expect_rate(page, rate):
    """The blocks are in series, and the mission is 1,000 hours."""
    shown = f"{math.exp(-1000 * rate):.6g}"
    expect(page.locator('[data-figure="reliability"] .value')).to_have_text(shown)
    idle(page)


def test_typed_and_pasted_cells_are_applied_or_accounted_for(page):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    messages = page.locator(".st-key-tables-messages")
    summary = page.locator(".st-key-paste-summary")
    start_new(page)
    open_tab(page, "Components")
    page.get_by_role("radio", name="Nodes").click()
    idle(page)
    select(page, 0, "Name")
    paste(page, "Part\tFailure rate (per h)\nPump\t1e-4\nValve\t1e-4\nFan\t1e-4\n")
    expect_rate(page, 3e-4)
    expect(summary).to_contain_text("series")
    first = [node["id"] for node in saved_draft(page)["nodes"]].index("Pump")

    # The cursor moves on down, through a bad cell.
    bad = select(page, first, "Rate λ (per h)")
    enter(page, "soon")
    expect(messages).to_contain_text("Pump, Rate λ: “soon” was not applied")
    idle(page)
    enter(page, "2×10⁻⁴")
    expect_rate(page, 4e-4)
    enter(page, "50 FIT")
    expect_rate(page, 3e-4 + 5e-8)
    open_tab(page, "Reliability")
    open_tab(page, "Components")
    expect(bad).to_have_text("soon")
    page.reload()
    expect_rate(page, 3e-4 + 5e-8)
    expect(bad).to_have_text("soon")
    expect(messages).to_contain_text("Pump, Rate λ: “soon” was not applied")

    select(page, first, "Rate λ (per h)")
    paste(page, "3e-4\t\tstray\n4e-4\n")
    expect_rate(page, 7e-4 + 5e-8)
    expect(summary).to_contain_text("“stray” lay beyond the last column")
    expect(messages).not_to_contain_text("soon")

    select(page, 0, "Name")
    paste(page, "Tag\tMTBF\tQty\tColour\nfan\t10,000\t2\tred\nMotor\t20,000\t1\tred\n")
    page.get_by_role("button", name="It is 10000").click()
    page.get_by_text("Go on without this column").click()
    page.get_by_role("button", name="Paste", exact=True).click()
    expect_rate(page, 9e-4)
    for words in ("Colour", "Not in the model, so not applied: “Motor”"):
        expect(summary).to_contain_text(words)
    expect(select(page, first + 2, "Count")).to_have_text("2")

    choose(page, "Add columns", "MTTR")
    page.keyboard.press("Escape")
    select(page, first, "MTTR (h)")
    enter(page, "1 day")
    page.wait_for_function("relcoreTab.session.records[0].text.includes('repair')")
    assert saved_draft(page)["nodes"][first]["repair"] == {"dist": "exponential", "mean": 24}

    # A new row waits for its name, also over a change of tab, and can then be deleted.
    last = len(saved_draft(page)["nodes"])
    page.get_by_test_id("stDataFrame").hover()
    page.get_by_role("button", name="Add row").click()
    idle(page)
    select(page, last, "MTBF (h)")
    enter(page, "500")
    expect(messages).to_contain_text("The row with “500” is not added yet")
    for name in ("Reliability", "Components"):
        open_tab(page, name)
    select(page, last, "Name")
    enter(page, "Motor")
    expect(Canvas(page).node("Motor")).to_contain_text("MTBF=500")
    idle(page)
    select(page, last, "Name")
    page.keyboard.press("Shift+Space")
    page.get_by_role("button", name="Delete row").click()
    expect(Canvas(page).node("Motor")).to_have_count(0)
