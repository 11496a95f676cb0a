import re
import time

import pytest
from playwright.sync_api import expect

from tests.support.page import TIMEOUT_SECONDS, choose, fill, headline, idle, open_sample

ENDLESS = 10**12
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


def wait_for_jobs(folder, *, running):
    """The run is endless, so it ends only by being stopped."""
    deadline = time.monotonic() + TIMEOUT_SECONDS
    while any(folder.iterdir()) != running:
        assert time.monotonic() < deadline, f"The job never {'began' if running else 'ended'}."
        time.sleep(0.05)


def test_slow_work_waits_for_run_and_stops_when_nobody_wants_it(page, job_folder):
    start_endless_run(page)
    page.get_by_role("button", name="Cancel").click()
    expect(page.locator(".st-key-answer")).to_contain_text("Cancelled.")
    wait_for_jobs(job_folder, running=False)

    def supersede():
        fill(page, "Seed", 2)

    def visit_another_page():
        page.get_by_test_id("stTopNav").get_by_role("link", name="Compare").click()
        idle(page)

    for leave in (supersede, visit_another_page, page.close):
        page.get_by_test_id("stTopNav").get_by_role("link", name="Design").click()
        page.get_by_role("button", name="Run").click()
        expect(page.get_by_role("progressbar")).to_be_visible()
        wait_for_jobs(job_folder, running=True)
        leave()
        wait_for_jobs(job_folder, running=False)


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
        idle(page)
        expect(page.locator(".about b")).to_have_text(name)
        assert headline(page, "engine", "detail").startswith("2,000,000 trials")
        assert float(headline(page, "reliability")) == pytest.approx(RELIABILITIES[name], abs=0.002)
