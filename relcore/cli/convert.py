"""`relcore convert`."""

from pathlib import Path

import click

from relcore.cli.importing import with_model
from relcore.cli.output import labelled
from relcore.formats.files import write
from relcore.model.kinds import Model


@click.command()
@with_model
@click.argument("out")
def convert(model: Model, import_notes: tuple[str, ...], out: str) -> None:
    """Save FILE as OUT: .json, .csv or .graphml.

    Notes on what was assumed, and on what OUT cannot hold, go to standard error.
    """
    for note in (*import_notes, *write(model, Path(out), None)):
        click.echo(labelled(note), err=True)
