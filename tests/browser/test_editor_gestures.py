"""The usual gestures of a diagram editor, and the marks that warn of a mistake in a drawing."""

import math
from itertools import pairwise
from xml.etree import ElementTree

import pytest
from playwright.sync_api import expect

from tests.support.canvas import Canvas, saved_draft, set_life, start_new
from tests.support.figures import export
from tests.support.page import Traffic, fill, headline, idle, traffic

COUNT_ACTIONS = """() => {
  window.actions = 0;
  addEventListener('pointerdown', () => { window.actions += 1; }, true);
  addEventListener('keydown', ({key}) => {
    if (!['Control', 'Shift'].includes(key)) window.actions += 1;
  }, true);
}"""
"""A click, a drag and a shortcut count one each, and so does a typed field, by its Enter."""


def reliability(page):
    Canvas(page).settle()
    return pytest.approx(float(headline(page, "reliability")), abs=1e-6)


def test_three_trains_take_twelve_actions_and_a_cut_off_part_is_shown(page):
    page.evaluate(COUNT_ACTIONS)
    canvas = start_new(page)
    canvas.tool("Add a block")
    for _ in range(3):
        canvas.tool("In series")
    canvas.press("Control+a")
    canvas.tool("In parallel")
    canvas.tool("In parallel")
    canvas.settle()
    canvas.click("t")
    canvas.tool("Vote")
    train = 0.9**4
    assert reliability(page) == 3 * train**2 - 2 * train**3
    assert page.evaluate("window.actions") <= 12
    assert len(canvas.ids(".placeholder")) == 12
    assert canvas.covered_blocks() == []

    canvas.click("B2")
    canvas.press("Delete")
    assert reliability(page) == train**2 + 2 * train * (1 - train) * 0.9**3
    assert canvas.ids(".stray") == set()
    canvas.press("Control+z")
    canvas.click("B2")
    canvas.press("Shift+Delete")
    assert reliability(page) == train**2
    assert canvas.ids(".stray.part") == {"B1", "B3", "B4"}
    expect(canvas.frame.locator(".legend")).to_contain_text("On no path")
    expect(page.locator(".notes")).to_contain_text("make no difference: 'B1', 'B3' and 'B4'")
    expect(page.get_by_text("11 parts, 3 on no path").first).to_be_visible()
    assert "3 on no path" in headline(page, "engine", "detail")


def test_a_bridge_of_five_lives_and_its_figure_take_twenty_actions(page):
    page.evaluate(COUNT_ACTIONS)
    canvas = start_new(page)
    canvas.tool("Block")
    a, b, c, d, e = lives = 0.95, 0.8, 0.7, 0.6, 0.5
    starts = ["s", "s", "B1", "B2", "B1"]
    places = [(0.33, 0.2), (0.33, 0.85), (0.66, 0.2), (0.66, 0.85), (0.5, 0.52)]
    for number, (start, place, life) in enumerate(zip(starts, places, lives, strict=True), 1):
        canvas.drag(start, place)
        canvas.settle()
        assert canvas.ids(".selected") == {f"B{number}"}
        assert canvas.ids(".placeholder") == ({"B1"} if number == 1 else set())
        shown = page.get_by_role("textbox", name="Reliability")
        expect(shown).to_have_value(str((0.9, *lives)[number - 1]))
        fill(page, "Reliability", life)
    for start, end in [("B3", "t"), ("B4", "t"), ("B5", "B4")]:
        canvas.drag(start, end)
    open_middle = 1 - (1 - a * c) * (1 - b * d)
    assert reliability(page) == open_middle + a * e * d * (1 - b) * (1 - c)
    canvas.tool("Two-way")
    assert reliability(page) == e * (a + b - a * b) * (c + d - c * d) + (1 - e) * open_middle
    figure = export(canvas.frame, "SVG").read_text(encoding="utf-8")
    assert page.evaluate("window.actions") <= 20
    assert "two-way" in figure
    assert canvas.covered_blocks() == []

    canvas.press("Escape")
    expect(page.get_by_role("textbox", name="Reliability")).to_have_count(0)
    page.get_by_role("button", name="Select all parts").click()
    page.get_by_role("button", name="Apply to all of them").click()
    assert reliability(page) == 2 * a**2 + 2 * a**3 - 5 * a**4 + 2 * a**5


