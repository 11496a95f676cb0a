"""A fit on its family's probability paper, on which it is a straight line."""

from dataclasses import dataclass

import numpy as np

from relcore.arrays import Floats
from relcore.fitting.bounds import Region
from relcore.fitting.fits import Fit
from relcore.fitting.likelihood import Likelihood
from relcore.fitting.positions import positions
from relcore.model.lifetimes.life_data import LifeData
from relcore.results.display import Table
from relcore.results.estimate import Estimate
from relcore.results.record import Record

_RULED = (*(10.0**power for power in range(-13, -1)), 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 0.9)
_RULED_ABOVE = (0.99, 0.999, 0.9999, 0.99999, 0.999999)
_LINE_POINTS = 60


@dataclass(frozen=True, kw_only=True)
class PaperPoint(Record):
    """A place on probability paper.

    Attributes
    ----------
    time : Estimate
        On the fitted line it has profile-likelihood bounds.
    unreliability : float
        The share failed by then.
    height : float
        Where that share stands on the paper's vertical axis.
    failures : float
        How many the point stands for; 0 on the fitted line.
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
        Whether the paper's time axis is logarithmic, as all are but the normal's.
    points : tuple of PaperPoint
        The failures, at median ranks; with intervals, at Turnbull's estimate.
    line : tuple of PaperPoint
        The fit. Its bounds hold for each share alone, not for all at once.
    rules : tuple of PaperPoint
        The fit at round shares, for the marks of the vertical axis.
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
    """The data and a fit to them, with its bounds, as places on the family's paper.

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
    region, found = Region(likelihood, fit.confidence), positions(data)
    log_time = all(each.least != 0 for each in likelihood.parameters)

    def placed(times: list[Estimate], shares: Floats, failures: Floats) -> tuple[PaperPoint, ...]:
        # A share stands as high as the fit's time for it, so one rule makes every family's paper.
        fitted = life.time_at_reliability(1 - shares)
        heights = np.log(np.clip(fitted, 1e-300, 1e300)) if log_time else fitted
        return tuple(
            PaperPoint(time=t, unreliability=float(q), height=float(y), failures=float(n))
            for t, q, y, n in zip(times, shares, heights, failures, strict=True)
        )

    def on_line(shares: Floats) -> tuple[PaperPoint, ...]:
        return placed(region.times_at(1 - shares), shares, np.zeros(shares.size))

    least = max(found.unreliabilities.min(initial=0.02) / 2, _RULED[0])
    most = 1 - (1 - found.unreliabilities.max(initial=0.98)) / 2
    first, last = np.log(-np.log1p([-least, -most]))
    log_hazards = np.linspace(first, last, _LINE_POINTS)
    ruled = np.array([q for q in (*_RULED, *_RULED_ABOVE) if 0.999 * least <= q <= most + 1e-9])
    return ProbabilityPlot(
        log_time=log_time,
        points=placed([*map(Estimate.exactly, found.times)], found.unreliabilities, found.failures),
        line=on_line(-np.expm1(-np.exp(log_hazards))),
        rules=on_line(ruled),
        b10=region.times_at(np.array([0.9]))[0],
        data=data,
    )
