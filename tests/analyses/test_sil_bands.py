"""When a SIL band is given, on which figures, and in which words."""

import json
import math
from dataclasses import replace

import pytest
from click.testing import CliRunner

import relcore
from relcore import Estimate, Exponential, Fixed, Link, Network, ProofTest, Spare, Weibull
from relcore.cli import main

YEAR = 8760
WITHHELD = (None, None)


def valve(rate=2e-6, end="t", **more):
    return Link("s", end, Exponential(rate=rate), id="valve", test=ProofTest(YEAR), **more)


def system(*links, **more):
    return Network(**{"links": links, "sources": ["s"], "sinks": ["t"], "time_unit": "h"} | more)


def behind_valve(life, mission_time=None, **fields):
    cable = Link("m", "t", life, id="cable", **fields)
    return system(valve(end="m"), cable, mission_time=mission_time)


def solved(model, engine="auto", **options):
    return relcore.availability(model, engine, first_outage=False, seed=1, **options)


def sils(found):
    return found.sil_low_demand, found.sil_high_demand


def codes(found):
    return {note.code: note for note in found.notes}


def mean_down(rate, time):
    return 1 + math.expm1(-rate * time) / (rate * time)


def command(model, folder, *flags):
    relcore.save(model, path := folder / "model.json")
    return CliRunner().invoke(main, ["availability", str(path), "--no-first-outage", *flags]).stdout


CABLE = Exponential(rate=1e-8)


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["exact", "monte-carlo"])
@pytest.mark.parametrize("mission", [None, 10 * YEAR])
def test_a_system_that_ends_up_down_for_good_has_no_band(engine, mission):
    result = solved(behind_valve(CABLE, mission), engine, trials=200)
    assert result.safety.pfd_avg.value == 1
    assert sils(result.safety) == sils(relcore.service_level(result.steady, "h")) == WITHHELD
    assert codes(result)["sil-down-for-good"].parts == ("cable",)


def test_its_mission_still_has_figures_and_the_command_names_no_band(tmp_path):
    model = behind_valve(CABLE, 10 * YEAR)
    up = (1 - mean_down(2.01e-6, YEAR)) * sum(math.exp(-1e-8 * YEAR * n) for n in range(10)) / 10
    found = json.loads(command(model, tmp_path, "--json", "--no-long-run"))["safety"]
    assert found["mission_pfd_avg"]["value"] == pytest.approx(1 - up)
    assert found["mission_pfh"]["value"] == pytest.approx(2e-6 * up)
    assert found["sil_high_demand"] is found["band_high_demand"] is None
    text = command(model, tmp_path)
    assert "band of SIL" not in text
    assert "down permanently" in text


def test_the_figures_alone_show_a_system_that_is_down_for_good():
    steady = relcore.SteadyState(*map(Estimate.exactly, (0, 1, 0)))
    level = relcore.service_level(steady, "h")
    assert (sils(level), list(codes(level))) == (WITHHELD, ["sil-down-for-good"])


REPAIR = Exponential(mean=8)


@pytest.mark.parametrize(
    ("life", "fields", "expected", "code"),
    [
        (CABLE, {"spares": [Spare()]}, WITHHELD, "sil-down-for-good"),
        (CABLE, {"count": 3, "needed": 1}, WITHHELD, "sil-down-for-good"),
        (CABLE, {"count": 2, "spares": [Spare(repair=REPAIR)]}, WITHHELD, "sil-down-for-good"),
        (Fixed(0), {}, WITHHELD, "sil-down-for-good"),
        (Fixed(unreliability=1e-4), {}, (2, None), "sil-may-stay-down"),
        (CABLE, {"spares": [Spare(Fixed(1), switch=0.9999)]}, (2, None), "sil-may-stay-down"),
        (CABLE, {"spares": [Spare(repair=REPAIR)]}, (2, 1), "pfh-hidden-failures"),
        (Fixed(1), {}, (2, 1), None),
    ],
)
def test_parts_that_are_never_restored(life, fields, expected, code):
    found = solved(behind_valve(life, YEAR, **fields), trials=200, long_run=False).safety
    assert (sils(found), next(iter(codes(found)), None)) == (expected, code)


def test_an_unrepaired_channel_beside_a_tested_one_keeps_the_band_for_the_mission():
    model = system(valve(), Link("s", "t", Exponential(rate=2e-6)), mission_time=YEAR)
    found = solved(model).safety
    both = 2 * mean_down(2e-6, YEAR) - mean_down(4e-6, YEAR)
    assert found.mission_pfd_avg.value == pytest.approx(both)
    # In half of the outages, the tested channel is the second to fail.
    assert found.mission_pfh.value == pytest.approx(math.expm1(-2e-6 * YEAR) ** 2 / YEAR / 2)
    assert found.pfd_avg.value == pytest.approx(mean_down(2e-6, YEAR))
    assert sils(found) == (3, 3)
    assert "sil-mission-only" in codes(found)


def test_a_tree_with_a_negation():
    events = [
        relcore.Event("valve", Exponential(rate=2e-6), test=ProofTest(YEAR)),
        relcore.Event("cable", CABLE),
        relcore.Event("bypass", Exponential(rate=1e-3), repair=REPAIR),
    ]
    gates = [
        relcore.Gate("closed", "not", ["bypass"]),
        relcore.Gate("stuck", "and", ["valve", "closed"]),
        relcore.Gate("top", "or", ["stuck", "cable"]),
    ]
    tree = relcore.FaultTree(top="top", gates=gates, events=events, mission_time=YEAR)
    assert "sil-down-for-good" in codes(solved(tree, long_run=False))
    assert sils(solved(replace(tree, top="stuck")).safety) == (2, None)


