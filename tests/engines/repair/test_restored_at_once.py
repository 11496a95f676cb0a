"""A repair time of 0: the part still fails, but is never down."""

import math

import pytest

import relcore
from relcore import (
    CommonCause,
    Constant,
    Exponential,
    Gamma,
    Link,
    ModelError,
    Network,
    ProofTest,
    Spare,
    Weibull,
)

AT_ONCE = Constant(0)
HOST_RATE, SWITCH_RATE, REPAIR_RATE = 1e-3, 2e-4, 0.2
SWITCH_DOWN = SWITCH_RATE / (SWITCH_RATE + REPAIR_RATE)
SIMULATED = {"engine": "monte-carlo", "seed": 1, "trials": 4000, "confidence": 0.999}


def network(*links, **settings):
    return Network(links=links, sources=["s"], sinks=["t"], **settings)


def host(start="s", end="t", life=Exponential(HOST_RATE), name="host", **fields):  # noqa: B008
    return Link(start, end, life, id=name, **{"repair": AT_ONCE} | fields)


def switch(start="s", rate=SWITCH_RATE):
    return Link(start, "t", Exponential(rate), id="switch", repair=Exponential(REPAIR_RATE))


def assert_covers(estimate, exact, width=0.3):
    assert estimate.low <= exact <= estimate.high
    assert estimate.high - estimate.low < width * exact


def test_a_table_and_a_model_file_may_give_a_mean_of_0():
    table = b"Part,MTBF (h),MTTR (h)\nHost,1000,0\nSwitch,5000,5\n"
    model = relcore.read(table, name="parts.csv").model
    assert model.part("Host").repair == AT_ONCE
    steady = relcore.availability(model).steady
    assert steady.unavailability.value == pytest.approx(5 / 5005, rel=1e-12)
    entry = {"life": Exponential(1).to_dict(), "repair": {"dist": "exponential", "mean": 0}}
    assert relcore.Part.from_dict(entry).repair == AT_ONCE
    assert relcore.from_dict(relcore.to_dict(model)) == model


@pytest.mark.parametrize(
    "make",
    [
        lambda: Link("s", "t", AT_ONCE),
        lambda: Spare(AT_ONCE),
        lambda: relcore.ConsecutiveLine(n=3, k=2, life=AT_ONCE),
    ],
)
def test_a_life_of_0_is_refused(make):
    with pytest.raises(ModelError, match="a life must be longer than 0"):
        make()


@pytest.mark.parametrize("crews", [None, 1])
def test_in_series_it_adds_outages_but_no_downtime_and_needs_no_crew(crews):
    model = network(host(end="a"), switch("a"), crews=crews)
    result = relcore.availability(model, times=500, engine="exact")
    frequency = (1 - SWITCH_DOWN) * (HOST_RATE + SWITCH_RATE)
    assert result.steady.unavailability.value == pytest.approx(SWITCH_DOWN, rel=1e-12)
    assert result.steady.failure_frequency.value == pytest.approx(frequency, rel=1e-12)
    assert result.steady.mean_down_time.value == pytest.approx(SWITCH_DOWN / frequency, rel=1e-12)
    assert result.mttff.value == pytest.approx(1 / (HOST_RATE + SWITCH_RATE), rel=1e-6)
    assert result.points[0].reliability.value == pytest.approx(math.exp(-0.6), rel=1e-9)
    bounded = relcore.availability(model, engine="bounds").steady.unavailability
    assert bounded.low * (1 - 1e-9) <= SWITCH_DOWN <= bounded.high * (1 + 1e-9)
    shares = {p.id: p for p in relcore.importance(model, measure="availability").components}
    assert (shares["host"].downtime_share, shares["host"].outage_share) == pytest.approx((0, 5 / 6))


def test_the_expected_failures_of_an_ageing_part_are_its_renewal_function():
    times = [0.01, 0.5, 3, 200]
    result = relcore.availability(network(host(life=Gamma(2, 1))), times=times, engine="exact")
    # For the Erlang distribution with two stages of rate 1, m(t) = t/2 - (1 - exp(-2t))/4.
    expected = [time / 2 + math.expm1(-2 * time) / 4 for time in times]
    assert [p.expected_failures.value for p in result.points] == pytest.approx(expected, rel=1e-6)
    assert {point.unavailability.value for point in result.points} == {0}
    assert (result.steady.failure_frequency.value, result.steady.mean_down_time.value) == (0.5, 0)


