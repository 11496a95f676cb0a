from playwright.sync_api import expect

from tests.support.canvas import Canvas
from tests.support.page import choose, headline, idle, open_sample, open_tab, press


def test_the_exact_methods_are_followed_on_the_drawing(visit):
    page = visit("steps")
    drawing, caption = Canvas(page, "steps-drawing"), page.locator(".steps-say")
    open_sample(page, "Pumping station")
    assert {"Mains", "Generator"} <= drawing.ids(".lit")
    for number, text in enumerate(["Mains are in parallel", "Switchboard are in", "Screen are in"]):
        expect(page.locator(".steps-count")).to_have_text(f"Step {number + 1} of 3")
        expect(caption).to_contain_text(text)
        press(page, "Next")
    expect(caption).to_contain_text("Nothing more can be merged")

    open_sample(page, "28 one-way branches")
    expect(caption).to_contain_text("R = 1 − 0.35 × 0.35 = 0.8775")
    assert drawing.ids(".lit") == {"b25", "b26"}
    press(page, "Last")
    expect(caption).to_contain_text("28 links and 18 nodes → 10 links and 7 nodes")
    expect(drawing.links).to_have_count(10)

    open_tab(page, "Inclusion–exclusion")
    assert (headline(page, "paths"), headline(page, "reliability")) == ("5", "0.661752")
    open_tab(page, "State table")
    expect(page.get_by_text("at most 24 parts")).to_be_visible()
    open_sample(page, "Five-block bridge")
    page.get_by_role("radio", name="States").click()
    idle(page)
    assert headline(page, "working") == "16 of 32"

    open_tab(page, "Minimal cut sets")
    page.get_by_role("cell", name="{1, 3, 5}", exact=True).click()
    expect(caption).to_contain_text("{1, 3, 5}")
    idle(page)
    assert drawing.ids(".lit") == {"1", "3", "5"}


def test_a_trial_of_each_simulation_is_followed_to_its_end(visit):
    page = visit("steps")
    drawing, caption = Canvas(page, "steps-drawing"), page.locator(".steps-say")
    open_sample(page, "Three in series")
    open_tab(page, "Monte Carlo trial")
    page.keyboard.press("PageDown")
    expect(caption).to_contain_text("No path is left")
    idle(page)
    part, life = page.locator("tr[aria-current=true] td").all_inner_texts()
    expect(caption).to_contain_text(f"The system's life is {life}")
    assert drawing.ids(".failed") == {part}

    open_sample(page, "Bridge (Jun)")
    open_tab(page, "Hazard trial")
    press(page, "Last")
    expect(caption).to_contain_text("This trial gives H = 2e-4")
    choose(page, "Parts' q", "All 0.5")
    expect(caption).to_contain_text("H = 0 + 0.25 = 0.25")
    assert drawing.ids(".lit") == {"1", "2"}
