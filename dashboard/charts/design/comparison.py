"""Several designs side by side, for any measure: their figures, and the differences."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import plotly.graph_objects as go

from dashboard.charts import bounds, style
from dashboard.charts.system.headline import SIL_WITHHELD
from dashboard.formatting import digits
from dashboard.formatting.html_tables import Cell
from dashboard.formatting.spreadsheets import Table, estimate_columns
from relcore import Comparison, Estimate, Figure, Measure, format_count

_SAME = "the same"
_NOT_COMPARED = Cell(digits.MISSING, remark="not restored")


@dataclass(frozen=True)
class FigureColumn:
    """A column of the table of differences, with a cell for each design.

    `change(cell, figure, design, baseline)` adds the difference from the baseline to a cell.
    """

    figure: Figure
    heading: str
    cells: Sequence[Cell]
    change: Callable[[Cell, Figure, Any, Any], Cell] | None


def figure_column(comparison: Comparison[Any], figure: Figure) -> FigureColumn:
    """A loss shows its change as a percentage, and any other figure as a difference."""
    is_loss = figure.better == "lower"

    def cell(design: Any) -> Cell:
        if any(note.code == f"{figure.key}-infinite" for note in design.curve.notes):
            return Cell("∞")
        if figure in Measure.of(comparison).safety_figures and (value := figure.value(design)):
            return replace(Cell.brief(value), remark=figure.sil_band(design) or SIL_WITHHELD)
        if is_loss and figure.quantity != "probability":
            return Cell.brief(figure.value(design))
        return Cell.of(figure.value(design), figure.complement(design))

    heading = style.figure_title(figure, comparison.time_unit, comparison.flow_unit)
    cells = [cell(design) for design in comparison.designs]
    return FigureColumn(figure, heading, cells, _with_percentage if is_loss else _with_difference)


def safety_columns(comparison: Comparison[Any]) -> list[FigureColumn]:
    """A column for each of the measure's safety figures that some design has, and the trips."""
    measure, designs = Measure.of(comparison), comparison.designs
    given = (figure for figure in measure.safety_figures if any(map(figure.value, designs)))
    return [figure_column(comparison, f) for f in (*given, *measure.figures_in_use(designs))]


def comparison_texts(comparison: Comparison[Any], columns: Sequence[FigureColumn]) -> Table:
    """A row for each design, in which each figure has its difference from the first design's."""
    designs = comparison.designs
    names = [Cell(d.name, swatch=style.series_look(row)["colour"]) for row, d in enumerate(designs)]
    table: Table = {
        "Design": [replace(names[0], detail="baseline" if names[1:] else ""), *names[1:]]
    }
    for column in columns:
        table[column.heading] = [
            _compared(cell, column, design, designs[0])
            for cell, design in zip(column.cells, designs, strict=True)
        ]
    table["Units"] = [_total(design.units, design.units_difference) for design in designs]
    if any(design.total_cost is not None for design in designs):
        heading = "Purchase cost" if Measure.of(comparison).name == "cost" else "Total cost"
        table[heading] = [_total(d.total_cost, d.total_cost_difference) for d in designs]
    return table


def _compared(cell: Cell, column: FigureColumn, design: Any, baseline: Any) -> Cell:
    if not column.figure.is_comparable(design):
        return _NOT_COMPARED
    return column.change(cell, column.figure, design, baseline) if column.change else cell


def _total(value: float | None, change: float | None) -> Cell:
    detail = "+" * (change > 0) + digits.number(change, 12) if change else ""
    return Cell(digits.number(value, 12), detail)


def comparison_table(comparison: Comparison[Any]) -> Table:
    """Every figure and difference, with all its digits."""
    designs, unit = comparison.designs, comparison.time_unit
    table: Table = {"design": [design.name for design in designs]}
    if math.isfinite(comparison.time):
        table[style.axis_title("time", unit)] = [comparison.time] * len(designs)
    for figure in (
        *Measure.of(comparison).figures,
        *(c.figure for c in safety_columns(comparison)),
    ):
        for pattern, read in (("{}", figure.value), ("{} difference", figure.difference)):
            heading = style.column_heading(figure, unit, comparison.flow_unit, pattern)
            table |= estimate_columns(heading, [read(design) for design in designs])
        if any(bands := [figure.sil_band(design) or "" for design in designs]):
            table[f"SIL band of {figure.symbol}"] = list(bands)
    for total in ("parts", "units", "total_cost"):
        for key in (total, f"{total}_difference"):
            table[key.replace("_", " ")] = [getattr(design, key) for design in designs]
    return table


