"""Drawing with a real mouse."""

import math
from xml.etree import ElementTree

import pytest
from playwright.sync_api import expect

from tests.support.canvas import Canvas, saved_draft, set_life, start_new
from tests.support.figures import export
from tests.support.page import fill, headline, idle, open_tab

ODD_NAME = "<b>x</b> ![a](b) =1+1"


def reliability(page):
    return float(headline(page, "reliability"))


def test_the_bridge_is_drawn_solved_undone_and_reloaded(page, visit):
    canvas = start_new(page)
    for start, end in [("s", (0.5, 0.15)), ("s", (0.5, 0.85)), ("J1", "J2")]:
        canvas.drag(start, end)
    canvas.settle()
    expect(canvas.status).to_contain_text("No path leads from a source to 't'")
    canvas.drag("J1", "t")
    canvas.drag("J2", "t")
    canvas.settle()
    canvas.press("Control+a")
    fill(page, "Reliability", 0.5)
    assert reliability(page) == 0.5
    fill(page, "Reliability", 0.9)
    assert headline(page, "reliability") == "0.97848"

    canvas.click("L3")
    page.keyboard.press("Delete")
    canvas.settle()
    assert reliability(page) == pytest.approx(1 - 0.19**2)
    page.keyboard.press("Control+z")
    canvas.settle()
    assert headline(page, "reliability") == "0.97848"

    page.reload()
    expect(canvas.links).to_have_count(5)
    idle(page)
    assert headline(page, "reliability") == "0.97848"
    assert "J1" not in Canvas(visit()).ids()


def test_parallel_and_opposite_links_curve_apart_and_count(page):
    canvas = start_new(page)
    for start, end in ["st", "st", "ts"]:
        canvas.drag(start, end)
    canvas.settle()
    assert reliability(page) == pytest.approx(0.999)
    heights = sorted(canvas.point(name)[1] for name in ("L1", "L2", "L3"))
    assert min(heights[1] - heights[0], heights[2] - heights[1]) > 30

    canvas.click("L2")
    canvas.click("L3", shift=True)
    canvas.tool("One-way")
    canvas.settle()
    assert reliability(page) == pytest.approx(0.99)
    canvas.click("L3")
    canvas.tool("Flip")
    canvas.settle()
    assert reliability(page) == pytest.approx(0.999)

    canvas.click("L1", shift=True)
    canvas.tool("Same part")
    canvas.settle()
    assert canvas.ids(".shared") == {"L1", "L3"}
    assert reliability(page) == pytest.approx(0.99)


def test_twenty_rapid_edits_are_all_kept_and_all_undone(page):
    sample = Canvas(page).ids()
    canvas = start_new(page)
    source, sink = canvas.point("s"), canvas.point("t")
    for _ in range(20):
        canvas.drag_between(source, sink)
    canvas.settle()
    assert [link["id"] for link in saved_draft(page)["links"]] == [f"L{n + 1}" for n in range(20)]
    assert float(headline(page, "unreliability")) == pytest.approx(1e-20, rel=1e-6, abs=0)

    for _ in range(21):
        page.keyboard.press("Control+z")
    canvas.settle()
    assert canvas.ids() == sample
    expect(canvas.button("Undo")).to_be_disabled()


def test_selecting_faster_than_the_page_answers_changes_nothing(page):
    canvas = Canvas(page)
    parts = [canvas.point(name) for name in sorted(canvas.ids(".part"))]
    # Some of these clicks leave while the answer to the one before is on its way back.
    for click in range(24):
        page.mouse.click(*parts[click % len(parts)], delay=10 * click)
    canvas.settle()
    expect(canvas.button("Undo")).to_be_disabled()
    assert "taken" not in canvas.status.inner_text()


