"""`relcore analyze`."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import click

from relcore.analyses.reliability import analysis
from relcore.cli import output
from relcore.cli.importing import with_model
from relcore.cli.output import shown
from relcore.cli.running import method, with_run_options
from relcore.engines.contract import CUT_RULES, INTERVALS
from relcore.engines.registry import ENGINES
from relcore.model.kinds import Model
from relcore.results import digits
from relcore.results.point import Point
from relcore.results.result import Result


def _choice(name: str, choices: tuple[str, ...], purpose: str) -> Callable[..., Any]:
    return click.option(
        name, type=click.Choice(choices), default=choices[0], show_default=True, help=purpose
    )


@click.command()
@_choice("--engine", ENGINES, "The method.")
@click.option(
    "--time",
    "times",
    type=float,
    multiple=True,
    help="May be repeated. [default: the mission time]",
)
@with_run_options
@_choice("--interval", INTERVALS, "For monte-carlo.")
@_choice("--cut-rule", CUT_RULES, "For hazard.")
@output.json_option
@with_model
def analyze(
    model: Model,
    import_notes: tuple[str, ...],
    run: Callable[..., Result],
    times: tuple[float, ...],
    as_json: bool,
    **settings: str,
) -> None:
    """Reliability over time, and the mean time to failure."""
    result = run(analysis.analyze, model, times=times or None, **settings)
    result = replace(result, notes=(*import_notes, *result.notes))
    if as_json:
        output.print_json(result.to_dict())
        return
    unit = f" ({model.time_unit})" if model.time_unit else ""
    header = [f"Time{unit}", "R(t)", "1-R(t)"]
    if any(point.variance_ratio for point in result.points):
        header.append("Variance ratio")
    output.print_heading(model.name, method(result))
    output.print_table(header, (_row(point)[: len(header)] for point in result.points))
    means = {
        f"MTTF{unit}": result.mttf,
        f"B10 life{unit}": result.b_life(10) if result.has_curve and model.is_timed else None,
        "Failed units at failure": result.mean_failures,
        "Cost per unit time": result.cost_rate,
    }
    if rows := [(name, shown(value)) for name, value in means.items() if value is not None]:
        click.echo()
        output.print_table((), rows)
    output.print_notes(result.notes)


def _row(point: Point) -> list[str]:
    ratio = digits.MISSING
    if found := point.variance_ratio:
        ratio = shown(found.value) if found.exact else digits.format_number(found.value, 2)
        ratio += " (exact)" if found.exact else " (sampled)"
    r, q = point.reliability, point.unreliability
    return [digits.format_number(point.time, 12), shown(r, q), shown(q, r), ratio]
