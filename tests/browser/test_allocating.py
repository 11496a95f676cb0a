"""Give a cost, pick a design on the front, keep it and open it."""

import pytest
from playwright.sync_api import expect

import relcore
from tests.support.page import chart_data, fill, headline, idle, open_sample, open_tab, press


def click_point(page, x, y):
    across, down = page.locator(".st-key-front .js-plotly-plot").evaluate(
        """(chart, [x, y]) => {
          const { xaxis, yaxis } = chart._fullLayout, box = chart.getBoundingClientRect();
          return [box.left + xaxis._offset + xaxis.d2p(x), box.top + yaxis._offset + yaxis.d2p(y)];
        }""",
        [x, y],
    )
    page.mouse.move(across, down, steps=3)
    page.locator(".st-key-front .hovertext").wait_for()
    page.mouse.click(across, down)


def test_from_the_front_to_a_design(page):
    open_tab(page, "What if")
    press(page, "Best for the money", "radio")
    expect(page.get_by_text("Give parts a cost")).to_be_visible()
    open_sample(page, "Data centre power")
    fill(page, "Maximum cost", 10)
    expect(page.get_by_text("The cheapest design costs 135")).to_be_visible()
    fill(page, "Maximum cost", 170)
    best = relcore.allocate(relcore.load("sample_networks/data-centre-power.json"), budget=170)
    front, shown = chart_data(page, "front")
    assert (front["x"], shown["x"]) == ([design.cost for design in best.front], [best.cost])

    click_point(page, front["x"][-1], front["y"][-1])
    expect(page.locator(".st-key-allocated")).not_to_contain_text(f"Cost {best.cost:g}")
    idle(page)
    (cost,), (failing,) = (chart_data(page, "front")[1][axis] for axis in "xy")
    assert cost > 0.95 * front["x"][-1]
    press(page, "Keep for Compare")
    expect(page.get_by_role("button", name="Kept: go to Compare")).to_be_visible()
    press(page, "Open this design")
    expect(page.locator(".about b")).to_have_text("Data centre power")
    assert float(headline(page, "reliability")) == pytest.approx(1 - failing, abs=1e-5)
    expect(page.locator(".st-key-allocated")).to_contain_text("This is the model as it is drawn")