def test_a_block_diagram_with_a_vote_in_the_dark(visit):
    page = visit(dark=True)
    canvas = start_new(page)
    canvas.tool("Junction")
    canvas.click((0.62, 0.5))
    canvas.tool("Block")
    for number, height in enumerate((0.15, 0.5, 0.85), 1):
        canvas.drag("s", (0.42, height))
        canvas.drag(f"B{number}", "J1")
    canvas.drag("t", "J1")
    canvas.click("J1")
    canvas.tool("Vote")
    canvas.settle()
    expect(canvas.node("J1")).to_contain_text("2/3")
    assert reliability(page) == pytest.approx(0.972)

    canvas.tool("Select")
    canvas.drag("B1", (0.35, 0.2))
    assert math.dist(canvas.point("B1"), canvas.point((0.35, 0.2))) < 12
    canvas.drag((0.3, 0.02), (0.47, 0.98))
    canvas.settle()
    assert canvas.ids(".selected.part") == {"B1", "B2", "B3"}
    set_life(page, "Exponential, FIT", {"FIT": "1e5"})
    assert headline(page, "mttf") == "8,333.33 h"

    canvas.tool("Tidy")
    canvas.settle()
    assert len({round(canvas.point(f"B{number}")[0]) for number in (1, 2, 3)}) == 1


def test_the_handle_connects_a_block_splits_a_wire_and_the_view_moves(page):
    canvas = start_new(page, "Series")
    page.mouse.move(*canvas.point("B1"))
    canvas.frame.locator(".handle").hover()
    page.mouse.down()
    page.mouse.move(*canvas.point("B3"), steps=2)
    page.mouse.up()
    canvas.tool("Block")
    canvas.click("W5")
    canvas.settle()
    p = math.exp(-0.1)
    assert reliability(page) == pytest.approx(p * (1 - (1 - p) ** 2) * p, abs=1e-6)

    canvas.tool("Enlarge")
    assert canvas.viewport.bounding_box()["height"] > 750
    span = math.dist(canvas.point("s"), canvas.point("t"))
    canvas.tool("Zoom out")
    assert math.dist(canvas.point("s"), canvas.point("t")) < 0.8 * span
    canvas.tool("Pan")
    canvas.drag("s", (0.1, 0.1))
    assert canvas.point("s") == pytest.approx(canvas.point((0.1, 0.1)), abs=2)
    canvas.press("Escape", "Escape")
    assert canvas.viewport.bounding_box()["height"] < 400


def test_an_odd_name_stays_literal(page):
    canvas = start_new(page, "Series")
    canvas.click("B1")
    canvas.settle()
    fill(page, "Block name", ODD_NAME)
    page.mouse.dblclick(*canvas.point("B2"))
    page.keyboard.insert_text(ODD_NAME)
    page.keyboard.press("Enter")
    canvas.settle()
    expect(canvas.status).to_contain_text(f"The name '{ODD_NAME}' is taken")
    lines = canvas.node(ODD_NAME).locator("text").all_text_contents()
    assert " ".join(lines).startswith(ODD_NAME)

    page.get_by_text("Model settings").click()
    fill(page, "Model name", ODD_NAME)
    expect(page.locator(".js-plotly-plot").first).to_contain_text(ODD_NAME)
    assert page.locator("img[src='b']").count() == canvas.frame.locator("b").count() == 0

    drawing = ElementTree.parse(export(canvas.frame, "SVG"))
    texts = [text.text for text in drawing.iterfind(".//{*}text")]
    assert texts[0] == ODD_NAME
    assert ODD_NAME in " ".join(texts[1:])
    assert b"var(" not in ElementTree.tostring(drawing.getroot())


def test_the_table_edits_the_same_model(page):
    canvas = start_new(page, "Series")
    open_tab(page, "Components")
    page.get_by_test_id("data-grid-canvas").wait_for()
    grid = page.get_by_test_id("stDataFrame").bounding_box()
    second_row_name = grid["x"] + 80, grid["y"] + 2.5 * 35
    page.mouse.click(*second_row_name)
    expect(page.get_by_test_id("glide-cell-1-1")).to_have_attribute("aria-selected", "true")
    page.keyboard.press("Enter")
    page.locator("textarea.gdg-input").fill("Pump")
    page.keyboard.press("Enter")
    expect(canvas.node("Pump")).to_be_visible()
    canvas.tool("Undo")
    expect(canvas.node("B1")).to_be_visible()
    expect(page.get_by_test_id("glide-cell-1-1")).to_have_text("B1")
