"""What the commands print: tables on standard output, progress on standard error."""

import functools
import json
import sys
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Any

import click

from relcore.numerics.compiled import ON_COMPILE
from relcore.results import digits
from relcore.results.estimate import Estimate
from relcore.results.record import Analysis
from relcore.work import Progress

_DIGITS = 7
_COMPILING = "Compiling for the first use. This takes some seconds, and later runs start sooner."


def printable(text: str) -> str:
    """`text` on one line, with control characters escaped so that the terminal ignores them."""
    return "".join(
        repr(character)[1:-1] if unicodedata.category(character) == "Cc" else character
        for character in text
    )


def print_heading(*parts: str) -> None:
    click.echo(printable(" · ".join(part for part in parts if part)) + "\n")


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Columns of text, aligned on the left. An empty `header` is left out."""
    from tabulate import simple_separated_format, tabulate

    # The header goes in as a row, because tabulate would make the columns wider for it.
    if lines := [[printable(cell) for cell in row] for row in (header, *rows) if row]:
        layout = simple_separated_format("   ")
        click.echo(tabulate(lines, (), layout, disable_numparse=True, preserve_whitespace=True))


def print_columns(columns: Mapping[str, Sequence[str]]) -> None:
    """A table from its columns by heading. A column that has no value at all is left out."""
    filled = {name: cells for name, cells in columns.items() if set(cells) != {digits.MISSING}}
    print_table(list(filled), zip(*filled.values(), strict=True))


def print_json(document: dict[str, Any]) -> None:
    click.echo(json.dumps(document, indent=2, allow_nan=False))


def print_notes(notes: Iterable[str]) -> None:
    """Each note on a line of its own, after one empty line."""
    if lines := [labelled(note) for note in notes]:
        click.echo("\n" + "\n".join(lines))


def labelled(note: str) -> str:
    """The note after its label. A warning's label is in colour on a terminal."""
    if getattr(note, "severity", "info") == "info":
        return f"Note: {printable(note)}"
    return f"{click.style('Warning:', fg='yellow', bold=True)} {printable(note)}"


def number_text(value: Estimate | float | None, complement: Estimate | None = None) -> str:
    """A number with its significant digits, and with its interval if it has one."""
    if not isinstance(value, Estimate):
        return digits.format_number(value, _DIGITS)
    if span := digits.format_interval(value, complement):
        return f"{digits.format_estimate(value, complement)} ({span})"
    if complement is None:
        return digits.format_number(value.value, _DIGITS)
    return digits.format_probability(value.value, complement.value, _DIGITS)


def method_text(result: Analysis) -> str:
    """The engine, and the settings that are needed to repeat a simulation."""
    if result.confidence is None:
        return f"engine {result.engine}"
    return (
        f"engine {result.engine}, {result.trials:,} trials, seed {result.seed}, "
        f"{100 * result.confidence:.10g}% intervals"
    )


@contextmanager
def progress_bar() -> Iterator[Progress | None]:
    """A `progress` callback that draws a bar on a terminal, after half a second."""
    if not sys.stderr.isatty():
        yield None
        return
    from tqdm import tqdm

    layout = "{desc} {percentage:3.0f}%|{bar}| {elapsed}"
    with tqdm(total=1.0, delay=0.5, leave=False, miniters=0, bar_format=layout) as bar:

        def show(done: float, stage: str) -> None:
            bar.set_description_str(stage, refresh=False)
            bar.update(done - bar.n)

        yield show


def above_progress_bar() -> AbstractContextManager[None]:
    """Takes the progress bar off the terminal while something else is printed."""
    if not sys.stderr.isatty():
        return nullcontext()
    from tqdm import tqdm

    writing: AbstractContextManager[None] = tqdm.external_write_mode()
    return writing


@contextmanager
def compiling_notice() -> Iterator[None]:
    """Within this context, the first compilation is announced on standard error."""

    @functools.cache
    def announce_once() -> None:
        with above_progress_bar():
            click.echo(_COMPILING, err=True)

    token = ON_COMPILE.set(announce_once)
    try:
        yield
    finally:
        ON_COMPILE.reset(token)
