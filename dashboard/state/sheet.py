"""What the canvas and the panel beside it edit: the main drawing, or an opened subsystem."""

import secrets
from collections.abc import Callable, Collection
from typing import Concatenate, ParamSpec

import streamlit as st

from dashboard.editing.diagram import edits, text_notes
from dashboard.editing.draft import common_causes, drafts, sinks
from dashboard.editing.draft.drafts import MAIN, Draft, Entry, Positions
from dashboard.state.out_of_service import OutOfService
from dashboard.state.workspace import Workspace

Arguments = ParamSpec("Arguments")
_KEY = "sheet"


class Sheet:
    """The open sheet of a workspace. Its edits go into the workspace's undo history."""

    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace
        self.copied: Draft | None = None
        self.undelivered_copy: Entry | None = None
        """The last copy, until the browser has stored it for its other tabs."""
        self.chosen_mode = ""
        """The failure mode that the panel shows for the selected parts."""
        self._reset()

    @staticmethod
    def of(workspace: Workspace) -> "Sheet":
        """This visitor's sheet."""
        if _KEY not in st.session_state or st.session_state[_KEY].workspace is not workspace:
            st.session_state[_KEY] = Sheet(workspace)
        return st.session_state[_KEY]

    def _reset(self) -> None:
        self._model = self.workspace.model_number
        self._blocks: tuple[str, ...] = ()
        self._inner_selection: Collection[str] = ()
        self._notes: Collection[int] = ()
        self._last_life: Entry | None = None
        self._side_effect: tuple[Draft, str] | None = None
        self._out_of_service = OutOfService()

    def _reset_if_model_changed(self) -> None:
        if self._model != self.workspace.model_number:
            self._reset()

    def _opened(self) -> list[tuple[str, str]]:
        """The blocks opened to reach this sheet, with their subsystems. An undo can remove some."""
        self._reset_if_model_changed()
        sheet = whole = self.workspace.draft
        steps: list[tuple[str, str]] = []
        for block in self._blocks:
            kind = next((n.get("subsystem") for n in sheet["nodes"] if n["id"] == block), None)
            if kind is None:
                self._blocks = self._blocks[: len(steps)]
                break
            steps.append((block, kind))
            sheet = whole["subsystems"][kind]
        return steps

    @property
    def trail(self) -> list[str]:
        """The blocks that were opened to reach this sheet."""
        return [block for block, _ in self._opened()]

    @trail.setter
    def trail(self, blocks: list[str]) -> None:
        """Open the sheet at the end of a trail, or the last one on it that exists."""
        self._reset_if_model_changed()
        self._blocks = tuple(blocks)

    @property
    def prefix(self) -> str:
        """What the full names of this copy's parts begin with."""
        return "".join(f"{block}/" for block in self.trail)

    @property
    def name(self) -> str:
        steps = self._opened()
        return steps[-1][1] if steps else MAIN

    @property
    def draft(self) -> Draft:
        return drafts.opened(self.workspace.draft, self.name)

    @property
    def model_number(self) -> object:
        """A value that changes when another model, or another sheet of it, is opened."""
        return self.workspace.model_number, self.prefix

    @property
    def positions(self) -> Positions:
        return drafts.positions(self.draft) if self.name else self.workspace.positions

    @property
    def problem(self) -> str:
        return self.workspace.problem

    @property
    def hint(self) -> str:
        return (self.name and drafts.missing_step(self.draft)) or self.workspace.hint

    @property
    def side_effect(self) -> str:
        """What the edit that gave the present draft did to the common causes and the demands."""
        draft, text = self._side_effect or (None, "")
        return text if draft is self.workspace.draft else ""

    @property
    def last_life(self) -> Entry | None:
        """The life last entered for a part of this model, with which new parts start."""
        self._reset_if_model_changed()
        return self._last_life

    @last_life.setter
    def last_life(self, life: Entry) -> None:
        self._reset_if_model_changed()
        self._last_life = life

    @property
    def out_of_service(self) -> OutOfService:
        self._reset_if_model_changed()
        return self._out_of_service

    @property
    def selected(self) -> list[Entry]:
        if not self.name:
            return self.workspace.selected
        return [e for e in drafts.elements(self.draft) if e["id"] in self._inner_selection]

    @property
    def selection(self) -> tuple[str, ...]:
        return tuple(entry["id"] for entry in self.selected)

    @property
    def selected_notes(self) -> list[int]:
        return [number for number in text_notes.on_sheet(self.draft) if number in self._notes]

    @property
    def selected_ids(self) -> list[str | int]:
        """The selected nodes, links and notes."""
        return [*self.selection, *self.selected_notes]

    @selected_ids.setter
    def selected_ids(self, ids: list[str | int]) -> None:
        self.select(ids)

    def select(self, ids: Collection[str | int]) -> None:
        """Select nodes and links by id, and notes by number."""
        names = {name for name in ids if isinstance(name, str)}
        self.workspace.select(() if self.name else names)
        self._inner_selection, self._notes = names, {k for k in ids if isinstance(k, int)}

    def enter(self, block: str) -> None:
        """Open the subsystem that a block of this sheet stands for."""
        self._blocks = (*self.trail, block)
        self.select(())

    def go_back(self, depth: int) -> None:
        """Return to a sheet on the trail, and select the block that was opened there."""
        trail = self.trail
        self._blocks = tuple(trail[:depth])
        self.select(trail[depth : depth + 1])

    def keep_copy(self, piece: Draft) -> None:
        self.copied = piece
        self.undelivered_copy = {"serial": secrets.token_hex(4), "piece": piece}

    def edit(
        self,
        change: Callable[Concatenate[Draft, Arguments], Draft],
        /,
        *args: Arguments.args,
        **kwargs: Arguments.kwargs,
    ) -> None:
        """Apply a change to this sheet as one undoable step, or keep its refusal in `problem`."""
        before = self.draft

        def changed(_: Draft) -> Draft:
            return drafts.opened(edits.reconcile(before, change(before, *args, **kwargs)), MAIN)

        self.workspace.edit(changed)
        sentences = (module.losses(before, self.draft) for module in (common_causes, sinks))
        if losses := " ".join(filter(None, sentences)):
            self._side_effect = self.workspace.draft, f"{losses} Undo takes this back."
