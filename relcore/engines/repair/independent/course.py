"""What the system needs to know of one part: its course over time, and in the long run."""

import math
from abc import ABC, abstractmethod

import numpy as np

from relcore.arrays import Floats
from relcore.engines.repair.markov.chain import Declined

INACCURATE = "its equations cannot be solved to six digits"
TOO_MANY_EVENTS = "too many tests or cycles pass before it settles"
MOST_EVENTS = 100_000
NO_TIMES = np.empty(0)
SAME_TIME = 2e-15
"""Times this close, relatively, are one: the third test at intervals of 0.1 is at 0.3."""


class Course(ABC):
    """A *state* is an array of p, q and the failure intensity, by time.

    From `settled` on, the state is that of `long_run`, which repeats with `period` or, if that is
    0, is constant.
    """

    period = 0.0
    settled = math.inf

    @abstractmethod
    def at(self, times: Floats) -> Floats:
        """The state just after each time."""

    @abstractmethod
    def long_run(self, times: Floats) -> Floats:
        """The state a great many periods after each time."""

    def prepare(self, times: Floats) -> None:  # noqa: B027
        """Get ready for `at` up to the last of `times`, which are positive and rise."""

    def landmarks(self, end: float) -> Floats:
        """The times up to `end` at which the state jumps, or has a kink or a narrow peak."""
        return NO_TIMES

    def long_run_landmarks(self) -> Floats:
        """The same within one period."""
        return NO_TIMES

    def sudden_failures(self, end: float) -> Floats:
        """The times, up to `end` at least, at which q may rise with no intensity."""
        return NO_TIMES


def constant(state: tuple[float, float, float], times: Floats) -> Floats:
    return np.array(state)[:, None].repeat(times.size, axis=1)


def alternating(up: float, down: float, times: Floats) -> Floats:
    """The long run of a part with these mean times up and down."""
    if not math.isfinite(cycle := up + down):
        raise Declined("a mean life or repair time is too long for any number to hold")
    return constant((up / cycle, down / cycle, 1 / cycle), times)


def repeated(firsts: Floats, period: float, end: float) -> Floats:
    """Each of `firsts` and every `period` after it, up to `end`."""
    if not firsts.size or end < firsts.min():
        return NO_TIMES
    if (rounds := (end - firsts.min()) / period + 2) * firsts.size > 4 * MOST_EVENTS:
        raise Declined(TOO_MANY_EVENTS)
    times = (firsts + period * np.arange(int(rounds))[:, None]).ravel()
    return np.sort(times[times <= end * (1 + SAME_TIME)])


def since_last(first: float, period: float, times: Floats) -> Floats:
    """The time since the last of `first` and every `period` after it; infinite before `first`."""
    slack = SAME_TIME * times
    since = np.mod(times - first, period)
    since[(since <= slack) | (period - since <= slack)] = 0
    return np.where(times + slack < first, np.inf, since)
