import math
import pickle
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

import relcore
from relcore import Fixed, Link, Network, Node
from relcore.engines.contract import Request
from relcore.engines.rare_event import cut_tree
from relcore.engines.rare_event import engine as rare_event
from tests.support import brute_force, networks

KNOWN = {
    ("dodecahedron", 0.1): 2.879601253e-3,
    ("dodecahedron", 0.01): 2.061891098e-6,
    ("dodecahedron", 1e-3): 2.006018089e-9,
    ("dodecahedron", 1e-6): 2.000006000e-18,
    ("grid", 0.01): 2.040304087e-4,
    ("grid", 1e-3): 2.004003004e-6,
    ("grid", 1e-6): 2.000004e-12,
}


def failing(q):
    return Fixed(unreliability=q)


def analyze(network, **options):
    return relcore.analyze(network, "rare-event", **{"seed": 1, "threads": 1, **options})


def smaller(point):
    return min(point.reliability, point.unreliability, key=lambda estimate: estimate.value)


def covers(estimate, truth):
    return estimate.low * (1 - 1e-12) <= truth <= estimate.high * (1 + 1e-12)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "q"), KNOWN)
def test_intervals_are_narrow_and_cover_the_known_values(name, q):
    network = networks.grid(6, failing(q)) if name == "grid" else networks.dodecahedron(failing(q))
    found = [analyze(network, seed=seed).points[0].unreliability for seed in range(12)]
    assert all(0.98 * e.value < e.low < e.high < 1.02 * e.value for e in found)
    assert sum(covers(e, KNOWN[name, q]) for e in found) >= 10


@pytest.mark.slow
@pytest.mark.parametrize("life", [networks.any_fixed_life, networks.moderate_fixed_life])
def test_random_networks_agree_with_brute_force(life):
    covered = {5: [], 2000: []}
    for seed in range(96):
        network = networks.random_mixed_network(seed, life=life, most_parts=10)
        truths = brute_force.reliability_pair(network)
        for trials, hits in covered.items():
            (point,) = analyze(network, seed=seed, trials=trials).points
            pairs = list(zip((point.reliability, point.unreliability), truths, strict=True))
            if point.variance_ratio.exact:
                assert all(e.low == e.high and covers(e, truth) for e, truth in pairs)
            else:
                assert all(e.low < e.high for e, _ in pairs)
                hits.append(all(covers(e, truth) for e, truth in pairs))
        assert smaller(point).value == pytest.approx(min(truths), rel=0.1, abs=0)
    assert all(len(hits) > 25 and np.mean(hits) >= 0.9 for hits in covered.values())


def test_a_million_trials_show_no_bias():
    found = analyze(networks.bridge(failing(0.2)), trials=10**6, confidence=0.999)
    estimate = found.points[0].unreliability
    assert covers(estimate, 0.08864)
    assert estimate.high - estimate.low < 1e-4


@pytest.mark.parametrize("trials", [2, 20, 10_000])
def test_cuts_that_share_a_part_are_not_underestimated(trials):
    """The cuts are {1, 2} and {1, 3}; part 1 stands twice, so that no reduction sees them."""
    life = failing(1e-6)
    links = [Link("s", "a", component="1"), Link("a", "t", component="1")]
    links += [Link("s", "a", life, id="2"), Link("a", "t", life, id="3")]
    network = Network(links=links, sources=["s"], sinks=["t"], components={"1": life})
    assert covers(analyze(network, trials=trials).points[0].unreliability, 2e-12 - 1e-18)
    # Two out of three adds the cut {2, 3}, and with it a choice.
    inputs = [Link("s", "t", life, directed=True)] * 3
    vote = Network(nodes=[Node("s"), Node("t", vote=2)], links=inputs, sources=["s"], sinks=["t"])
    found = [analyze(vote, seed=s, trials=trials).points[0].unreliability for s in range(30)]
    assert all(e.low < e.high for e in found)
    assert sum(covers(e, 3e-12 - 2e-18) for e in found) >= 27


@pytest.mark.parametrize("q", [1e-18, 1e-90])
def test_tiny_unreliabilities_keep_their_digits(q):
    (point,) = analyze(networks.dodecahedron(failing(q))).points
    assert point.unreliability.value == pytest.approx(2 * q**3, rel=0.005, abs=0)
    assert point.variance_ratio.value > 1 / q**3


def test_an_unreliability_below_the_smallest_float_is_not_called_exact():
    (point,) = analyze(networks.dodecahedron(failing(1e-200))).points
    assert point.unreliability.value == 0 < point.unreliability.high < 1e-299


def test_a_tiny_reliability_is_estimated_directly():
    # Nearly all of R lies in the 70 shortest paths, of 8 links each.
    (point,) = analyze(networks.grid(5, Fixed(1e-5)), trials=2000).points
    assert point.reliability.value == pytest.approx(70e-40, rel=0.05, abs=0)


def test_a_sample_that_one_trial_dominates_is_widened():
    grid = networks.grid(4, Fixed(1e-4))
    whole = replace(grid, require="all", sinks=[node.id for node in grid.nodes[1:]])
    results = [analyze(whole, seed=seed, trials=60) for seed in range(6)]
    warned = [r for r in results if any(note.code == "estimate-poor" for note in r.notes)]
    assert warned
    # The 4x4 grid has 100,352 spanning trees.
    assert all(covers(r.points[0].reliability, 100_352e-60) for r in warned)


