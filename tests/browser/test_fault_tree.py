"""A fault tree on the page: drawn, changed, browsed, saved and reported."""

import json
import math
import re

import pytest
from playwright.sync_api import expect

import relcore
from tests.support.canvas import Canvas, start_new
from tests.support.components_table import paste, select
from tests.support.figures import export
from tests.support.page import chart_data, download, fill, headline, idle, open_sample, open_tab

Q = -math.expm1(-0.1)
"""The probability of each event of the template."""


def expect_top(page, probability):
    assert float(headline(page, "unreliability")) == pytest.approx(probability, rel=1e-3)


def pick_cut(page, text):
    page.locator(".st-key-design-view").get_by_role("cell", name=text, exact=True).click()
    idle(page)


def test_a_tree_is_built_with_the_mouse_and_the_keys(visit):
    page = visit(dark=True)
    canvas = start_new(page, "Fault tree")
    expect(canvas.node("G1")).to_contain_text(f"Q = {Q**2:.3g}")
    canvas.drag("E1", "G1")
    canvas.settle()
    expect_top(page, Q**3)

    canvas.click("G1")
    canvas.tool("Vote")
    canvas.settle()
    expect(canvas.node("G1")).to_contain_text("2/3")
    expect_top(page, 3 * Q**2 - 2 * Q**3)

    canvas.drag("Top", "G1")
    expect(canvas.status).to_contain_text("cycle")
    canvas.click("Top")
    canvas.press("a")
    expect(canvas.status).to_contain_text("'G2' has no inputs yet")
    canvas.press("e")
    fill(page, "Rate λ (per h)", "1e-3")
    page.keyboard.down("Control")
    canvas.drag("E1", "G2")
    page.keyboard.up("Control")
    canvas.settle()
    expect(canvas.node("E1")).to_have_count(2)
    assert canvas.ids(".node.shared") == {"E1"}
    # With E1, one of the other three will do. Without it, E2 and E3 must both occur.
    whole = Q * (1 - (1 - Q) ** 2 * math.exp(-1)) + (1 - Q) * Q**2
    expect_top(page, whole)

    canvas.click("E1")
    canvas.press("Delete")
    expect(canvas.node("E1")).to_have_count(1)
    canvas.press("Control+z")
    canvas.click("E4")
    canvas.press("ArrowUp", "F2")
    page.keyboard.type("Both")
    canvas.press("Enter")
    canvas.tool("XOR")
    canvas.settle()
    expect(page.locator(".st-key-design-view")).to_contain_text("can end the top event")
    canvas.press("Control+z")

    page.reload()
    expect(canvas.node("Both")).to_be_visible()
    idle(page)
    expect_top(page, whole)
    figure = export(canvas.frame, "SVG").read_text(encoding="utf-8")
    assert all(text in figure for text in ("Both", "2/3", "×2", "Repeated event"))
    assert export(canvas.frame, "PNG").read_bytes().startswith(b"\x89PNG")
    page.get_by_role("button", name="Save").click()
    saved = download(page, page.get_by_role("button", name="Open-PSA"))
    tree = relcore.read(saved.read_bytes(), name=saved.name).model
    assert relcore.analyze(tree, times=1000).points[0].unreliability.value == pytest.approx(whole)


def test_the_first_tree_is_fitted_to_its_canvas_and_stays_in_view_after_a_move(page):
    open_sample(page, "Loss of cooling")
    canvas = Canvas(page)
    canvas.drag("Fan 3", "No flow")
    canvas.settle()
    expect(canvas.node("No air")).to_contain_text("2/2")
    room, tree = canvas.viewport.bounding_box(), canvas.frame.locator(".world").bounding_box()
    assert room["x"] <= tree["x"] < tree["x"] + tree["width"] <= room["x"] + room["width"]


