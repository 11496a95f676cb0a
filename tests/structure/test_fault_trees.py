"""Fault trees against brute force and closed forms."""

import math
import random
from collections import Counter
from dataclasses import replace
from itertools import combinations
from threading import Event as Flag

import pytest

import relcore
from relcore import Event, Exponential, FaultTree, Fixed, Gate, Link, Network
from tests.support import trees

Q = Fixed(unreliability=0.1)
ALL_TYPES = ("and", "or", "atleast", "not", "xor")


def top_probability(model, engine="auto", **options):
    return relcore.analyze(model, engine, times=[0], **options).points[0].unreliability


def valve_and_pumps(valve=Q, pump=Q, **fields):
    return FaultTree(
        top="top",
        gates=[Gate("top", "or", ["C", "both"]), Gate("both", "and", ["A", "B"])],
        events=[Event("A", pump, **fields), Event("B", pump, **fields), Event("C", valve)],
    )


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(60))
def test_a_coherent_tree_agrees_with_brute_force(seed):
    tree = trees.random_tree(random.Random(seed))
    states, q = trees.failed_states(tree), trees.probabilities(tree)
    total, cuts = sum(states.values()), trees.cut_sets(states)
    assert top_probability(tree).value == pytest.approx(total, rel=1e-12)
    listed = relcore.minimal_cuts(tree)
    assert set(map(frozenset, listed.cuts)) == cuts
    assert (listed.count, listed.count_by_order) == (len(cuts), Counter(map(len, cuts)))
    if not 0 < total < 1 - 1e-9:
        return
    likeliest = sorted((math.prod(q[name] for name in cut) for cut in cuts), reverse=True)[:4]
    ranked = relcore.likeliest_cuts(tree, count=4).cuts
    assert [cut.probability for cut in ranked] == pytest.approx(likeliest, rel=1e-12)
    for part in relcore.importance(tree).components:
        own = [cut for cut in cuts if part.id in cut]
        with_cut = sum(p for state, p in states.items() if any(cut <= state for cut in own))
        critical = sum(p for s, p in states.items() if part.id in s and s - {part.id} not in states)
        assert part.fussell_vesely == pytest.approx(with_cut / total, rel=1e-11)
        assert part.criticality == pytest.approx(critical / total, rel=1e-9, abs=1e-14)


@pytest.mark.parametrize("seed", range(60))
def test_a_tree_with_negations_agrees_with_brute_force(seed):
    tree = trees.random_tree(random.Random(seed), ALL_TYPES)
    total = sum(trees.failed_states(tree).values())
    assert top_probability(tree).value == pytest.approx(total, rel=1e-12)
    if seed < 10:
        found = top_probability(tree, "monte-carlo", trials=20_000, seed=1, confidence=0.9999)
        assert found.low - 1e-12 <= total <= found.high + 1e-12


@pytest.mark.parametrize("engine", ["paths", "states", "bounds", "monte-carlo", "rare-event"])
def test_every_engine_takes_a_coherent_tree(engine):
    found = top_probability(valve_and_pumps(), engine, seed=1, confidence=0.9999)
    assert found.low - 1e-12 <= 0.109 <= found.high + 1e-12


def test_what_has_no_meaning_with_negation_is_refused_and_says_why():
    tree = FaultTree(
        top="one",
        gates=[Gate("one", "xor", ["A", "B"])],
        events=[Event(name, Exponential(rate=1)) for name in "AB"],
    )
    result = relcore.analyze(tree, times=[1])
    assert result.points[0].unreliability.value == pytest.approx(2 * (1 / math.e - math.e**-2))
    assert result.mttf is None
    for analysis in (relcore.minimal_cuts, relcore.likeliest_cuts, relcore.repair_history):
        with pytest.raises(relcore.RelcoreError, match="'not' or 'xor'"):
            analysis(tree)


