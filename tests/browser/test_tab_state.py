"""A tab keeps what it is told over a reload or a restart, and a link or a file carries it."""

import json
from pathlib import Path

from playwright.sync_api import expect

from tests.browser.test_saved_work import (
    another_tab,
    close_recent,
    draw_link,
    go_to,
    keep_design,
    recent,
    reload,
    title,
)
from tests.support.canvas import Canvas, saved_draft, start_new
from tests.support.page import (
    choose,
    download,
    fill,
    headline,
    idle,
    open_sample,
    open_tab,
    press,
    upload,
)
from tests.support.server import free_port, running_dashboard

SAVED = Path(__file__).parents[1] / "data" / "saved"


def radio(page, name):
    return page.get_by_role("radio", name=name, exact=True)


def ticks(page):
    return [box.is_checked() for box in page.get_by_label("Compare this design").all()]


def copy_link(page):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    press(page, "Copy link")
    expect(page.get_by_text("The link is copied.")).to_be_visible()
    address = page.evaluate("navigator.clipboard.readText()")
    page.keyboard.press("Escape")
    idle(page)
    return address


def follow(page, address):
    page.goto(address)
    title(page).wait_for()
    idle(page)


def by_id(draft):
    """A tree's file lists its gates before its events."""
    return draft | {"nodes": {node["id"]: node for node in draft["nodes"]}}


def enter(canvas, block):
    canvas.page.mouse.dblclick(*canvas.point(block))
    canvas.settle()


def test_a_reload_keeps_the_designs_the_baseline_the_ticks_and_the_view(visit, server):
    page = visit("?")
    open_sample(page, "Data centre power")
    press(page, "Without", "radio")
    open_tab(page, "What if")
    press(page, "Best for the money", "radio")
    fill(page, "Maximum cost", 170)
    press(page, "Keep for Compare")
    reload(page)
    for name in ("Without", "What if", "Best for the money"):
        expect(radio(page, name)).to_be_checked()
    expect(page.get_by_label("Maximum cost", exact=True)).to_have_value("170")

    go_to(page, "Compare")
    expect(page.get_by_label("Name", exact=True)).to_have_count(2)
    keep_design(page, "Third")
    page.locator("[class*=st-key-compare-ticked] label").first.click()
    idle(page)
    choose(page, "Baseline", "Third")
    differences = page.locator(".st-key-differences table")
    before = differences.inner_text()
    page.reload()
    expect(differences).to_have_text(before, use_inner_text=True)
    expect(page.get_by_label("Compare this design")).to_have_count(3)
    assert ticks(page) == [False, True, True]

    # Someone with earlier work follows the tutorial, in a new tab.
    tab = another_tab(page, server)
    expect(tab.get_by_role("combobox", name="Baseline")).to_have_value("Third")
    go_to(tab, "Design")
    choose(tab, "Engine", "bounds")
    open_sample(tab, "Pumping station")
    assert headline(tab, "reliability") == "0.932068"
    expect(tab.get_by_role("combobox", name="Engine")).to_have_value("auto")


def test_edits_made_while_the_server_is_down_reach_their_own_sheet_even_after_a_reload(visit):
    port = free_port()
    with running_dashboard(port=port) as server:
        stays, reloads = (visit(server=server, own_tab=True) for _ in range(2))
        for page in (stays, reloads):
            open_sample(page, "Plant of three trains")
            enter(Canvas(page), "Train 2")
            Canvas(page).click("Cooler")
            Canvas(page).settle()
        before = saved_draft(stays)

    for page in (stays, reloads):
        banner = page.locator(".server-away")
        expect(banner).to_contain_text("Your work is safe")
        page.keyboard.press("Delete")
        expect(banner).to_contain_text("do not close the tab")
    reloads.on("dialog", lambda dialog: dialog.accept())
    reloads.goto("about:blank")

    with running_dashboard(port=port):
        follow(reloads, server)
        for page in (stays, reloads):
            expect(page.locator(".server-away")).to_be_hidden()
            canvas = Canvas(page)
            canvas.settle()
            expect(canvas.frame.locator(".trail")).to_contain_text("Train 2")
            after = saved_draft(page)
            assert after["nodes"] == before["nodes"]
            inside = [node["id"] for node in after["subsystems"]["train"]["nodes"]]
            assert inside == ["In", "Filter", "Pump A", "Pump B", "Out"]


