"""Timing one piece of work in a process of its own, which makes its peak memory its own too."""

import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from multiprocessing import get_context
from statistics import median
from typing import Any

_REPEAT_FOR_SECONDS = 2.0

Job = Callable[..., Callable[[], Any]]
"""Does the set-up, untimed, and returns the work to time."""


@dataclass(frozen=True)
class Timing:
    seconds: float
    megabytes: float
    answer: Any


def measure(job: Job, *args: Any) -> Timing:
    """The median of three runs, or of as many as fit in two seconds, after one to warm up."""
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as process:
        return process.submit(_measure_here, job, args).result()


def _measure_here(job: Job, args: tuple[Any, ...]) -> Timing:
    work = job(*args)
    answer, runs = work(), []
    while len(runs) < 3 or sum(runs) < _REPEAT_FOR_SECONDS:
        start = time.perf_counter()
        work()
        runs.append(time.perf_counter() - start)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return Timing(median(runs), peak / (1e6 if sys.platform == "darwin" else 1e3), answer)
