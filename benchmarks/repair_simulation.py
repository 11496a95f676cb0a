"""The event simulation of repaired systems: its speed against RePyability."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

import relcore
from benchmarks import repair
from benchmarks.rows import Row, agree, faster
from benchmarks.timing import measure

YEAR, HISTORIES = 8760.0, 10_000


def ours(name: str) -> Callable[[], Any]:
    model = repair.network(name, alike=False)
    options: dict[str, Any] = {"long_run": False, "trials": HISTORIES, "threads": 1, "seed": 1}

    def work() -> Any:
        result = relcore.availability(model, "monte-carlo", times=[YEAR], **options)
        return result.points[0].mean_unavailability

    return work


def peer(name: str) -> Callable[[], Any]:
    diagram = repair.peer_diagram(name, alike=False)()
    options = {"engine": "numba", "control_variate": False, "conditional": False, "seed": 1}

    def work() -> Any:
        result = diagram.availability(YEAR, mc_samples=HISTORIES, **options)
        shares = 1 - np.asarray(result.uptimes) / YEAR
        return shares.mean(), shares.std() / math.sqrt(HISTORIES)

    return work


def repair_histories() -> Iterator[Row]:
    for name in repair.DIAGRAMS:
        us, them = measure((ours, name), (peer, name))
        mean, error = them.answer
        agree(name, us.answer.value, mean, 4 * math.sqrt(2) * error / mean)
        yield faster(f"{HISTORIES:,} histories, {name}, one thread", us, them, "RePyability")
