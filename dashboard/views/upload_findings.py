"""Show how a file was read: its question, its warnings, its first parts and its other notes."""

from collections.abc import Sequence
from html import escape

import streamlit as st

import relcore
from dashboard import widgets
from dashboard.formatting import escaping
from dashboard.state.upload import AnyReading, Upload

_MOST_WITH_CHOICES = 6


def show(upload: Upload[relcore.Reading], reading: relcore.Reading) -> None:
    show_question(upload, reading)
    show_warnings(upload, reading)
    _first_parts(reading)
    widgets.notes(note for note in reading.notes if note.severity == "info")


def show_question(upload: Upload[AnyReading], reading: AnyReading) -> None:
    if question := reading.question:
        widgets.hint(question)
        _choices(upload, question, "question")
    elif reading.error:
        widgets.problem(reading.error.note)


def show_warnings(upload: Upload[AnyReading], reading: AnyReading) -> None:
    warnings = [note for note in reading.notes if note.severity != "info"]
    with_choices = [note for note in warnings if isinstance(note, relcore.Question)][
        :_MOST_WITH_CHOICES
    ]
    for number, note in enumerate(with_choices):
        _warn([note])
        _choices(upload, note, f"warning-{number}")
    _warn([note for note in warnings if note not in with_choices])


def show_notes(notes: Sequence[relcore.Note]) -> None:
    _warn([note for note in notes if note.severity != "info"])
    widgets.notes(note for note in notes if note.severity == "info")


def _warn(notes: Sequence[relcore.Note]) -> None:
    if notes:
        text = "  \n".join(escaping.markdown(note.text) for note in notes)
        st.warning(text, icon=":material/warning:")


def _choices(upload: Upload[AnyReading], question: relcore.Question, key: str) -> None:
    with st.container(horizontal=True, gap="xsmall"):
        for number, choice in enumerate(question.choices):
            # The label of an encoding is text from the file, so its case must not change.
            is_preview = question.option == "encoding"
            label = choice.label if is_preview else choice.label[:1].upper() + choice.label[1:]
            st.button(
                escaping.markdown(label),
                key=f"upload-{key}-{number}",
                on_click=upload.answer,
                args=(choice,),
            )


def _first_parts(reading: relcore.Reading) -> None:
    rows = "".join(
        f'<tr><td style="padding-right:1.5em">{escape(name)}</td><td>{escape(words)}</td></tr>'
        for name, words in reading.first_parts
    )
    if rows:
        st.html(f'<b>The first parts</b><table style="font-size:0.9rem">{rows}</table>')
