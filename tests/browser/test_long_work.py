import re
import time
from dataclasses import replace

import pytest
from playwright.sync_api import expect

import relcore
from tests.support.canvas import Canvas
from tests.support.networks import grid
from tests.support.page import (
    TIMEOUT_SECONDS,
    chart_data,
    choose,
    fill,
    headline,
    idle,
    open_sample,
)

ENDLESS = 10**12
# Streamlit sends a click from a timer. Delaying that lets the progress bar's own timer fire first.
CLICK_AND_SEND_LATE = """(button) => new Promise((sent) => {
  const later = setTimeout;
  window.setTimeout = (call, delay, ...more) => later(call, delay || 1500, ...more);
  button.click();
  window.setTimeout = later;
  later(sent, 1500);
})"""
RELIABILITIES = {
    "Three in series (Lee)": 0.860708,
    "Ten Weibull blocks (Lee)": 0.889741,
    "Twelve two-way branches (Lee)": 0.948437,
    "28 one-way branches (Kim and Choi)": 0.661752,
    "Five-block bridge (Park et al.)": 0.985815,
}


def start_endless_run(page):
    choose(page, "Engine", "monte-carlo")
    fill(page, "Trials", ENDLESS)
    page.get_by_role("button", name="Run").click()
    expect(page.locator(".st-key-running-answer")).to_contain_text(
        re.compile(r"Solving · .+ · .+%")
    )


def wait_for_jobs(busy_file, *, running):
    """The run is endless, so it ends only by being stopped."""
    deadline = time.monotonic() + TIMEOUT_SECONDS
    while busy_file.exists() != running:
        assert time.monotonic() < deadline, f"The job never {'began' if running else 'ended'}."
        time.sleep(0.05)


def test_a_click_counts_once_while_a_job_polls(page):
    start_endless_run(page)
    page.get_by_role("button", name="New", exact=True).click()
    page.get_by_role("button", name="Blank sheet").evaluate(CLICK_AND_SEND_LATE)
    expect(page.locator(".about b")).to_have_text("New system")
    page.keyboard.press("Escape")
    idle(page)
    Canvas(page).tool("Undo")
    Canvas(page).settle()
    assert page.locator(".about b").inner_text() == "Pumping station"


def test_slow_work_waits_for_run_and_stops_when_nobody_wants_it(page, busy_file):
    start_endless_run(page)
    page.get_by_role("button", name="Cancel").click()
    expect(page.locator(".st-key-answer")).to_contain_text("Cancelled.")
    wait_for_jobs(busy_file, running=False)

    def supersede():
        fill(page, "Seed", 2)

    def visit_another_page():
        page.get_by_test_id("stTopNav").get_by_role("link", name="Compare").click()
        idle(page)

    for leave in (supersede, visit_another_page, page.close):
        page.get_by_test_id("stTopNav").get_by_role("link", name="Design").click()
        page.get_by_role("button", name="Run").click()
        expect(page.get_by_role("progressbar")).to_be_visible()
        wait_for_jobs(busy_file, running=True)
        leave()
        wait_for_jobs(busy_file, running=False)


def test_five_visitors_at_once_each_get_the_answer_to_their_own_model(visit):
    pages = {name: visit() for name in RELIABILITIES}
    for name, page in pages.items():
        expect(page.locator(".about b")).to_have_text("Pumping station")
        open_sample(page, name)
        choose(page, "Engine", "monte-carlo")
        page.get_by_label("Trials", exact=True).fill("2000000")
    for page in pages.values():
        page.keyboard.press("Enter")
    for name, page in pages.items():
        # On a busy machine a page can look idle before it has sent the key press.
        expect(page.locator('[data-figure="engine"] .detail')).to_contain_text(
            "2,000,000 trials", timeout=1000 * TIMEOUT_SECONDS
        )
        idle(page)
        expect(page.locator(".about b")).to_have_text(name)
        assert float(headline(page, "reliability")) == pytest.approx(RELIABILITIES[name], abs=0.002)


def test_bounds_are_drawn_as_they_close_in_and_hold_when_stopped(page, tmp_path):
    # Late in this grid's life the bounds never close, so the work goes on until it is stopped.
    relcore.save(
        replace(grid(18, relcore.Exponential(rate=1)), mission_time=1e-4), tmp_path / "g.json"
    )
    choose(page, "Engine", "bounds")
    page.get_by_role("button", name="Open file").click()
    page.locator("input[type=file]").set_input_files(tmp_path / "g.json")
    running = page.locator(".st-key-running-answer")
    expect(running).to_contain_text("Cancel keeps these figures")
    # While the page is redrawn, Streamlit may also keep the earlier chart for a moment.
    chart = page.locator(".st-key-reliability[data-stale=false]")
    expect(chart).to_contain_text("bounds engine, guaranteed")
    expect(running).to_contain_text("not computed yet")
    page.get_by_role("button", name="Cancel").click()
    expect(page.locator(".st-key-answer")).to_contain_text("Stopped early")
    idle(page)
    # Each corner has one cut of two links, and two of three.
    low, high = map(float, headline(page, "unreliability", "detail").split(" to "))
    assert low <= 2.001e-8
    assert high >= 2e-8
    assert 1e-4 in chart_data(page, "reliability")[0]["x"]
