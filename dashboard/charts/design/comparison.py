"""Several designs: their curves overlaid, and their figures with the differences."""

import math
from dataclasses import replace
from typing import Any

import plotly.graph_objects as go

from dashboard.charts import style
from dashboard.charts.system.reliability import points_table
from dashboard.formatting import digits
from dashboard.formatting.html_tables import Cell
from dashboard.formatting.spreadsheets import Table, estimate_columns
from relcore import ComparedDesign, Comparison, Estimate, format_count

CURVES = ("Reliability", "Unreliability")
HOW_TO_READ = "Under each figure stands its difference from the baseline."
# How many digits of an exact figure are right, and so can show in a difference.
_SURE_DIGITS = {"reliability": 11, "mttf": 7, "b10": 10}


def is_timed(found: Comparison) -> bool:
    return any(design.b10 for design in found.designs)


def comparison_chart(found: Comparison, *, failing: bool) -> go.Figure:
    """Every design's R(t), or its 1-R(t) on a log axis."""
    if not is_timed(found):
        return _fixed_chart(found)
    chart = style.figure(
        x=style.axis_title("Time", found.time_unit),
        y="Unreliability 1 − R(t)" if failing else "Reliability R(t)",
        caption=caption(found),
        log_y=failing,
    )
    for number, design in enumerate(found.designs):
        points = design.curve.points
        pairs = [(point.reliability, point.unreliability) for point in points]
        pairs = [(fails, works) for works, fails in pairs] if failing else pairs
        style.add_curve(
            chart,
            [point.time for point in points],
            [shown for shown, _ in pairs],
            name=design.name,
            **style.series_look(number),
            hover=[digits.with_interval(*pair) for pair in pairs],
        )
    style.mark_x(chart, found.time, digits.time(found.time, found.time_unit))
    chart.update_layout(showlegend=True, legend={"y": 1.05})
    return chart if failing else chart.update_yaxes(range=[0, 1.03])


def _fixed_chart(found: Comparison) -> go.Figure:
    """Designs of fixed parts have no curves: a point for each one's unreliability."""
    chart = style.figure(x="Unreliability 1 − R", y="", caption=caption(found), log_x=True)
    rows = list(range(len(found.designs)))
    chances = [design.unreliability for design in found.designs]
    chart.add_scatter(
        x=[chance.value for chance in chances],
        y=rows,
        mode="markers+text",
        marker={"color": [style.series_look(row)["colour"] for row in rows], "size": 12},
        error_x=None if found.exact else style.error_bars(chances),
        text=[digits.with_interval(chance) for chance in chances],
        textposition="top center",
        cliponaxis=False,
        hoverinfo="text",
    )
    if seen := [math.log10(x) for e in chances for x in (e.value, e.high) if x > 0]:
        chart.update_xaxes(range=[math.floor(min(seen) - 0.1), min(math.ceil(max(seen)), 0) + 0.1])
    style.label_rows(chart, [design.name for design in found.designs])
    return chart


def caption(found: Comparison[Any]) -> str:
    return f"{format_count(len(found.designs), 'design')} · {style.method(found)}"


def curves_table(found: Comparison) -> Table:
    return points_table("design", {d.name: d.curve for d in found.designs}, found.time_unit)


def comparison_table(found: Comparison) -> Table:
    designs, unit = found.designs, found.time_unit
    table: Table = {
        "design": [design.name for design in designs],
        style.axis_title("time", unit): [found.time] * len(designs),
        **estimate_columns("1 - R", [design.unreliability for design in designs]),
    }
    for name, heading, of in (
        ("reliability", "R", ""),
        ("mttf", "MTTF", unit),
        ("b10", "B10", unit),
    ):
        for field, title in ((name, heading), (f"{name}_difference", f"{heading} difference")):
            column = [getattr(design, field) for design in designs]
            table |= estimate_columns(style.axis_title(title, of), column)
    table["parts"] = [design.parts for design in designs]
    return table | {"parts difference": [design.parts_difference for design in designs]}


def comparison_texts(found: Comparison) -> Table:
    """Each figure over its difference from the first design's."""
    designs, unit, timed = found.designs, found.time_unit, is_timed(found)
    when = f" at {digits.time(found.time, unit)}" if timed else ""
    table: Table = {
        "Design": name_cells(found),
        f"R{when}": [_figure(design, "reliability") for design in designs],
        "1 − R": [_risk(design, designs[0]) for design in designs],
    }
    if timed:
        table[style.axis_title("MTTF", unit)] = [_figure(design, "mttf") for design in designs]
        table[style.axis_title("B10", unit)] = [_figure(design, "b10") for design in designs]
    return table | {"Parts": part_cells(found)}


def name_cells(found: Comparison[Any]) -> list[object]:
    names = [
        Cell(design.name, swatch=style.series_look(row)["colour"])
        for row, design in enumerate(found.designs)
    ]
    return [replace(names[0], detail="baseline" if names[1:] else ""), *names[1:]]


def part_cells(found: Comparison[Any]) -> list[object]:
    return [
        Cell(f"{d.parts:,}", f"{d.parts_difference:+,}" if d.parts_difference else "")
        for d in found.designs
    ]


def _risk(design: ComparedDesign, baseline: ComparedDesign) -> Cell:
    """1-R, and where it is exact, its change as a share of the baseline's."""
    cell = Cell.of(design.unreliability, design.reliability)
    change, before = design.reliability_difference, baseline.unreliability.value
    if change is None or not design.curve.exact or not before:
        return cell
    share = abs(change.value) / before
    if share < 10.0 ** (3 - _SURE_DIGITS["reliability"]):
        return cell
    return with_share(cell, -change.value / before)


def with_share(cell: Cell, share: float) -> Cell:
    """A risk over the share by which it has risen."""
    if share < 0:
        return replace(cell, detail=f"{digits.brief_percent(-share)} less", tone="better")
    times = f"{digits.number(1 + share, 3)} times as much"
    more = times if share > 1 else f"{digits.percent(share, 3)} more"
    return replace(cell, detail=more, tone="worse")


def _figure(design: ComparedDesign, name: str) -> Cell:
    own, change = getattr(design, name), getattr(design, f"{name}_difference")
    cell = Cell.of(own, design.unreliability if name == "reliability" else None)
    if name == "mttf" and any(note.code == "mttf-infinite" for note in design.curve.notes):
        cell = Cell("∞")
    if change is None or math.isnan(change.value):
        return cell
    size = min(own.value, design.unreliability.value) if name == "reliability" else own.value
    difference = _difference(change, size * 10.0 ** -_SURE_DIGITS[name])
    if difference is None:
        return replace(cell, detail="the same")
    tone = "better" if change.low > 0 else "worse" if change.high < 0 else ""
    return replace(cell, detail=difference, tone=tone)


def _difference(change: Estimate, rounding: float) -> str | None:
    """The change with its sign, or None if it is lost in the `rounding` of exact figures."""
    sign = "+" if change.value > 0 else ""
    if change.low < change.high or math.isinf(change.value):
        return sign + digits.with_interval(change)
    if abs(change.value) <= rounding:
        return None
    sure = math.ceil(math.log10(abs(change.value) / rounding)) if rounding else math.inf
    return sign + digits.number(change.value, int(min(sure, 4)))
