"""The stated errors of truncated chains, against the complete chains."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest

from relcore import Spare
from relcore.engines.contract import Request
from relcore.engines.repair.markov.lumping import Mixture
from relcore.engines.repair.markov.method import solve
from relcore.structure.expansion import expand
from relcore.structure.markov.error_bounds import TruncatedChain, largest_relative_error
from relcore.structure.markov.state_space import Truncation, build_state_space
from relcore.structure.markov.truncation import TruncationSolver
from relcore.work import Work
from tests.support.exponential_systems import different, lattice, pairs_in_series, voted

TIMES = np.array([0.5, 40, 1e4, 1e9])


def figures(system, depth, *, until_outage):
    space = build_state_space(system, Truncation(depth, until_outage), 10**7, Work())
    chain = TruncatedChain(system, space, depth, Work())
    if until_outage:
        return [chain.first_outage(TIMES), chain.mttff()]
    return [chain.steady(), chain.over_time(TIMES)]


@pytest.mark.slow
@pytest.mark.parametrize("until_outage", [False, True])
@pytest.mark.parametrize("seed", range(16))
def test_the_bounds_hold_at_every_depth(seed, until_outage):
    rng = random.Random(seed)
    means = [(10 ** rng.uniform(2.5, 4), rng.uniform(2, 40)) for _ in range(4)]
    options = {"crews": rng.choice([None, 1, 2]), "idle_when_down": seed % 4 == 0}
    network = rng.choice([pairs_in_series(means, **options), voted(means, 2, **options)])
    expansion = expand(network)
    first = expansion.parts[0]
    spare = Spare(first.life, repair=first.repair, dormancy=0.3, switch=0.9)
    changed = rng.choice([first, replace(first, spares=(spare,)), replace(first, count=2)])
    parts, rules = [changed, *expansion.parts[1:]], (network.crews, network.idle_when_down)
    (system,) = Mixture.of(expansion.graph, parts, *rules).systems
    complete = figures(system, system.units, until_outage=until_outage)
    for depth in range(2, system.units):
        for truncated, true in zip(
            figures(system, depth, until_outage=until_outage), complete, strict=True
        ):
            assert (
                largest_relative_error(abs(truncated.values - true.values), truncated.scales)
                <= truncated.error + 1e-9
            )


def test_a_truncated_chain_of_sixteen_parts_agrees_with_independence():
    """With crews for all, the pairs are independent."""
    means = different(16, worse=0.02)
    (system,) = Mixture.of_network(pairs_in_series(means)).systems
    bounded, truncation = TruncationSolver(system, Work()).solve(
        TruncatedChain.steady, until_outage=False
    )
    q = np.array([repair / (life + repair) for life, repair in means])
    expected = -math.expm1(np.log1p(-q[::2] * q[1::2]).sum())
    assert truncation.depth < 8
    assert abs(bounded.values[1] / expected - 1) <= bounded.error <= 5e-7


@pytest.mark.slow
@pytest.mark.parametrize(
    ("network", "budget"),
    [
        (pairs_in_series(different(8, worse=0.5), crews=1), 60_000),
        (voted(different(9, worse=1.5), 6, crews=2), 150_000),
    ],
)
def test_extrapolated_queues_are_within_their_estimate(network, budget):
    (system,) = Mixture.of_network(network).systems
    complete = figures(system, system.units, until_outage=False)[0]
    bounded, truncation = TruncationSolver(system, Work(), budget).solve(
        TruncatedChain.steady, until_outage=False
    )
    assert truncation.random_service
    assert (
        0
        < largest_relative_error(abs(bounded.values - complete.values), complete.values)
        <= bounded.error
        <= 5e-6
    )


def test_twelve_different_parts_with_two_crews_have_a_note_on_truncation():
    """With one repair rate the queue has a product form, whatever the failure rates."""
    means = [(life, 10) for life, _ in different(12, worse=0.1)]
    result = solve(voted(means, 11, crews=2), Request(times=TIMES), ["steady"])
    weights = np.poly([-10 / life for life, _ in means])
    weights *= np.cumprod([1, *(n / min(n, 2) for n in range(1, 13))])
    expected = weights[2:].sum() / weights.sum()
    assert result.steady.unavailability.value == pytest.approx(expected, rel=5e-7)
    assert "chain-cut" in {note.code for note in result.notes}


@pytest.mark.slow
def test_a_large_system_is_declined():
    wanted = {"steady", "mttff", "importance"}
    result = solve(lattice(8, different(112), crews=2), Request(times=TIMES[:0]), wanted)
    assert set(result.declined) == wanted
