import pytest

_LITTLE_EFFORT = {
    # These work for some time however few the trials, for a precision that is not needed here.
    "relcore.analyses.efficiency.stopwatch._MOST_TRIALS": 0,
    "relcore.engines.repair.simulation.runs._LEAST_BUDGET": 0,
    "relcore.engines.repair.simulation.runs._STEPS_FOR_A_TRIAL": 500,
    # The large samples take seconds to reach these limits.
    "relcore.engines.hazard.trials.MAX_CUTS": 1_000,
    "relcore.engines.paths.engine.MAX_PATHS": 1_000,
    "relcore.engines.paths.engine.MAX_TERMS": 10_000,
    "relcore.engines.paths.engine._MAX_BRACKETS": 2_500,
    "relcore.engines.hazard.variance.MAX_EFFORT": 10_000,
}


@pytest.fixture(autouse=True)
def _little_effort(monkeypatch):
    for constant, value in _LITTLE_EFFORT.items():
        monkeypatch.setattr(constant, value)
