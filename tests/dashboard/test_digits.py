import math
import random
from decimal import Decimal

import pytest

from dashboard.formatting import digits
from relcore import Estimate, format_count


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (3333.3333, "3,333.33"),
        (0.97848, "0.97848"),
        (2.019502e-4, "2.0195e-4"),
        (0.999999998, "0.999999998"),
        (1234567.0, "1,234,570"),
        (2.5e12, "2.5e12"),
        (-0.25, "-0.25"),
        (0.0, "0"),
        (1.0, "1"),
        (math.inf, "∞"),
        (math.nan, "–"),
        (None, "–"),
    ],
)
def test_number(value, text):
    assert digits.number(value) == text


@pytest.mark.parametrize(
    ("value", "complement", "text"),
    [
        (0.9997980498, 2.019502e-4, "0.999798"),
        (0.999997998005, 2.001995e-6, "0.999998"),
        (0.999999997994, 2.006018e-9, "0.99999999799"),
        (1.0, 2.000006e-18, "1 − 2e-18"),
        (1.0, 0.0, "1"),
        (1e-30, 1.0, "1e-30"),
    ],
)
def test_probability_is_never_a_false_one(value, complement, text):
    assert digits.probability(value, complement) == text


@pytest.mark.parametrize(
    ("found", "text"),
    [
        (Estimate(0.94843, 0.94391, 0.95262), "0.9484 (0.9439 to 0.9527)"),
        (Estimate(1980.13, 1958.04, 2002.22), "1,980 (1,958 to 2,003)"),
        (Estimate(198013.0, 195804.0, 200222.0), "198,000 (195,800 to 200,300)"),
        (Estimate(0.0, 0.0, 3.688e-4), "0 (0 to 3.7e-4)"),
        (Estimate(1.0, 0.9996312, 1.0), "1 (0.99963 to 1)"),
        (Estimate(0.9999, 0.999443, 0.9999971), "0.99990 (0.99944 to 0.999998)"),
        (Estimate(2.006e-9, 1.991e-9, 2.021e-9), "2.006e-9 (1.991e-9 to 2.021e-9)"),
        (Estimate(812.3, 700.1, math.inf), "810 (700 to ∞)"),
        (Estimate(math.inf, 5012.0, math.inf), "∞ (5,010 to ∞)"),
        (Estimate.exactly(1975.7094), "1,975.71"),
    ],
)
def test_an_estimate_shows_the_digits_its_interval_supports(found, text):
    assert digits.with_interval(found) == text


def test_an_estimate_next_to_one_is_written_from_its_complement():
    rest, one = Estimate(2.001e-18, 1.98e-18, 2.022e-18), Estimate.exactly(1)
    assert digits.with_interval(one, rest) == "1 − 2.001e-18 (1 − 2.022e-18 to 1 − 1.980e-18)"
    assert digits.estimate(rest, one) == "2.001e-18"
    assert digits.with_interval(one, Estimate(2e-40, 0, 1e-6)) == "1 − 2e-40 (0.9999990 to 1)"


def test_rounding_moves_no_estimate_by_more_than_a_twentieth_of_its_margin():
    chance = random.Random(1)
    for _ in range(2000):
        value = 10 ** chance.uniform(-30, 12)
        margin = value * 10 ** chance.uniform(-9, 0)
        shown = digits.estimate(Estimate(value, value - margin, value + margin))
        assert abs(float(Decimal(shown.replace(",", ""))) - value) <= 0.0501 * margin


def test_durations_and_counts():
    seconds = (0.0123, 45, 600, 3.2e9)
    assert [digits.duration(s) for s in seconds] == ["12.3 ms", "45 s", "10 min", "101 years"]
    assert [digits.duration(s) for s in (3e-6, 4.5e-8)] == ["3 µs", "45 ns"]
    assert [digits.with_unit(text, "year") for text in ("1", "1.2")] == ["1 year", "1.2 years"]
    assert (format_count(1, "part"), format_count(10_000, "trial")) == ("1 part", "10,000 trials")
    assert [digits.percent(s) for s in (0.999, 0.999999998, 1)] == ["99.9%", "99.9999998%", "100%"]
