"""The definition of the throughput: a maximum flow by networkx in every state of the units.

It reads the model's fields and shares no code with the engines. A unit is (part, number).
"""

import math
import random
from collections import Counter
from functools import cache
from itertools import combinations

import networkx as nx

from relcore import Fixed, Link, Network, Node


def units_of(network):
    return [(name, k) for name in network.parts for k in range(network.part(name).count or 1)]


def max_flow(network, down):
    """The flow while the units `down` have failed. Capacities must be whole numbers."""
    failed, unlimited = Counter(name for name, _ in down), sum(network.demands.values())

    def carried(element):
        part = network.part(element.part) if element.part else element
        working = (part.count or 1) - failed[element.part]
        if working < (part.needed or (1 if part.capacity is not None else part.count or 1)):
            return 0
        own = element.capacity if element.component and element.capacity is not None else unlimited
        return min(own, unlimited if part.capacity is None else working * part.capacity)

    graph = nx.DiGraph()
    for node in network.nodes:
        graph.add_edge(("in", node.id), ("out", node.id), capacity=carried(node))
    for link in network.links:
        for start, end in [(link.start, link.end), (link.end, link.start)][: 2 - link.directed]:
            graph.add_edge(("out", start), (link, start), capacity=carried(link))
            graph.add_edge((link, start), ("in", end))
    graph.add_edges_from(("source", ("in", node)) for node in network.sources)
    for sink, demand in network.demands.items():
        graph.add_edge(("out", sink), "sink", capacity=demand)
    return nx.maximum_flow_value(graph, "source", "sink", flow_func=nx.flow.edmonds_karp)


def subsets(items):
    return (frozenset(c) for size in range(len(items) + 1) for c in combinations(items, size))


def independent_states(q):
    """The probability of each set of units down, where `q` has each unit's own."""
    return {down: math.prod(q[u] if u in down else 1 - q[u] for u in q) for down in subsets(q)}


def levels_and_losses(network, states):
    """The probability of each flow, and each part's Shapley value by its definition."""
    flow = cache(lambda down: max_flow(network, down))
    levels, losses = Counter(), Counter()
    for down, probability in states.items():
        levels[flow(down)] += probability
        for unit in down:
            for before in subsets(down - {unit}):
                weight = 1 / (len(down) * math.comb(len(down) - 1, len(before)))
                losses[unit[0]] += probability * weight * (flow(before) - flow(before | {unit}))
    return +levels, +losses


def plant(links, demand=100, **settings):
    """The links, from "s" to the one sink "t"."""
    names = dict.fromkeys(end for link in links for end in (link.start, link.end))
    nodes = [Node(name, demand=demand if name == "t" else None) for name in names]
    return Network(nodes=nodes, links=links, sources=["s"], sinks=["t"], **settings)


def random_plant(seed, most_units=6, *, with_needed=False):
    """A mesh with counts, a shared part, failing nodes, one-way links and two demands."""
    rng, left = random.Random(seed), [most_units - 1]

    def life():
        return Fixed(unreliability=rng.choice([rng.random(), 10 ** -rng.uniform(1, 9)]))

    def fields(chance):
        capacity = {"capacity": rng.choice([1, 2, 3, 4])}
        if rng.random() < 0.12:
            return capacity | {"component": "shared"}
        if not left[0] or rng.random() > chance:
            return capacity if chance > 0.5 else {}
        left[0] -= (count := min(rng.choice([1, 1, 2, 3]), left[0]))
        needed = rng.choice([None, count]) if with_needed else None
        return capacity | {"life": life(), "count": count, "needed": needed}

    demands = {"c": rng.randint(2, 3), "t": rng.randint(3, 4)}
    nodes = [Node(name, demand=demands.get(name), **fields(0.15)) for name in "sabct"]
    pairs = rng.sample(["sa", "sb", "ab", "ac", "bc", "bt", "ct", "at", "sc"], 8)
    links = [Link(*ends, directed=rng.random() < 0.3, **fields(0.7)) for ends in pairs]
    return Network(
        nodes=nodes, links=links, sources=["s"], sinks=["t", "c"], components={"shared": life()}
    )
