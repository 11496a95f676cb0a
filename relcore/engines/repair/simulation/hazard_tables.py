"""Lives and repair times in the form that compiled code reads: time against cumulative hazard.

The cumulative hazard H of any life is exponentially distributed with mean 1. So a life is sampled
as `time_at(-ln u)` for a uniform u, and the compiled code needs to know no family of distributions.

Exponential and constant times need only their scale. Any other has a table that is linear between
*knots*. The knots are evenly spaced between each two powers of 2 of H, so the leading bits of the
float H are the index of its knot, and `time_at` needs no search. `hazard_at` is its exact inverse.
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

EXPONENTIAL, CONSTANT, TABULATED = range(3)
# One distribution. `scale` is its time at H = 1. A tabulated one has the table `row`, whose times
# run from `least` to `most`. Shifting a time's bits by `cell_shift` gives its cell in the guide
# table.
_DISTRIBUTION = np.dtype(
    {
        "names": ["kind", "scale", "row", "least", "most", "cell_shift"],
        "formats": ["i8", "f8", "u8", "f8", "f8", "i8"],
    },
    align=True,
)
# A guide table has 2 to this power cells.
_CELL_BITS = 13
# The range of H in a table: from a probability of failure of 1e-24 to a reliability of 1e-222.
_LEAST_HAZARD, _MOST_HAZARD = 2.0**-80, 2.0**9
# Below this H, R is too close to 1 for `time_at_reliability` to be accurate.
_SMALL_HAZARD = 2.0**-20
_FIRST_BITS = int(np.float64(_LEAST_HAZARD).view(np.int64))
# A float has 52 bits of mantissa, so these shifts leave 128 and 16 knots between two powers of 2.
_FINE_SHIFT, _COARSE_SHIFT = 45, 48
# With more tables than this, they are coarse, to save memory.
_MOST_FINE_TABLES = 200
# A longer time stands for infinity.
_NEVER = 1e290


class HazardTables(NamedTuple):
    """All the distributions of a model, by number.

    Attributes
    ----------
    times
        [row, knot]: the time at which the cumulative hazard reaches the knot.
    length_biased
        [row, knot]: the probability that the life which is under way at a random moment is shorter
        than that time. A long life is the more likely to be under way, in proportion to its length.
    guide_table
        [row, cell]: the last knot at or before the start of each cell of times. It narrows the
        binary search of `hazard_at` to a few knots.
    shift
        The number of the low bits of H that lie between two knots.
    """

    distributions: Records
    times: Floats
    length_biased: Floats
    guide_table: Indices
    shift: int


def tabulate(lives: Sequence[Life]) -> HazardTables:
    """The tables for `lives`, which are numbered in the same order."""
    distributions = np.array(
        [(*_kind_and_scale(life), 0, 0, 0, 0) for life in lives], _DISTRIBUTION
    )
    tabulated = np.flatnonzero(distributions["kind"] == TABULATED)
    distributions["row"][tabulated] = np.arange(tabulated.size)
    shift = _FINE_SHIFT if tabulated.size <= _MOST_FINE_TABLES else _COARSE_SHIFT
    rows = np.empty((2, tabulated.size, _knots(shift).size))
    guide_table = np.empty((tabulated.size, (1 << _CELL_BITS) + 1), np.int32)
    for row, number in enumerate(tabulated.tolist()):
        distribution = distributions[number]
        rows[0, row], rows[1, row], guide_table[row], distribution["cell_shift"] = _table(
            lives[number], shift
        )
        distribution["least"], distribution["most"] = rows[0, row, [0, -1]]
    return HazardTables(distributions, rows[0], rows[1], guide_table, shift)


@lru_cache(maxsize=1024)
def _kind_and_scale(life: Life) -> tuple[int, float]:
    """The kind of distribution, recognised from the life's quantiles, and its time at H = 1."""
    if not life.timed:
        return CONSTANT, math.inf
    hazards = np.array([1, 1e-4, 0.01, 0.3, 3, 10, 100])
    times = life.time_at_reliability(np.exp(-hazards))
    if (times == times[0]).all():
        return CONSTANT, float(times[0])
    is_exponential = np.allclose(times, hazards * times[0], rtol=1e-10, atol=0)
    return EXPONENTIAL if is_exponential else TABULATED, float(times[0])


