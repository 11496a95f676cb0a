"""The curve of cost or unavailability against a maintenance interval, for What if and Life data."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from contextvars import ContextVar
from typing import Any

import streamlit as st

import relcore
from dashboard.charts.design import intervals as charts
from dashboard.formatting import escaping
from dashboard.widgets import jobs
from dashboard.widgets.downloads import show_figure
from relcore import IntervalCurve, Note

DRAWS = ContextVar("DRAWS", default=200)
_HEIGHT = 262


def show(
    arguments: Sequence[Hashable],
    options: Mapping[str, Any],
    *,
    unit: str,
    name: str,
    x: str,
    caption: Callable[[IntervalCurve], str],
    is_uncertain: bool,
    slow: bool = False,
) -> Sequence[Note]:
    """Draw the result of `relcore.interval_curve` for these arguments, and return its notes.

    If the life `is_uncertain`, the band of the best interval is added once it is computed.
    """

    def solve(slot: str, label: str, **more: Any) -> IntervalCurve | None:
        return jobs.run(slot, relcore.interval_curve, *arguments, label=label, **options, **more)

    curve = solve("interval-curve", "Computing the curve", uncertainty=False, slow=slow)
    if curve is None:
        return ()
    place = st.container()
    if is_uncertain and curve.best:
        curve = solve("interval-band", "Uncertainty", draws=DRAWS.get()) or curve
    figure, band = relcore.MEASURES[curve.measure].loss, curve.uncertainty
    chart = charts.interval_chart(curve, figure, unit, x=x, caption=caption(curve), band=band)
    data = charts.curve_table(curve, figure, unit)
    with place:
        show_figure(chart, key="intervals", name=f"{name} interval", data=data, height=_HEIGHT)
    if band:
        st.caption(escaping.markdown(charts.band_text(band, unit, options["confidence"])))
    return curve.notes
