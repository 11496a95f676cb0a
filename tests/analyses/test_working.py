"""The working of the papers' methods, as data."""

import json
import math
import statistics

import pytest

import relcore
from tests.support import brute_force
from tests.support.networks import (
    any_timed_life,
    bridge,
    grid,
    moderate_fixed_life,
    random_mixed_network,
    reference,
)


def test_kim_and_chois_ten_branches_and_five_paths():
    network = reference("kim-28-branch")
    reduced = relcore.reduction_steps(network)
    assert len(reduced.nodes) == 7
    assert {f"{k.start}-{k.end}": k.reliability for k in reduced.links} == pytest.approx(
        {"1-3": 0.81, "3-5": 0.892, "3-12": 0.952, "5-9": 0.65821875, "5-17": 0.95}
        | {"17-5": 0.95, "9-20": 0.855, "12-17": 0.7629175, "12-9": 0.44625, "17-9": 0.8775}
    )
    paths = {" ".join(path.nodes[1:]) for path in relcore.inclusion_exclusion(network).paths}
    assert paths == {"3 5 9 20", "3 5 17 9 20", "3 12 17 5 9 20", "3 12 17 9 20", "3 12 9 20"}


def test_every_step_keeps_the_reliability_and_its_factors_give_its_result():
    for seed in range(48):
        network = random_mixed_network(seed, life=any_timed_life, most_parts=6)
        found = relcore.reduction_steps(network, time=600)
        truth = pytest.approx(brute_force.reliability_pair(network, 600), rel=1e-9)
        for after, step in enumerate(found.steps, 1):
            assert brute_force.reliability_pair(found.network(after), 600) == truth, seed
            if step.rule in ("series", "parallel"):
                side = "reliability" if step.rule == "series" else "unreliability"
                product = math.prod(getattr(factor, side) for factor in step.factors)
                assert getattr(step.added_links[0], side) == pytest.approx(product), seed
        assert {link.id for link in found.network().links} == {link.id for link in found.links}


def test_the_terms_add_up_and_name_the_reduced_network():
    for seed in range(48):
        network = random_mixed_network(seed, life=moderate_fixed_life, most_parts=7)
        found = relcore.inclusion_exclusion(network)
        reduced = relcore.reduction_steps(network).network()
        total = found.terms[-1].running_sum if found.terms else 0
        assert total == pytest.approx(brute_force.reliability_pair(network)[0]), seed
        assert {name for path in found.paths for name in path.links} <= {
            k.id for k in reduced.links
        }
        for term in found.terms:
            assert set(term.parts) == {part for n in term.paths for part in found.paths[n].parts}
            chances = (float(reduced.parts[part].probabilities(0)[0]) for part in term.parts)
            assert term.probability == pytest.approx(math.prod(chances)), seed


def test_the_bridges_terms_are_the_textbooks():
    found = relcore.inclusion_exclusion(bridge())
    terms = sorted((len(term.parts), term.coefficient) for term in found.terms)
    assert terms == [(2, 1)] * 2 + [(3, 1)] * 2 + [(4, -1)] * 5 + [(5, 2)]


def test_parks_three_matrices():
    table = relcore.state_table(reference("park-bridge"))
    assert table.nodes == tuple("0123459")
    rows = ["0110000", "0001100", "0001010", "0000110", "0000001", "0000001", "0000000"]
    assert ["".join(map(str, row)) for row in table.connections] == rows
    paths = {"10010", "01001", "10110", "10101", "01110", "01101"}
    assert sorted("".join(map(str, row)) for row in table.path_matrix) == sorted(paths)
    printed = {"": 0.584820, "1": 0.064980, "2": 0.064980, "3": 0.146205, "4": 0.030780}
    printed |= {"5": 0.030780, "24": 0.003420, "35": 0.007695, "14": 0.003420, "15": 0.003420}
    printed |= {"13": 0.016245, "25": 0.003420, "23": 0.016245, "34": 0.007695}
    printed |= {"235": 0.000855, "134": 0.000855}
    working = {"".join(state.failed): state.probability for state in table.states if state.works}
    assert working == pytest.approx(printed)
    assert (table.working_count, table.state_count) == (16, 32)


def test_each_state_is_judged_rightly():
    for seed in range(24):
        network = random_mixed_network(seed, most_parts=6)
        table = relcore.state_table(network)
        assert len(set(table.states)) == table.state_count
        for state in table.states:
            assert state.works == brute_force.works(network, set(state.failed)), seed
            if state.path is not None:
                assert set(state.failed).isdisjoint(table.paths.paths[state.path].parts)


@pytest.mark.parametrize("life", [any_timed_life, moderate_fixed_life])
def test_a_life_trial_ends_with_its_best_path(life):
    networks = [random_mixed_network(seed, life=life) for seed in range(32)]
    for seed, network in enumerate([*networks, grid(6, relcore.Exponential(rate=1))]):
        trial = relcore.life_trial(network, seed=seed, trial=seed)
        assert trial.system_life == (trial.paths[0].life if trial.paths else 0), seed
        failed = [failure.part for failure in trial.failures]
        assert brute_force.works(network, set(failed)) == (trial.system_life == math.inf), seed
        if trial.paths:
            assert set(failed[:-1]).isdisjoint(trial.paths[0].path.parts), seed


def test_the_trials_followed_are_the_engines_own():
    network = reference("lee-cyclic")
    lives = [relcore.life_trial(network, seed=5, trial=n).system_life for n in range(20)]
    run = relcore.analyze(network, "monte-carlo", trials=20, seed=5)
    assert statistics.mean(lives) == pytest.approx(run.mttf.value, rel=1e-12)
    for rule in relcore.CUT_RULES:
        options = {"seed": 5, "cut_rule": rule}
        trials = [relcore.hazard_trial(network, time=1200, trial=n, **options) for n in range(20)]
        (point,) = relcore.analyze(network, "hazard", times=[1200], trials=20, **options).points
        totals = [trial.steps[-1].total for trial in trials]
        assert statistics.mean(totals) == pytest.approx(point.unreliability.value, rel=1e-12)


def test_juns_worked_step():
    """Part 1 works and part 2 has failed, which leaves {3, 4} and {4, 5}."""
    trials = (relcore.hazard_trial(bridge(relcore.Fixed(0.5)), seed=1, trial=n) for n in range(50))
    first, second, *_ = next(trial.steps for trial in trials if trial.steps[0].failed == ("2",))
    assert [("".join(cut.parts), cut.fate) for cut in first.cuts] == [
        ("12", "picked"),
        ("135", "broken"),
        ("234", "kept"),
        ("45", "kept"),
    ]
    assert [cut.parts for cut in second.cuts] == [("3", "4"), ("4", "5")]
    assert (first.total, second.total) == (0.25, 0.5)


WORKINGS = [relcore.reduction_steps, relcore.inclusion_exclusion, relcore.state_table]
WORKINGS += [relcore.life_trial, relcore.hazard_trial, relcore.simple_paths, relcore.minimal_cuts]


@pytest.mark.parametrize("working", WORKINGS)
def test_results_are_strict_json_and_a_line_is_refused(working):
    document = working(reference("park-bridge")).to_dict()
    assert json.loads(json.dumps(document, allow_nan=False)) == document
    with pytest.raises(relcore.ModelError, match="needs a network"):
        working(reference("yun-pipeline"))
