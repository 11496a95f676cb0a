"""The nodes and the links as editable tables."""

import secrets
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd
import streamlit as st

from dashboard.editing.draft import drafts, tree_drafts
from dashboard.editing.draft.drafts import Draft
from dashboard.editing.tables import mode_cells, part_cells, rows
from dashboard.editing.tables.pending_cells import PendingCells
from dashboard.editing.tables.rows import Row
from dashboard.state.sheet import Sheet
from dashboard.state.view import scoped_key
from dashboard.state.workspace import Workspace
from dashboard.views.design import table_paste
from relcore import SINK_FIELDS, ModelError, format_count

_HELP = {
    "From": "A name that is new adds a junction.",
    "To": "A name that is new adds a junction.",
    "Vote": "How many of its incoming links must work.",
    **{field.label: field.help for field in SINK_FIELDS.values()},
    rows.CAUSE: "Identical parts with the same name here can fail together.",
    rows.BETA: "The share of a member's failures that come from the common cause.",
    "Shared part": "Rows with the same name here are one physical part, with one life.",
    mode_cells.MODE: "A name here turns a part's life into a failure mode. For one more mode, add "
    "a row with the part's name.",
    **{column: part_cells.field_help(field) for column, field in mode_cells.FIELDS.items()},
    **{column: part_cells.help_text(column) for column in part_cells.COLUMNS},
}
_ADDED_COLUMNS = (
    *(*part_cells.FIELDS, rows.CAUSE, rows.BETA, *rows.SINK_COLUMNS),
    *(mode_cells.MODE, *mode_cells.FIELDS, *part_cells.PARAMETERS),
)
_HEIGHT_OF_DRAWING = 220
_GRID = "tables-grid"


@dataclass
class _GridRow:
    """A row as it is on the screen. Its name is None until it is in the model."""

    name: str | None
    cells: Row


@dataclass
class _Grid:
    """One editor widget, which reports all its changes since `frame` each time.

    It is kept, with its scroll position and cursor, for as long as its cells agree with `draft`.
    """

    draft: Draft
    view: tuple[object, ...]
    columns: tuple[str, ...]
    frame: Any
    lines: dict[int, _GridRow]
    added: list[_GridRow] = field(default_factory=list)
    key: str = field(default_factory=lambda: f"table-{secrets.token_hex(4)}")
    is_stale: bool = False

    @property
    def names(self) -> list[str]:
        return [line.name for line in (*self.lines.values(), *self.added) if line.name is not None]

    @property
    def ids(self) -> list[str]:
        """The nodes or links of the rows. The row of a mode stands for its part."""
        lines = (*self.lines.values(), *self.added)
        return list({rows.text(k.cells.get("Name")) or k.name: None for k in lines if k.name})


def show(workspace: Workspace, *, height: int = 280) -> None:
    """The tables of the sheet that is open on the canvas."""
    sheet = Sheet.of(workspace)
    draft = sheet.draft
    tables = workspace.tables(sheet.prefix)
    with st.container(horizontal=True, vertical_alignment="center"):
        table, search, added_columns = _choose_view(sheet)
        pending = tables[table]
        grid = _grid(sheet, pending, search, added_columns)
        st.button(
            f"Select {format_count(len(grid.ids), 'row')}",
            help="Then give them all one life in the panel beside the drawing.",
            on_click=sheet.select,
            args=(grid.ids,),
            disabled=not grid.names,
            key="tables-select",
        )
    with st.container(key="tables-messages", gap="xsmall"):
        table_paste.listen(sheet, table, grid.names, grid.columns, on_pasted=_redraw)
        _show_problems(tables)
    with st.container(key="tables-editor"):
        st.data_editor(
            grid.frame,
            key=grid.key,
            num_rows="dynamic",
            hide_index=True,
            height=height if drafts.is_drawable(draft) else height + _HEIGHT_OF_DRAWING,
            placeholder="",
            column_config={name: _column(name, draft) for name in grid.columns},
            on_change=_apply,
            args=(sheet, pending, grid),
        )


def _choose_table(sheet: Sheet) -> str:
    has_blocks = any(map(drafts.is_block, sheet.draft["nodes"]))
    table = st.segmented_control(
        "Table",
        ["nodes", "links"],
        default="nodes" if has_blocks else "links",
        required=True,
        format_func=str.capitalize,
        label_visibility="collapsed",
        key=scoped_key("tables-choice", sheet.prefix),
        persist_state="session",
    )
    return table or "links"


def _choose_view(sheet: Sheet) -> tuple[str, str, list[str]]:
    table = "nodes" if tree_drafts.is_tree(sheet.draft) else _choose_table(sheet)
    search = st.text_input(
        "Filter rows",
        placeholder="Filter rows",
        label_visibility="collapsed",
        key="tables-filter",
        width=200,
    )
    added_columns = st.multiselect(
        "Add columns",
        _ADDED_COLUMNS,
        placeholder="Add columns",
        label_visibility="collapsed",
        key="tables-columns",
        persist_state="session",
        width=300,
    )
    return table, search.strip().casefold(), added_columns


def _show_problems(tables: dict[str, PendingCells]) -> None:
    def discard() -> None:
        for pending in tables.values():
            pending.discard()
        _redraw()

    if problems := [problem for pending in tables.values() for problem in pending.problems()]:
        with st.container(horizontal=True, vertical_alignment="center", key="tables-problems"):
            table_paste.warn(problems)
            st.button("Discard", on_click=discard, help="Show what the model has in these cells.")


