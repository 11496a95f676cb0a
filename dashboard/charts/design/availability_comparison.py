"""Several repaired designs: their curves overlaid, and their long runs with the differences."""

from dataclasses import replace

import plotly.graph_objects as go

import relcore
from dashboard.charts import style
from dashboard.charts.design import comparison
from dashboard.charts.design.comparison import HOW_TO_READ
from dashboard.charts.system import availability
from dashboard.formatting import digits
from dashboard.formatting.html_tables import Cell
from dashboard.formatting.spreadsheets import Table, estimate_columns
from relcore import ComparedAvailability, Comparison, Estimate

__all__ = [
    "CURVES",
    "HOW_TO_READ",
    "comparison_chart",
    "comparison_table",
    "comparison_texts",
    "curves_table",
    "is_timed",
]

CURVES = ("Availability", "Unavailability")
Repaired = Comparison[ComparedAvailability]
_SAME = 1e-7


def is_timed(found: Repaired) -> bool:
    return True


def comparison_chart(found: Repaired, *, failing: bool) -> go.Figure:
    results = {design.name: design.curve for design in found.designs}
    caption = f"{comparison.caption(found)} · with repair"
    return availability.availability_chart(results, found.time_unit, caption, failing=failing)


def curves_table(found: Repaired) -> Table:
    return availability.curve_table({d.name: d.curve for d in found.designs}, found.time_unit)


def comparison_table(found: Repaired) -> Table:
    designs = found.designs
    table: Table = {"design": [design.name for design in designs]}
    for figure in ("availability", "unavailability", "failure_frequency", "mean_down_time"):
        heading = figure.replace("_", " ")
        table |= estimate_columns(heading, [getattr(design.steady, figure) for design in designs])
        changes = [getattr(design, f"{figure}_difference", None) for design in designs]
        table |= estimate_columns(f"{heading} difference", changes)
    return table | {"parts": [design.parts for design in designs]}


def comparison_texts(found: Repaired) -> Table:
    designs, first = found.designs, found.designs[0].steady
    levels = [relcore.service_level(design.steady, found.time_unit) for design in designs]
    yearly = any(level.outages_a_year for level in levels)
    downtimes = [
        Cell(text, interval=span)
        for text, span in (
            digits.minutes(each.minutes_a_year) if each.minutes_a_year else (digits.MISSING, "")
            for each in levels
        )
    ]
    outages = [
        level.outages_a_year if yearly else d.steady.failure_frequency
        for d, level in zip(designs, levels, strict=True)
    ]
    return {
        "Design": comparison.name_cells(found),
        "Availability": [Cell.of(d.steady.availability, d.steady.unavailability) for d in designs],
        "Downtime a year": [
            _against(cell, design.unavailability_difference, first.unavailability)
            for cell, design in zip(downtimes, designs, strict=True)
        ],
        "Outages a year" if yearly else "Outages per unit of time": [
            _against(_brief(figure), design.failure_frequency_difference, first.failure_frequency)
            for figure, design in zip(outages, designs, strict=True)
        ],
        style.axis_title("Mean down time", found.time_unit): [
            _brief(d.steady.mean_down_time) for d in designs
        ],
        "Parts": comparison.part_cells(found),
    }


def _brief(found: Estimate | None) -> Cell:
    return Cell.brief(found) if found else Cell(digits.MISSING)


def _against(cell: Cell, change: Estimate | None, before: Estimate | None) -> Cell:
    """The cell over its change, of which less is better, as a share of the baseline's figure."""
    if change is None or before is None or not before.value:
        return cell
    if change.low < 0 < change.high:
        return replace(cell, detail="no clear difference")
    if abs(change.value) < _SAME * before.value:
        return replace(cell, detail="the same")
    return comparison.with_share(cell, change.value / before.value)
