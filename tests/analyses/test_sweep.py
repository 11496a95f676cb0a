import json
import math
import multiprocessing
import threading
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

import pytest

import relcore
from relcore import Exponential, Fixed, Link, ModelError, Network, Node, Weibull
from tests.support import brute_force, networks

SERIES = Network(
    links=[
        Link("s", "m", Exponential(rate=1e-3), id="a"),
        Link("m", "n", Exponential(mean=500), id="b"),
        Link("n", "t", Weibull(1, 250), id="c"),
    ],
    sources=["s"],
    sinks=["t"],
    mission_time=100,
)


def voters(count, life):
    return Network(
        nodes=[Node("s"), Node("v", vote=2)],
        links=[Link("s", "v", life, directed=True)] * count,
        sources=["s"],
        sinks=["v"],
        mission_time=100,
    )


@pytest.mark.parametrize(
    ("parameter", "value", "options", "rate"),
    [
        ("rate", 0.01, {"parts": "b"}, 0.015),
        ("mean", 100, {"parts": ["a", "b"]}, 0.024),
        ("rate", 0.005, {}, 0.014),
        ("rate", 3, {"relative": True}, 0.013),
        ("scale", 1000, {}, 0.004),
    ],
)
def test_a_series_has_the_sum_of_its_rates(parameter, value, options, rate):
    (point,) = relcore.sweep(SERIES, parameter, [value], **options).points
    assert point.value == value
    assert point.reliability.value == pytest.approx(math.exp(-100 * rate), 1e-12)
    assert point.mttf.value == pytest.approx(1 / rate, 1e-6)


def test_the_mission_time():
    found = relcore.sweep(SERIES, "mission_time", [300, 0, 10])
    expected = [-math.expm1(-0.007 * time) for time in (300, 0, 10)]
    assert [point.unreliability.value for point in found.points] == pytest.approx(expected)
    assert json.loads(json.dumps(found.to_dict(), allow_nan=False))["time"] is None
    assert list(found.to_frame()["value"]) == [300, 0, 10]


def test_the_votes_needed():
    found = relcore.sweep(voters(4, Exponential(rate=1e-4)), "vote", range(1, 5))
    expected = [sum(1e4 / working for working in range(k, 5)) for k in range(1, 5)]
    assert [point.mttf.value for point in found.points] == pytest.approx(expected, 1e-6)


@pytest.mark.parametrize("seed", range(24))
def test_mixed_networks_match_brute_force(seed):
    network = networks.random_mixed_network(seed, most_parts=7)
    parts = list(network.parts)[::2]
    for point in relcore.sweep(network, "unreliability", [1e-14, 0.3], parts=parts).points:
        changed = network.with_lives(dict.fromkeys(parts, Fixed(unreliability=point.value)))
        found = point.reliability.value, point.unreliability.value
        assert found == pytest.approx(brute_force.reliability_pair(changed), rel=1e-9, abs=0)


def test_common_random_numbers_make_a_simulated_sweep_smooth():
    bridge = replace(networks.bridge(Weibull(2, 1000)), mission_time=500)
    factors = [1, 1.001, 1.002]
    found = relcore.sweep(bridge, "scale", factors, relative=True, engine="monte-carlo", trials=500)
    means = [point.mttf.value for point in found.points]
    assert [mean / means[0] for mean in means] == pytest.approx(factors, 1e-12)
    assert found.seed is not None


@pytest.mark.slow
def test_processes_give_the_same_results_as_threads():
    network, run = voters(3, Weibull(2, 300)), {"trials": 3000, "seed": 5}
    designs = {"old": network, "new": relcore.duplicate(network, "s-v")}

    def analyses(**where):
        return [
            relcore.sweep(network, "shape", [1, 2, 3], **where),
            relcore.sweep(network, "vote", [1, 3], engine="monte-carlo", **run, **where),
            relcore.duplication_gains(network, engine="monte-carlo", **run, **where),
            relcore.compare(designs, engine="monte-carlo", **run, **where),
        ]

    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        assert analyses(executor=pool) == analyses(threads=3) == analyses(threads=1)


@pytest.mark.parametrize("engine", ["exact", "monte-carlo"])
def test_a_sweep_can_be_cancelled_midway(engine):
    cancel, shares = threading.Event(), []

    def progress(share, stage):
        if stage == "Sweeping" and share > 0:
            shares.append(share)
            cancel.set()

    with pytest.raises(relcore.Cancelled):
        relcore.sweep(SERIES, "mean", range(1, 50), engine=engine, progress=progress, cancel=cancel)
    assert max(shares) < 0.1


@pytest.mark.parametrize(
    ("network", "parameter", "values", "options", "message"),
    [
        (SERIES, "scael", [1], {}, "Did you mean 'scale'"),
        (SERIES, "shape", [1], {"parts": "a"}, "'a' has no 'shape'; it has mean and rate"),
        (SERIES, "shape", [1], {"parts": "C"}, "Did you mean 'c'"),
        (SERIES, "shape", [1], {"parts": []}, "'parts' is empty"),
        (SERIES, "shape", [2, -1], {}, "At -1: part 'c': 'shape' must be greater than 0"),
        (SERIES, "shape", [], {}, "'values' is empty"),
        (SERIES, "mission_time", [-1], {}, "must be at least 0"),
        (SERIES, "mission_time", [1], {"time": 5}, "takes neither"),
        (voters(3, Fixed(0.9)), "vote", [1, 4], {}, "At 4: Node 'v' needs 4"),
        (voters(3, Fixed(0.9)), "vote", [1, 1.5, 2], {}, "whole number"),
    ],
)
def test_bad_requests_name_their_cause(network, parameter, values, options, message):
    with pytest.raises(ModelError, match=message):
        relcore.sweep(network, parameter, values, **options)


@pytest.mark.parametrize("measure", ["reliability", "availability", "cost"])
def test_guaranteed_bounds_are_not_reported_as_a_simulation(measure):
    model = SERIES.with_fields({name: {"repair": Exponential(mean=10)} for name in SERIES.parts})
    options = {"measure": measure, "engine": "bounds"}
    results = [relcore.sweep(model, "mean", [500, 600], parts="b", **options)]
    if measure == "availability":
        results.append(relcore.compare({"one": model, "other": model}, **options))
    for result in results:
        assert (result.engine, result.exact) == ("bounds", False)
        assert (result.trials, result.seed, result.confidence) == (None, None, None)
