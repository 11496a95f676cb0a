"""Plotting positions: the share failed by each age, with no family assumed."""

from typing import NamedTuple

import numpy as np

from relcore.arrays import Floats
from relcore.model.lifetimes.life_data import LifeData

_MOST_ROUNDS = 2000
_SETTLED = 1e-7
_NO_FAILURE = 0.01


class Positions(NamedTuple):
    """`failures` is how many each point stands for."""

    times: Floats
    unreliabilities: Floats
    failures: Floats


def positions(data: LifeData) -> Positions:
    return _turnbull(data) if data.intervals else _median_ranks(data)


def _suspended_from(data: LifeData, times: Floats) -> Floats:
    """A unit suspended at the time of a failure is taken to have outlived it."""
    later = np.cumsum([0.0, *data.suspension_counts[::-1]])[::-1]
    return later[np.searchsorted(data.suspensions, times)]


def _median_ranks(data: LifeData) -> Positions:
    """Johnson's ranks, adjusted for suspensions, in Benard's formula. Ties get their mean rank."""
    times, counts = np.array(data.failures), np.array(data.failure_counts, dtype=float)
    at_risk = np.cumsum(counts[::-1])[::-1] + _suspended_from(data, times)
    unranked = (data.units + 1) * np.cumprod([1, *(1 - counts / (at_risk + 1))])[:-1]
    ranks = data.units + 1 - unranked * (1 - (counts + 1) / 2 / (at_risk + 1))
    return Positions(times, (ranks - 0.3) / (data.units + 0.4), counts)


def _turnbull(data: LifeData) -> Positions:
    """Each round shares out the intervals' failures, and takes the Kaplan-Meier estimate."""
    starts, ends = np.transpose(data.intervals)
    times = np.union1d(data.failures, ends)
    # An inspection needs no share of its own unless some unit was seen working since the last.
    seen = np.searchsorted(np.sort([*starts, *data.suspensions]), times)
    times = times[(np.diff(seen, prepend=0) > 0) | np.isin(times, data.failures)]
    exact = np.zeros(times.size)
    exact[np.searchsorted(times, data.failures)] = data.failure_counts
    first, stop = (np.searchsorted(times, each, side="right") for each in (starts, ends))
    suspended, shares = _suspended_from(data, times), np.full(times.size, 1 / times.size)
    for _ in range(_MOST_ROUNDS):
        failed = np.cumsum([0, *shares])
        weights = np.array(data.interval_counts) / (failed[stop] - failed[first])
        changes = np.bincount(first, weights, failed.size) - np.bincount(stop, weights, failed.size)
        counts = exact + shares * np.maximum(np.cumsum(changes)[:-1], 0)
        hazards = counts / np.maximum(np.cumsum(counts[::-1])[::-1] + suspended, 1e-300)
        earlier, shares = shares, hazards * np.cumprod(np.append(1, 1 - hazards[:-1]))
        if np.abs(shares - earlier).sum() < _SETTLED * shares.sum():
            break
    # A failure at a known age stands half-way up its step. No paper has a place for 100%.
    unreliabilities = np.cumsum(shares) - shares * exact / np.maximum(counts, 1e-300) / 2
    shown = (counts > _NO_FAILURE) & (unreliabilities < 1 - 1e-9)
    return Positions(times[shown], unreliabilities[shown], counts[shown])
