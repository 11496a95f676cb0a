"""Which engine must take what, the agreement of each with brute force, and their advice."""

import inspect
import math
import re
import statistics
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy import stats

import relcore
from relcore.cli import main
from relcore.engines import dispatch
from relcore.engines.contract import Request, Solution
from relcore.engines.registry import METHODS, TABLE, method_of_engine
from tests.support import networks
from tests.support.brute_force import reliability_pair
from tests.support.networks import from_pairs, grid

TIME, TRIALS, CONFIDENCE = 700, 2000, 0.9999
Z = stats.norm.isf((1 - CONFIDENCE) / 2)
# Each of these must take every small network, with votes, shared parts and "all" in any mixture.
FOR_NETWORKS = ["exact", "paths", "states", "bounds", "monte-carlo", "hazard", "rare-event"]
FOR_LINES = ["exact", "paths", "monte-carlo"]
LINE = relcore.ConsecutiveLine(n=6, k=2, load=relcore.LinearLoad(1e-3, 0.5))
LIVES = [networks.any_fixed_life, networks.moderate_fixed_life, networks.any_timed_life]


def test_which_engines_take_and_give_what():
    def names(*question):
        return [engine.name for engine in relcore.engines_for(*question)]

    assert names() == names(grid(2)) == FOR_NETWORKS
    assert names(LINE) == FOR_LINES
    assert names(grid(2), "mttf") == ["exact", "paths", "states", "bounds", "monte-carlo"]
    assert names(grid(2), "importance") == ["exact", "monte-carlo"]


@cache
def random_cases():
    """Networks with every mixture of features and lives, each with its true R and 1-R."""
    cases = []
    for seed in range(96):
        features = {"votes": seed & 1, "shared": seed & 2, "require_all": seed & 4}
        network = networks.random_network(seed, life=LIVES[seed % 3], most_parts=9, **features)
        cases.append((network, reliability_pair(network, TIME)))
    return cases


@cache
def answers_of(engine):
    """For each case: the result, its estimate of the smaller of R and 1-R, and the true value."""
    answers = []
    for seed, (network, truths) in enumerate(random_cases()):
        options = {"mttf": False, "trials": TRIALS, "seed": seed, "confidence": CONFIDENCE}
        result = relcore.analyze(network, engine, times=TIME, **options)
        (point,) = result.points
        smaller = point.reliability if truths[0] < truths[1] else point.unreliability
        answers.append((result, smaller, min(truths)))
    return answers


def crude_error(probability):
    """The standard error of the share of failures in TRIALS independent trials."""
    return math.sqrt(probability * (1 - probability) / TRIALS)


@pytest.mark.parametrize("engine", ["auto", *FOR_NETWORKS])
@pytest.mark.slow
def test_every_engine_agrees_with_brute_force(engine):
    for (result, _, _), (_, truths) in zip(answers_of(engine), random_cases(), strict=True):
        (point,) = result.points
        for estimate, truth in zip((point.reliability, point.unreliability), truths, strict=True):
            assert estimate.low * (1 - 1e-9) <= truth <= estimate.high * (1 + 1e-9), result.seed
            assert 0 <= estimate.low <= estimate.value <= estimate.high <= 1
            assert not result.exact or estimate.low == estimate.high
        assert result.exact == (engine in ("auto", "exact", "paths", "states"))
        assert all(note.code for note in result.notes)


@pytest.mark.slow
def test_the_bounds_are_as_close_as_their_default_precision():
    for _, estimate, truth in answers_of("bounds"):
        assert estimate.high - estimate.low <= 1e-4 * truth + 1e-299


@pytest.mark.slow
def test_crude_simulation_has_exactly_the_binomial_error():
    for result, estimate, truth in answers_of("monte-carlo"):
        test = stats.binomtest(round(estimate.value * TRIALS), TRIALS, truth)
        assert test.pvalue > 1 - CONFIDENCE, result.seed
        expected = test.proportion_ci(CONFIDENCE)
        assert (estimate.low, estimate.high) == pytest.approx(expected, rel=1e-6), result.seed


@pytest.mark.slow
def test_the_errors_of_crude_simulation_are_standard_normal():
    """Over many networks, a bias or a variance shows that would be too small to see in one."""
    answers = answers_of("monte-carlo")
    scores = [(e.value - truth) / crude_error(truth) for _, e, truth in answers if truth > 0.01]
    assert len(scores) > 40
    assert abs(sum(scores)) < Z * math.sqrt(len(scores))
    low, high = stats.chi2.interval(CONFIDENCE, len(scores))
    assert low < sum(score**2 for score in scores) < high


