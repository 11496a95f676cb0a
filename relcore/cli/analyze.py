"""`relcore analyze` and `relcore availability`: the system's figures, without and with repair."""

import click

import relcore
from relcore import (
    CUT_RULES,
    ENGINES,
    INTERVALS,
    Availability,
    Measure,
    Model,
    Network,
    Result,
    VarianceRatio,
    format_number,
)
from relcore.cli import figures, maintenance, output, safety
from relcore.cli.figures import labelled_rows, with_unit
from relcore.cli.output import method_text, number_text
from relcore.cli.running import choice_option, runs
from relcore.engines.registry import engine_names
from relcore.results.digits import MISSING
from relcore.results.service_levels import SIL_CAVEAT

_times_option = click.option(
    "--time",
    "times",
    type=float,
    multiple=True,
    callback=lambda context, option, times: times or None,
    help="A time for the results; repeatable.  [default: the mission time]",
)
_precision_option = click.option(
    "--precision",
    type=float,
    default=1e-4,
    show_default=True,
    help="For the bounds engine: the relative width to aim for.",
)
_uncertainty_option = click.option(
    "--uncertainty",
    is_flag=True,
    help="Add the band of uncertainty from fitted lives and error factors.",
)
_draws_option = click.option(
    "--draws", default=1000, show_default=True, help="The number of samples for that band."
)


@click.command()
@choice_option("--engine", ENGINES, "The method.")
@_times_option
@choice_option(
    "--interval", INTERVALS, "For the monte-carlo engine: the kind of confidence interval."
)
@choice_option("--cut-rule", CUT_RULES, "For the hazard engine: how it picks the next cut set.")
@_precision_option
@_uncertainty_option
@_draws_option
@runs(relcore.analyze)
def analyze(model: Model, result: Result) -> None:
    """Reliability over time, and the mean time to failure."""
    measure, unit = Measure.of(result), model.time_unit
    output.print_heading(model.name, method_text(result), "guaranteed" if result.guaranteed else "")
    columns = figures.point_columns(result, unit)
    columns["Variance ratio"] = [_ratio_text(point.variance_ratio) for point in result.points]
    if len({point.engine for point in result.points}) > 1:
        columns["Engine"] = [point.engine or "" for point in result.points]
    output.print_columns(columns)
    b10 = result.b_life(10) if result.has_curve and model.is_timed else None
    rows = figures.figure_rows(measure, result, unit) + labelled_rows(
        {
            with_unit(measure.figure("b10").label, unit): b10,
            "Failed units at failure": result.mean_failures,
            "Cost per unit time": result.cost_rate,
        }
    )
    if rows:
        click.echo()
        output.print_table((), rows)
    figures.print_priorities(result.data_priorities)


def _ratio_text(ratio: VarianceRatio | None) -> str:
    if ratio is None:
        return MISSING
    if ratio.exact:
        return f"{number_text(ratio.value)} (exact)"
    return f"{format_number(ratio.value, 2)} (sampled)"


def _print_availability(
    model: Network, result: Availability, shown: Availability | None = None
) -> None:
    """The result's figures, without those of an interim result that is already `shown`."""
    unit = model.time_unit
    rows, columns = _availability_rows(result, unit), _availability_columns(result)
    if shown:
        old_rows, old_columns = _availability_rows(shown, unit), _availability_columns(shown)
        rows = [row for row in rows if row not in old_rows]
        columns = {name: cells for name, cells in columns.items() if cells != old_columns.get(name)}
        click.echo()
    output.print_heading("The other figures" if shown else model.name, method_text(result))
    output.print_table((), rows)
    if any(set(cells) - {MISSING} for cells in columns.values()):
        if rows:
            click.echo()
        output.print_columns(figures.time_column(result, unit) | columns)


def _availability_rows(result: Availability, unit: str) -> list[tuple[str, str]]:
    level = relcore.service_level(result.steady, unit)
    rows = figures.figure_rows(Measure.of(result), result, unit)
    if result.steady.availability:
        rows[0] = ("Long-run availability", rows[0][1])
    steady, per_time = result.steady, unit and f"per {unit}"
    rows += labelled_rows(
        {
            "Planned unavailability": steady.planned_unavailability,
            "Unplanned unavailability": steady.unplanned_unavailability,
            with_unit("Planned outage frequency", per_time): steady.planned_outage_frequency,
            with_unit("Mean time to first outage", unit): result.mttff,
            "Downtime a year (min)": level.minutes_a_year,
            "Outages a year": level.outages_a_year,
            with_unit("Running cost", per_time): steady.cost_rate,
        }
    )
    return rows + (safety.summary_rows(result.safety, unit) if result.safety else [])


def _availability_columns(result: Availability) -> dict[str, list[str]]:
    points = result.points
    return figures.figure_columns(result) | {
        "1-A before the test": [
            number_text(p.unavailability_before_test, p.availability_before_test) for p in points
        ],
        "Mean 1-A": [number_text(p.mean_unavailability) for p in points],
        "Planned": [number_text(p.mean_planned_unavailability) for p in points],
        "Unplanned": [number_text(p.mean_unplanned_unavailability) for p in points],
        "Outages": [number_text(p.expected_failures) for p in points],
        "P(outage by then)": [number_text(p.unreliability, p.reliability) for p in points],
        "Cost by then": [number_text(p.expected_cost) for p in points],
    }


@click.command()
@choice_option("--engine", engine_names("availability"), "The method.")
@_times_option
@click.option("--long-run/--no-long-run", default=True, help="Include the long run and the MTTFF.")
@click.option(
    "--first-outage/--no-first-outage",
    default=True,
    help="Include the figures on the first outage.",
)
@_precision_option
@_uncertainty_option
@_draws_option
@runs(relcore.availability, interim=_print_availability)
def availability(
    model: Network, result: Availability, shown: Availability | None = None
) -> list[str]:
    """Availability, downtime, outages and running cost, with repair."""
    _print_availability(model, result, shown)
    maintenance.print_costs(model, result)
    if result.safety and model.modes:
        safety.print_details(model, result)
    figures.print_priorities(result.data_priorities)
    has_bands = result.safety and safety.summary_rows(result.safety, model.time_unit)
    return [SIL_CAVEAT] if has_bands else []
