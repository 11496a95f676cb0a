"""A fit on its family's probability paper, whose axes make the fit a straight line.

The data are drawn at their `plotting_positions`.
"""

from dataclasses import dataclass

import numpy as np

from relcore.arrays import Floats
from relcore.fitting.failure_free_time import LocationRegion, location_profile_of
from relcore.fitting.fits import Fit
from relcore.fitting.likelihood import Likelihood
from relcore.fitting.plotting_positions import plotting_positions
from relcore.fitting.profile_bounds import ConfidenceRegion
from relcore.model.lifetimes.life_data import LifeData
from relcore.results.display import Table
from relcore.results.estimate import Estimate
from relcore.results.record import Record

_AXIS_MARKS = (*(10.0**power for power in range(-13, -1)), 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 0.9)
_HIGH_AXIS_MARKS = (0.99, 0.999, 0.9999, 0.99999, 0.999999)
_LINE_POINTS = 60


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
        The failures, at median ranks; with intervals, at Turnbull's estimate. Over ages at which
        no unit was under observation, the fraction that failed is taken from the fit.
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
    observed = plotting_positions(likelihood.observations, life)
    region = (
        LocationRegion(location_profile_of(data), fit.confidence)
        if "location" in fit.parameters
        else ConfidenceRegion(likelihood, fit.confidence)
    )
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
