"""A fit on its family's probability paper, whose axes make the fit a straight line.

The data are drawn at plotting positions, which estimate the fraction failed by each age without
assuming a family: median ranks for exact ages, and Turnbull's estimate where there are intervals.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from relcore.arrays import Floats
from relcore.fitting.fits import Fit
from relcore.fitting.likelihood import Likelihood
from relcore.fitting.profile_bounds import ConfidenceRegion
from relcore.model.lifetimes.life_data import LifeData
from relcore.results.display import Table
from relcore.results.estimate import Estimate
from relcore.results.record import Record

_AXIS_MARKS = (*(10.0**power for power in range(-13, -1)), 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 0.9)
_HIGH_AXIS_MARKS = (0.99, 0.999, 0.9999, 0.99999, 0.999999)
_LINE_POINTS = 60
_MOST_ROUNDS = 2000
_CONVERGED = 1e-7
_FEWEST_FAILURES_SHOWN = 0.01


@dataclass(frozen=True, kw_only=True)
class PaperPoint(Record):
    """A point on probability paper.

    Attributes
    ----------
    time : Estimate
        On the fitted line it has profile-likelihood bounds.
    unreliability : float
        The fraction failed by then.
    height : float
        The position of that fraction on the paper's vertical axis.
    failures : float
        How many failures the point represents; 0 on the fitted line.
    """

    time: Estimate
    unreliability: float
    height: float
    failures: float = 0.0


@dataclass(frozen=True, kw_only=True)
class ProbabilityPlot(Record, Table):
    """All that a probability plot shows.

    Attributes
    ----------
    log_time : bool
        Whether the time axis is logarithmic. It is for every family except the normal.
    points : tuple of PaperPoint
        The failures, at median ranks; with intervals, at Turnbull's estimate.
    line : tuple of PaperPoint
        The fit. Its bounds hold for each point separately, not for all at once.
    rules : tuple of PaperPoint
        The fit at round fractions failed, for the marks of the vertical axis.
    b10 : Estimate
        The age by which a tenth have failed.
    data : LifeData
        With the suspensions, which have a time but no height.
    """

    log_time: bool
    points: tuple[PaperPoint, ...]
    line: tuple[PaperPoint, ...]
    rules: tuple[PaperPoint, ...]
    b10: Estimate
    data: LifeData

    _rows_field = "points"


def probability_plot(fit: Fit) -> ProbabilityPlot:
    """The data and a fit to them, with its bounds, as points on the family's paper.

    Parameters
    ----------
    fit : Fit
        One of the `fits` that `fit` returns. It needs a failure.

    Returns
    -------
    ProbabilityPlot

    Examples
    --------
    >>> import relcore
    >>> plot = relcore.probability_plot(relcore.fit([410, 630, 790, 980], dist="weibull").best)
    >>> [round(point.unreliability, 3) for point in plot.points]
    [0.159, 0.386, 0.614, 0.841]
    """
    life, data = fit._fitted()
    likelihood = Likelihood(type(life), data)
    region, observed = ConfidenceRegion(likelihood, fit.confidence), _plotting_positions(data)
    log_time = all(each.least != 0 for each in likelihood.parameters)

    def on_paper(times: list[Estimate], shares: Floats, failures: Floats) -> tuple[PaperPoint, ...]:
        # The height of a fraction failed is the time at which the fitted life reaches it, on the
        # scale of the time axis. That makes the fit a straight line for every family.
        fitted = life.time_at_reliability(1 - shares)
        heights = np.log(np.clip(fitted, 1e-300, 1e300)) if log_time else fitted
        return tuple(
            PaperPoint(time=t, unreliability=float(q), height=float(y), failures=float(n))
            for t, q, y, n in zip(times, shares, heights, failures, strict=True)
        )

    def on_line(shares: Floats) -> tuple[PaperPoint, ...]:
        return on_paper(region.times_at(1 - shares), shares, np.zeros(shares.size))

    least = max(observed.unreliabilities.min(initial=0.02) / 2, _AXIS_MARKS[0])
    most = 1 - (1 - observed.unreliabilities.max(initial=0.98)) / 2
    first, last = np.log(-np.log1p([-least, -most]))
    log_hazards = np.linspace(first, last, _LINE_POINTS)
    marks = np.array(
        [q for q in (*_AXIS_MARKS, *_HIGH_AXIS_MARKS) if 0.999 * least <= q <= most + 1e-9]
    )
    return ProbabilityPlot(
        log_time=log_time,
        points=on_paper(
            [*map(Estimate.exactly, observed.times)], observed.unreliabilities, observed.failures
        ),
        line=on_line(-np.expm1(-np.exp(log_hazards))),
        rules=on_line(marks),
        b10=region.times_at(np.array([0.9]))[0],
        data=data,
    )


class _PlottingPositions(NamedTuple):
    """`failures` is the number of failures that each point represents."""

    times: Floats
    unreliabilities: Floats
    failures: Floats


def _plotting_positions(data: LifeData) -> _PlottingPositions:
    return _turnbull(data) if data.intervals else _median_ranks(data)


def _suspended_from(data: LifeData, times: Floats) -> Floats:
    """The units suspended at or after each time. At a tie, the failure is taken to be first."""
    later = np.cumsum([0.0, *data.suspension_counts[::-1]])[::-1]
    return later[np.searchsorted(data.suspensions, times)]


def _median_ranks(data: LifeData) -> _PlottingPositions:
    """Johnson's ranks, adjusted for suspensions, in Benard's formula. Ties get their mean rank."""
    times, counts = np.array(data.failures), np.array(data.failure_counts, dtype=float)
    at_risk = np.cumsum(counts[::-1])[::-1] + _suspended_from(data, times)
    unranked = (data.units + 1) * np.cumprod([1, *(1 - counts / (at_risk + 1))])[:-1]
    ranks = data.units + 1 - unranked * (1 - (counts + 1) / 2 / (at_risk + 1))
    return _PlottingPositions(times, (ranks - 0.3) / (data.units + 0.4), counts)


def _turnbull(data: LifeData) -> _PlottingPositions:
    """Turnbull's EM algorithm.

    Each round divides the intervals' failures among the times, by the current estimate, and then
    takes the Kaplan-Meier estimate.
    """
    starts, ends = np.transpose(data.intervals)
    times = np.union1d(data.failures, ends)
    # An inspection time can carry probability only if some unit was seen working since the previous
    # one.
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
        if np.abs(shares - earlier).sum() < _CONVERGED * shares.sum():
            break
    # A failure at a known age is drawn half-way up its step. 100% is off the scale.
    unreliabilities = np.cumsum(shares) - shares * exact / np.maximum(counts, 1e-300) / 2
    shown = (counts > _FEWEST_FAILURES_SHOWN) & (unreliabilities < 1 - 1e-9)
    return _PlottingPositions(times[shown], unreliabilities[shown], counts[shown])