def test_copying_inserting_and_renaming_are_undone_one_by_one(page, server):
    canvas = start_new(page, "Series")
    p, first = math.exp(-0.1), canvas.ids()
    canvas.click("B1")
    canvas.click("B2", shift=True)
    canvas.press("Control+c", "Control+v", "Control+d")
    assert canvas.ids(".stray.part") == {"B4", "B5", "B6", "B7"}
    assert canvas.ids(".selected") == {"B6", "B7"}
    assert {("B4", "B5"), ("B6", "B7")} <= canvas.wires()
    assert canvas.covered_blocks() == []
    canvas.press("Control+z", "Control+z")

    canvas.click("B2")
    canvas.press("Control+x")
    assert reliability(page) == p**2
    page.mouse.move(*canvas.point((0.5, 0.15)))
    canvas.press("Control+v")
    assert math.dist(canvas.point("B2"), canvas.point((0.5, 0.15))) < 15
    canvas.drag("B2", "W1")
    assert reliability(page) == p**3
    box = canvas.button("Block").bounding_box()
    canvas.drag_between((box["x"] + 9, box["y"] + 9), canvas.point("W4"))
    assert reliability(page) == p**4
    assert canvas.wires() == set(pairwise(["s", "B2", "B1", "B3", "B4", "t"]))
    assert canvas.covered_blocks() == []

    page.keyboard.press("F2")
    page.keyboard.insert_text("Pump")
    canvas.press("Enter")
    canvas.menu("Pump", "In parallel")
    assert reliability(page) == p**3 * (1 - (1 - p) ** 2)
    assert canvas.ids(".selected") == {"Pump 2"}
    canvas.click("Pump", shift=True)
    canvas.press("Control+c", *["Control+z"] * 6)
    assert canvas.ids() == first
    canvas.press(*["Control+Shift+z"] * 6)
    assert "Pump 2" in canvas.ids()

    other = page.context.new_page()
    traffic[other] = Traffic(other, server)
    traffic[other].faults = traffic[page].faults
    other.goto(server)
    idle(other)
    second = start_new(other)
    second.press("Control+v")
    assert second.ids(".part") == {"Pump", "Pump 2"}


def test_arranging_notes_and_the_shortcuts_in_the_dark(visit):
    page = visit(dark=True)
    canvas = start_new(page, "Series")
    canvas.drag("B2", (0.46, 0.15))
    canvas.click("B1")
    for name in ("B2", "B3"):
        canvas.click(name, shift=True)
    canvas.menu("B1", "Align bottom")
    canvas.menu("B1", "Distribute across")
    canvas.settle()
    xs, ys = zip(*(canvas.point(f"B{number}") for number in (1, 2, 3)), strict=True)
    assert max(ys) - min(ys) < 0.5
    assert xs[1] - xs[0] == pytest.approx(xs[2] - xs[1], abs=0.5)

    text = "<b>Pump room</b>"
    canvas.tool("Note")
    canvas.click((0.3, 0.2))
    page.keyboard.insert_text(text)
    canvas.press("Enter")
    canvas.drag((0.3, 0.2), (0.6, 0.8))
    canvas.settle()
    page.mouse.dblclick(*canvas.point((0.6, 0.8)))
    canvas.press("End", "Shift+Enter", "r", "Enter")
    figure = ElementTree.parse(export(canvas.frame, "SVG"))
    assert {text, "r"} <= {line.text for line in figure.iterfind(".//{*}text")}
    assert [note["text"] for note in saved_draft(page)["annotations"]] == [f"{text}\nr"]
    canvas.press("Delete")
    expect(canvas.frame.locator(".note")).to_have_count(0)
    canvas.press("Control+z")
    expect(canvas.frame.locator(".note")).to_contain_text(text)

    canvas.click("B2")
    canvas.settle()
    set_life(page, "Fixed reliability", {"Reliability": 0.8})
    expect(page.locator(".notes")).to_contain_text("failed at time 0 already: 'B2'")

    canvas.click("B1")
    page.keyboard.press("?")
    expect(canvas.frame.get_by_role("dialog")).to_contain_text("DuplicateCtrl+D")
    page.keyboard.press("Escape")
    expect(canvas.frame.get_by_role("dialog")).to_have_count(0)
