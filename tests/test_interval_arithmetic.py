"""Arithmetic on estimates, against values worked by hand."""

import math
from dataclasses import astuple

import pytest

from relcore import Estimate
from relcore.numerics import interval_arithmetic as arithmetic


def test_operations_on_bounds_take_the_worst_case():
    a, b = Estimate(0.5, 0.25, 0.625), Estimate(4, 2, 8)
    assert arithmetic.complement(a) == Estimate(0.5, 0.375, 0.75)
    assert arithmetic.scaled(a, 4) == Estimate(2, 1, 2.5)
    assert arithmetic.total([a, b]) == Estimate(4.5, 2.25, 8.625)
    assert arithmetic.quotient(a, b) == Estimate(0.125, 0.03125, 0.3125)
    assert arithmetic.reciprocal(Estimate(2, 0, 4)) == Estimate(0.5, 0.25, math.inf)
    assert arithmetic.clipped(b, 3, 5) == Estimate(4, 3, 5)


def test_an_undefined_value_is_not_clipped_into_a_number():
    assert math.isnan(arithmetic.clipped(Estimate(math.nan, 0, 2), 0, 1).value)


def test_a_complement_rounded_outward_keeps_a_width():
    rounded = arithmetic.complement_rounded_outward(Estimate(1e-20, 5e-21, 2e-20))
    assert rounded.low < rounded.high == 1


def test_independent_margins_add_as_a_root_sum_of_squares():
    new, old = Estimate(20, 17, 25), Estimate(15, 3, 19)
    assert arithmetic.difference(new, old) == Estimate(5, 0, 18)
    assert arithmetic.difference(new, None) is None


@pytest.mark.parametrize(("correlation", "margin"), [(-1, 7), (0, 5), (1, 1)])
def test_correlation_narrows_a_difference_and_a_quotient(correlation, margin):
    change = arithmetic.correlated_difference(Estimate(9, 6, 12), Estimate(5, 1, 9), correlation)
    assert astuple(change) == pytest.approx((4, 4 - margin, 4 + margin))
    numerator, denominator = (Estimate(1, math.exp(-x), math.exp(x)) for x in (3, 4))
    ratio = arithmetic.correlated_quotient(numerator, denominator, correlation)
    assert astuple(ratio) == pytest.approx((1, math.exp(-margin), math.exp(margin)))
