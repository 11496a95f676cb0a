"""Pasting into the Components table, and the summary of what happened to each cell."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import streamlit as st

import relcore
from dashboard import widgets
from dashboard.editing.draft import drafts
from dashboard.editing.draft.drafts import Draft
from dashboard.editing.draft.tree_drafts import is_tree
from dashboard.editing.tables import part_cells, pasted_cells
from dashboard.editing.tables.pending_cells import PendingCells
from dashboard.formatting import escaping
from dashboard.state.sheet import Sheet
from relcore import format_count

_KEY, _LAST = "tables-paste", "tables-last-paste"
_MOST_LINES = 8
_catcher = st.components.v2.component(
    "relcore_table_paste",
    js=Path(__file__).with_suffix(".js").read_text(encoding="utf-8"),
    css=(
        f".st-key-{_KEY},"
        "div:has(> .st-key-tables-messages):not(:has(.stAlert)) {\n  display: none;\n}"
    ),
    isolate_styles=False,
)


@dataclass
class _Paste:
    """`options` are the answers given so far. The summary shows while `result` is the draft."""

    text: str
    options: Mapping[str, Any] = field(default_factory=dict)
    result: Draft | None = None
    summary: str = ""
    warnings: list[str] = field(default_factory=list)
    unknown: Sequence[str] = ()
    question: relcore.Question | None = None


def show(
    sheet: Sheet,
    pending: PendingCells,
    names: Sequence[str],
    columns: Sequence[str],
    *,
    on_pasted: Callable[[], None],
) -> None:
    """Take a paste into the table, which has the rows of these `names` in these `columns`."""

    def receive() -> None:
        if not (pasted := st.session_state[_KEY].get("pasted")):
            return
        paste = _Paste(pasted["text"])
        if pasted_cells.is_parts_list(sheet.draft, pending.table, paste.text):
            _match(sheet, paste)
        else:
            unit = sheet.draft.get("time_unit", "")
            headings = [part_cells.heading(column, unit) for column in columns]
            is_placed = pasted.get("heading") in headings
            first = headings.index(pasted["heading"]) if is_placed else len(columns)
            below = names[pasted["row"] :] if is_placed else ()
            _place(sheet, pending, paste, below, columns[first:])
        on_pasted()

    _catcher(key=_KEY, on_pasted_change=receive)
    paste: _Paste | None = st.session_state.get(_LAST)
    if paste and paste.result is sheet.workspace.draft:
        _show_summary(sheet, paste)


def warn(lines: Sequence[str]) -> None:
    """The first few of these lines, and the rest behind a button."""
    texts = [escaping.markdown(line) for line in lines[:_MOST_LINES]]
    st.warning("  \n".join(texts), icon=":material/warning:")
    if rest := lines[_MOST_LINES:]:
        with st.popover(f"{len(rest):,} more"):
            st.text("\n".join(rest))


def _place(
    sheet: Sheet, pending: PendingCells, paste: _Paste, names: Sequence[str], columns: Sequence[str]
) -> None:
    try:
        placed = pasted_cells.placed(sheet.draft, pending.table, paste.text, names, columns)
    except relcore.ModelError as error:
        paste.warnings = [f"Nothing was pasted. {error.note.text}"]
    else:
        added = [*(row for row, _ in pending.unfinished), *placed.added]
        outcome = pending.enter(sheet.draft, placed.edited, added)
        sheet.edit(lambda _: outcome.draft)
        paste.warnings = placed.unused
        if new := [name for name in outcome.added if isinstance(name, str)]:
            paste.summary = (
                f"Added {format_count(len(new), 'row')}: {pasted_cells.quoted_cells(new)}."
            )
    paste.result, st.session_state[_LAST] = sheet.workspace.draft, paste


def _match(sheet: Sheet, paste: _Paste, *, add: bool = False) -> None:
    if not _opened_on_blank_sheet(sheet, paste):
        matched = pasted_cells.matched(sheet.draft, paste.text, paste.options, add=add)
        sheet.edit(lambda _: matched.draft)
        paste.question, paste.unknown = matched.question, matched.unknown
        paste.warnings = [f"Not applied: {line}" for line in matched.unused]
        if not paste.question:
            paste.summary = f"Matched {format_count(len(matched.names), 'part')} by name."
        if add and not paste.question:
            paste.summary += (
                " Drag each new event onto a gate."
                if is_tree(sheet.draft)
                else " The new blocks have no links yet."
            )
        _add_notes(paste, matched.notes)
    paste.result, st.session_state[_LAST] = sheet.workspace.draft, paste


def _opened_on_blank_sheet(sheet: Sheet, paste: _Paste) -> bool:
    """With nothing drawn, the block is read as a file would be."""
    draft = sheet.workspace.draft
    if is_tree(draft):
        return False
    if draft["links"] or len(draft["nodes"]) > 2 or any(map(drafts.is_block, draft["nodes"])):
        return False
    options = {"time_unit": draft.get("time_unit") or None, **paste.options}
    reading = relcore.read(f"{paste.text}\n".encode(), **options)
    if not isinstance(network := reading.model, relcore.Network):
        return False
    mission = draft.get("mission_time") if network.mission_time is None else network.mission_time
    sheet.workspace.load(replace(network, name=draft.get("name", ""), mission_time=mission))
    paste.summary = f"Opened {format_count(len(network.parts), 'part')}."
    _add_notes(paste, reading.notes)
    return True


def _add_notes(paste: _Paste, notes: Sequence[relcore.Note]) -> None:
    for note in notes:
        if note.severity == "info":
            paste.summary += f" {note.text}"
        else:
            paste.warnings.append(note.text)


def _show_summary(sheet: Sheet, paste: _Paste) -> None:
    def again(options: Mapping[str, Any], *, add: bool = False) -> None:
        _match(sheet, _Paste(paste.text, options), add=add)

    if paste.question:
        widgets.hint(f"Nothing is pasted until this is answered. {paste.question.text}")
        with st.container(horizontal=True, gap="xsmall"):
            for number, choice in enumerate(paste.question.choices):
                label = escaping.markdown(choice.label[:1].upper() + choice.label[1:])
                options = choice.applied_to(paste.options)
                st.button(label, key=f"tables-answer-{number}", on_click=again, args=(options,))
    if paste.summary:
        st.info(escaping.markdown(paste.summary), icon=":material/content_paste:")
    missing = f"Not in the model, so not applied: {pasted_cells.quoted_cells(paste.unknown)}."
    if warnings := [missing] * bool(paste.unknown) + paste.warnings:
        with st.container(horizontal=True, vertical_alignment="center"):
            warn(warnings)
            if paste.unknown:
                noun = "event" if is_tree(sheet.draft) else "block"
                label = f"Add {format_count(len(paste.unknown), noun)}"
                st.button(label, on_click=lambda: again(paste.options, add=True))
