"""`allocate` against every design, each solved on its own."""

import json
import math
import random
import threading
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise, product

import numpy as np
import pytest
from click.testing import CliRunner

import relcore
from benchmarks import allocation as benchmark
from relcore import Alternative, CommonCause, Exponential, Fixed, Link, Network, Node, Spare
from relcore.cli import main
from tests.support import brute_force, networks

LIFE, REPAIR = Exponential(mean=1000), Exponential(mean=50)


def priced(network, seed, *, makes=True):
    rng, changes = random.Random(seed), {}
    for name in network.parts:
        if rng.random() < 0.85 or not changes:
            changes[name] = {"cost": rng.choice([0, 1, 2, 0.1, 0.2, round(rng.uniform(1, 5), 2)])}
            if makes and rng.random() < 0.2:
                other = Alternative("other", networks.any_fixed_life(rng), cost=rng.randint(0, 4))
                changes[name]["alternatives"] = [other]
    return network.with_fields(changes)


def every_design(network, max_copies):
    """Costs in cents and unreliabilities, from the table of all the system's states."""
    names, cost = list(network.parts), np.zeros(())
    states = product((False, True), repeat=len(names))
    failed = ({n for n, down in zip(names, state, strict=True) if down} for state in states)
    table = np.array([not brute_force.works(network, each) for each in failed], dtype=float)
    table = table.reshape((2,) * len(names))
    for part in map(network.part, names):
        counts = range(1, max_copies + 1) if part.cost is not None else [1]
        options = [
            (round(100 * (make.cost or 0)) * n, make.life.probabilities(0)[1] ** n)
            for make in (part, *(part.alternatives or ()))
            for n in counts
        ]
        prices, q = np.array(options).T
        table = np.tensordot(table, np.array([1 - q, q]), axes=(0, 0))
        cost = np.add.outer(cost, prices)
    return cost.ravel() / 100, table.ravel()


def check_front(result, cost, q):
    """No design beats the front, and each of the front's designs is one."""
    costs = np.array([design.cost for design in result.front])
    least = np.array([design.unreliability.value for design in result.front])
    assert (np.diff(costs) > 0).all()
    assert (np.diff(least) <= 0).all()
    assert costs[0] == cost.min()
    assert (least[np.searchsorted(costs, cost, side="right") - 1] <= q * (1 + 1e-9)).all()
    assert least == pytest.approx([q[cost <= most].min() for most in costs], rel=1e-9, abs=0)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(48))
def test_the_front_of_a_mixed_network(seed):
    life = networks.moderate_fixed_life if seed % 3 else networks.any_fixed_life
    network = networks.random_mixed_network(seed, life=life, most_parts=8)
    network = priced(network if network.parts else networks.bridge(), seed)
    cost, q = every_design(network, 3)
    budget = float(np.quantile(cost, 0.3, method="lower"))
    result = relcore.allocate(network, budget=budget, max_copies=3)
    assert (result.optimal, result.gap, result.whole_front) == (True, 0, True)
    check_front(result, cost, q)
    best = pytest.approx(q[cost <= budget].min(), rel=1e-9, abs=0)
    assert result.cost <= budget
    assert result.unreliability.value == best
    assert relcore.analyze(result.model()).points[0].unreliability.value == best


def series(count, seed=0):
    return priced(
        networks.from_pairs(pairwise(range(count + 1)), Fixed(0.7), source=0, sink=count),
        seed,
        makes=False,
    )


