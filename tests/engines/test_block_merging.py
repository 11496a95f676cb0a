"""The reduction that is taught leaves no two parts of a block diagram simply in series."""

import random
from itertools import count, pairwise, product

import pytest

import relcore
from relcore import Fixed, Link, Network, Node
from tests.support import brute_force

NINETY = Fixed(0.9)


def merges(network):
    steps = relcore.reduction_steps(network).steps
    return [{factor.id for factor in step.factors} for step in steps if len(step.factors) > 1]


def blocks_around_bridges(directed):
    """s → bridge → X → Y → bridge → Z → t, where X, Y and Z are blocks."""
    links = [Link(*ends, directed=directed) for ends in ("XY", "Zt")]
    for start, upper, lower, end in ("sabX", "YcdZ"):
        pairs = [*product([start, end], [upper, lower]), (upper, lower)]
        pairs = [(b, a) if a == end else (a, b) for a, b in pairs]
        links += [Link(a, b, NINETY, directed=directed) for a, b in pairs]
    nodes = [Node(name, NINETY if name.isupper() else None) for name in "sabXYcdZt"]
    return Network(nodes=nodes, links=links, sources=["s"], sinks=["t"])


@pytest.mark.parametrize("directed", [True, False])
def test_blocks_with_many_links_merge_with_their_neighbours_in_series(directed):
    network = blocks_around_bridges(directed)
    assert merges(network) == [{"X", "Y"}]
    truth = pytest.approx(brute_force.reliability_pair(network))
    assert brute_force.reliability_pair(relcore.reduction_steps(network).network()) == truth
    found = relcore.inclusion_exclusion(network)
    assert (found.reliability, found.unreliability) == truth


def test_stages_of_parallel_blocks_become_one_link_with_no_block_redrawn_early():
    for seed in range(30):
        rng, names = random.Random(seed), (f"B{n}" for n in count())
        stages = [[next(names) for _ in range(rng.randint(1, 3))] for _ in range(rng.randint(1, 5))]
        wired = pairwise([["s"], *stages, ["t"]])
        links = [Link(a, b, directed=True) for x, y in wired for a, b in product(x, y)]
        nodes = [Node("s"), Node("t"), *(Node(name, NINETY) for stage in stages for name in stage)]
        network = Network(nodes=nodes, links=links, sources=["s"], sinks=["t"])
        found = relcore.reduction_steps(network)
        expected = 1.0
        for stage in stages:
            expected *= 1 - 0.1 ** len(stage)
        assert [link.reliability for link in found.links] == [pytest.approx(expected)], seed
        redrawn = set()
        for step in found.steps:
            factors = {factor.id for factor in step.factors}
            if len(factors) > 1:
                assert redrawn <= factors, seed
                redrawn = set()
            else:
                redrawn |= factors
