"""The Markov chain against the whole chain in high precision, and against closed forms."""

import math
import random
import threading
from dataclasses import astuple, replace
from functools import partial
from itertools import combinations
from typing import get_args

import numpy as np
import pytest

import relcore
from relcore import Fixed, Link, Network, Node, Spare
from relcore.engines.contract import Request
from relcore.engines.registry import method_named
from relcore.engines.repair import choice
from relcore.engines.repair.contract import Group
from relcore.engines.repair.markov.lumping import Mixture, interchangeable
from relcore.engines.repair.markov.method import solve, solve_mixture
from relcore.numerics import markov_chain
from relcore.structure.expanded_part import ExpandedPart
from relcore.structure.expansion import expand
from relcore.structure.markov import pool
from relcore.work import Work
from tests.support.brute_force import works
from tests.support.exponential_systems import mean, voted
from tests.support.limits import limits_set_to
from tests.support.networks import random_mixed_network
from tests.support.whole_chain import WholeChain

ALL = tuple(group for group in get_args(Group) if group != "throughput")


def close(expected, tolerance=1e-9):
    return pytest.approx(expected, rel=tolerance, abs=1e-40)


def solved(model, times=(), wanted=ALL, **options):
    request = Request(times=np.array(times, dtype=float), **options)
    return (solve_mixture if isinstance(model, Mixture) else solve)(model, request, wanted)


def values(record):
    return [each[0] for each in astuple(record) if each]


def whole(network):
    expansion = expand(network)
    parts = dict(zip(expansion.graph.part_names, expansion.parts, strict=True))
    return WholeChain(parts, partial(works, network), network.crews, network.idle_when_down)


def check(model, times, reference):
    result = solved(model, times, ALL[:4])
    assert not result.declined
    assert values(result.steady)[:3] == close(reference.steady())
    assert result.mttff.value == close(reference.mttff())
    for time, point, first in zip(times, result.over_time, result.first_outage, strict=True):
        assert values(point) == close(reference.over_time(time))
        assert [each.value for each in first] == close(reference.first_outage(time))
    for moment in ((), times[-1:]):
        shares = solved(model, moment, ["importance"]).importance
        for part, expected in zip(shares, reference.importance(*moment).values(), strict=True):
            assert values(part) == close(expected)


def any_part(rng, *, spares):
    """Few rates, so that parts are often alike."""
    life, repair = mean(rng.choice([50, 50, 3e4])), rng.choice([mean(9), mean(9), mean(20), None])
    part = ExpandedPart(life, repair)
    if rng.random() < 0.12:
        part = replace(part, life=Fixed(0.9))
    if rng.random() < 0.3:
        part = replace(part, count=2, needed=rng.randint(1, 2))
    for _ in range(spares if part.life.timed else 0):
        spare = Spare(
            rng.choice([life, life, mean(80)]),
            repair=rng.choice([repair, repair, mean(15)]),
            dormancy=rng.choice([0, 0.2, 1]),
            switch=rng.choice([1, 1, 0.9]),
        )
        part = replace(part, spares=(*part.spares, spare))
    return part


@pytest.fixture
def sparse_algorithms():
    """Small chains are solved by the algorithms for large ones."""
    with limits_set_to({markov_chain.SMALL_FOR_ELIMINATION: 2, markov_chain.SMALL_FOR_SQUARING: 2}):
        yield


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(36))
def test_random_systems_agree_with_the_whole_chain(seed, request):
    if seed % 3 == 0:
        request.getfixturevalue("sparse_algorithms")
    rng = random.Random(seed)
    network = random_mixed_network(seed, life=lambda _: mean(1), most_parts=rng.randint(2, 4))
    network = replace(network, crews=rng.choice([None, 1, 2]), idle_when_down=rng.random() < 0.3)
    expansion, parts, room = expand(network), {}, 5 - len(network.parts)
    for name in expansion.graph.part_names:
        part = any_part(rng, spares=rng.choice([0, 0, 1, 2]))
        if (more := part.count - 1 + len(part.spares)) > room:
            part, more = replace(part, count=1, needed=1, spares=()), 0
        parts[name], room = part, room - more
    rules = network.crews, network.idle_when_down
    reference = WholeChain(parts, partial(works, network), *rules)
    check(Mixture.of(expansion.graph, list(parts.values()), *rules), [0, 1e-3, 25], reference)


@pytest.mark.slow
@pytest.mark.parametrize("large", [False, True])
@pytest.mark.parametrize("crews", [None, 1])
def test_a_stiff_system_is_right_at_any_time(crews, large, request):
    if large:
        request.getfixturevalue("sparse_algorithms")
    network = voted([(1e7, 1), (3e6, 2), (2e7, 0.5)], 1, crews=crews)
    check(network, [1e-3, 7, 1e12, 1e21], whole(network))


