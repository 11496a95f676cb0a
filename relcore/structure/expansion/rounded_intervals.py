"""Intervals that would be in a simple ratio but for rounding, such as 0.0833 and 0.25.

Proof tests and calendar stops in a simple ratio stay synchronised, so their parts are often down
together. Taken as typed, such intervals would drift through all phases in the long run, which is
about 10% optimistic for two tested parts. So a time is adjusted to a/b of another interval if it is
a rounding of that value, and is closer to it than coincidence would explain. The simpler the ratio
is, the less likely is a coincidence.
"""

import math
from collections.abc import Collection, Mapping
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from functools import cache
from typing import NamedTuple, TypeVar

import numpy as np

from relcore.arrays import Floats, Ints
from relcore.model.parts.maintenance import Maintenance
from relcore.model.parts.records import ProofTest
from relcore.structure.expanded_part import ExpandedPart, Recurring

_Schedule = TypeVar("_Schedule", ProofTest, Maintenance)

# The ratio a/b is simple if a b is at most this. Drifting then changes a pair by 0.1% or more.
_MOST_PRODUCT = 400
_MOST_ERROR, _NO_ERROR = 0.0045, 1e-14
# Limits on a b times the relative error. The first applies if the last digit typed explains the
# error. The second applies if it does not, as after a change of unit.
_IF_ROUNDED, _IF_CONVERTED = 0.05, 0.005
_MOST_ERROR_IF_CONVERTED = 5e-4
MOST_INTERVALS = 1000
# An interval that is not adjusted gets a warning if it is this close to so simple a ratio.
_NEAR_ERROR, _NEAR_PRODUCT = 0.045, 12


class AdjustedTime(NamedTuple):
    """A stated time is adjusted to `time`, which is `ratio` times the interval `of`."""

    time: float
    ratio: Fraction
    of: float


def rounded_times(schedules: Collection[Recurring]) -> dict[float, AdjustedTime]:
    """The intervals and first times that are to be changed, by the value that was stated.

    The long run hardly depends on a small change in a first time, so first times are changed only
    along with some interval.
    """
    intervals = {schedule.interval for schedule in schedules}
    if not 2 <= len(intervals) <= MOST_INTERVALS:
        return {}
    references, matches = _ReferenceIntervals(), {}
    for interval in sorted(intervals, key=_roundest_first):
        adjusted = references.match(interval)
        references.add(interval, adjusted)
        matches[interval] = adjusted
    if _changed(matches):
        firsts = {schedule.first for schedule in schedules if schedule.first} - intervals
        matches |= {first: references.match(first) for first in sorted(firsts)}
    return _changed(matches)


def near_ratios(intervals: Collection[float]) -> dict[float, AdjustedTime]:
    """Intervals such as 0.33 beside 1, which may be a coarse rounding or may be meant as stated."""
    ordered, matches = sorted(intervals, key=_roundest_first), {}
    for at, time in enumerate(ordered[1:], 1):
        fractions, ratios, _ = _simple_ratios(_NEAR_PRODUCT)
        nearest, errors = _nearest(ratios, time, np.array(ordered[:at]))
        ratio, other = fractions[nearest[errors.argmin()]], ordered[errors.argmin()]
        most = 0.51 / min(time, other) if time.is_integer() else rounding_of(time)
        if _NO_ERROR < errors.min() < min(most, _NEAR_ERROR):
            matches[time] = AdjustedTime(float(ratio) * other, ratio, other)
    return matches


def _nearest(ratios: Floats, time: float, others: Floats) -> tuple[Ints, Floats]:
    """Which of the `ratios` is nearest to `time` over each other time, and its relative error."""
    with np.errstate(all="ignore"):
        actual = time / others
        nearest = np.searchsorted((ratios[1:] + ratios[:-1]) / 2, actual)
        return nearest, np.abs(actual / ratios[nearest] - 1)


