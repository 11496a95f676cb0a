"""The drawing shows what is computed: nothing is hidden, and mistakes are marked in words."""

import json
import math

import pytest
from playwright.sync_api import expect

import relcore
from tests.support.canvas import Canvas, saved_draft, start_new
from tests.support.figures import export
from tests.support.page import headline, idle, open_sample, open_tab, upload
from tests.support.sheets import diagram


def reliability(page):
    Canvas(page).settle()
    return pytest.approx(float(headline(page, "reliability")), abs=1e-6)


def open_file(page, name, text):
    return upload(page, {"name": name, "mimeType": "text/plain", "buffer": text.encode()})


def open_diagram(page, paths, **places):
    """Open `diagram(paths)` as a file, in which the nodes in `places` have coordinates."""
    document = relcore.to_dict(diagram(paths).workspace.network)
    for node in document["nodes"]:
        node.update(zip("xy", places.get(node["id"], ()), strict=False))
    expect(open_file(page, "diagram.json", json.dumps(document))).to_be_hidden()
    idle(page)
    return Canvas(page)


def marks(canvas):
    canvas.settle()
    shown = canvas.frame.locator(".mistake.editing-mark").all()
    return {m.get_attribute("data-place"): m.locator("text").text_content() for m in shown}


def test_a_double_click_acts_once_and_no_block_covers_another(page):
    canvas = start_new(page)
    canvas.button("Add a block").dblclick()
    assert reliability(page) == 0.9
    canvas.button("In series").dblclick()
    assert reliability(page) == 0.81
    page.mouse.click(*canvas.point("B1"), button="right")
    canvas.frame.get_by_role("menu").get_by_label("Duplicate", exact=True).dblclick()
    canvas.settle()
    assert canvas.ids(".selected") == {"B3"}
    canvas.tool("Block")
    page.mouse.dblclick(*canvas.point("W1"))
    assert reliability(page) == 0.729
    assert canvas.ids(".part") == {"B1", "B2", "B3", "B4"}

    canvas.tool("Select")
    stays = [node for node in saved_draft(page)["nodes"] if node["id"] != "B1"]
    canvas.drag("B1", "B2")
    canvas.settle()
    assert canvas.covered_blocks() == []
    assert [node for node in saved_draft(page)["nodes"] if node["id"] != "B1"] == stays
    canvas.click("B2")
    canvas.click("B4", shift=True)
    canvas.press("Control+c", "Control+v", "Control+d")
    canvas.menu(min(canvas.ids(".selected")), "Align in a column")
    canvas.settle()
    assert len(canvas.ids(".part")) == 8
    assert canvas.covered_blocks() == []

    open_diagram(page, "sAt sBt", s=(0, 0), A=(150, 0), B=(150, 0), t=(300, 0))
    assert canvas.ids(".part") == {"A", "B"}
    assert canvas.covered_blocks() == []
    open_tab(page, "What if")
    page.get_by_role("button", name="Duplicate").first.dblclick(delay=150)
    assert reliability(page) == 0.999
    assert canvas.covered_blocks() == []


def test_mistakes_are_marked_in_words_until_they_are_corrected(visit):
    page = visit(dark=True)
    canvas = open_diagram(page, "sABvt sCv")
    assert marks(canvas) == {}
    canvas.click("W2")
    canvas.press("Delete")
    assert marks(canvas) == {"A": "Leads nowhere", "B": "Not reached"}
    expect(canvas.status).to_contain_text("Nothing leads on from 'A'")
    canvas.tool("Block")
    canvas.drag("A", "B")
    assert marks(canvas) == {}
    canvas.drag("C", "v")
    assert list(marks(canvas).values()) == ["Same input counted twice"]
    canvas.press("Control+z")
    canvas.drag("s", "t")
    assert list(marks(canvas).values()) == ["Bypasses every part"]
    room, label = canvas.viewport.bounding_box(), canvas.frame.locator(".words").bounding_box()
    assert room["y"] <= label["y"] <= room["y"] + room["height"] - label["height"]
    assert "Bypasses" not in export(canvas.frame, "SVG").read_text(encoding="utf-8")
    canvas.tool("Select")
    canvas.frame.locator(".mistake .words").click()
    canvas.press("Delete")
    assert marks(canvas) == {}

    canvas.click("A")
    canvas.click("B", shift=True)
    canvas.press("Control+g")
    canvas.tool("Open")
    canvas.click("A")
    canvas.press("Control+d", "Escape", "Escape")
    assert marks(canvas) == {"S1": "Loose part inside"}
    expect(canvas.status).to_contain_text("In 'S1': 'A 2' is on no path")

    open_diagram(page, "sACt sBDt AED")
    canvas.click("E")
    for command in ("Two-way", "Tidy", "In series", "Tidy"):
        canvas.tool(command)
        canvas.settle()
        assert canvas.covered_blocks() == []
    assert reliability(page) == 0.81 * 0.99**2 + 0.19 * (1 - 0.19**2)
    assert canvas.ids(".stray") == set()


def test_thirty_parts_with_long_names_are_readable_in_a_small_window(page):
    page.set_viewport_size({"width": 1280, "height": 720})
    names = [f"Cooling water circulation pump discharge isolation valve {k}" for k in range(1, 31)]
    table = "name,reliability\n" + "".join(f"{name},0.99\n" for name in names)
    open_file(page, "parts.csv", table).get_by_role("button", name="Open model").click()
    canvas = Canvas(page)

    def assert_readable():
        expect(canvas.frame.locator(".node.part")).to_have_count(30)
        canvas.settle()
        scale = canvas.frame.locator(".world").evaluate("(world) => world.getCTM().a")
        assert 13 * scale >= 10
        room, drawn = canvas.viewport.bounding_box(), canvas.frame.locator(".world").bounding_box()
        assert room["y"] <= drawn["y"] < drawn["y"] + drawn["height"] <= 720
        assert drawn["y"] + drawn["height"] <= room["y"] + room["height"]
        assert canvas.covered_blocks() == []

    assert_readable()
    last_lines = canvas.frame.locator(".node.part text:last-of-type").all_text_contents()
    assert {line.split()[-1] for line in last_lines} == {str(k) for k in range(1, 31)}

    start_new(page).tool("Add a block")
    canvas.press(*["s"] * 29)
    canvas.tool("Tidy")
    assert_readable()


def test_a_tree_keeps_its_causes_marks_new_events_and_is_copied_and_pasted(page):
    open_sample(page, "Loss of cooling")
    canvas, before = Canvas(page), headline(page, "unreliability")
    canvas.click("Pump A")
    canvas.tool("Make it a gate")
    expect(canvas.node("Pump A itself").locator(".cause")).to_be_visible()
    canvas.settle()
    assert headline(page, "unreliability") == before
    canvas.button("Add an event").dblclick()
    canvas.settle()
    assert canvas.ids(".placeholder") == {"E1"}
    expect(canvas.frame.locator(".legend")).to_contain_text("Life not set yet")
    canvas.click("Pump B")
    canvas.press("Delete")
    expect(canvas.status).to_contain_text("The common cause 'Debris' was removed.")

    start_new(page, "Fault tree")
    q = -math.expm1(-0.1)
    canvas.click("G1")
    canvas.press("Control+c", "Control+v")
    assert canvas.ids(".selected") == {"G2"}
    assert reliability(page) == (1 - q) * (1 - q**2) ** 2
    canvas.click("E1")
    canvas.press("Control+x")
    canvas.menu("G2", "Paste")
    assert reliability(page) == (1 - q**2) * (1 - q**3)
