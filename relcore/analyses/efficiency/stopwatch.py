"""The cost of a trial in processor time on one thread, which other programs hardly affect."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from typing import TypeVar

from relcore.engines.contract import Request
from relcore.engines.dispatch import solve
from relcore.engines.registry import TABLE
from relcore.model.networks.network import Network
from relcore.numerics.compiled import INTERPRET

Value = TypeVar("Value")

_LONG_ENOUGH_SECONDS = 0.03
_FIRST_TRIALS, _GROWTH = 64, 8
MOST_TRIALS = ContextVar("MOST_TRIALS", default=10_000_000)


@contextmanager
def machine_code_only() -> Iterator[None]:
    """No job is interpreted in here, so an untimed first run leaves nothing to compile later."""
    token = INTERPRET.set(False)
    try:
        yield
    finally:
        INTERPRET.reset(token)


def timed(run: Callable[[], Value]) -> tuple[Value, float]:
    """What `run` returns, and its seconds. It must do all its work on the calling thread."""
    started = time.thread_time()
    value = run()
    return value, time.thread_time() - started


def seconds_per_trial(run: Callable[[int], object]) -> float:
    """The cost of one more trial in `run(trials)`, without compiling and setting up."""
    run(2)
    _, setup = timed(lambda: run(2))
    trials = _FIRST_TRIALS
    while True:
        _, seconds = timed(lambda: run(trials))  # noqa: B023
        if seconds - setup > max(_LONG_ENOUGH_SECONDS, setup) or trials > MOST_TRIALS.get():
            return max(seconds - setup, 0) / trials
        trials *= _GROWTH


def engine_seconds_per_trial(engine: str, network: Network, request: Request) -> float:
    quiet = replace(request, work=request.work.quiet())
    return seconds_per_trial(lambda n: solve(TABLE[engine], network, replace(quiet, trials=n)))
