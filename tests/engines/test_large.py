"""Simulations on models that are past the exact engine, or awkward for a sample."""

import math
from dataclasses import replace

import numpy as np
import pytest

import relcore
from relcore.analyses.importance.ratios import importance_measures
from relcore.analyses.importance.simulated import by_rare_event
from relcore.engines.contract import Request
from relcore.engines.rare_event import engine as rare_event
from relcore.structure import widest_path
from tests.support import networks
from tests.support.brute_force import reliability_pair
from tests.support.files import LARGE
from tests.support.networks import random_mixed_network


def rare(rng):
    return relcore.Fixed(unreliability=10 ** rng.uniform(-5, -2))


def test_flooding_gives_the_lives_that_sweeping_does(set_limit):
    models = [random_mixed_network(seed, life=networks.any_timed_life) for seed in range(64)]

    def results():
        return [
            relcore.analyze(m, "monte-carlo", times=[90, 900], trials=200, seed=1) for m in models
        ]

    swept = results()
    set_limit(widest_path.DEEPEST_SWEPT, -1)
    assert results() == swept


@pytest.mark.slow
@pytest.mark.parametrize("life", [rare, networks.moderate_fixed_life])
def test_one_fitted_case_serves_for_votes_and_shared_parts(set_limit, life):
    set_limit(rare_event.MOST_CASES, 1)
    for seed in range(120):
        network = random_mixed_network(seed, life=life)
        result = relcore.analyze(network, "rare-event", trials=2000, seed=seed, confidence=0.9999)
        found, truth = result.points[0].unreliability, reliability_pair(network)[1]
        assert found.low * (1 - 1e-9) <= truth <= found.high * (1 + 1e-9), seed
        assert found.high - found.low <= 0.5 * truth, seed


def test_rare_event_takes_thirty_shared_ducts():
    network = relcore.load(LARGE / "germany50-30-shared.json")
    found = relcore.analyze(network, "rare-event", times=100, seed=1).points[0].unreliability
    assert found.low < 1.00001e-6 < found.high < 1.01e-6


def test_rare_event_refuses_an_hour_of_work():
    rails = [(f"{side}{i}", f"{side}{i + 1}") for side in "ab" for i in range(3000)]
    ladder = networks.from_pairs(
        rails + [(f"a{i}", f"b{i}") for i in range(3001)], source="a0", sink="b3000"
    )
    ladder = ladder.with_lives(dict.fromkeys(ladder.parts, relcore.Fixed(0.999)))
    with pytest.raises(relcore.LimitError, match="too large"):
        relcore.analyze(ladder, "rare-event")


def test_importance_from_rare_failures_agrees_with_the_exact():
    compared = 0
    for seed in range(64):
        network = random_mixed_network(seed, life=rare)
        request = Request(times=np.zeros(1), trials=2000, seed=seed, confidence=0.99999)
        if solved := by_rare_event(network, 0.0, request):
            simulated = {p.id: p for p in importance_measures(network, solved)[0].components}
            for part in relcore.importance(network, engine="exact").components:
                for measure in ("criticality", "birnbaum"):
                    interval, truth = simulated[part.id].intervals[measure], getattr(part, measure)
                    assert interval.low * (1 - 1e-6) <= truth <= interval.high * (1 + 1e-6) + 1e-15
                    compared += 1
    assert compared > 200


def test_the_end_links_of_a_fat_tree_are_equally_critical():
    found = relcore.importance(relcore.load(LARGE / "fat8.json"), 100, trials=2000, seed=1)
    shares = sorted((part.criticality for part in found.components), reverse=True)
    assert shares[:8] == pytest.approx([0.5] * 8, abs=0.02)
    assert shares[8] < 0.01


def test_a_heavy_tailed_mttf_is_covered():
    network = relcore.load(LARGE / "two-lognormal3.json")
    # The mean of the larger of two lognormal lives is 2 exp(μ + σ²/2) Φ(σ/√2).
    truth = math.exp(7 + 4.5) * math.erfc(-1.5)
    runs = (
        relcore.analyze(network, "monte-carlo", times=[], seed=seed).mttf for seed in range(200)
    )
    assert sum(mttf.low <= truth <= mttf.high for mttf in runs) >= 186


@pytest.mark.parametrize(("shape", "rate"), [(0.5, 0.01), (0.7, 0), (0.3, math.inf)])
def test_the_hazard_rate_at_0_is_its_limit(shape, rate):
    pair = relcore.load(LARGE / "two-weibull-half.json")
    pair = pair.with_lives({name: replace(life, shape=shape) for name, life in pair.parts.items()})
    assert relcore.analyze(pair, times=[0]).hazard_rate()[0].value == pytest.approx(rate)
