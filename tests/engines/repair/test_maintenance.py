"""The exact method for planned stops on a calendar, delays, and running costs."""

import math
import random
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy import integrate, stats

import relcore
from relcore import (
    CommonCause,
    Constant,
    Exponential,
    Gamma,
    Link,
    Maintenance,
    Mode,
    Network,
    ProofTest,
    Weibull,
)
from tests.support import scheduled_chain
from tests.support.scheduled_chain import Unit


def close(expected, tolerance=1e-6):
    return pytest.approx(expected, rel=tolerance, abs=1e-300)


def calendar(interval, duration=0, **keys):
    return Maintenance(interval, duration=duration, basis="calendar", **keys)


def network(*links, **keys):
    return Network(links=links, sources=["s"], sinks=["t"], **keys)


def exact(model, times=(), **keys):
    return relcore.availability(model, "exact", times=times, first_outage=False, **keys)


def values(record, *names):
    return [getattr(record, name).value for name in names]


def link_of(unit, start, end, name, **keys):
    first, interval, duration = unit.stops or (0, 0, 0)
    fields = {
        "repair": unit.repair and Exponential(mean=unit.repair),
        "delay": unit.delay and Exponential(mean=unit.delay),
        "test": unit.test and ProofTest(unit.test[1], unit.test[0]),
        "maintenance": unit.stops and calendar(interval, duration, first=first, cost=7),
    }
    return Link(start, end, Exponential(mean=unit.life), id=name, failure_cost=3, **fields | keys)


def check_against_chain(model, units, works):
    """All the schedules repeat after 24, and the long run is reached by 456."""
    reference, times = scheduled_chain.totals(units, works, 480), [0, 1, 6, 8, 13, 30, 77, 480]
    stops = np.cumsum([sum(unit.begins_stop(time) for unit in units) for time in range(481)])
    costs = np.column_stack([3 * reference[:, 5:].sum(axis=1), 7 * stops, 11 * reference[:, 1]])
    result = exact(replace(model, downtime_cost=11), times)
    for time, point in zip(times, result.points, strict=True):
        down, downtime, planned, outages = reference[time, :4]
        assert values(point, "unavailability", "expected_failures") == pytest.approx(
            [down, outages], rel=1e-6, abs=1e-13
        )
        means = values(point, "mean_planned_unavailability", "mean_unplanned_unavailability")
        assert np.multiply(means, time) == pytest.approx([planned, downtime - planned], 1e-6, 1e-12)
        assert values(point.cost_breakdown, "repairs", "planned", "downtime") == close(costs[time])
    _, down, planned, outages, planned_outages = (reference[480, :5] - reference[456, :5]) / 24
    names = "unavailability", "planned_unavailability", "failure_frequency"
    assert values(result.steady, *names, "planned_outage_frequency") == pytest.approx(
        [down, planned, outages, planned_outages], rel=1e-6, abs=1e-13
    )
    assert result.steady.cost_rate.value == close((costs[480] - costs[456]).sum() / 24)


def random_unit(rng, *, maintained):
    interval = rng.choice([6, 8, 12, 24])
    stops = (rng.choice([0, 2, 4, 6, 30]), interval, rng.choice([0, 2, 2, 4]))
    has_stops = maintained or rng.random() < 0.7
    repair = rng.choice([1, 3, None] if has_stops else [1, 3])
    return Unit(
        life=rng.choice([5, 40, 3000]),
        repair=repair,
        delay=repair and rng.choice([None, None, 2]),
        test=rng.choice([None, None, (rng.choice([2, 4, 27]), rng.choice([4, 8, 12]))]),
        stops=stops if has_stops else None,
    )


STRUCTURES = {
    "series": (["sa", "ab", "bt"], all),
    "parallel": (["st", "st", "st"], any),
    "one and a pair": (["sa", "at", "at"], lambda x: x[0] and (x[1] or x[2])),
    "one or a pair": (["st", "sa", "at"], lambda x: x[0] or (x[1] and x[2])),
    "vote": (["st", "st", "st"], lambda x: sum(x) >= 2),
}


