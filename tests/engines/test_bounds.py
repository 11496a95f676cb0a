"""The `bounds` engine, and `auto` past the exact one."""

import threading
from dataclasses import replace

import pytest

import relcore
from relcore import Exponential, Fixed
from relcore.engines import bounds
from relcore.structure import guaranteed_bounds
from relcore.structure.bdd.build import PACK_PARTITIONS
from relcore.structure.structure_function import forget_structures
from tests.support import networks
from tests.support.brute_force import reliability_pair
from tests.support.files import LARGE
from tests.support.networks import grid, random_mixed_network

# From an independent pruned search in C++, whose bounds these are.
KNOWN = {
    "germany50-30-shared": (1.0000068253e-6, 1.0000156497e-6),
    "duplex-30-supplies": (6.9242716797e-5, 6.9242718260e-5),
}


def holds(found, truth):
    return found.low <= truth <= found.high


@pytest.mark.slow
def test_every_round_brackets_brute_force(set_limit):
    set_limit(guaranteed_bounds.FIRST_WIDTH, 1)
    set_limit(guaranteed_bounds.MOST_SCENARIOS, 1)
    pruned = 0
    for seed in range(160):
        network, rounds = random_mixed_network(seed, life=networks.any_timed_life), []
        options = {"times": [300, 3], "mttf": False, "precision": 1e-9, "interim": rounds.append}
        last = relcore.analyze(network, "bounds", **options)
        pruned += len(rounds) > 1
        for at, time in enumerate((300, 3)):
            r, q = reliability_pair(network, time)
            for point in (each.points[at] for each in rounds):
                assert holds(point.reliability, r), seed
                assert holds(point.unreliability, q), seed
            assert last.points[at].unreliability.value == pytest.approx(q, rel=1e-9, abs=1e-280)
    assert pruned > 20


@pytest.mark.slow
def test_wide_partitions_agree_with_brute_force(set_limit):
    set_limit(PACK_PARTITIONS, False)
    forget_structures()
    for seed in range(120):
        network = random_mixed_network(seed)
        network = replace(
            network,
            nodes=[replace(node, vote=None) for node in network.nodes],
            links=[replace(link, directed=False) for link in network.links],
        )
        found = relcore.analyze(network, "exact").points[0].unreliability.value
        assert found == pytest.approx(reliability_pair(network)[1], rel=1e-9, abs=0), seed
    forget_structures()


@pytest.mark.parametrize("name", KNOWN)
def test_four_digits_where_exact_does_not_fit(name):
    result = relcore.analyze(relcore.load(LARGE / f"{name}.json"), "bounds", times=100, mttf=False)
    found, (low, high) = result.points[0].unreliability, KNOWN[name]
    assert found.low <= high
    assert low <= found.high <= found.low * (1 + 1e-4)
    document = result.to_dict()
    assert (document["exact"], document["confidence"], document["guaranteed"]) == (
        False,
        None,
        True,
    )


def test_a_frontier_of_twenty():
    found = relcore.analyze(grid(20, Fixed(unreliability=0.01)), "bounds", precision=1e-2)
    assert holds(found.points[0].unreliability, 2.040304e-4)


def test_the_mttf_is_bracketed(set_limit):
    network = grid(7, Exponential(rate=1))
    truth = relcore.analyze(network, "exact", times=[]).mttf.value
    fine = relcore.analyze(network, "bounds", times=[]).mttf
    assert fine.high - fine.low < 1e-4 * truth
    set_limit(bounds.MTTF_NODES, 8000)
    rough = relcore.analyze(network, "bounds", times=[1e-3])
    assert holds(fine, truth)
    assert holds(rough.mttf, truth)
    assert "precision-not-reached" in [note.code for note in rough.notes]


def test_stopping_early_gives_a_true_answer():
    network, stop = grid(9, Fixed(0.8)), threading.Event()
    found = relcore.analyze(network, "bounds", cancel=stop, interim=lambda _: stop.set())
    assert holds(found.points[0].reliability, relcore.analyze(network).points[0].reliability.value)
    assert "stopped-early" in [note.code for note in found.notes]
    with pytest.raises(relcore.Cancelled):
        relcore.analyze(network, "bounds", cancel=stop)


@pytest.mark.slow
def test_auto_gives_each_time_its_own_method():
    times = [0, 1, 2, 5, 500]
    result = relcore.analyze(grid(20, Exponential(mean=1000)), times=times, trials=500, seed=1)
    assert [point.engine for point in result.points] == [*["bounds"] * 4, "monte-carlo"]
    assert result.points[0].unreliability.high == 0
    # The two corners' cuts of two links, and four cuts of three.
    assert result.points[1].unreliability.value == pytest.approx(2e-6 + 4e-9, rel=2e-3)
    assert (result.guaranteed, result.confidence, result.has_curve) == (False, 0.95, True)


def test_auto_is_guaranteed_where_nothing_else_was_needed():
    result = relcore.analyze(grid(20, Fixed(unreliability=1e-4)), trials=100)
    assert (result.engine, result.guaranteed, result.seed) == ("bounds", True, None)
