"""Round times that show a system's whole curve."""

import math
from contextlib import suppress

import numpy as np

from relcore.engines import dispatch
from relcore.engines.contract import Request, Solution
from relcore.errors import LimitError
from relcore.model import checks
from relcore.model.kinds import Model, checked_model
from relcore.model.networks.network import Network
from relcore.structure.expansion import expand
from relcore.work import CancelEvent, Work

_SHARE_SHOWN = 0.99
_PILOT_TRIALS = 512
_ROUND_ENDS = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10)


def time_grid(
    model: Model, points: int = 101, *, cancel: CancelEvent | None = None
) -> tuple[float, ...]:
    """Evenly spaced times from 0 to a round one that covers the mission and 99% of the failures.

    The grid depends on the model alone, so curves from different engines can share it.

    Parameters
    ----------
    model : Network or ConsecutiveLine
        The system.
    points : int
        How many times, at least 2.
    cancel : optional
        See the common parameters in `help(relcore)`.

    Returns
    -------
    tuple of float
        The times. A model of fixed parts has the one time 0.

    Examples
    --------
    >>> import relcore
    >>> pump = relcore.Link("s", "t", relcore.Exponential(mean=1000))
    >>> pair = relcore.Network(links=[pump, pump], sources=["s"], sinks=["t"])
    >>> relcore.time_grid(pair, 4)
    (0.0, 2000.0, 4000.0, 6000.0)
    """
    points = checks.whole_number(points, "points", least=2)
    if not checked_model(model).is_timed:
        return (0.0,)
    end = max(_end_of_life(model, cancel), model.mission_time or 0.0) or _typical_life(model)
    decade = 10.0 ** math.floor(math.log10(end))
    end = next(step * decade for step in _ROUND_ENDS if step * decade >= end * (1 - 1e-12))
    return tuple(float(f"{time:.12g}") for time in np.linspace(0, end, points))


def _end_of_life(model: Model, cancel: CancelEvent | None) -> float:
    """When nearly all the systems that ever fail have failed; 0 if there is no such time."""
    estimate = _quick_solution(model, Work(cancel=cancel))
    if estimate.curve is None:
        return 0.0
    at_start, in_the_end = (point.unreliability.value for point in estimate.points)
    share = at_start + _SHARE_SHOWN * (in_the_end - at_start)
    curve = estimate.curve.watched(None, cancel)
    end = curve.time_at_failed(share, roughly=True).value if in_the_end - at_start > 1e-12 else 0.0
    return end if math.isfinite(end) else 0.0


def _quick_solution(model: Model, work: Work) -> Solution:
    """The curve and its two ends: exact where that is quick, else from a few trials."""
    request = Request(times=np.array([0.0, 1e300]), trials=_PILOT_TRIALS, mttf=False, work=work)
    *preferred, fallback = dispatch.curve_engines(model)
    for engine in preferred:
        # A network's diagram can take a minute, while a line is solved or refused in seconds.
        if not isinstance(model, Network) or dispatch.fits(engine, model, request):
            with suppress(LimitError):
                return dispatch.solve(engine, model, request)
    return dispatch.solve(fallback, model, request)


def _typical_life(model: Model) -> float:
    lives = expand(model).units.values() if isinstance(model, Network) else [model.life]
    spans = [float(life.time_at_reliability(1 - _SHARE_SHOWN)) for life in lives if life]
    return min((span for span in spans if 0 < span < math.inf), default=1.0)
