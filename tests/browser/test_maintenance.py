"""Maintenance from the first page, and the best interval for a fitted life."""

from playwright.sync_api import expect

from tests.browser.test_life_data import paste
from tests.support.canvas import Canvas
from tests.support.page import chart_data, choose, fill, headline, idle, open_tab, press


def test_from_the_first_sample_to_its_best_interval(visit):
    page = visit("?repair=")
    Canvas(page).click("Screen")
    choose(page, "Add to the part", "Maintenance")
    page.keyboard.type("1 year")
    page.keyboard.press("Tab")
    page.keyboard.type("2\n")
    idle(page)
    for in_view in (page.get_by_role("radio", name="With repair"), page.locator(".headline")):
        expect(in_view).to_be_in_viewport(ratio=1)
    open_tab(page, "Planned downtime")
    # By renewal reward: 120 min × R(1 year) × 1 year / the mean cycle = 120 × 0.99448 / 0.99866.
    assert headline(page, "planned-downtime") == "119 min"
    open_tab(page, "What if")
    press(page, "Best intervals", "radio")
    (best,) = (trace for trace in chart_data(page, "intervals") if "Best" in trace["name"])
    press(page, "Use these intervals")
    page.reload()
    idle(page)
    expect(page.get_by_label("Maintenance interval (h)", exact=True)).to_have_value(
        f"{best['x'][0]:g}"
    )
    expect(page.get_by_text("The model has these intervals")).to_be_visible()


def test_a_fitted_life_has_a_best_interval_with_a_band(page):
    press(page, "Life data", "link")
    paste(page, "Age (h)\n" + "\n".join(map(str, range(500, 1600, 100))))
    page.get_by_text("Best replacement interval").click()
    idle(page)
    *_, best, band = chart_data(page, "intervals")
    assert min(band["x"]) < best["x"][0] < max(band["x"]) < 1000
    fill(page, "Cost of a failure", "1")
    expect(page.get_by_text("it is best to run to failure")).to_be_visible()
