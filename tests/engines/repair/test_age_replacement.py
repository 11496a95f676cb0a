"""The exact method for maintenance by age."""

import numpy as np
import pytest
from scipy import integrate, signal, stats

from relcore import Constant, Exponential, Gamma, Link, Lognormal, Maintenance, Normal, Weibull
from relcore.engines.repair.independent.age_replacement import AgeReplacement, age_limits
from tests.engines.repair.test_maintenance import calendar, close, exact, network, values

LIVES = [
    (Weibull(2.5, 50), stats.weibull_min(2.5, scale=50)),
    (Weibull(3, 30, 10), stats.weibull_min(3, 10, 30)),
    (Exponential(mean=90), stats.expon(scale=90)),
    (Gamma(4, 6), stats.gamma(4, scale=6)),
    (Lognormal(4, 0.5), stats.lognorm(0.5, scale=np.exp(4))),
]
STEEP_LIVES = [
    (Weibull(0.4, 50), stats.weibull_min(0.4, scale=50)),
    (Weibull(300, 50), stats.weibull_min(300, scale=50)),
    (Gamma(0.3, 100), stats.gamma(0.3, scale=100)),
    (Lognormal(4, 3), stats.lognorm(3, scale=np.exp(4))),
    (Normal(50, 0.5), stats.norm(50, 0.5)),
]


@pytest.mark.parametrize(("life", "law"), LIVES + STEEP_LIVES)
def test_the_long_run_is_that_of_the_mean_cycle(life, law):
    ages = np.array([0.01, 20, 50, 400])
    peak = law.ppf([0.001, 0.5, 0.999, 1 - 1e-15])
    running = [integrate.quad(law.sf, 0, t, points=peak[peak < t], epsrel=1e-11)[0] for t in ages]
    ages, running = np.append(ages, np.inf), np.append(running, law.mean())
    with np.errstate(over="ignore"):
        p, q = law.sf(ages), law.cdf(ages)
    limits, cycle = age_limits(life, 7, 2, ages), running + 7 * q + 2 * p
    assert limits.up == close(running / cycle, 1e-9)
    assert limits.down == close((7 * q + 2 * p) / cycle, 1e-9)
    assert limits.stop_rate == pytest.approx(p / cycle, rel=1e-9, abs=1e-30)


def on_grid(law, downtime, age, duration, steps, end):
    """Rows at the times (n + 1/2) / steps: stopped, failed, and the stops and failures so far.

    Every time is rounded to the grid. `downtime` is a distribution function.
    """
    size = end * steps
    bounds, impulse = (np.arange(size) + 0.5) / steps, np.eye(1, size)[0]
    life = np.diff(law.cdf(np.minimum(bounds, age)), prepend=0)[: age * steps + 1]
    repair = np.trim_zeros(np.diff(downtime(bounds), prepend=0), "b")
    cycle = np.pad(np.convolve(life, repair), (0, (duration + 1) * steps))
    cycle[(age + duration) * steps] += law.sf(age)
    new = signal.lfilter([1], np.eye(1, cycle.size)[0] - cycle, impulse)
    failures = signal.lfilter(life, [1], new)
    stops = law.sf(age) * np.pad(new, (age * steps, 0))[:size]
    stopped = stops.cumsum() - np.pad(stops.cumsum(), (duration * steps, 0))[:size]
    failed = signal.lfilter(1 - repair.cumsum(), [1], failures)
    return np.array([stopped, failed, stops.cumsum(), failures.cumsum()])


