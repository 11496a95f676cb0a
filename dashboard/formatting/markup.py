"""Headline figures and notes as HTML, for the pages and the reports. All their text is escaped."""

from collections.abc import Iterable
from dataclasses import dataclass
from html import escape

from relcore import Note


@dataclass(frozen=True)
class Metric:
    """One figure of a headline. `name` is its `data-figure` attribute, by which tests find it."""

    label: str
    value: str
    detail: str = ""
    help: str = ""
    name: str = ""


def headline(metrics: Iterable[Metric]) -> str:
    cells = "".join(
        f'<div data-figure="{escape(metric.name or metric.label)}" title="{escape(metric.help)}">'
        f'<div class="label">{escape(metric.label)}</div>'
        f'<div class="value">{escape(metric.value)}</div>'
        f'<div class="detail">{escape(metric.detail)}</div></div>'
        for metric in metrics
    )
    return f'<div class="headline" role="status">{cells}</div>'


def notes(messages: Iterable[str]) -> str:
    """An HTML list of the messages without duplicates, or an empty string if there are none."""
    items = "".join(f"<li>{escape(text)}</li>" for text in dict.fromkeys(map(sentence, messages)))
    return items and f'<ul class="notes">{items}</ul>'


def sentence(message: Exception | str) -> str:
    """The text of a note or an error, without its advice on command-line options."""
    note = getattr(message, "note", message)
    return note.text if isinstance(note, Note) else str(note)
