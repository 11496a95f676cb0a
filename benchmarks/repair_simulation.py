"""The event simulation of repaired systems: its speed, and how often its intervals cover.

python -m benchmarks.repair_simulation [SEEDS] [TRIALS]    prints the coverage
"""

import math
import sys
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

import relcore
from benchmarks import repair
from benchmarks.rows import Row, agree, faster
from benchmarks.timing import measure
from relcore import Constant, Exponential, Lognormal, ProofTest, Weibull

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


def _parallel(count: int, life: relcore.Life, crews: int | None = None, **keys: Any) -> Any:
    links = [relcore.Link("s", "t", life, id=f"p{n}", **keys) for n in range(count)]
    return relcore.Network(links=links, sources=["s"], sinks=["t"], crews=crews)


def _cases() -> Iterator[tuple[str, relcore.Network, float]]:
    """Models with their steady unavailability in closed form."""
    skewed = Lognormal(2, 0.8)
    for count, life in ((2, Weibull(2, 300)), (3, Weibull(2, 1e4)), (2, Weibull(0.7, 3e5))):
        down = (skewed.mean_time / (life.mean_time + skewed.mean_time)) ** count
        yield f"1 of {count}, {life}", _parallel(count, life, repair=skewed), down
    for mean in (300, 3e5):
        overlap = -math.expm1(-10 / mean)
        down = (10 - mean * overlap) / (10 + (1 - overlap) * mean / 2)
        model = _parallel(2, Exponential(mean=mean), 1, repair=Constant(10))
        yield "1 of 2, one crew, constant repair", model, down
    yield "1 of 3, proof tests", _parallel(3, Exponential(1e-7), test=ProofTest(1e4)), 2.497e-10


def coverage(seeds: int = 200, trials: int = 100) -> None:
    print("| Model | Unavailability | Covered | Mean over true |\n|---|---|---|---|")
    for name, model, true in _cases():
        found: list[Any] = [
            relcore.availability(
                model, "monte-carlo", first_outage=False, trials=trials, seed=seed, threads=1
            ).steady.unavailability
            for seed in range(seeds)
        ]
        covered = np.mean([each.low <= true <= each.high for each in found])
        bias = np.mean([each.value for each in found]) / true
        print(f"| {name} | {true:.1e} | {covered:.1%} | {bias:.3f} |", flush=True)


if __name__ == "__main__":
    coverage(*map(int, sys.argv[1:]))
