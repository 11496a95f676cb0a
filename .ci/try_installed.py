"""Check an installed relcore from outside its checkout: the command, the page and the samples."""

import json
import os
import shutil
import socket
import subprocess
from importlib import resources

from playwright.sync_api import expect, sync_playwright

import relcore

PAGES = ("engines", "steps", "compare", "life_data", "line")
BROWSERS = ("chromium", "chromium-browser", "google-chrome")


def check_command() -> None:
    assert "site-packages" in relcore.__file__, relcore.__file__
    sample = resources.files("sample_networks") / "park-bridge.json"
    printed = subprocess.check_output(["relcore", "analyze", str(sample), "--json"])
    assert abs(json.loads(printed)["points"][0]["reliability"]["value"] - 0.985815) < 1e-12


def check_pages(address: str) -> None:
    expect.set_options(timeout=60_000)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=next(filter(None, map(shutil.which, BROWSERS)))
        )
        page = browser.new_page()
        page.goto(address)
        expect(page.locator('[data-figure="reliability"] .value')).to_contain_text("0.")
        expect(page.locator(".main-svg").first).to_be_visible()
        with page.expect_download(timeout=60_000):
            page.get_by_role("button", name="Report").click()
            page.get_by_role("button", name="Write the report").click()
        for path in PAGES:
            page.goto(f"{address}/{path}")
            expect(page.locator("[data-testid=stMain] button").first).to_be_attached()
            expect(page.locator("[data-test-script-state=notRunning]")).to_be_attached()
            expect(page.get_by_test_id("stException")).to_have_count(0)
        browser.close()


def check_dashboard() -> None:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = ["relcore-dashboard", "--no-browser", "--port", str(port)]
    environment = os.environ | {"RELCORE_NO_WARM_UP": "1"}
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment) as server:
        try:
            assert f"127.0.0.1:{port}" in server.stdout.readline()
            check_pages(f"http://127.0.0.1:{port}")
        finally:
            server.kill()


if __name__ == "__main__":
    check_command()
    check_dashboard()
    print("The installed command and dashboard work.")