def _knots(shift: int) -> Floats:
    last = int(np.float64(_MOST_HAZARD).view(np.int64))
    return np.arange(_FIRST_BITS, last + 1, 1 << shift, dtype=np.int64).view(np.float64)


@lru_cache(maxsize=_MOST_FINE_TABLES)
def _table(life: Life, shift: int) -> tuple[Floats, Floats, Indices, int]:
    """One life's rows of `times`, `length_biased` and `guide_table`, and its `cell_shift`."""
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
    length_biased = np.append(0, np.cumsum(mass * (times[1:] + times[:-1])))
    bits = times.view(np.int64) - times[:1].view(np.int64)
    cell_shift = max(int(bits[-1]).bit_length() - _CELL_BITS, 0)
    starts = np.arange((1 << _CELL_BITS) + 1, dtype=np.uint64) << np.uint64(cell_shift)
    guide_table = np.minimum(
        np.searchsorted(bits.view(np.uint64), starts, "right") - 1, times.size - 2
    )
    return times, length_biased / length_biased[-1], guide_table.astype(np.int32), cell_shift


def _early_times(life: Life, unreliabilities: Floats) -> Floats:
    """The times at which 1 - R reaches these values, by bisection on the bits of a float."""
    low, high = (np.full(unreliabilities.size, end).view(np.int64) for end in (1e-300, 1e300))
    for _ in range(48):
        middle = low + (high - low) // 2
        reached = life.probabilities(middle.view(np.float64))[1] >= unreliabilities
        low, high = np.where(reached, low, middle), np.where(reached, middle, high)
    return high.view(np.float64)


@helper
def time_at(tables: HazardTables, number: int, hazard: float) -> float:
    """The time at which the distribution `number` has that cumulative hazard."""
    distribution = tables.distributions[np.uint64(number)]
    time: float = distribution["scale"]
    if distribution["kind"] == EXPONENTIAL:
        time *= hazard
    elif distribution["kind"] == TABULATED:
        within = min(max(hazard, _LEAST_HAZARD), _MOST_HAZARD * (1 - 2.0**-53))
        bits = int(np.float64(within).view(np.int64)) - _FIRST_BITS
        knot, step = bits >> tables.shift, 1 << tables.shift
        row = distribution["row"]
        before, after = tables.times[row, np.uint64(knot)], tables.times[row, np.uint64(knot + 1)]
        time = before + (after - before) * (((bits & (step - 1)) << (62 - tables.shift)) * 2.0**-62)
        if time > _NEVER:
            time = math.inf
    return time


@helper
def hazard_at(tables: HazardTables, number: int, age: float) -> float:
    """The cumulative hazard at `age`. It is 0 for a constant time."""
    distribution = tables.distributions[np.uint64(number)]
    if distribution["kind"] != TABULATED:
        return age / float(distribution["scale"]) if distribution["kind"] == EXPONENTIAL else 0.0
    row = distribution["row"]
    if not distribution["least"] < age < distribution["most"]:
        return 0.0 if age <= distribution["least"] else _MOST_HAZARD
    above = np.float64(age).view(np.int64) - np.float64(distribution["least"]).view(np.int64)
    cell = int(above >> distribution["cell_shift"])
    knot = tables.guide_table[row, np.uint64(cell)]
    last = tables.guide_table[row, np.uint64(cell + 1)]
    return _hazard_where(tables.times, row, age, int(knot), int(last) + 1, tables.shift)


@helper
def life_in_progress(tables: HazardTables, number: int, uniform: float) -> float:
    """A sample of the whole length of the tabulated life that is under way at a random moment."""
    row, end = tables.distributions[number]["row"], tables.length_biased.shape[1] - 1
    hazard = _hazard_where(tables.length_biased, row, uniform, 0, end, tables.shift)
    return time_at(tables, number, hazard)


@helper
def _hazard_where(rising: Floats, row: int, value: float, knot: int, end: int, shift: int) -> float:
    """The H at which a rising row reaches `value`, searching from `knot` to before `end`."""
    length = end - knot
    while length > 1:
        half = length >> 1
        knot += half * (rising[row, np.uint64(knot + half)] <= value)
        length -= half
    before, after = rising[row, np.uint64(knot)], rising[row, np.uint64(knot + 1)]
    bits = _FIRST_BITS + (knot << shift) + int((value - before) / (after - before) * (1 << shift))
    return float(np.int64(bits).view(np.float64))
