"""Estimates of the fraction failed by each age that assume no family of lives.

They are median ranks for exact ages, and Turnbull's estimate where there are intervals. A unit is
at risk only after its entry.
"""

from typing import NamedTuple

import numpy as np

from relcore.arrays import Floats
from relcore.fitting.observations import Observations, merged
from relcore.model.lifetimes import Life

_MOST_ROUNDS = 2000
_CONVERGED = 1e-7
_FEWEST_FAILURES_SHOWN = 0.01
_HIGHEST_SHOWN = 1 - 1e-12


class PlottingPositions(NamedTuple):
    """`failures` is the number of failures that each point represents."""

    times: Floats
    unreliabilities: Floats
    failures: Floats


def plotting_positions(seen: Observations, life: Life) -> PlottingPositions:
    """The data say nothing of ages at which no unit was observed, so `life` is used for those.

    That keeps the points comparable with the life (Meeker and Escobar, Statistical Methods for
    Reliability Data, 1998).
    """
    times, unreliabilities, failures = _turnbull(seen) if seen.ends.size else _median_ranks(seen)
    starts, ends = _unobserved_spans(seen)
    if ends.size:
        with np.errstate(all="ignore"):
            before, after = (life._log_reliability(t, *life._parameters()) for t in (starts, ends))
        log_survival = np.cumsum([0, *(after - before)])[np.searchsorted(ends, times, side="right")]
        unreliabilities = -np.expm1(np.log1p(-unreliabilities) + log_survival)
    return PlottingPositions(times, np.minimum(unreliabilities, _HIGHEST_SHOWN), failures)


def _unobserved_spans(seen: Observations) -> tuple[Floats, Floats]:
    """The starts and ends of the spans of age in which no unit was under observation."""
    order = np.argsort(seen.entries)
    entries, reached = seen.entries[order], np.maximum.accumulate([0, *seen.exits[order]])[:-1]
    return reached[entries > reached], entries[entries > reached]


def _units_from(ages: Floats, counts: Floats, times: Floats) -> Floats:
    """How many units have an age at or after each time. The ages are in order."""
    return np.cumsum([0.0, *counts[::-1]])[::-1][np.searchsorted(ages, times)]


def _yet_to_enter(seen: Observations, times: Floats) -> Floats:
    """At a tie, a failure comes before an entry, unless both are of the same unit."""
    at_entry = seen.failures == seen.failure_entries
    ages, counts = seen.failures[at_entry], seen.failure_counts[at_entry]
    failing_at_entry = np.bincount(np.searchsorted(times, ages), counts, times.size)
    return _units_from(seen.late_entries, seen.late_counts, times) - failing_at_entry


def _median_ranks(seen: Observations) -> PlottingPositions:
    """Johnson's ranks, adjusted for suspensions, in Benard's formula. Ties get their mean rank."""
    times, counts = merged(seen.failures, seen.failure_counts)
    units = seen.counts.sum()
    at_risk = _units_from(*merged(seen.exits, seen.counts), times) - _yet_to_enter(seen, times)
    unranked = (units + 1) * np.cumprod([1, *(1 - counts / (at_risk + 1))])[:-1]
    above = unranked * (1 - (counts + 1) / 2 / (at_risk + 1))
    # With late entry, less than one rank can remain above a failure. The correction then shrinks.
    corrected = above - 0.3 * np.minimum(above, 1)
    return PlottingPositions(times, (units + 0.4 - corrected) / (units + 0.4), counts)


def _turnbull(seen: Observations) -> PlottingPositions:
    """Turnbull's EM algorithm.

    Each round divides the intervals' failures among the times, by the current estimate, and then
    takes the Kaplan-Meier estimate.
    """
    times = np.union1d(seen.found_failed, seen.late_entries)
    # An inspection or an entry can carry probability only if some unit was seen working since the
    # previous one.
    working = np.searchsorted(np.sort([*seen.starts, *seen.suspensions]), times)
    times = times[(np.diff(working, prepend=0) > 0) | np.isin(times, seen.failures)]
    exact = np.bincount(np.searchsorted(times, seen.failures), seen.failure_counts, times.size)
    first, stop = (np.searchsorted(times, each, side="right") for each in (seen.starts, seen.ends))
    suspended = _units_from(seen.suspensions, seen.suspension_counts, times)
    yet_to_enter, shares = _yet_to_enter(seen, times), np.full(times.size, 1 / times.size)
    for _ in range(_MOST_ROUNDS):
        later = np.append(np.cumsum(shares[::-1])[::-1], 0)
        weights = seen.interval_counts / (later[first] - later[stop])
        changes = np.bincount(first, weights, later.size) - np.bincount(stop, weights, later.size)
        counts = exact + shares * np.maximum(np.cumsum(changes)[:-1], 0)
        at_risk = np.cumsum(counts[::-1])[::-1] + suspended - yet_to_enter
        # A later entry shows that units do survive this age, even if all those at risk failed.
        hazards = counts / np.maximum(at_risk, np.where(yet_to_enter > 0, counts + 1, 1e-300))
        earlier, shares = shares, hazards * np.cumprod(np.append(1, 1 - hazards[:-1]))
        if np.abs(shares - earlier).sum() < _CONVERGED * shares.sum():
            break
    # A failure at a known age is drawn half-way up its step. 100% is off the scale.
    unreliabilities = np.cumsum(shares) - shares * exact / np.maximum(counts, 1e-300) / 2
    shown = (counts > _FEWEST_FAILURES_SHOWN) & (unreliabilities < 1 - 1e-9)
    return PlottingPositions(times[shown], unreliabilities[shown], counts[shown])