def test_a_mission_that_cannot_be_solved_does_not_take_the_other_times_with_it():
    event = relcore.Event("A", Weibull(2, 1e6), test=ProofTest(1))
    gates = [relcore.Gate("up", "not", ["A"]), relcore.Gate("top", "not", ["up"])]
    tree = relcore.FaultTree(top="top", gates=gates, events=[event], mission_time=1e5)
    result = solved(tree, times=0.5, long_run=False)
    assert result.points[0].unavailability.value == pytest.approx(0.25e-12)
    assert "sil-figure-missing" in codes(result)


def test_pfh_that_is_low_because_the_system_is_mostly_down():
    seldom_tested = Link("s", "t", Exponential(mean=100), test=ProofTest(1e7))
    found = solved(system(seldom_tested)).safety
    assert found.pfh.value == pytest.approx(1e-7)
    assert (sils(found), list(codes(found))) == ((0, None), ["sil-mostly-down"])


@pytest.mark.parametrize(
    ("pfd", "pfh", "words"),
    [
        (9.9e-6, 9.9e-10, "better than the band of SIL 4"),
        (1e-5, 1e-9, "in the band of SIL 4"),
        (0.1, 1e-5, "in no SIL band"),
    ],
)
def test_the_words(pfd, pfh, words):
    level = relcore.service_level(
        relcore.SteadyState(None, Estimate.exactly(pfd), Estimate.exactly(pfh)), "h"
    )
    assert level.band_low_demand == level.band_high_demand == words
    assert sils(level) in ((4, 4), (0, 0))


def test_the_command_says_better_than_sil_4(tmp_path):
    assert command(system(valve(1e-10)), tmp_path).count("better than the band of SIL 4") == 2


def test_an_interval_is_judged_by_its_upper_end():
    steady = relcore.SteadyState(None, Estimate(9e-4, 7e-4, 1.1e-3), Estimate.exactly(5e-7))
    level = relcore.service_level(steady, "h")
    assert (sils(level), list(codes(level))) == ((2, 2), ["sil-from-upper-bound"])


@pytest.mark.parametrize("times", [None, [], [100], [100, YEAR]])
def test_the_band_is_the_missions_whatever_times_are_asked_for(times):
    worn = Link("s", "t", Weibull(3, 20 * YEAR), test=ProofTest(YEAR))
    result = solved(system(worn, mission_time=YEAR), times=times)
    assert [point.time for point in result.points] == ([YEAR] if times is None else times)
    assert result.safety.mission_pfd_avg.value == pytest.approx(20**-3 / 4, rel=1e-4)
    assert sils(result.safety) == (4, 3)
    assert sils(relcore.service_level(result.steady, "h")) == (1, 1)


def test_a_mission_that_is_simulated_apart_reports_its_seed():
    model = system(valve(1e-4, count=2, needed=1, repair=REPAIR), crews=1, mission_time=YEAR)
    result = solved(model, times=[], long_run=False, trials=200)
    assert (result.exact, result.seed) == (False, 1)


def test_a_mission_shorter_than_the_test_interval_has_a_warning():
    found = solved(system(valve(), mission_time=500)).safety
    assert found.mission_pfd_avg.value == pytest.approx(mean_down(2e-6, 500))
    assert codes(found)["sil-mission-short"].parts == ("valve",)
    assert not solved(system(valve(), mission_time=YEAR)).safety.notes


def test_missing_figures_have_no_band_and_no_stand_in():
    assert sils(solved(system(valve(), mission_time=0)).safety) == (2, 1)
    for result in (
        solved(system(valve()), long_run=False),
        solved(system(valve(), mission_time=YEAR), "bounds"),
    ):
        assert sils(result.safety) == WITHHELD
        assert "sil-figure-missing" in codes(result)
    found = solved(system(valve(), time_unit="cycle", mission_time=YEAR)).safety
    assert (sils(found), list(codes(found))) == ((2, None), ["sil-no-time-unit"])


def test_pfh_is_per_hour_in_any_unit():
    yearly = Link("s", "t", Exponential(rate=2e-6 * YEAR), test=ProofTest(1))
    found = solved(system(yearly, time_unit="year", mission_time=3)).safety
    assert found.mission_pfh.value == pytest.approx(-math.expm1(-2e-6 * YEAR) / YEAR)


def test_uncertain_data_that_reach_a_worse_band():
    model = system(valve()).with_lives({"valve": Exponential(rate=2e-6, error_factor=3)})
    assert codes(solved(model))["sil-data-uncertain"].severity == "info"
    assert (
        codes(solved(model, uncertainty=True, draws=40))["sil-data-uncertain"].severity == "warning"
    )


def test_without_proof_tests_there_are_no_safety_figures():
    assert "safety" not in solved(system(Link("s", "t", CABLE, repair=REPAIR))).to_dict()


def test_a_system_that_cannot_fail_has_no_band():
    found = solved(system(valve(), Link("s", "t", id="bypass")), "exact").safety
    assert (found.pfd_avg.value, sils(found)) == (0, WITHHELD)
    assert list(codes(found)) == ["sil-cannot-fail"]
