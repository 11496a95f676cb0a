"""Failure modes in the page's importance, cut sets and What if."""

import math

import pytest

import relcore
from dashboard.canvas.tree_scene import tree_scene
from dashboard.charts.design.sweep import sweep_chart
from dashboard.computing.settings import Settings
from dashboard.editing.draft import drafts
from dashboard.sections import availability, importance
from dashboard.sections.section import AnalysisRequest
from dashboard.state.workspace import Workspace
from dashboard.views.design.what_if import sweeping
from dashboard.widgets import jobs
from relcore import Exponential, Mode, Node, ProofTest
from tests.matrix.visit import Visit, watching
from tests.support.mode_models import MODELS, series

RATE, MISSION = 2e-6, 87_600
VALVE = series(Node("V", modes=[Mode("DU", Exponential(RATE), test=ProofTest(8760))]))


def test_each_event_has_its_parts():
    voted = relcore.parts_of_events(MODELS["voted"])
    named = {name for cut in relcore.minimal_cuts(MODELS["voted"]).cuts for name in cut}
    assert named - voted.keys() == {"B"}
    assert set(voted.values()) == {("A",)}
    assert relcore.parts_of_events(MODELS["subsystem"])["heat (not covered)"] == ("A/P", "B/P")
    assert relcore.parts_of_events(series(Node("A", Exponential(1)))) == {}


def test_every_cut_set_of_modes_lights_the_tree_up_to_its_top():
    tree = MODELS["tree"]
    parts_of = relcore.parts_of_events(tree)
    for cut in relcore.minimal_cuts(tree).cuts:
        lit = [part for event in cut for part in parts_of[event]]
        scene = tree_scene(drafts.from_model(tree), highlight=lit)
        assert {node["id"] for node in scene["nodes"] if node.get("lit")} == {"A", "B", "top"}


def test_a_whole_part_is_a_single_point_of_failure_if_one_of_its_modes_is():
    life, repair = Exponential(1e-5), Exponential(mean=8)
    pair = {"count": 2, "needed": 1, "repair": repair}
    model = series(
        Node("independent", modes=[Mode("D", life)], **pair),
        Node("coupled", modes=[Mode("D", life, beta=0.1)], **pair),
    )
    request = AnalysisRequest(model, availability.MEASURE, math.inf, Settings(), "whole-part")
    ranking = importance.solve(request)
    assert ranking.single_points == {"coupled"}
    assert {part.id for part in ranking.result.components} == {"independent", "coupled"}


def test_a_sweep_of_pfd_is_over_the_mission_and_shows_whole_bands():
    sweep = relcore.sweep(VALVE, "coverage", [0, 1], measure="availability")
    pfd = relcore.MEASURES["availability"].figure("pfd_avg")
    chart = sweep_chart(VALVE, sweep, pfd, x="", log_x=False, is_whole=False, has_sil_bands=True)
    expected = [1 + math.expm1(-RATE * time) / (RATE * time) for time in (MISSION, 8760)]
    assert chart.data[0].y == pytest.approx(expected, rel=1e-6)
    assert chart.layout.yaxis.title.text == "PFDavg over 87,600 h"
    bands = {shape.name: (shape.y0, shape.y1) for shape in chart.layout.shapes}
    assert bands["SIL 2"] == pytest.approx((1e-3, 1e-2))
    assert bands["SIL 1"] == pytest.approx((1e-2, 1e-1))


def _at_longest_interval(state):
    state["workspace"] = Workspace(VALVE)
    state["design-measure"], state["design-tab"] = "availability", "What if"
    state["what-if-view"] = "interval"


def test_the_longest_interval_is_applied_and_undone(set_limit):
    set_limit(jobs.PATIENCE_SECONDS, 600)
    set_limit(sweeping.POINTS, 3)
    with watching() as errors:
        visit = Visit("design", _at_longest_interval)
        visit.send()
        workspace = visit.app.session_state["workspace"]

        def use(label, value=True):
            visit.send(next(c for c in visit.controls.values() if c.label == label).message(value))

        use("Target", "SIL 3: PFDavg below 0.001")
        use("Use this interval")
        # PFDavg is λT/2 within 0.1%, and a little less because the last interval is cut short.
        assert workspace.system.modes["V/DU"].test.interval == pytest.approx(2e-3 / RATE, rel=0.01)
        use("Undo")
        assert workspace.system == VALVE
    assert not errors
