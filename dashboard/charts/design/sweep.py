"""One figure of any measure against a swept parameter."""

import math
from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

from dashboard.charts import style
from dashboard.formatting import digits
from dashboard.formatting.spreadsheets import Table, estimate_columns
from relcore import Figure, Network, Sweep

_MOST_DECADES_DIVIDED = 4


def sweep_chart(
    network: Network, sweep: Sweep[Any], figure: Figure, *, x: str, log_x: bool, is_whole: bool
) -> go.Figure:
    """`x` is the title of the parameter's axis. `is_whole` says that its values are integers."""
    is_probability = figure.quantity == "probability"
    title = style.figure_title(figure, network.time_unit)
    if is_probability and sweep.time is not None:
        title += digits.at_time(network, sweep.time)
    chart = style.figure(
        x=x,
        y=title,
        caption=style.caption(network, sweep),
        log_x=log_x,
        log_y=is_probability and figure.better == "lower",
    )
    points = {point.value: point for point in sweep.points}
    style.add_figure_curve(chart, figure, sweep, points, name=figure.label, markers=is_whole)
    chart.update_layout(showlegend=False)
    if log_x:
        chart.update_xaxes(**_round_ticks(sweep.points[0].value, sweep.points[-1].value))
    if is_whole:
        chart.update_xaxes(tickformat="d", dtick=max(len(points) // 10, 1))
    return chart


def sweep_table(network: Network, sweep: Sweep[Any], figures: Sequence[Figure], x: str) -> Table:
    table: Table = {x: [point.value for point in sweep.points]}
    for figure in figures:
        heading = style.column_heading(figure, network.time_unit)
        table |= estimate_columns(heading, [figure.value(point) for point in sweep.points])
    return table


def _round_ticks(low: float, high: float) -> dict[str, object]:
    """Ticks at 1, 2, 5, 10 and so on. On a short log axis, Plotly's own labels would overlap."""
    decades = range(math.floor(math.log10(low)), math.floor(math.log10(high)) + 1)
    if len(decades) > _MOST_DECADES_DIVIDED:
        return {"dtick": len(decades) // 8 + 1}
    ticks = [float(f"{step}e{decade}") for decade in decades for step in (1, 2, 5)]
    return {"tickvals": ticks, "ticktext": [digits.number(tick) for tick in ticks]}