def with_times(schedule: _Schedule, adjusted: Mapping[float, AdjustedTime]) -> _Schedule:
    def new(time: float) -> float:
        return adjusted[time].time if time in adjusted else time

    interval = new(schedule.interval)
    if isinstance(schedule, Maintenance) and interval <= schedule.duration:
        return schedule
    return replace(schedule, interval=interval, first=schedule.first and new(schedule.first))


def with_schedules(part: ExpandedPart, adjusted: Mapping[float, AdjustedTime]) -> ExpandedPart:
    """The part with the `adjusted` times in its tests and its calendar."""
    tests = tuple(with_times(test, adjusted) for test in part.tests)
    plan = with_times(part.calendar, adjusted) if part.calendar else part.maintenance
    spares = (replace(x, test=with_times(x.test, adjusted)) if x.test else x for x in part.spares)
    return replace(part, tests=tests, maintenance=plan, spares=tuple(spares))


def _changed(matches: Mapping[float, AdjustedTime | None]) -> dict[float, AdjustedTime]:
    return {
        stated: adjusted
        for stated, adjusted in matches.items()
        if adjusted and abs(adjusted.time / stated - 1) > _NO_ERROR
    }


class _ReferenceIntervals:
    """The intervals handled so far, in one row as adjusted and in another as stated."""

    def __init__(self) -> None:
        self._times: Floats = np.empty((2, 0))
        self._unrelated = 0

    def add(self, stated: float, adjusted: AdjustedTime | None) -> None:
        self._unrelated += adjusted is None
        self._times = np.column_stack(
            [self._times, [adjusted.time if adjusted else stated, stated]]
        )

    def match(self, time: float) -> AdjustedTime | None:
        """The likeliest simple ratio of `time` to a reference, if it has one."""
        if not self._times.size:
            return None
        fractions, ratios, products = _simple_ratios(_MOST_PRODUCT)
        nearest, errors = _nearest(ratios, time, self._times)
        errors[errors <= _NO_ERROR] = 0
        # A time that is in an exact ratio to an interval as stated changes along with it.
        errors[1, errors[1] > 0] = np.inf
        # Among many unrelated intervals, some are near a simple ratio by coincidence.
        coincidence = products[nearest] * errors * self._unrelated**2
        rounded = (
            (errors <= _MOST_ERROR) & (errors < rounding_of(time)) & (coincidence <= _IF_ROUNDED)
        )
        converted = (errors <= _MOST_ERROR_IF_CONVERTED) & (coincidence <= _IF_CONVERTED)
        fits = (errors == 0) | rounded | (converted & (not time.is_integer()))
        if not fits.any():
            return None
        scores = np.where(fits, coincidence + _NO_ERROR * products[nearest], np.inf)
        row, best = np.unravel_index(scores.argmin(), scores.shape)
        ratio, reference = fractions[nearest[row, best]], float(self._times[0, best])
        return AdjustedTime(float(ratio * Fraction(reference)), ratio, reference)


@cache
def _simple_ratios(most_product: int) -> tuple[list[Fraction], Floats, Floats]:
    """In rising order: as fractions, as numbers, and the product a b of each."""
    whole = range(1, most_product + 1)
    fractions = sorted({Fraction(a, b) for a in whole for b in whole[: most_product // a]})
    products = [ratio.numerator * ratio.denominator for ratio in fractions]
    return fractions, np.array(fractions, float), np.array(products, float)


def _typed(time: float) -> Decimal:
    return Decimal(f"{time:.15g}").normalize()


def rounding_of(time: float) -> float:
    """The relative error that rounding, or cutting off decimals, can have left in `time`."""
    if time.is_integer():
        return 0.49 / time if time >= 100 else 0.0
    return 0.99 * math.pow(10, int(_typed(time).as_tuple().exponent)) / time


def _roundest_first(time: float) -> tuple[float, ...]:
    """A sort key: round numbers such as 8760 and 0.25 first, then the others by their precision."""
    fraction, digits = Fraction(_typed(time)), len(_typed(time).as_tuple().digits)
    if fraction.denominator == 1 or fraction.numerator < 30:
        return 0, fraction.denominator, digits, -time
    return 1, rounding_of(time), -time
