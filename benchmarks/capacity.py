"""The exact flow of networks with capacities.

The group `capacity` has the stages and the lattice, and `capacity_grids` the largest grid.
"""

import random
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import count, pairwise, product
from typing import Any

import relcore
from benchmarks import ours
from benchmarks.instances import SCALE, SHAPE, instance
from benchmarks.redundancy import diagram, lattice
from benchmarks.rows import Row, agree, cost, faster
from benchmarks.timing import FIRST_CALLS, FirstCall, measure, run_within

_STAGES, _DEMAND, _GRID_DEMAND, _MINUTE = 30, 100, 3, 60
Shape = tuple[list[str], list[tuple[str, str]]]


def _stages() -> Shape:
    """Each train feeds all three of the next stage."""
    stages = [[f"{train},{stage}" for train in range(3)] for stage in range(_STAGES)]
    ways = [way for pair in pairwise([["s"], *stages, ["t"]]) for way in product(*pair)]
    return [train for stage in stages for train in stage], ways


def _data(number: int) -> tuple[float, int]:
    """A block's Weibull scale and capacity."""
    return 10 * SCALE + 10 * number, 40 + 10 * (number % 3)


def _ours(name: str, by_part: bool, with_making: bool) -> Callable[[], float]:
    shape = _stages() if name == "stages" else lattice(3, 10)
    data = map(_data, range(len(shape[0])))
    parts = [{"life": relcore.Weibull(SHAPE, scale), "capacity": size} for scale, size in data]

    def build() -> relcore.Network:
        fields = diagram(shape, parts.__getitem__)
        fields["nodes"][1] = relcore.Node("t", demand=_DEMAND)
        return relcore.Network(**fields)

    def work(model: relcore.Network) -> float:
        return relcore.throughput(model, "exact", time=ours.TIME, by_part=by_part).demand_met.value

    return ours.first_call(build, work, with_making)


def _peer(with_making: bool) -> Callable[[], float]:
    from repyability import NonRepairableRBD
    from surpyval import Weibull

    blocks, ways = _stages()
    data = {name: _data(number) for number, name in enumerate(blocks)}
    lives = {name: Weibull.from_params([scale, SHAPE]) for name, (scale, _) in data.items()}
    capacities = {name: size for name, (_, size) in data.items()}
    build = partial(NonRepairableRBD, ways, lives, capacity=capacities)
    return FirstCall(
        build, lambda x: x.capacity_distribution(ours.TIME).meets(_DEMAND), with_making
    )


def _grid(side: int, analysis: str) -> Callable[[], Any]:
    """Corner to corner. The links at those corners carry 3, and each other one 1, 2 or 3."""
    rows = instance(f"{side}x{side}")
    network, ends = rows.network(), {rows.source, rows.sink}
    capacities = {
        name: {"capacity": 3 if ends & {*pair} else random.Random(name).randint(1, 3)}
        for name, pair in rows.links.items()
    }
    nodes = [replace(x, demand=_GRID_DEMAND) if x.id == rows.sink else x for x in network.nodes]
    model = replace(network.with_fields(capacities), nodes=nodes)

    def work() -> float | None:
        with suppress(relcore.LimitError):
            if analysis == "throughput":
                return relcore.throughput(
                    model, "exact", time=ours.TIME, by_part=False
                ).shortfall.value
            return relcore.analyze(model, "exact", times=ours.TIME).points[0].unreliability.value
        return None

    return work


def capacity() -> Iterator[Row]:
    for with_making, when in FIRST_CALLS.items():
        jobs = [(_ours, "stages", by_part, with_making) for by_part in (False, True)]
        levels, shares, peer = measure(*jobs, (_peer, with_making), seconds=0)
        agree("30 stages", levels.answer, peer.answer, 1e-9)
        yield faster(f"Levels of 30 stages of three trains, {when}", levels, peer, "RePyability")
        yield faster("The same, with each part's share of the loss", shares, peer, "RePyability")
    blocks, grid = measure((_ours, "lattice", True, True), (ours.fixed, "12x12", 0.9), seconds=0)
    work = "Throughput with the shares, 3x10 lattice"
    yield Row(work, cost(blocks), f"exact R of 12x12: {cost(grid)}", blocks.seconds / grid.seconds)


def capacity_grids() -> Iterator[Row]:
    for analysis, title in (("analyze", "Exact R and MTTF"), ("throughput", "Levels of output")):
        for side in count(6):
            work = f"{title}, {side}x{side} with capacities of 1 to 3"
            if (run := run_within((_grid, side, analysis), _MINUTE)) is None:
                yield Row(work, "over a minute", "", None)
                break
            yield Row(work, ("" if run.answer else "gives up after ") + cost(run), "", None)
            if not run.answer:
                break
