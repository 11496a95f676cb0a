"""Compares the times of several jobs, on a machine whose speed varies."""

import multiprocessing
import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass
from multiprocessing import get_context
from statistics import mean, median
from typing import Any

_TURN_SECONDS = 0.5
_MOST_BYTES = 12 << 30
_FEWEST_TURNS, _MOST_TURNS = 3, 15
FIRST_CALLS = {False: "first call", True: "with making the model"}

Job = tuple[Any, ...]
"""A function and its arguments. It does the set-up, untimed, and returns the work to time."""

_work: Callable[[], Any]


@dataclass(frozen=True)
class Timing:
    seconds: float
    megabytes: float
    answer: Any


@dataclass(frozen=True)
class FirstCall:
    """Work on a new model in each run. `make` is timed only `with_making`, and `reset` never."""

    make: Callable[[], Any]
    call: Callable[[Any], Any]
    with_making: bool
    reset: Callable[[], object] = lambda: None

    def __call__(self) -> Any:
        return self.call(self.make())

    def seconds(self) -> float:
        self.reset()
        start, model, made = time.perf_counter(), self.make(), time.perf_counter()
        self.call(model)
        return time.perf_counter() - (start if self.with_making else made)


def measure(*jobs: Job, seconds: float = 4) -> list[Timing]:
    """Each job's median time. They take turns, so that changes of speed affect all equally.

    Each job runs once to warm up. It has a process of its own, so its peak memory can be measured.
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


def run_within(job: Job, limit: float) -> Timing | None:
    """One run with no warm-up, or None if it takes over `limit` seconds."""
    with get_context("spawn").Pool(1) as process:
        process.apply(_set_up, job)
        try:
            seconds, answer = process.apply_async(_run_once).get(limit)
        except multiprocessing.TimeoutError:
            return None
        return Timing(seconds, process.apply(_peak_megabytes), answer)


def attempt(job: Job, limit: float, shown: Callable[[Any], str] = lambda answer: "") -> str:
    """The outcome of one run that may not finish: its time, or the reason why it stopped."""
    try:
        if (run := run_within(job, limit)) is None:
            return f"stopped after {limit:g} s"
    except Exception as error:
        return f"gave up ({type(error).__name__})"
    return f"{run.seconds:.3g} s, {run.megabytes:,.0f} MB {shown(run.answer)}".strip()


def _set_up(job: Callable[..., Callable[[], Any]], *args: Any) -> None:
    global _work
    resource.setrlimit(resource.RLIMIT_AS, (_MOST_BYTES, _MOST_BYTES))
    _work = job(*args)


def _run_once() -> tuple[float, Any]:
    start, answer = time.perf_counter(), _work()
    return time.perf_counter() - start, answer


def _prepare(job: Callable[..., Callable[[], Any]], *args: Any) -> Any:
    global _work
    _work = job(*args)
    return _work()


def _take_turn() -> float:
    """The mean over a turn, so that a short job includes its share of garbage collection."""
    end, runs = time.perf_counter() + _TURN_SECONDS, []
    while time.perf_counter() < end:
        runs.append(_work.seconds() if isinstance(_work, FirstCall) else _run_once()[0])
    return mean(runs)


def _peak_megabytes() -> float:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (1e6 if sys.platform == "darwin" else 1e3)
