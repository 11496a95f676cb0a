import math
import random
import threading
from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np
import pytest

import relcore
from relcore import Exponential, Fixed, LimitError, Link, Network, Node, Weibull
from relcore.engines.exact import ExactSystem
from relcore.numerics.compiled import INTERPRET
from relcore.structure.bdd.build import PACK_PARTITIONS
from relcore.structure.structure_function import forget_structures
from relcore.work import Work
from tests.support import brute_force
from tests.support.networks import (
    EXPECTED,
    NINETY,
    bridge,
    dodecahedron,
    from_pairs,
    grid,
    grid_pairs,
    random_mixed_network,
    random_network,
    reference,
)


def pair(network, time=0):
    (point,) = relcore.analyze(network, "exact", times=[time]).points
    return point.reliability.value, point.unreliability.value


def voting(k, n, life):
    blocks = [Node(f"b{i}", life) for i in range(n)]
    links = [Link(*ends, directed=True) for b in blocks for ends in (("s", b.id), (b.id, "t"))]
    nodes = [Node("s"), *blocks, Node("t", vote=k)]
    return Network(nodes=nodes, links=links, sources=["s"], sinks=["t"])


@pytest.mark.parametrize("name", [name for name in EXPECTED if name != "yun-pipeline"])
def test_the_papers_networks(name):
    points, mttf = EXPECTED[name]["points"], EXPECTED[name]["mttf"]
    result = relcore.analyze(reference(name), "exact", times=[p["time"] for p in points])
    found = [point.reliability.value for point in result.points]
    assert found == pytest.approx([p["reliability"] for p in points], rel=1e-12)
    assert (result.mttf and result.mttf.value) == (mttf and pytest.approx(mttf, rel=1e-9))


@pytest.mark.parametrize(
    ("size", "reliability"), [(6, 0.975644995285), (8, 0.975661264482), (10, 0.975661623142)]
)
def test_grids(size, reliability):
    assert pair(grid(size))[0] == pytest.approx(reliability, abs=1e-12)


@pytest.mark.slow
def test_the_largest_grid():
    """The value is from an independent search that adds the nodes row by row."""
    try:
        assert pair(grid(13))[0] == pytest.approx(0.975661630388, abs=1e-12)
    finally:
        forget_structures()


def test_a_self_dual_grid_is_crossed_half_the_time():
    links = [Link(a, b, Fixed(0.5)) for a, b in grid_pairs(7, 8)]
    sources, sinks = ([f"{row},{column}" for row in range(7)] for column in (0, 7))
    crossing = Network(links=links, sources=sources, sinks=sinks)
    assert pair(crossing) == pytest.approx((0.5, 0.5), rel=1e-13)


def test_a_grid_is_swept_across_the_line_between_its_terminals():
    """Sweeping the diagonals from the source takes 114,000 nodes."""
    assert ExactSystem(grid(8)).structure(Work()).diagram.size < 80_000


@pytest.mark.parametrize("interpreted", [True, False])
@pytest.mark.parametrize("count", [0, 1, 4, 5, 12, 13, 2001])
def test_any_number_of_times_with_and_without_the_unreliability(count, interpreted, set_limit):
    set_limit(INTERPRET, interpreted)
    system, times = ExactSystem(bridge(Exponential(rate=1))), np.linspace(0.1, 3, count)
    p = np.exp(-times)
    expected = 2 * p**2 + 2 * p**3 - 5 * p**4 + 2 * p**5
    r, q = system.probabilities(times, Work())
    assert r == pytest.approx(expected, rel=1e-12)
    assert q == pytest.approx(1 - expected, rel=1e-12)
    assert system.reliability(times, Work()).tolist() == r.tolist()


def test_the_one_way_grid():
    links = [Link(a, b, Fixed(0.9), directed=True) for a, b in grid_pairs(6, 6)]
    links += [Link(b, a, Fixed(0.8), directed=True) for a, b in grid_pairs(6, 6)]
    network = Network(links=links, sources=["0,0"], sinks=["5,5"])
    assert pair(network)[0] == pytest.approx(0.975590030600, abs=1e-12)


def test_the_mttf_of_a_weibull_grid():
    result = relcore.analyze(grid(8, Weibull(1.5, 1000)), "exact", times=[])
    assert result.mttf.value == pytest.approx(569.62779389, rel=1e-9)


@pytest.mark.parametrize(
    ("q", "unreliability"), [(0.1, 2.879601253e-3), (1e-3, 2.006018089e-9), (1e-6, 2.000006e-18)]
)
def test_the_dodecahedron(q, unreliability):
    found = pair(dodecahedron(Fixed(unreliability=q)))[1]
    assert found == pytest.approx(unreliability, rel=1e-9, abs=0)


def test_both_sides_hold_down_to_1e_30():
    assert pair(bridge(Fixed(unreliability=1e-15)))[1] == pytest.approx(2e-30, rel=1e-12, abs=0)
    assert pair(bridge(Fixed(reliability=1e-15)))[0] == pytest.approx(2e-30, rel=1e-12, abs=0)


def test_votes():
    mttf = relcore.analyze(voting(2, 3, Exponential(rate=1e-4)), "exact").mttf
    assert mttf.value == pytest.approx(1e4 * 5 / 6, rel=1e-9)
    assert pair(voting(3, 4, NINETY))[0] == pytest.approx(0.9477)
    binomial = sum(math.comb(200, k) * 0.9**k * 0.1 ** (200 - k) for k in range(175, 201))
    assert pair(voting(175, 200, NINETY))[0] == pytest.approx(binomial, rel=1e-12)


