"""Reading small files that a test spells out."""

import io
from pathlib import Path

import relcore

DATA = Path(__file__).parents[1] / "data"
INPUTS = DATA / "inputs"
LARGE = Path(__file__).parents[1] / "data/large"
FROZEN = DATA / "frozen"


def read(content, **options):
    return relcore.read(content.encode() if isinstance(content, str) else content, **options)


def model_of(content, **options):
    reading = read(content, **options)
    assert reading.problem == ""
    return reading.model


def lives(content, **options):
    return list(model_of(content, **options).parts.values())


def arcs(network):
    """Each link as "a>b" if it is one-way, or "a-b"."""
    return [f"{k.start}{'>' if k.directed else '-'}{k.end}" for k in network.links]


def notes(content, **options):
    return " ".join(read(content, **options).notes)


def outcomes(content, depth=3, **options):
    """The models that a file gives at once, or by each suggested answer to its questions."""
    reading = read(content, **options)
    if reading.model is not None:
        return [reading.model]
    choices = suggested(reading.question) if reading.question and depth else ()
    return [m for c in choices for m in outcomes(content, depth - 1, **c.applied_to(options))]


def suggested(question):
    return [choice for choice in question.choices if choice.is_suggested]


def warned_of(reading):
    """The warnings that are about one column, by its heading."""
    warnings = (note for note in reading.notes if note.severity == "warning")
    return {note.column: note for note in warnings if getattr(note, "column", "")}


def workbook(formats=None, **sheets):
    """The bytes of an xlsx file; `formats` are number formats by cell of the first sheet."""
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    for cell, number_format in (formats or {}).items():
        book.worksheets[0][cell].number_format = number_format
    book.save(data := io.BytesIO())
    return data.getvalue()
