"""The nodes and the links as editable tables."""

from dataclasses import dataclass, field
from itertools import count
from typing import Any

import pandas as pd
import streamlit as st

from dashboard import widgets
from dashboard.editing import drafts, rows
from dashboard.editing.drafts import Draft
from dashboard.editing.rows import Row
from dashboard.formatting import digits
from dashboard.state.workspace import Workspace

_SWITCHES = ("One-way", "Source", "Sink")
_HELP = {
    "From": "A name that is new adds a junction.",
    "To": "A name that is new adds a junction.",
    "Vote": "How many of its incoming links must deliver.",
    "Parameters": "Such as shape=2, scale=900 or rate=1e-6 or unreliability=1e-18.",
    "Shared part": "Rows with the same name here are one physical part, with one life.",
}
_ROOM_OF_DRAWING = 220
_serial = count()


@dataclass
class _Grid:
    """One editor widget, which reports all its changes since `base` each time.

    It is kept, with its scroll position and cursor, for as long as its cells match the draft.
    `shown` are the rows of `base` that it began with, and `matching` those of `result` now.
    """

    base: Draft
    table: str
    search: str
    shown: list[Row]
    result: Draft
    matching: list[Row]
    key: str = field(default_factory=lambda: f"table-{next(_serial)}")
    problem: str = ""
    frame: Any = None
    is_stale: bool = False


def show(workspace: Workspace, *, height: int = 280) -> None:
    draft = workspace.draft
    with st.container(horizontal=True, vertical_alignment="center"):
        has_blocks = any(map(drafts.can_fail, draft["nodes"]))
        table = st.segmented_control(
            "Table",
            ["nodes", "links"],
            default="nodes" if has_blocks else "links",
            required=True,
            format_func=str.capitalize,
            label_visibility="collapsed",
            key=f"tables-choice-{workspace.model_number}",
        )
        search = st.text_input(
            "Filter rows",
            placeholder="Filter rows",
            label_visibility="collapsed",
            key="tables-filter",
            width=260,
        )
        grid = _grid(draft, table or "links", search.strip().casefold())
        names = [row["Name"] for row in grid.matching]
        st.button(
            f"Select {digits.count(len(names), 'row')}",
            help="Then give them all one life in the panel beside the drawing.",
            on_click=workspace.select,
            args=(names,),
            disabled=not names,
            key="tables-select",
        )
    with st.container():
        if grid.problem:
            widgets.problem(f"{grid.problem} Correct it to apply the table's latest changes.")
    st.data_editor(
        _frame(grid),
        key=grid.key,
        num_rows="dynamic",
        hide_index=True,
        height=height if drafts.is_drawable(draft) else height + _ROOM_OF_DRAWING,
        placeholder="",
        column_config={name: _column(name) for name in rows.COLUMNS[grid.table]},
        on_change=_apply,
        args=(workspace, grid),
    )


def _matching(draft: Draft, table: str, search: str) -> list[Row]:
    return [
        row
        for row in rows.rows(draft, table)
        if not search or any(isinstance(v, str) and search in v.casefold() for v in row.values())
    ]


def _grid(draft: Draft, table: str, search: str) -> _Grid:
    grid: _Grid | None = st.session_state.get("tables-grid")
    if (
        grid is None
        or grid.is_stale
        or grid.key not in st.session_state
        or grid.result is not draft
        or (grid.table, grid.search) != (table, search)
    ):
        shown = _matching(draft, table, search)
        grid = _Grid(draft, table, search, shown, result=draft, matching=shown)
        st.session_state["tables-grid"] = grid
    return grid


def _frame(grid: _Grid) -> Any:
    if grid.frame is None:
        columns = rows.COLUMNS[grid.table]
        kinds = {name: bool if name in _SWITCHES else "string" for name in columns}
        grid.frame = pd.DataFrame(grid.shown, columns=columns).astype(kinds)
    return grid.frame


def _column(name: str) -> Any:
    if name in _SWITCHES:
        return st.column_config.CheckboxColumn(width="small")
    if name == "Distribution":
        return st.column_config.SelectboxColumn(options=rows.DISTRIBUTIONS)
    return st.column_config.TextColumn(help=_HELP.get(name))


def _apply(workspace: Workspace, grid: _Grid) -> None:
    delta = st.session_state[grid.key]
    edited = {grid.shown[int(i)]["Name"]: cells for i, cells in delta["edited_rows"].items()}
    deleted = [grid.shown[int(i)]["Name"] for i in delta["deleted_rows"]]
    added = [cells for cells in delta["added_rows"] if rows.is_complete(grid.table, cells)]
    # If the canvas got an edit in first, the table's changes go on top of it.
    base = grid.base if workspace.draft is grid.result else workspace.draft
    workspace.edit(lambda _: rows.changed(base, grid.table, edited, added, deleted))
    grid.problem, workspace.problem = workspace.problem, ""
    grid.is_stale = base is not grid.base
    grid.result = workspace.draft
    grid.matching = _matching(workspace.draft, grid.table, grid.search)
    if not grid.problem and len(added) == len(delta["added_rows"]):
        kept = (row for row in grid.shown if row["Name"] not in deleted)
        on_screen = [row | edited.get(row["Name"], {}) for row in kept] + added
        grid.is_stale |= on_screen != grid.matching
