"""`relcore fit`: life distributions fitted to field data."""

from typing import Any, get_args

import click

import relcore
from relcore import Fits, LifeData, ModelError, Note, format_number
from relcore.cli import output
from relcore.cli.model_file import TEXT_OPTIONS, chosen_columns
from relcore.cli.running import json_option
from relcore.formats.text.dates import ORDERS
from relcore.model.checks import suggestion
from relcore.options import FittedDistribution
from relcore.results import digits
from relcore.results.record import json_notes
from relcore.wording import format_count, quote, quoted_list


@click.command()
@click.argument("file")
@click.option(
    "--dist",
    type=click.Choice(get_args(FittedDistribution), False),
    multiple=True,
    help="A distribution to fit; repeatable. weibull3p has a failure-free time.  "
    "[default: all the others, best first]",
)
@click.option("--shape", type=float, help="The Weibull shape, if it is known (Weibayes).")
@click.option(
    "--confidence", type=float, default=0.95, show_default=True, help="The confidence level."
)
@click.option("--part", metavar="NAME", help="Fit only the rows of this part.")
@json_option
@click.option(
    "--date-order", type=click.Choice(list(ORDERS)), help="How to read dates like 03/04/2024."
)
@click.option("--end-date", metavar="DATE", help="When the observation of running units ended.")
@click.option(
    "--column",
    "columns",
    multiple=True,
    metavar="HEADING=ROLE",
    help='How to read a column, as in "Code=failed if 2|3"; repeatable.',
)
@click.option("--sheet", metavar="NAME", help="The workbook's sheet.")
@click.option("--time-unit", metavar="UNIT", help="The unit of the results, such as h.")
@TEXT_OPTIONS["encoding"]
@TEXT_OPTIONS["decimal"]
@TEXT_OPTIONS["skip_bad_cells"]
def fit(
    file: str,
    dist: tuple[FittedDistribution, ...],
    shape: float | None,
    confidence: float,
    part: str | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Fit life distributions to a table of failures and suspensions."""
    options["columns"] = chosen_columns(options["columns"])
    reading = relcore.read_life_data(file, **options)
    if reading.error is not None:
        raise reading.error
    if part is not None and part not in reading.parts:
        known = f" The parts are {quoted_list(reading.parts)}." if any(reading.parts) else ""
        raise ModelError(
            f"There is no part {quote(part)}.{suggestion(part, reading.parts) or known}"
        )
    parts = {name: data for name, data in reading.parts.items() if part in (None, name)}
    results = _fit_each(parts, dist=dist or None, shape=shape, confidence=confidence)
    if as_json:
        document = _document(results, reading.notes) | {"time_unit": reading.time_unit}
        output.print_json(document)
        return
    for index, (name, result) in enumerate(results.items()):
        if index:
            click.echo()
        if isinstance(result, Fits):
            _print_fits(name, result, reading.time_unit)
        else:
            output.print_heading(name)
            click.echo(output.labelled(result))
    output.print_notes(reading.notes)


def _fit_each(parts: dict[str, LifeData], **options: Any) -> dict[str, Fits | Note]:
    """A part that cannot be fitted gets a note with the reason, and does not stop the others."""
    results: dict[str, Fits | Note] = {}
    with output.progress_bar() as progress:
        for done, (name, data) in enumerate(parts.items()):
            if progress:
                progress(done / len(parts), "Fitting")
            try:
                results[name] = relcore.fit(data, **options)
            except ModelError as error:
                results[name] = error.note
    if not any(isinstance(result, Fits) for result in results.values()):
        raise ModelError(next(iter(results.values())))
    return results


def _document(results: dict[str, Fits | Note], notes: tuple[Note, ...]) -> dict[str, Any]:
    """The JSON. `parts` has the fits by name, and a single part's fits are also at the top."""
    by_part = {
        name: result.to_dict() if isinstance(result, Fits) else {"fits": [], **json_notes([result])}
        for name, result in results.items()
    }
    document: dict[str, Any] = {"parts": by_part} if any(by_part) else {}
    first, *others = results.values()
    if isinstance(first, Fits) and not others:
        return first.to_dict() | document | json_notes([*notes, *first.notes])
    return document | json_notes(notes)


def _print_fits(name: str, result: Fits, unit: str) -> None:
    level = f"{100 * result.best.confidence:.10g}% " + (
        "profile-likelihood bounds" if result.failed else "one-sided bound"
    )
    units = (
        f"{format_count(result.failed, 'failure')}, {format_count(result.suspended, 'suspension')}"
    )
    output.print_heading(name, units, unit and f"times in {unit}", level)
    rows = []
    for fitted in result.fits:
        cells = [fitted.dist, _decimals(fitted.aicc), _decimals(fitted.log_likelihood)]
        for parameter, estimate in fitted.parameters.items():
            bounds = f"{format_number(estimate.low)} to {format_number(estimate.high)}"
            is_known = parameter == "shape" and estimate.low == estimate.high
            rows.append(
                [*cells, parameter, format_number(estimate.value), "known" if is_known else bounds]
            )
            cells = [""] * len(cells)
    output.print_table(("Family", "AICc", "ln L", "Parameter", "Value", "Bounds"), rows)
    output.print_notes(result.notes)


def _decimals(value: float | None) -> str:
    return digits.MISSING if value is None else f"{value:,.2f}"
