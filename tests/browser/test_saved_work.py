"""No work is lost: not between tabs, to a reload, to a restart or to a browser that refuses."""

import json
from contextlib import ExitStack
from pathlib import Path

import pytest
from playwright.sync_api import expect

import relcore
from dashboard.editing.draft import drafts
from tests.support.canvas import Canvas, saved_draft, start_new
from tests.support.page import Traffic, download, fill, headline, idle, open_sample, traffic
from tests.support.server import free_port, running_dashboard

DATA = Path(__file__).parents[1] / "data"
FILL_STORAGE = """() => {
  for (let size = 1 << 22, number = 0; size >= 1; ) {
    try { localStorage.setItem(`filler${number++}`, "x".repeat(size)); } catch { size >>= 1; }
  }
}"""
BLOCK_STORAGE = """for (const area of ["localStorage", "sessionStorage"]) {
  const real = window[area];
  const setItem = (key, text) => {
    if (key.startsWith("relcore")) throw new DOMException("Denied", "SecurityError");
    real.setItem(key, text);
  };
  const refusing = { setItem, getItem: (key) => real.getItem(key), removeItem() {} };
  Object.defineProperty(window, area, { value: refusing });
}"""


def another_tab(page, server, *, duplicate=False):
    """A new tab, or like the browser's Duplicate, one with a copy of this one's session storage."""
    with page.context.expect_page() as opened:
        page.evaluate("(features) => void open('', '', features)", "" if duplicate else "noopener")
    tab = opened.value
    traffic[tab] = Traffic(tab, server)
    traffic[tab].faults = traffic[page].faults
    tab.goto(page.url)
    tab.locator(".about, .st-key-compare-name").wait_for()
    idle(tab)
    return tab


def reload(page):
    page.reload()
    page.locator(".about").wait_for()
    idle(page)


def title(page):
    return page.locator(".about b")


def recent(page):
    """The rows of the Recent menu, which is opened if need be."""
    if not page.locator(".recent").is_visible():
        page.get_by_role("button", name="Recent").click()
        page.locator(".recent").wait_for()
        idle(page)
    return page.locator(".recent li")


def close_recent(page):
    page.keyboard.press("Escape")
    expect(page.locator(".recent")).to_be_hidden()
    idle(page)


def reopen(page, text):
    recent(page).filter(has_text=text).locator("button.label").click()
    expect(page.locator(".recent")).to_be_hidden()
    idle(page)


def go_to(page, name):
    page.get_by_role("link", name=name).first.click()
    idle(page)


def draw_link(page, height):
    canvas = Canvas(page)
    canvas.tool("Link")
    canvas.drag("s", (0.5, height))
    canvas.settle()


def links(page):
    return len(Canvas(page).ids(".link"))


def keep_design(page, name):
    fill(page, "Keep the editor's design as", name)
    page.get_by_role("button", name="Keep", exact=True).click()
    idle(page)


def test_each_tab_has_its_own_model_and_nothing_is_written_over(page, server):
    open_sample(page, "Three in series")
    start_new(page)
    expect(recent(page)).to_have_count(0)
    close_recent(page)
    draw_link(page, 0.2)

    # A duplicate starts from the same record, and both tabs edit it.
    twin = another_tab(page, server, duplicate=True)
    assert links(twin) == 1
    draw_link(twin, 0.8)
    for tab in (page, twin):
        expect(tab.locator(".tab-notice")).to_contain_text("open in two tabs")
        tab.locator(".tab-notice").get_by_role("button", name="Dismiss").click()
    draw_link(twin, 0.5)
    draw_link(page, 0.8)
    start_new(twin)
    reload(page)
    assert links(page) == 2

    open_sample(page, "Train brakes")
    expect(recent(page).locator("small")).to_contain_text(["2 parts", "split from", "3 parts"])
    expect(recent(page)).to_have_count(2)
    reopen(page, "3 parts")
    assert links(page) == 3

    # A new name reaches every tab that shows the model, and makes no copy.
    reopen(twin, "3 parts")
    recent(page).filter(has_text="open here").get_by_role("button", name="Rename").click()
    page.keyboard.insert_text("<b>Fan</b>")
    page.keyboard.press("Enter")
    for tab in (page, twin):
        expect(title(tab)).to_have_text("<b>Fan</b>")
    idle(page)
    expect(recent(page).locator("b")).to_have_text(["New system", "<b>Fan</b>"])
    file = download(page, page.get_by_role("button", name="Download <b>Fan"))
    with pytest.warns(relcore.FileWarning, match="No life was chosen"):
        assert relcore.load(file) == drafts.to_network(saved_draft(page))
    for action, left in (("Delete", 1), ("Restore", 2), ("Delete", 1)):
        page.get_by_role("button", name=f"{action} New system").click()
        expect(recent(twin)).to_have_count(left)
    close_recent(page)
    reopen(twin, "Fan")

    for tab in (page, twin):
        go_to(tab, "Compare")
    keep_design(page, "first")
    keep_design(twin, "second")
    for tab in (page, twin):
        expect(tab.get_by_label("Name", exact=True)).to_have_count(2)
    page.locator("[class*=st-key-compare-delete]").first.get_by_role("button").first.click()
    expect(twin.get_by_label("Name", exact=True)).to_have_count(1)
    expect(twin.get_by_label("Name", exact=True)).to_have_value("second")

    for tab, units in ((page, 21), (twin, 22)):
        go_to(tab, "Consecutive line")
        fill(tab, "n", units)
    page.get_by_role("button", name="Pump line sample").click()
    idle(page)
    go_to(page, "Design")
    expect(recent(page).locator("small")).to_contain_text(["line of 22", "line of 21"])
    reopen(page, "line of 21")
    expect(page.get_by_label("n", exact=True)).to_have_value("21")


