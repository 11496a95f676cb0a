"""The incremental maximum flow, against networkx."""

import numpy as np
import pytest

from relcore.numerics.compiled import INTERPRET
from relcore.structure.flow.max_flow import delivered
from relcore.structure.flow.routing import routing
from tests.support.flow_graphs import flow_by_networkx, random_flow_graph


def random_states(flow, seed, count):
    rng = np.random.default_rng(seed)
    return rng.random((count, flow.part_count)) > rng.uniform(0, 0.4, (count, 1))


@pytest.mark.parametrize("interpret", [True, False])
def test_each_state_has_its_own_flow_whatever_came_before(interpret, set_limit):
    set_limit(INTERPRET, interpret)
    seen = set()
    for seed in range(12):
        flow = random_flow_graph(seed + 12 * interpret)
        up = random_states(flow, seed, 15)
        expected = [flow_by_networkx(flow, *c) for c in zip(*flow.capacities(up), strict=True)]
        assert delivered(flow, up).tolist() == expected
        seen.update(expected)
    assert len(seen) > 5


@pytest.mark.parametrize("seed", range(20))
def test_a_routing_fits_is_conserved_and_fills_its_cut(seed):
    flow = random_flow_graph(seed)
    (nodes,), (edges,) = flow.capacities(random_states(flow, seed, 1))
    found = routing(flow, nodes, edges)
    assert found.total == found.sink_flows.sum() == flow_by_networkx(flow, nodes, edges)
    assert (found.node_flows <= nodes).all()
    assert (abs(found.edge_flows) <= edges).all()
    leaving, entering = np.zeros((2, nodes.size), int)
    leaving[list(flow.sinks)] = found.sink_flows
    for (tail, head, directed), amount in zip(flow.edges, found.edge_flows, strict=True):
        assert amount >= 0 or not directed
        leaving[tail if amount > 0 else head] += abs(amount)
        entering[head if amount > 0 else tail] += abs(amount)
    assert (leaving == found.node_flows).all()
    assert (np.delete(entering - leaving, flow.sources) == 0).all()
    assert (abs(found.edge_flows) == edges)[found.cut_edges].all()
    assert (found.node_flows == nodes)[found.cut_nodes].all()
    without_cut = flow_by_networkx(flow, nodes * ~found.cut_nodes, edges * ~found.cut_edges)
    assert without_cut == found.total - nodes[found.cut_nodes].sum() - edges[found.cut_edges].sum()
