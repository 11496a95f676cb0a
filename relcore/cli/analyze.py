"""`relcore analyze`."""

import click

import relcore
from relcore import CUT_RULES, ENGINES, INTERVALS, Model, Point, Result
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
from relcore.results import digits


@click.command()
@choice_option("--engine", ENGINES, "The method.")
@times_option
@choice_option("--interval", INTERVALS, "For monte-carlo.")
@choice_option("--cut-rule", CUT_RULES, "For hazard.")
@precision_option
@uncertainty_option
@draws_option
@runs(relcore.analyze)
def analyze(model: Model, result: Result) -> None:
    """Reliability over time, and the mean time to failure."""
    unit = f" ({model.time_unit})" if model.time_unit else ""
    header = [f"Time{unit}", "R(t)", "1-R(t)"]
    if any(point.variance_ratio for point in result.points):
        header.append("Variance ratio")
    rows = [_row(point)[: len(header)] for point in result.points]
    if len({point.engine for point in result.points}) > 1:
        header.append("Engine")
        rows = [[*row, point.engine or ""] for row, point in zip(rows, result.points, strict=True)]
    for row, point in zip(rows, result.points, strict=True):
        if point.uncertainty:
            row.append(output.shown_band(point.uncertainty, point.unreliability_uncertainty))
    header += ["R(t), given the data"] * any(point.uncertainty for point in result.points)
    output.print_heading(model.name, method(result), "guaranteed" * result.guaranteed)
    output.print_table(header, rows)
    means = {
        f"MTTF{unit}": result.mttf,
        f"B10 life{unit}": result.b_life(10) if result.has_curve and model.is_timed else None,
        "Failed units at failure": result.mean_failures,
        "Cost per unit time": result.cost_rate,
    }
    lives = [(name, shown(value)) for name, value in means.items() if value is not None]
    if result.mttf_uncertainty:
        lives.insert(1, ("MTTF, given the data", output.shown_band(result.mttf_uncertainty)))
    if lives:
        click.echo()
        output.print_table((), lives)
    output.print_priorities(result.data_priorities)


def _row(point: Point) -> list[str]:
    ratio = digits.MISSING
    if found := point.variance_ratio:
        ratio = shown(found.value) if found.exact else digits.format_number(found.value, 2)
        ratio += " (exact)" if found.exact else " (sampled)"
    r, q = point.reliability, point.unreliability
    return [digits.format_number(point.time, 12), shown(r, q), shown(q, r), ratio]