HARD = {
    "grid": lambda: networks.grid(3, Fixed(0.7)),
    "series": lambda: series(11),
    "parallel chains": lambda: networks.from_pairs(
        pair for chain in ("sabct", "sdeft", "sght") for pair in pairwise(chain)
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("shape", HARD)
def test_too_little_effort_gives_a_gap_that_holds(shape):
    network = priced(HARD[shape](), 5, makes=False)
    cost, q = every_design(network, 3)
    check_front(relcore.allocate(network, budget=math.inf, max_copies=3), cost, q)
    unproved = 0
    for effort, share in product((1e-7, 2e-5, 1e-3), (0.001, 0.2, 0.7)):
        budget = float(np.quantile(cost, share, method="lower"))
        least = q[cost <= budget].min()
        found = relcore.allocate(network, budget=budget, max_copies=3, effort=effort)
        assert found.cost <= budget
        assert found.unreliability.value * (1 - found.gap) <= least * (1 + 1e-9)
        assert found.unreliability.value >= least * (1 - 1e-9)
        assert found.optimal != ("not-proved" in {note.code for note in found.notes})
        target = 1 - least * 1.001
        cheap = relcore.allocate(network, target=target, max_copies=3, effort=effort)
        assert cheap.reliability.value >= target
        assert cheap.cost * (1 - cheap.gap) <= cost[q <= 1 - target].min() + 1e-9
        unproved += (not found.optimal) + (not cheap.optimal)
    assert unproved


@pytest.mark.parametrize("name", benchmark.DIAGRAMS)
def test_the_benchmarks_are_proved(name):
    result = relcore.allocate(benchmark.network(name, 0), budget=benchmark.budget(name, 0))
    assert result.optimal
    assert result.whole_front
    again = relcore.analyze(result.model()).points[0].unreliability.value
    assert result.unreliability.value == pytest.approx(again, rel=1e-9)


def pair(first, second, **more):
    links = [Link("s", "x", LIFE, id="A", cost=2), Link("x", "t", LIFE, id="B", cost=3)]
    network = Network(links=links, sources=["s"], sinks=["t"], **more)
    return network.with_fields({"A": first, "B": second})


def two_trains():
    links = [Link("s", "t", LIFE, id="pump", cost=2), Link("t", "u", component="bus")]
    train = relcore.Subsystem(links=links, sources=["s"], sinks=["u"])
    return Network(
        nodes=[Node(name, subsystem="train") for name in "LR"],
        links=[],
        sources=["L", "R"],
        sinks=["L", "R"],
        subsystems={"train": train},
        components={"bus": relcore.Part(Exponential(mean=9000), cost=5)},
    )


def tree():
    events = [relcore.Event(name, LIFE, cost=cost) for cost, name in enumerate("ABC", 1)]
    gates = [
        relcore.Gate("top", "atleast", ["A", "B", "either"], min=2),
        relcore.Gate("either", "or", ["A", "C"]),
    ]
    return relcore.FaultTree(top="top", gates=gates, events=events)


REPAIRED = {"repair": REPAIR}
TESTED = {"test": relcore.ProofTest(100)}
KINDS = {
    "counts and spares": (pair({"count": 3, "needed": 2}, {"spares": [Spare()]}), 300),
    "two of two": (pair({"count": 2}, {}), 300),
    "a cause": (pair({}, {}, common_cause=[CommonCause("c", ["A", "B"], 0.1)]), 300),
    "a cause by probability": (
        pair({}, {}, common_cause=[CommonCause("c", ["A", "B"], 0.2, "probability")]),
        300,
    ),
    "subsystems": (two_trains(), 300),
    "a fault tree": (tree(), 300),
    "repair": (pair(REPAIRED, REPAIRED | {"spares": [Spare()]}), None),
    "repair and a cause": (
        pair(REPAIRED, REPAIRED, common_cause=[CommonCause("c", ["A", "B"], 0.1)]),
        None,
    ),
    "tests at a time": (pair(TESTED, TESTED), 170),
    "tests in the long run": (pair(TESTED, TESTED), None),
    "one crew": (pair(REPAIRED, REPAIRED, crews=1), None),
    "idling": (pair(REPAIRED, REPAIRED, idle_when_down=True), None),
}


def down(network, time):
    if not network.is_repairable:
        return relcore.analyze(network, times=[time], mttf=False).points[0].unreliability.value
    found = relcore.availability(
        network, "exact", times=time, long_run=not time, first_outage=False
    )
    return (found.points[0] if time else found.steady).unavailability.value


@pytest.mark.parametrize("kind", KINDS)
def test_a_copy_is_what_duplicate_adds(kind):
    (network, time), cost, q = KINDS[kind], [], []
    parts = {name: network.part(name) for name in network.parts}
    for numbers in product((1, 2), repeat=len(parts)):
        design, total = network, 0
        for (name, part), copies in zip(parts.items(), numbers, strict=True):
            design = relcore.duplicate(design, name) if copies > 1 else design
            total += copies * part.cost * ((part.count or 1) + len(part.spares or ()))
        cost.append(total)
        q.append(down(design, time))
    measure = "availability" if network.is_repairable else "reliability"
    result = relcore.allocate(network, time, budget=math.inf, max_copies=2, measure=measure)
    check_front(result, np.array(cost), np.array(q))
    for design in result.front:
        assert down(design.model(), time) == pytest.approx(design.unreliability.value, rel=1e-9)


def test_among_too_many_tied_designs_the_cheapest_are_solved():
    network, options = KINDS["one crew"][0], {"max_copies": 3, "measure": "availability"}
    for goal in ({"budget": 8}, {"target": 0.93}):
        few, every = (relcore.allocate(network, **goal, **options, effort=e) for e in (0.02, 1))
        assert (few.copies, few.optimal) == (every.copies, True)
        assert (few.whole_front, every.whole_front) == (False, True)


def test_a_make_keeps_what_it_does_not_state():
    makes = [
        Alternative("quick", cost=3, repair=Exponential(mean=5)),
        Alternative("sealed", Fixed(unreliability=1e-4), cost=9),
    ]
    network = pair(REPAIRED | {"alternatives": makes}, {"life": Fixed(1), "cost": None})
    result = relcore.allocate(network, target=0.99, max_copies=1, measure="availability")
    assert (result.makes, result.cost) == ({"A": "quick"}, 3)
    expected = pytest.approx([50 / 1050, 5 / 1005, 1e-4])
    assert [design["unavailability"]["value"] for design in result.to_dict()["front"]] == expected
    assert [down(design.model(), None) for design in result.front[:2]] == pytest.approx(
        [50 / 1050, 5 / 1005]
    )
    assert list(result.to_frame()["make of A"][1:]) == ["quick", "sealed"]


def test_costs_and_targets_are_met_exactly():
    network = pair({"life": Fixed(0.9), "cost": 0.1}, {"life": Fixed(1), "cost": None})
    assert relcore.allocate(network, budget=0.3).copies == {"A": 3}
    assert relcore.allocate(network, target=0.999).cost == 0.3


@pytest.mark.parametrize("life", [Fixed(unreliability=1e-9), Fixed(reliability=1e-12)], ids=str)
def test_extreme_lives_keep_their_digits(life):
    bridge = networks.bridge(life)
    bridge = bridge.with_fields({name: {"cost": n} for n, name in enumerate(bridge.parts, 1)})
    unit = brute_force.failure_probabilities(bridge)
    least = min(
        brute_force.exact_unreliability(
            bridge, {n: unit[n] ** k for n, k in zip(unit, each, strict=True)}
        )
        for each in product((1, 2, 3), repeat=5)
        if np.dot(each, range(1, 6)) <= 27
    )
    result = relcore.allocate(bridge, budget=27, max_copies=3)
    found = result.unreliability.value, result.reliability.value
    assert found == pytest.approx((float(least), float(Fraction(1) - least)), rel=1e-9, abs=0)


PLAIN = pair({}, {})
OTHER = {"alternatives": [Alternative("other", REPAIR, cost=1)]}


@pytest.mark.parametrize(
    ("network", "options", "code"),
    [
        (PLAIN, {"budget": 4.99}, "budget-too-low"),
        (PLAIN, {"target": 1}, "target-out-of-reach"),
        (PLAIN, {}, "invalid-input"),
        (PLAIN, {"budget": 9, "target": 0.9}, "invalid-input"),
        (PLAIN, {"budget": math.nan}, "invalid-input"),
        (PLAIN, {"budget": 9, "max_copies": 0}, "invalid-input"),
        (networks.bridge(), {"budget": 9}, "no-costs"),
        (
            pair(OTHER, {}, common_cause=[CommonCause("c", ["A", "B"], 0.1)]),
            {"budget": 9},
            "cause-not-taken",
        ),
        (
            replace(PLAIN, common_cause=[CommonCause("c", ["A", "B"], mgl=[0.1])]),
            {"budget": 9},
            "cause-not-taken",
        ),
        (
            KINDS["one crew"][0],
            {"budget": 99, "max_copies": 20, "measure": "availability"},
            "too-many-designs",
        ),
    ],
)
def test_refusals(network, options, code):
    with pytest.raises(relcore.RelcoreError) as caught:
        relcore.allocate(network, 100, **options)
    assert caught.value.code == code


def test_progress_and_cancelling():
    cancel = threading.Event()
    with pytest.raises(relcore.Cancelled):
        relcore.allocate(series(9), budget=50, progress=lambda *_: cancel.set(), cancel=cancel)


def test_the_command(tmp_path):
    relcore.save(PLAIN, file := tmp_path / "pair.json")

    def run(*options):
        return CliRunner().invoke(main, ["allocate", str(file), "--time", "100", *options])

    document = json.loads(run("--budget", "9", "--max-copies", "3", "--json").stdout)
    q = 1 - math.exp(-0.1)
    assert (document["copies"], document["cost"], document["optimal"]) == (
        {"A": 3, "B": 1},
        9,
        True,
    )
    assert document["reliability"]["value"] == pytest.approx((1 - q**3) * (1 - q))
    assert document["front"][-1]["copies"] == {"A": 3, "B": 3}
    assert "proved optimal" in run("--target", "0.98").stdout
    assert run("--budget", "1").exit_code == 2
