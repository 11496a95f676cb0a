"""One figure of any measure against a swept parameter."""

import math
from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

from dashboard.charts import style
from dashboard.charts.sil_bands import add_sil_bands
from dashboard.formatting import digits
from dashboard.formatting.spreadsheets import Table, estimate_columns
from relcore import Estimate, Figure, Measure, Network, Sweep

_MOST_DECADES_DIVIDED = 4
# The share of the axis that is added at each end, to show the neighbouring SIL bands.
_BAND_MARGIN = 0.1


def sweep_chart(
    network: Network,
    sweep: Sweep[Any],
    figure: Figure,
    *,
    x: str,
    log_x: bool,
    is_whole: bool,
    has_sil_bands: bool = False,
) -> go.Figure:
    """`x` is the title of the parameter's axis. `is_whole` says that its values are integers.

    `has_sil_bands` is for PFDavg, unless its band is withheld.
    """
    is_probability = figure.quantity == "probability"
    title = style.figure_title(figure, network.time_unit, network.flow_unit)
    if figure in Measure.of(sweep).safety_figures and (mission := network.mission_time):
        title += f" over {digits.stated_time(mission, network.time_unit)}"
    elif is_probability and sweep.time is not None:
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
        chart.update_xaxes(**round_ticks(sweep.points[0].value, sweep.points[-1].value))
    if is_whole:
        chart.update_xaxes(tickformat="d", dtick=max(len(points) // 10, 1))
    if has_sil_bands:
        _show_whole_bands(chart, [pfd for pfd in map(figure.value, sweep.points) if pfd])
    return chart


def _show_whole_bands(chart: go.Figure, pfds: Sequence[Estimate]) -> None:
    """Widen the logarithmic y axis to the ends of the SIL bands that the curve is in."""
    if exponents := [math.log10(x) for pfd in pfds for x in (pfd.value, pfd.high) if x > 0]:
        first, last = math.floor(min(exponents)), math.floor(max(exponents)) + 1
        low, high = first - (margin := _BAND_MARGIN * (last - first)), min(last + margin, 0)
        chart.update_yaxes(range=[low, high], **style.log_ticks([10.0**first, 10.0**last]))
        add_sil_bands(chart, 10**low, 10**high)


def sweep_table(network: Network, sweep: Sweep[Any], figures: Sequence[Figure], x: str) -> Table:
    table: Table = {x: [point.value for point in sweep.points]}
    for figure in figures:
        heading = style.column_heading(figure, network.time_unit, network.flow_unit)
        table |= estimate_columns(heading, [figure.value(point) for point in sweep.points])
    return table


def round_ticks(low: float, high: float) -> dict[str, object]:
    """Ticks at 1, 2, 5, 10 and so on. On a short log axis, Plotly's own labels would overlap."""
    decades = range(math.floor(math.log10(low)), math.floor(math.log10(high)) + 1)
    if len(decades) > _MOST_DECADES_DIVIDED:
        return {"dtick": len(decades) // 8 + 1}
    ticks = [float(f"{step}e{decade}") for decade in decades for step in (1, 2, 5)]
    return {"tickvals": ticks, "ticktext": [digits.number(tick) for tick in ticks]}
