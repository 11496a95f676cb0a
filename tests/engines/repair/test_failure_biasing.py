"""Where outages are common, a biased run must agree with a plain one."""

import math
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from relcore import (
    Constant,
    Exponential,
    Fixed,
    Link,
    Lognormal,
    Network,
    ProofTest,
    Spare,
    Weibull,
)
from relcore.engines.repair.simulation import runs
from relcore.engines.repair.simulation.accumulators import DOWN, DOWNTIME, FIRST_OUTAGES, OUTAGES
from relcore.engines.repair.simulation.cut_set_approximation import CutSetApproximation
from relcore.engines.repair.simulation.model import RunSettings, SimulationModel
from relcore.engines.repair.simulation.time_scales import TimeScales, long_run_settings
from tests.support.plain_simulation import maintained_model
from tests.support.simulation import request


def random_model(seed):
    """A bridge whose parts have every kind of life, repair, test and spare."""
    random = np.random.default_rng(seed)

    def one_of(*choices):
        return choices[random.integers(len(choices))]

    def life():
        scale = random.uniform(60, 400)
        return one_of(Exponential(mean=scale), Weibull(2.5, scale), Weibull(0.7, scale, 5))

    def repair():
        mean = one_of(2, 10, 40)
        return one_of(Exponential(mean=mean), Constant(mean), Lognormal(math.log(mean), 0.7))

    def part():
        spare = Spare(one_of(None, life(), Fixed(0.8)), switch=0.7, dormancy=one_of(0, 0.4))
        return one_of(
            {"life": life(), "repair": repair()},
            {"life": life(), "repair": repair(), "test": ProofTest(35, first=12)},
            {"life": life(), "test": ProofTest(50)},
            {"life": life(), "repair": repair(), "spares": [spare]},
            {"life": life(), "repair": repair(), "count": 3, "needed": 2},
            {"life": one_of(Constant(71.3), Exponential(mean=10)), "repair": Exponential(mean=15)},
            {"life": one_of(Fixed(0.93), Weibull(2, 900))},
        )

    links = [Link(*ends, **part()) for ends in ("sa", "sb", "ab", "at", "bt")]
    shared = {"crews": one_of(None, 1, 2), "idle_when_down": one_of(False, True)}
    return Network(links=links, sources=["s"], sinks=["t"], **shared)


def figures(totals, settings):
    """Every sum that a biased run with these settings estimates."""
    if settings.importance:
        yield from (totals.shares[index] for index in np.ndindex(totals.shares.powers.shape[1:]))
    if settings.at_point:
        yield totals.figures[DOWN, 0]
        return
    recorded = (DOWNTIME, OUTAGES, *[FIRST_OUTAGES] * (not settings.is_long_run))
    yield from (totals.figures[f, place] for f in recorded for place in range(settings.times.size))
    yield from (totals.exceedances[level] for level in range(settings.levels.size))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("make", "seed"), [*product([random_model], range(16)), *product([maintained_model], range(6))]
)
def test_a_biased_run_agrees_with_a_plain_one(make, seed):
    simulation_model = SimulationModel.of_network(make(seed), seed)
    other_numbers = SimulationModel.of_network(make(seed), seed + 1000)
    all_settings = (
        long_run_settings(TimeScales.of(simulation_model), importance=True),
        RunSettings(times=np.array([60.0, 190.0]), levels=np.array([0.0, 5.0, 30.0])),
        RunSettings(times=np.array([141.0]), at_point=True, importance=True),
    )
    for settings in all_settings:
        trials = 150 if settings.is_long_run else 20_000
        asked = request(trials=trials)
        plain = runs.run_plain(other_numbers, settings, asked)
        with_branches = replace(
            CutSetApproximation(simulation_model, settings, asked.work).with_biasing(settings),
            branches=8,
        )
        biased = runs.run_plain(
            simulation_model, with_branches, replace(asked, trials=max(trials // 4, 150))
        )
        for one, other in zip(figures(plain, settings), figures(biased, settings), strict=True):
            if min(one.effective_size, other.effective_size) > 30:
                error = math.sqrt(one.variance + other.variance)
                assert other.mean == pytest.approx(one.mean, abs=5 * error + 1e-9)
        assert biased.branch_steps > 0
