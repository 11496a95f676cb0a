"""Open-PSA files, read and written."""

import math
import random

import pytest

import relcore
from tests.support import trees
from tests.support.files import read
from tests.support.open_psa import COOLING, EITHER, event, file, gate, needs_scram, numbers, scram

TIME = "<system-mission-time/>"
ALL_TYPES = ("and", "or", "atleast", "not", "xor")


def probability(model, time=0):
    return relcore.analyze(model, times=[time]).points[0].unreliability.value


def one_event(expression, *others):
    return read(file(gate("top", '<event name="A"/>'), event("A", expression), *others))


def test_nested_formulas_private_names_parameters_and_house_events():
    reading = read(COOLING)
    pump = -math.expm1(-2e-4 * 100)
    assert probability(reading.model, 100) == pytest.approx(1 - 0.99 * (1 - pump * 0.2))
    assert {"Cooling.Train.pump", "valve"} <= {each.id for each in reading.model.events}
    assert {gate.id: gate.label for gate in reading.model.gates}["top"] == "No flow"


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (f"<exponential>{numbers(1e-3)}{TIME}</exponential>", -math.expm1(-0.05)),
        (f"<exponential>{numbers(1e-3, 7)}</exponential>", -math.expm1(-0.007)),
        (f"<Weibull>{numbers(100, 2, 10)}{TIME}</Weibull>", -math.expm1(-0.16)),
        (f"<GLM>{numbers(0.1, 1e-3, 0)}{TIME}</GLM>", 1 - 0.9 * math.exp(-0.05)),
        (f"<lognormal-deviate>{numbers(0.02, 3, 0.95)}</lognormal-deviate>", 0.02),
        (
            f"<histogram>{numbers(0)}<bin>{numbers(1, 0.1)}</bin><bin>{numbers(4, 0.3)}</bin>"
            "</histogram>",
            0.25,
        ),
        (f"<ite><lt>{numbers(1, 2)}</lt>{numbers(0.1, 0.2)}</ite>", 0.1),
        (f"<beta-deviate>{numbers(1, 3)}</beta-deviate>", 0.25),
        (f"<div><sub>{numbers(1, 0.4)}</sub>{numbers(3)}</div>", 0.2),
    ],
)
def test_an_expression_gives_its_probability(expression, expected):
    reading = one_event(expression)
    assert probability(reading.model, 50) == pytest.approx(expected)
    assert ("deviate-mean" in {note.code for note in reading.notes}) == (
        "deviate" in expression or "histogram" in expression
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (f"<GLM>{numbers(0, 0.01, 0.04)}{TIME}</GLM>", 0.2 * -math.expm1(-2.5)),
        (f"<periodic-test>{numbers(0.01, 30, 15)}{TIME}</periodic-test>", -math.expm1(-0.05)),
    ],
)
def test_repair_and_tests_give_their_unavailability(expression, expected):
    found = relcore.availability(one_event(expression).model, times=[50]).points[0]
    assert found.unavailability.value == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize(("unit", "value"), [("fit", 1e5), ("years-1", 0.876), ("hours-1", 1e-4)])
def test_a_rate_is_in_the_unit_that_it_declares(unit, value):
    rate = f'<define-parameter name="l" unit="{unit}">{numbers(value)}</define-parameter>'
    reading = one_event(f'<exponential><parameter name="l"/>{TIME}</exponential>', rate)
    assert probability(reading.model, 500) == pytest.approx(-math.expm1(-0.05))
    assert ("unit-applied" in {note.code for note in reading.notes}) == (unit != "hours-1")


def test_a_formula_of_time_that_is_no_life_is_named():
    notes = one_event(f"<mul>{numbers(1e-5)}{TIME}</mul>").notes
    assert "'A'" in next(note for note in notes if note.code == "held-at-mission")


def test_a_part_that_may_start_down_and_gets_worse_is_right_at_any_time():
    model = one_event(f"<GLM>{numbers(0.1, 1e-4, 1e-4)}{TIME}</GLM>").model
    found = relcore.availability(model, times=500, first_outage=False).points[0]
    assert found.unavailability.value == pytest.approx(0.5 - 0.4 * math.exp(-0.1))


def test_a_constant_may_be_written_as_a_digit():
    tree = file(
        gate("top", '<and><event name="A"/><constant value="1"/></and>'), event("A", numbers(0.1))
    )
    assert probability(read(tree).model) == pytest.approx(0.1)


