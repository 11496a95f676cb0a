"""`relcore convert`."""

import click

from relcore.cli.importing import with_model
from relcore.formats.files import save
from relcore.model.kinds import Model


@click.command()
@with_model
@click.argument("out")
def convert(model: Model, import_notes: tuple[str, ...], out: str) -> None:
    """Read FILE and write it to OUT."""
    save(model, out)
