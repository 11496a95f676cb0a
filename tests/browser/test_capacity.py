"""A demand is typed, its throughput is read, and a part is taken out of service with the keys."""

from playwright.sync_api import expect

from tests.support.canvas import Canvas, saved_draft
from tests.support.page import (
    chart_data,
    choose,
    fill,
    headline,
    idle,
    open_dialog,
    open_sample,
    open_tab,
    press,
)


def test_a_demand_is_changed_and_parts_are_taken_out_of_service(visit):
    page = visit("?repair=with")
    open_sample(page, "Plant output")
    canvas, banner = Canvas(page), page.locator(".st-key-canvas .outage")
    expect(canvas.node("Export pumps")).to_contain_text("3 × 60 t/h")
    open_tab(page, "Throughput")
    assert headline(page, "lost-share") == "2.75e-5"
    assert set(chart_data(page, "output")[0]["y"]) == {0, 50, 60, 100}

    canvas.click("Product")
    canvas.settle()
    fill(page, "Demand", "120 t/h")
    expect(canvas.node("Product")).to_contain_text("needs 120 t/h")
    model = saved_draft(page)

    canvas.click("Train 1")
    canvas.press("o")
    expect(banner).to_contain_text("100 of 120 t/h gets through")
    assert canvas.ids(".node.failed") == {"Train 1"}
    assert canvas.ids(".node.lit") == {"Train 2", "Train 3"}
    assert saved_draft(page) == model
    canvas.press("Escape", "Escape")
    expect(banner).to_be_hidden()
    canvas.press("Control+z")
    expect(canvas.node("Product")).to_contain_text("needs 100 t/h")


def test_the_open_dialog_takes_a_demand_and_a_downtime_cost(page):
    table = open_dialog(page).get_by_role("textbox", name="Or paste a table")
    table.fill("from,to,MTBF (h),MTTR (h),Capacity (MW),Failure cost\ns,t,900,100,50,2000")
    table.blur()
    idle(page)
    choose(page, "Unit of Capacity", "no unit")
    fill(page, "Demand of each sink", "40000 kW")
    fill(page, "Downtime cost (per h)", "70")
    press(page, "Open model")
    model = saved_draft(page)
    assert (model["nodes"][-1]["demand"], model["downtime_cost"]) == (40, 70)
    assert model["flow_unit"] == "MW"