def test_released_copies_open_whole_and_a_full_or_damaged_store_is_explained(page, server):
    copies = {
        "relcore.workspace": DATA / "saved/workspace-1.json",
        "relcore.line": DATA / "saved/line-1.json",
        "relcore.designs": DATA / "designs/browser-copy-1.json",
    }
    texts = {key: path.read_text(encoding="utf-8") for key, path in copies.items()}
    page.evaluate(
        "(texts) => { sessionStorage.clear(); Object.assign(localStorage, texts) }", texts
    )
    reload(page)
    assert saved_draft(page) == json.loads(texts["relcore.workspace"])["state"]["draft"]
    expect(Canvas(page).status).to_contain_text("mark it as a sink")
    go_to(page, "Compare")
    expect(page.get_by_label("Name", exact=True).first).to_have_value("Eine Pumpe, günstig")
    go_to(page, "Consecutive line")
    expect(title(page)).to_have_text("My line")
    go_to(page, "Design")

    page.evaluate("localStorage['relcore.model.cut'] = localStorage['relcore.line'].slice(0, 90)")
    reopen(page, "cannot be read")
    expect(page.get_by_text("damaged or incomplete")).to_be_visible()
    page.get_by_role("button", name="Dismiss").click()
    idle(page)

    page.evaluate(FILL_STORAGE)
    draw_link(page, 0.9)
    expect(page.get_by_text("storage is full")).to_contain_text("Half-drawn")
    assert page.evaluate("localStorage['relcore.workspace']") == texts["relcore.workspace"]
    page.evaluate("localStorage.removeItem('filler0')")
    recent(page).get_by_role("button", name="Delete Unnamed model").click()
    expect(page.get_by_text("storage is full")).to_be_hidden()
    assert len(saved_draft(page)["links"]) == 3


def test_a_page_outlives_its_server_even_if_the_browser_stores_nothing(visit):
    port = free_port()
    with ExitStack() as first:
        server = first.enter_context(running_dashboard(port=port))
        page, blocked = visit(server=server), visit("line", server=server, own_tab=True)
        blocked.add_init_script(BLOCK_STORAGE)
        blocked.context.clear_cookies()
        blocked.goto(f"{server}/?repair=without")
        idle(blocked)
        start_new(blocked)
        draw_link(blocked, 0.2)
        expect(blocked.get_by_text("does not let the page store anything")).to_be_visible()
        blocked.context.clear_cookies()
        open_sample(page, "Three in series")
        fill(page, "Mission (h)", 1000)
        Canvas(page).click("2")
        Canvas(page).settle()

    expect(page.locator(".server-away")).to_contain_text("Your work is safe in this browser")
    expect(blocked.locator(".server-away")).to_contain_text("only in this tab")
    # Streamlit brings up its own dialog after a few attempts to connect.
    for _ in range(7):
        page.wait_for_event("requestfailed", lambda request: "health" in request.url)
    expect(page.get_by_text("internet")).to_have_count(0)
    Canvas(blocked).drag("s", (0.5, 0.8))

    with running_dashboard(DATA / "reference/jun-bridge.json", port=port):
        for tab in (page, blocked):
            expect(tab.locator(".server-away")).to_be_hidden()
            Canvas(tab).settle()
        assert links(blocked) == 2
        assert Canvas(page).ids(".selected") == {"2"}
        rate = page.get_by_label("Rate λ").and_(page.locator("input"))
        rate.fill("8e-4")
        rate.press("Enter")
        idle(page)
        assert headline(page, "reliability") == "0.367879"

        tab = another_tab(page, server)
        expect(title(tab)).to_contain_text("ridge")
        expect(recent(tab).locator("b")).to_have_text(["Three in series (Lee)"])
