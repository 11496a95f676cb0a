"""When schedules of different periods come round together."""

import math
from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache

# Two sawteeth whose periods are as a to b have a correlation of at most 1 / (a b).
_UNRELATED = 10**8
_LONGEST = 10**100


@lru_cache(maxsize=4096)
def ratio(period: float, other: float) -> Fraction | None:
    """`period` over `other` in lowest terms, or None if they drift through all phases alike."""
    if period < other:
        inverse = ratio(other, period)
        return inverse and 1 / inverse
    exact = Fraction(period) / Fraction(other)
    simple = exact.limit_denominator(math.isqrt(_UNRELATED))
    close = abs(simple / exact - 1) < 1e-14
    return simple if close and simple.numerator * simple.denominator <= _UNRELATED else None


def common_period(periods: Iterable[float]) -> float:
    """The least common multiple of those that are not 0. It is infinite if there is none."""
    first, *others = sorted(set(periods) - {0}) or [0.0]
    multiple = 1
    for period in others:
        if (simple := ratio(period, first)) is None:
            return math.inf
        if (multiple := math.lcm(multiple, simple.numerator)) > _LONGEST:
            return math.inf
    return first * multiple
