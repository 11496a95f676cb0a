"""Assumptions that change an answer: times on a test, fixed parts, spares and copies."""

import math

import pytest
from click.testing import CliRunner

import relcore
from relcore import CommonCause, Exponential, Fixed, Link, Network, ProofTest, Spare, Weibull
from relcore.cli import main

RATE, REPAIR = 7, Exponential(mean=0.01)
BEFORE = -math.expm1(-RATE * 0.1)


def system(*links, **more):
    return Network(links=links, sources=["s"], sinks=["t"], **more)


def channel(test=None, start="s", end="t", **more):
    return Link(start, end, Exponential(rate=RATE), test=test or ProofTest(0.1), **more)


def notes(result, code):
    return [note for note in result.notes if note.code == code]


@pytest.mark.parametrize("engine", ["exact", "bounds", "monte-carlo"])
def test_every_method_gives_both_sides_of_a_test(engine):
    times = [0.3, 0.25, 0.1 * 3, 0.7, 0.6 - 1e-13, 0.6 + 1e-13, 0.3 - 1e-9, 0]
    result = relcore.availability(
        system(channel()), engine, times=times, long_run=False, trials=2000, seed=1
    )
    close = {"abs": 0.04} if engine == "monte-carlo" else {"rel": 1e-6}
    assert [point.time for point in result.points] == times
    for point in (result.points[at] for at in (0, 2, 3, 4, 5)):
        assert point.unavailability.value == 0
        assert point.unavailability_before_test.value == pytest.approx(BEFORE, **close)
        assert point.availability_before_test.value == pytest.approx(1 - BEFORE, **close)
    assert result.points[6].unavailability.value == pytest.approx(BEFORE, **close)
    assert not any(result.points[at].unavailability_before_test for at in (1, 6, 7))
    assert len(notes(result, "time-on-test")) == 1


def test_a_life_that_ages_and_schedules_that_meet():
    worn = Link("s", "t", Weibull(2, 1), test=ProofTest(0.3))
    model = system(worn, channel(ProofTest(0.1, first=0)))
    (point,) = relcore.availability(model, "exact", times=0.3, long_run=False).points
    assert point.unavailability.value == 0
    assert point.unavailability_before_test.value == pytest.approx(BEFORE * -math.expm1(-0.09))


@pytest.mark.parametrize("time", [0.08333333, 1 / 12, 0.16666666, 0.25])
def test_a_rounded_interval_is_on_its_tests_however_they_are_counted(time):
    model = system(channel(ProofTest(0.08333333)), channel(ProofTest(0.25)))
    (point,) = relcore.availability(model, "exact", times=time, long_run=False).points
    assert point.unavailability.value == 0
    both = math.expm1(-RATE / 12) * math.expm1(-RATE * time)
    assert point.unavailability_before_test.value == pytest.approx(both)


def test_the_cause_of_tested_members_and_parts_in_subsystems():
    cause = CommonCause("cause", ["A", "B"], beta=1)
    inner = system(channel(id="A"), channel(id="B"), common_cause=[cause])
    nodes = [relcore.Node("s"), relcore.Node("t", subsystem="pair")]
    pair = relcore.Subsystem(**inner._fields())
    model = system(Link("s", "t"), nodes=nodes, subsystems={"pair": pair})
    (point,) = relcore.availability(model, "exact", times=0.3, long_run=False).points
    assert point.unavailability_before_test.value == pytest.approx(BEFORE)


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["exact", "monte-carlo"])
@pytest.mark.parametrize("time", [0.3, 0.3 - 1e-13])
def test_importance_on_a_test_is_that_just_after_it(engine, time):
    model = system(channel(id="A"), Link("s", "t", Fixed(0.5), id="B"))
    found = relcore.importance(model, time, measure="availability", engine=engine, trials=200)
    assert (found.time, found.unavailability.value) == (time, 0)
    assert notes(found, "time-on-test")


