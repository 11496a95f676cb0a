"""A test of whether a fitted life describes its data.

The ages are divided into spans with about equal numbers of failures. The alternative to the fit
multiplies its hazard by a free factor in each span, and the test is that of the likelihood ratio.
For exact ages it compares the failures in each span with the number that the fit expects of the
units that were under observation there, so censoring and late entry need no special treatment.

The fit is held at its estimate, which puts the statistic's distribution below the chi-square with
one degree of freedom fewer than there are spans. The test is therefore conservative.
"""

import numpy as np

from relcore.arrays import Floats
from relcore.fitting.observations import Observations
from relcore.model.lifetimes.life import Life, special

_LEVEL = 0.01
_FEWEST_FAILURES_IN_SPAN, _MOST_SPANS = 4, 12
# With very many failures any family is rejected, so the misfit must also be large enough to matter.
_LEAST_HAZARD_FACTOR = 1.25
_LOG_FACTORS = (-20.0, 20.0)


def fits_badly(life: Life, seen: Observations) -> bool:
    """Whether the data depart from the life by more than chance explains, and enough to matter."""
    from scipy.optimize import minimize

    edges = _edges(seen)
    spans = edges.size - 1
    if spans < 2:
        return False
    failures = np.histogram(seen.failures, edges, weights=seen.failure_counts)[0]
    expected = seen.counts @ _hazard_by_span(life, edges, seen.entries, seen.last_working)
    in_intervals = _hazard_by_span(life, edges, seen.starts, seen.ends)

    def loss(log_factors: Floats) -> tuple[float, Floats]:
        """Minus the log likelihood, up to a constant, and its gradient."""
        factors = np.exp(log_factors)
        # `@` would start threads for many rows, which cost far more than these sums.
        hazards = np.maximum(np.einsum("ij,j", in_intervals, factors), 1e-300)
        failing = -np.expm1(-hazards)
        value = failures @ log_factors - expected @ factors
        value += np.sum(seen.interval_counts * np.log(failing))
        weights = seen.interval_counts * np.exp(-hazards) / failing
        slopes = np.einsum("i,ij", weights, in_intervals) - expected
        return -value, -(failures + factors * slopes)

    as_fitted = np.zeros(spans)
    best = minimize(loss, as_fitted, jac=True, bounds=[_LOG_FACTORS] * spans)
    p_value = special().chdtrc(spans - 1, 2 * (loss(as_fitted)[0] - best.fun))
    return bool(p_value < _LEVEL and np.abs(best.x).max() > np.log(_LEAST_HAZARD_FACTOR))


def _edges(seen: Observations) -> Floats:
    """The ends of the spans, from 0 to infinity."""
    ages, failed = seen.found_failed, seen.found_counts.cumsum()
    total = failed[-1]
    spans = int(min(total // _FEWEST_FAILURES_IN_SPAN, 1.5 * total**0.4, _MOST_SPANS))
    last = np.unique(np.searchsorted(failed, total * np.arange(1, spans) / max(spans, 1)))
    last = last[last < ages.size - 1]
    # A span ends at an inspection, or else half-way between two failures, since ages are rounded.
    inner = np.where(np.isin(ages[last], seen.ends), ages[last], (ages[last] + ages[last + 1]) / 2)
    return np.concatenate([[0], inner, [np.inf]])


def _hazard_by_span(life: Life, edges: Floats, starts: Floats, ends: Floats) -> Floats:
    """The life's cumulative hazard from each start to its end, as [row, span]."""
    with np.errstate(all="ignore"):
        first, last, inner = (
            -life._log_reliability(ages, *life._parameters())
            for ages in (starts, ends, edges[1:-1])
        )
    low, high = np.append(0, inner), np.append(inner, np.inf)
    return np.clip(last[:, None], low, high) - np.clip(first[:, None], low, high)
