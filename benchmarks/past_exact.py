"""Guaranteed bounds, and simulation on long networks.

The time to reach a precision is compared with that of `exact` for R on the 12x12 grid. The peers
get the same work, and are stopped after a time limit.
"""

from collections.abc import Callable, Iterator
from itertools import product
from pathlib import Path
from typing import Any

import relcore
from benchmarks import ours, peers
from benchmarks.instances import instance
from benchmarks.rows import Row, cost
from benchmarks.timing import attempt, measure
from dashboard.formatting.digits import duration
from relcore.structure.guaranteed_bounds import plan_search

_FILES = Path(__file__).parents[1] / "tests/data/large"
_CASES = (
    ("germany50-30-shared", None, 1e-4),
    ("duplex-30-supplies", None, 1e-4),
    ("4x4x4", 0.1, 1e-4),
    ("20x20", 0.01, 1e-4),
    ("30x30", 0.01, 1e-4),
    ("20x20", 0.1, 1e-2),
)
_PEER_SECONDS = 15


def _network(name: str, q: float | None) -> relcore.Network:
    if q is None:
        return relcore.load(_FILES / f"{name}.json")
    rows = instance(name)
    return rows.network(dict.fromkeys(rows.links, relcore.Fixed(unreliability=q)))


def bounded(name: str, q: float | None, precision: float) -> Callable[[], Any]:
    network = _network(name, q)

    def work() -> Any:
        plan_search.cache_clear()
        found = relcore.analyze(network, "bounds", times=100, mttf=False, precision=precision)
        return found.points[0].unreliability

    return work


def _width(found: relcore.Estimate) -> str:
    return f"{(found.high - found.low) / found.low:.1e}" if found.low else "unbounded"


def bounds() -> Iterator[Row]:
    baseline, *timings = measure(
        (ours.fixed, "12x12", 0.9), *((bounded, *c) for c in _CASES), seconds=0
    )
    for (name, q, precision), us in zip(_CASES, timings, strict=True):
        work = f"Bounds to {precision:g}, {name}" + (f", q = {q}" if q else "")
        other = f"`exact` on 12x12 {duration(baseline.seconds)}"
        yield Row(
            work, f"{cost(us)}, width {_width(us.answer)}", other, us.seconds / baseline.seconds
        )


def bounds_peers() -> Iterator[Row]:
    """Neither peer has shared parts or bounds, so they try the lattices exactly."""
    for name in ("4x4x4", "20x20", "30x30"):
        theirs = {
            "RePyability": (peers.repyability_fixed, name),
            "Graphillion": (peers.graphillion, name, 0.9, "bfs"),
        }
        outcomes = (f"{peer}: {attempt(job, _PEER_SECONDS)}" for peer, job in theirs.items())
        yield Row(f"The peers on {name}", "", "; ".join(outcomes), None)


def largest_grids() -> Iterator[Row]:
    """The grids on either side of the limit of four guaranteed digits."""
    for side, q in ((18, 0.1), (19, 0.1), (40, 0.01), (44, 0.01)):
        outcome = attempt((bounded, f"{side}x{side}", q, 1e-4), 60, _width)
        yield Row(f"Bounds to 0.0001, {side}x{side}, q = {q}", outcome, "", None)


def long_networks() -> Iterator[Row]:
    for width, links in product((2, 20), (1000, 3000)):
        lengths = (count // (2 * width - 1) + 1 for count in (links, 10 * links))
        short, long = measure(*((ours.simulate, f"{width}x{n}", 1000, 1) for n in lengths))
        work = f"1,000 trials, {width} wide, {10 * links:,} links against {links:,}"
        yield Row(
            work, cost(long), f"a tenth of the size: {cost(short)}", long.seconds / short.seconds
        )