def test_timed_lives_in_any_order_of_times():
    network = networks.reference("lee-cyclic")
    result = analyze(network, times=[500, 0, 1e9, 500], confidence=0.999)
    middle, start, end, again = result.points
    assert middle == again
    assert covers(middle.reliability, 0.9484374281135409)
    assert (start.unreliability.high, end.reliability.high) == (0, 0)
    assert result.mttf is None
    assert analyze(network, times=[]).points == ()


def test_parts_that_are_certain_to_fail_or_to_work():
    grid = networks.grid(3, failing(0.01))
    network = grid.with_lives({"0,0-0,1": Fixed(0), "1,2-2,2": Fixed(1)})
    found = analyze(network, confidence=0.999).points[0].unreliability
    assert covers(found, brute_force.reliability_pair(network)[1])


def test_a_series_parallel_network_has_no_variance_and_says_so():
    result = analyze(networks.from_pairs(["st", "sa", "at"]))
    assert result.points[0].unreliability.high == pytest.approx(0.1 * 0.19)
    assert result.points[0].variance_ratio == relcore.VarianceRatio(math.inf, exact=True)
    assert "no variance" in result.notes[-1]


def test_a_large_grid_is_answered():
    # Its corners hold two cuts of two links and four of three.
    found = analyze(networks.grid(20, failing(1e-3)), confidence=0.999).points[0].unreliability
    assert covers(found, 2.004003e-6)


class PicklingExecutor(ThreadPoolExecutor):
    def submit(self, *call):
        return super().submit(*pickle.loads(pickle.dumps(call)))


@pytest.mark.slow
def test_chunks_and_the_cache_do_not_change_the_trials(set_limit):
    """Each chunk starts with no flow, so this also checks long runs of warm starts."""
    network = networks.dodecahedron(failing(0.2))
    whole = analyze(network).points[0].unreliability
    set_limit(rare_event.STEPS_IN_CHUNK, 1_000_000)
    pieces = analyze(network)
    assert pieces.points[0].unreliability.value == pytest.approx(whole.value, rel=1e-12)
    with PicklingExecutor(3) as executor:
        assert analyze(network, executor=executor) == pieces


def test_a_full_cache_does_not_change_the_trials(set_limit):
    network = networks.grid(4, failing(0.2))
    roomy = analyze(network, trials=500)
    set_limit(cut_tree.FREE_ROWS, 9)
    assert analyze(network, trials=500) == roomy


def test_a_run_can_be_cancelled():
    cancel = threading.Event()

    def progress(done, stage):
        if stage == "Simulating" and done > 0:
            cancel.set()

    with pytest.raises(relcore.Cancelled):
        analyze(networks.grid(6), trials=10**12, progress=progress, cancel=cancel)


def large_vote():
    links = [Link("s", "v", Fixed(0.9), directed=True)] * 20
    return Network(nodes=[Node("s"), Node("v", vote=10)], links=links, sources=["s"], sinks=["v"])


def many_shared_parts():
    names = [f"c{i}" for i in range(14)]
    pairs = zip(combinations("sabcdeft", 2), names * 2, strict=True)
    links = [Link(a, b, component=name) for (a, b), name in pairs]
    components = dict.fromkeys(names, Fixed(0.9))
    return Network(links=links, sources=["s"], sinks=["t"], components=components)


@pytest.mark.parametrize("make", [large_vote, many_shared_parts])
def test_any_number_of_cases_is_taken(make):
    truth = relcore.analyze(make(), "exact").points[0].unreliability.value
    found = analyze(make(), confidence=0.999).points[0].unreliability
    assert covers(found, truth)
    assert found.high < 1.5 * truth


def test_a_trial_that_is_too_long_is_refused(set_limit):
    set_limit(rare_event.MOST_STEPS_IN_TRIAL, 1000)
    with pytest.raises(relcore.LimitError, match=r"too large.*'monte-carlo'"):
        analyze(networks.grid(6))


def test_too_many_times_are_refused():
    with pytest.raises(relcore.LimitError, match="60,000 times are too many for 180 parts"):
        analyze(networks.grid(10, relcore.Exponential(rate=1)), times=range(60_000))


def test_what_is_affordable_depends_on_trials_and_times():
    grid = networks.grid(6, relcore.Exponential(rate=0.1))
    once = Request(times=np.ones(1))
    assert rare_event.fits(grid, once)
    assert not rare_event.fits(grid, replace(once, trials=10**9))
    assert not rare_event.fits(grid, replace(once, times=np.linspace(1, 2, 5000)))


def test_a_tiny_reliability_with_several_sinks_is_covered():
    grid = networks.grid(5, Fixed(0.01))
    fed = replace(grid, require="all", sinks=["0,1", "1,2", "2,3", "3,4"])
    truth = relcore.analyze(fed, "exact").points[0].reliability.value
    runs = [analyze(fed, seed=seed, trials=100).points[0].reliability for seed in range(20)]
    assert sum(covers(estimate, truth) for estimate in runs) >= 19
