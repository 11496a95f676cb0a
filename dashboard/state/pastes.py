"""Text that was pasted on the canvas or in a table, from its arrival until it is undone."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import streamlit as st

import relcore
from dashboard.editing.diagram import edits
from dashboard.editing.draft import drafts
from dashboard.editing.draft.drafts import Draft
from dashboard.editing.draft.history import HistoryEntry
from dashboard.editing.draft.tree_drafts import is_tree
from dashboard.editing.tables import pasted_cells
from dashboard.editing.tables.pasted_cells import MatchedParts, PlacedCells, Target
from dashboard.editing.tables.pending_cells import PendingCells
from dashboard.state.sheet import Sheet
from dashboard.state.upload import Upload
from relcore import Network, format_count

_KEY = "pastes"
_ON_CANVAS = Target()


class Paste:
    """One paste, with the answers to its own questions.

    It is taken in one of three ways. Its `cells` are entered as if they were typed. Without those,
    its `upload` is read as a file is, and either `opens` as a model or gives parts by their names.
    It is applied at once, unless the user must first answer or confirm something.
    """

    def __init__(self, sheet: Sheet, text: str, target: Target = _ON_CANVAS) -> None:
        self.sheet, self.text, self.target = sheet, text, target
        self.model_number = sheet.model_number
        unit = sheet.draft.get("time_unit") or None
        self.upload = self._upload(_read_parts, time_unit=unit, row_names=target.names)
        self.cells: PlacedCells | None = None
        self.result: Draft | None = None
        """The workspace's draft just after the paste was applied."""
        self.summary = ""
        self.notes: Sequence[relcore.Note] = ()
        self.unknown: Sequence[str] = ()
        """The names that the model does not have."""
        self._refused: PendingCells | None = None
        self._choose_way()

    def _upload(self, reader: Callable[..., Any], **options: object) -> Upload[Any]:
        reader = partial(reader, skip_bad_cells=True, **options)
        return Upload(f"{self.text}\n".encode(errors="replace"), "", reader)

    @cached_property
    def _as_file(self) -> Upload[relcore.Reading]:
        return self._upload(relcore.read)

    def _choose_way(self) -> None:
        if self.target.columns and not {"\t", "\n"} & {*self.text.rstrip("\r\n")}:
            self.cells = pasted_cells.at_selection(self.target, self.text)
            return
        reading, file = self.upload.reading(), self._as_file.reading()
        self.cells = pasted_cells.placed(self.sheet.draft, self.target, self.text, reading)
        kinds = {column.table for column in file.columns}
        is_whole_model = "gates" in kinds or bool(file.model and file.format != "csv")
        is_table = not file.bad_cells and bool(file.model or kinds == {"nodes"})
        if is_whole_model or (self.is_on_blank_sheet and (is_table or not self.cells)):
            self.take_as_model()

    def take_as_model(self) -> None:
        self.upload, self.cells = self._as_file, None

    def take_as_typed(self) -> None:
        self.cells = pasted_cells.at_selection(self.target, self.text)

    @property
    def opens(self) -> bool:
        return not self.cells and self.upload is self._as_file

    @property
    def is_on_blank_sheet(self) -> bool:
        draft = self.sheet.workspace.draft
        is_drawn = draft["links"] or draft["nodes"][2:] or any(map(drafts.is_block, draft["nodes"]))
        return not (is_drawn or is_tree(draft))

    @property
    def can_apply(self) -> bool:
        """Whether every question is answered, and every unused column confirmed."""
        if self.cells:
            return True
        reading = self.upload.reading()
        is_read = isinstance(reading.model, Network) if self.opens else not reading.error
        return is_read and self.upload.is_confirmed

    @property
    def is_safe(self) -> bool:
        """Whether it can be applied unasked: it renames nothing, and replaces no drawing."""
        if self.cells:
            return not self.cells.renamed
        return self.can_apply and bool(
            self.is_on_blank_sheet if self.opens else self.matched().names
        )

    def matched(self, *, add: bool = False) -> MatchedParts:
        return pasted_cells.matched(self.sheet.draft, self.upload.reading(), add=add)

    def apply(self, *, add: bool = False) -> None:
        """Apply it as one step to undo. With `add`, the unknown names become parts."""
        workspace = self.sheet.workspace
        before, self.unknown = workspace.draft, ()
        if self.cells:
            self._enter(self.cells)
        elif self.opens:
            self._open(self.upload.reading())
        else:
            self._match(add=add)
        has_warnings = self.unknown or any(note.severity != "info" for note in self.notes)
        if workspace.draft is before and (has_warnings or self._refused):
            # Undo must take back these warnings, and not the edit before them.
            workspace.history.push(HistoryEntry(dict(before), workspace.model_number))
        self.result = workspace.draft

    def _enter(self, cells: PlacedCells) -> None:
        pending = self._pending = self.sheet.workspace.tables(self.sheet.prefix)[cells.table]
        refused, unfinished = dict(pending.refused), list(pending.unfinished)
        added = [*(row for row, _ in unfinished), *cells.added]
        outcome = pending.enter(self.sheet.draft, cells.edited, added)
        self.sheet.edit(lambda _: outcome.draft)
        own = PendingCells(
            cells.table,
            {place: cell for place, cell in pending.refused.items() if refused.get(place) != cell},
            [row for row in pending.unfinished if row not in unfinished],
        )
        self._refused, self.notes = own if own.problems() else None, cells.notes
        if not self.target.columns or cells.table != self.target.table:
            # The table that lists the refused cells is not in view.
            self.notes = [*self.notes, *map(_warning, own.problems())]
        if new := [name for name in outcome.added if isinstance(name, str)]:
            self.summary = (
                f"Added {format_count(len(new), 'row')}: {pasted_cells.quoted_cells(new)}."
            )

    def _open(self, reading: relcore.Reading) -> None:
        model, draft = reading.model, self.sheet.workspace.draft
        assert isinstance(model, Network)
        # A blank sheet keeps the settings about which the cells say nothing.
        kept = draft if self.is_on_blank_sheet else {}
        unit, mission = model.time_unit or kept.get("time_unit", ""), model.mission_time
        if mission is None and unit == kept.get("time_unit", ""):
            mission = kept.get("mission_time")
        if kept and any(note.code == "series-assumed" for note in reading.notes):
            model = _with_terminal_names(model, kept)
        name = model.name or kept.get("name", "Pasted table")
        self.sheet.workspace.load(replace(model, name=name, time_unit=unit, mission_time=mission))
        self.model_number, self.notes = self.sheet.model_number, reading.notes
        if isinstance(model, relcore.FaultTree):
            self.summary = f"Opened a fault tree of {format_count(len(model.events), 'event')}."
        else:
            self.summary = f"Opened {format_count(len(model.parts), 'part')}."

    def _match(self, *, add: bool) -> None:
        matched = self.matched(add=add)
        self.sheet.edit(lambda _: matched.draft)
        self.unknown = matched.unknown
        self.notes = [
            *(_warning(f"Not applied: {line}") for line in matched.unused),
            *matched.notes,
        ]
        self.summary = f"Pasted into {format_count(len(set(matched.names)), 'part')}."
        if add and is_tree(matched.draft):
            self.summary += " Drag each new event onto a gate."
        elif add and not self.upload.reading().links:
            self.summary += " The new blocks have no links yet."

    def _withdraw_if_undone(self) -> None:
        """Take the cells that it left refused out of their table."""
        future = self.sheet.workspace.history.future
        if (own := self._refused) and any(step.draft is self.result for step in future):
            table, self._refused = self._pending, None
            table.refused = {k: v for k, v in table.refused.items() if own.refused.get(k) != v}
            table.unfinished = [row for row in table.unfinished if row not in own.unfinished]


