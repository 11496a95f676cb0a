"""`availability` and the what-if analyses that use it, against closed forms."""

import json
import math
from dataclasses import replace

import pytest
from click.testing import CliRunner

import relcore
from relcore import (
    Constant,
    Estimate,
    Exponential,
    Fixed,
    Link,
    ModelError,
    Network,
    ProofTest,
    Weibull,
)
from relcore.cli import main


def unit(name, start="s", end="t", mttf=1000, mttr=10):
    return Link(start, end, Exponential(mean=mttf), id=name, repair=Exponential(mean=mttr))


def system(*links, **more):
    return Network(links=links, sources=["s"], sinks=["t"], time_unit="h", **more)


def codes(result):
    return {note.code: note for note in result.notes}


Q = 10 / 1010
PAIR = system(unit("A"), unit("B"))
FED_PAIR = system(unit("feed", "s", "m", 9000, 1), unit("A", "m"), unit("B", "m"))
WORN = system(*(Link("s", "t", Weibull(2, 1000), repair=Constant(50)),) * 2, mission_time=3000)


def one_crew(ratio):
    """The unavailability of one of two, where `ratio` is MTTR / MTTF."""
    return 2 * ratio**2 / (1 + 2 * ratio + 2 * ratio**2)


def test_auto_mixes_methods_and_says_which():
    result = relcore.availability(WORN, seed=1, trials=500)
    assert result.methods == {
        "steady": "decision-diagram",
        "over-time": "decision-diagram",
        "first-outage": "simulation",
        "mttff": "simulation",
    }
    assert (result.exact, result.seed) == (False, 1)
    down = result.steady.unavailability
    assert down.low == down.high == pytest.approx((50 / (50 + 500 * math.sqrt(math.pi))) ** 2)
    assert result.mttff.low < result.mttff.high


def test_exact_leaves_out_what_it_cannot_give_and_says_why():
    result = relcore.availability(WORN, "exact")
    assert (result.exact, result.mttff, result.points[0].unreliability) == (True, None, None)
    assert codes(result)["no-exact-method"].option == "engine"


def test_skipped_figures_are_null():
    document = relcore.availability(PAIR, times=[10], long_run=False).to_dict()
    assert set(document["steady"].values()) == {None}
    assert document["mttff"] is None
    assert document["points"][0]["unreliability"]["value"] > 0


def test_notes_name_parts_that_are_not_repaired():
    model = system(unit("A"), Link("s", "t", Weibull(2, 9), id="old"), Link("s", "t", Fixed(0.5)))
    notes = codes(relcore.availability(model, first_outage=False))
    assert notes["never-repaired"].parts == ("old",)
    assert notes["constant-unavailability"].parts == ("s-t",)


def test_analyze_keeps_its_meaning():
    result = relcore.analyze(PAIR, times=[100])
    assert result.mttf.value == pytest.approx(1500)
    assert "repair-not-used" in codes(result)


def test_shares_of_downtime_and_outages():
    found = relcore.importance(FED_PAIR, measure="availability")
    feed, down = 1 / 9001, 1 / 9001 + Q**2 - Q**2 / 9001
    by_feed, by_pump = (1 - Q**2) / 9001, (1 - feed) * Q / 1010
    assert found.unavailability.value == pytest.approx(down)
    first, second, _ = found.components
    assert (first.birnbaum, first.raw, first.rrw) == pytest.approx(
        (1 - Q**2, 1 / down, down / Q**2)
    )
    assert second.downtime_share == pytest.approx((1 - feed) * Q**2 / down)
    assert first.outage_share == pytest.approx(by_feed / (by_feed + 2 * by_pump))
    assert found.to_dict()["time"] is None


def test_importance_at_a_time():
    found = relcore.importance(PAIR, 10, measure="availability")
    assert found.components[0].birnbaum == pytest.approx(Q * -math.expm1(-1.01))


def test_gains_of_independent_copies():
    gains = relcore.duplication_gains(PAIR, measure="availability").components
    assert [gain.availability_gain.value for gain in gains] == pytest.approx([Q**2 - Q**3] * 2)
    assert gains[0].downtime_removed.value == pytest.approx(1 - Q)


