"""Reading figures through a `Measure`, and adding a measure without touching any analysis."""

import json
import math
import pickle
from dataclasses import dataclass

import pytest

import relcore
from relcore import MEASURES, Estimate, Exponential, Figure, Link, Measure, Network
from relcore.analyses.measures.evaluator import Evaluator
from relcore.cli import figures, output
from relcore.results.record import Analysis, Record

REPAIR = Exponential(mean=10)
PLANT = Network(
    links=[
        Link("s", "m", Exponential(rate=1e-3), id="pump", repair=REPAIR, cost=5),
        Link("m", "t", Exponential(rate=1e-4), id="valve", repair=REPAIR, cost=40),
    ],
    sources=["s"],
    sinks=["t"],
    mission_time=100,
    time_unit="h",
)
DESIGNS = {"now": PLANT, "two pumps": relcore.duplicate(PLANT, "pump")}
# The probability that each part has failed: by the mission time, and in the long run with repair.
DOWN = {
    "reliability": {"pump": -math.expm1(-0.1), "valve": -math.expm1(-0.01)},
    "availability": {"pump": 10 / 1010, "valve": 10 / 10_010},
}


def failure(pump, valve):
    return 1 - (1 - pump) * (1 - valve)


@pytest.mark.parametrize("name", DOWN)
def test_every_result_gives_its_figures_in_the_same_way(name):
    measure, (pump, valve) = MEASURES[name], DOWN[name].values()
    now, doubled = failure(pump, valve), failure(pump**2, valve)
    comparison = relcore.compare(DESIGNS, measure=measure)
    gains = relcore.duplication_gains(PLANT, measure=measure)
    sweep = relcore.sweep(PLANT, "rate", [1], relative=True, measure=measure)
    importance = relcore.importance(PLANT, measure=measure)
    allocation = relcore.allocate(PLANT, budget=50, measure=measure)
    baseline, other = comparison.designs
    for result in (comparison, baseline.curve, gains, sweep, importance, allocation):
        assert Measure.of(result) is measure
    for record in (baseline, sweep.points[0], allocation.front[0]):
        assert measure.main.value(record).value == pytest.approx(1 - now)
        assert measure.main.complement(record).value == pytest.approx(now)
    assert measure.loss.value(importance).value == pytest.approx(now)
    assert measure.loss.value(allocation).value == pytest.approx(doubled)
    assert measure.main.difference(baseline) is None
    assert measure.main.difference(other).value == pytest.approx(now - doubled)
    assert measure.loss.difference(other).value == pytest.approx(doubled - now)
    assert measure.main.gain(gains.components[0]).value == pytest.approx(now - doubled)
    removed = measure.loss_removed.value(gains.components[0])
    assert removed.value == pytest.approx(1 - doubled / now)


def test_the_change_in_a_complement_has_its_bounds_in_order():
    other = relcore.compare(DESIGNS, engine="monte-carlo", trials=500, seed=1).designs[1]
    rise, fall = other.reliability_difference, MEASURES["reliability"].loss.difference(other)
    assert rise.low < rise.high
    assert fall == Estimate(-rise.value, -rise.high, -rise.low)


# One more measure, added as a real one would be: a declaration and an evaluator.

LOSS_ON_FAILURE = 1000
COST = Figure(key="cost", label="Expected cost", symbol="C", quantity="number", better="lower")
COST_RATE = Figure(key="rate", label="Cost rate", symbol="C/t", quantity="rate", better="lower")
SAVED = Figure(key="saved", label="Cost saved", symbol="saved", quantity="number", better="higher")


@dataclass(frozen=True)
class CostPoint(Record):
    time: float
    cost: Estimate
    rate: Estimate


@dataclass(frozen=True, kw_only=True)
class CostResult(Analysis):
    points: tuple[CostPoint, ...]
    _measure: Measure


