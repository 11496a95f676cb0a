"""What the commands print: tables on standard output, progress on standard error."""

import sys
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

import click

from relcore.results import digits
from relcore.results.estimate import Estimate
from relcore.results.record import Analysis
from relcore.results.uncertainty import Band, DataPriority
from relcore.wording import quoted_list
from relcore.work import Progress

_DIGITS = 7


def printable(text: str) -> str:
    """`text` on one line, with control characters from a file spelled out, not obeyed."""
    return "".join(
        repr(character)[1:-1] if unicodedata.category(character) == "Cc" else character
        for character in text
    )


def print_heading(*parts: str) -> None:
    click.echo(printable(" · ".join(part for part in parts if part)) + "\n")


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Columns of text, left-aligned; an empty `header` is left out."""
    lines = [[printable(cell) for cell in row] for row in (header, *rows) if row]
    widths = [max(map(_width, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        cells = (c + " " * (width - _width(c)) for c, width in zip(line, widths, strict=True))
        click.echo("   ".join(cells).rstrip())


def _width(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(character) in "WF" else 1 for character in text)


def print_notes(notes: Iterable[str]) -> None:
    for at, note in enumerate(notes):
        click.echo("\n" * (at == 0) + labelled(note))


def labelled(note: str) -> str:
    """A note that can change the answer stands out, in colour too on a terminal."""
    if getattr(note, "severity", "info") == "info":
        return f"Note: {printable(note)}"
    return f"{click.style('Warning:', fg='yellow', bold=True)} {printable(note)}"


def shown(value: Estimate | float | None, complement: Estimate | None = None) -> str:
    """A number to the digits that mean something, with its interval if it has one."""
    if not isinstance(value, Estimate):
        return digits.format_number(value, _DIGITS)
    if span := digits.format_interval(value, complement):
        return f"{digits.format_estimate(value, complement)} ({span})"
    if complement is None:
        return digits.format_number(value.value, _DIGITS)
    return digits.format_probability(value.value, complement.value, _DIGITS)


def shown_band(band: Band, complement: Band | None = None) -> str:
    if complement is None:
        return f"{digits.format_number(band.low, 3)} to {digits.format_number(band.high, 3)}"
    ends = (band.low, complement.high), (band.high, complement.low)
    return " to ".join(digits.format_probability(*end, 3) for end in ends)


def print_priorities(priorities: Sequence[DataPriority]) -> None:
    if priorities:
        click.echo()
        print_table(
            ("Better data on", "Share of the doubt"),
            ((f"the {p.of} of {quoted_list(p.parts)}", f"{p.share:.0%}") for p in priorities[:10]),
        )


def method(result: Analysis) -> str:
    """The engine, and what it takes to repeat a simulation."""
    if result.confidence is None:
        return f"engine {result.engine}"
    return (
        f"engine {result.engine}, {result.trials:,} trials, seed {result.seed}, "
        f"{100 * result.confidence:.10g}% intervals"
    )


@contextmanager
def progress_bar() -> Iterator[Progress | None]:
    """A `progress` callback that draws a bar on a terminal, once the work proves long."""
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