@pytest.mark.parametrize("seed", range(12))
def test_importance_with_negations_agrees_with_brute_force(seed):
    tree = trees.random_tree(random.Random(seed), ALL_TYPES, events=5)
    states, q = trees.failed_states(tree), trees.probabilities(tree)
    total = sum(states.values())
    for part in relcore.importance(tree).components if total else ():
        failed = sum(p for state, p in states.items() if part.id in state) / q[part.id]
        perfect = sum(p for state, p in states.items() if part.id not in state) / (1 - q[part.id])
        expected = (failed - perfect, (failed - perfect) * q[part.id] / total, failed / total)
        assert (part.birnbaum, part.criticality, part.raw) == pytest.approx(expected, abs=1e-12)


def a_and_not_b(**fields):
    return FaultTree(
        top="top",
        gates=[Gate("top", "and", ["A", "not B"]), Gate("not B", "not", ["B"])],
        events=[Event(name, Exponential(rate=1), **fields) for name in "AB"],
    )


def test_a_tree_with_negation_has_an_unavailability_and_takes_changes():
    tree = a_and_not_b(repair=Exponential(rate=3))
    result, q = relcore.availability(tree, times=[0.5]), -math.expm1(-2) / 4
    assert result.steady.unavailability.value == pytest.approx(3 / 16)
    assert result.points[0].unavailability.value == pytest.approx(q * (1 - q))
    assert result.steady.failure_frequency is result.points[0].expected_failures is None
    designs = {"one": tree, "two": relcore.duplicate(tree, "B")}
    changed = relcore.compare(designs, measure="availability").designs[1]
    assert changed.unavailability_difference.value == pytest.approx(15 / 64 - 3 / 16)
    for engine in ("exact", "monte-carlo"):
        found = relcore.compare(designs, math.log(2), engine=engine, seed=1).designs[1]
        assert found.reliability_difference.value == pytest.approx(-1 / 8, rel=0.1)
    with pytest.raises(relcore.LimitError, match="crew"):
        relcore.availability(replace(tree, crews=1))


def test_importance_is_averaged_over_the_sawtooth_of_proof_tests():
    # These are the means over a test interval of the first three powers of p = exp(-t).
    p1, p2, p3 = (-math.expm1(-k) / k for k in (1, 2, 3))
    life, test = Exponential(rate=1), relcore.ProofTest(1)
    signed = relcore.importance(a_and_not_b(test=test), measure="availability")
    assert signed.unavailability.value == pytest.approx(p1 - p2)
    assert [part.birnbaum for part in signed.components] == pytest.approx([p1, p1 - 1])
    tree = valve_and_pumps(life, life, test=test).with_fields({"C": {"test": test}})
    first = relcore.importance(tree, measure="availability").components[0]
    assert first.fussell_vesely == pytest.approx((1 - 2 * p1 + p2) / (1 - 2 * p2 + p3))


def test_a_missing_fussell_vesely_has_a_note():
    tree = valve_and_pumps(Fixed(1), Exponential(rate=1), repair=Exponential(rate=5))
    found = relcore.importance(replace(tree, crews=1), measure="availability")
    assert found.components[0].fussell_vesely is None
    assert "figure-not-given" in [note.code for note in found.notes]


def test_fussell_vesely_differs_from_criticality_in_a_network_too():
    links = [Link("s", "m", Q, id="A"), Link("s", "m", Q, id="B"), Link("m", "t", Q, id="C")]
    for model in (Network(links=links, sources=["s"], sinks=["t"]), valve_and_pumps()):
        first = relcore.importance(model).components[0]
        assert (first.fussell_vesely, first.criticality) == pytest.approx((1 / 10.9, 0.9 / 10.9))


def test_cut_sets_are_counted_without_being_listed():
    groups = {f"g{n}": [f"e{n}-{k}" for k in range(10)] for n in range(25)}
    tree = FaultTree(
        top="top",
        gates=[Gate("top", "and", [*groups]), *(Gate(g, "or", e) for g, e in groups.items())],
        events=[Event(name, Q) for names in groups.values() for name in names],
    )
    found = relcore.minimal_cuts(tree, limit=5)
    assert (found.count, found.count_by_order, len(found.cuts)) == (10**25, {25: 10**25}, 5)
    assert not found.complete


