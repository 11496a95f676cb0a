"""One server and one browser for each worker, and a new visitor for each test."""

import os

import pytest

from tests.support.page import TIMEOUT_SECONDS, TabPool, open_page, traffic
from tests.support.server import browser_path, chromium, running_dashboard


@pytest.fixture(scope="session")
def browser():
    if browser_path() is None:
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up("Browser tests need Chromium or Chrome on PATH.")
    from playwright.sync_api import expect

    expect.set_options(timeout=1000 * TIMEOUT_SECONDS / 3)
    # Without a screen, the GPU would be emulated, which takes more work than drawing without it.
    with chromium("--disable-gpu") as started:
        yield started


@pytest.fixture(scope="session")
def tab_pool(browser):
    return TabPool(browser)


@pytest.fixture(scope="session")
def busy_file(tmp_path_factory):
    """A file that exists while the server runs a job."""
    return tmp_path_factory.mktemp("jobs") / "busy"


@pytest.fixture(scope="session")
def server(browser, busy_file):
    with running_dashboard(busy_file=busy_file) as address:
        yield address


@pytest.fixture
def visit(request, browser, tab_pool, server):
    """Open a page as a new visitor. An outside request or an exception shown fails the test.

    The tab is used again by later tests. A test that changes it in a way that cannot be undone,
    as an init script or a fake clock does, must ask for an `own_tab`.
    """
    own_pages, pooled_pages = [], []
    earlier_failures = request.session.testsfailed

    def new_visitor(path="", *, dark=False, server=server, own_tab=False):
        if own_tab:
            own_pages.append(open_page(browser, server, path, dark=dark))
            return own_pages[-1]
        pooled_pages.append(tab_pool.open_page(server, path, dark=dark))
        return pooled_pages[-1]

    yield new_visitor
    faults = [fault for page in own_pages + pooled_pages for fault in traffic[page].faults]
    if request.session.testsfailed > earlier_failures:
        # The test may have stopped with a key or a mouse button held down.
        own_pages, pooled_pages = own_pages + pooled_pages, []
    for page in own_pages:
        page.context.close()
    for page in pooled_pages:
        tab_pool.release(page)
    assert not faults, "\n".join(faults)


@pytest.fixture
def page(visit):
    return visit()
