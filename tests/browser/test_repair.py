"""Repair, redundancy and uncertainty on the page, against the samples' formulas."""

import math

import pytest
from playwright.sync_api import expect

import relcore
from tests.support import sample_formulas
from tests.support.page import (
    chart_data,
    choose,
    fill,
    headline,
    idle,
    open_sample,
    open_tab,
)
from tests.support.server import running_dashboard

PLANT_R, PLANT_DOWN = sample_formulas.figures()[3:5]


def pick(page, name):
    page.get_by_role("radio", name=name, exact=True).click()
    idle(page)


def test_a_repaired_plant_from_its_downtime_to_a_spare(visit):
    page = visit("?repair=")
    assert headline(page, "reliability") == "0.932068"
    open_sample(page, "Plant of three trains")
    assert headline(page, "downtime") == f"{PLANT_DOWN * 525_600:.3g} min"
    assert chart_data(page, "availability")[0]["y"][0] == 0  # Its axis counts down from 1.
    open_tab(page, "Downtime distribution")
    fill(page, "Target (h)", "30 min")
    assert sum(sum(bars["y"]) for bars in chart_data(page, "downtime")) > 0
    open_tab(page, "Importance")
    expect(page.locator(".st-key-importance-table")).to_contain_text("Train 1/Cooler")
    pick(page, "By subsystem")
    expect(page.locator(".st-key-importance-table")).not_to_contain_text("Cooler")

    pick(page, "Without")
    assert headline(page, "reliability") == f"{PLANT_R:.6g}"
    open_sample(page, "Site with a standby generator")
    open_tab(page, "What if")
    pick(page, "Cold spare")
    page.locator(".st-key-duplicate-Switchboard button").click()
    idle(page)
    # A cold spare multiplies an exponential part's R by 1 + λt.
    assert headline(page, "reliability") == f"{sample_formulas.site(8760) * 1.00876:.6g}"
    pick(page, "Sweep a parameter")
    choose(page, "Parameter", "Switch probability")
    assert chart_data(page, "sweep")[0]["x"][-1] == 1

    open_sample(page, "Two-out-of-three trip")
    pick(page, "With repair")
    expect(page.locator(".st-key-answer")).to_contain_text("in the band of SIL 2")
    open_tab(page, "PFD(t)")
    expect(page.locator(".st-key-unavailability")).to_contain_text("SIL 3")
    open_tab(page, "Safety function")
    expect(page.locator(".st-key-stages")).to_contain_text("91.5%")
    open_tab(page, "First outage")
    assert chart_data(page, "first-outage")[-1]["y"][0] == 0
    page.get_by_test_id("stTopNav").get_by_role("link", name="Step by step").click()
    idle(page)
    page.get_by_text("Repair history", exact=True).click()
    idle(page)
    expect(page.locator(".st-key-timeline")).to_contain_text("Logic/DD")


def test_an_error_factor_brings_the_uncertainty_tab(visit, tmp_path):
    lives = {"Pump": relcore.Exponential(mean=1000, error_factor=3), "Pipe": relcore.Fixed(1)}
    links = [relcore.Link(a, b, lives[x], id=x) for x, a, b in (("Pump", *"sm"), ("Pipe", *"mt"))]
    model = relcore.Network(links=links, sources=["s"], sinks=["t"], mission_time=100)
    relcore.save(model, tmp_path / "pump.json")
    with running_dashboard(tmp_path / "pump.json") as server:
        page = visit(server=server)
        open_tab(page, "Uncertainty")
        ends = [float(end) for end in headline(page, "band").split(" to ")]
        factor = 3 ** (1.95996 / 1.64485)
        assert ends == pytest.approx([math.exp(-0.1 * factor), math.exp(-0.1 / factor)], abs=0.005)
        assert chart_data(page, "data-priorities")[0]["x"] == [1]
        page.close()


def test_a_parts_list_with_one_repair_time_missing_says_why_it_is_down(visit):
    page = visit("?repair=with")
    page.get_by_role("button", name="Open file").click()
    rows = b"Item,MTBF (h),MTTR (h)\nFan,50000,1\nDisk,1e6,\n"
    file = {"name": "parts.csv", "mimeType": "text/csv", "buffer": rows}
    page.locator("input[type=file]").set_input_files(file)
    expect(page.get_by_role("dialog")).to_contain_text("parts in series")
    page.get_by_role("button", name="Open model").click()
    expect(page.locator(".st-key-design-view")).to_contain_text("in the long run: Disk.")
    assert headline(page, "availability", "detail") == "1 part never repaired"
