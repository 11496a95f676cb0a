"""One visitor's network: the draft that the canvas, the inspector and the tables all edit."""

import secrets
import threading
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import cached_property
from typing import Any, Concatenate, ParamSpec

import streamlit as st

from dashboard.editing.draft import drafts
from dashboard.editing.draft.drafts import Draft, Entry, Positions
from dashboard.editing.draft.history import History, HistoryEntry, RefusedValue
from dashboard.editing.tables import rows
from dashboard.editing.tables.pending_cells import PendingCells
from dashboard.state.copies import Origin
from relcore import Network, RelcoreError, format_list

Arguments = ParamSpec("Arguments")
_KEY = "workspace"


class _Derived:
    """The values that follow from one draft. Each is computed at most once."""

    def __init__(self, draft: Draft, earlier: "_Derived | None") -> None:
        self.draft, self.unplaced = draft, drafts.unplaced(draft)
        only_moved = earlier is not None and earlier.unplaced == self.unplaced
        self.system: Network | None = earlier.system if earlier and only_moved else None
        self.hint: str = earlier.hint if earlier and only_moved else drafts.missing_step(draft)
        self.option: str | None = earlier.option if earlier and only_moved else None
        if not only_moved and not self.hint:
            try:
                self.system = drafts.to_network(self.unplaced)
                self.hint = drafts.advice(self.system)
            except RelcoreError as error:
                self.hint, self.option = error.note.text, error.note.option

    @cached_property
    def network(self) -> Network | None:
        if self.system is None or self.draft == self.unplaced:
            return self.system
        return drafts.to_network(self.draft)

    @cached_property
    def positions(self) -> Positions:
        return drafts.positions(self.draft)


