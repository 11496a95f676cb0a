"""An unexpected error anywhere on a page gives a short message, and the user's work is kept."""

import sys
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

from tests.support.canvas import Canvas, saved_draft
from tests.support.faulty_launcher import DETAIL
from tests.support.page import UNEXPECTED, choose, fill, headline, idle, open_tab, traffic
from tests.support.server import free_port, serving


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("faults")


@pytest.fixture(scope="module")
def server(browser, folder):
    port = free_port()
    command = [sys.executable, "-m", "tests.support.faulty_launcher", folder, "--port", str(port)]
    with (
        (folder / "log").open("w") as log,
        serving(command, port, {"RELCORE_NO_WARM_UP": "1"}, stderr=log),
    ):
        yield f"http://127.0.0.1:{port}"


@pytest.fixture
def failing(page, folder):
    """What is done inside it meets a fault at a place, and the user then presses `way_back`."""
    fill(page, "Mission (h)", 1234)
    answer = headline(page, "reliability")

    @contextmanager
    def fault(place, way_back="Continue"):
        (folder / place).touch()
        yield
        expect(page.get_by_text(UNEXPECTED)).to_be_in_viewport()
        idle(page)
        (folder / place).unlink()
        for detail in (DETAIL, "ZeroDivisionError", "Traceback"):
            assert detail not in page.content()
        assert f"{place}: {DETAIL}" in (folder / "log").read_text()
        # Every other browser test fails on this message.
        assert {UNEXPECTED in fault for fault in traffic[page].faults} == {True}
        traffic[page].faults.clear()
        page.get_by_role("button", name=way_back).click()
        idle(page)
        expect(page.get_by_text(UNEXPECTED)).to_have_count(0)
        assert headline(page, "reliability") == answer
        assert saved_draft(page)["mission_time"] == 1234

    return fault


def test_an_edit_on_which_the_page_fails_can_be_undone(page, failing):
    with failing("page", way_back="Undo the last edit"):
        fill(page, "Mission (h)", 99)


def test_editing_goes_on_after_a_callback_has_failed(page, failing):
    choose(page, "Engine", "states")
    open_tab(page, "Hazard rate")
    with failing("callback"):
        fill(page, "Mission (h)", 99)
    expect(page.get_by_role("combobox", name="Engine")).to_have_value("states")
    expect(page.get_by_role("radio", name="Hazard rate")).to_be_checked()
    expect(page.get_by_label("Mission (h)")).to_have_value("1234")
    canvas = Canvas(page)
    with failing("canvas"):
        canvas.tool("Tidy")
    canvas.click("Mains")
    canvas.press("Delete")
    assert "Mains" not in {node["id"] for node in saved_draft(page)["nodes"]}


@pytest.mark.parametrize(
    ("place", "way_back"), [("dialog", "Continue"), ("dialog-callback", "Close")]
)
def test_a_dialog_fails_like_a_page(page, failing, place, way_back):
    page.get_by_role("button", name="Open file").click()
    with failing(place, way_back):
        page.get_by_label("Or paste a table").fill("from, to, MTBF (h)\ns, t, 20000")
        page.keyboard.press("Control+Enter")


def test_a_failed_computation_leaves_the_rest_of_the_page_in_use(page, failing):
    with failing("job", way_back="Try again"):
        open_tab(page, "Importance")
        expect(page.get_by_role("button", name="Save", exact=True)).to_be_enabled()
        assert "Mains" in Canvas(page).ids()
