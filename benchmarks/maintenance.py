"""Age replacement of blocks with different Weibull lives: the cost rate, and the best intervals.

Both libraries build their diagram again in each run. relcore also finds the outage frequency, the
planned share of the downtime, and each part's share of the cost.
"""

import sys
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import relcore
from benchmarks.repair import MU, SIGMA, arrows, scales
from benchmarks.rows import Row, agree, cost, faster
from benchmarks.timing import measure, run_within
from relcore.structure.structure_function import forget_structures

DIAGRAMS = ("bridge", "3x10 lattice")
SHAPE, INTERVAL, DURATION = 2.5, 500.0, 4.0
FAILURE_COST, STOP_COST, DOWNTIME_COST = 5000.0, 1000.0, 500.0
PEER_SECONDS = 18


def network(name: str) -> relcore.Network:
    fields: dict[str, Any] = {
        "repair": relcore.Lognormal(MU, SIGMA),
        "maintenance": relcore.Maintenance(INTERVAL, duration=DURATION, cost=STOP_COST),
        "failure_cost": FAILURE_COST,
    }
    blocks = [
        relcore.Node(block, relcore.Weibull(SHAPE, scale), **fields)
        for block, scale in scales(name, alike=False).items()
    ]
    return relcore.Network(
        nodes=[*blocks, relcore.Node("s"), relcore.Node("t")],
        links=[relcore.Link(*pair, directed=True) for pair in arrows(name)],
        sources=["s"],
        sinks=["t"],
        downtime_cost=DOWNTIME_COST,
    )


def peer_diagram(name: str, intervals: dict[str, float] | None = None) -> Callable[[], Any]:
    """A function that builds RePyability's diagram. Building the distributions is not timed."""
    from repyability import RepairableRBD
    from surpyval import ExactEventTime, LogNormal, Weibull

    blocks = {
        block: {
            "reliability": Weibull.from_params([scale, SHAPE]),
            "repairability": LogNormal.from_params([MU, SIGMA]),
            "replace_cost": FAILURE_COST,
            "preventive": {
                "interval": intervals[block] if intervals else INTERVAL,
                "duration": ExactEventTime.from_params(DURATION),
                "cost": STOP_COST,
            },
        }
        for block, scale in scales(name, alike=False).items()
    }
    return lambda: RepairableRBD(arrows(name), blocks, downtime_cost_rate=DOWNTIME_COST)


def cost_rate(name: str) -> Callable[[], Any]:
    relcore.warm_up()  # Otherwise such a small diagram runs as Python, without being compiled.
    model = network(name)

    def work() -> Any:
        forget_structures()
        rate = relcore.availability(replace(model), "exact", first_outage=False).steady.cost_rate
        return rate and rate.value

    return work


def peer_cost_rate(name: str) -> Callable[[], Any]:
    make = peer_diagram(name)
    return lambda: make().expected_cost_rate()


def best_intervals(name: str) -> Callable[[], Any]:
    relcore.warm_up()
    model = network(name)

    def work() -> Any:
        forget_structures()
        best = relcore.best_intervals(replace(model))
        return best.cost_rate and best.cost_rate.value, best.intervals

    return work


def peer_best_intervals(name: str) -> Callable[[], Any]:
    make = peer_diagram(name)
    return lambda: make().optimal_replacement_intervals().cost_rate


def maintenance() -> Iterator[Row]:
    for name in DIAGRAMS:
        us, them = measure((cost_rate, name), (peer_cost_rate, name), seconds=0)
        agree(name, us.answer, them.answer, 1e-6)
        yield faster(f"Cost rate, {name}", us, them, "RePyability")
    for name in DIAGRAMS:
        (us,) = measure((best_intervals, name), seconds=0)
        work, (least, intervals) = f"Best intervals, {name}", us.answer
        # The peer prices relcore's plan, so that both plans are judged by the same arithmetic.
        priced = peer_diagram(name, intervals)().expected_cost_rate()
        agree(work, least, priced, 1e-6)
        if (peer := run_within((peer_best_intervals, name), PEER_SECONDS)) is None:
            stopped = f"RePyability stopped after {PEER_SECONDS} s, so at least"
            yield Row(work, cost(us), stopped, PEER_SECONDS / us.seconds)
        elif priced > peer.answer * (1 + 1e-9):
            sys.exit(f"{work}: relcore's plan costs {priced}, and RePyability's {peer.answer}")
        else:
            yield faster(work, us, peer, "RePyability")