def receive(sheet: Sheet, text: str, target: Target = _ON_CANVAS) -> Paste:
    """Apply a paste, or hold it until the user has answered."""
    paste = Paste(sheet, text, target)
    if paste.is_safe:
        paste.apply()
    st.session_state[_KEY] = [*(old for old in _pastes() if old._refused), paste]
    return paste


def latest(sheet: Sheet) -> Paste | None:
    """The last paste, if it was made on this sheet. Those that were undone leave nothing behind."""
    for paste in _pastes():
        paste._withdraw_if_undone()
    on_sheet = (p for p in _pastes()[-1:] if p.sheet is sheet)
    return next((p for p in on_sheet if p.model_number == sheet.model_number), None)


def cancel() -> None:
    st.session_state[_KEY] = [paste for paste in _pastes() if paste.result is not None]


def _pastes() -> list[Paste]:
    return list(st.session_state.get(_KEY, ()))


def _with_terminal_names(series: Network, sheet: Draft) -> Network:
    """The series between the sheet's own source and sink, unless a part has one of their names."""
    draft = drafts.from_model(series)
    names = dict(zip(series.sources, sheet["sources"], strict=False))
    names |= zip(series.sinks, sheet["sinks"], strict=False)
    if len({*names.values()} - drafts.names(draft)) < len(names):
        return series
    return drafts.to_network(edits.rename(draft, names))


def _read_parts(data: bytes, name: str, **options: Any) -> relcore.PartsReading:
    return relcore.read_parts(data.decode(), **options)


def _warning(text: str) -> relcore.Note:
    return relcore.Note(text, "cells-unused", "warning")
