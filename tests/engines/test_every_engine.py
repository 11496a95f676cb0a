"""Random networks through every engine, against brute force."""

import re

import pytest

import relcore
from tests.support.brute_force import reliability_pair
from tests.support.networks import (
    any_fixed_life,
    any_timed_life,
    from_pairs,
    grid,
    moderate_fixed_life,
    random_mixed_network,
)

TIME = 700


def engines_named(error):
    advice = str(error).partition("Use ")[2]
    return [name for name in re.findall(r"'([a-z-]+)'", advice) if name in relcore.ENGINES]


def solved(network, engine, seed):
    """The engine's result, or else that of the engine its refusal recommends."""
    options = {"times": [TIME], "trials": 2000, "seed": seed, "confidence": 0.99999}
    try:
        return relcore.analyze(network, engine, **options)
    except relcore.LimitError as error:
        refusal = error
    features = {
        "vote": any(node.vote for node in network.nodes),
        "shared": bool(network.components),
        "all": network.require == "all",
    }
    assert engine in ("paths", "hazard", "rare-event")
    assert any(present and word in str(refusal) for word, present in features.items())
    return relcore.analyze(network, engines_named(refusal)[0], **options)


@pytest.mark.parametrize("life", [any_fixed_life, moderate_fixed_life, any_timed_life])
def test_every_engine_agrees_with_brute_force(life):
    for seed in range(32):
        network = random_mixed_network(seed, life=life, most_parts=9)
        truths = reliability_pair(network, TIME)
        for engine in relcore.ENGINES:
            result = solved(network, engine, seed)
            (point,) = result.points
            for found, truth in zip((point.reliability, point.unreliability), truths, strict=True):
                assert found.low * (1 - 1e-9) <= truth <= found.high * (1 + 1e-9), (seed, engine)
                assert 0 <= found.low <= found.value <= found.high <= 1, (seed, engine)
                if result.exact:
                    assert found.low == found.high
                elif life is not any_fixed_life:
                    assert found.high - found.low < 0.25, (seed, engine)


@pytest.mark.parametrize(
    ("engine", "network", "cause"),
    [
        ("paths", grid(6), "over 5,000 paths"),
        (
            "paths",
            from_pairs([(a, b) for a in range(7) for b in range(a)], source=0, sink=1),
            "unions",
        ),
        ("states", grid(5), "at most 24 parts, and this network has 40"),
        ("hazard", grid(6), "over 10,000"),
    ],
)
def test_a_refusal_for_size_names_an_engine_that_will_do(engine, network, cause):
    with pytest.raises(relcore.LimitError, match=cause) as refusal:
        relcore.analyze(network, engine)
    other = engines_named(refusal.value)[0]
    assert other != engine
    assert relcore.analyze(network, other, trials=200, seed=1).points[0].reliability.value > 0.9