@pytest.mark.parametrize(
    "seed", [*range(5), *(pytest.param(n, marks=pytest.mark.slow) for n in range(5, 25))]
)
def test_any_schedules_agree_with_the_whole_chain(seed):
    rng, name = random.Random(seed), list(STRUCTURES)[seed % len(STRUCTURES)]
    units, (ends, works) = [random_unit(rng, maintained=n == 0) for n in range(3)], STRUCTURES[name]
    links = [
        link_of(*pair, f"part {n}")
        for n, pair in enumerate(zip(units, *zip(*ends, strict=True), strict=True))
    ]
    nodes = [relcore.Node("s"), relcore.Node("t", vote=2)] if name == "vote" else None
    links = [replace(link, directed=True) for link in links]
    check_against_chain(network(*links, **{"nodes": nodes} if nodes else {}), units, works)


@pytest.mark.parametrize(
    ("duration", "needed", "test"), [(4, 2, None), (5, 2, (3, 8)), (2, 3, None), (8, 1, None)]
)
def test_staggered_units_agree_with_the_whole_chain(duration, needed, test):
    units = [Unit(20, 3, test=test, stops=(2 + 4 * n, 12, duration)) for n in range(3)]
    plan = calendar(12, duration, first=2, cost=7, stagger=True)
    link = link_of(units[0], "s", "t", "pumps", count=3, needed=needed, maintenance=plan)
    check_against_chain(network(link), units, lambda up: sum(up) >= needed)


def test_a_count_that_stops_together_agrees_with_the_whole_chain():
    units = [Unit(20, 3, stops=(5, 12, 2))] * 2 + [Unit(30, 1, stops=(7, 8, 1))]
    pair = link_of(units[0], "s", "a", "pair", count=2, needed=1)
    model = network(pair, link_of(units[2], "a", "t", "valve"))
    check_against_chain(model, units, lambda up: any(up[:2]) and up[2])


NEVER = Exponential(1e-300)


def stopped(start, end, interval, duration, first=None, life=NEVER, **keys):
    return Link(start, end, life, maintenance=calendar(interval, duration, first=first), **keys)


def test_a_stop_that_begins_as_another_ends():
    """The system is (A or C) and (B or D). B stops as A returns, so C and not D must work then."""
    others = [Link(*ends, relcore.Fixed(p)) for ends, p in (("sa", 0.7), ("at", 0.9))]
    model = network(stopped("s", "a", 10, 2, 1), stopped("a", "t", 10, 2, 3), *others)
    assert exact(model).steady.failure_frequency.value == close((0.3 + 0.7 * 0.1) / 10)


def test_unrelated_calendars_meet_at_every_phase():
    intervals = np.array([100, 100 * math.sqrt(2), 100 * math.pi])
    links = [stopped("s", "t", intervals[0], 10), stopped("s", "t", intervals[0], 10, 5)]
    links += [
        stopped("s", "t", intervals[1], 20, count=2, needed=1),
        stopped("s", "t", intervals[2], 30),
    ]
    down = np.array([5, 20, 30]) / intervals
    steady = exact(network(*links)).steady
    assert steady.planned_unavailability.value == close(down.prod())
    assert steady.planned_outage_frequency.value == close(sum(down.prod() / down / intervals))


def test_calendars_with_a_long_common_period():
    intervals, durations = np.array([8770, 4391, 2011, 733]), np.array([10, 11, 11, 3])
    model = network(
        *(stopped("s", "t", *map(int, x)) for x in zip(intervals, durations, strict=True))
    )
    # The intervals have no common factor, so all combinations of whole hours are equally frequent.
    down, still_down = np.prod(durations / intervals), np.prod((durations - 1) / intervals)
    steady = exact(model).steady
    assert values(steady, "unavailability", "failure_frequency") == close([down, down - still_down])


def test_rounded_intervals_keep_stops_together():
    model = network(stopped("s", "t", 0.0833, 0.01), stopped("s", "t", 0.25, 0.01))
    result = exact(model)
    assert result.steady.unavailability.value == close(0.01 / 0.25)
    assert "test-times-rounded" in [note.code for note in result.notes]


def test_times_on_the_start_and_the_end_of_a_stop():
    points = exact(network(stopped("s", "t", 0.1, 0.03)), [0.3, 0.33, 0.7, 0.73, 1e5]).points
    assert [round(point.unavailability.value) for point in points] == [1, 0, 1, 0, 1]
    assert [point.expected_failures.value for point in points] == close([3, 3, 7, 7, 1e6])
    assert not any(point.unavailability_before_test for point in points)


