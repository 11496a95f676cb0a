"""Counts, spares, common causes and subsystems on the canvas."""

import math

import pytest
from playwright.sync_api import expect

from tests.support.canvas import start_new
from tests.support.figures import export
from tests.support.page import choose, fill, headline, idle

P = math.exp(-0.1)


def test_trains_are_folded_copied_opened_and_given_a_common_cause(visit):
    page = visit(dark=True)
    canvas = start_new(page, "Series")
    assert canvas.ids(".placeholder") == {"B1", "B2", "B3"}
    canvas.click("B1")
    canvas.click("B2", shift=True)
    canvas.tool("Subsystem")
    canvas.press("p")
    expect(canvas.node("S2")).to_contain_text(f"R = {P**2:.6f}")

    page.mouse.dblclick(*canvas.point("S2"))
    trail = canvas.frame.get_by_role("navigation")
    expect(trail.get_by_role("button")).to_have_text(["3 in series", "S2"])
    canvas.click("B1")
    canvas.settle()
    fill(page, "Rate λ (per h)", "2e-4")
    canvas.tool("Common cause")
    canvas.settle()
    fill(page, "β", "25%")
    expect(canvas.frame.locator(".legend")).to_contain_text("Cause 1, β=0.25")
    choose(page, "Model", "Alpha factors")
    fill(page, "α2", "0.2")
    expect(canvas.frame.locator(".legend")).to_contain_text("Cause 1, α1=0.95 α2=0.2")
    expect(canvas.node("B1").locator(".cause")).to_have_text("α1")
    expect(page.get_by_text("as for non-staggered testing")).to_be_visible()
    choose(page, "Model", "Beta factor")
    fill(page, "β", "25%")
    trail.get_by_role("button", name="3 in series").click()
    canvas.settle()
    for block in ("S1", "S2"):
        expect(canvas.node(block)).to_contain_text(f"R = {P**3:.6f}")
        expect(canvas.node(block).locator(".cause")).to_have_text("β1")
    trains = P**0.5 * (1 - (1 - P**2.5) ** 2)
    assert float(headline(page, "reliability")) == pytest.approx(trains * P, abs=1e-6)

    canvas.click("B3")
    canvas.settle()
    page.get_by_text("Count and spares").click()
    for label, value in {"Count": 4, "Needed": 3, "Spares": 1}.items():
        fill(page, label, value)
    expect(canvas.node("B3")).to_contain_text("3 of 4")
    expect(canvas.node("B3").locator(".stack")).to_have_count(2)
    expect(canvas.node("B3").locator(".spare")).to_have_text("cold spare")
    page.get_by_text("Repair and proof test").click()
    fill(page, "MTTR (h)", 8)
    expect(canvas.node("B3").locator(".repair")).to_be_visible()
    figure = export(canvas.frame, "SVG").read_text(encoding="utf-8")
    assert all(text in figure for text in ("3 of 4", "cold spare", "β=0.25", "Repaired"))

    before = headline(page, "reliability")
    page.reload()
    expect(canvas.node("S2")).to_be_visible()
    idle(page)
    assert headline(page, "reliability") == before
