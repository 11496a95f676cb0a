"""Arithmetic on `Estimate`s: the value and the interval of a figure computed from other figures.

There are two ways to combine intervals, and a caller must choose the one that fits.

- `scaled`, `complement`, `reciprocal`, `total`, `quotient` and `clipped` apply the operation to the
  bounds. The result holds whenever the operands' intervals hold, so guaranteed bounds stay
  guaranteed.
- `independent_total`, `difference`, `correlated_difference` and `correlated_quotient` combine the
  margins of confidence intervals as a root sum of squares. The result is narrower, and is a
  confidence interval at about the same level.


- `scaled`, `complement`, `reciprocal`, `total`, `product`, `quotient`, `shares_of_total` and
  `clipped` apply the operation to the bounds. The result holds whenever the operands' intervals
  hold, so guaranteed bounds stay guaranteed.
- `difference`, `correlated_difference` and `correlated_quotient` combine the margins of two
  confidence intervals as a root sum of squares. The result is narrower, and is a confidence
  interval at about the same level.

`confidence_intervals.py` makes intervals from samples.
"""

import math
from collections.abc import Sequence
from typing import overload

import numpy as np

from relcore.results.estimate import Estimate

_LARGEST_EXPONENT = 700  # The exponential of a larger number would soon overflow.


def between(low: float, high: float) -> Estimate:
    """The estimate whose value is the midpoint of these bounds."""
    return Estimate(float(low + (high - low) / 2), float(low), float(high))


def scaled(estimate: Estimate, factor: float) -> Estimate:
    """The product with an exact `factor` that is not negative."""
    return Estimate(estimate.value * factor, estimate.low * factor, estimate.high * factor)


def complement(probability: Estimate) -> Estimate:
    """One minus a probability."""
    return Estimate(1 - probability.value, 1 - probability.high, 1 - probability.low)


def complement_rounded_outward(probability: Estimate) -> Estimate:
    """One minus a probability. Rounding never reduces an interval to a point."""
    if probability.low == probability.high:
        return Estimate.exactly(1 - probability.value)
    rounded = complement(probability)
    return Estimate(rounded.value, math.nextafter(rounded.low, 0), math.nextafter(rounded.high, 1))


def reciprocal(estimate: Estimate) -> Estimate:
    """One divided by a figure that is not negative. The reciprocal of 0 is infinite."""
    return quotient(Estimate.exactly(1), estimate)


def total(estimates: Sequence[Estimate]) -> Estimate:
    """The sum, between the sums of the bounds."""
    if len(estimates) == 1:
        return estimates[0]
    value = low = high = 0.0
    for term in estimates:
        value, low, high = value + term.value, low + term.low, high + term.high
    return Estimate(value, low, high)


def independent_total(estimates: Sequence[Estimate]) -> Estimate:
    """The sum of independent estimates."""
    value = sum(term.value for term in estimates)
    return Estimate(
        value,
        value - math.hypot(*(term.value - term.low for term in estimates)),
        value + math.hypot(*(term.high - term.value for term in estimates)),
    )


def product(first: Estimate, second: Estimate) -> Estimate:
    """The product of two figures that are not negative."""
    return Estimate(first.value * second.value, first.low * second.low, first.high * second.high)


def shares_of_total(terms: Sequence[Estimate]) -> list[Estimate]:
    """Each term's share of the sum, which must be positive. No term may be negative.

    A share is lowest where its own term is lowest and all the others are highest.
    """
    whole = total(terms)

    def share(term: Estimate) -> Estimate:
        value, width = term.value / whole.value, term.high - term.low
        low = term.low and term.low / (whole.high - width)
        high = term.high and term.high / (whole.low + width)
        # Rounding may put a bound on the wrong side of the value.
        return Estimate(value, min(low, value), min(max(high, value), 1.0))

    return list(map(share, terms))


def quotient(numerator: Estimate, denominator: Estimate) -> Estimate:
    """The ratio of two figures that are not negative, between the ratios of opposite bounds.

    Division by 0 gives infinity, or NaN for 0/0.
    """
    with np.errstate(all="ignore"):
        ratios = np.divide(
            [numerator.value, numerator.low, numerator.high],
            [denominator.value, denominator.high, denominator.low],
        )
    return Estimate(*ratios.tolist())


def clipped(estimate: Estimate, least: float = -math.inf, most: float = math.inf) -> Estimate:
    """The value and both bounds, moved into the range that the figure can have. NaN stays NaN."""
    numbers = (estimate.value, estimate.low, estimate.high)
    return Estimate(*(float(min(max(number, least), most)) for number in numbers))


@overload
def difference(new: Estimate, old: Estimate) -> Estimate: ...
@overload
def difference(new: Estimate | None, old: Estimate | None) -> Estimate | None: ...
def difference(new: Estimate | None, old: Estimate | None) -> Estimate | None:
    """`new` minus `old` for independent estimates, or None if either is missing.

    With common random numbers the true interval is narrower, so this one is still valid.
    """
    if new is None or old is None:
        return None
    value = new.value - old.value
    return Estimate(
        value,
        value - math.hypot(new.value - new.low, old.high - old.value),
        value + math.hypot(new.high - new.value, old.value - old.low),
    )


def correlated_difference(new: Estimate, old: Estimate, correlation: float) -> Estimate:
    """`new` minus `old` for estimates with a known correlation (Zou and Donner's MOVER)."""

    def margin(first: float, second: float) -> float:
        if not math.isfinite(first + second):
            return math.inf
        uncorrelated_part = math.sqrt(2 * (1 - correlation) * first) * math.sqrt(second)
        return math.hypot(first - second, uncorrelated_part)

    value = new.value - old.value
    if not math.isfinite(value):
        low, high = new.low - old.high, new.high - old.low
        return Estimate(
            value, -math.inf if math.isnan(low) else low, math.inf if math.isnan(high) else high
        )
    return Estimate(
        value,
        value - margin(new.value - new.low, old.high - old.value),
        value + margin(new.high - new.value, old.value - old.low),
    )


def correlated_quotient(numerator: Estimate, denominator: Estimate, correlation: float) -> Estimate:
    """The ratio to a positive `denominator`, with the margins combined on a logarithmic scale."""
    if numerator.value <= 0:
        return Estimate(0.0, 0.0, numerator.high / denominator.low if denominator.low else math.inf)

    def factor(numerator_bound: float, denominator_bound: float) -> float:
        if min(numerator_bound, numerator.value, denominator_bound, denominator.value) <= 0:
            return math.inf
        a = abs(math.log(numerator_bound / numerator.value))
        b = abs(math.log(denominator_bound / denominator.value))
        margin = math.sqrt(max(a * a + b * b - 2 * correlation * a * b, 0))
        return math.exp(min(margin, _LARGEST_EXPONENT))

    value = numerator.value / denominator.value
    return Estimate(
        value,
        value / factor(numerator.low, denominator.high),
        value * factor(numerator.high, denominator.low),
    )