class ExpectedCost(Evaluator):
    """The price of the parts, plus a loss if the system has failed by the time."""

    measure = Measure(
        name="risk",
        figures=(COST, COST_RATE),
        loss_removed=SAVED,
        with_repair=False,
        long_run=False,
    )

    def evaluate(self, network, engine, request):
        price = sum(network.part(name).cost for name in network.parts)
        points = []
        for point in relcore.analyze(network, "exact", times=request.times).points:
            cost = price + LOSS_ON_FAILURE * point.unreliability.value
            points.append(CostPoint(point.time, *map(Estimate.exactly, (cost, cost / point.time))))
        method = {
            "engine": "exact",
            "exact": True,
            "trials": None,
            "seed": None,
            "confidence": None,
        }
        return CostResult(**method, points=tuple(points), _measure=self.measure)


def expected_cost(time=100, pumps=1, valves=1, pump_rate=1e-3):
    pump, valve = -math.expm1(-pump_rate * time), -math.expm1(-1e-4 * time)
    return 5 * pumps + 40 * valves + LOSS_ON_FAILURE * failure(pump**pumps, valve**valves)


def test_a_new_measure_is_swept():
    by_rate = relcore.sweep(PLANT, "rate", [1e-3, 2e-3], parts="pump", measure=ExpectedCost())
    assert Measure.of(by_rate) is ExpectedCost.measure
    assert list(by_rate.to_frame()["cost"]) == pytest.approx(
        [expected_cost(), expected_cost(pump_rate=2e-3)]
    )
    by_time = relcore.sweep(PLANT, "mission_time", [10, 500], measure=ExpectedCost())
    assert [COST.value(point).value for point in by_time.points] == pytest.approx(
        [expected_cost(10), expected_cost(500)]
    )


def test_a_new_measure_ranks_the_gains_in_its_own_direction():
    pump, valve = relcore.duplication_gains(PLANT, measure=ExpectedCost()).components
    assert (pump.id, valve.id) == ("pump", "valve")
    assert COST.gain(pump).value == pytest.approx(expected_cost(pumps=2) - expected_cost())
    assert SAVED.value(pump).value == pytest.approx(1 - expected_cost(pumps=2) / expected_cost())
    # A second valve costs more than the loss that it prevents.
    assert COST.gain(valve).value == pytest.approx(expected_cost(valves=2) - expected_cost())
    assert SAVED.value(valve).value < 0


def test_a_new_measure_compares_designs():
    comparison = relcore.compare(DESIGNS, times=[50], measure=ExpectedCost())
    baseline, other = comparison.designs
    change = expected_cost(pumps=2) - expected_cost()
    assert COST.difference(baseline) is None
    assert COST.difference(other).value == pytest.approx(change)
    assert [point.time for point in other.curve.points] == [50, 100]
    document = json.loads(json.dumps(comparison.to_dict(), allow_nan=False))
    assert document["designs"][1]["figures"]["rate_difference"]["value"] == pytest.approx(
        change / 100
    )
    assert pickle.loads(pickle.dumps(comparison)) == comparison


def test_a_new_measure_has_the_commands_tables(capsys):
    (design,) = relcore.compare({"now": PLANT}, times=[], measure=ExpectedCost()).designs
    output.print_table((), figures.figure_rows(ExpectedCost.measure, design, "h"))
    output.print_columns(figures.point_columns(design.curve, "h"))
    assert f"{expected_cost():.7g}" == "149.1659"
    assert capsys.readouterr().out.splitlines() == [
        "Expected cost       149.1659",
        "Cost rate (per h)   1.491659",
        "Time (h)   C(t)       C/t(t)",
        "100        149.1659   1.491659",
    ]


def test_importance_and_allocation_refuse_a_measure_that_is_not_a_probability():
    with pytest.raises(relcore.ModelError, match="'risk' is not one"):
        relcore.importance(PLANT, measure=ExpectedCost())
    with pytest.raises(relcore.ModelError, match="'risk' is not one"):
        relcore.allocate(PLANT, budget=50, measure=ExpectedCost())
