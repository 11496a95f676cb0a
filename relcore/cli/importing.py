"""The FILE argument and the import options that every command shares."""

import functools
from collections.abc import Callable
from typing import Any

import click

from relcore.formats.files import load


def with_model(command: Callable[..., None]) -> Callable[..., None]:
    """Add FILE and the import options; call `command` with `model` and `import_notes`."""

    @functools.wraps(command)
    def run(file: str, **others: Any) -> None:
        command(model=load(file), import_notes=(), **others)

    return click.argument("file")(run)
