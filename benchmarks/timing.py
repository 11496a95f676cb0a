"""Timing pieces of work against each other, on a machine whose speed drifts."""

import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass
from multiprocessing import get_context
from statistics import median
from typing import Any

_TURN_SECONDS = 0.5
_FEWEST_TURNS, _MOST_TURNS = 3, 15

Job = tuple[Any, ...]
"""A function and its arguments. It does the set-up, untimed, and returns the work to time."""

_work: Callable[[], Any]


@dataclass(frozen=True)
class Timing:
    seconds: float
    megabytes: float
    answer: Any


def measure(*jobs: Job, seconds: float = 4) -> list[Timing]:
    """Each job's median time. They take turns, so that all meet the same drift.

    Each has a process of its own, which makes its peak memory its own too, and one run to warm up.
    """
    with ExitStack() as stack:
        processes = [
            stack.enter_context(ProcessPoolExecutor(1, get_context("spawn"))) for _ in jobs
        ]
        answers = [
            p.submit(_prepare, *job).result() for p, job in zip(processes, jobs, strict=True)
        ]
        rounds: list[list[float]] = []
        end = time.monotonic() + seconds
        while len(rounds) < (_MOST_TURNS if time.monotonic() < end else _FEWEST_TURNS):
            rounds.append([process.submit(_take_turn).result() for process in processes])
        peaks = [process.submit(_peak_megabytes).result() for process in processes]
    return list(map(Timing, map(median, zip(*rounds, strict=True)), peaks, answers))


def _prepare(job: Callable[..., Callable[[], Any]], *args: Any) -> Any:
    global _work
    _work = job(*args)
    return _work()


def _take_turn() -> float:
    """The mean over a turn, so that quick work bears its share of garbage collection."""
    start, runs = time.perf_counter(), 0
    while (elapsed := time.perf_counter() - start) < _TURN_SECONDS:
        _work()
        runs += 1
    return elapsed / runs


def _peak_megabytes() -> float:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (1e6 if sys.platform == "darwin" else 1e3)
