"""One history as spans, and the distribution of the downtime."""

import json
import math
import random
from itertools import pairwise

import pytest

import relcore
from relcore import Constant, Exponential, Link, Network, Node, ProofTest
from relcore.structure.expansion import expand


def between_s_and_t(*links, **keys):
    return Network(links=links, sources=["s"], sinks=["t"], **keys)


def test_a_history_worked_by_hand():
    model = between_s_and_t(
        Link("s", "t", Constant(10), id="b", repair=Constant(20)),
        Link("s", "t", Constant(12), id="a", repair=Constant(5), test=ProofTest(15)),
        crews=1,
    )
    history = relcore.repair_history(model, 42, seed=0)
    assert [[(s.start, s.end, s.state) for s in part.spans] for part in history.parts] == [
        [(10, 30, "repair"), (40, 42, "repair")],
        [(12, 15, "hidden"), (15, 30, "waiting"), (30, 35, "repair")],
    ]
    assert history.outages == (relcore.Outage(12, 30, "a"),)
    assert json.loads(json.dumps(history.to_dict()))["downtime"] == 18


@pytest.mark.parametrize("seed", range(20))
def test_outages_are_when_the_parts_that_are_down_cut_the_network(seed):

    rng, keys = random.Random(seed), {"life": Exponential(1), "repair": Exponential(4)}
    loops = [rng.sample(side, 2) for side in ([0, 1, 2], [4, 5, 6]) for _ in range(4)]
    pairs = [*pairwise(range(7)), *loops, (0, 3), (1, 3), (3, 6)]
    model = Network(
        nodes=[Node(f"n{n}", vote=2 if n == 3 else None, **keys) for n in range(7)],
        links=[
            Link(f"n{a}", f"n{b}", directed=3 in (a, b) or rng.random() < 0.4, id=f"l{n}", **keys)
            for n, (a, b) in enumerate(pairs)
        ],
        sources=["n0"],
        sinks=["n5", "n6"],
        require=rng.choice(["any", "all"]),
    )
    history, graph = relcore.repair_history(model, 10, seed=seed), expand(model).graph
    spans = [(graph.part_names.index(p.part), span) for p in history.parts for span in p.spans]
    for time in (edge for _, span in spans for edge in (span.start, span.end) if edge < 10):
        works = graph.works(part for part, span in spans if span.start <= time < span.end)
        assert works != any(outage.start <= time < outage.end for outage in history.outages)


def test_a_long_history_is_cut_with_a_note():
    model = between_s_and_t(Link("s", "t", Exponential(1), repair=Exponential(1)))
    history = relcore.repair_history(model, 1e12, seed=1)
    assert history.time < 1e4
    assert [note.code for note in history.notes] == ["history-cut"]


@pytest.mark.parametrize("rate", [1e-3, 1e-12])
def test_the_downtime_of_constant_repairs(rate):
    """Up to 8 hours, it is exceeded by a first failure that leaves that long before the end."""
    model = between_s_and_t(Link("s", "t", Exponential(rate), repair=Constant(8)))
    spread = relcore.downtime_distribution(model, 1000, trials=3000, seed=1, confidence=0.999)
    for target in (0, 3.3, 7):
        found, expected = spread.exceeding(target), -math.expm1(-rate * (1000 - target))
        assert 0.8 * expected < found.low <= expected <= found.high < 1.2 * expected
    assert sum(bar.probability for bar in spread.histogram) == pytest.approx(
        spread.some.value, rel=0.01, abs=0
    )
    assert spread.quantile(0.5).value == (8 if rate > 1e-6 else 0)
    assert spread.exceeding(1000).high == 0
    json.dumps(spread.to_dict())


def test_a_period_must_have_a_length():
    model = between_s_and_t(Link("s", "t", Exponential(1), repair=Constant(8)))
    with pytest.raises(relcore.ModelError, match="time"):
        relcore.downtime_distribution(model, 0)