def extrapolated(figures):
    """The limit of `figures(steps)` at the times n + 1/2, whose error is of the second order."""
    coarse, fine = (figures(steps)[:, steps // 2 :: steps] for steps in (7, 21))
    return (9 * fine - coarse) / 8


def integral(row, steps):
    return (row.cumsum() - row / 2) / steps


DOWNTIMES = [
    ({"repair": Constant(5)}, lambda t: 1.0 * (t > 5)),
    ({"repair": Constant(0)}, np.ones_like),
    ({"repair": Gamma(3, 2), "delay": Constant(4)}, stats.gamma(3, 4, 2).cdf),
    ({"repair": Gamma(3, 2), "delay": Exponential(mean=2)}, stats.gamma(4, scale=2).cdf),
    ({"repair": Constant(0), "delay": Constant(200)}, lambda t: 1.0 * (t > 200)),
]


@pytest.mark.parametrize("case", range(len(LIVES)))
def test_one_unit_over_time(case):
    (life, law), (fields, downtime), duration = LIVES[case], DOWNTIMES[case], [2, 3, 0, 1, 9][case]
    plan, times = Maintenance(30, duration=duration, cost=1), np.array([20, 30, 33, 64, 100, 249])

    def figures(steps):
        stopped, failed, *counts = on_grid(law, downtime, 30, duration, steps, 250)
        return np.array(
            [stopped + failed, integral(stopped, steps), integral(failed, steps), *counts]
        )

    down, planned, unplanned, stops, failures = extrapolated(figures)[:, times]
    model = network(Link("s", "t", life, maintenance=plan, failure_cost=1, **fields))
    for n, point in enumerate(exact(model, times + 0.5).points):
        means = values(point, "mean_planned_unavailability", "mean_unplanned_unavailability")
        found = [point.unavailability.value, *np.multiply(means, point.time)]
        assert found == pytest.approx([down[n], planned[n], unplanned[n]], 1e-5, 1e-12)
        assert values(point.cost_breakdown, "planned", "repairs") == close(
            [stops[n], failures[n]], 1e-5
        )
        assert point.expected_failures.value == close(failures[n] + stops[n] * bool(duration), 1e-5)


def by_age(start, end, life, interval, duration, repair=10, **keys):
    plan = Maintenance(interval, duration=duration)
    return Link(start, end, life, repair=Constant(repair), maintenance=plan, **keys)


def shares(mean, interval, duration, repair=10):
    """The long run of an exponential life: stopped, failed, and the rates of failures and stops."""
    p, q = np.exp(-interval / mean), -np.expm1(-interval / mean)
    return np.array([p * duration, q * repair, q, p]) / (q * mean + q * repair + p * duration)


def test_the_late_figures_are_those_of_the_long_run():
    result = exact(network(by_age("s", "t", Weibull(2, 50), 40, 3, failure_cost=1)), [1e4, 1e9])
    steady = values(result.steady, "unavailability", "failure_frequency", "cost_rate")
    early, late = (np.array(values(x, "expected_failures", "expected_cost")) for x in result.points)
    assert [result.points[0].unavailability.value, *(late - early) / (1e9 - 1e4)] == close(steady)


@pytest.mark.parametrize("interval", [30, 700])
def test_no_failure_is_lost_while_the_long_run_is_reached(interval):
    """With stops and repairs that take no time, an exponential life fails at its rate."""
    link = by_age("s", "t", Exponential(mean=50), interval, 0, repair=0, failure_cost=1)
    points = exact(network(link), times := np.geomspace(10, 1e5, 30)).points
    assert [point.expected_cost.value for point in points] == close(times / 50)


@pytest.mark.parametrize("mean", [500, 1e16])
def test_unplanned_downtime_keeps_its_digits_beside_the_planned(mean):
    life = Exponential(mean=mean)
    model = network(
        by_age("s", "a", life, 100, 5, count=2, needed=1), by_age("a", "t", life, 70, 1)
    )
    (s, f, _, v), (s2, f2, _, v2) = shares(mean, 100, 5), shares(mean, 70, 1)
    pair_up, valve_up = 1 - (s + f) ** 2, 1 - s2 - f2
    names = "planned_unavailability", "unplanned_unavailability", "planned_outage_frequency"
    assert values(exact(model).steady, *names) == close(
        [
            s**2 + s2 - s**2 * s2,
            (2 * s * f + f**2) * (1 - s2) + pair_up * f2,
            2 * v * (s + f) * valve_up + v2 * pair_up,
        ],
        1e-9,
    )


def test_a_unit_by_age_beside_one_on_a_calendar():
    first = by_age("s", "t", Exponential(mean=500), 100, 5)
    other = Link("s", "t", Exponential(1e-30), maintenance=calendar(200, 20))
    stopped, failed, failures, stops = shares(500, 100, 5)
    steady = exact(network(first, other)).steady
    assert steady.planned_unavailability.value == close(stopped / 10)
    planned = stops / 10 + (stopped + failed) / 200
    assert values(steady, "planned_outage_frequency", "failure_frequency") == close(
        [planned, planned + failures / 10]
    )


def test_units_that_have_never_failed_stop_together():
    life, plan = Exponential(mean=1000), Maintenance(0.1, duration=0.02)
    model = network(Link("s", "t", life, repair=Constant(50), maintenance=plan, count=2, needed=1))
    during, after = exact(model, [0.34, 0.36]).points
    # The third stop is from 0.34 to 0.36, and no repair has ended by then.
    assert during.unavailability.value == close(1)
    assert after.unavailability.value == close(np.expm1(-0.3 / 1000) ** 2)
    assert after.expected_failures.value == close(3 - sum(np.expm1(-np.arange(3) / 1e4) ** 2))


@pytest.mark.parametrize(
    "fields",
    [{"life": Weibull(2, 90)}, {"life": Weibull(2, 90, 30), "repair": Constant(1)}],
    ids=["no repair", "cannot fail"],
)
def test_stops_at_certain_times_keep_two_units_together(fields):
    link = Link("s", "t", maintenance=Maintenance(30, duration=2), **fields)
    both_failed = integrate.quad(lambda t: fields["life"].probabilities(t)[1] ** 2, 0, 30)[0]
    assert exact(network(link, link)).steady.unavailability.value == close((2 + both_failed) / 32)


def test_a_constant_life_that_ends_before_its_stop_is_never_stopped():
    steady = exact(network(by_age("s", "t", Constant(30), 30, 2))).steady
    assert values(steady, "unavailability", "planned_unavailability") == close([0.25, 0])


@pytest.mark.parametrize(
    ("parts", "interval", "years"),
    [(1, 24, 20), (4, 168, 20), (60, 4380, 10)],
    ids=["one part", "all the parts", "their integral"],
)
def test_too_many_stops_are_declined_before_any_is_solved(monkeypatch, parts, interval, years):
    monkeypatch.delattr(AgeReplacement, "_solve")
    links = [by_age("s", "t", Weibull(2, 20_000), interval + n, 1) for n in range(parts)]
    result = exact(network(*links), [years * 8760])
    assert list(result.methods) == ["steady"]
    assert any("too many planned stops" in note for note in map(str, result.notes))
