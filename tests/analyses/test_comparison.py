import json
import math
from dataclasses import replace

import pytest

import relcore
from relcore import Exponential, Fixed, ModelError, Weibull
from tests.support import brute_force, networks

DIFFERENCES = ("reliability_difference", "mttf_difference", "b10_difference")
PUMP = replace(
    networks.from_pairs([("s", "t")], Exponential(mean=1000)), time_unit="h", mission_time=100
)
BRIDGE = replace(networks.bridge(Weibull(1.5, 1000)), mission_time=400)
FIRST = next(iter(BRIDGE.parts))


def test_one_pump_against_two():
    found = relcore.compare({"one": PUMP, "two": relcore.duplicate(PUMP, "s-t")})
    one, two = found.designs
    p = math.exp(-0.1)
    assert (found.time, found.time_unit, two.parts, two.parts_difference) == (100, "h", 2, 1)
    assert one.reliability_difference is None
    assert [getattr(two, name).value for name in DIFFERENCES] == pytest.approx(
        [p * (1 - p), 500, 1000 * math.log(0.9 / (1 - math.sqrt(0.1)))], 1e-6
    )
    assert [point.time for point in one.curve.points] == [point.time for point in two.curve.points]
    assert json.loads(json.dumps(found.to_dict(), allow_nan=False))["designs"][1]["name"] == "two"
    assert list(found.to_frame()["mttf"]) == pytest.approx([1000, 1500])


def test_a_difference_far_below_the_last_digit_of_r():
    safe = networks.with_every_life(PUMP, Fixed(unreliability=1e-20))
    _, two = relcore.compare({"one": safe, "two": relcore.duplicate(safe, "s-t")}).designs
    assert two.reliability_difference.value == pytest.approx(1e-20, rel=1e-9, abs=0)
    assert two.mttf_difference is two.b10_difference is None


@pytest.mark.parametrize("seed", range(16))
def test_mixed_networks_match_brute_force(seed):
    old, new = (
        networks.random_mixed_network(number, life=networks.any_timed_life, most_parts=6)
        for number in (seed, 3 * seed + 1)
    )
    expected = brute_force.reliability_pair(new, 500)[0] - brute_force.reliability_pair(old, 500)[0]
    designs = {"old": old, "new": new}
    exact = relcore.compare(designs, 500, times=[]).designs[1].reliability_difference
    assert exact.value == pytest.approx(expected, abs=1e-12)
    run = {"engine": "monte-carlo", "trials": 2000, "seed": seed, "confidence": 0.999}
    found = relcore.compare(designs, 500, times=[], **run)
    sampled = found.designs[1].reliability_difference
    assert sampled.low <= expected <= sampled.high
    json.dumps(found.to_dict(), allow_nan=False)


def test_simulated_differences_cover_the_truth_however_few_trials_differ():
    source = BRIDGE.sources[0]
    designs = {
        "bridge": BRIDGE,
        "doubled": relcore.duplicate(BRIDGE, FIRST),
        "a little better": BRIDGE.with_lives({FIRST: Weibull(1.5, 1010)}),
        "seldom worse": BRIDGE.with_lives({source: Fixed(0.998)}),
        "unrelated": PUMP,
    }
    truth, covered = relcore.compare(designs, 400, times=[]).designs[1:], []
    for seed in range(60):
        found = relcore.compare(designs, 400, times=[], engine="monte-carlo", trials=500, seed=seed)
        covered.append(
            [
                getattr(design, name).low <= getattr(true, name).value <= getattr(design, name).high
                for design, true in zip(found.designs[1:], truth, strict=True)
                for name in DIFFERENCES
            ]
        )
    assert min(map(sum, zip(*covered, strict=True))) >= 53


def test_common_random_numbers_sharpen_a_difference():
    designs = {"old": BRIDGE, "new": BRIDGE.with_lives({FIRST: Weibull(1.5, 1020)})}
    _, new = relcore.compare(designs, engine="monte-carlo", seed=1).designs
    for name, most in (("reliability", 0.3), ("mttf", 0.1), ("b10", 0.7)):
        own, change = getattr(new, name), getattr(new, f"{name}_difference")
        assert 0 < change.high - change.low < most * (own.high - own.low)


def test_only_the_same_design_differs_by_exactly_nothing():
    designs = {
        "old": BRIDGE,
        "renamed": replace(BRIDGE, name="other"),
        "unseen": BRIDGE.with_lives({BRIDGE.sources[0]: Fixed(unreliability=1e-9)}),
    }
    _, renamed, unseen = relcore.compare(designs, engine="monte-carlo", seed=1).designs
    for name in DIFFERENCES:
        assert getattr(renamed, name) == relcore.Estimate(0, 0, 0)
        assert getattr(unseen, name).low < getattr(unseen, name).value == 0
        assert getattr(unseen, name).high > 0


def test_one_design_too_large_has_all_simulated():
    designs = {"small": networks.grid(2), "large": networks.grid(25)}
    found = relcore.compare(designs, trials=200, seed=1)
    assert (found.engine, found.trials) == ("monte-carlo", 200)
    assert found.notes[0].code == "engine-chosen"
    with pytest.raises(relcore.LimitError):
        relcore.compare(designs, engine="exact")


def test_time_units_and_missions_are_never_mixed_silently():
    with pytest.raises(ModelError, match="'a' counts time in 'h' and 'b' in 'years'"):
        relcore.compare({"a": PUMP, "b": replace(PUMP, time_unit="years")})
    with pytest.raises(ModelError, match="do not share a mission time"):
        relcore.compare({"a": PUMP, "b": replace(PUMP, mission_time=5)})
    (note,) = relcore.compare({"a": replace(PUMP, time_unit=""), "b": PUMP}).notes
    assert "'a' states no time unit" in note
