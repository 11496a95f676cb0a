"""One visitor's network: the draft that the canvas, the inspector and the tables all edit."""

import hashlib
import json
import secrets
from collections.abc import Callable, Collection
from functools import cached_property
from typing import Any, Concatenate, ParamSpec

import streamlit as st

import relcore
from dashboard.editing import drafts
from dashboard.editing.drafts import Draft, Entry, Positions
from dashboard.editing.history import History, Step
from dashboard.state import browser_storage
from relcore import Network, RelcoreError

Arguments = ParamSpec("Arguments")
SAVED_VERSION = 1
_KEY = "workspace"


class _Derived:
    """What follows from one draft, each worked out at most once."""

    def __init__(self, draft: Draft, earlier: "_Derived | None") -> None:
        self.draft, self.unplaced = draft, drafts.unplaced(draft)
        only_moved = earlier is not None and earlier.unplaced == self.unplaced
        self.system: Network | None = earlier.system if earlier and only_moved else None
        self.hint: str = earlier.hint if earlier and only_moved else drafts.missing_step(draft)
        if not only_moved and not self.hint:
            try:
                self.system = drafts.to_network(self.unplaced)
                self.hint = drafts.advice(self.system)
            except RelcoreError as error:
                self.hint = error.note.text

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

    def __init__(self, network: Network | None = None) -> None:
        self.history = History(Step(relcore.to_dict(network) if network else drafts.blank(), 0))
        self.token = secrets.token_hex(8)
        self.problem = ""
        """Why the last edit was refused."""
        self.acknowledged: tuple[str, int] = ("", 0)
        """The canvas that last sent edits, and the number of its last one."""
        self._models_opened = 0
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
    def positions(self) -> Positions:
        return self._derive().positions

    @property
    def selected(self) -> list[Entry]:
        wanted = set(self._selection)
        return [entry for entry in drafts.elements(self.draft) if entry["id"] in wanted]

    @property
    def selection(self) -> tuple[str, ...]:
        return tuple(entry["id"] for entry in self.selected)

    def select(self, ids: Collection[str]) -> None:
        """Select nodes and links; a shared part's id selects every place where it stands."""
        wanted = set(ids)
        self.problem = ""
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
        try:
            draft = change(self.draft, *args, **kwargs)
        except RelcoreError as error:
            self.problem = error.note.text
            return
        self.problem = ""
        if draft != self.draft:
            self.history.push(Step(draft, self.model_number))

    def load(self, network: Network) -> None:
        """Open another model."""
        self.open(relcore.to_dict(network))

    def clear(self) -> None:
        """Open a blank sheet."""
        self.open(drafts.blank())

    def open(self, draft: Draft) -> None:
        self._models_opened += 1
        self.history.push(Step(draft, self._models_opened))
        self.select(())

    def undo(self) -> None:
        self.problem = ""
        self.history.undo()

    def redo(self) -> None:
        self.problem = ""
        self.history.redo()

    def _derive(self) -> _Derived:
        if self._derived is None or self._derived.draft is not self.draft:
            self._derived = _Derived(self.draft, self._derived)
        return self._derived


class SavedWork:
    """The form in which a workspace is kept in the browser.

    It names the file that the dashboard was launched with, if any. A reload then brings back the
    edits to that file, while a launch with another file shows that file.
    """

    def __init__(self, workspace: Workspace, *, from_file: bool) -> None:
        self._workspace = workspace
        self._untouched = workspace.draft
        self._saved: dict[str, Any] | None = None
        self._file = ""
        if from_file:
            self._file = hashlib.sha256(json.dumps(workspace.draft).encode()).hexdigest()

    def state(self) -> dict[str, Any] | None:
        draft = self._workspace.draft
        if draft is not (self._saved["draft"] if self._saved else self._untouched):
            self._saved = {"file": self._file, "draft": draft}
        return self._saved

    def restore(self, saved: Any) -> None:
        draft = drafts.checked(saved.get("draft") if isinstance(saved, dict) else None)
        workspace, shown = self._workspace, self._workspace.draft
        workspace.open(draft)
        if shown is not self._untouched or self._file not in ("", saved.get("file")):
            workspace.open(shown)
            workspace.problem = "The work saved earlier in this browser is one Undo away."
        else:
            workspace.history.past.clear()


def current() -> Workspace:
    """This visitor's workspace."""
    if _KEY not in st.session_state:
        st.session_state[_KEY] = Workspace()
    return st.session_state[_KEY]


def start(first: Callable[[], Network], *, from_file: bool = False) -> bool:
    """Open `first()` on a new visit, and keep the work in the browser. Call it on every run.

    It returns False while the browser's saved copy is on its way.
    """
    if _KEY not in st.session_state:
        st.session_state[_KEY] = Workspace(first())
    if "saved-work" not in st.session_state:
        st.session_state["saved-work"] = SavedWork(current(), from_file=from_file)
    saved = st.session_state["saved-work"]
    return browser_storage.remember(
        "workspace", label="model", version=SAVED_VERSION, state=saved.state, restore=saved.restore
    )
