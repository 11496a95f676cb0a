"""Pasted cells on the Design page: what must be answered first, and what happened to each cell."""

from collections.abc import Callable, Sequence
from typing import Any

import streamlit as st

from dashboard import widgets
from dashboard.editing.draft.tree_drafts import is_tree
from dashboard.editing.tables import part_cells
from dashboard.editing.tables.pasted_cells import Target, quoted_cells
from dashboard.formatting import escaping
from dashboard.state import pastes
from dashboard.state.pastes import Paste
from dashboard.state.sheet import Sheet
from dashboard.views import upload_findings, upload_options
from dashboard.widgets import grid_paste
from relcore import ConsecutiveLine, format_count, format_list

_MOST_LINES = 8
_PREVIEW_LINES, _PREVIEW_WIDTH = 3, 200


def listen(
    sheet: Sheet,
    table: str,
    names: Sequence[str],
    columns: Sequence[str],
    *,
    on_pasted: Callable[[], None],
) -> None:
    """Take a paste into the table, which has the rows of these `names` in these `columns`."""

    def receive(pasted: dict[str, Any]) -> None:
        by_heading = {part_cells.heading(column, sheet.draft): column for column in columns}
        shown = [by_heading[heading] for heading in pasted["headings"] if heading in by_heading]
        below = names[pasted["row"] :] if shown else ()
        target = Target(table, below, shown, pasted["height"], pasted["width"])
        pastes.receive(sheet, pasted["text"], target)
        on_pasted()

    grid_paste.catch("tables-editor", receive)


def show(sheet: Sheet) -> None:
    """Ask about the last paste, or say what it did."""
    paste = pastes.latest(sheet)
    # The container is always there, so that the elements below it are not made again.
    with st.container(key="paste-summary", gap="xsmall"):
        if paste is None:
            return
        if paste.result is None:
            _ask(paste)
        elif paste.result is sheet.workspace.draft:
            _show_summary(paste)
        elif paste.opens and paste.notes:
            with st.expander("How the pasted table was read"):
                upload_findings.show_notes(paste.notes)


def warn(lines: Sequence[str]) -> None:
    """The first few of these lines, and the rest behind a button."""
    texts = [escaping.markdown(line) for line in lines[:_MOST_LINES]]
    st.warning("  \n".join(texts), icon=":material/warning:")
    if rest := lines[_MOST_LINES:]:
        with st.popover(f"{len(rest):,} more"):
            st.text("\n".join(rest))


@st.dialog("Before this is pasted", width="large", on_dismiss=pastes.cancel)
def _ask(paste: Paste) -> None:
    label, adds, can_apply = "Paste", False, paste.can_apply
    st.code(_preview(paste.text), language=None)
    if paste.cells:
        renamed = [f"“{old}” to “{new}”" for old, new in paste.cells.renamed.items()]
        widgets.hint(
            f"This would rename {format_list(renamed, most=_MOST_LINES)}. To give values to parts "
            "by their names, copy the headings too."
        )
        label = f"Rename {format_count(len(renamed), 'row')}"
    else:
        reading = paste.upload.reading()
        upload_findings.show_question(paste.upload, reading)
        upload_findings.show_warnings(paste.upload, reading)
        if paste.opens:
            label = "Open model"
            _show_model(paste)
        elif not reading.error and not (matched := paste.matched()).names:
            lines = [*_not_in_model(matched.unknown), *matched.unused]
            warn(lines or ["The cells hold no value for any part."])
            adds = bool(matched.unknown)
            label = _add_label(paste, matched.unknown) if adds else label
            can_apply &= adds
    with st.container(horizontal=True):
        if st.button(label, type="primary", disabled=not can_apply, key="paste-apply"):
            paste.apply(add=adds)
            st.rerun()
        _other_ways(paste)
        if st.button("Cancel", key="paste-cancel"):
            pastes.cancel()
            st.rerun()


def _preview(text: str) -> str:
    """The first rows, with their columns aligned."""
    lines = [line[:_PREVIEW_WIDTH] for line in text.splitlines()]
    first = lines[:_PREVIEW_LINES] + ["…"] * (len(lines) > _PREVIEW_LINES)
    cells = (cell for line in first for cell in line.split("\t")[:-1])
    return "\n".join(first).expandtabs(max(map(len, cells), default=0) + 2)


def _show_model(paste: Paste) -> None:
    reading = paste.upload.reading()
    if isinstance(reading.model, ConsecutiveLine):
        widgets.hint("This is a consecutive line. Paste it under Open file.")
        return
    if not paste.is_on_blank_sheet:
        widgets.hint("This opens as a new model. Undo brings back the one that is open.")
    if reading.columns:
        needs_control = bool(reading.question and not reading.question.choices)
        with st.expander("Columns and other options", expanded=needs_control):
            upload_options.show(paste.upload, reading)


def _other_ways(paste: Paste) -> None:
    if paste.cells or paste.opens:
        return
    if paste.target.columns and st.button("Paste at the selected cell, as it is"):
        paste.take_as_typed()
    elif st.button("Open as a new model"):
        paste.take_as_model()
    else:
        return
    if paste.is_safe or (paste.opens and paste.can_apply):
        paste.apply()
    st.rerun()


def _show_summary(paste: Paste) -> None:
    facts = [paste.summary, *(note.text for note in paste.notes if note.severity == "info")]
    if summary := " ".join(facts).strip():
        st.info(escaping.markdown(summary), icon=":material/content_paste:")
    warnings = [note.text for note in paste.notes if note.severity != "info"]
    if warnings := [*_not_in_model(paste.unknown), *warnings]:
        with st.container(horizontal=True, vertical_alignment="center"):
            warn(warnings)
            if paste.unknown:
                st.button(_add_label(paste, paste.unknown), on_click=lambda: paste.apply(add=True))


def _not_in_model(names: Sequence[str]) -> list[str]:
    return [f"Not in the model, so not applied: {quoted_cells(names)}."] if names else []


def _add_label(paste: Paste, names: Sequence[str]) -> str:
    noun = "link" if paste.upload.reading().links else "block"
    return f"Add {format_count(len(names), 'event' if is_tree(paste.sheet.draft) else noun)}"
