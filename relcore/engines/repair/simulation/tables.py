"""Lives and repairs as the kernel reads them: time against cumulative hazard.

The kernel knows no family. A table is linear between knots that are evenly spaced in each octave
of the hazard, so a float's own bits index it, and `hazard_at` is the exact inverse of `time_at`.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from relcore.arrays import Floats
from relcore.model.lifetimes import Life
from relcore.numerics.compiled import helper

Records = NDArray[Any]

PROPORTIONAL, CERTAIN, TABULATED = range(3)
_LAW = np.dtype([("kind", "i8"), ("scale", "f8"), ("row", "i8")])
_LEAST_HAZARD, _MOST_HAZARD = 2.0**-80, 2.0**9
# Below this, R is too close to 1 for its inverse to be accurate.
_SMALL_HAZARD = 2.0**-20
_FIRST_BITS = int(np.float64(_LEAST_HAZARD).view(np.int64))
_FINE_SHIFT, _COARSE_SHIFT, _MOST_FINE_TABLES = 45, 48, 200
_NEVER = 1e290


class Tables(NamedTuple):
    """`times[row]` is at the knots, and `exposure[row]` is the length-biased probability there."""

    laws: Records
    times: Floats
    exposure: Floats
    shift: int


def tabulate(lives: Sequence[Life]) -> Tables:
    """A law for each of `lives`. Only those that are not exponential or constant need a row."""
    laws = np.array([(*shape_of(life), 0) for life in lives], _LAW)
    tabulated = np.flatnonzero(laws["kind"] == TABULATED)
    laws["row"][tabulated] = np.arange(tabulated.size)
    shift = _FINE_SHIFT if tabulated.size <= _MOST_FINE_TABLES else _COARSE_SHIFT
    rows = np.empty((2, tabulated.size, _knots(shift).size))
    for row, law in enumerate(tabulated):
        rows[:, row] = _table(lives[law], shift)
    return Tables(laws, rows[0], rows[1], shift)


@lru_cache(maxsize=1024)
def shape_of(life: Life) -> tuple[int, float]:
    """The kind of law, told from the life's quantiles, and the time at a hazard of 1."""
    if not life.timed:
        return CERTAIN, math.inf
    hazards = np.array([1, 1e-4, 0.01, 0.3, 3, 10, 100])
    times = life.time_at_reliability(np.exp(-hazards))
    if (times == times[0]).all():
        return CERTAIN, float(times[0])
    proportional = np.allclose(times, hazards * times[0], rtol=1e-10, atol=0)
    return PROPORTIONAL if proportional else TABULATED, float(times[0])


def _knots(shift: int) -> Floats:
    last = int(np.float64(_MOST_HAZARD).view(np.int64))
    return np.arange(_FIRST_BITS, last + 1, 1 << shift, dtype=np.int64).view(np.float64)


@lru_cache(maxsize=_MOST_FINE_TABLES)
def _table(life: Life, shift: int) -> tuple[Floats, Floats]:
    hazards = _knots(shift)
    small, coarse = hazards < _SMALL_HAZARD, np.geomspace(_LEAST_HAZARD, _SMALL_HAZARD, 481)
    early = np.log(_early_times(life, -np.expm1(-coarse)))
    times = np.concatenate(
        [
            np.exp(np.interp(np.log(hazards[small]), np.log(coarse), early)),
            life.time_at_reliability(np.exp(-hazards[~small])),
        ]
    )
    times = np.maximum.accumulate(np.clip(times, 0, 1e300))
    mass = np.exp(-hazards[:-1]) * -np.expm1(-np.diff(hazards))
    exposure = np.append(0, np.cumsum(mass * (times[1:] + times[:-1])))
    return times, exposure / exposure[-1]


def _early_times(life: Life, unreliabilities: Floats) -> Floats:
    """The times at which 1-R reaches these values, by bisection on the bits of a float."""
    low, high = (np.full(unreliabilities.size, end).view(np.int64) for end in (1e-300, 1e300))
    for _ in range(48):
        middle = low + (high - low) // 2
        reached = life.probabilities(middle.view(np.float64))[1] >= unreliabilities
        low, high = np.where(reached, low, middle), np.where(reached, middle, high)
    return high.view(np.float64)


@helper
def time_at(tables: Tables, number: int, hazard: float) -> float:
    """The time at which law `number` has that cumulative hazard."""
    law = tables.laws[number]
    time: float = law["scale"]
    if law["kind"] == PROPORTIONAL:
        time *= hazard
    elif law["kind"] == TABULATED:
        within = min(max(hazard, _LEAST_HAZARD), _MOST_HAZARD * (1 - 2.0**-53))
        bits = int(np.float64(within).view(np.int64)) - _FIRST_BITS
        knot, step = bits >> tables.shift, 1 << tables.shift
        before, after = tables.times[law["row"], knot], tables.times[law["row"], knot + 1]
        time = before + (after - before) * ((bits & (step - 1)) / step)
        if time > _NEVER:
            time = math.inf
    return time


@helper
def hazard_at(tables: Tables, number: int, age: float) -> float:
    """The cumulative hazard at `age`, which is 0 for a law with no chance in it."""
    law = tables.laws[number]
    if law["kind"] == TABULATED:
        return _hazard_where(tables.times, law["row"], age, tables.shift)
    return age / float(law["scale"]) if law["kind"] == PROPORTIONAL else 0.0


@helper
def life_in_progress(tables: Tables, number: int, uniform: float) -> float:
    """The whole length of the tabulated life that is under way at a random moment."""
    row = tables.laws[number]["row"]
    return time_at(tables, number, _hazard_where(tables.exposure, row, uniform, tables.shift))


@helper
def _hazard_where(rising: Floats, row: int, value: float, shift: int) -> float:
    if value <= rising[row, 0]:
        return 0.0
    knot, length = 0, rising.shape[1] - 1
    if value >= rising[row, length]:
        return _MOST_HAZARD
    while length > 1:
        half = length >> 1
        knot += half * (rising[row, knot + half] <= value)
        length -= half
    share = (value - rising[row, knot]) / (rising[row, knot + 1] - rising[row, knot])
    bits = _FIRST_BITS + (knot << shift) + int(share * (1 << shift))
    return float(np.int64(bits).view(np.float64))
