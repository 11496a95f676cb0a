"""Capacities and demands as whole numbers of one step, so that their sums are exact.

A float is read as the number that its writer meant: 0.1 as one tenth, and 33.333333333333336 as
100/3. If the amounts then have no common step that is large enough, capacities are rounded up and
demands down, each by less than 1e-13 of the total demand.
"""

import math
from collections.abc import Collection
from fractions import Fraction
from typing import NamedTuple

_MOST_STEPS = 2**44
_DIGITS, _LARGEST_DENOMINATOR = 12, 100_000
# A spreadsheet writes 15 significant digits.
_ROUNDING = Fraction(1, 10**14)


class Steps(NamedTuple):
    """The size of a step, and each stated capacity and demand as a number of steps."""

    step: Fraction
    capacities: dict[float, int]
    demands: tuple[int, ...]


def in_steps(capacities: Collection[float], demands: Collection[float]) -> Steps:
    """The demands must be positive. A capacity above their sum is reduced to that."""
    wanted = [_as_meant(demand) for demand in demands]
    total = sum(wanted, Fraction())
    carried = {capacity: min(_as_meant(capacity), total) for capacity in set(capacities)}
    step = total
    for amount in (*wanted, *carried.values()):
        step = _common_divisor(step, amount)
        if total > _MOST_STEPS * step:
            step = total / _MOST_STEPS
            break
    whole = tuple(max(demand // step, 1) for demand in wanted)
    most = sum(whole)
    return Steps(step, {key: min(-(-x // step), most) for key, x in carried.items()}, whole)


def _as_meant(amount: float) -> Fraction:
    """A short decimal, or else a simple fraction, that differs from `amount` only by rounding."""
    if amount == int(amount):
        return Fraction(int(amount))
    exact, decimal = Fraction(amount), Fraction(f"{amount:.{_DIGITS - 1}e}")
    if abs(decimal - exact) <= _ROUNDING * exact:
        return decimal
    simple = exact.limit_denominator(_LARGEST_DENOMINATOR)
    return simple if abs(simple - exact) <= _ROUNDING * exact else exact


def _common_divisor(first: Fraction, second: Fraction) -> Fraction:
    numerator = math.gcd(first.numerator, second.numerator)
    return Fraction(numerator, math.lcm(first.denominator, second.denominator))
