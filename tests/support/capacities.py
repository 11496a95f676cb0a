"""Random models with a demand, and the distribution of their flow by brute force.

The brute force reads only the model's fields. It takes every state of every part, and finds the
maximum flow with networkx, in exact fractions.
"""

import math
import random
from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import pairwise, product

import networkx as nx

from relcore import CommonCause, Exponential, Link, Mode, Network, Node, Part, Spare, Subsystem

_AMOUNTS = (0.1, 0.2, 0.3, 0.4, 0.5, 0.7)


def random_model(seed, *, repair=False):
    """At most eight parts on a mesh, with any of the features that a demand can be mixed with."""
    rng = random.Random(seed)
    budget = [4 if repair else 7]

    def life():
        return Exponential(rng.choice([0.1, 0.2, 0.45]))

    def restored():
        return {"repair": Exponential(rng.choice([2.0, 3.0]))} if repair else {}

    def fields(chance):
        limit = {"capacity": rng.choice(_AMOUNTS)} if rng.random() < 0.85 else {}
        if budget[0] <= 0 or rng.random() > chance:
            return limit if rng.random() < chance else {}
        budget[0] -= 1
        kind, part = rng.randrange(8), {"life": life(), **restored(), **limit}
        if kind < 3:
            part |= {"count": rng.choice([2, 3]), "needed": rng.choice([None, None, 2])}
        if kind in (0, 3) and not repair:
            modes = [Mode("a", life(), beta=0.2 if kind == 0 else None), Mode("b", life())]
            part |= {"life": None, "modes": modes}
        if kind == 4 and not repair:
            part["spares"] = [Spare()]
        return part

    names = [f"n{number}" for number in range(rng.randint(4, 6))]
    sources, sinks = names[: rng.choice([1, 1, 2])], names[-rng.choice([1, 1, 2, 3]) :]
    extras, components, subsystems, causes = [], {}, {}, []
    if rng.random() < 0.4:
        count = rng.choice([None, 2])
        components["shared"] = Part(life(), **restored(), capacity=0.2, count=count)
        extras += [{"component": "shared"}, {"component": "shared", "capacity": 0.3}]
    if rng.random() < 0.4:
        twin = {"life": life(), **restored(), "capacity": 0.3, "count": rng.choice([None, 2])}
        extras += [twin, twin]
    budget[0] -= len(extras) // 2
    pairs = [*pairwise(names), *(rng.sample(names, 2) for _ in names)]
    places = rng.sample([*names, *(f"k{number}" for number in range(len(pairs)))], len(extras) + 1)
    given = dict(zip(places, extras, strict=False))
    if twins := [name for name, part in given.items() if "life" in part]:
        causes.append(CommonCause("cause", twins, beta=0.25))
    if places[-1] in names and not repair:
        inner = [Link("i", "o", id=name, **fields(1)) for name in "xy"]
        subsystems["pair"] = Subsystem(links=inner, sources=["i"], sinks=["o"])
        given[places[-1]] = {"subsystem": "pair", "capacity": rng.choice([None, 0.4])}
    demands = {sink: rng.choice(_AMOUNTS[: 6 // len(sinks)]) for sink in sinks}
    nodes = [Node(x, demand=demands.get(x), **(given.get(x) or fields(0.3))) for x in names]
    links = [
        Link(*pair, id=f"k{n}", directed=rng.random() < 0.3, **(given.get(f"k{n}") or fields(0.8)))
        for n, pair in enumerate(pairs)
    ]
    ends = {"sources": sources, "sinks": sinks, "components": components}
    return Network(nodes=nodes, links=links, subsystems=subsystems, common_cause=causes, **ends)


def _exactly(amount):
    return math.inf if amount is None else Fraction(str(amount))


def parts_of(network):
    """Each part by its full name."""
    parts = dict(network.components)
    blocks = [(f"{n.id}/", network.subsystems[n.subsystem]) for n in network.nodes if n.subsystem]
    for prefix, diagram in [("", network), *blocks]:
        parts |= {prefix + x.id: x for x in (*diagram.nodes, *diagram.links) if x.life}
    return parts


def carried_by(part, working):
    needed = part.needed or (1 if part.capacity is not None else part.count or 1)
    return _exactly(part.capacity) * working if working >= needed else 0


def flow_function(network):
    """The maximum flow, as a function of what each of `parts_of` carries, in their order."""
    names = list(parts_of(network))

    @cache
    def flow(*amounts):
        carried, graph = dict(zip(names, amounts, strict=True)), nx.DiGraph()

        def capacity(prefix, x):
            if x.life:
                return carried[prefix + x.id]
            return min(_exactly(x.capacity), carried.get(x.component, math.inf))

        def add(prefix, diagram, start, end):
            for node in diagram.nodes:
                inlet, middle, outlet = ((prefix, node.id, at) for at in range(3))
                graph.add_edge(inlet, middle, capacity=capacity(prefix, node))
                if node.subsystem:
                    add(f"{node.id}/", network.subsystems[node.subsystem], middle, outlet)
                else:
                    graph.add_edge(middle, outlet)
                if node.id in diagram.sources:
                    graph.add_edge(start, inlet)
                if node.id in diagram.sinks:
                    graph.add_edge(outlet, end, capacity=_exactly(node.demand))
            for link in diagram.links:
                for a, b in [(link.start, link.end), (link.end, link.start)][: 2 - link.directed]:
                    middle = prefix, link.id, a
                    graph.add_edge((prefix, a, 2), middle, capacity=capacity(prefix, link))
                    graph.add_edge(middle, (prefix, b, 0))

        add("", network, "source", "sink")
        for *_, arc in graph.edges(data=True):
            arc["capacity"] = int(1000 * min(arc.get("capacity", math.inf), 1000))
        push = nx.flow.edmonds_karp
        return Fraction(nx.maximum_flow_value(graph, "source", "sink", flow_func=push), 1000)

    return flow


def _distribution(part, time, share):
    """What the part carries at `time`, or in the long run, if it keeps `share` of its failures."""
    count, common = part.count or 1, 0
    rate = share * sum(1 / (x.life.mean_time) for x in part.modes or [part])
    if part.modes and part.modes[0].beta:
        common = part.modes[0].beta / part.modes[0].life.mean_time
    p = _up(rate - common, part, time) * (1 + rate * time if part.spares else 1)
    is_spared, outcomes = _up(common, part, time), Counter()
    outcomes[0] = 1 - is_spared
    for k in range(count + 1):
        outcomes[carried_by(part, k)] += (
            is_spared * math.comb(count, k) * p**k * (1 - p) ** (count - k)
        )
    return outcomes


def _up(rate, part, time):
    return 1 / (1 + rate * part.repair.mean_time) if time is None else math.exp(-rate * time)


def flow_distribution(network, time, fixed=None):
    """The probability of each flow. `fixed` has the number of working units of some parts."""
    parts, flow, levels = parts_of(network), flow_function(network), Counter()
    (group,) = network.common_cause or [None]
    members = group.members if group else ()
    own = {x: _distribution(part, time, 0.75 if x in members else 1) for x, part in parts.items()}
    own |= {name: {carried_by(parts[name], k): 1} for name, k in (fixed or {}).items()}
    spared = _up(0.25 / parts[members[0]].life.mean_time, parts[members[0]], time) if group else 1
    demand = sum(map(_exactly, network.demands.values()))
    for weight, failed in ((spared, ()), (1 - spared, members))[: 1 + bool(group)]:
        outcomes = [[(0, 1)] if name in failed else own[name].items() for name in parts]
        for state in product(*outcomes):
            amounts = (min(amount, demand) for amount, _ in state)
            levels[flow(*amounts)] += weight * math.prod(p for _, p in state)
    return {float(level): p for level, p in levels.items() if p}, float(demand)


def shortfall(network, time, fixed=None):
    levels, demand = flow_distribution(network, time, fixed)
    return sum(p for level, p in levels.items() if level < demand)


def grid(side, capacity, demand):
    """Two-way links from one corner to the other, where `capacity` is a function of the number."""
    pairs = nx.grid_2d_graph(side, side).edges
    links = [
        Link(str(a), str(b), Exponential(0.1), id=f"k{number}", capacity=capacity(number))
        for number, (a, b) in enumerate(pairs)
    ]
    return supplying(demand, links, source=str((0, 0)), sink=str((side - 1, side - 1)))


def supplying(demand, links, *nodes, sink="t", source="s", **fields):
    """The network of these links. Its nodes are plain, apart from those that are given."""
    plain = {end: Node(end) for link in links for end in (link.start, link.end)}
    named = plain | {node.id: node for node in (Node(sink, demand=demand), *nodes)}
    nodes = list(named.values())
    return Network(nodes=nodes, links=links, sources=[source], sinks=[sink], **fields)
