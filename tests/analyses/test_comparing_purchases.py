"""What a buyer asks of a comparison: the units, the total cost, and PFDavg with its SIL band."""

import json
import math
from dataclasses import replace

import pytest
from click.testing import CliRunner

import relcore
from relcore import MEASURES, Exponential, Fixed, Spare
from relcore.cli import main
from tests.analyses.test_allocation import two_trains
from tests.support.networks import three_priced_parts, trip_valve

VALVES = {"one": trip_valve(), "two": trip_valve(count=2, needed=1)}
PFD_AVG = MEASURES["availability"].figure("pfd_avg")


def pfd_of_valves(hours):
    """The means of q and of q² from 0 to `hours`, where q = 1 - exp(-λt)."""
    one, two = (-math.expm1(-n * 2e-6 * hours) / (n * 2e-6 * hours) for n in (1, 2))
    return 1 - one, 1 - 2 * one + two


def codes(result):
    return {note.code: note for note in result.notes}


@pytest.mark.parametrize("measure", ["reliability", "availability", "cost"])
def test_units_and_costs_count_every_unit_and_spare(measure):
    plain = three_priced_parts().with_fields({name: {"cost": 0.1} for name in "ABC"})
    designs = {
        "plain": plain,
        "more": plain.with_fields({"A": {"count": 3, "needed": 2}, "B": {"spares": [Spare()]}}),
        "partly priced": plain.with_fields({"C": {"cost": None}}),
        "unpriced": plain.with_unreliability(0.1),
        "subsystems": replace(two_trains(), mission_time=1),
    }
    result = relcore.compare(designs, measure=measure)
    assert [(d.units, d.units_difference) for d in result.designs] == [
        (3, None),
        (6, 3),
        (3, 0),
        (3, 0),
        (3, 0),
    ]
    assert [(d.total_cost, d.total_cost_difference) for d in result.designs] == [
        (0.3, None),
        (0.6, 0.3),
        (0.2, -0.1),
        (None, None),
        (9, 8.7),
    ]
    note = codes(result)["cost-incomplete"]
    assert (note.parts, note.text.split(":")[0]) == (("C",), "'partly priced'")


@pytest.mark.parametrize(
    ("missions", "hours"), [((None, None), 8760), ((4000, 4000), 4000), ((4000, 100), 8760)]
)
def test_pfd_avg_is_for_one_period_in_all_the_designs(missions, hours):
    pairs = zip(VALVES.items(), missions, strict=True)
    designs = {name: replace(model, mission_time=time) for (name, model), time in pairs}
    result = relcore.compare(designs, measure="availability")
    first, second = pfd_of_valves(hours)
    assert [PFD_AVG.value(d).value for d in result.designs] == pytest.approx([first, second], 1e-6)
    assert PFD_AVG.difference(result.designs[1]).value == pytest.approx(second - first)
    assert PFD_AVG.sil_band(result.designs[0]) == "in the band of SIL 2"
    assert ("missions-differ" in codes(result)) == (len(set(missions)) > 1)
    assert result.to_frame()["band_low_demand"][0] == "in the band of SIL 2"


def test_a_band_that_is_withheld_for_a_design_is_withheld_in_a_comparison():
    designs = {"doubted": replace(trip_valve(), unused_columns=["Coverage"]), **VALVES}
    doubted, one, _ = relcore.compare(designs, measure="availability").designs
    assert doubted.pfd_avg == one.pfd_avg
    assert PFD_AVG.sil_band(doubted) is None


@pytest.mark.parametrize("engine", ["exact", "monte-carlo"])
@pytest.mark.parametrize("life", [Exponential(mean=1000), Fixed(0.9)], ids=str)
def test_the_outages_of_a_design_that_is_not_restored_are_not_compared(life, engine):
    repaired = trip_valve(test=None, repair=Exponential(mean=8))
    designs = [("repaired", repaired), ("not", trip_valve(test=None).with_lives({"Valve": life}))]
    for order in (designs, designs[::-1]):
        run = {"measure": "availability", "engine": engine, "trials": 200, "seed": 1}
        result = relcore.compare(dict(order), **run)
        assert result.designs[1].failure_frequency_difference is None
        assert result.designs[1].unavailability_difference is not None
        assert codes(result)["outages-not-compared"].text.startswith("'not'")


def test_the_command_takes_a_designs_file_or_several_models(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "designs.json").write_bytes(relcore.export_designs(VALVES))
    for name, model in VALVES.items():
        relcore.save(model, f"{name}.json")

    def run(*arguments):
        return CliRunner().invoke(main, ["compare", *arguments, "--measure", "availability"])

    lines = [" ".join(line.split()) for line in run("designs.json").stdout.splitlines()]
    (row,) = (line.split()[1:] for line in lines if line.startswith("PFDavg"))
    assert list(map(float, row)) == pytest.approx(pfd_of_valves(8760), rel=1e-6)
    assert {"SIL band in the band of SIL 2 in the band of SIL 3", "Units 1 2"} <= {*lines}
    assert "Total cost 4 8" in lines
    assert lines[-1].startswith("Note: A SIL claim needs more")
    _, two = json.loads(run("one.json", "two.json", "--json").stdout)["designs"]
    assert (two["name"], two["total_cost"], two["safety"]["sil_low_demand"]) == ("two.json", 8, 3)
    for files, cause in ((["one.json"], "one model"), (["one.json", "none.json"], "none.json")):
        refused = run(*files)
        assert (refused.exit_code, cause in refused.stderr) == (2, True)
