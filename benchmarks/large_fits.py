"""Fits of all the families to 100,000 distinct ages, beside fits to 10,000."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

import relcore
from benchmarks.rows import Row, agree, cost
from benchmarks.timing import measure
from relcore.arrays import Floats
from relcore.fitting.condensed import condensed
from relcore.fitting.observations import observations_of

SHAPE, SCALE, SIZES = 1.8, 1000.0, (100_000, 10_000)
SCHEMES = ("complete", "suspended", "late entry", "inspected")


def units(scheme: str, count: int) -> tuple[Floats, Floats, Floats]:
    """Each unit's entry, its last age while working, and its first age while failed or infinity."""
    random = np.random.default_rng(1)
    entries = random.uniform(0, 900, count) * (scheme == "late entry")
    lives = SCALE * ((entries / SCALE) ** SHAPE + random.exponential(size=count)) ** (1 / SHAPE)
    ends = entries + random.uniform(100, 1500, count) + (np.inf if scheme == "complete" else 0)
    if scheme != "inspected":
        return entries, np.minimum(lives, ends), np.where(lives < ends, lives, np.inf)
    step = ends / 8
    seen = np.minimum(lives // step * step, ends)
    return entries, seen, np.where(lives < ends, seen + step, np.inf)


def weibull_of(*data: Any, **lists: Any) -> list[float]:
    """The shape and the scale. Nothing is kept from one run to the next."""
    observations_of.cache_clear()
    condensed.cache_clear()
    (weibull,) = (fit for fit in relcore.fit(*data, **lists).fits if fit.dist == "weibull")
    return [estimate.value for estimate in weibull.parameters.values()]


def from_lists(scheme: str, count: int) -> Callable[[], Any]:
    entries, working, failed = units(scheme, count)
    exact, running = working == failed, np.isinf(failed)
    return partial(
        weibull_of,
        working[exact].tolist(),
        working[running].tolist(),
        intervals=np.column_stack([working, failed])[~exact & ~running].tolist(),
        failure_entries=entries[exact].tolist(),
        suspension_entries=entries[running].tolist(),
    )


def from_file(path: Path) -> Callable[[], Any]:
    return lambda: weibull_of(*relcore.read_life_data(path).parts.values())


def large_fits() -> Iterator[Row]:
    def row(work: str, *jobs: tuple[Any, ...]) -> Row:
        large, small = measure(*jobs, seconds=0)
        agree(work, large.answer, [SHAPE, SCALE], 0.015)
        return Row(
            work, cost(large), f"10,000 records {cost(small)}", large.seconds / small.seconds
        )

    for scheme in SCHEMES:
        yield row(f"Fit to 100,000 records, {scheme}", *((from_lists, scheme, n) for n in SIZES))
    with TemporaryDirectory() as folder:
        paths = [Path(folder, f"{count}.csv") for count in SIZES]
        for path, count in zip(paths, SIZES, strict=True):
            lines = [
                f"{entry:.4f},{age:.4f},{'failed' if age == failed else 'suspended'}"
                for entry, age, failed in zip(*units("late entry", count), strict=True)
            ]
            path.write_text("\n".join(["entry,time,state", *lines]))
        yield row("Read and fit 100,000 rows, late entry", *((from_file, path) for path in paths))