@pytest.mark.parametrize("seed", range(10))
def test_hand_back_and_costs_agree_with_the_whole_chain(seed):
    rng = random.Random(seed)
    spares = [
        Spare(mean(life), repair=mean(15), dormancy=rng.choice([0, 0.2]), switch=0.9)
        for life in rng.sample([40, 80, 300], 1 + seed % 2)
    ]
    supply = {"spares": spares, "count": 1 + (seed % 4 == 0), "hand_back": seed != 9}
    links = [
        Link("s", "a", mean(300), id="supply", repair=mean(9), failure_cost=70, **supply),
        Link("a", "t", mean(500), id="fan", repair=mean(4), failure_cost=3),
        Link("a", "t", mean(500), id="twin", repair=mean(4)),
    ]
    rules = {"crews": rng.choice([None, 1]), "idle_when_down": seed % 3 == 0}
    network = Network(
        links=links[: 3 - seed % 2], sources=["s"], sinks=["t"], downtime_cost=11, **rules
    )
    reference, result = whole(network), solved(network, [25], ALL[:2])
    (point,) = result.over_time
    for time, down, cost, breakdown in (
        (None, reference.steady()[1], result.steady.cost_rate, result.steady.cost_breakdown),
        (25, 25 * reference.over_time(25)[2], point.expected_cost, point.cost_breakdown),
    ):
        failures = reference.unit_failures(time)
        repairs = {"supply": 70 * failures["supply"], "fan": 3 * failures["fan"]}
        assert {part.id: part.repairs.value for part in breakdown.parts} == close(repairs)
        assert breakdown.downtime.value == close(11 * down)
        assert cost.value == close(sum(repairs.values()) + 11 * down)


def test_a_part_that_is_never_repaired_is_right_at_any_time():
    network = voted([(1e9, None), (1e3, 2), (2e3, 5)], 1, crews=1)
    check(network, [1e-3, 1e6, 1e10], whole(network))


@pytest.mark.parametrize("seed", range(20))
def test_a_pool_agrees_with_the_whole_chain(seed):
    rng = random.Random(seed)
    part = any_part(rng, spares=rng.randint(1, 2))
    part = part if part.life.timed else replace(part, life=mean(70))
    part = replace(part, hand_back=seed % 2 == 0)
    reference, times = WholeChain({"pool": part}, lambda failed: not failed), [0, 1e-3, 30]
    assert pool.long_run(part, Work()) == close(reference.steady())
    for time in (None, 30):
        (failures,) = pool.unit_failures(part, time and np.array([time]), Work())
        assert failures == close(reference.unit_failures(time)["pool"])
    for time, *figures in zip(times, *pool.over_time(part, np.array(times), Work()), strict=True):
        assert figures == close([*reference.over_time(time)[:2], reference.intensity(time)])


def test_cold_spares_behind_many_units_have_an_erlang_life():
    from scipy.stats import gamma

    part = ExpandedPart(mean(1e5), count=1000, needed=1000, spares=(Spare(),) * 4)
    times, life = np.geomspace(1e-3, 3e4, 9), gamma(5, scale=100)
    expected = life.sf(times), life.cdf(times), life.pdf(times)
    np.testing.assert_allclose(pool.over_time(part, times, Work()), expected, rtol=1e-10)


@pytest.mark.parametrize("seed", range(120))
def test_lumped_parts_can_change_places(seed):
    network = random_mixed_network(seed, most_parts=6)
    graph = expand(network).graph
    names = graph.part_names
    for first, *others in interchangeable(graph, [0] * len(names)):
        for other in others:
            rest = set(names) - {names[first], names[other]}
            for failed in (set(c) for n in range(len(names)) for c in combinations(rest, n)):
                one, two = failed | {names[first]}, failed | {names[other]}
                assert works(network, one) == works(network, two)


def hundred(form):
    times = {"life": mean(1000), "repair": mean(10)}
    if form == "series":
        links = [Link(str(at), str(at + 1), **times) for at in range(100)]
        return Network(links=links, sources=["0"], sinks=["100"]), 100
    nodes = [Node(f"n{at}", **times) for at in range(100)]
    if form == "blocks":
        links = [Link(*ends) for node in nodes for ends in (("s", node.id), (node.id, "t"))]
        return Network(
            nodes=[*nodes, Node("s"), Node("t")], links=links, sources=["s"], sinks=["t"]
        ), 1
    if form == "sources":
        links = [Link(node.id, "t", directed=True) for node in nodes]
        sources = [node.id for node in nodes]
        return Network(
            nodes=[*nodes, Node("t", vote=9)], links=links, sources=sources, sinks=["t"]
        ), 9
    return voted([(1000, 10)] * 100, form), form