@pytest.mark.parametrize("shape", [0.5, 3])
def test_a_wearing_part_that_is_restored_at_tests_and_at_stops(shape):
    """It runs from 10 to 100, with a test at 60. Failures before the test make it new there."""
    law = stats.weibull_min(shape, scale=80)
    link = stopped(
        "s", "t", 100, 10, 0, Weibull(shape, 80), test=ProofTest(100, 60), failure_cost=1
    )
    down = [integrate.quad(law.cdf, 0, end)[0] for end in (40, 50, 90)]
    unplanned = down[2] - 40 * law.cdf(50) + law.cdf(50) * down[0]
    failures = law.cdf(90) + law.cdf(50) * law.cdf(40)
    result = exact(network(link), [500])
    expected = np.array([unplanned, failures]) / 100
    assert values(result.steady, "unplanned_unavailability", "cost_rate") == close(expected)
    found = values(result.points[0], "mean_unplanned_unavailability", "expected_cost")
    assert found == close(expected * [1, 500])


def test_block_replacement_counts_the_failures_of_repairs_that_take_no_time():
    plan = calendar(3, cost=2)
    model = network(
        Link("s", "t", Gamma(2, 1), repair=Constant(0), maintenance=plan, failure_cost=5)
    )
    renewals = 3 / 2 - (1 - math.exp(-6)) / 4
    steady = exact(model).steady
    assert values(steady, "unavailability", "failure_frequency", "cost_rate") == close(
        [0, renewals / 3, (5 * renewals + 2) / 3]
    )


def test_a_constant_life_between_stops():
    link = stopped("s", "t", 100, 10, life=Constant(30), repair=Constant(5), failure_cost=1)
    result = exact(network(link), [400])
    names = "unavailability", "failure_frequency", "planned_outage_frequency", "cost_rate"
    assert values(result.steady, *names) == close([0.2, 0.03, 0.01, 0.02])
    # The first run is longer, and its third life ends just as the stop begins.
    assert result.points[0].expected_failures.value == close(12)


@pytest.mark.parametrize("needed", [1, 2])
def test_a_stop_renews_all_the_modes_and_is_paid_for_once(needed):
    fields = {"count": 2, "needed": needed, "maintenance": calendar(50, 2, cost=7, stagger=True)}
    modes = [Mode("wear", Weibull(2, 100)), Mode("leak", Weibull(2, 200))]
    with_modes = exact(network(Link("s", "t", modes=modes, **fields)), [130])
    as_one = exact(network(Link("s", "t", Weibull(2, 200 / math.sqrt(5)), **fields)), [130])
    names = "unavailability", "planned_unavailability", "failure_frequency"
    assert values(with_modes.steady, *names) == close(values(as_one.steady, *names))
    assert with_modes.steady.cost_rate.value == close(2 * 7 / 50)
    assert with_modes.points[0].expected_cost.value == close(4 * 7)


def test_a_stop_renews_what_the_tests_miss():
    test = ProofTest(10, coverage=0.6, full_interval=1000)
    link = stopped("s", "t", 50, 0, life=Exponential(0.01), test=test, failure_cost=3)

    def up(time):
        return math.exp(-0.006 * (time % 10) - 0.004 * time)

    steady = exact(network(link)).steady
    assert steady.availability.value == close(
        integrate.quad(up, 0, 50, points=[10, 20, 30, 40])[0] / 50
    )
    assert steady.cost_rate.value == close(-3 * (math.expm1(-0.06) / 10 + math.expm1(-0.2) / 50))


def with_cause(*links):
    members = [replace(link, id=name) for link, name in zip(links, "AB", strict=True)]
    return network(*members, common_cause=[CommonCause("flood", ["A", "B"], beta=0.2)])


@pytest.mark.parametrize("second_stop", [3, 9])
def test_a_common_cause_has_its_members_delay_and_the_stops_that_they_share(second_stop):
    members = [Unit(25, 2, 1, stops=(first, 12, 2)) for first in (3, second_stop)]
    cause = Unit(100, 2, 1, stops=members[0].stops if second_stop == 3 else None)
    result = exact(
        with_cause(*(link_of(replace(x, life=20), "s", "t", "A") for x in members)), [40]
    )
    reference = scheduled_chain.totals([*members, cause], lambda up: any(up[:2]) and up[2], 40)[-1]
    (point,) = result.points
    assert values(point, "unavailability", "expected_failures") == close(reference[[0, 3]])
    assert point.cost_breakdown.repairs.value == close(reference[5:] @ [3, 3, 6])
    assert ("cause-not-maintained" in [note.code for note in result.notes]) == (second_stop != 3)


