"""`relcore stages` and `test-interval`, and what `availability` prints for a safety function."""

from contextlib import suppress

import click

import relcore
from relcore import (
    Availability,
    LimitError,
    LongestInterval,
    Network,
    PartRates,
    Safety,
    Stages,
    format_list,
    format_number,
    format_probability,
)
from relcore.cli import output
from relcore.cli.figures import labelled_rows, with_unit
from relcore.cli.output import method_text, number_text
from relcore.cli.running import choice_option, parts_option, runs
from relcore.engines.registry import engine_names
from relcore.formats.importer.typed_values import in_natural_unit
from relcore.results.digits import MISSING


def _duration(time: float, unit: str) -> str:
    return in_natural_unit(time, unit) or f"{format_number(time, 12)} {unit}".rstrip()


def _period(mission_time: float | None, unit: str) -> str:
    if not mission_time:
        return "in the long run"
    return f"over the mission of {_duration(mission_time, unit)}"


def summary_rows(safety: Safety, unit: str) -> list[tuple[str, str]]:
    """The figures that decide the SIL bands, and also the long run's if there is a mission."""
    period = f" {_period(safety.mission_time, unit)}" if safety.mission_time else ""
    rows = [
        (name + period, f"{number_text(figure)}, {band or 'SIL band withheld'}")
        for name, figure, band in (
            ("PFDavg", safety.assessed_pfd_avg, safety.band_low_demand),
            ("PFH", safety.assessed_pfh, safety.band_high_demand),
        )
        if figure
    ]
    long_run = {"PFDavg in the long run": safety.pfd_avg, "PFH in the long run": safety.pfh}
    return rows + labelled_rows(
        {
            **(long_run if period else {}),
            "Risk reduction factor": safety.risk_reduction_factor,
            with_unit("Mean time to a spurious trip", unit): safety.mean_time_to_trip,
        }
    )


def print_details(model: Network, result: Availability) -> None:
    """The stages, if they are few and can be solved exactly, and the rates of each part."""
    assert result.safety
    if "simulation" not in (result.methods.get("steady"), result.methods.get("over-time")):
        with suppress(LimitError):
            if len((found := relcore.safety_stages(model, "exact")).stages) > 1:
                click.echo()
                _print_stages(found)
    per_time = model.time_unit and f"per {model.time_unit}"
    rates = (with_unit(f"{kind} rate", per_time) for kind in ("DU", "DD", "Safe"))
    click.echo()
    output.print_table(("Part", *rates, "Safe failure fraction"), map(_row, result.safety.parts))


def _row(part: PartRates) -> list[str]:
    rates, share = (
        (part.dangerous_undetected, part.dangerous_detected, part.safe),
        part.safe_failure_fraction,
    )
    fraction = MISSING if share is None else format_probability(share, 1 - share, 3)
    return [part.id, *map(format_number, rates), fraction]


def _print_stages(result: Stages) -> None:
    output.print_table(
        ("Stage", "PFDavg", "Share of PFDavg", "PFH"),
        (
            (
                format_list(stage.parts, most=4),
                number_text(stage.pfd_avg),
                f"{format_number(100 * stage.share.value, 3)}%" if stage.share else MISSING,
                number_text(stage.pfh),
            )
            for stage in result.stages
        ),
    )


@click.command()
@choice_option("--engine", engine_names("availability"), "The method.")
@runs(relcore.safety_stages)
def stages(model: Network, result: Stages) -> None:
    """Each stage's PFDavg and PFH, and its share of PFDavg."""
    period = _period(result.mission_time, model.time_unit)
    output.print_heading(model.name, period, method_text(result))
    _print_stages(result)


@click.command("test-interval")
@click.option("--target", type=float, required=True, help="The highest PFDavg allowed.")
@parts_option(
    "--test-of", "A part or PART/MODE whose test gets the interval; repeatable.  [default: all]"
)
@runs(relcore.longest_test_interval)
def test_interval(model: Network, result: LongestInterval) -> None:
    """The longest proof test interval that meets a target PFDavg."""
    output.print_heading(model.name, f"PFDavg of at most {format_number(result.target, 12)}")
    rows = [
        ("Longest test interval", _duration(result.interval, model.time_unit)),
        (f"PFDavg {_period(model.mission_time, model.time_unit)}", number_text(result.pfd_avg)),
        ("For the tests of", format_list(result.parts, most=10)),
    ]
    output.print_table((), rows)