@pytest.mark.slow
@pytest.mark.parametrize("form", ["series", "blocks", "sources", 1, 95])
def test_a_hundred_identical_parts_are_the_machine_repair_queue(form):
    network, needed = hundred(form)
    weights = np.cumprod([1, *((100 - n) / 1000 / (min(n + 1, 2) / 10) for n in range(100))])
    most, shares = 100 - needed, weights / weights.sum()
    passages = [weights[: n + 1].sum() / weights[n] * 1000 / (100 - n) for n in range(most + 1)]
    result = solved(replace(network, crews=2), [1e9], ALL[:4])
    assert values(result.steady)[1:3] == pytest.approx(
        [shares[most + 1 :].sum(), shares[most] * needed / 1000], rel=1e-10, abs=0
    )
    assert result.over_time[0].unavailability.value == close(result.steady.unavailability.value)
    assert result.mttff.value == close(sum(passages))


def test_an_overloaded_crew_does_not_overflow():
    result = solved(voted([(10, 10)] * 400, 1, crews=1), wanted=["steady"])
    assert result.steady.unavailability.value == close(1 / math.e)


@pytest.mark.parametrize(
    "life", [relcore.Weibull(1, 50), relcore.Weibull(K=0.02, M=0), relcore.Gamma(1, 50)]
)
def test_a_shape_of_one_is_exponential(life):
    network = Network(links=[Link("s", "t", life, repair=life)], sources=["s"], sinks=["t"])
    assert values(solved(network, [1]).steady) == close([0.5, 0.5, 0.01, 50, 50])


@pytest.mark.parametrize(
    "keys",
    [
        {"life": relcore.Weibull(1, 50, 3)},
        {"life": mean(50), "repair": relcore.Gamma(2, 1)},
        {"life": mean(50), "test": relcore.ProofTest(9)},
    ],
)
def test_other_times_are_declined_by_name(keys):
    network = Network(links=[Link("s", "t", id="pump", **keys)], sources=["s"], sinks=["t"])
    result = choice.solve(method_named("markov-chain"), network, Request(times=np.empty(0)), ALL)
    assert set(result.declined) == set(ALL)
    assert "pump" in result.declined["steady"]


@pytest.mark.parametrize(
    ("links", "steady", "mttff"),
    [
        ([Link("s", "t")], [1, 0, 0], math.inf),
        ([Link("s", "t"), Link("s", "t", mean(9), repair=mean(1))], [1, 0, 0], math.inf),
        ([Link("t", "s", mean(9), repair=mean(1), directed=True)], [0, 1, 0], 0),
        ([Link("s", "t", mean(9))], [0, 1, 0], 9),
        ([Link("s", "t", mean(9)), Link("s", "t", Fixed(0.75))], [0.75, 0.25, 0], math.inf),
    ],
)
def test_degenerate_systems_have_their_limits(links, steady, mttff):
    result = solved(Network(links=links, sources=["s"], sinks=["t"], crews=1), [1e12])
    assert not result.declined
    assert values(result.steady) == close(steady)
    assert result.mttff.value == close(mttff)
    assert result.first_outage[0][0].value == close(steady[0])
    assert [note.code for note in result.notes] == ["no-long-run-outages"]


@pytest.mark.parametrize(
    ("links", "notes_of_infinity"),
    [
        ([*2 * [Link("s", "t", mean(100), repair=mean(10))], Link("s", "t", Fixed(0.5))], 1),
        # This mean is about 1e356, which is finite but too large for a float.
        (4 * [Link("s", "t", mean(1e90), repair=mean(10))], 0),
    ],
)
def test_only_an_infinite_mean_time_to_the_first_outage_is_called_so(links, notes_of_infinity):
    network = Network(links=links, sources=["s"], sinks=["t"], crews=1)
    result = relcore.availability(network, times=[], engine="exact", first_outage=True)
    assert result.mttff is None
    assert [note.code for note in result.notes].count("mttff-infinite") == notes_of_infinity


def test_progress_and_cancelling():
    network, shares, stop = voted([(100, 1), (200, 2)], 1), [], threading.Event()
    solved(network, [1], work=Work(progress=lambda done, _: shares.append(done)))
    assert shares == sorted(shares)
    assert shares[-1] == 1
    with pytest.raises(relcore.Cancelled):
        solved(network, [1], ["steady"], work=Work(progress=lambda *_: stop.set(), cancel=stop))
