"""SIL bands and stated assumptions, in the headline, the charts and the report."""

import math
from dataclasses import replace

import pytest

import relcore
from dashboard.charts.design import gains
from dashboard.charts.system import availability, headline
from dashboard.computing import availability as repair
from dashboard.computing.settings import Settings
from dashboard.editing.draft import drafts
from dashboard.editing.tables import pasted_cells
from dashboard.report.network import network_report
from relcore import CommonCause, Exponential, Fixed, Link, Network, ProofTest, Spare
from tests.dashboard.test_report import WORK, read

SETTINGS = Settings(trials=200)
VALVE = Link("s", "m", Exponential(rate=2e-6), id="valve", test=ProofTest(8760))


def trip(*links, **more):
    return Network(links=[VALVE, *links], sources=["s"], sinks=["t"], time_unit="h", **more)


def details(model):
    metrics = headline.availability_metrics(model, repair.solve(model, SETTINGS))
    return [metric.detail for metric in metrics if metric.name in ("pfdavg", "pfh")]


@pytest.mark.parametrize(
    ("model", "why"),
    [
        (trip(Link("m", "t", Exponential(rate=1e-8)), mission_time=8760), "down permanently"),
        (trip(Link("m", "t"), unused_columns=["DC"]), "may affect PFDavg and PFH: 'DC'"),
    ],
)
def test_neither_the_headline_nor_the_report_names_a_withheld_band(model, why):
    assert details(model) == [headline.SIL_WITHHELD] * 2
    report = read(network_report(model, SETTINGS, **WORK))
    assert "band of SIL" not in report
    assert why in report


def test_a_mission_beyond_the_curve_still_decides_the_band():
    model = trip(Link("m", "t"), mission_time=100 * 8760)
    answer = repair.solve(model, SETTINGS)
    assert answer.curve.points[-1].time < answer.curve.safety.mission_time
    assert details(model) == ["in the band of SIL 2", "in the band of SIL 1"]


def test_the_curve_has_both_sides_of_a_test():
    model = trip(Link("m", "t"))
    curve = availability.system_chart(
        model, repair.solve(model, SETTINGS).curve, failing=True
    ).data[0]
    at_test = [y for x, y in zip(curve.x, curve.y, strict=True) if x == 8760]
    assert at_test == pytest.approx([-math.expm1(-2e-6 * 8760), 0])


def test_a_pasted_parts_list_brings_its_unused_columns():
    draft = drafts.from_model(trip(Link("m", "t")))
    reading = relcore.read_parts("Tag\tRate (1/h)\tCoverage\nvalve\t1e-6\t70%")
    pasted = pasted_cells.matched(draft, reading)
    assert drafts.to_network(pasted.draft).unused_columns == ("Coverage",)


def test_a_copy_is_called_independent_only_if_it_is():
    pair = trip(replace(VALVE, id="other"), Link("m", "t"))
    tied = replace(pair, common_cause=[CommonCause("dirt", ["valve", "other"], beta=0.1)])
    mixed = tied.with_lives({"m-t": Fixed(0.99)})
    texts = [
        gains.assumptions(relcore.duplication_gains(m, 1), "copy") for m in (pair, tied, mixed)
    ]
    assert ["fails independently" in text for text in texts] == [True, False, True]
    assert ["'dirt'" in text for text in texts] == [False, True, True]


def test_the_report_states_each_assumption_once():
    supply = {"repair": Exponential(mean=8), "spares": [Spare(Exponential(mean=100))]}
    model = trip(Link("m", "n", Exponential(mean=4000), **supply), Link("n", "t", Fixed(0.9999)))
    report = read(network_report(model, SETTINGS, **WORK))
    assert report.count("does not take over again") == report.count("drawn once for all time") == 1
