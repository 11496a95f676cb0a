"""Subsystems and common causes as the user states, edits and saves them."""

import math
from dataclasses import replace

import pytest

import relcore
from relcore import CommonCause, Exponential, Fixed, Link, ModelError, Network, Node, Subsystem

PUMP = Exponential(mean=1000)
TRAIN = Subsystem(links=[Link("in", "out", PUMP, id="pump")], sources=["in"], sinks=["out"])


def side_by_side(kind, subsystem, names="AB", **more):
    nodes = [Node(name, subsystem=subsystem) for name in names]
    return kind(nodes=nodes, links=[], sources=list(names), sinks=list(names), **more)


def trains(**more):
    return side_by_side(Network, "train", subsystems={"train": TRAIN}, time_unit="h", **more)


def mttf(model):
    return relcore.analyze(model, times=[]).mttf.value


def test_a_change_to_every_copy_keeps_one_subsystem_and_to_one_copy_makes_another():
    better = Exponential(mean=2000)
    both = trains().with_lives({"A/pump": better, "B/pump": better})
    assert (list(both.subsystems), mttf(both)) == (["train"], pytest.approx(3000))
    one = trains().with_lives({"B/pump": better})
    assert dict(one.parts) == {"A/pump": PUMP, "B/pump": better}
    assert [node.subsystem for node in one.nodes] == ["train", "train 2"]


def test_a_subsystem_as_a_network_and_back():
    model = trains()
    assert model.with_subsystem("train", model.subsystem("train")) == model
    doubled = model.with_subsystem("train", relcore.duplicate(model.subsystem("train"), "pump"))
    assert mttf(doubled) == pytest.approx(1000 * (1 + 1 / 2 + 1 / 3 + 1 / 4))


def test_the_properties_of_a_network_include_its_subsystems():
    model = trains()
    assert (model.is_timed, model.is_repairable) == (True, False)
    tested = model.with_fields({"A/pump": {"test": relcore.ProofTest(100)}})
    assert tested.is_repairable
    assert tested.has_proof_tests
    assert tested.part("A/pump").test.interval == 100
    assert not model.with_lives(dict.fromkeys(model.parts, Fixed(0.9))).is_timed


@pytest.mark.parametrize("format", ["json", "graphml"])
def test_subsystems_convert_with_the_time_unit(format):
    data = relcore.export(trains(), format).data
    assert mttf(relcore.load(data, time_unit="day")) == pytest.approx(1500 / 24)


def test_a_cycle_of_subsystems_is_named():
    ring = {name: side_by_side(Subsystem, inner) for name, inner in ("ab", "bc", "cb")}
    with pytest.raises(ModelError, match="'b' → 'c' → 'b'"):
        side_by_side(Network, "a", subsystems=ring)


def test_too_many_copies_are_refused_without_writing_them_out():
    levels = {f"L{n}": side_by_side(Subsystem, f"L{n + 1}") for n in range(200)} | {"L200": TRAIN}
    with pytest.raises(relcore.LimitError, match="With every copy written out"):
        side_by_side(Network, "L0", subsystems=levels)


def test_deep_nesting_does_not_overflow_the_stack():
    levels = {f"L{n}": side_by_side(Subsystem, f"L{n + 1}", "A") for n in range(1100)}
    model = side_by_side(Network, "L0", "A", subsystems=levels | {"L1100": TRAIN})
    assert relcore.minimal_cuts(relcore.from_dict(relcore.to_dict(model))).cuts == (
        ("A/" * 1101 + "pump",),
    )


@pytest.mark.parametrize(
    ("causes", "message"),
    [
        ([("c", ["A/pmp"], 0.1)], "'A/pmp' is not a part. Did you mean 'pump'"),
        ([("c", ["A", "B"], 0.1)], "'A' is a subsystem"),
        ([("c", ["A/in"], 0.1)], "'A/in' has no life"),
        ([("A", ["A/pump"], 0.1)], "has the same id"),
        ([("A/c", ["A/pump"], 0.1)], "would name a part inside"),
        ([("c", ["A/pump"], 0.6), ("d", ["A/pump"], 0.6)], "add up to over 1"),
        ([("c", ["A/pump"], 0.1), ("d", ["A/pump"], 0.1, "probability")], "same split"),
        ([("c", ["A/pump"], 1.5)], "between 0 and 1"),
        ([("c", ["A/pump"])], "give a 'beta'"),
    ],
)
def test_a_bad_common_cause(causes, message):
    with pytest.raises(ModelError, match=message):
        trains(common_cause=[CommonCause(*cause) for cause in causes])


def test_members_may_state_the_same_life_in_different_forms():
    model = trains(common_cause=[CommonCause("flood", ["A/pump", "B/pump"], 0.1)])
    assert mttf(model.with_lives({"A/pump": Exponential(0.001)})) == pytest.approx(
        2000 - 1000 / 1.9
    )
    with pytest.raises(ModelError) as refusal:
        model.with_lives({"A/pump": Exponential(0.002)})
    assert refusal.value.code == "unlike-members"


@pytest.mark.parametrize(
    ("factors", "shares"),
    [
        ({"mgl": [0.1, 0.3]}, (0.9, 0.1 * 0.7 / 2, 0.03)),
        ({"alpha": [0.9, 0.06, 0.04]}, (0.9 / 1.14, 0.06 / 1.14, 0.12 / 1.14)),
    ],
)
def test_each_set_of_members_has_a_cause(factors, shares):
    links = [Link("s", "t", Fixed(unreliability=0.01), id=name) for name in "ABC"]
    group = CommonCause("pumps", ["A", "B", "C"], **factors)
    model = Network(links=links, sources=["s"], sinks=["t"], common_cause=[group])
    one, two, three = (0.01 * share for share in shares)
    by_pairs = (1 - two) ** 3 * one**3 + 3 * two * (1 - two) ** 2 * one + two**2 * (3 - 2 * two)
    found = relcore.analyze(model).points[0].unreliability.value
    assert math.isclose(found, three + (1 - three) * by_pairs, rel_tol=1e-12)
    assert {"A", "pumps[B, C]"} in map(set, relcore.minimal_cuts(model).cuts)
    assert relcore.from_dict(relcore.to_dict(model)) == model


def test_a_copy_of_a_block_joins_its_common_cause():
    model = trains(common_cause=[CommonCause("flood", ["A/pump", "B/pump"], 0.1)])
    three = relcore.duplicate(model, "B")
    assert relcore.minimal_cuts(three, by="subsystem").cuts == (("flood",), ("A", "B", "B copy"))
    assert replace(three, common_cause=[]).parts.keys() == {"A/pump", "B/pump", "B copy/pump"}
