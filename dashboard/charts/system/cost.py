"""What a repaired system costs to run, and how its downtime divides into planned and unplanned."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import plotly.graph_objects as go

from dashboard.charts import style
from dashboard.formatting import digits
from dashboard.formatting.html_tables import Cell
from dashboard.formatting.spreadsheets import Table, estimate_columns
from relcore import Availability, CostBreakdown, Estimate, Network

_MOST_BARS = 10
_SYSTEM, _OTHERS = "System downtime", "All others"
# The terms of a cost, with the colours that the timeline of a history has for the same states.
_TERMS = {
    "repairs": ("Repairs", style.BLUE),
    "planned": ("Planned work", style.GREEN),
    "downtime": ("Downtime", style.RED),
}


class Series(NamedTuple):
    """One term of a total that grows with time, with a value at each time."""

    name: str
    colour: str
    values: Sequence[Estimate]


class _Row(NamedTuple):
    name: str
    repairs: Estimate | None
    planned: Estimate | None
    downtime: Estimate | None
    total: Estimate


def _rows(breakdown: CostBreakdown) -> list[_Row]:
    """The parts, the most costly first. The downtime has a row if it is not divided among them."""
    rows = [_Row(p.id, p.repairs, p.planned, p.downtime, p.total) for p in breakdown.parts]
    if breakdown.downtime.high and not any(row.downtime for row in rows):
        rows.append(_Row(_SYSTEM, None, None, breakdown.downtime, breakdown.downtime))
    return sorted(rows, key=lambda row: -row.total.value)


def terms_in_use(breakdown: CostBreakdown) -> dict[str, str]:
    """The label of each term that is not 0, by its key."""
    return {key: label for key, (label, _) in _TERMS.items() if getattr(breakdown, key).high}


def part_chart(network: Network, result: Availability, breakdown: CostBreakdown) -> go.Figure:
    """A bar for each of the most costly parts, divided into the terms of its cost rate."""
    rows = _rows(breakdown)
    bars = [[row] for row in rows]
    if len(bars) > _MOST_BARS:
        bars[_MOST_BARS - 1 :] = [rows[_MOST_BARS - 1 :]]
    names = [_OTHERS if bar[1:] else bar[0].name for bar in bars]
    return bar_chart(names, bars, network.time_unit, style.caption(network, result))


def bar_chart(
    names: Sequence[str], bars: Sequence[Sequence[_Row | CostBreakdown]], unit: str, caption: str
) -> go.Figure:
    """Each bar is the sum of some cost rates, divided into their terms."""
    title = style.axis_title("Running cost in the long run", unit and f"per {unit}")
    chart = style.figure(x=title, y="", caption=caption)
    for key, (label, colour) in _TERMS.items():
        lengths = [sum(term.value for row in bar if (term := getattr(row, key))) for bar in bars]
        if not any(lengths):
            continue
        chart.add_bar(
            x=lengths,
            y=list(range(len(bars))),
            orientation="h",
            width=min(0.66, 0.14 * len(bars)),
            name=label,
            marker={"color": colour},
            hovertext=[f"{label}: {digits.number(length, 3)}" for length in lengths],
            hoverinfo="text",
        )
    style.label_rows(chart, names)
    return chart.update_layout(
        barmode="stack", showlegend=True, legend={"traceorder": "normal"}, yaxis={"showgrid": False}
    )


def breakdown_tables(breakdown: CostBreakdown, total: Estimate, period: str) -> tuple[Table, Table]:
    """The data and the cells of a table that has a row for the whole system and for each part.

    `period` is that of the costs, such as "per h".
    """
    whole = _Row("Whole system", breakdown.repairs, breakdown.planned, breakdown.downtime, total)
    rows = [whole, *_rows(breakdown)]
    data: Table = {"Part": [row.name for row in rows]}
    shown = dict(data)
    for key, label in (terms_in_use(breakdown) | {"total": f"Total {period}"}).items():
        values = [getattr(row, key) for row in rows]
        data |= estimate_columns(label, values)
        shown[label] = [Cell.brief(value) for value in values]
    return data, shown


def cost_series(result: Availability) -> tuple[list[float], list[Series]]:
    """The times, and the terms of the expected cost up to each."""
    costs = {point.time: point.cost_breakdown for point in result.points if point.cost_breakdown}
    terms = terms_in_use(costs[max(costs)]) if costs else {}
    return list(costs), [
        Series(*_TERMS[key], [getattr(cost, key) for cost in costs.values()]) for key in terms
    ]


def downtime_series(result: Availability) -> tuple[list[float], list[Series]]:
    """The times, and the expected unplanned and planned downtime up to each."""
    points = [point for point in result.points if point.mean_planned_unavailability]

    def downtimes(key: str) -> list[Estimate]:
        return [digits.converted(getattr(p, key), float(p.time).__mul__) for p in points]

    return [point.time for point in points], [
        Series("Unplanned", style.RED, downtimes("mean_unplanned_unavailability")),
        Series("Planned", style.GREEN, downtimes("mean_planned_unavailability")),
    ]


def stacked_chart(
    network: Network, result: Availability, title: str, times: Sequence[float], series: list[Series]
) -> tuple[go.Figure, Mapping[str, Sequence[object]]]:
    """Terms that add up to a total, each drawn on top of the one before; and their data."""
    x = style.axis_title("Time", network.time_unit)
    chart = style.figure(x=x, y=title, caption=style.caption(network, result))
    data: Table = {x.lower(): list(times)}
    for name, colour, values in series:
        chart.add_scatter(
            x=times,
            y=[value.value for value in values],
            name=name,
            mode="lines",
            stackgroup="total",
            line={"color": colour, "width": 1.6, "simplify": False},
            fillcolor=style.translucent(colour, 0.4),
            text=[digits.with_interval(value) for value in values],
            hovertemplate="%{text}",
        )
        data |= estimate_columns(name.lower(), values)
    chart.update_layout(showlegend=True, legend={"traceorder": "normal"}, hovermode="x")
    return chart, data
