"""Work on a large model checks for cancelling between small steps, which are counted, not timed."""

import inspect
import math
import sys

import pytest

import relcore
from relcore import Link, Lognormal, Network, ProofTest, Weibull
from relcore.analyses.allocation import pareto_fronts
from relcore.engines.repair.independent import proof_tests, tested_renewal
from relcore.engines.repair.independent.component_process import ExponentialRenewal
from relcore.engines.repair.independent.piecewise import Piecewise
from relcore.engines.repair.independent.renewal import AlternatingRenewal
from relcore.engines.repair.independent.schedules import period_ratio
from relcore.structure.markov.unit_groups import local_states
from tests.engines.repair.test_independent import close, parallel, part, solved
from tests.support.exponential_systems import mean
from tests.support.limits import limits_set_to

PARTS = 24
WITH_REPAIR = {"measure": "availability"}


class Watch:
    """A cancel event that is never set, and records the most work done between two checks of it.

    The work is the calls of chosen functions, which it sees through Python's profiling hook.
    """

    def __init__(self):
        self.sizes, self.since, self.most, self.total = {}, 0, 0, 0

    def count(self, function, size=lambda _: 1):
        """Count each call of `function` as `size(its arguments by name)`."""
        if hasattr(function, "cache_clear"):
            function.cache_clear()
        self.sizes[inspect.unwrap(function).__code__] = size
        sys.setprofile(self._on_event)

    def _on_event(self, frame, event, _):
        if event == "call" and frame.f_code in self.sizes:
            work = self.sizes[frame.f_code](frame.f_locals)
            self.since, self.total = self.since + work, self.total + work
            self.most = max(self.most, self.since)

    def is_set(self):
        self.since = 0
        return False


@pytest.fixture(scope="module")
def compiled():
    """Compiling under the profiling hook would be very slow."""
    for name in ("tested and repaired", "wearing"):
        relcore.availability(MODELS[name][0], "exact", times=[900], first_outage=False)


@pytest.fixture
def watch(compiled):
    previous = sys.getprofile()
    yield Watch()
    sys.setprofile(previous)


def different_pairs(life=mean, repair=None, interval=None, **rules):
    """Pairs in series, in which no two parts are alike."""
    links = [
        Link(
            str(n // 2),
            str(n // 2 + 1),
            life(5000 + 10 * n),
            id=f"p{n}",
            repair=repair,
            test=interval and ProofTest(interval(n)),
            cost=1,
        )
        for n in range(PARTS)
    ]
    return Network(links=links, sources=["0"], sinks=[str(PARTS // 2)], **rules)


MODELS = {
    "tested": (
        different_pairs(interval=lambda n: 730 * (1 + n % 6)),
        proof_tests.TestedExponential,
    ),
    "tested and repaired": (
        different_pairs(repair=Lognormal(2, 0.5), interval=lambda _: 4380),
        tested_renewal.TestedRenewal,
    ),
    "many intervals": (
        different_pairs(interval=lambda n: 700 * 1.0123**n),
        proof_tests.TestedExponential,
    ),
    "wearing": (
        different_pairs(lambda scale: Weibull(2, scale), Lognormal(2, 0.5)),
        AlternatingRenewal,
    ),
    "exponential": (different_pairs(repair=mean(8)), ExponentialRenewal),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", MODELS)
def test_the_parts_are_solved_one_at_a_time(name, watch):
    model, kind = MODELS[name]
    for method in ("at", "long_run", "long_run_breakpoints", "prepare"):
        watch.count(getattr(kind, method))
    relcore.availability(model, "exact", times=[900], first_outage=False, cancel=watch)
    relcore.importance(model, engine="exact", cancel=watch, **WITH_REPAIR)
    assert watch.total > 2 * PARTS
    assert watch.most <= 6


def test_one_long_life_with_frequent_tests_is_summed_in_pieces(watch):
    watch.count(Piecewise.add_copies, lambda call: call["times"].size * call["shifts"].size)
    model = parallel(part(Weibull(2, 1e4), mean(8), test=ProofTest(100)))
    with limits_set_to({tested_renewal.TERMS_AT_ONCE: 2000}):
        relcore.availability(model, "exact", first_outage=False, cancel=watch)
    assert watch.total > 100_000
    assert watch.most < 15_000


def test_periods_are_compared_one_at_a_time(watch):
    watch.count(period_ratio)
    relcore.availability(MODELS["many intervals"][0], "exact", first_outage=False, cancel=watch)
    # A comparison may call the function a second time, with its arguments swapped.
    assert watch.most < 2 * PARTS < watch.total


def test_the_states_of_a_chain_are_listed_part_by_part(watch):
    watch.count(local_states)
    model = different_pairs(lambda life: mean(1000 * life), mean(8), crews=2)
    relcore.availability(model, "exact", first_outage=False, cancel=watch)
    assert watch.most == 1 < watch.total


@pytest.mark.parametrize(
    "analysis",
    [
        lambda model, **keys: relcore.sweep(model, "mean", range(1000, 1020), **keys),
        relcore.duplication_gains,
    ],
)
def test_changed_models_are_made_one_at_a_time(analysis, watch):
    watch.count(Network.__post_init__)
    analysis(MODELS["tested"][0], cancel=watch, **WITH_REPAIR)
    assert watch.most <= 4 < watch.total


def test_allocation_prepares_one_part_at_a_time(watch):
    watch.count(pareto_fronts.pareto_rows)
    relcore.allocate(MODELS["exponential"][0], budget=PARTS + 1, cancel=watch, **WITH_REPAIR)
    assert watch.most <= 4 < watch.total


def test_hundreds_of_intervals_with_no_common_period_in_reach_are_declined():
    model = parallel(*(part(mean(1e5), test=ProofTest(700 + 13 * (n // 2))) for n in range(400)))
    assert "common period" in solved(model, "steady").declined["steady"]


def test_three_periods_can_be_synchronised_though_no_two_are():
    def steady(*periods):
        return solved(parallel(*(part(mean(1e9), test=ProofTest(t)) for t in periods)), "steady")

    a, b = 1.0, math.sqrt(2)
    assert steady(a, b, 1 / (2 / a + 3 / b)).declined
    assert steady(a, b, 1 / (5 / a - 3 / b)).declined
    assert steady(a, b, math.pi).steady.unavailability.value == close(b * math.pi / 8e27)
