"""Test intervals that are in a simple ratio but for rounding."""

import math
import random

import numpy as np
import pytest

import relcore
from relcore import CommonCause, Exponential, ProofTest
from relcore.analyses.expansion_notes import on_drifting_tests
from relcore.structure.expansion import expand
from tests.engines.repair.test_independent import close, parallel, part


def channels(*tests, **keys):
    tests = [ProofTest(*test) if isinstance(test, tuple) else ProofTest(test) for test in tests]
    links = (part(Exponential(0.01), id=f"p{n:03}", test=test) for n, test in enumerate(tests))
    return parallel(*links, **keys)


def taken(*tests):
    return [each.tests[0] for each in expand(channels(*tests)).parts]


@pytest.mark.parametrize("monthly", [0.08333333, 0.083333, 0.0833, 0.083])
def test_monthly_tests_stay_in_step_with_quarterly_ones(monthly):
    points, weights = np.polynomial.legendre.leggauss(6)
    age, before = (points + 1) / 24, np.arange(3)[:, None] / 12
    expected = (np.expm1(-0.01 * age) * np.expm1(-0.01 * (before + age)) @ weights).mean() / 2
    result = relcore.availability(channels(monthly, 0.25), "exact", first_outage=False)
    assert result.steady.unavailability.value == close(expected, 1e-8)
    (note,) = (note for note in result.notes if note.code == "test-times-rounded")
    assert (note.severity, note.parts) == ("info", ("p000",))
    assert f"{monthly} as 1/3 × 0.25" in note


@pytest.mark.parametrize(
    ("stated", "meant"),
    [
        ([0.0833, 0.1667, 0.333, 0.5, 1], [1 / 12, 1 / 6, 1 / 3, 0.5, 1]),
        ([0.1666, 0.6666, 0.667, 2], [1 / 6, 2 / 3, 2 / 3, 2]),
        ([0.0833, 0.08333333, 1 / 12], [1 / 12] * 3),
        ([0.0833, 0.1667], [0.1667 / 2, 0.1667]),
        ([0.0833, 0.125], [1 / 12, 0.125]),
        ([0.0833, 5], [1 / 12, 5]),
        ([0.0833, 0.25, 1 / math.pi], [1 / 12, 0.25, 1 / math.pi]),
        ([30.4, 91.3, 365], [365 / 12, 365 / 4, 365]),
        ([3333, 10_000], [10_000 / 3, 10_000]),
        ([0.0833 * 8760, 2190], [730, 2190]),
    ],
)
def test_intervals_as_people_type_them(stated, meant):
    for order in (1, -1):
        assert [test.interval for test in taken(*stated[::order])] == close(meant[::order], 1e-15)


@pytest.mark.parametrize(
    "stated",
    [
        [730, 8760],
        [720, 8760],
        [168, 336, 672, 8760],
        [7, 28, 30, 91, 365],
        [1000, 1001],
        [8760, 8766],
        [0.08, 0.25, 1],
        [0.33, 1],
        [0.25, 0.251],
        [0.1, 0.3, 0.7],
        [1 / 12, 0.25],
        [0.0833, 0.0833],
        [1, math.sqrt(2), math.e, math.pi],
        [1e-300, 1e300],
        [10 ** (2 + 2 * random.Random(seed).random()) for seed in range(200)],
    ],
)
def test_other_intervals_are_left_as_they_are(stated):
    assert [test.interval for test in taken(*stated)] == stated
    assert not expand(channels(*stated)).rounded_times


def test_first_times_move_with_the_intervals():
    tests = taken((0.0833, 0.0417), (0.25, 0.0833), (0.25, 0.1667), (0.0833, 0), (1, 0.31))
    assert [test.start for test in tests] == close([1 / 24, 1 / 12, 1 / 6, 0, 0.31], 1e-15)
    assert taken((1, 0.333), 2)[0].first == 0.333


@pytest.mark.parametrize("engine", ["exact", "monte-carlo"])
def test_every_method_and_a_common_cause_see_the_same_tests(engine):
    def found(monthly):
        cause = CommonCause("both", ["p000", "p001"], 0.1)
        model = channels((monthly, monthly / 2), 0.25, common_cause=[cause])
        result = relcore.availability(
            model, engine, times=[10.1], first_outage=False, seed=1, trials=200
        )
        return result.steady.unavailability.value, result.points[0].unavailability.value

    assert found(0.0833) == close(found(1 / 12), 1e-9)


@pytest.mark.parametrize(
    ("stated", "words"),
    [
        ([0.33, 1], "0.33 is near 1/3 × 1"),
        ([0.08, 0.25], "0.08 is near 1/3 × 0.25"),
        ([91, 365], "is near"),
        ([182, 365], "is near"),
        (range(5000, 6001), "over 1,000 different"),
        ([0.0833, 0.25, 1], None),
        ([168, 720, 730, 2190, 8760], None),
        ([1, 2, 3, 5, 7, 10], None),
        ([0.1, 0.3, 0.7], None),
        ([1e-300, 1e300], None),
    ],
)
def test_tests_that_may_drift_apart_by_mistake_have_a_warning(stated, words):
    notes = [words in note for note in on_drifting_tests(channels(*stated))]
    assert notes == [True] * bool(words)


@pytest.mark.parametrize("monthly", [0.08333333, 0.08333334])
def test_a_whole_year_falls_on_a_monthly_test_with_many_digits(monthly):
    (point,) = relcore.availability(channels(monthly), "exact", times=[1]).points
    assert point.unavailability.value == 0
    assert point.unavailability_before_test.value == close(-math.expm1(-0.01 / 12), 1e-6)
