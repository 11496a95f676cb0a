"""The panel's fields for failure modes and for a test's coverage."""

from dataclasses import replace

from relcore import Exponential, Node, ProofTest, Spare
from tests.dashboard.test_panel import Shown
from tests.support.mode_models import DETECTED, HIDDEN, MODELS, SAFE, SENSOR, series, two_sensors


def labels(shown):
    return [widget.label for widget in (*shown.app.text_input, *shown.app.expander)]


def test_a_name_and_the_values_after_it_go_to_the_chosen_mode():
    shown = Shown(MODELS["voted"], "A")
    shown.enter({"Failure mode": "DD"})
    shown.enter({"Mode name": "leak", "Rate λ (per h)": "5 FIT", "Effect": "trip"})
    leak = replace(DETECTED, id="leak", life=Exponential(5e-9), effect="trip")
    assert shown.part("A").modes == (HIDDEN, leak, SAFE)
    shown.enter({"Mode name": "DU", "Beta factor": "2%"})
    assert "two of its failure modes are named 'DU'" in shown.problems
    assert shown.part("A").modes == (HIDDEN, replace(leak, beta=0.02), SAFE)


def test_several_parts_show_the_modes_that_they_all_have_and_join_them_in_a_cause():
    shown = Shown(
        series(Node("A", **SENSOR), Node("B", **SENSOR | {"modes": [DETECTED]})), "A", "B"
    )
    assert shown.widget("Failure mode").options == ["DD"]
    shown.enter({"Common cause of this mode": True})
    assert shown.workspace.network.common_cause[0].members == ("A/DD", "B/DD")


def test_the_panel_of_a_cause_chooses_its_mode():
    shown = Shown(two_sensors("A", "B"), "A")
    shown.enter({"Mode that it causes": "DU"})
    assert shown.workspace.network == MODELS["cause of modes"]


def test_fields_appear_as_they_come_into_use():
    shown = Shown(series(Node("A", Exponential(1), repair=Exponential(1))), "A")
    assert {"Test coverage", "Full test interval (h)", "Cost"}.isdisjoint(labels(shown))
    shown.enter({"Test interval (h)": "5"})
    shown.enter({"Test coverage": "60%"})
    shown.enter({"Full test interval (h)": "50", "Add to the part": "Cost"})
    shown.enter({"Cost": "7"})
    assert (shown.part("A").test, shown.part("A").cost) == (
        ProofTest(5, coverage=0.6, full_interval=50),
        7,
    )


def test_spares_and_modes_are_refused_together_whichever_comes_first():
    for fields, entry in [
        ({"life": Exponential(1), "spares": [Spare()]}, {"Add to the part": "Failure modes"}),
        (SENSOR | {"count": 2}, {"Spares": "1"}),
    ]:
        shown = Shown(series(Node("A", **fields)), "A")
        shown.enter(entry)
        assert shown.problems.lower().count("spares cannot be combined") == 1
        assert not shown.workspace.history.past


def test_an_alternative_of_a_part_with_modes_has_no_life_of_its_own():
    shown = Shown(series(Node("A", cost=3, **SENSOR)), "A")
    shown.enter({"Add an alternative part": True})
    shown.enter({"Its MTTR (h)": "2"})
    (alternative,) = shown.part("A").alternatives
    assert (alternative.life, alternative.repair) == (None, Exponential(mean=2))
