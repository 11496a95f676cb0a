"""A consecutive line's life, failures and cost against k, and the best k against its costs."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from dashboard.charts import style
from dashboard.charts.line.caption import in_half_width, search_caption
from dashboard.formatting import digits
from relcore import ConsecutiveLine, Optimum

_MOST_MARKED = 40
_WIDE_RANGE = 20
_ROUND = [digit * 10**power for power in range(5) for digit in (1, 2, 5)]


def titles(line: ConsecutiveLine) -> dict[str, str]:
    """The axis title of each mean value: the life, the failed units and the cost rate."""
    unit = line.time_unit
    return {
        "mttf": style.axis_title("Mean life L(k)", unit),
        "mean_failures": "Mean failed units N(k)",
        "cost_rate": style.axis_title("Cost rate C(k)", unit and f"per {unit}"),
    }


def design_table(line: ConsecutiveLine, optimum: Optimum) -> dict[str, list[float]]:
    table: dict[str, list[float]] = {"k": [design.k for design in optimum.designs]}
    for mean, title in titles(line).items():
        if line.costs or mean != "cost_rate":
            table[title] = [getattr(design, mean) for design in optimum.designs]
    return table


def mean_chart(line: ConsecutiveLine, optimum: Optimum, mean: str) -> go.Figure:
    """One of the means for every k, with the line's own k and the best k marked."""
    values = [getattr(design, mean) for design in optimum.designs]
    ks = [design.k for design in optimum.designs]
    is_cost = mean == "cost_rate"
    chart = style.figure(
        x="Failed neighbours that stop the line, k",
        y=titles(line)[mean],
        caption=style.caption(line),
        # The best k of a long line is small, so it is hard to see on a linear axis.
        log_x=is_cost and len(ks) > _MOST_MARKED,
        log_y=0 < min(values) * (_WIDE_RANGE if is_cost else 1e4) < max(values),
    )
    style.add_curve(chart, ks, values, name=titles(line)[mean])
    chart.update_traces(
        mode="lines+markers" if len(ks) <= _MOST_MARKED else "lines", showlegend=False
    )
    if line.k <= len(ks):
        ring = {"symbol": "circle-open", "size": 18, "color": style.GREEN, "line": {"width": 2}}
        _mark(chart, line.k, values[line.k - 1], f"this line, k = {line.k}", ring)
    if line.costs:
        best = optimum.best_k
        star = {"symbol": "star", "size": 13, "color": style.ORANGE}
        _mark(chart, best, values[best - 1], f"best, k = {best}", star)
    if len(ks) <= 12:
        chart.update_xaxes(dtick=1)
    chart.update_xaxes(tickformat=",d")
    chart.update_layout(legend={"traceorder": "normal"})
    return in_half_width(chart, search_caption(line, costs=True))


def map_chart(
    line: ConsecutiveLine,
    theta1: Sequence[float],
    theta2: Sequence[float],
    best: Sequence[Sequence[int]],
) -> go.Figure:
    """The best k as regions of the plane of θ2 and θ1, each with its number."""
    chart = style.figure(
        x="θ₂ = C₂ / C₁, the cost of capacity",
        y="θ₁ = C₀ / C₁, the cost of a failure of the line",
        caption=search_caption(line, costs=False),
        log_x=True,
        log_y=True,
    )
    most = max(2, *map(max, best))
    ticks = [k for k in _ROUND if k < 0.8 * most] + [most]
    chart.add_heatmap(
        x=theta2,
        y=theta1,
        z=np.log(best, dtype=np.float32),
        customdata=np.array(best, dtype=np.int16),
        zmin=0,
        zmax=math.log(most),
        colorscale="Viridis",
        colorbar={
            "title": "best k",
            "tickvals": [math.log(k) for k in ticks],
            "ticktext": ticks,
            "thickness": 12,
        },
        hovertemplate="θ₁ = %{y:.3g}, θ₂ = %{x:.3g}: best k = %{customdata}<extra></extra>",
    )
    for k, (row, column) in _label_places(best).items():
        chart.add_annotation(
            x=math.log10(theta2[column]),
            y=math.log10(theta1[row]),
            text=f"<b>{k}</b>",
            showarrow=False,
            font={"size": 13, "color": "black" if math.log(k) > 0.6 * math.log(most) else "white"},
        )
    if ratios := cost_ratios(line):
        dot = {"size": 12, "color": style.RED, "line": {"color": "white", "width": 2}}
        name = f"this line: θ₁ = {digits.number(ratios[0], 4)}, θ₂ = {digits.number(ratios[1], 4)}"
        _mark(chart, ratios[1], ratios[0], name, dot)
    decades = {"showgrid": False, "dtick": 1, "tickformat": ",~g"}
    chart.update_xaxes(range=[math.log10(theta2[0]), math.log10(theta2[-1])], **decades)
    chart.update_yaxes(range=[math.log10(theta1[0]), math.log10(theta1[-1])], **decades)
    return chart


def cost_ratios(line: ConsecutiveLine) -> tuple[float, float] | None:
    """θ1 and θ2, if both can be drawn on log axes."""
    if line.costs is None or line.costs.unit == 0:
        return None
    ratios = line.costs.system / line.costs.unit, line.costs.capacity / line.costs.unit
    return ratios if all(1e-100 < ratio < 1e100 for ratio in ratios) else None


def _label_places(best: Sequence[Sequence[int]]) -> dict[int, tuple[int, int]]:
    """A cell near the middle of each region that is large enough to hold its number."""
    cells = defaultdict(list)
    for row, ks in enumerate(best):
        for column, k in enumerate(ks):
            cells[k].append((row, column))
    places = {}
    for k, region in cells.items():
        if len(region) >= len(best) * len(best[0]) / 70:
            row = region[len(region) // 2][0]
            across = [cell for cell in region if cell[0] == row]
            places[k] = across[len(across) // 2]
    return places


def _mark(chart: go.Figure, x: float, y: float, name: str, marker: dict[str, object]) -> None:
    chart.add_scatter(
        x=[x], y=[y], name=name, mode="markers", marker=marker, hoverinfo="skip", showlegend=True
    )
