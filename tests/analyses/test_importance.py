import json
import math
from fractions import Fraction

import numpy as np
import pytest

import relcore
from relcore import Exponential, Fixed, ModelError
from relcore.structure.bdd import sensitivity
from relcore.structure.structure_function import forget_structures
from tests.support import brute_force
from tests.support.networks import (
    bridge,
    from_pairs,
    grid,
    moderate_fixed_life,
    random_mixed_network,
    reference,
)

MEASURES = ("birnbaum", "criticality", "raw", "rrw")


def by_definition(network, name):
    q = brute_force.failure_probabilities(network)
    total, down, up = (
        brute_force.exact_unreliability(network, q | {name: state})
        for state in (q[name], Fraction(1), Fraction(0))
    )

    def ratio(a, b):
        return float(a / b) if b else math.inf if a else math.nan

    return (
        float(down - up),
        ratio((down - up) * q[name], total),
        ratio(down, total),
        ratio(total, up),
    )


def test_a_series():
    lives = {"s-a": Fixed(0.7), "a-b": Fixed(0.8), "b-t": Fixed(0.9)}
    parts = relcore.importance(from_pairs(["sa", "ab", "bt"]).with_lives(lives)).components
    assert {p.id: p.birnbaum for p in parts} == pytest.approx(
        {"s-a": 0.72, "a-b": 0.63, "b-t": 0.56}
    )


def test_infinite_is_infinite_and_null_in_json():
    result = relcore.importance(from_pairs(["st", "st"]))
    assert result.components[0].rrw == math.inf
    entry = json.loads(json.dumps(result.to_dict(), allow_nan=False))["components"][0]
    assert entry == pytest.approx(
        {
            "id": "s-t",
            "birnbaum": 0.1,
            "criticality": 1,
            "raw": 10,
            "rrw": None,
            "fussell_vesely": 1,
        }
    )


@pytest.mark.slow
def test_random_networks_against_brute_force():
    for seed in range(96):
        network = random_mixed_network(seed, most_parts=7)
        for part in relcore.importance(network).components:
            expected = pytest.approx(by_definition(network, part.id), rel=1e-9, abs=0, nan_ok=True)
            assert tuple(getattr(part, name) for name in MEASURES) == expected, (seed, part.id)


def nearly_perfect():
    """A bridge between two ordinary links; its middle link matters 1e-24 as much as they do."""
    network = from_pairs(["sd", "da", "db", "ab", "ac", "bc", "ct"], Fixed(unreliability=1e-12))
    return network.with_lives(dict.fromkeys(["s-d", "c-t"], Fixed(0.999)))


def test_importance_far_below_the_systems_unreliability():
    network = nearly_perfect()
    for part in relcore.importance(network).components:
        assert part.birnbaum == pytest.approx(by_definition(network, part.id)[0], rel=1e-9, abs=0)


def test_importance_with_rounding_error_says_so(set_limit):
    set_limit(sensitivity.MAX_PAIRS, 0)
    forget_structures()
    network = nearly_perfect()
    result = relcore.importance(network)
    forget_structures()
    blurred = [part for part in result.components if part.intervals]
    assert blurred
    assert result.notes[-1].code == "rounding"
    for part in blurred:
        bounds = part.intervals["birnbaum"]
        assert bounds.low <= by_definition(network, part.id)[0] <= bounds.high


def test_over_time():
    pair = from_pairs(["st", "st"], Exponential(rate=1))
    start, later = relcore.importance_over_time(pair, [0, 2])
    assert math.isnan(start.components[0].criticality)
    assert "undefined" in start.notes[0]
    assert later.components[0].birnbaum == pytest.approx(-math.expm1(-2))


@pytest.mark.slow
def test_estimates_cover_the_truth():
    hits = []
    for seed in range(64):
        network = random_mixed_network(seed, life=moderate_fixed_life, most_parts=7)
        result = relcore.importance(network, engine="monte-carlo", trials=4000, seed=seed)
        for part in result.components:
            for name, truth in zip(MEASURES, by_definition(network, part.id), strict=True):
                found = part.intervals[name]
                if not math.isnan(truth):
                    hits.append(found.low * (1 - 1e-12) <= truth <= found.high * (1 + 1e-12))
    assert np.mean(hits) >= 0.94


def test_a_large_network_is_estimated():
    result = relcore.importance(grid(20), seed=1, trials=5000)
    assert (result.engine, result.exact, result.seed) == ("monte-carlo", False, 1)
    leading = sorted(result.components, key=lambda part: -part.birnbaum)[:4]
    assert {part.id for part in leading} == {"0,0-0,1", "0,0-1,0", "18,19-19,19", "19,18-19,19"}


def test_refusals():
    with pytest.raises(ModelError, match="Give a time"):
        relcore.importance(bridge(Exponential(rate=1)))
    with pytest.raises(relcore.LimitError, match="100,000 at most"):
        relcore.importance_over_time(bridge(), range(100_001))
    with pytest.raises(ModelError, match="needs a network"):
        relcore.importance(reference("yun-pipeline"), 1)
