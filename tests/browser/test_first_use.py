"""A dashboard whose compile cache is empty."""

from playwright.sync_api import expect

from tests.support.page import TIMEOUT_SECONDS, headline
from tests.support.server import ROOT, running_dashboard


def test_the_exact_figures_are_shown_while_the_simulation_compiles(visit, monkeypatch, tmp_path):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    with running_dashboard(ROOT / "sample_networks/data-centre-power.json") as server:
        page = visit("?repair=", server=server, own_tab=True)
        page.screenshot(path="/tmp/cold/s0.png")
        downtime = headline(page, "downtime")
        assert downtime == "9.04 s"
        page.get_by_role("radio", name="First outage", exact=True).click()
        expect(page.locator(".st-key-running-first-outage")).to_contain_text(
            "Compiling for the first use", timeout=1000 * TIMEOUT_SECONDS
        )
        page.screenshot(path="/tmp/cold/s1.png")
        assert headline(page, "downtime") == downtime
        page.goto("about:blank")
