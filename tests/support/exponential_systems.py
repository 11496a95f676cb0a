"""Repaired networks whose lives and repairs are exponential, given by their means."""

from relcore import Exponential, Link, Network, Node
from tests.support.networks import grid_pairs

BRIDGE = ("sx", "sy", "xy", "xt", "yt")


def mean(time):
    return time and Exponential(mean=time)


def joined(pairs, means, *, nodes=(), directed=False, **options):
    """A link for each pair of nodes, with its (MTTF, MTTR), from "s" to "t"."""
    links = [
        Link(a, b, mean(life), id=f"p{at:03}", repair=mean(repair), directed=directed)
        for at, ((a, b), (life, repair)) in enumerate(zip(pairs, means, strict=True))
    ]
    return Network(nodes=nodes, links=links, sources=["s"], sinks=["t"], **options)


def voted(means, needed, **options):
    nodes = [Node("s"), Node("t", vote=needed if needed > 1 else None)]
    return joined(["st"] * len(means), means, nodes=nodes, directed=True, **options)


def pairs_in_series(means, **options):
    stops = ["s", *map(str, range(1, len(means) // 2)), "t"]
    return joined([stops[at // 2 : at // 2 + 2] for at in range(len(means))], means, **options)


def two_bridges_and_a_pair(means, **options):
    """Twelve parts."""
    first = [pair.replace("t", "a") for pair in BRIDGE]
    second = [pair.translate(str.maketrans("sxyt", "auvb")) for pair in BRIDGE]
    return joined([*first, *second, "bt", "bt"], means, **options)


def different(count, worse=1):
    """Failure rates from 1e-4 to 2e-3, times `worse`, and repairs from 8 to 48, out of step."""
    steps = [at / (count - 1) for at in range(count)]
    order = sorted(range(count), key=lambda at: at * 0.618 % 1)
    return [
        (1 / (worse * (1e-4 + 19e-4 * step)), 8 + 40 * steps[at])
        for step, at in zip(steps, order, strict=True)
    ]


def lattice(size, means, **options):
    """A square grid of links, from corner to corner."""
    names = {"0,0": "s", f"{size - 1},{size - 1}": "t"}
    pairs = [[names.get(end, end) for end in pair] for pair in grid_pairs(size, size)]
    return joined(pairs, means, **options)
