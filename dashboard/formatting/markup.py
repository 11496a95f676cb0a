"""Headline figures and notes as HTML, for the pages and the reports. All their text is escaped."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from html import escape

from relcore import Note

# A number as it is shown, such as 15,000, 1.5e-06, 54.9% or 1 − 2e-09. A longer run of digits than
# this is part of a name, which must be free to wrap.
_NUMBER = re.compile(r"(?<![\w.])((?:1 − |[≤≥] |[-+])?\d[\d,.]{0,24}(?:e[-+]?\d{1,3})?%?)(?!\w)")


@dataclass(frozen=True)
class Metric:
    """One figure of a headline. `name` is its `data-figure` attribute, by which tests find it."""

    label: str
    value: str
    detail: str = ""
    help: str = ""
    name: str = ""


def text_html(text: str) -> str:
    """The text as HTML in which no line breaks inside a number."""
    pieces = list(map(escape, _NUMBER.split(text)))
    # Every second piece is a number. One of up to three digits has no place at which to break.
    numbers = {n for n in range(1, len(pieces), 2) if len(pieces[n].strip("+-.,")) > 3}
    return "".join(
        f'<span style="white-space:nowrap">{piece}</span>' if index in numbers else piece
        for index, piece in enumerate(pieces)
    )


def headline(metrics: Iterable[Metric]) -> str:
    cells = "".join(
        f'<div data-figure="{escape(metric.name or metric.label)}" title="{escape(metric.help)}">'
        f'<div class="label">{text_html(metric.label)}</div>'
        f'<div class="value">{text_html(metric.value)}</div>'
        f'<div class="detail">{text_html(metric.detail)}</div></div>'
        for metric in metrics
    )
    return f'<div class="headline" role="status">{cells}</div>'


def notes(messages: Iterable[str]) -> str:
    """An HTML list of the messages without duplicates, or an empty string if there are none."""
    items = "".join(
        f"<li>{text_html(text)}</li>" for text in dict.fromkeys(map(sentence, messages))
    )
    return items and f'<ul class="notes">{items}</ul>'


def sentence(message: Exception | str) -> str:
    """The text of a note or an error, without its advice on command-line options."""
    note = getattr(message, "note", message)
    return note.text if isinstance(note, Note) else str(note)
