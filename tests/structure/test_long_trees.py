"""Long fault trees against a recursion over their events, and the race between the builders."""

import random
from dataclasses import replace

import numpy as np
import pytest

import relcore
from relcore.structure.expansion import expand
from relcore.structure.gates.apply import Effort
from relcore.structure.gates.circuit import circuit_of
from relcore.structure.gates.race import build_tree
from relcore.structure.reduction.series_parallel import Reduction
from relcore.structure.structure_function import StructureFunction, structure_of
from relcore.work import Work
from tests.support import trees
from tests.support.long_trees import by_recursion, disguised, long_tree

TIME = 1e5
KINDS = {
    "votes": {},
    "wide window": {"window": 32, "shared": 0.6},
    "3 of 5": {"vote": (3, 5), "shared": 0.8},
    "and and or": {"nesting": ("or", "and"), "shared": 0.8},
    "votes on votes": {"nesting": ("atleast",), "shared": 0.8},
    "trains": {"nesting": "trains", "shared": 0.8},
    "chain": {"nesting": "chain", "shared": 0.8},
}


def unreliability(model):
    return relcore.analyze(model, "exact", times=[TIME], mttf=False).points[0].unreliability.value


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_a_long_tree_has_a_thin_diagram_under_any_names(kind):
    tree = long_tree(1000, **KINDS[kind])
    expected = by_recursion(tree, TIME)
    for model in (tree, disguised(tree)):
        assert unreliability(model) == pytest.approx(expected, rel=1e-10, abs=0)
        assert structure_of(expand(model).graph, Work()).cut_sets.size < 100 * 1000


def test_the_recursion_agrees_with_brute_force():
    tree = long_tree(12, shared=1, vote=(2, 2))
    events = [
        replace(event, life=relcore.Fixed(unreliability=0.05 * number))
        for number, event in enumerate(tree.events, 1)
    ]
    tree = replace(tree, events=events)
    assert by_recursion(tree, 0) == pytest.approx(sum(trees.failed_states(tree).values()))


@pytest.mark.slow
def test_a_long_tree_has_its_block_diagram_importance_and_cut_sets():
    tree = long_tree(2000, shared=0.8)
    assert unreliability(tree.as_network()) == pytest.approx(by_recursion(tree, TIME), rel=1e-10)
    # So early, two cut sets hardly ever fail together, and the two measures are nearly equal.
    for part in relcore.importance(tree, 0.01).components:
        if part.criticality > 0:
            assert part.fussell_vesely == pytest.approx(part.criticality, rel=1e-6)
    singles = {cut[0] for cut in relcore.minimal_cuts(tree, limit=2000).cuts if len(cut) == 1}
    weakest = min((e for e in tree.events if e.id in singles), key=lambda event: event.life.mean)
    assert trees.occurs(tree, {weakest.id})
    assert list(relcore.likeliest_cuts(tree, time=100, count=1).cuts[0].parts) == [weakest.id]


@pytest.mark.parametrize("seed", range(4))
def test_fussell_vesely_of_a_thin_tree_agrees_with_brute_force(seed):
    rng, names = random.Random(seed), [f"e{number}" for number in range(10)]
    gates = [relcore.Gate(f"g{at}", "atleast", names[at : at + 3], min=2) for at in range(8)]
    tree = relcore.FaultTree(
        top="top",
        gates=[*gates, relcore.Gate("top", "or", [gate.id for gate in rng.sample(gates, 6)])],
        events=[relcore.Event(x, relcore.Fixed(unreliability=rng.random() / 2)) for x in names],
    )
    states = trees.failed_states(tree)
    cuts = trees.cut_sets(states)
    for part in relcore.importance(tree).components:
        own = [cut for cut in cuts if part.id in cut]
        with_cut = sum(p for state, p in states.items() if any(cut <= state for cut in own))
        assert part.fussell_vesely == pytest.approx(with_cut / sum(states.values()), rel=1e-11)


@pytest.mark.slow
def test_frontier_search_takes_over_when_applying_the_gates_runs_out_of_steps():
    rng, names = random.Random(1), [f"e{number}" for number in range(18)]
    gates = [relcore.Gate(f"g{at}", "atleast", rng.sample(names, 10), min=5) for at in range(10)]
    tree = relcore.FaultTree(
        top="T",
        gates=[*gates, relcore.Gate("T", "atleast", [gate.id for gate in gates], min=2)],
        events=[relcore.Event(name, relcore.Exponential(mean=5 * TIME)) for name in names],
    )
    expansion = expand(tree)
    built = build_tree(expansion.graph, circuit_of(expansion.graph), Effort(steps=0), Work())
    assert isinstance(built[0], Reduction)
    _, (q,) = StructureFunction(*built).probabilities(expansion.lives, np.array([TIME]), Work())
    assert q == pytest.approx(by_recursion(tree, TIME), rel=1e-10)
