"""One server and one browser for each worker, and a new visitor for each test."""

import os

import pytest

from tests.support.page import TIMEOUT_SECONDS, open_page, traffic
from tests.support.server import browser_path, chromium, running_dashboard


@pytest.fixture(scope="session")
def browser():
    if browser_path() is None:
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up("Browser tests need Chromium or Chrome on PATH.")
    from playwright.sync_api import expect

    expect.set_options(timeout=1000 * TIMEOUT_SECONDS / 3)
    with chromium() as started:
        yield started


@pytest.fixture(scope="session")
def job_folder(tmp_path_factory):
    """Holds a file for each job that the server is running."""
    return tmp_path_factory.mktemp("jobs")


@pytest.fixture(scope="session")
def server(browser, job_folder):
    with running_dashboard(job_folder=job_folder) as address:
        yield address


@pytest.fixture
def visit(browser, server):
    """Open a page as a new visitor. An outside request or an exception shown fails the test."""
    pages = []

    def new_visitor(path="", *, dark=False, server=server):
        pages.append(open_page(browser, server, path, dark=dark))
        return pages[-1]

    yield new_visitor
    for page in pages:
        page.context.close()
    faults = [fault for page in pages for fault in traffic[page].faults]
    assert not faults, "\n".join(faults)


@pytest.fixture
def page(visit):
    return visit()
