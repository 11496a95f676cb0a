import math
from fractions import Fraction

import pytest

import relcore
from relcore import Exponential, Fixed, Link, Network, Node
from relcore.engines.states import engine as states_engine
from tests.support.brute_force import reliability_pair
from tests.support.networks import (
    EXPECTED,
    any_timed_life,
    bridge,
    from_pairs,
    grid,
    random_mixed_network,
    reference,
)

both_engines = pytest.mark.parametrize("engine", ["paths", "states"])


def pair(network, engine):
    (point,) = relcore.analyze(network, engine).points
    return point.reliability.value, point.unreliability.value


@pytest.mark.parametrize(
    ("engine", "name"),
    [
        (engine, name)
        for engine in ("paths", "states")
        for name in EXPECTED
        if name != "yun-pipeline" and (engine, name) != ("states", "kim-28-branch")
    ],
)
def test_the_papers_networks(engine, name):
    points, mttf = EXPECTED[name]["points"], EXPECTED[name]["mttf"]
    result = relcore.analyze(reference(name), engine, times=[point["time"] for point in points])
    found = [point.reliability.value for point in result.points]
    assert found == pytest.approx([point["reliability"] for point in points], rel=1e-9)
    assert (result.mttf and result.mttf.value) == (mttf and pytest.approx(mttf, rel=1e-6))


@both_engines
@pytest.mark.parametrize("tiny", [1e-3, 1e-9, 1e-15, 1e-100])
def test_nothing_cancels_at_either_end(engine, tiny):
    x = Fraction(tiny)
    # Jun's formula; the bridge is self-dual.
    rare = float(x**2 * (2 + 2 * x - 5 * x**2 + 2 * x**3))
    expected = pytest.approx(rare, rel=1e-13, abs=0)
    assert pair(bridge(Fixed(unreliability=tiny)), engine)[1] == expected
    assert pair(bridge(Fixed(reliability=tiny)), engine)[0] == expected


@both_engines
@pytest.mark.parametrize("time", [1e-9, 300.0])
def test_the_hazard_rate_of_the_bridge(engine, time):
    q = -math.expm1(-time / 1000)
    density = (4 * q + 6 * q**2 - 20 * q**3 + 10 * q**4) * (1 - q) / 1000
    rate = density / (1 - q**2 * (2 + 2 * q - 5 * q**2 + 2 * q**3))
    result = relcore.analyze(bridge(Exponential(mean=1000)), engine, times=[time])
    assert result.hazard_rate()[0].value == pytest.approx(rate, rel=1e-9, abs=0)


@both_engines
def test_the_hazard_rate_is_the_slope_of_brute_force(engine):
    for seed in range(16):
        network = random_mixed_network(seed, life=any_timed_life, most_parts=7)
        (r, _), (_, early), (_, late) = (reliability_pair(network, t) for t in (700, 699.9, 700.1))
        if r > 0:
            (found,) = relcore.analyze(network, engine, times=[700]).hazard_rate()
            assert found.value == pytest.approx((late - early) / 0.2 / r, rel=1e-5), seed


def test_states_gives_the_mttf_of_a_vote_of_24():
    links = [Link("s", "t", Exponential(rate=1), directed=True)] * 24
    vote = Network(nodes=[Node("s"), Node("t", vote=12)], links=links, sources=["s"], sinks=["t"])
    mttf = relcore.analyze(vote, "states", times=[]).mttf.value
    assert mttf == pytest.approx(sum(1 / left for left in range(12, 25)), rel=1e-6)


def test_states_evaluates_24_links_by_their_paths():
    assert pair(grid(4), "states") == pytest.approx(pair(grid(4), "exact"), rel=1e-12)


def test_states_without_a_path_matrix(set_limit):
    set_limit(states_engine.MOST_PATHS, 1)
    set_limit(states_engine.PARTS_IN_BLOCK, 4)
    for seed in range(64):
        network = random_mixed_network(seed, most_parts=8)
        expected = pytest.approx(reliability_pair(network), rel=1e-12, abs=0)
        assert pair(network, "states") == expected, seed


def test_paths_takes_a_chain_of_ten_thousand():
    pairs = ((n, n + 1) for n in range(10_000))
    chain = from_pairs(pairs, Exponential(rate=1e-4), source=0, sink=10_000)
    assert relcore.analyze(chain, "paths", times=[]).mttf.value == pytest.approx(1, rel=1e-6)