def test_a_tree_with_a_negation_on_a_test():
    event = relcore.Event("A", Exponential(rate=RATE), test=ProofTest(0.1))
    tree = relcore.FaultTree(top="top", gates=[relcore.Gate("top", "not", ["A"])], events=[event])
    (point,) = relcore.availability(tree, times=(time := 0.3 - 1e-13)).points
    assert point.unavailability.value == 1
    assert point.unavailability_before_test.value == pytest.approx(1 - BEFORE)
    assert relcore.importance(tree, time, measure="availability").unavailability.value == 1
    assert relcore.gate_probabilities(tree, time, measure="availability")["A"] == 0


def test_the_json_the_frame_and_the_command_have_the_figure_only_on_a_test(tmp_path):
    model, key = system(channel()), "unavailability_before_test"
    result = relcore.availability(model, "exact", times=[0.3, 0.35])
    assert [key in point for point in result.to_dict()["points"]] == [True, False]
    assert result.to_frame()[key].tolist() == pytest.approx([BEFORE, math.nan], nan_ok=True)
    assert key not in relcore.availability(model, "exact", times=0.35).to_frame()
    relcore.save(model, path := tmp_path / "model.json")
    text = CliRunner().invoke(main, ["availability", str(path), "--time", "0.3"]).stdout
    assert "before the test" in text
    assert f"{BEFORE:.7f}" in text


@pytest.mark.parametrize("analysis", [relcore.analyze, relcore.availability])
def test_one_note_says_that_a_fixed_part_is_drawn_once(analysis):
    pump = Link("s", "t", Exponential(rate=RATE), repair=REPAIR)
    result = analysis(system(pump, Link("s", "t", Fixed(0.98), id="diesel")), times=[1])
    (note,) = (note for note in result.notes if "diesel" in note.parts)
    assert "drawn once" in note
    assert "switching probability" in note


@pytest.mark.parametrize(
    ("life", "repair", "spares", "matters"),
    [
        (Exponential(mean=1), REPAIR, [Spare(Exponential(mean=0.1))], True),
        (Exponential(mean=1), REPAIR, [Spare(repair=Exponential(mean=1))], True),
        (Exponential(mean=1), REPAIR, [Spare(), Spare(dormancy=0.5)], True),
        (Weibull(2, 1), REPAIR, [Spare()], True),
        (Exponential(mean=1), REPAIR, [Spare(switch=0.9)] * 2, False),
        (Weibull(2, 1), REPAIR, [Spare(dormancy=1)], False),
        (Weibull(2, 1), None, [Spare(repair=REPAIR)], False),
        (Weibull(2, 1), REPAIR, None, False),
    ],
)
def test_a_note_says_that_a_repaired_unit_waits_where_that_matters(life, repair, spares, matters):
    model = system(Link("s", "t", life, id="supply", repair=repair, spares=spares))
    found = notes(relcore.availability(model, "exact", long_run=False), "no-hand-back")
    assert [note.parts for note in found] == [("supply",)] * matters


PUMPS = system(
    *(Link("s", "m", Exponential(mean=1), id=name, repair=REPAIR, cost=1) for name in "AB"),
    Link("m", "t", Exponential(mean=9), id="pipe", repair=REPAIR, cost=1),
    common_cause=[CommonCause("flood", ["A", "B"], beta=0.1)],
)


@pytest.mark.parametrize(
    "analysis",
    [
        lambda: relcore.duplication_gains(PUMPS, 1),
        lambda: relcore.duplication_gains(PUMPS, 1, adding="spare"),
        lambda: relcore.duplication_gains(PUMPS, measure="availability"),
        lambda: relcore.allocate(PUMPS, time=1, budget=5),
    ],
)
def test_a_note_names_the_parts_whose_copies_join_a_common_cause(analysis):
    groups = {part: relcore.duplicate(PUMPS, part).common_cause[0] for part in PUMPS.parts}
    joining = tuple(part for part, group in groups.items() if f"{part} copy" in group.members)
    (note,) = notes(analysis(), "joins-common-cause")
    assert note.parts == joining == ("A", "B")