@pytest.mark.slow
def test_total_hazard_is_as_precise_as_its_exact_variance_allows():
    widths = []
    for result, estimate, truth in answers_of("hazard"):
        ratio = result.points[0].variance_ratio
        assert ratio.exact
        if error := crude_error(truth) / math.sqrt(ratio.value):
            # Chebyshev's multiple holds for any distribution, so no interval need be wider.
            most = 2 * error / math.sqrt(1 - CONFIDENCE) + 1e-10 * truth
            assert estimate.high - estimate.low <= most * (1 + 1e-9), result.seed
            assert abs(estimate.value - truth) <= Z * crude_error(truth), result.seed
            widths.append((estimate.high - estimate.low) / (2 * Z * error))
        else:
            assert (estimate.low, estimate.high) == pytest.approx((truth, truth), rel=1e-9, abs=0)
    # Unless a few rare trials cause the variance, the interval is that of normal theory.
    assert len(widths) > 40
    assert statistics.median(widths) < 1.2


@pytest.mark.slow
def test_rare_event_has_a_bounded_relative_error():
    """A trial's standard deviation is under half the true value, however small that is."""
    for result, estimate, truth in answers_of("rare-event"):
        margin = Z * 0.5 / math.sqrt(TRIALS) * truth
        assert abs(estimate.value - truth) <= margin, result.seed
        # The documented allowance for unsampled trials is larger for a very small R.
        is_tiny_r = estimate is result.points[0].reliability and truth < 1e-3
        allowance = -math.log((1 - CONFIDENCE) / 2) / TRIALS * (100 if is_tiny_r else 3) * truth
        assert estimate.high - estimate.low <= 2 * margin + allowance, result.seed


def advised(message):
    return re.findall(r"'([a-z-]+)'", message.partition("Use ")[2])


COMPLETE = from_pairs([(a, b) for a in range(7) for b in range(a)], source=0, sink=1)


@pytest.mark.parametrize(
    ("engine", "model", "code", "cause", "advice"),
    [
        ("paths", grid(6), "too-large", "over 5,000 paths", "exact monte-carlo"),
        ("paths", COMPLETE, "too-large", "unions", "exact monte-carlo"),
        ("states", grid(5), "too-large", "at most 24 parts", "exact monte-carlo"),
        ("hazard", grid(6), "too-large", "over 10,000", "exact monte-carlo"),
        ("states", grid(20), "too-large", "has 760", "auto monte-carlo"),
        ("exact", grid(20), "too-large", "decision diagram", "auto monte-carlo"),
        ("hazard", LINE, "engine-refuses", "a consecutive line", "exact monte-carlo"),
        ("paths", replace(LINE, n=3000, k=3000), "too-large", "orders", "auto monte-carlo"),
    ],
)
@pytest.mark.slow
def test_every_engine_that_a_refusal_names_answers(engine, model, code, cause, advice):
    options = {"times": TIME, "trials": 20, "seed": 1}
    with pytest.raises(relcore.LimitError, match=cause) as refusal:
        relcore.analyze(model, engine, **options)
    assert (refusal.value.code, refusal.value.note.option) == (code, "engine")
    assert advised(refusal.value.note) == advice.split()
    for other in advice.split():
        assert relcore.analyze(model, other, **options).points


def test_advice_names_only_engines_that_give_what_was_asked():
    with pytest.raises(relcore.LimitError) as refusal:
        relcore.importance(grid(20), engine="exact")
    assert advised(refusal.value.note) == ["monte-carlo"]


def test_a_feature_that_an_engine_does_not_declare_is_refused(set_limit):
    without_votes = method_of_engine(replace(TABLE["states"], features=()))
    set_limit(METHODS, (without_votes, *METHODS.get()))
    voting = networks.random_network(1, votes=True)
    assert "states" not in [engine.name for engine in relcore.engines_for(voting)]
    with pytest.raises(relcore.LimitError, match=r"does not take votes\. Use 'exact'") as refusal:
        relcore.analyze(voting, "states")
    assert refusal.value.code == "engine-refuses"


def solve(network, request):
    """This file is also the module of a toy engine, which always gives the same answer."""
    r, q = relcore.Estimate.exactly(0.625), relcore.Estimate.exactly(0.375)
    return Solution(points=tuple(relcore.Point(time, r, q) for time in request.times.tolist()))


def test_an_engine_needs_only_a_module_and_its_declaration(set_limit):
    toy = relcore.Engine("toy", "A toy", "It guesses.", {"network": __name__}, gives=("points",))
    set_limit(METHODS, (*METHODS.get(), method_of_engine(toy)))
    request = Request(times=np.ones(1))
    solution = dispatch.solve(toy, grid(2, relcore.Exponential(mean=1)), request)
    assert (solution.engine, solution.points[0].reliability.value) == ("toy", 0.625)
    assert [note.code for note in solution.notes] == ["mttf-not-given"]
    with pytest.raises(relcore.LimitError, match="'toy' engine does not take a consecutive line"):
        dispatch.solve(toy, LINE, request)


def test_every_list_of_engines_is_that_of_the_registry():
    (option,) = (option for option in main.commands["analyze"].params if option.name == "engine")
    assert tuple(option.type.choices) == relcore.ENGINES == ("auto", *TABLE)
    assert inspect.signature(relcore.compare_engines).parameters["engines"].default == (*TABLE,)
