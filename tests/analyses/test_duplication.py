"""Duplicating a part, and the gains that are predicted for it."""

import json
import math
from dataclasses import replace
from itertools import combinations

import mpmath
import pytest

import relcore
from dashboard.state import samples
from relcore import Exponential, Fixed, Link, Lognormal, ModelError, Network, Node, Weibull
from tests.support import brute_force, networks


def two_parts(first, second, *, series):
    ends = [("s", "m"), ("m", "t")] if series else [("s", "t")] * 2
    links = [Link(*ends[0], first, id="a"), Link(*ends[1], second, id="b")]
    return Network(links=links, sources=["s"], sinks=["t"], mission_time=1)


def gains_by_part(network, *args, **options):
    found = relcore.duplication_gains(network, *args, **options)
    return {gain.id: gain for gain in found.components}


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(64))
def test_the_pair_fails_exactly_where_the_part_did(seed):
    network = networks.random_mixed_network(seed, most_parts=5)
    for part, life in network.parts.items():
        doubled = relcore.duplicate(network, part)
        copy = f"{part} copy"
        assert dict(doubled.parts) == {**network.parts, copy: life}
        for size in range(len(doubled.parts) + 1):
            for failed in map(set, combinations(doubled.parts, size)):
                before = failed - {copy} if copy in failed else failed - {part}
                assert brute_force.works(doubled, failed) == brute_force.works(network, before)


@pytest.mark.parametrize("require", ["any", "all"])
def test_a_block_that_is_source_and_sink_and_has_a_loop(require):
    links = [Link("a", "a", Fixed(0.5))]
    alone = Network(
        nodes=[Node("a", Fixed(0.9))], links=links, sources=["a"], sinks=["a"], require=require
    )
    thrice = relcore.duplicate(relcore.duplicate(alone, "a"), "a copy")
    assert "a copy 2" in thrice.parts
    assert brute_force.reliability_pair(thrice)[1] == pytest.approx(1e-3)


@pytest.mark.parametrize("name", ["pumping-station", "voting-sensors", "shared-supply"])
def test_no_block_is_drawn_over_another(name):
    network = samples.load(name)
    for part in network.parts:
        doubled = relcore.duplicate(network, part)
        places = relcore.layout(doubled)
        blocks = [places[node.id] for node in doubled.nodes if node.part]
        for (x1, y1), (x2, y2) in combinations(blocks, 2):
            assert abs(x1 - x2) >= 90 or abs(y1 - y2) >= 50, part


def test_only_a_part_can_be_duplicated():
    pair = two_parts(Fixed(0.9), Fixed(0.9), series=True)
    with pytest.raises(ModelError, match="'m' is not a part that can fail"):
        relcore.duplicate(pair, "m")
    with pytest.raises(ModelError, match=r"no part 'A'\. Did you mean 'a'"):
        relcore.duplicate(pair, "A")


@pytest.mark.parametrize("seed", range(40))
def test_gains_in_reliability_match_brute_force_however_reliable(seed):
    network = networks.random_mixed_network(seed, most_parts=7)
    q = brute_force.failure_probabilities(network)
    before = brute_force.exact_unreliability(network, q)
    found = relcore.duplication_gains(network)
    for gain in found.components:
        removed = before - brute_force.exact_unreliability(network, q | {gain.id: q[gain.id] ** 2})
        assert gain.reliability_gain.value == pytest.approx(float(removed), rel=1e-8, abs=0)
        if before:
            assert gain.risk_removed.value == pytest.approx(
                float(removed / before), rel=1e-8, abs=0
            )
        assert gain.mttf_gain is None
    values = [gain.reliability_gain.value for gain in found.components]
    assert values == pytest.approx(sorted(values, reverse=True), rel=1e-8, abs=0)
    json.dumps(found.to_dict(), allow_nan=False)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(16))
