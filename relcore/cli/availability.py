"""`relcore availability`."""

from collections.abc import Mapping

import click

import relcore
from relcore import Availability, AvailabilityPoint, Estimate, Network, Safety
from relcore.cli import output
from relcore.cli.output import method, shown
from relcore.cli.running import (
    choice_option,
    draws_option,
    precision_option,
    runs,
    times_option,
    uncertainty_option,
)
from relcore.engines.registry import engine_names
from relcore.results import digits

_AT_A_TIME = ("A(t)", "1-A(t)", "1-A before the test", "Mean 1-A", "Outages", "Any outage yet")


@click.command()
@choice_option("--engine", engine_names("availability"), "The method.")
@times_option
@click.option("--long-run/--no-long-run", default=True, help="The steady state and the MTTFF.")
@click.option(
    "--first-outage/--no-first-outage", default=True, help="The figures on the first outage."
)
@precision_option
@uncertainty_option
@draws_option
@runs(relcore.availability)
def availability(model: Network, result: Availability) -> list[str]:
    """Availability, downtime and outages, with repair and proof tests."""
    unit = f" ({model.time_unit})" if model.time_unit else ""
    steady, level = result.steady, relcore.service_level(result.steady, model.time_unit)
    output.print_heading(model.name, method(result))
    rows = _rows(
        {
            "Unavailability": steady.unavailability,
            "Downtime a year (min)": level.minutes_a_year,
            f"Outages per {model.time_unit or 'unit of time'}": steady.failure_frequency,
            "Outages a year": level.outages_a_year,
            f"Mean up time{unit}": steady.mean_up_time,
            f"Mean down time{unit}": steady.mean_down_time,
            f"Mean time to first outage{unit}": result.mttff,
        }
    )
    if steady.availability:
        rows.insert(0, ("Long-run availability", shown(steady.availability, steady.unavailability)))
    if result.uncertainty:
        band = output.shown_band(result.uncertainty, result.unavailability_uncertainty)
        rows.insert(1, ("Availability, given the data", band))
    safety = _safety_rows(result.safety, model.time_unit) if result.safety else []
    output.print_table((), rows + safety)
    if result.points:
        if rows or safety:
            click.echo()
        header = (f"Time{unit}", *_AT_A_TIME)
        columns = zip(header, zip(*map(_row, result.points), strict=True), strict=True)
        given = {name: cells for name, cells in columns if set(cells) != {shown(None)}}
        output.print_table(list(given), zip(*given.values(), strict=True))
    output.print_priorities(result.data_priorities)
    return [level.caveat] if safety else []


def _safety_rows(safety: Safety, unit: str) -> list[tuple[str, str]]:
    """The bands stand beside the figures that they are based on."""
    bands = (safety.band_low_demand, safety.band_high_demand)
    periods: dict[str, tuple[Estimate | None, ...]] = {"": (safety.pfd_avg, safety.pfh)}
    if safety.mission_time:
        length = f"{digits.format_number(safety.mission_time, 12)} {unit}".strip()
        periods = {
            f" over the mission of {length}": (safety.mission_pfd_avg, safety.mission_pfh),
            " in the long run": periods[""],
        }
    return [
        (name + period, shown(figure) + (f", {band or 'SIL band withheld'}" if at == 0 else ""))
        for at, (period, figures) in enumerate(periods.items())
        for name, figure, band in zip(("PFDavg", "PFH"), figures, bands, strict=True)
        if figure
    ]


def _rows(figures: Mapping[str, Estimate | None]) -> list[tuple[str, str]]:
    return [(name, shown(figure)) for name, figure in figures.items() if figure is not None]


def _row(point: AvailabilityPoint) -> list[str]:
    up, down = point.availability, point.unavailability
    return [
        digits.format_number(point.time, 12),
        shown(up, down),
        shown(down, up),
        shown(point.unavailability_before_test, point.availability_before_test),
        shown(point.mean_unavailability),
        shown(point.expected_failures),
        shown(point.unreliability, point.reliability),
    ]
