"""The tables of a measure's figures, which every command prints in the same way."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import click

from relcore import (
    Band,
    DataPriority,
    Estimate,
    Figure,
    Measure,
    Model,
    format_number,
    format_probability,
)
from relcore.cli import output
from relcore.cli.output import number_text
from relcore.formats.importer.typed_values import in_natural_unit
from relcore.wording import quoted_list

_MOST_PRIORITIES = 10


def with_unit(label: str, unit: str) -> str:
    return f"{label} ({unit})" if unit else label


def symbol(figure: Figure) -> str:
    """The symbol in ASCII, such as 1-R, which every terminal can show."""
    return figure.symbol.replace(" − ", "-")


def time_text(model: Model, time: float | None) -> str:
    """When the figures hold, for a heading. None and infinity both mean the long run."""
    if time is None or time == math.inf:
        return "in the long run"
    text = in_natural_unit(time, model.time_unit) or f"{number_text(time)} {model.time_unit}"
    return f"at {text}".strip() if model.is_timed or time else ""


def figure_text(figure: Figure, record: object) -> str:
    return number_text(figure.value(record), figure.complement(record))


def figure_rows(measure: Measure, record: object, time_unit: str) -> list[tuple[str, str]]:
    """A label and a value for each of the measure's figures that a result, or a row of one, has."""
    rows = []
    for figure in (*measure.figures, *measure.figures_in_use([record])):
        if figure.value(record):
            label = with_unit(figure.label, figure.unit(time_unit))
            rows.append((label, figure_text(figure, record)))
        if figure.band(record):
            rows.append((f"{figure.label}, given the data", _band_text(measure, figure, record)))
    return rows


def labelled_rows(values: Mapping[str, Estimate | None]) -> list[tuple[str, str]]:
    """A label and a value for each of the figures that is given."""
    return [(label, number_text(value)) for label, value in values.items() if value]


def point_columns(result: Any, time_unit: str) -> dict[str, list[str]]:
    """By heading, the times of a result's `points`, and each figure and band that they have."""
    return time_column(result, time_unit) | figure_columns(result)


def time_column(result: Any, time_unit: str) -> dict[str, list[str]]:
    times = [in_natural_unit(p.time, time_unit) or format_number(p.time, 12) for p in result.points]
    return {with_unit("Time", time_unit): times}


def figure_columns(result: Any) -> dict[str, list[str]]:
    measure, points = Measure.of(result), result.points
    columns = {}
    for figure in measure.figures:
        columns[f"{symbol(figure)}(t)"] = [figure_text(figure, point) for point in points]
    if any(measure.main.band(point) for point in points):
        bands = [_band_text(measure, measure.main, point) for point in points]
        columns[f"{symbol(measure.main)}(t), given the data"] = bands
    return columns


def _band_text(measure: Measure, figure: Figure, record: object) -> str:
    band = figure.band(record)
    assert isinstance(band, Band)
    complement = figure.complement_key and measure.figure(figure.complement_key).band(record)
    if not complement:
        return f"{format_number(band.low, 3)} to {format_number(band.high, 3)}"
    ends = (band.low, complement.high), (band.high, complement.low)
    return " to ".join(format_probability(*end, 3) for end in ends)


def print_priorities(priorities: Sequence[DataPriority]) -> None:
    if priorities:
        click.echo()
        output.print_table(
            ("Better data on", "Share of the uncertainty"),
            (
                (f"the {priority.of} of {quoted_list(priority.parts)}", f"{priority.share:.0%}")
                for priority in priorities[:_MOST_PRIORITIES]
            ),
        )