class Workspace:
    """A draft with its history and selection."""

    def __init__(self, first: Network | Draft | None = None) -> None:
        draft = drafts.from_model(first) if isinstance(first, Network) else first or drafts.blank()
        self.history = History(HistoryEntry(draft, 0))
        self.token = secrets.token_hex(8)
        self.lock = threading.RLock()
        """Held during an edit, because an interrupted run goes on for a moment beside the next."""
        self.problem = ""
        """Why the last edit was refused."""
        self.refused: dict[str, RefusedValue] = {}
        """The refused values that the panel's fields still show, by the name of the field."""
        self.outcome = ""
        """What the last Undo or Redo did, until the next edit or selection."""
        self._acknowledged: tuple[str, int] = ("", 0)
        self._model_ids: dict[int, str] = {}
        self.origins = [Origin(self.draft)]
        """How each model was opened, by its number."""
        self.left: dict[int, Draft] = {}
        """The models closed since the last edit, which the browser may not have saved yet."""
        self._held: dict[int, dict[str, dict[str, PendingCells]]] = {}
        self._selection: tuple[str, ...] = ()
        self._derived: _Derived | None = None

    @property
    def draft(self) -> Draft:
        return self.history.present.draft

    @property
    def model_number(self) -> int:
        """A number that changes when another model is opened."""
        return self.history.present.model_number

    @property
    def model_id(self) -> str:
        """The name by which an edit refers to the open model. It outlasts a reload or a restart."""
        return self._model_ids.get(self.model_number, f"{self.token}-{self.model_number}")

    @model_id.setter
    def model_id(self, saved: str) -> None:
        self._model_ids[self.model_number] = saved

    @property
    def acknowledged(self) -> Sequence[Any]:
        """The canvas that last sent edits, and the number of its last one."""
        return self._acknowledged

    @acknowledged.setter
    def acknowledged(self, last: Sequence[Any]) -> None:
        sender, number = last
        self._acknowledged = str(sender), int(number)

    @property
    def network(self) -> Network | None:
        """The model with its coordinates, or None while it is half-drawn."""
        return self._derive().network

    @property
    def system(self) -> Network | None:
        """The model without its coordinates, which moving a node leaves as it is."""
        return self._derive().system

    @property
    def hint(self) -> str:
        """What to do next, if the model is unfinished."""
        return self._derive().hint

    @property
    def needs_mission_time(self) -> bool:
        """Whether a mission time would finish the model."""
        return self._derive().option == "mission_time"

    @property
    def positions(self) -> Positions:
        return self._derive().positions

    @property
    def selected(self) -> list[Entry]:
        wanted = set(self._selection)
        return [entry for entry in drafts.elements(self.draft) if entry["id"] in wanted]

    @property
    def selection(self) -> tuple[str, ...]:
        return tuple(entry["id"] for entry in self.selected)

    @property
    def saved_cells(self) -> Sequence[Mapping[str, Any]]:
        """The cells of all the sheets that were typed but not applied, as JSON values."""
        return [
            {"sheet": prefix, **table.written()}
            for prefix, tables in self._held.get(self.model_number, {}).items()
            for table in tables.values()
            if table.problems()
        ]

    @saved_cells.setter
    def saved_cells(self, tables: Sequence[Mapping[str, Any]]) -> None:
        for saved in tables:
            self.tables(saved["sheet"])[saved["table"]] = PendingCells.read(saved)

    def tables(self, prefix: str) -> dict[str, PendingCells]:
        """The cells of one sheet that were typed but not applied, by table."""
        sheets = self._held.setdefault(self.model_number, {})
        return sheets.setdefault(prefix, {t: PendingCells(t) for t in rows.OWN_COLUMNS})

    def select(self, ids: Collection[str]) -> None:
        """Select nodes and links; a shared part's id selects every place where it is used."""
        wanted = set(ids)
        self.problem = self.outcome = ""
        self._selection = tuple(
            entry["id"]
            for entry in drafts.elements(self.draft)
            if entry["id"] in wanted or entry.get("component") in wanted
        )

    def edit(
        self,
        change: Callable[Concatenate[Draft, Arguments], Draft],
        /,
        *args: Arguments.args,
        **kwargs: Arguments.kwargs,
    ) -> None:
        """Apply a change as one undoable step, or keep its refusal in `problem`."""
        with self.lock:
            try:
                draft = change(self.draft, *args, **kwargs)
            except RelcoreError as error:
                self.problem = error.note.text
                return
            self.problem = self.outcome = ""
            if draft != self.draft:
                self.history.push(HistoryEntry(draft, self.model_number))
                self.left.clear()

    def load(self, network: Network, *, is_work: bool = True) -> None:
        """Open another model. Unless it `is_work`, it joins the recent ones only once edited."""
        self.open(Origin(drafts.from_model(network), is_work=is_work))

    def clear(self) -> None:
        """Open a blank sheet."""
        self.open(Origin(drafts.blank()))

    def open(self, origin: Origin) -> None:
        self.left[self.model_number] = self.draft
        self.history.push(HistoryEntry(origin.model, len(self.origins)))
        self.origins.append(origin)
        self.select(())

    @property
    def undo_title(self) -> str:
        """What Undo would do, or nothing if it has nothing to do."""
        if refused := self._refused_names():
            return f"Clear {refused}"
        return f"Undo {self.history.present.description}" if self.history.past else ""

    @property
    def redo_title(self) -> str:
        return f"Redo {self.history.future[-1].description}" if self.history.future else ""

    def undo(self) -> None:
        """Clear what was refused or, if nothing was, undo the last step."""
        if refused := self._refused_names():
            self._clear_refused(f"Cleared {refused}. The model is unchanged.")
        else:
            self.undo_step()

    def undo_step(self) -> None:
        step = self.history.present.description
        self._clear_refused(f"Undid {step}." if self.history.past else "There is nothing to undo.")
        self.history.undo()

    def redo(self) -> None:
        """Redo the step that was last undone. What was refused is cleared with it."""
        future, refused = self.history.future, self._refused_names()
        redone = f"Redid {future[-1].description}." if future else "There is nothing to redo."
        self._clear_refused(f"Cleared {refused}. {redone}" if refused else redone)
        self.history.redo()

    def abandon_refused(self) -> None:
        """Say on the canvas which values were refused, because their fields are about to go."""
        if lost := [f"The {r.name} was not applied. {r.sentence}" for r in self.refused.values()]:
            self.problem = " ".join(lost)
        self.refused.clear()

    def _refused_names(self) -> str:
        names = [f"the refused {refusal.name}" for refusal in self.refused.values()]
        return format_list(names) or ("the refused edit" if self.problem else "")

    def _clear_refused(self, outcome: str) -> None:
        self.refused.clear()
        self.problem, self.outcome = "", outcome

    def _derive(self) -> _Derived:
        if self._derived is None or self._derived.draft is not self.draft:
            self._derived = _Derived(self.draft, self._derived)
        return self._derived


def current() -> Workspace:
    """This visitor's workspace."""
    if _KEY not in st.session_state:
        st.session_state[_KEY] = Workspace()
    return st.session_state[_KEY]


def start(first: Callable[[], Draft]) -> None:
    """Open `first()` on a new visit."""
    if _KEY not in st.session_state:
        st.session_state[_KEY] = Workspace(first())
