"""Round times that show a system's whole curve."""

import math

import numpy as np

from relcore.engines.contract import Request
from relcore.engines.table import TABLE
from relcore.errors import LimitError
from relcore.measures.options import checked_model
from relcore.model import checks
from relcore.model.kinds import Model
from relcore.model.network import Network
from relcore.results.result import Curve
from relcore.work import CancelEvent, Work

_SHARE_SHOWN = 0.99
_QUICK_DIAGRAM = 200_000
_PILOT_TRIALS = 512
_ROUND_ENDS = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10)


def time_grid(
    model: Model, points: int = 101, *, cancel: CancelEvent | None = None
) -> tuple[float, ...]:
    """Evenly spaced times from 0 to a round one that covers the mission and 99% of the failures.

    The grid depends on the model alone, so curves from different engines can share it. A model
    of fixed parts has the one time 0.
    """
    points = checks.whole_number(points, "points", least=2)
    if not checked_model(model).is_timed:
        return (0.0,)
    curve = _rough_curve(model, Work(cancel=cancel))
    at_once, later = _failing_shares(curve)
    end = curve.time_at_failed(at_once + _SHARE_SHOWN * later).value if later > 1e-12 else 0.0
    end = max(end if math.isfinite(end) else 0.0, model.mission_time or 0.0) or _typical_life(model)
    decade = 10.0 ** math.floor(math.log10(end))
    end = next(step * decade for step in _ROUND_ENDS if step * decade >= end * (1 - 1e-12))
    return tuple(float(f"{time:.12g}") for time in np.linspace(0, end, points))


def _rough_curve(model: Model, work: Work) -> Curve:
    """The exact curve where that is quick, else a short simulation with a fixed seed."""
    request = Request(times=np.empty(0), trials=_PILOT_TRIALS, mttf=False, work=work)
    try:
        if isinstance(model, Network):
            from relcore.engines.exact import ExactSystem

            system = ExactSystem(model)
            system.structure(work, _QUICK_DIAGRAM)
            return system.curve()
        curve = TABLE["exact"].solve(model, request).curve
    except LimitError:
        curve = TABLE["monte-carlo"].solve(model, request).curve
    assert curve is not None
    return curve


def _failing_shares(curve: Curve) -> tuple[float, float]:
    """The shares of systems that fail at time 0, and at any later time."""
    (later,) = curve.shares(np.array([0.0, 1e300]))
    surviving = curve.conditional(1e300, 0.0).value
    if not later.value or not surviving < 1:
        return 0.0, 0.0
    return max(1 - later.value / (1 - surviving), 0.0), later.value


def _typical_life(model: Model) -> float:
    lives = model.parts.values() if isinstance(model, Network) else [model.life]
    spans = [float(life.time_at_reliability(1 - _SHARE_SHOWN)) for life in lives if life]
    return min((span for span in spans if 0 < span < math.inf), default=1.0)
