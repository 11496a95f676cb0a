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

    Notes go to standard error: what was assumed, what OUT cannot hold, and for Open-PSA which
    mission time to give SCRAM and where its figures will differ.
    """
    for note in (*import_notes, *write(model, Path(out), None)):
        click.echo(labelled(note), err=True)