WEARING = Link("s", "t", Weibull(2, 100), repair=Constant(1), maintenance=Maintenance(50))
TWO_MODES = [Mode("wear", Weibull(2, 100)), Mode("leak", Exponential(0.01))]


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (network(replace(WEARING, life=None, modes=TWO_MODES)), "restored separately"),
        (with_cause(WEARING, replace(WEARING, delay=Constant(1))), "different delays"),
        (with_cause(stopped("s", "t", 10, 1), stopped("s", "t", 10, 1, 5)), "do not stop together"),
    ],
)
def test_what_the_model_does_not_define_is_refused(model, words):
    with pytest.raises(relcore.LimitError, match=words):
        relcore.availability(model)


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"test": ProofTest(10)}, "by age is combined with proof tests"),
        ({"spares": [relcore.Spare()]}, "spares with proof tests, a delay or maintenance"),
        ({"count": 65, "maintenance": calendar(9, stagger=True)}, "over 64 units are staggered"),
    ],
)
def test_what_has_no_exact_method_is_named(fields, words):
    result = exact(network(replace(WEARING, **fields)))
    assert result.steady.unavailability is None
    assert any(words in note.text for note in result.notes)


def test_the_first_outage_does_not_ignore_stops():
    result = relcore.availability(network(stopped("s", "t", 10, 1)), "exact", times=[20])
    assert result.mttff is None
    assert result.points[0].reliability is None


def test_stops_that_begin_together_share_their_outage():
    model = network(
        *(
            stopped(*x, id=name)
            for name, x in zip(
                "ABC", [("s", "a", 10, 1), ("s", "a", 10, 2), ("a", "t", 20, 1, 5)], strict=True
            )
        )
    )
    parts = relcore.importance(model, measure="availability", engine="exact").components
    assert {part.id: part.outage_share for part in parts} == close(
        {"A": 1 / 3, "B": 1 / 3, "C": 1 / 3}
    )
    assert {part.id: part.downtime_share for part in parts} == close(
        {"A": 2 / 3, "B": 2 / 3, "C": 1 / 3}
    )


def test_a_tree_with_a_negation_has_its_cost():
    events = [
        relcore.Event(name, NEVER, maintenance=calendar(10, duration, cost=4))
        for name, duration in (("A", 3), ("B", 1))
    ]
    gates = [relcore.Gate("top", "xor", ["A", "B"])]
    result = exact(relcore.FaultTree(top="top", gates=gates, events=events, downtime_cost=5), [25])
    assert values(result.steady, "unavailability", "cost_rate") == close([0.2, 1.8])
    assert result.points[0].expected_cost.value == close(4 * 4 + 4 * 5)


def test_bounds_take_maintenance_by_age_and_a_delay():
    model = network(WEARING, replace(WEARING, delay=Constant(9)))
    bounded = relcore.availability(model, "bounds", times=[70])
    result = exact(model, [70])
    for one, other in ((bounded.steady, result.steady), (bounded.points[0], result.points[0])):
        assert one.unavailability.value == close(other.unavailability.value, 1e-4)


def test_the_failures_of_spares_have_their_cost():
    pool = Link("s", "t", Exponential(0.01), spares=[relcore.Spare()], failure_cost=1)
    (point,) = exact(network(pool), [100]).points
    assert point.expected_cost.value == close(2 - 3 / math.e)


def test_a_delay_can_be_uncertain():
    link = Link("s", "t", Exponential(1e-6), repair=Constant(0), delay=Constant(9, error_factor=3))
    result = exact(network(link), uncertainty=True, seed=1, confidence=0.9)
    band = result.unavailability_uncertainty
    assert [band.low, band.high] == close([3e-6, 27e-6], 0.15)
    assert result.data_priorities[0].of == "delay"


def test_trips_have_the_delay_and_are_not_given_beside_stops():
    modes = [Mode("stuck", Exponential(0.001)), Mode("trip", Exponential(0.01), effect="trip")]
    link = Link("s", "t", modes=modes, repair=Constant(5), delay=Constant(20))
    assert exact(network(link)).steady.trip_frequency.value == close(1 / 125)
    result = exact(network(replace(link, maintenance=calendar(90, 1))))
    assert result.steady.trip_frequency is None
    assert any("can trip, and has planned stops" in note.text for note in result.notes)