def test_gains_in_mttf_match_duplicating(seed):
    network = networks.random_mixed_network(seed, life=networks.any_timed_life, most_parts=5)
    before = relcore.analyze(network, times=[]).mttf
    for part, gain in gains_by_part(network, 300).items():
        if before is None:
            assert gain.mttf_gain is None
            continue
        after = relcore.analyze(relcore.duplicate(network, part), times=[]).mttf
        longer = pytest.approx(after.value - before.value, rel=1e-6, abs=1e-7 * before.value)
        assert gain.mttf_gain.value == longer


@pytest.mark.parametrize("shape", [0.3, 1, 7, 1001])
def test_a_weibull_gains_its_closed_form_at_any_shape(shape):
    """The later of two lives has mean m (2 - 2^(-1/shape))."""
    pair = two_parts(Weibull(shape, 900, 40), Fixed(0.8), series=True)
    mean = 900 * math.gamma(1 + 1 / shape)
    found = gains_by_part(pair)
    assert found["a"].mttf_gain.value == pytest.approx(0.8 * mean * (1 - 2 ** (-1 / shape)), 1e-6)
    assert found["b"].mttf_gain.value == pytest.approx(0.8 * 0.2 * (40 + mean), 1e-6)


def test_a_lognormal_gains_its_closed_form():
    found = gains_by_part(two_parts(Lognormal(2, 4), Fixed(1), series=True))
    assert found["a"].mttf_gain.value == pytest.approx(math.exp(10) * math.erf(2), 1e-6)


@pytest.mark.parametrize("series", [True, False])
def test_rates_ten_orders_apart_keep_six_digits_each(series):
    rates = {"a": 1e-10, "b": 1.0}
    found = gains_by_part(two_parts(*map(Exponential, rates.values()), series=series))
    with mpmath.workdps(50):
        for part, other in ("ab", "ba"):
            own, rest = mpmath.mpf(rates[part]), mpmath.mpf(rates[other])
            in_series = 1 / (own + rest) - 1 / (2 * own + rest)
            expected = in_series if series else 1 / (2 * own) - in_series
            assert found[part].mttf_gain.value == pytest.approx(float(expected), rel=1e-6, abs=0)


def test_a_long_chain_of_early_failures():
    count, shape = 2000, 0.3
    chain = networks.from_pairs(
        [(n, n + 1) for n in range(count)], Weibull(shape, 1), source=0, sink=count
    )
    expected = math.gamma(1 + 1 / shape) * (count ** (-1 / shape) - (count + 1) ** (-1 / shape))
    found = relcore.duplication_gains(chain, 1e-12).components[0]
    assert found.mttf_gain.value == pytest.approx(expected, rel=1e-6, abs=0)


@pytest.mark.parametrize("seed", range(8))
def test_simulated_gains_are_those_of_simulating_each_duplicate(seed):
    def life(rng):
        return Fixed(0.7) if rng.random() < 0.3 else networks.any_timed_life(rng)

    network = networks.random_mixed_network(seed, life=life, most_parts=6)
    network = network.with_lives({network.sources[0]: Exponential(mean=3000)})
    run = {"engine": "monte-carlo", "trials": 700, "seed": seed}
    before = relcore.analyze(network, times=[], **run).mttf
    for part, gain in gains_by_part(network, 300, **run).items():
        after = relcore.analyze(relcore.duplicate(network, part), times=[], **run).mttf
        assert gain.mttf_gain.value == pytest.approx(after.value - before.value, abs=1e-8)


def test_simulated_intervals_cover_even_gains_that_are_seldom_seen():
    bridge = networks.bridge(Exponential(mean=1000))
    sturdy = {part: Exponential(mean=3e5) for part in list(bridge.parts)[:1]}
    network = replace(bridge.with_lives(sturdy), mission_time=300)
    truth, covered = gains_by_part(network), []
    for seed in range(60):
        found = gains_by_part(network, engine="monte-carlo", trials=400, seed=seed)
        covered.append(
            [
                getattr(gain, name).low
                <= getattr(truth[part], name).value
                <= getattr(gain, name).high
                for part, gain in sorted(found.items())
                for name in ("reliability_gain", "risk_removed", "mttf_gain")
            ]
        )
    assert min(map(sum, zip(*covered, strict=True))) >= 53
