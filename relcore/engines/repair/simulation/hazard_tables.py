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

from relcore.arrays import Floats, Indices
from relcore.model.lifetimes import Life
from relcore.numerics.compiled import helper

Records = NDArray[Any]

PROPORTIONAL, CERTAIN, TABULATED = range(3)
_LAW = np.dtype(
    {
        "names": ["kind", "scale", "row", "least", "most", "cell_shift"],
        "formats": ["i8", "f8", "u8", "f8", "f8", "i8"],
    }
)
_CELL_BITS = 13
_LEAST_HAZARD, _MOST_HAZARD = 2.0**-80, 2.0**9
# Below this, R is too close to 1 for its inverse to be accurate.
_SMALL_HAZARD = 2.0**-20
_FIRST_BITS = int(np.float64(_LEAST_HAZARD).view(np.int64))
_FINE_SHIFT, _COARSE_SHIFT, _MOST_FINE_TABLES = 45, 48, 200
_NEVER = 1e290


class Tables(NamedTuple):
    """`times[row]` is at the knots, and `exposure[row]` is the length-biased probability there.

    The ages from a law's `least` to its `most` are cut into cells by their bits, and `guide[row]`
    has the last knot at or before the start of each.
    """

    laws: Records
    times: Floats
    exposure: Floats
    guide: Indices
    shift: int


def tabulate(lives: Sequence[Life]) -> Tables:
    """A law for each of `lives`. Only those that are not exponential or constant need a row."""
    laws = np.array([(*shape_of(life), 0, 0, 0, 0) for life in lives], _LAW)
    tabulated = np.flatnonzero(laws["kind"] == TABULATED)
    laws["row"][tabulated] = np.arange(tabulated.size)
    shift = _FINE_SHIFT if tabulated.size <= _MOST_FINE_TABLES else _COARSE_SHIFT
    rows = np.empty((2, tabulated.size, _knots(shift).size))
    guide = np.empty((tabulated.size, (1 << _CELL_BITS) + 1), np.int32)
    for row, number in enumerate(tabulated.tolist()):
        law = laws[number]
        rows[0, row], rows[1, row], guide[row], law["cell_shift"] = _table(lives[number], shift)
        law["least"], law["most"] = rows[0, row, [0, -1]]
    return Tables(laws, rows[0], rows[1], guide, shift)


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
def _table(life: Life, shift: int) -> tuple[Floats, Floats, Indices, int]:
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
    bits = times.view(np.int64) - times[:1].view(np.int64)
    cell_shift = max(int(bits[-1]).bit_length() - _CELL_BITS, 0)
    starts = np.arange((1 << _CELL_BITS) + 1, dtype=np.uint64) << np.uint64(cell_shift)
    guide = np.minimum(np.searchsorted(bits.view(np.uint64), starts, "right") - 1, times.size - 2)
    return times, exposure / exposure[-1], guide.astype(np.int32), cell_shift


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
    law = tables.laws[np.uint64(number)]
    time: float = law["scale"]
    if law["kind"] == PROPORTIONAL:
        time *= hazard
    elif law["kind"] == TABULATED:
        within = min(max(hazard, _LEAST_HAZARD), _MOST_HAZARD * (1 - 2.0**-53))
        bits = int(np.float64(within).view(np.int64)) - _FIRST_BITS
        knot, step = bits >> tables.shift, 1 << tables.shift
        row = law["row"]
        before, after = tables.times[row, np.uint64(knot)], tables.times[row, np.uint64(knot + 1)]
        time = before + (after - before) * (((bits & (step - 1)) << (62 - tables.shift)) * 2.0**-62)
        if time > _NEVER:
            time = math.inf
    return time


@helper
def hazard_at(tables: Tables, number: int, age: float) -> float:
    """The cumulative hazard at `age`, which is 0 for a law with no chance in it."""
    law = tables.laws[np.uint64(number)]
    if law["kind"] != TABULATED:
        return age / float(law["scale"]) if law["kind"] == PROPORTIONAL else 0.0
    row = law["row"]
    if not law["least"] < age < law["most"]:
        return 0.0 if age <= law["least"] else _MOST_HAZARD
    above = np.float64(age).view(np.int64) - np.float64(law["least"]).view(np.int64)
    cell = int(above >> law["cell_shift"])
    knot, last = tables.guide[row, np.uint64(cell)], tables.guide[row, np.uint64(cell + 1)]
    return _hazard_where(tables.times, row, age, int(knot), int(last) + 1, tables.shift)


@helper
def life_in_progress(tables: Tables, number: int, uniform: float) -> float:
    """The whole length of the tabulated life that is under way at a random moment."""
    row, end = tables.laws[number]["row"], tables.exposure.shape[1] - 1
    hazard = _hazard_where(tables.exposure, row, uniform, 0, end, tables.shift)
    return time_at(tables, number, hazard)


@helper
def _hazard_where(rising: Floats, row: int, value: float, knot: int, end: int, shift: int) -> float:
    """The hazard at which a row reaches `value`, which it does from `knot` to before `end`."""
    length = end - knot
    while length > 1:
        half = length >> 1
        knot += half * (rising[row, np.uint64(knot + half)] <= value)
        length -= half
    before, after = rising[row, np.uint64(knot)], rising[row, np.uint64(knot + 1)]
    bits = _FIRST_BITS + (knot << shift) + int((value - before) / (after - before) * (1 << shift))
    return float(np.int64(bits).view(np.float64))