@pytest.mark.parametrize("life", [Weibull(0.5, 10), Weibull(3, 10, 4), Weibull(30, 10)], ids=repr)
def test_it_is_the_limit_of_short_repairs(life):
    def outages(repair):
        model = network(host(life=life, repair=repair))
        result = relcore.availability(model, times=[7, 25, 300], engine="exact")
        return [point.expected_failures.value for point in result.points]

    assert outages(AT_ONCE) == pytest.approx(outages(Constant(1e-6)), rel=1e-5)


@pytest.mark.parametrize("crews", [None, 1])
def test_with_a_proof_test_the_part_is_down_until_the_test(crews):
    valves = (host(name=name, test=ProofTest(100)) for name in "AB")
    steady = relcore.availability(network(*valves, crews=crews), engine="exact").steady
    # The mean of (1 - exp(-λt))² over one interval.
    x = HOST_RATE * 100
    exact = 1 + 2 * math.expm1(-x) / x - math.expm1(-2 * x) / (2 * x)
    assert steady.unavailability.value == pytest.approx(exact, rel=1e-7)


def test_only_its_common_cause_takes_a_redundant_pair_down():
    cause = CommonCause("flood", ["A", "B"], beta=0.1)
    model = network(host(name="A"), host(name="B"), common_cause=[cause])
    steady = relcore.availability(model, engine="exact").steady
    assert (steady.unavailability.value, steady.failure_frequency.value) == pytest.approx((0, 1e-4))


def test_a_sweep_may_start_or_end_at_a_repair_time_of_0():
    for repair in (AT_ONCE, Exponential(mean=3)):
        swept = relcore.sweep(network(host(repair=repair)), "mttr", [0, 10], measure="availability")
        downs = [point.steady.unavailability.value for point in swept.points]
        assert downs == pytest.approx([0, 10 / 1010])


@pytest.mark.slow
@pytest.mark.parametrize("rate", [SWITCH_RATE, 1e-8])
def test_the_simulation_counts_its_failures_while_a_parallel_part_is_down(rate):
    result = relcore.availability(network(host(), switch(rate=rate)), times=5000, **SIMULATED)
    down = rate / (rate + REPAIR_RATE)
    assert result.steady.unavailability.value == 0
    assert_covers(result.steady.failure_frequency, down * HOST_RATE)
    assert_covers(result.points[0].expected_failures, down * HOST_RATE * (5000 - 1 / REPAIR_RATE))
    # The first-passage time of the chain whose states are the switch up, the switch down, and lost.
    assert_covers(result.mttff, (rate + REPAIR_RATE + HOST_RATE) / (rate * HOST_RATE))


@pytest.mark.slow
@pytest.mark.parametrize("settings", [{}, {"crews": 1}, {"idle_when_down": True}])
def test_the_simulation_of_a_series(settings):
    model = network(host(end="a"), switch("a"), **settings)
    result = relcore.availability(model, times=500, **SIMULATED)
    assert_covers(result.steady.unavailability, SWITCH_DOWN)
    assert_covers(result.steady.failure_frequency, (1 - SWITCH_DOWN) * (HOST_RATE + SWITCH_RATE))
    assert_covers(result.points[0].reliability, math.exp(-0.6))


@pytest.mark.slow
def test_redundant_units_that_are_restored_at_once_fail_only_by_their_switch():
    for model in (network(host(name="A"), host(name="B")), network(host(spares=[Spare()]))):
        result = relcore.availability(model, **SIMULATED)
        assert result.steady.failure_frequency.value == 0
        assert result.mttff is None or math.isinf(result.mttff.value)
    result = relcore.availability(network(host(spares=[Spare(switch=0.9)])), **SIMULATED)
    assert_covers(result.steady.failure_frequency, 0.1 * HOST_RATE)
    assert_covers(result.mttff, 10 / HOST_RATE)


@pytest.mark.slow
def test_a_history_lists_outages_that_take_no_time():
    model = network(host(life=Constant(40)))
    history = relcore.repair_history(model, 100, seed=1)
    assert history.outages == (relcore.Outage(40, 40, "host"), relcore.Outage(80, 80, "host"))
    assert relcore.downtime_distribution(model, 100, seed=1, trials=100).mean.value == 0
    assert relcore.availability(model, times=100, seed=1).points[0].expected_failures.value == 2