def test_a_networks_cut_sets_are_counted_past_the_list():
    # A minimal cut of a complete graph is a split of the nodes between the terminals.
    links = [Link(a, b, Q) for a, b in combinations("sabcdeft", 2)]
    found = relcore.minimal_cuts(Network(links=links, sources=["s"], sinks=["t"]), limit=3)
    sizes = Counter((k + 1) * (7 - k) for k in range(7) for _ in range(math.comb(6, k)))
    assert (found.count, found.count_by_order) == (2**6, sizes)


@pytest.mark.slow
def test_a_deep_tree_needs_no_recursion():
    depth, q = 3000, 1e-6
    gates = [Gate(f"g{n}", "or", [f"e{n}", f"g{n + 1}"]) for n in range(depth)]
    events = [Event(f"e{n}", Fixed(unreliability=q)) for n in range(depth)]
    tree = FaultTree(top="g0", gates=gates, events=[*events, Event(f"g{depth}", state=False)])
    again = relcore.read(relcore.export(tree, "open-psa").data, name="deep.xml").model
    assert top_probability(again).value == pytest.approx(-math.expm1(depth * math.log1p(-q)))


def test_repair_and_design_changes_take_a_tree():
    tree = valve_and_pumps(Fixed(1), Exponential(rate=0.01), repair=Exponential(rate=0.5))
    steady = relcore.availability(tree).steady.unavailability.value
    assert steady == pytest.approx((0.01 / 0.51) ** 2, rel=1e-9)
    assert relcore.importance(tree, measure="availability").components[
        0
    ].fussell_vesely == pytest.approx(1)
    ranked = relcore.likeliest_cuts(tree, measure="availability").cuts[0]
    assert (ranked.parts, ranked.probability) == (("A", "B"), pytest.approx(steady))
    assert relcore.analyze(tree, times=[1]).mttf.value == pytest.approx(150)
    doubled = relcore.duplicate(valve_and_pumps(), "C")
    assert isinstance(doubled, FaultTree)
    assert top_probability(doubled).value == pytest.approx(1 - 0.99**2)


def test_building_can_be_cancelled():
    tree = trees.random_tree(random.Random(1), events=400, gates=900)
    cancel = Flag()
    cancel.set()
    with pytest.raises(relcore.Cancelled):
        relcore.analyze(tree, "exact", times=[0], cancel=cancel)


@pytest.mark.parametrize(
    ("gates", "named"),
    [
        ([Gate("top", "or", ["A", "g"]), Gate("g", "and", ["B", "top"])], "cycle"),
        ([Gate("top", "or", ["A", "Z"])], "'top'.*'Z'"),
        ([Gate("top", "or", ["A"]), Gate("A", "or", ["B"])], "id 'A'"),
        ([Gate("other", "or", ["A"])], "top 'top'"),
    ],
)
def test_a_bad_tree_is_refused_by_name(gates, named):
    with pytest.raises(relcore.ModelError, match=named):
        replace(valve_and_pumps(), gates=gates)


@pytest.mark.parametrize("seed", range(15))
def test_a_network_with_loops_converts_to_a_tree_with_its_cut_sets(seed):
    rng = random.Random(seed)
    links = [
        Link(a, b, Fixed(rng.uniform(0.5, 0.99)), directed=rng.random() < 0.3)
        for a, b in combinations("sabct", 2)
        if rng.random() < 0.8 or (a, b) in (("s", "a"), ("a", "t"))
    ]
    network = Network(links=links, sources=["s"], sinks=["t"])
    tree = relcore.to_fault_tree(network)
    assert top_probability(tree).value == pytest.approx(top_probability(network, "states").value)
    assert {*map(frozenset, relcore.minimal_cuts(tree).cuts)} == {
        *map(frozenset, relcore.minimal_cuts(network).cuts)
    }


@pytest.mark.parametrize("seed", range(20))
def test_every_gate_has_its_own_probability(seed):
    tree = trees.random_tree(random.Random(seed), ALL_TYPES, events=5)
    expected = {x: sum(trees.failed_states(replace(tree, top=x)).values()) for x in tree.ids}
    assert relcore.gate_probabilities(tree) == pytest.approx(expected, rel=1e-12)
