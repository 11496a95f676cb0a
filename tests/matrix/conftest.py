import pytest

from dashboard.sections import uncertainty
from dashboard.views.design.what_if import sweeping
from dashboard.views.engines import ratios
from dashboard.widgets import jobs
from relcore.analyses.efficiency import stopwatch
from relcore.engines.hazard import trials as hazard_trials
from relcore.engines.hazard import variance as hazard_variance
from relcore.engines.paths import engine as paths_engine
from relcore.engines.repair.simulation import runs
from tests.matrix.visit import TIMEOUT_SECONDS
from tests.support.limits import limits_set_to

_LITTLE_EFFORT = {
    # These work for some time however few the trials, for a precision that is not needed here.
    stopwatch.MOST_TRIALS: 0,
    runs.LEAST_BUDGET: 0,
    runs.STEPS_FOR_A_TRIAL: 500,
    # The large samples take seconds to reach the usual values of these limits.
    hazard_trials.MAX_CUTS: 1_000,
    hazard_variance.MAX_EFFORT: 10_000,
    paths_engine.MAX_PATHS: 1_000,
    paths_engine.MAX_TERMS: 10_000,
    paths_engine.MAX_BRACKETS: 2_500,
    # A chart of two points runs the same code as a chart of many.
    uncertainty.DRAWS: 40,
    sweeping.POINTS: 2,
    ratios.UNRELIABILITIES: (1e-6, 0.5),
    ratios.SHARES_OF_LIFE: (1e-4, 1),
    # A page shows the results of its jobs, never their progress, and waits for no browser.
    jobs.PATIENCE_SECONDS: TIMEOUT_SECONDS,
    jobs.HEAD_START_SECONDS: 0,
}


@pytest.fixture(autouse=True)
def _little_effort():
    with limits_set_to(_LITTLE_EFFORT):
        yield