def test_half_drawn_models_are_told_apart_and_saved_to_files_that_open(page, server):
    start_new(page)
    draw_link(page, 0.2)
    canvas = start_new(page)
    draw_link(page, 0.8)
    canvas.tool("Select")
    canvas.menu("t", "Sink")
    canvas.settle()
    network = saved_draft(page)
    assert network["sinks"] == []
    press(page, "Save")
    file = download(page, page.get_by_role("button", name="Model file (JSON)"))
    page.keyboard.press("Escape")

    start_new(page, "Fault tree").menu("G1", "Add an OR gate")
    canvas.settle()
    tree = saved_draft(page)
    expect(recent(page).locator("b")).to_have_text(
        ["New fault tree", "New system (2)", "New system"]
    )
    expect(recent(page).first).to_contain_text("(E1, E2, E3), unfinished")
    tree_file = download(page, page.get_by_role("button", name="Download New fault tree"))
    close_recent(page)

    for saved, draft in ((file, network), (tree_file, tree)):
        upload(page, saved)
        expect(title(page)).to_have_text(draft["name"])
        idle(page)
        assert by_id(saved_draft(page)) == by_id(draft)


def test_a_link_opens_its_model_and_view_as_a_new_entry(visit, server):
    teacher, student = visit("?"), visit("?")
    open_sample(teacher, "Plant of three trains")
    fill(teacher, "Mission (h)", 500)
    press(teacher, "Without", "radio")
    open_tab(teacher, "Unreliability")
    enter(Canvas(teacher), "Train 3")
    design = copy_link(teacher)
    follow(student, design)
    assert headline(student, "reliability") == headline(teacher, "reliability")
    expect(radio(student, "Unreliability")).to_be_checked()
    expect(Canvas(student).frame.locator(".trail")).to_contain_text("Train 3")
    assert student.url == f"{server}/"

    open_sample(teacher, "Three in series")
    go_to(teacher, "Step by step")
    open_tab(teacher, "Monte Carlo trial")
    fill(teacher, "Time", 250)
    fill(teacher, "Seed", 7)
    press(teacher, "Next")
    said = teacher.locator(".steps-say").inner_text()
    follow(student, copy_link(teacher))
    for _ in range(2):
        expect(student.locator(".steps-say")).to_have_text(said, use_inner_text=True)
        expect(Canvas(student, "steps-drawing").node("2")).to_be_visible()
        expect(student.get_by_label("Time", exact=True)).to_have_value("250")
        reload(student)
    expect(recent(student).locator("b")).to_contain_text(["Three in series", "three trains"])

    follow(student, design[:-40])
    expect(student.get_by_role("alert")).to_have_count(1)
    expect(student.get_by_role("alert")).to_contain_text("damaged or cut short")
    expect(title(student)).to_contain_text("Three in series")

    # Only the part after the # changes here, and the teacher's own entry stays apart.
    go_to(teacher, "Design")
    follow(teacher, design.replace("?link", ""))
    expect(title(teacher)).to_contain_text("three trains")
    idle(teacher)
    expect(recent(teacher)).to_have_count(2)
    expect(recent(teacher).filter(has_text="open here")).to_contain_text("from a link")


def test_released_tabs_open_whole(page):
    def restore(name):
        text = (SAVED / name).read_text(encoding="utf-8")
        page.evaluate("(text) => sessionStorage.setItem('relcore.tab', text)", text)
        reload(page)
        Canvas(page).settle()
        record = json.loads(text)["records"][0]
        return json.loads(record["text"])["state"]["draft"] | {"name": record["name"]}

    assert restore("tab-2.json") == saved_draft(page)
    assert Canvas(page).ids(".selected") == {"v"}

    # Of its two waiting edits, the first is in the model already and must not be applied again.
    before = restore("tab-2-with-edits.json")["subsystems"]["train"]["nodes"]
    after = saved_draft(page)["subsystems"]["train"]["nodes"]
    assert [node["id"] for node in after] == [*(node["id"] for node in before), "J2"]
    assert Canvas(page).ids(".selected") == {"Out"}
    expect(radio(page, "Components")).to_be_checked()
