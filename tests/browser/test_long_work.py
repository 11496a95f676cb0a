import math
import re
import time

import psutil
import pytest
from playwright.sync_api import expect

from tests.support.page import choose, fill, headline, idle, open_sample
from tests.support.server import running_dashboard

ENDLESS = 10**11


def start_endless_run(page):
    choose(page, "Engine", "monte-carlo")
    fill(page, "Trials", ENDLESS)
    page.get_by_role("button", name="Run").click()
    expect(page.locator(".st-key-running-answer")).to_contain_text(re.compile(r"Solving: .*%"))


def wait_until_server_is(address, *, busy):
    """Watch the processor time of the server that this test run started."""
    port = address.rsplit(":", 1)[1]
    (server,) = (child for child in psutil.Process().children() if port in child.cmdline())
    deadline = time.monotonic() + 30
    while (server.cpu_percent(0.3) > 8) != busy:
        assert time.monotonic() < deadline, f"The server never became {'busy' if busy else 'idle'}."


def test_slow_work_waits_for_run_and_stops_when_nobody_wants_it(page, server):
    start_endless_run(page)
    page.get_by_role("button", name="Cancel").click()
    expect(page.locator(".st-key-answer")).to_contain_text("Cancelled.")
    wait_until_server_is(server, busy=False)

    def supersede():
        fill(page, "Seed", 2)

    def visit_another_page():
        page.get_by_role("link", name="Compare").click()
        idle(page)

    for leave in (supersede, visit_another_page, page.close):
        page.get_by_role("link", name="Design").click()
        page.get_by_role("button", name="Run").click()
        expect(page.get_by_role("progressbar")).to_be_visible()
        wait_until_server_is(server, busy=True)
        leave()
        wait_until_server_is(server, busy=False)


def test_five_visitors_at_once_each_get_their_own_answer(visit):
    pages = {hours: visit() for hours in (200, 400, 800, 1600, 3200)}
    for hours, page in pages.items():
        open_sample(page, "Three in series")
        fill(page, "Rate λ (per h)", 0.1 / hours)
        choose(page, "Engine", "monte-carlo")
        page.get_by_label("Trials", exact=True).fill("3000000")
    for page in pages.values():
        page.keyboard.press("Enter")
    for hours, page in pages.items():
        idle(page)
        assert headline(page, "engine", "detail").startswith("3,000,000 trials")
        expected = math.exp(-0.3 / hours * 500)
        assert float(headline(page, "reliability")) == pytest.approx(expected, abs=0.0015)
        assert float(page.get_by_label("Rate λ (per h)").input_value()) == 0.1 / hours


def test_the_launchers_scheduler_does_the_simulating(visit, page):
    from distributed import Client, LocalCluster

    choose(page, "Engine", "monte-carlo")
    options = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None}
    with (
        LocalCluster(n_workers=1, processes=False, **options) as cluster,
        Client(cluster) as client,
        running_dashboard("--scheduler", cluster.scheduler_address) as address,
    ):
        remote = visit(server=address)
        choose(remote, "Engine", "monte-carlo")
        assert headline(remote, "mttf", "detail") == headline(page, "mttf", "detail")
        (executed,) = client.run(lambda dask_worker: dask_worker.state.executed_count).values()
        assert executed > 0
