"""Planned downtime, running costs and the best intervals, on the pages and in the report."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import relcore
from dashboard.charts.design import intervals
from dashboard.charts.system import downtime
from dashboard.computing import availability as computing
from dashboard.computing.settings import Settings
from dashboard.report.network import network_report
from dashboard.sections import catalog
from dashboard.state import samples
from dashboard.state.kept_designs import KeptDesigns
from dashboard.state.workspace import Workspace
from dashboard.widgets import jobs
from relcore import Band, Constant, Exponential, Maintenance, Weibull
from tests.dashboard.test_panel import series
from tests.dashboard.test_report import WORK, read
from tests.matrix.visit import TIMEOUT_SECONDS, Visit, watching

SETTINGS = Settings(trials=200)
# Barlow and Proschan's age replacement, and a part that does not wear out.
WORN = {"life": Weibull(2.5, 1000), "repair": Constant(0), "failure_cost": 5}
STEADY = {"life": Exponential(1e-3), "repair": Constant(0), "failure_cost": 1}
TEXTBOOK = series(*(p | {"maintenance": Maintenance(1000, cost=1)} for p in (WORN, STEADY)))
# It practically never fails, so every figure follows from its stops of 2 h in each 1,000 h.
STOPS = Maintenance(1000, duration=2, cost=30, basis="calendar", first=500)
STOPPED = replace(
    series({"life": Exponential(1e-15), "repair": Constant(0), "maintenance": STOPS}),
    mission_time=3000,
    downtime_cost=10,
)


@pytest.fixture
def visit(set_limit):
    set_limit(jobs.PATIENCE_SECONDS, TIMEOUT_SECONDS)

    def prepare(model, chosen, state):
        state["workspace"], state["designs"] = Workspace(), KeptDesigns()
        state["workspace"].load(model)
        state["designs"].add({"this": model, "dearer": replace(model, downtime_cost=25)})
        for key, value in ({"design-measure": "availability"} | chosen).items():
            state[key] = value

    def open_page(page, model, chosen):
        opened = Visit(page, partial(prepare, model, chosen))
        opened.send()
        assert not opened.app.exception
        return opened

    with watching() as errors:
        yield open_page
    assert not errors


def text_of(opened):
    return read("<body>" + " ".join(opened.texts()))


def test_the_tabs_appear_only_for_a_model_that_uses_them():
    def tabs(model):
        offered = catalog.tabs(model, catalog.chosen_measure(SETTINGS, model))
        return {section.tab for section in offered} & {"Planned downtime", "Cost"}

    plain = samples.load(samples.FIRST)
    assert (tabs(plain), tabs(replace(plain, downtime_cost=5))) == (set(), {"Cost"})
    assert tabs(series({"life": Weibull(2, 9), "maintenance": Maintenance(5)})) == {
        "Planned downtime"
    }


@pytest.mark.parametrize(
    ("plan", "stops"),
    [(STOPS, 3), (replace(STOPS, stagger=True), 5), (Maintenance(900, duration=2), 3)],
)
def test_the_curve_encloses_the_area_of_short_stops(plan, stops):
    part = {"life": Exponential(1e-15), "repair": Constant(0), "count": 2, "maintenance": plan}
    model = replace(series(part), mission_time=2900)
    points = computing.solve(model, SETTINGS).curve.points
    area = np.trapezoid([p.unavailability.value for p in points], [p.time for p in points])
    assert area == pytest.approx(2 * stops, rel=1e-3)


def test_the_cost_of_a_mission_is_given_although_the_chart_ends_before_it(visit):
    model = replace(STOPPED, mission_time=200_000)
    assert computing.curve_times(model)[-1] < 200_000
    text = text_of(visit("design", model, {"design-tab": "Cost"}))
    assert "Running cost 0.05 per h 438 a year" in text
    assert "Expected cost over 200,000 h 10,000" in text


def test_one_click_applies_the_best_intervals_and_one_undo_takes_them_back(visit):
    opened = visit("design", TEXTBOOK, {"design-tab": "What if", "what-if-view": "maintain"})
    assert "A|1,000 h|493 h|B|1,000 h|run to failure|" in text_of(opened)
    button = next(c for c in opened.controls.values() if c.label == "Use these intervals")
    opened.send(button.message(True))
    workspace = opened.app.session_state["workspace"]
    assert workspace.network.part("A").maintenance.interval == pytest.approx(493.05, abs=0.01)
    assert workspace.network.part("B").maintenance is None
    assert "The model has these intervals" in text_of(opened)
    workspace.undo()
    assert workspace.network.part("B") == TEXTBOOK.part("B")
    assert workspace.network.part("A") == TEXTBOOK.part("A")


def test_the_chart_marks_the_minimum_and_a_band_that_has_no_end():
    curve = relcore.interval_curve(WORN["life"], failure_cost=5, maintenance_cost=1)
    band, cost = Band(400, math.inf), relcore.MEASURES["cost"].loss
    chart = intervals.interval_chart(curve, cost, "h", x="Age", caption="", band=band)
    _, limit, best, shaded = chart.data
    assert limit.y[0] == pytest.approx(5 / (1000 * math.gamma(1.4)))
    assert best.x[0] == pytest.approx(493.05, abs=0.01)
    assert chart.layout.yaxis.range[0] < best.y[0] < limit.y[0] < chart.layout.yaxis.range[1]
    assert (min(shaded.x), max(shaded.x)) == (400, curve.points[-1].interval)
    assert "over 400 h. It may be best to run to failure" in intervals.band_text(band, "h", 0.95)


def test_designs_are_compared_by_cost(visit):
    # A stop costs 30, and 2 h at 10 or at 25.
    assert "baseline|0.05|150|0.002|1|dearer|0.08" in text_of(visit("compare", STOPPED, {}))


@pytest.mark.slow
def test_the_report_has_the_plan_the_costs_and_true_assumptions():
    report = read(network_report(STOPPED, SETTINGS, **WORK))
    assert "A|calendar|1,000|2|30|500|" in report
    assert "Planned downtime a year 17.5 h" in report
    assert "Whole system|0.03|0.02|0.05|" in report
    assert "Whole system|90|60|150|" in report
    assert "On a calendar, a unit is stopped" in report
    assert "Downtime costs 10 per h." in report
    assert "By age" not in report
    without = read(network_report(STOPPED, replace(SETTINGS, measure="reliability"), **WORK))
    assert "planned maintenance and proof tests are not used" in without
    assert "maintenance plan" not in without
    site = read(network_report(samples.load("standby-generator"), SETTINGS, **WORK))
    assert "In 'Mains', a repaired unit takes over again" in site
    assert "does not take over again" not in site


@pytest.mark.slow
def test_the_timeline_has_the_stops_and_the_delays():
    part = {"life": Constant(100), "delay": Constant(30), "repair": Constant(5)}
    model = series(part | {"maintenance": replace(STOPS, first=200)})
    chart = downtime.timeline_chart(model, relcore.repair_history(model, 250, seed=1))
    assert {bars.name: (bars.base[0], bars.x[0]) for bars in chart.data} == {
        "System down": (100, 35),
        "System stopped as planned": (200, 2),
        "Delay before repair": (100, 30),
        "Under repair": (130, 5),
        "Planned stop": (200, 2),
    }
