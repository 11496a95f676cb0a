"""Repaired systems of independent blocks, with Weibull lives and lognormal repairs.

The peer is asked for the unavailability alone. relcore also finds the mean unavailability and the
expected outages at each time, and keeps nothing from one run to the next.
"""

from collections.abc import Callable, Iterator
from itertools import product
from typing import Any

import numpy as np

import relcore
from benchmarks.instances import SCALE, SHAPE, instance
from benchmarks.ours import TIME
from benchmarks.rows import Row, agree, cost, faster
from benchmarks.timing import measure
from relcore.structure.structure_function import forget_structures

DIAGRAMS = ("bridge", "3x10 lattice", "six bridges")
MU, SIGMA = 3.0, 0.8
YEAR = np.linspace(0, 8760, 200)


def arrows(name: str) -> list[tuple[str, str]]:
    """The one-way links of the block diagram from "s" to "t"."""
    if name == "3x10 lattice":
        steps = [(r, s) for r, s in product(range(3), repeat=2) if abs(r - s) < 2]
        inner = [(f"b{c}{r}", f"b{c + 1}{s}") for c in range(9) for r, s in steps]
        return inner + [pair for r in range(3) for pair in (("s", f"b0{r}"), (f"b9{r}", "t"))]
    pairs, ends = [], ["s"]
    for number in range(6 if name == "six bridges" else 1):
        pairs += [(end, f"{block}{number}") for end in ends for block in "ab"]
        pairs += [(f"{a}{number}", f"{b}{number}") for a, b in ("ac", "bc", "ad", "be", "cd", "ce")]
        ends = [f"d{number}", f"e{number}"]
    return pairs + [(end, "t") for end in ends]


def scales(name: str, *, alike: bool) -> dict[str, float]:
    """Each block's Weibull scale."""
    blocks = sorted({end for pair in arrows(name) for end in pair} - {"s", "t"})
    factors = np.ones(len(blocks)) if alike else np.linspace(0.8, 1.2, len(blocks))
    return dict(zip(blocks, (SCALE * factors).tolist(), strict=True))


def network(name: str, *, alike: bool) -> relcore.Network:
    blocks = [
        relcore.Node(block, relcore.Weibull(SHAPE, scale), repair=relcore.Lognormal(MU, SIGMA))
        for block, scale in scales(name, alike=alike).items()
    ]
    blocks += [relcore.Node("s"), relcore.Node("t")]
    links = [relcore.Link(*pair, directed=True) for pair in arrows(name)]
    return relcore.Network(nodes=blocks, links=links, sources=["s"], sinks=["t"])


def peer_diagram(name: str, *, alike: bool) -> Callable[[], Any]:
    """A function that builds RePyability's diagram. Building the distributions is not timed."""
    from repyability import RepairableRBD
    from surpyval import LogNormal, Weibull

    blocks = {
        block: {
            "reliability": Weibull.from_params([scale, SHAPE]),
            "repairability": LogNormal.from_params([MU, SIGMA]),
        }
        for block, scale in scales(name, alike=alike).items()
    }
    return lambda: RepairableRBD(arrows(name), blocks)


def curve(name: str, alike: bool) -> Callable[[], Any]:
    relcore.warm_up()  # Otherwise such a small diagram runs as Python, without being compiled.
    model = network(name, alike=alike)

    def work() -> Any:
        forget_structures()
        result = relcore.availability(model, "exact", times=YEAR, long_run=False)
        return [point.unavailability and point.unavailability.value for point in result.points]

    return work


def peer_curve(name: str, alike: bool) -> Callable[[], Any]:
    make = peer_diagram(name, alike=alike)
    return lambda: make().point_unavailability(YEAR).tolist()


def grid(steady: bool) -> Callable[[], Any]:
    """The steady state, or R at one time, with the diagram built again."""
    rows, repair = instance("10x10"), relcore.Lognormal(MU, SIGMA)
    lives = rows.lives()
    links = [relcore.Link(*ends, lives[n], id=n, repair=repair) for n, ends in rows.links.items()]
    model = relcore.Network(links=links, sources=[rows.source], sinks=[rows.sink])

    def work() -> Any:
        forget_structures()
        if steady:
            return relcore.availability(model, "exact", first_outage=False).steady.availability
        return relcore.analyze(model, "exact", times=[TIME], mttf=False).points[0].reliability

    return work


def repair() -> Iterator[Row]:
    for name, alike in product(DIAGRAMS, (True, False)):
        us, them = measure((curve, name, alike), (peer_curve, name, alike))
        # The peer's grid of times limits the agreement.
        agree(name, us.answer[1:], them.answer[1:], 2e-3)
        work = f"A(t) at 200 times, {name}, parts {'identical' if alike else 'all different'}"
        yield faster(work, us, them, "RePyability")
    steady, one = measure((grid, True), (grid, False))
    yield Row(
        "Steady state, 10x10", cost(steady), f"one R {cost(one)}", steady.seconds / one.seconds
    )