def _redraw() -> None:
    st.session_state.pop(_GRID, None)


def _grid(sheet: Sheet, pending: PendingCells, search: str, added_columns: Sequence[str]) -> _Grid:
    grid: _Grid | None = st.session_state.get(_GRID)
    draft, view = sheet.workspace.draft, (sheet.model_number, pending.table, search, *added_columns)
    is_shown = grid is not None and not grid.is_stale and grid.key in st.session_state
    if grid is not None and is_shown and grid.draft is draft and grid.view == view:
        return grid
    model_rows = pending.rows(sheet.draft)
    for (name, column), cell in pending.refused.items():
        if _is_text(column):
            model_rows[name][column] = cell.typed
    lines = [
        _GridRow(name, row)
        for name, row in model_rows.items()
        if not search or any(isinstance(v, str) and search in v.casefold() for v in row.values())
    ]
    lines += [_GridRow(None, row) for row, _ in pending.unfinished]
    in_use = {column for row in model_rows.values() for column in row}
    in_use.update(column for row, _ in pending.unfinished for column in row if row[column])
    columns = rows.applicable_columns(
        sheet.draft, rows.columns(pending.table, {*added_columns, *in_use})
    )
    frame = pd.DataFrame([line.cells for line in lines], columns=columns)
    for column in columns:
        cells = frame[column]
        frame[column] = cells.eq(True) if column in rows.SWITCHES else cells.astype("string")
    grid = st.session_state[_GRID] = _Grid(draft, view, columns, frame, dict(enumerate(lines)))
    return grid


def _is_text(column: str) -> bool:
    return column not in (*rows.SWITCHES, "Distribution")


def _column(name: str, draft: Draft) -> Any:
    if name in rows.SWITCHES:
        return st.column_config.CheckboxColumn()
    if name == "Distribution":
        kinds = [*part_cells.DISTRIBUTIONS, *[rows.SUBSYSTEM] * ("subsystems" in draft)]
        return st.column_config.SelectboxColumn(options=kinds)
    return st.column_config.TextColumn(
        part_cells.heading(name, draft),
        help=_HELP.get(name) or None,
        pinned=name in ("Name", mode_cells.MODE),
        alignment="right" if name in rows.OPTIONAL_COLUMNS else None,
    )


def _apply(sheet: Sheet, pending: PendingCells, grid: _Grid) -> None:
    """Enter what has changed on the screen since the last report."""
    delta = st.session_state[grid.key]
    removed = [grid.lines.pop(int(i)) for i in delta["deleted_rows"] if int(i) in grid.lines]
    removed += _follow_added(grid, delta["added_rows"])
    reported = [(grid.lines.get(int(i)), cells) for i, cells in delta["edited_rows"].items()]
    edited: dict[str, Row] = {}
    for line, cells in (*reported, *zip(grid.added, delta["added_rows"], strict=True)):
        if line is not None:
            cells = {k: v for k, v in cells.items() if rows.text(v) != rows.text(line.cells.get(k))}
            line.cells = line.cells | cells
            if cells and line.name is not None:
                edited[line.name] = cells
    lines = [*grid.lines.values(), *grid.added]
    new = [line for line in lines if line.name is None]
    deleted = [line.name for line in removed if line.name is not None]
    # If the canvas edited the draft first, the table's changes are applied after that edit.
    grid.is_stale = sheet.workspace.draft is not grid.draft
    before = pending.rows(sheet.draft)
    typed = {
        (n, column) for n, cells in edited.items() for column in cells
    } | pending.refused.keys()
    try:
        outcome = pending.enter(sheet.draft, edited, [line.cells for line in new], deleted)
    except ModelError as error:  # A common cause cannot lose one of the deleted rows.
        sheet.workspace.problem, grid.is_stale = error.note.text, True
        return
    sheet.edit(lambda _: outcome.draft)
    grid.draft, after = sheet.workspace.draft, pending.rows(sheet.draft)
    for line, name in zip(new, outcome.added, strict=True):
        if isinstance(name, str):
            line.name, before[name] = name, line.cells
            typed |= {(name, column) for column, cell in line.cells.items() if cell}
    # Closing a chain can add a junction, and a life that becomes a failure mode gets a row.
    grid.is_stale |= bool(after.keys() - before.keys() - {*outcome.renamed.values()})
    for line in lines:
        if (old := line.name) is not None:
            line.name = outcome.renamed.get(old, old)
            was, now = before.get(old, {}), after.get(line.name)
            grid.is_stale |= now is None or any(
                (was.get(column) or "") != (now.get(column) or "")
                and not ((old, column) in typed and now.get(column))
                and (line.cells.get(column) or "") != (now.get(column) or "")
                for column in (was.keys() | now.keys() if was != now else ())
            )


def _follow_added(grid: _Grid, reported: Sequence[Row]) -> list[_GridRow]:
    """Match the reported added rows to `grid.added`, and return those that were deleted again."""
    if len(reported) >= len(grid.added):
        grid.added += [_GridRow(None, {}) for _ in reported[len(grid.added) :]]
        return []
    kept: list[_GridRow] = []
    removed: list[_GridRow] = []
    removed_count = len(grid.added) - len(reported)
    for line in grid.added:
        wanted = reported[len(kept)] if len(kept) < len(reported) else None
        is_same = wanted is not None and all(
            rows.text(wanted.get(k)) == rows.text(line.cells.get(k)) for k in grid.columns
        )
        (kept if is_same or len(removed) == removed_count else removed).append(line)
    grid.added = kept
    return removed
