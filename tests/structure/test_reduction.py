from itertools import pairwise

import numpy as np
import pytest

from relcore.structure.expansion import expand
from relcore.structure.reduction.series_parallel import reduce
from tests.support.networks import from_pairs, grid_pairs, reference


def test_kim_and_chois_branches():
    network = reference("kim-28-branch")
    graph = expand(network).graph
    reduction = reduce(graph)
    core = reduction.core
    p, _ = reduction.probabilities(*expand(network).lives.probabilities([0]))
    found = {
        f"{core.node_names[e.tail]}-{core.node_names[e.head]}": p[e.part, 0] for e in core.edges
    }
    assert found == pytest.approx(
        {"1-3": 0.81, "3-5": 0.892, "3-12": 0.952, "5-9": 0.65821875, "5-17": 0.95, "17-5": 0.95}
        | {"9-20": 0.855, "12-17": 0.7629175, "12-9": 0.44625, "17-9": 0.8775}
    )


def test_a_mesh_that_hangs_from_one_node_is_dropped():
    network = from_pairs([("s", "0,0"), ("0,0", "t"), *grid_pairs(30, 30)])
    assert len(reduce(expand(network).graph).core.edges) == 1


def test_a_long_chain_reduces_to_one_link():
    network = from_pairs(pairwise(range(10_001)), source=0, sink=10_000)
    reduction = reduce(expand(network).graph)
    p, q = reduction.probabilities(np.ones((10_000, 1)), np.full((10_000, 1), 1e-20))
    assert (p.item(), q.item()) == pytest.approx((1, 1e-16), rel=1e-12, abs=0)
