"""Guaranteed bounds that are so far apart that no value between them may be shown.

The value of such an estimate is only the midpoint of its bounds. A chart shows both ends instead.
"""

from collections.abc import Iterable
from typing import Any

from dashboard.formatting import digits
from relcore import Estimate

# If the upper bound is more than this many times the lower, their midpoint has no correct digit.
_WIDEST_WITH_A_VALUE = 2
_END_SYMBOLS = {"x": "line-ns-open", "y": "line-ew-open"}


class WideBounds(Estimate):
    """Its `value` is the upper bound, from which an error bar reaches down to the lower."""


def are_wide(bounds: Estimate) -> bool:
    return bounds.high > _WIDEST_WITH_A_VALUE * bounds.low >= 0


def are_guaranteed(result: Any, point: object = None, group: str = "steady") -> bool:
    """Whether the intervals of a result are bounds, and not confidence intervals.

    With 'auto' that can differ for each `point`, which is by default the first, and for each
    `group` of figures with repair.
    """
    point = point or next(iter(getattr(result, "points", ())), None)
    engines = getattr(point, "engine", None), getattr(result, "methods", {}).get(group)
    return "bounds" in engines or (result.trials is None and not result.exact)


def plotted(
    estimate: Estimate, complement: Estimate | None = None, *, guaranteed: bool
) -> Estimate:
    """The estimate as a chart takes it. A probability is wide if its `complement` is."""
    if guaranteed and any(map(are_wide, filter(None, (estimate, complement)))):
        return WideBounds(estimate.high, estimate.low, estimate.high)
    return estimate


def label(estimate: Estimate, complement: Estimate | None = None) -> str:
    """The value with its interval, or wide bounds alone."""
    if isinstance(estimate, WideBounds):
        return digits.interval(estimate, complement)
    return digits.with_interval(estimate, complement)


def symbols(estimates: Iterable[Estimate], axis: str, usual: str = "circle") -> str | list[str]:
    """The marker symbol of each estimate. That of wide bounds is the end of their error bar."""
    chosen = [_END_SYMBOLS[axis] if isinstance(e, WideBounds) else usual for e in estimates]
    return usual if set(chosen) <= {usual} else chosen
