"""The FILE argument and the import options that the commands share; `convert` and `template`."""

import functools
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import click

from relcore.analyses.conversion.saving import write
from relcore.cli.output import labelled
from relcore.errors import ModelError
from relcore.formats.importer.reading import read
from relcore.formats.native.designs import read_designs
from relcore.formats.options import Options
from relcore.formats.registry import FORMATS
from relcore.formats.templates import TEMPLATES
from relcore.model import checks
from relcore.model.kinds import Model
from relcore.wording import quote

TEXT_OPTIONS = {
    "encoding": click.option(
        "--encoding", metavar="NAME", help="The text encoding, such as cp949."
    ),
    "decimal": click.option("--decimal", metavar="MARK", help='The decimal mark: "." or ",".'),
    "skip_bad_cells": click.option(
        "--skip-bad-cells", is_flag=True, help="Go on without the cells that cannot be read."
    ),
}
_MISSION_TIME = click.option(
    "--mission-time",
    metavar="TIME",
    help='The mission time, in the model\'s unit or as in "15 years".',
)
_OPTIONS = (
    click.option("--source", "sources", multiple=True, metavar="ID", help="A source; repeatable."),
    click.option("--sink", "sinks", multiple=True, metavar="ID", help="A sink; repeatable."),
    click.option(
        "--require", type=click.Choice(["any", "all"]), help="Which sinks must be reached."
    ),
    click.option(
        "--components",
        metavar="FILE",
        help="A table of the parts' names and lives, or an Open-PSA model's second file.",
    ),
    click.option(
        "--link-life",
        metavar="LIFE",
        help="The life of links that have none, as in weibull:shape=2,scale=900.",
    ),
    click.option("--node-life", metavar="LIFE", help="The life of nodes that have none."),
    click.option(
        "--column",
        "columns",
        multiple=True,
        metavar="HEADING=ROLE",
        help='How to read a column, as in "Outages=rate per year"; repeatable.',
    ),
    click.option("--sheet", metavar="NAME", help="The workbook's sheet of links."),
    click.option("--component-sheet", metavar="NAME", help="The workbook's sheet of components."),
    click.option(
        "--total-row",
        "total_rows",
        type=int,
        multiple=True,
        metavar="N",
        help="The number of a row that holds a total, or 0 if no row does; repeatable.",
    ),
    click.option(
        "--directed/--undirected", default=None, help="Make every link one-way, or two-way."
    ),
    click.option("--time-unit", metavar="UNIT", help="The model's unit of time, such as h."),
    _MISSION_TIME,
    click.option("--crews", type=int, metavar="N", help="At most this many repairs run at once."),
    click.option(
        "--idle-when-down/--running-when-down",
        default=None,
        help="Whether working parts stop ageing while the system is down.",
    ),
    click.option(
        "--downtime-cost", type=float, metavar="COST", help="The cost of a unit of time down."
    ),
    click.option(
        "--demand", metavar="AMOUNT", help='The demand of each sink that has none, as in "40 MW".'
    ),
    click.option("--top", metavar="GATE", help="The top gate, if a fault tree's file has several."),
    *TEXT_OPTIONS.values(),
    click.option(
        "--format",
        metavar="NAME",
        help=f"FILE's format, if it is not detected: {', '.join(FORMATS)}.",
    ),
)


def with_model(command: Callable[..., None]) -> Callable[..., None]:
    """Add FILE and the import options; call `command` with `model` and `import_notes`."""

    @functools.wraps(command)
    def run(file: str, **others: Any) -> None:
        options = {name: others.pop(name) for name in Options.__annotations__}
        options["columns"] = chosen_columns(options["columns"])
        reading = read(file, **options)
        if reading.error is not None:
            raise reading.error
        command(model=reading.model, import_notes=reading.notes, **others)

    # Click lists parameters from the last applied: FILE, the command's own, then these.
    command_options = run.__dict__.pop("__click_params__", [])
    for option in reversed(_OPTIONS):
        option(run)
    run.__dict__["__click_params__"] += command_options
    return click.argument("file")(run)


def with_designs(command: Callable[..., None]) -> Callable[..., None]:
    """Add FILES, which are one designs file or several models. `model` gets the designs by name."""

    @functools.wraps(command)
    def run(files: tuple[str, ...], mission_time: str | None, **others: Any) -> None:
        if len(files) == 1:
            saved = read_designs(files[0], mission_time=mission_time)
            command(model=saved, import_notes=(), **others)
            return
        designs, notes = {}, list[str]()
        for file in dict.fromkeys(files):
            with checks.at(quote(file)):
                reading = read(file, mission_time=mission_time)
                if reading.error is not None:
                    raise reading.error
            designs[file] = reading.model
            notes += (note.reworded(f"{quote(file)}: {note.text}") for note in reading.notes)
        command(model=designs, import_notes=tuple(notes), **others)

    return click.argument("files", nargs=-1, required=True)(_MISSION_TIME(run))


def chosen_columns(choices: Iterable[str]) -> dict[str, str]:
    return dict(map(_column, choices))


def _column(choice: str) -> tuple[str, str]:
    heading, equals, role = choice.rpartition("=")
    if not equals:
        raise ModelError(
            f'--column takes HEADING=ROLE, as in "Outages=rate per year"; not {quote(choice)}.'
        )
    return heading, role


@click.command()
@with_model
@click.argument("out")
def convert(model: Model, import_notes: tuple[str, ...], out: str) -> None:
    """Save FILE as OUT: .json, .csv, .graphml, or .xml for Open-PSA.

    Notes go to standard error: what was assumed, what OUT cannot hold, and for Open-PSA which
    mission time to give SCRAM and where its figures will differ.
    """
    for note in (*import_notes, *write(model, Path(out), None)):
        click.echo(labelled(note), err=True)


@click.command()
@click.argument("kind", type=click.Choice(list(TEMPLATES)))
def template(kind: str) -> None:
    """Print a small table of this KIND as CSV, to save and fill in."""
    click.echo(TEMPLATES[kind], nl=False)
