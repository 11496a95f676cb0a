"""The lessons as a teacher shows them, on a projector of 1280 × 720."""

import re

from playwright.sync_api import expect

from tests.support.figures import export
from tests.support.page import chart_data, idle, open_sample, open_tab, press

# Whether the element's top and bottom edges can be seen: in the window, and not scrolled away.
_IS_IN_VIEW = """(element) => {
  const { left, top, bottom } = element.getBoundingClientRect();
  const seen = (y) => element.contains(element.getRootNode().elementFromPoint(left + 12, y));
  return bottom <= innerHeight && seen(top + 3) && seen(bottom - 3);
}"""
_LONG_NUMBER = re.compile(r"[1-9](?:[.,]?\d){11}")


def projector(visit):
    page = visit("steps")
    page.set_viewport_size({"width": 1280, "height": 720})
    return page


def check_step(page, *, has_marked_row=True):
    marked = page.locator("tr[aria-current=true]")
    expect(marked).to_have_count(int(has_marked_row))
    results = page.locator(".steps-say p:not(:empty), .steps-count, .steps-incomplete")
    for element in (*results.all(), *marked.all()):
        page.wait_for_function(_IS_IN_VIEW, arg=element.element_handle())
    labels = page.locator(".st-key-steps-stage").locator("text, td, p").all_text_contents()
    assert [label for label in labels if _LONG_NUMBER.search(label)] == []


def test_the_result_and_the_marked_row_of_each_exact_method_are_in_view(visit):
    page = projector(visit)
    open_sample(page, "Site with a standby generator")
    expect(page.locator(".st-key-steps-drawing text", has_text="R=0.4364").first).to_be_visible()
    check_step(page)
    open_sample(page, "Twelve two-way branches")
    for tab in ("Paths", "Minimal cut sets", "Inclusion–exclusion", "State table"):
        open_tab(page, tab)
        press(page, "Last")
        check_step(page)
    press(page, "States", "radio")
    press(page, "Last")
    expect(page.locator(".steps-incomplete")).to_contain_text("Only the 1,024 states")
    expect(page.locator(".steps-count")).to_have_text("State 1,024 of the first 1,024")
    check_step(page)


def test_the_simulations_go_on_to_ten_thousand_trials(visit):
    page = projector(visit)
    open_sample(page, "Twelve two-way branches")
    for tab, exact, curves in (
        ("Monte Carlo trial", "0.948437", {"monte-carlo", "exact"}),
        ("Hazard trial", "0.0515626", {"hazard", "crude simulation", "exact"}),
    ):
        open_tab(page, tab)
        press(page, "Last")
        check_step(page)
        for trials in ("10", "100", "10,000"):
            page.keyboard.press("PageDown")
            expect(page.locator(".steps-count", has_text=f"{trials} trials")).to_be_visible()
            idle(page)
            expect(page.locator(".formula")).to_contain_text(f"exactly {exact}")
            check_step(page)
        assert {trace["name"] for trace in chart_data(page, "steps-estimate")} == curves
    press(page, "1 trial", "radio")
    expect(page.locator(".formula")).to_contain_text("This trial gives H")


def test_a_repaired_model_has_its_markov_states(visit):
    page = projector(visit)
    open_tab(page, "Repair history")
    check_step(page, has_marked_row=False)
    open_sample(page, "Two pumps, one repair crew")
    open_tab(page, "Markov states")
    diagram = page.locator(".st-key-state-diagram")
    expect(diagram).to_contain_text("Nothing down")
    page.get_by_role("cell", name="waiting for a crew: Valve").click()
    expect(page.locator(".formula")).to_have_text("P₄ = 1.52811e-4, and the system is down.")
    idle(page)
    check_step(page)
    press(page, "Last")
    expect(page.locator(".formula")).to_have_text("A = P₀ + P₁ = 0.997089")
    check_step(page, has_marked_row=False)
    saved = export(diagram, "SVG").read_text()
    assert all(text in saved for text in ("Nothing down", ">0.002<", "rates per h"))
