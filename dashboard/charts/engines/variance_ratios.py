"""Variance ratios against q or time: exact as lines, sampled as points."""

import math
from itertools import groupby
from typing import Any

import plotly.graph_objects as go

from dashboard.charts import style
from dashboard.charts.engines.runs import kind, label_decades, ratio_text
from dashboard.formatting.spreadsheets import Table
from relcore import Network, RatioPoint, VarianceRatios, format_count

# The curves of different cut rules often coincide, so each has its own dash and an open symbol.
_LOOKS = {
    None: (style.GREEN, "solid", "diamond"),
    "likeliest": (style.BLUE, "solid", "circle-open"),
    "first": (style.PURPLE, "dash", "x-thin-open"),
    "fewest": (style.YELLOW, "dot", "cross-thin-open"),
    "least-likely": (style.RED, "dashdot", "square-open"),
}


def ratio_chart(network: Network, ratios: VarianceRatios, *, timed: bool = False) -> go.Figure:
    """With `timed`, the ratio also counts the time that a trial takes."""
    trials = format_count(ratios.trials, "trial")
    about = f"hazard by cut rule, and rare-event · sampled from {trials}, seed {ratios.seed}"
    chart = style.figure(
        x=_x_title(network, ratios),
        y="Ratio of variance × time per trial" if timed else "Variance ratio (crude ÷ engine)",
        caption=style.caption(network, extra=about + (" · measured times" if timed else "")),
        log_x=True,
        log_y=True,
        height=430,
    )
    for _, group in groupby(ratios.points, key=lambda point: (point.engine, point.cut_rule)):
        points = list(group)
        for exact in (True, False):
            values = [_value(point, exact=exact, timed=timed) for point in points]
            if any(value is not None for value in values):
                _add_series(chart, points, values, exact=exact, timed=timed)
    if not any(any(trace.y) for trace in chart.data):
        text = "No finite ratio to draw: see the notes"
        chart.add_annotation(text=text, xref="paper", yref="paper", x=0.5, y=0.5, showarrow=False)
    return label_decades(chart.update_layout(showlegend=True, legend=style.SIDE_LEGEND))


def ratio_table(network: Network, ratios: VarianceRatios) -> Table:
    points = ratios.points
    return {
        _x_title(network, ratios): [point.at for point in points],
        "engine": [point.engine for point in points],
        "cut rule": [point.cut_rule for point in points],
        "exact ratio": [point.exact for point in points],
        "sampled ratio": [point.sampled for point in points],
        "seconds per trial": [point.seconds_per_trial for point in points],
        "speed-up": [point.speedup for point in points],
    }


def _value(point: RatioPoint, *, exact: bool, timed: bool) -> float | None:
    if timed:
        return point.speedup if exact == (point.exact is not None) else None
    return point.exact if exact else point.sampled


def _add_series(
    chart: go.Figure, points: list[RatioPoint], values: list[float | None], exact: bool, timed: bool
) -> None:
    rule = points[0].cut_rule
    colour, dash, symbol = _LOOKS.get(rule, _LOOKS[None])
    look: dict[str, Any] = {"mode": "lines", "line": {"color": colour, "dash": dash, "width": 2}}
    if not exact:
        marker = {"color": colour, "symbol": symbol, "size": 8, "line": {"color": colour}}
        look = {"mode": "markers", "marker": marker}
    drawn = [value if value and math.isfinite(value) else None for value in values]
    name = f"{rule or points[0].engine}, {kind(exact=exact)}"
    chart.add_scatter(
        x=[point.at for point in points],
        y=drawn,
        name=name if any(drawn) else f"{name}: ∞",
        text=[ratio_text(value, exact=exact and not timed) if value else "" for value in drawn],
        hovertemplate="%{x}: %{text}",
        **look,
    )


def _x_title(network: Network, ratios: VarianceRatios) -> str:
    if ratios.against == "q":
        return "Failure probability q of every part"
    return style.axis_title("Time", network.time_unit)