def test_stops_in_turn_on_a_bridge_agree_with_all_its_states():
    ends = ["sa", "sb", "ab", "at", "bt"]
    starts, lasting = [0, 2, 4, 2, 6], 2

    def works(up):
        return any(all(up[n] for n in path) for path in ([0, 3], [1, 4], [0, 2, 4], [1, 2, 3]))

    def running(sound, time):
        return [x and (time - first) % 8 >= lasting for x, first in zip(sound, starts, strict=True)]

    outages = sum(
        math.prod(0.8 if x else 0.2 for x in sound)
        * (works(running(sound, time - 1)) and not works(running(sound, time)))
        for sound in product([True, False], repeat=5)
        for time in range(8)
    )
    links = [
        stopped(a, a + b, 8, lasting, first) for (a, b), first in zip(ends, starts, strict=True)
    ]
    links += [Link(a + b, b, relcore.Fixed(0.8)) for a, b in ends]
    assert exact(network(*links)).steady.failure_frequency.value == close(outages / 8)


def test_subsystems_and_trees_have_the_figures_of_the_plain_network():
    fields = {"repair": Constant(3), "delay": Constant(2), "failure_cost": 4}
    pump = stopped("s", "t", 40, 2, life=Weibull(2, 50), id="pump", **fields)
    plain = network(pump, replace(pump, id="twin"), downtime_cost=3)
    blocks = [relcore.Node(name, subsystem="train") for name in "ab"]
    nested = network(
        *(Link(*ends) for ends in ("sa", "sb", "at", "bt")),
        nodes=[relcore.Node("s"), *blocks, relcore.Node("t")],
        subsystems={"train": relcore.Subsystem(links=[pump], sources=["s"], sinks=["t"])},
        downtime_cost=3,
    )
    names = "unplanned_unavailability", "failure_frequency", "cost_rate"
    for model in (nested, relcore.to_fault_tree(plain)):
        assert values(exact(model).steady, *names) == close(values(exact(plain).steady, *names))


def test_staggered_units_with_capacities_meet_a_demand():
    unit = {"repair": Constant(3), "count": 3, "maintenance": calendar(30, 4, cost=1, stagger=True)}
    voting = network(Link("s", "t", Weibull(2, 50), needed=2, **unit))
    sinks = [relcore.Node("s"), relcore.Node("t", demand=100)]
    flowing = network(Link("s", "t", Weibull(2, 50), capacity=50, **unit), nodes=sinks)
    names = "unavailability", "failure_frequency", "planned_outage_frequency", "cost_rate"
    assert values(exact(flowing).steady, *names) == close(values(exact(voting).steady, *names))


def test_units_that_stay_in_step_are_warned_of():
    def twins(life, second_interval=720):
        return network(
            *(
                Link("s", "t", life, id=name, repair=Constant(24), maintenance=stop)
                for name, stop in {
                    "A": Maintenance(720, duration=4),
                    "B": Maintenance(second_interval, duration=4),
                }.items()
            )
        )

    def warned(result):
        return [note.parts for note in result.notes if note.code == "stops-in-step"]

    # One unit in 770 fails before its stop, so nearly every stop of the first year is an outage.
    result = exact(twins(Weibull(2, 20_000)), [8760])
    assert result.points[0].mean_unavailability.value == close(12 * 4 / 8760, 0.02)
    assert result.steady.unavailability.value < 1e-4
    assert warned(result) == [("A", "B")]
    assert not warned(exact(twins(Weibull(2, 1000))))
    assert not warned(exact(twins(Weibull(2, 20_000), 1000)))


def test_a_first_outage_at_a_stop_needs_no_biased_run(monkeypatch):
    from relcore.engines.repair.simulation import runs

    monkeypatch.setattr(runs, "run_biased", lambda *_: pytest.fail("A biased run was made."))
    unit = Link("s", "t", Weibull(2, 1e6), repair=Constant(5), maintenance=calendar(730, 4))
    result = relcore.availability(network(unit, unit), times=[8760], long_run=False, seed=1)
    assert result.methods == {"over-time": "decision-diagram", "first-outage": "simulation"}
    assert result.points[0].unreliability.value == 1