def point_chart(comparison: Comparison[Any], figure: Figure) -> go.Figure:
    """One point for each design, on a log axis. It is for designs that have no curves."""
    title = style.figure_title(figure, comparison.time_unit, comparison.flow_unit)
    chart = style.figure(x=title, y="", caption=caption(comparison), log_x=True)
    rows = list(range(len(comparison.designs)))
    values = [figure.value(d) or Estimate.exactly(math.nan) for d in comparison.designs]
    values = [
        bounds.plotted(value, guaranteed=bounds.are_guaranteed(design.curve))
        for value, design in zip(values, comparison.designs, strict=True)
    ]
    chart.add_scatter(
        x=[value.value for value in values],
        y=rows,
        mode="markers+text",
        marker={"color": [style.series_look(row)["colour"] for row in rows], "size": 12},
        marker_symbol=bounds.symbols(values, "x"),
        error_x=None if comparison.exact else style.error_bars(values),
        text=[bounds.label(value) for value in values],
        textposition="top center",
        cliponaxis=False,
        hoverinfo="text",
    )
    if exponents := [math.log10(x) for e in values for x in (e.value, e.high) if 0 < x < math.inf]:
        first, last = math.floor(min(exponents) - 0.1), math.ceil(max(exponents))
        chart.update_xaxes(range=[first, last + 0.1], **style.log_ticks([10.0**first, 10.0**last]))
    style.label_rows(chart, [design.name for design in comparison.designs])
    return chart


def caption(comparison: Comparison[Any]) -> str:
    return f"{format_count(len(comparison.designs), 'design')} · {style.method(comparison)}"


def _with_difference(cell: Cell, figure: Figure, design: Any, baseline: Any) -> Cell:
    """Add the difference with its sign. An exact one has only the digits that are not rounding."""
    value, change = figure.value(design), figure.difference(design)
    if value is None or change is None or math.isnan(change.value):
        return cell
    if change.low < change.high or math.isinf(change.value):
        text = digits.with_interval(change)
    else:
        size = min(value.value, (figure.complement(design) or value).value)
        if not (count := _correct_digits(change.value, size, figure, 4)):
            return replace(cell, detail=_SAME)
        text = digits.number(change.value, count)
    return replace(cell, detail="+" * (change.value > 0) + text, tone=_tone(change, figure))


def _with_percentage(cell: Cell, figure: Figure, design: Any, baseline: Any) -> Cell:
    """Add the change relative to the baseline, such as '54.9% less' or '3 times as much'."""
    before, change = figure.value(baseline), figure.difference(design)
    if change is None or before is None or not before.value:
        return cell
    if change.low < 0 < change.high:
        return replace(cell, detail="no clear difference")
    if not (count := _correct_digits(change.value, before.value, figure, 3)):
        return replace(cell, detail=_SAME)
    share = change.value / before.value
    if share > 1:
        text = f"{digits.number(1 + share, count)} times as much"
    elif share < -0.999:
        text = f"{digits.brief_percent(-share)} less"
    else:
        text = f"{digits.percent(abs(share), count)} {'more' if share > 0 else 'less'}"
    return replace(cell, detail=text, tone="better" if share < 0 else "worse")


def _correct_digits(change: float, size: float, figure: Figure, most: int) -> int:
    """How many digits of a change are larger than the rounding error of a figure of this size."""
    rounding = size * 10.0**-figure.digits
    if abs(change) <= rounding:
        return 0
    return math.ceil(min(math.log10(abs(change) / rounding), most)) if rounding else most


def _tone(change: Estimate, figure: Figure) -> str:
    """Whether the change is for the better or the worse, if its interval excludes 0."""
    if change.low <= 0 <= change.high:
        return ""
    return "better" if (change.low > 0) == (figure.better == "higher") else "worse"
