"""Work on a large plant asks about Cancel between small steps, which are counted and not timed."""

import math

import pytest

import relcore
from relcore import Link, Lognormal, Network, ProofTest, Weibull
from relcore.analyses.allocation import pareto_fronts as fronts
from relcore.engines.repair.independent import long_run, proof_tests
from relcore.engines.repair.independent.component_process import ExponentialRenewal
from relcore.engines.repair.independent.piecewise import Piecewise
from relcore.engines.repair.independent.renewal import AlternatingRenewal
from relcore.structure.markov import state_space
from tests.engines.repair.test_independent import close, found, parallel, part
from tests.support.exponential_systems import mean

PARTS = 24
WITH_REPAIR = {"measure": "availability"}


class Watch:
    """A cancel event that is never set, and knows the most work done between two looks at it."""

    def __init__(self, monkeypatch):
        self.monkeypatch, self.since, self.most, self.total = monkeypatch, 0, 0, 0

    def count(self, owner, name, size=lambda *_: 1):
        function = getattr(owner, name)

        def counted(*arguments, **options):
            self.since += size(*arguments)
            self.total += size(*arguments)
            self.most = max(self.most, self.since)
            return function(*arguments, **options)

        self.monkeypatch.setattr(owner, name, counted)

    def is_set(self):
        self.since = 0
        return False


@pytest.fixture
def watch(monkeypatch):
    return Watch(monkeypatch)


def plant(life=mean, repair=None, interval=None, **rules):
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


PLANTS = {
    "tested": (plant(interval=lambda _: 730), proof_tests.TestedExponential),
    "tested and repaired": (plant(repair=mean(8), interval=lambda _: 4380), proof_tests.Tested),
    "many intervals": (plant(interval=lambda n: 700 * 1.0123**n), proof_tests.TestedExponential),
    "wearing": (plant(lambda scale: Weibull(2, scale), Lognormal(2, 0.5)), AlternatingRenewal),
    "exponential": (plant(repair=mean(8)), ExponentialRenewal),
}


@pytest.mark.parametrize("name", PLANTS)
def test_the_parts_are_solved_one_at_a_time(name, watch):
    model, kind = PLANTS[name]
    for method in ("at", "long_run", "long_run_landmarks", "prepare"):
        watch.count(kind, method)
    relcore.availability(model, "exact", times=[900], first_outage=False, cancel=watch)
    relcore.importance(model, engine="exact", cancel=watch, **WITH_REPAIR)
    assert watch.total > 2 * PARTS
    assert watch.most <= 6


def test_one_long_life_with_frequent_tests_is_summed_in_pieces(watch, monkeypatch):
    monkeypatch.setattr(proof_tests, "_TERMS_AT_ONCE", 10_000)
    watch.count(Piecewise, "__call__", lambda _, times, shifts=(0,), *__: times.size * len(shifts))
    model = parallel(part(mean(1e4), mean(8), test=ProofTest(100)))
    relcore.availability(model, "exact", first_outage=False, cancel=watch)
    assert watch.total > 500_000
    assert watch.most < 50_000


def test_periods_are_compared_one_at_a_time(watch):
    watch.count(long_run, "ratio")
    relcore.availability(PLANTS["many intervals"][0], "exact", first_outage=False, cancel=watch)
    assert watch.most < PARTS < watch.total


def test_the_states_of_a_chain_are_listed_part_by_part(watch):
    watch.count(state_space, "local_states")
    model = plant(lambda life: mean(1000 * life), mean(8), crews=2)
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
    watch.count(Network, "__post_init__")
    analysis(PLANTS["tested"][0], cancel=watch, **WITH_REPAIR)
    assert watch.most <= 4 < watch.total


def test_allocation_prepares_one_part_at_a_time(watch):
    watch.count(fronts, "pareto_rows")
    relcore.allocate(PLANTS["exponential"][0], budget=PARTS + 1, cancel=watch, **WITH_REPAIR)
    assert watch.most <= 4 < watch.total


def test_hundreds_of_intervals_with_no_common_period_in_reach_are_declined():
    model = parallel(*(part(mean(1e5), test=ProofTest(700 + 13 * (n // 2))) for n in range(400)))
    assert "too long to come round" in found(model, "steady").declined["steady"]


def test_three_periods_can_be_in_step_though_no_two_are():
    def steady(*periods):
        return found(parallel(*(part(mean(1e9), test=ProofTest(t)) for t in periods)), "steady")

    a, b = 1.0, math.sqrt(2)
    assert steady(a, b, 1 / (2 / a + 3 / b)).declined
    assert steady(a, b, 1 / (5 / a - 3 / b)).declined
    assert steady(a, b, math.pi).steady.unavailability.value == close(b * math.pi / 8e27)
