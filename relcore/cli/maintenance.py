"""`relcore intervals`, and what `availability` prints for a model with running costs."""

import math

import click

import relcore
from relcore import Availability, BestIntervals, CostBreakdown, Estimate, Network, format_number
from relcore.cli import output
from relcore.cli.figures import time_text, with_unit
from relcore.cli.output import number_text
from relcore.cli.running import choice_option, parts_option, runs

_MOST_PARTS = 20


def print_costs(model: Network, result: Availability) -> None:
    """The breakdown of the cost rate, and that of the expected cost up to the last time."""
    steady, unit = result.steady, model.time_unit
    title = with_unit("Running cost", unit and f"per {unit}")
    _print_breakdown(title, steady.cost_rate, steady.cost_breakdown)
    if last := max(result.points, key=lambda point: point.time, default=None):
        title = f"Cost up to {time_text(model, last.time).removeprefix('at ')}"
        _print_breakdown(title, last.expected_cost, last.cost_breakdown)


def _print_breakdown(title: str, total: Estimate | None, breakdown: CostBreakdown | None) -> None:
    if not (total and breakdown):
        return
    rows = [
        [part.id, *map(number_text, (part.repairs, part.planned, part.downtime, part.total))]
        for part in breakdown.parts[:_MOST_PARTS]
    ]
    if (others := len(breakdown.parts) - _MOST_PARTS) > 0:
        rows.append([f"{others:,} more, in --json", "", "", "", ""])
    sums = breakdown.repairs, breakdown.planned, breakdown.downtime, total
    click.echo()
    output.print_table(
        (title, "Repairs", "Planned stops", "Downtime", "Total"),
        [*rows, ["The system", *map(number_text, sums)]],
    )


@click.command()
@choice_option("--measure", ("cost", "availability"), "The long-run figure to make best.")
@parts_option(
    "--interval-of",
    "A part whose interval may change; repeatable.  [default: all with maintenance]",
)
@click.option(
    "--uncertainty/--no-uncertainty",
    default=True,
    help="Show how far fitted lives and error factors move the intervals.",
)
@click.option("--draws", default=200, show_default=True, help="The number of samples for that.")
@runs(relcore.best_intervals)
def intervals(model: Network, result: BestIntervals) -> None:
    """The best maintenance intervals for the system as a whole."""
    unit, aim = model.time_unit, "running cost" if result.measure == "cost" else "unavailability"
    output.print_heading(model.name, f"least {aim} in the long run", "engine exact")
    columns = {
        "Part": [*result.intervals],
        with_unit("Interval now", unit): [*map(_interval_text, result.current_intervals.values())],
        with_unit("Best interval", unit): [*map(_interval_text, result.intervals.values())],
    }
    if result.uncertainty:
        columns["Best, given the data"] = [
            " to ".join(dict.fromkeys(_interval_text(end, 3) for end in (band.low, band.high)))
            for band in result.uncertainty.values()
        ]
    output.print_columns(columns)
    figures = {
        with_unit("Running cost", unit and f"per {unit}"): (
            result.current_cost_rate,
            result.cost_rate,
        ),
        "Unavailability": (result.current_unavailability, result.unavailability),
    }
    click.echo()
    output.print_table(
        ("", "Now", "With these"),
        ((label, *map(number_text, pair)) for label, pair in figures.items() if all(pair)),
    )


def _interval_text(interval: float | None, digits: int = 7) -> str:
    return "run to failure" if interval in (None, math.inf) else format_number(interval, digits)