def test_a_shared_part():
    links = [Link("s", middle, component="A") for middle in "bc"]
    links += [Link(middle, "t", NINETY) for middle in "bc"]
    network = Network(links=links, sources=["s"], sinks=["t"], components={"A": NINETY})
    assert pair(network)[0] == pytest.approx(0.891)


def test_two_cables_that_share_eighty_ducts():
    ducts = {f"duct{i}": Fixed(0.999) for i in range(80)}
    links = []
    for cable in "ab":
        stops = ["s", *(f"{cable}{i}" for i in range(79)), "t"]
        links += [Link(a, b, component=d) for a, b, d in zip(stops, stops[1:], ducts, strict=False)]
    network = Network(links=links, sources=["s"], sinks=["t"], components=ducts)
    assert pair(network)[0] == pytest.approx(0.999**80)


def test_networks_that_must_stay_whole():
    triangle = replace(from_pairs(["st", "sa", "at"]), sinks=["a", "t"], require="all")
    assert pair(triangle)[0] == pytest.approx(0.972)
    # Of the 2^28 graphs on 8 labelled nodes, 251,548,592 are connected (OEIS A001187).
    complete = from_pairs(combinations("sabcdeft", 2), Fixed(0.5))
    whole = replace(complete, sinks=list("abcdeft"), require="all")
    assert pair(whole)[0] == pytest.approx(251_548_592 / 2**28, rel=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize("how", ["interpreted", "compiled", "wide partitions"])
@pytest.mark.parametrize("make", [random_network, random_mixed_network])
def test_random_networks_against_brute_force(make, how, set_limit):
    forget_structures()
    interpreted = how == "interpreted"
    set_limit(INTERPRET, interpreted)
    set_limit(PACK_PARTITIONS, how != "wide partitions")
    for seed in range(40) if interpreted else range(40, 240):
        network = make(seed, most_parts=9)
        expected = brute_force.reliability_pair(network)
        assert pair(network) == pytest.approx(expected, rel=1e-12, abs=0), seed


def test_row_order_changes_nothing():
    network = grid(6).with_lives({"2,2-2,3": Fixed(0.3)})
    rng = random.Random(1)
    shuffled = replace(
        network, links=rng.sample(network.links, 60), nodes=rng.sample(network.nodes, 36)
    )
    before = pair(network)
    forget_structures()
    assert pair(shuffled) == before


def test_new_lives_reuse_the_structure():
    first, second = (ExactSystem(grid(5, life)) for life in (NINETY, Weibull(2, 9)))
    assert first.structure(Work()) is second.structure(Work())


def test_threads_change_nothing():
    network, times = grid(8, Exponential(rate=1)), [t / 50 for t in range(50)]
    results = {relcore.analyze(network, "exact", times=times, threads=n) for n in (1, 3)}
    assert len(results) == 1


@pytest.mark.slow
@pytest.mark.parametrize("size", [14, 20, 70])
def test_a_hopeless_diagram_is_refused_with_a_way_out(size):
    with pytest.raises(LimitError, match=r"too large for 'exact'.*Use .*'monte-carlo'"):
        pair(grid(size))


def test_votes_nested_five_deep():
    nodes, links, layer = [Node("s")], [], ["t"]
    for _ in range(5):
        nodes += [Node(name, vote=2) for name in layer]
        links += [Link(name + leaf, name, directed=True) for name in layer for leaf in "abc"]
        layer = [name + leaf for name in layer for leaf in "abc"]
    nodes += [Node(name, Fixed(0.55)) for name in layer]
    links += [Link("s", name, directed=True) for name in layer]
    expected = 0.55
    for _ in range(5):
        expected = 3 * expected**2 - 2 * expected**3
    network = Network(nodes=nodes, links=links, sources=["s"], sinks=["t"])
    assert pair(network)[0] == pytest.approx(expected, rel=1e-12)


def test_fully_cross_connected_stages():
    stages = [[f"{stage}.{block}" for block in range(30)] for stage in range(4)]
    network = Network(
        nodes=[Node(name, Fixed(0.1)) for stage in stages for name in stage],
        links=[Link(a, b, directed=True) for x, y in pairwise(stages) for a in x for b in y],
        sources=stages[0],
        sinks=stages[-1],
    )
    expected = (1 - 0.9**30) ** 4
    assert pair(network)[0] == pytest.approx(expected, rel=1e-12)
    assert pair(relcore.reduction_steps(network).network(6))[0] == pytest.approx(expected)


@pytest.mark.parametrize(
    "ask",
    [
        lambda result, **work: result.b_life(10, **work),
        lambda result, **work: result.hazard_rate(**work),
        lambda result, **work: result.conditional_reliability(1, age=1, **work),
        lambda result, **work: result.life_histogram([0, 1], **work),
    ],
)
def test_a_later_question_to_a_result_reports_progress_and_can_be_cancelled(ask):
    result, cancel = relcore.analyze(bridge(Exponential(rate=1)), times=[1]), threading.Event()
    with pytest.raises(relcore.Cancelled):
        ask(result, progress=lambda *_: cancel.set(), cancel=cancel)
    assert result.conditional_reliability(0, age=1).value == 1
