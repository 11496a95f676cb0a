import pytest
from playwright.sync_api import expect

from tests.support.page import chart_data, choose, fill, headline, idle, open_sample, open_tab


def curve(page, key, name):
    trace = [trace for trace in chart_data(page, key) if trace["name"] == name][-1]
    return dict(zip(trace["x"], trace["y"], strict=True))


def test_the_bridge_shows_juns_variance_ratios_and_what_they_save(visit):
    page = visit("engines")
    open_sample(page, "Bridge (Jun)")
    assert headline(page, "hazard-ratio") == "10,301.92"
    assert headline(page, "hazard-ratio", "detail") == "exact"
    assert headline(page, "rare-event-ratio", "detail") == "sampled"
    expect(page.get_by_text("The variance ratio is how many trials")).to_be_in_viewport()
    expect(page.locator('[data-figure="bounds-ratio"]')).to_have_count(0)
    expect(page.locator(".st-key-engine-table td", has_text="(guaranteed)")).to_have_count(1)

    open_tab(page, "Variance ratio")
    exact = curve(page, "ratio-against-q", "likeliest, exact")
    assert [exact[0.001], exact[0.1]] == pytest.approx([1_003_002, 131.041], rel=1e-5)
    page.get_by_text("Count time per trial").click()
    idle(page)
    assert curve(page, "ratio-against-q", "likeliest, exact")[0.1] != exact[0.1]

    open_tab(page, "Convergence")
    assert curve(page, "convergence", "rare-event")[10_000] == pytest.approx(2.019502e-4, rel=0.01)
    assert "bounds" not in {trace["name"] for trace in chart_data(page, "convergence")}

    open_tab(page, "Effort for a precision")
    fill(page, "Precision (± %)", 10)
    # 1.96² (1-u) / u / 0.1² crude trials.
    page.locator(".st-key-effort-table td", has_text="1,900,000").wait_for(state="attached")


def test_the_first_sample_which_has_repairs_shows_its_ratios_and_a_trial_at_another_q(visit):
    page = visit("engines")
    open_tab(page, "Variance ratio")
    against_q = curve(page, "ratio-against-q", "likeliest, exact")
    assert len(against_q) == 18
    assert against_q[1e-6] > against_q[0.1] > 1
    assert len(curve(page, "ratio-against-time", "least-likely, exact")) > 10
    expect(page.get_by_test_id("stAlertContentError")).to_have_count(0)

    page = visit("steps")
    open_tab(page, "Hazard trial")
    choose(page, "Parts' q", "All 0.3")
    # The likeliest cut set is now any single part.
    expect(page.locator(".steps-say .formula")).to_have_text("H = 0 + 0.3 = 0.3")


def test_a_refusal_is_shown_beside_the_other_answers(visit):
    page = visit("engines")
    open_sample(page, "28 one-way branches (Kim and Choi)")
    assert headline(page, "unreliability") == "0.338248"
    page.get_by_text("goes through all 2^n states").wait_for()
