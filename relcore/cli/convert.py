"""`relcore convert`."""

from pathlib import Path

import click

from relcore.analyses.conversion.saving import write
from relcore.cli.importing import with_model
from relcore.cli.output import labelled
from relcore.model.kinds import Model


@click.command()
@with_model
@click.argument("out")
def convert(model: Model, import_notes: tuple[str, ...], out: str) -> None:
    """Save FILE as OUT: .json, .csv, .graphml, or .xml for Open-PSA.

    Notes on what was assumed, and on what OUT cannot hold, go to standard error.
    """
    for note in (*import_notes, *write(model, Path(out), None)):
        click.echo(labelled(note), err=True)
