"""Age replacement of blocks with different Weibull lives: the cost rate, and the best intervals.

Both libraries get a new model in each run. relcore also finds the outage frequency, the
planned share of the downtime, and each part's share of the cost.
"""

import sys
from collections.abc import Callable, Iterator
from itertools import product
from typing import Any

import relcore
from benchmarks.ours import first_call
from benchmarks.repair import MU, SIGMA, arrows, scales
from benchmarks.rows import Row, agree, cost, faster
from benchmarks.timing import FIRST_CALLS, FirstCall, measure, run_within

DIAGRAMS = ("bridge", "3x10 lattice")
SHAPE, INTERVAL, DURATION = 2.5, 500.0, 4.0
FAILURE_COST, STOP_COST, DOWNTIME_COST = 5000.0, 1000.0, 500.0
PEER_SECONDS = 18


def diagram(name: str) -> Callable[[], relcore.Network]:
    """A function that builds relcore's model. Building the distributions is not timed."""
    lives = {x: relcore.Weibull(SHAPE, scale) for x, scale in scales(name, alike=False).items()}
    fields: dict[str, Any] = {
        "repair": relcore.Lognormal(MU, SIGMA),
        "maintenance": relcore.Maintenance(INTERVAL, duration=DURATION, cost=STOP_COST),
        "failure_cost": FAILURE_COST,
    }

    def build() -> relcore.Network:
        blocks = [relcore.Node(block, life, **fields) for block, life in lives.items()]
        return relcore.Network(
            nodes=[*blocks, relcore.Node("s"), relcore.Node("t")],
            links=[relcore.Link(*pair, directed=True) for pair in arrows(name)],
            sources=["s"],
            sinks=["t"],
            downtime_cost=DOWNTIME_COST,
        )

    return build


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


def cost_rate(name: str, with_making: bool) -> Callable[[], Any]:
    def work(model: relcore.Network) -> Any:
        rate = relcore.availability(model, "exact", first_outage=False).steady.cost_rate
        return rate and rate.value

    return first_call(diagram(name), work, with_making)


def peer_cost_rate(name: str, with_making: bool) -> Callable[[], Any]:
    return FirstCall(peer_diagram(name), lambda model: model.expected_cost_rate(), with_making)


def best_intervals(name: str) -> Callable[[], Any]:
    def work(model: relcore.Network) -> Any:
        best = relcore.best_intervals(model)
        return best.cost_rate and best.cost_rate.value, best.intervals

    return first_call(diagram(name), work, with_making=True)


def peer_best_intervals(name: str) -> Callable[[], Any]:
    make = peer_diagram(name)
    return lambda: make().optimal_replacement_intervals().cost_rate


def maintenance() -> Iterator[Row]:
    for name, (with_making, when) in product(DIAGRAMS, FIRST_CALLS.items()):
        jobs = ((job, name, with_making) for job in (cost_rate, peer_cost_rate))
        us, them = measure(*jobs, seconds=0)
        agree(name, us.answer, them.answer, 1e-6)
        yield faster(f"Cost rate, {name}, {when}", us, them, "RePyability")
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