def test_gains_with_one_crew():
    (gain,) = relcore.duplication_gains(
        system(unit("A"), crews=1), measure="availability"
    ).components
    assert gain.availability_gain.value == pytest.approx(Q - one_crew(0.01))


def test_sweeps_of_repair():
    def swept(model, parameter, values, **more):
        found = relcore.sweep(model, parameter, values, measure="availability", **more)
        return found.to_frame()["unavailability"].tolist()

    assert swept(PAIR, "mttr", [10, 1000], parts="A") == pytest.approx([Q**2, Q / 2])
    assert swept(PAIR, "crews", [1, 2]) == pytest.approx([one_crew(0.01), Q**2])
    tested = system(Link("s", "t", Exponential(rate=1e-3), test=ProofTest(100)))
    expected = [1 + math.expm1(-x) / x for x in (0.05, 0.2)]
    assert swept(tested, "test_interval", [0.5, 2], relative=True) == pytest.approx(expected)
    with pytest.raises(ModelError, match="measure 'availability'"):
        relcore.sweep(PAIR, "mttr", [1], time=1)


def test_compare_by_availability():
    designs = {"two crews": PAIR, "one crew": replace(PAIR, crews=1)}
    _, second = relcore.compare(designs, measure="availability", times=[0, 50]).designs
    assert second.unavailability_difference.value == pytest.approx(one_crew(0.01) - Q**2)
    assert [point.time for point in second.curve.points] == [0, 50]


@pytest.mark.parametrize(
    ("figure", "low_demand", "high_demand"),
    [
        (0.1, 0, 0),
        (0.05, 1, 0),
        (1e-2, 1, 0),
        (9e-3, 2, 0),
        (5e-4, 3, 0),
        (5e-6, 4, 1),
        (5e-8, 4, 3),
    ],
)
def test_sil_bands(figure, low_demand, high_demand):
    figure = Estimate.exactly(figure)
    level = relcore.service_level(relcore.SteadyState(None, figure, figure), "h")
    assert (level.sil_low_demand, level.sil_high_demand) == (low_demand, high_demand)


def test_a_year_in_any_unit():
    steady = relcore.SteadyState(None, Estimate.exactly(1e-3), Estimate.exactly(0.01))
    level = relcore.service_level(steady, "days")
    assert (level.nines, level.minutes_a_year.value) == pytest.approx((3, 525.6))
    assert level.outages_a_year.value == pytest.approx(3.65)
    assert relcore.service_level(steady, "cycle").outages_a_year is None


def test_the_command(tmp_path):
    tested = Link("s", "t", Exponential(rate=2e-6), test=ProofTest(8760))
    relcore.save(PAIR, pair := tmp_path / "pair.json")
    relcore.save(system(tested), trip := tmp_path / "trip.json")
    run = CliRunner().invoke
    document = json.loads(run(main, ["availability", str(pair), "--time", "10", "--json"]).stdout)
    assert document["mttff"]["value"] == pytest.approx(51_500)
    assert "0.008709065, in the band of SIL 2" in run(main, ["availability", str(trip)]).stdout
    shares = run(main, ["importance", str(pair), "--measure", "availability"]).stdout
    assert "in the long run" in shares


def test_bounds_hold_the_exact_availability_of_a_grid():
    def link(a, b):
        life, repair = relcore.Exponential(mean=1000), relcore.Exponential(mean=10)
        return relcore.Link(str(a), str(b), life, repair=repair)

    cells = [(row, column) for row in range(6) for column in range(6)]
    links = [link(a, b) for a in cells for b in cells if b in ((a[0] + 1, a[1]), (a[0], a[1] + 1))]
    grid = relcore.Network(links=links, sources=[str(cells[0])], sinks=[str(cells[-1])])
    exact, bounded = (
        relcore.availability(grid, engine, times=[5], first_outage=False)
        for engine in ("exact", "bounds")
    )
    assert (bounded.engine, bounded.exact, bounded.trials) == ("bounds", False, None)
    for truth, found in ((exact.steady, bounded.steady), (exact.points[0], bounded.points[0])):
        band = found.unavailability
        assert band.low <= truth.unavailability.value <= band.high <= band.low * (1 + 1e-4)
