"""No chart shows the midpoint of guaranteed bounds that are far apart."""

from dataclasses import replace

import pytest

import relcore
from dashboard.charts.design import comparison, cut_sets, sweep
from dashboard.charts.engines import runs
from dashboard.charts.system import availability, reliability
from relcore import Estimate, Exponential, Link, Network

PUMP = Link("s", "t", Exponential(mean=1000), repair=Exponential(mean=10))
PAIR = Network(links=[PUMP, PUMP], sources=["s"], sinks=["t"], mission_time=100)
LOSS = relcore.MEASURES["reliability"].loss
FAILS, WORKS = Estimate(0.25, 0.125, 0.375), Estimate(0.75, 0.625, 0.875)


def widened(record):
    if hasattr(record, "unavailability"):
        return replace(record, availability=WORKS, unavailability=FAILS)
    return replace(record, reliability=WORKS, unreliability=FAILS)


def with_wide(result, field="points"):
    return replace(result, **{field: tuple(map(widened, getattr(result, field)))})


def curve(engine="bounds"):
    return with_wide(relcore.analyze(PAIR, times=[50, 100], engine=engine, trials=100, seed=1))


def compared():
    result = relcore.compare({"A": PAIR, "B": PAIR}, measure="availability", engine="bounds")
    designs = tuple(replace(design, steady=widened(design.steady)) for design in result.designs)
    loss = relcore.MEASURES["availability"].loss
    return comparison.point_chart(replace(result, designs=designs), loss)


def swept(is_whole):
    result = with_wide(relcore.sweep(PAIR, "mean", [1000, 2000], engine="bounds"))
    return sweep.sweep_chart(PAIR, result, LOSS, x="Mean", log_x=False, is_whole=is_whole)


def answers():
    result = relcore.compare_engines(PAIR, engines=["bounds"])
    wide_runs = tuple(replace(run, point=widened(run.point)) for run in result.runs)
    return runs.answers_chart(PAIR, replace(result, runs=wide_runs))


def repaired(failing):
    result = with_wide(relcore.availability(PAIR, times=[50, 100], engine="bounds"))
    return availability.system_chart(
        PAIR, replace(result, steady=widened(result.steady)), failing=failing
    )


CHARTS = {
    "reliability": lambda: reliability.reliability_chart(PAIR, {"bounds": curve()}),
    "unreliability": lambda: reliability.unreliability_chart(PAIR, {"bounds": curve()}),
    "cut sets": lambda: cut_sets.cut_set_chart(PAIR, curve(), FAILS, relcore.likeliest_cuts(PAIR)),
    "compared designs": compared,
    "swept points": lambda: swept(True),
    "swept curve": lambda: swept(False),
    "engines": answers,
    "availability": lambda: repaired(False),
    "unavailability": lambda: repaired(True),
}


def drawn_values(chart):
    values = (value for trace in chart.data for value in (*trace.x, *trace.y))
    return {abs(value) for value in values if isinstance(value, float)}


@pytest.mark.parametrize("name", CHARTS)
def test_wide_bounds_are_drawn_and_labelled_by_their_ends_alone(name):
    chart = CHARTS[name]()
    assert drawn_values(chart) & {FAILS.high, WORKS.high}
    assert not drawn_values(chart) & {FAILS.value, WORKS.value}
    for trace in chart.select_traces({"mode": "markers"}):
        assert all(symbol.startswith("line-") for symbol in trace.marker.symbol)
    assert "0.25 (" not in chart.to_json()
    assert "0.75 (" not in chart.to_json()


def test_a_simulation_keeps_its_estimate_however_wide_its_interval():
    chart = reliability.unreliability_chart(PAIR, {"simulated": curve("monte-carlo")})
    assert FAILS.value in drawn_values(chart)