def test_a_tree_with_an_xor_gate_has_availability_importance_and_sweeps(visit):
    page = visit("?repair=with")
    open_sample(page, "Loss of cooling")
    open_tab(page, "What if")
    canvas = Canvas(page)
    canvas.click("No flow")
    canvas.tool("XOR")
    canvas.settle()
    assert len(chart_data(page, "sweep")[0]["y"]) > 1
    expect(canvas.node("No cooling")).to_contain_text(f"Q = {headline(page, 'top-event')}")
    tabs = page.locator(".st-key-design-tab").get_by_role("radio")
    expect(tabs).to_have_text(
        ["Availability", "Unavailability", "Importance", "What if", "Components"]
    )
    open_tab(page, "Importance")
    # The bus stops both trains, which ends the top event if it held by one of them.
    expect(canvas.node("Bus").first).to_contain_text(re.compile(r"power-\d"))
    expect(page.get_by_role("columnheader")).to_have_text(
        ["Part", "Downtime", "Birnbaum", "RAW", "RRW"]
    )
    page.get_by_role("radio", name="Without").click()
    expect(page.get_by_role("columnheader", name="Criticality")).to_be_visible()

    page.get_by_role("link", name="Compare").click()
    page.get_by_role("button", name="Keep", exact=True).click()
    idle(page)
    menu = page.locator(".st-key-report").get_by_test_id("stPopoverButton")
    for _ in range(2):
        menu.click()
        report = download(page, page.get_by_role("button", name="Write the report"))
        assert "Comparison report" in report.read_text(encoding="utf-8")
        idle(page)
        expect(menu).to_have_attribute("aria-expanded", "false")


def test_pasted_rows_become_events_and_a_fixed_xor_tree_says_why_it_has_no_curve(page):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    canvas = start_new(page, "Fault tree")
    open_tab(page, "Components")
    select(page, 0, "Name")
    paste(page, "Name\tReliability\nE1\t0.9\nE2\t0.9\nE3\t0.9\nNew\t0.5\n")
    page.get_by_role("button", name="Add 1 event").click()
    expect(page.get_by_text("Drag each new event onto a gate.")).to_be_visible()
    idle(page)
    assert headline(page, "engine", "detail") == "4 parts, 1 not under the top event"
    open_tab(page, "Reliability")
    canvas.frame.scroll_into_view_if_needed()
    canvas.drag("New", "G1")
    canvas.settle()
    canvas.click("Top")
    canvas.tool("XOR")
    canvas.settle()
    expect_top(page, 0.1 * 0.995 + 0.9 * 0.005)
    expect(page.get_by_text("so there is no curve")).to_be_visible()


def large_tree():
    """511 gates, of which only the chain down to one pair of events is likely to occur."""
    gates = [
        {"id": f"g{k}", "type": "or", "inputs": [f"g{2 * k}", f"g{2 * k + 1}"]}
        for k in range(1, 256)
    ]
    gates += [{"id": f"g{k}", "type": "and", "inputs": [f"a{k}", f"b{k}"]} for k in range(256, 512)]
    events = [
        {"id": f"{x}{k}", "life": {"dist": "fixed", "unreliability": 0.5 if k == 400 else 0.01}}
        for k in range(256, 512)
        for x in "ab"
    ]
    return {"format": "relcore/1", "kind": "fault-tree", "top": "g1"} | {
        "gates": gates,
        "events": events,
    }


def test_trees_are_opened_browsed_and_followed_to_the_other_pages(page):
    canvas = Canvas(page)
    before = headline(page, "unreliability")
    page.get_by_role("button", name="New", exact=True).click()
    page.get_by_role("button", name="Show this diagram as a fault tree").click()
    expect(canvas.node("System fails")).to_be_visible()
    idle(page)
    assert headline(page, "unreliability") == before

    page.get_by_role("button", name="Open file").click()
    file = {"name": "large.json", "mimeType": "application/json"}
    page.get_by_role("dialog").locator("input[type=file]").first.set_input_files(
        file | {"buffer": json.dumps(large_tree()).encode()}
    )
    expect(canvas.node("g8")).to_be_visible()
    idle(page)
    assert canvas.nodes.count() < 30
    canvas.node("g8").locator(".transfer").click()
    expect(canvas.node("g16")).to_be_visible()
    canvas.node("g2").locator(".fold").click()
    expect(canvas.node("g8")).to_have_count(0)
    open_tab(page, "Cut sets")
    expect(page.get_by_text("There are 256 minimal cut sets.")).to_be_visible()
    pick_cut(page, "{a400, b400}")
    expect(canvas.node("a400")).to_contain_text("Q = 0.5")
    assert canvas.ids(".lit") == {"a400", "b400", *(f"g{400 >> k}" for k in range(9))}

    open_sample(page, "Loss of cooling")
    pick_cut(page, "{Debris}")
    assert canvas.ids(".lit.part") == {"Pump A", "Pump B"}
    open_tab(page, "Importance")
    expect(page.get_by_role("columnheader", name="Fussell-Vesely")).to_be_visible()
    for name in ("What if", "Components"):
        open_tab(page, name)
    page.get_by_role("link", name="Step by step").click()
    steps = Canvas(page, "steps-drawing")
    expect(steps.node("No cooling")).to_be_visible()
    assert "No cooling" in steps.ids(".lit")
