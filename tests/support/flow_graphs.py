"""Random graphs with capacities, and their maximum flow by networkx."""

from fractions import Fraction
from itertools import count

import networkx as nx
import numpy as np

from relcore.structure.flow.flow_graph import Bank, FlowGraph


def random_flow_graph(seed):
    """It has counts, modes, causes, bypasses, shared banks, and several sources and sinks."""
    rng, numbers = np.random.default_rng(seed), count()
    nodes, demands = int(rng.integers(4, 8)), tuple(rng.integers(1, 6, 1 + seed % 2).tolist())

    def parts(size):
        return tuple(next(numbers) for _ in range(size))

    def bank():
        units, modes = int(rng.integers(1, 4)), int(rng.choice([0, 1, 1, 1, 2]))
        capacity = min(int(rng.integers(1, 7)), sum(demands))
        rows = tuple(parts(modes) for _ in range(units))
        return Bank(capacity, rows, int(rng.integers(1, units + 1)), parts(int(rng.random() < 0.2)))

    banks = tuple(bank() for _ in range(10))

    def some_banks(sizes):
        return tuple(rng.choice(len(banks), rng.choice(sizes), replace=False).tolist())

    edges = tuple(
        (*rng.choice(nodes, 2, replace=False).tolist(), bool(rng.random() < 0.3))
        for _ in range(2 * nodes + 2)
    )
    events, (probe,) = [part for row in banks[0].units for part in row], parts(1)
    return FlowGraph(
        banks=banks,
        node_banks=tuple(some_banks([0, 0, 1]) for _ in range(nodes)),
        edge_banks=tuple(some_banks([0, 1, 1, 1, 1, 2]) for _ in edges),
        edges=edges,
        sources=(0, 1)[: 1 + (seed % 3 == 0)],
        sinks=(nodes - 1, nodes - 2)[: len(demands)],
        demands=demands,
        step=Fraction(1),
        part_count=next(numbers),
        bypasses=tuple((event, probe) for event in events if seed % 4 == 0),
    )


def flow_by_networkx(flow, node_capacities, edge_capacities):
    graph = nx.DiGraph()
    for node, capacity in enumerate(node_capacities):
        graph.add_edge(("in", node), ("out", node), capacity=capacity)
    for number, (tail, head, directed) in enumerate(flow.edges):
        for start, end in [(tail, head), (head, tail)][: 2 - directed]:
            graph.add_edge(("out", start), (number, start), capacity=edge_capacities[number])
            graph.add_edge((number, start), ("in", end))
    graph.add_edges_from(("source", ("in", node)) for node in flow.sources)
    for node, demand in zip(flow.sinks, flow.demands, strict=True):
        graph.add_edge(("out", node), "sink", capacity=demand)
    return nx.maximum_flow_value(graph, "source", "sink")
