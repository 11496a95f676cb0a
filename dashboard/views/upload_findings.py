"""Show how a file was read: its question, its warnings, its first parts and its other notes."""

from collections.abc import Sequence
from html import escape

import streamlit as st

import relcore
from dashboard import widgets
from dashboard.formatting import escaping
from dashboard.state.upload import AnyReading, Upload
from dashboard.widgets.inputs import synced

_MOST_WITH_CHOICES = 6
_MOST_SORTED = 60
_MOST_COLUMNS, _COLUMNS_IN_VIEW = 30, 4
_LIST_HEIGHT, _MENU_WIDTH, _VALUE_WIDTH = 220, 250, 150


def show(upload: Upload[relcore.Reading], reading: relcore.Reading) -> None:
    show_question(upload, reading)
    show_warnings(upload, reading)
    _first_parts(reading)
    widgets.notes(note for note in reading.notes if note.severity == "info")


def show_question(upload: Upload[AnyReading], reading: AnyReading) -> None:
    if question := reading.question:
        widgets.hint(question)
        _answers(upload, question, "question")
    elif reading.error:
        lines = reading.error.note.text.splitlines()
        st.error("  \n".join(map(escaping.markdown, lines)), icon=":material/error:")
        if reading.error.note.option == "skip_bad_cells":
            label = "Go on without " + ("them" if reading.bad_cells[1:] else "it")
            st.button(label, on_click=upload.correct, args=("skip_bad_cells", True))


def show_warnings(upload: Upload[AnyReading], reading: AnyReading) -> None:
    """The columns that need confirming come first. Until then, `upload.is_confirmed` is false."""
    unused = upload.unused_columns()
    if unused:
        _confirm_columns(upload, unused)
    warnings = [note for note in reading.notes if note.severity != "info" and note not in unused]
    with_choices = [note for note in warnings if isinstance(note, relcore.Question)]
    for number, note in enumerate(with_choices[:_MOST_WITH_CHOICES]):
        _warn([note])
        _answers(upload, note, f"warning-{number}")
    _warn([note for note in warnings if note not in with_choices[:_MOST_WITH_CHOICES]])


def _confirm_columns(upload: Upload[AnyReading], unused: Sequence[relcore.Question]) -> None:
    with st.container(border=True, gap="xsmall", key="upload-unused"):
        st.checkbox(
            f"**Go on without {'these columns' if unused[1:] else 'this column'}**",
            help="A column that is left out may change the answer. Confirm it, or say what it is.",
            **synced(f"upload-confirm-{upload.token}", upload.is_confirmed, upload.confirm),
        )
        if upload.is_confirmed:
            return
        scrolls = len(unused) > _COLUMNS_IN_VIEW
        with st.container(
            height=_LIST_HEIGHT if scrolls else "content", border=False, gap="xsmall"
        ):
            for number, warning in enumerate(unused[:_MOST_COLUMNS]):
                text, answers = st.columns([1, 1], vertical_alignment="center", gap="xsmall")
                text.markdown(escaping.markdown(warning.text))
                with answers, st.container(horizontal=True, gap="xsmall"):
                    _other_answers(upload, warning, warning.choices, f"unused-{number}")
            if rest := [warning.column for warning in unused[_MOST_COLUMNS:]]:
                st.text(f"Also not used: {', '.join(rest)}")


def show_notes(notes: Sequence[relcore.Note]) -> None:
    _warn([note for note in notes if note.severity != "info"])
    widgets.notes(note for note in notes if note.severity == "info")


def _warn(notes: Sequence[relcore.Note]) -> None:
    if notes:
        text = "  \n".join(escaping.markdown(note.text) for note in notes)
        st.warning(text, icon=":material/warning:")


def _answers(upload: Upload[AnyReading], question: relcore.Question, key: str) -> None:
    """A button for each suggested answer, and a menu for the others.

    Where the answer is which values are failures, the values are sorted in place.
    """
    choices = question.choices
    sorting = question.sorting
    if sorting and question.code == "which-failed" and len(sorting.values) <= _MOST_SORTED:
        _sort_values(upload, sorting, key)
        choices = tuple(choice for choice in choices if not choice.sorts_values)
    with st.container(horizontal=True, gap="xsmall"):
        for number, choice in enumerate(choice for choice in choices if choice.is_suggested):
            # The label of an encoding is text from the file, so its case must not change.
            label = choice.label if question.option == "encoding" else _label(choice)
            st.button(
                escaping.markdown(label),
                key=f"upload-{key}-{number}",
                on_click=upload.answer,
                args=(choice,),
            )
        others = [choice for choice in choices if not choice.is_suggested]
        _other_answers(upload, question, others, key, can_sort=choices is question.choices)


def _other_answers(
    upload: Upload[AnyReading],
    question: relcore.Question,
    choices: Sequence[relcore.Choice],
    key: str,
    *,
    can_sort: bool = True,
) -> None:
    by_label = {_label(c): c for c in choices if c.is_suggested or not c.sorts_values}
    # Each reading has widgets of its own, so that a choice is never applied to another question.
    key = f"upload-{key}-{upload.token}-{hash(question)}"

    def answer() -> None:
        if label := st.session_state[key]:
            upload.answer(by_label[label])

    if by_label:
        st.selectbox(
            f"What {escaping.markdown(question.column or 'this')} holds",
            list(by_label),
            index=None,
            placeholder="Say what it is…"
            if choices is question.choices
            else "It is something else…",
            label_visibility="collapsed",
            width=_MENU_WIDTH,
            key=key,
            on_change=answer,
        )
    if question.sorting and can_sort and len(question.sorting.values) <= _MOST_SORTED:
        with st.popover("Sort its values"):
            _sort_values(upload, question.sorting, key)


def _sort_values(upload: Upload[AnyReading], sorting: relcore.Sorting, key: str) -> None:
    """A choice of group for each value. A value that relcore knows starts in its group."""
    key = f"upload-sort-{key}-{upload.token}-{hash((sorting.column, sorting.values))}"
    roles: dict[str, str] = {label.capitalize(): role for role, label in sorting.groups.items()}
    labels = [*roles, sorting.others.capitalize()]

    def apply() -> None:
        chosen = {value: st.session_state[f"{key}-{n}"] for n, value in enumerate(sorting.values)}
        groups = {role: [v for v in chosen if chosen[v] == label] for label, role in roles.items()}
        upload.answer(sorting.choice(groups))

    with st.form(key, border=False):
        for number, value in enumerate(sorting.values):
            known = (label for label, role in roles.items() if value in sorting.known.get(role, ()))
            with st.container(horizontal=True, vertical_alignment="center"):
                st.text(value, width=_VALUE_WIDTH)
                st.radio(
                    escaping.markdown(value),
                    labels,
                    index=labels.index(next(known, labels[-1])),
                    horizontal=True,
                    label_visibility="collapsed",
                    key=f"{key}-{number}",
                )
        st.form_submit_button("Use these groups", on_click=apply, type="primary")


def _label(choice: relcore.Choice) -> str:
    return choice.label[:1].upper() + choice.label[1:]


def _first_parts(reading: relcore.Reading) -> None:
    rows = "".join(
        f'<tr><td style="padding-right:1.5em">{escape(name)}</td><td>{escape(words)}</td></tr>'
        for name, words in reading.first_parts
    )
    if rows:
        st.html(f'<b>The first parts</b><table style="font-size:0.9rem">{rows}</table>')