@pytest.mark.parametrize("repair", [1e-4, 0.1])
def test_a_repaired_part_that_may_start_down_is_right_at_the_mission_time_and_warns(repair):
    reading, both = one_event(f"<GLM>{numbers(0.3, 1e-5, repair)}{TIME}</GLM>"), 1e-5 + repair
    expected = 1e-5 / both + (0.3 - 1e-5 / both) * math.exp(-both * 8760)
    found = relcore.availability(reading.model, times=8760, first_outage=False).points[0]
    assert found.unavailability.value == pytest.approx(expected, rel=1e-8)
    assert "down-at-first" in {note.code for note in reading.notes}


@pytest.mark.parametrize(
    ("other", "named"),
    [
        ('<define-something name="x"/>', "define-something"),
        ('<xi:include xmlns:xi="http://www.w3.org/2001/XInclude" href="x.xml"/>', "xi:include"),
        (event("A", numbers(0.5)), "twice"),
        (gate("g", '<cardinality><event name="A"/></cardinality>'), "cardinality"),
        (gate("g", '<event name="B"/>'), "'B' is not defined"),
        (gate("g", "<not>" * 500 + '<event name="A"/>' + "</not>" * 500), "deep"),
    ],
)
def test_what_is_not_read_is_refused_by_name(other, named):
    assert named in str(one_event(numbers(0.1), other).error)


def test_entities_and_cycles_of_parameters_are_refused():
    assert read('<!DOCTYPE a [<!ENTITY e "x">]>' + COOLING).model is None
    cycle = '<define-parameter name="p"><neg><parameter name="p"/></neg></define-parameter>'
    assert "cycle" in str(one_event('<parameter name="p"/>', cycle).error)


def test_several_tops_are_asked_about_and_the_answer_works():
    both = '<and><event name="A"/><event name="B"/></and>'
    text = file(gate("any", EITHER), gate("all", both), *(event(x, numbers(0.1)) for x in "AB"))
    assert read(text).error.note.option == "top"
    assert probability(read(text, top="all").model) == pytest.approx(0.01)


@pytest.mark.parametrize("seed", range(20))
def test_a_saved_tree_opens_with_its_probability(seed):
    tree = trees.random_tree(random.Random(seed), ALL_TYPES)
    assert read(relcore.export(tree).data).model == tree
    again = read(relcore.export(tree, "open-psa").data).model
    assert probability(again) == pytest.approx(sum(trees.failed_states(tree).values()))


def test_names_that_the_format_forbids_come_back():
    links = [relcore.Link("s", "t", relcore.Fixed(0.9), id=x) for x in ("1 <pümp>.a", "1 pümp a")]
    network = relcore.Network(links=links, sources=["s"], sinks=["t"], name="A & B")
    again = read(relcore.export(network, "open-psa").data).model
    assert (again.name, [each.id for each in again.events]) == ("A & B", [k.id for k in links])


@pytest.mark.slow
@needs_scram
@pytest.mark.parametrize("seed", range(12))
def test_scram_reads_our_files_and_agrees(seed, tmp_path):
    tree = trees.random_tree(random.Random(seed), ALL_TYPES if seed % 2 else ALL_TYPES[:3])
    theirs = scram(relcore.export(tree, "open-psa").data, "--probability true", tmp_path)
    assert theirs == pytest.approx(probability(tree), rel=1e-5)


def test_a_periodic_test_as_a_number_is_that_just_before_a_test():
    model = one_event(f"<periodic-test>{numbers(0.01, 30, 15, 45)}</periodic-test>").model
    assert probability(model) == pytest.approx(-math.expm1(-0.3))


@pytest.mark.slow
@needs_scram
@pytest.mark.parametrize("repair", [0.01, 0.05])
@pytest.mark.parametrize("time", [10, 15, 40, 45, 200])
def test_a_periodic_test_with_a_repair_time_agrees_with_scram(time, repair, tmp_path):
    start = f"<periodic-test>{numbers(0.01, repair, 30, 15)}"
    text = file(gate("top", '<event name="A"/>'), event("A", f"{start}{TIME}</periodic-test>"))
    expected = scram(text.encode(), f"--probability true --mission-time {time}", tmp_path)
    found = relcore.availability(read(text).model, times=time, first_outage=False, long_run=False)
    assert found.points[0].unavailability.value == pytest.approx(expected, rel=1e-5)
    as_number = one_event(f"{start}{numbers(time)}</periodic-test>").model
    assert probability(as_number) == pytest.approx(expected, rel=1e-5)
