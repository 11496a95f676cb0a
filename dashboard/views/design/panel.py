"""What all the fields of the panel share: the selection that they edit, and the keyboard."""

from collections.abc import Callable
from pathlib import Path
from typing import Concatenate, ParamSpec

import streamlit as st

from dashboard.canvas import Sheet
from dashboard.editing.diagram import edits
from dashboard.editing.draft import drafts
from dashboard.editing.draft.drafts import Draft, Entry, can_fail
from dashboard.state import inputs, scripts
from dashboard.state.workspace import Workspace
from dashboard.widgets.inputs import Form
from relcore import ModelError

Arguments = ParamSpec("Arguments")
_KEY, _KEYBOARD = "panel-selection", "panel-keyboard"

_keyboard = st.components.v2.component(
    "relcore_panel_keyboard", js=scripts.LOADER, isolate_styles=False
)


class Panel:
    """The panel for one selection. What is entered in it goes to that selection, and to no other.

    It lasts through a change of name, so that its fields keep their widgets.
    """

    def __init__(self, sheet: Sheet) -> None:
        self.sheet, self.ids = sheet, sheet.selection
        self.form = Form(self, sheet.workspace.refused, in_panel=True)
        self.starts_open: dict[str, bool] = {}
        """Whether each section was in use when it was first drawn, or was added from the menu."""
        self.items_edited: dict[str, int] = {}
        """Which of the spares or alternatives is shown, by the label of the choice."""
        self._place = sheet.model_number

    @staticmethod
    def of(sheet: Sheet) -> "Panel":
        """This visitor's panel. If the selection has changed, it is a new one."""
        panel: Panel | None = st.session_state.get(_KEY)
        shown = (sheet, sheet.model_number, sheet.selection)
        if panel is None or (panel.sheet, panel._place, panel.ids) != shown:
            sheet.workspace.abandon_refused()
            panel = st.session_state[_KEY] = Panel(sheet)
        return panel

    @property
    def time_unit(self) -> str:
        return self.sheet.draft.get("time_unit", "")

    @property
    def parts(self) -> list[Entry]:
        """The selected nodes and links that can fail."""
        ids = set(self.ids)
        return [e for e in drafts.elements(self.sheet.draft) if e["id"] in ids and can_fail(e)]

    def edit(
        self,
        change: Callable[Concatenate[Draft, Arguments], Draft],
        /,
        *args: Arguments.args,
        **kwargs: Arguments.kwargs,
    ) -> None:
        """Apply a change to the sheet, or raise its refusal for the field to show."""
        if self.sheet.model_number != self._place:
            raise ModelError("Another drawing was opened first.")
        self.sheet.edit(change, *args, **kwargs)
        raise_refusal(self.sheet.workspace)

    def rename(self, old: str, new: str) -> None:
        """Rename a node, a link or a shared part, and keep it selected."""
        selection = self.sheet.selection
        self.edit(edits.rename, {old: new})
        self.sheet.select([new if name == old else name for name in selection])
        self.ids = tuple(new if name == old else name for name in self.ids)


def raise_refusal(workspace: Workspace) -> None:
    """If the last edit was refused, take the reason from the canvas and raise it."""
    problem, workspace.problem = workspace.problem, ""
    if problem:
        raise ModelError(problem)


def script(workspace: Workspace) -> None:
    """Run js/keyboard.js, which also shows the errors under the fields.

    It comes after the last field, because it reports that all are drawn.
    """
    module = scripts.served(Path(__file__).with_name("js")) + "keyboard.js"
    asked = st.session_state.get(_KEYBOARD, {}).get("asked")
    problems = {
        state.key: refusal.sentence
        for name, refusal in workspace.refused.items()
        if (state := inputs.find(name))
    }
    # The panel scrolls back to its top when this number changes.
    selection = hash((workspace.model_number, Sheet.of(workspace).selection)) % 2**32
    data = {"module": module, "answered": asked, "problems": problems, "selection": selection}
    _keyboard(key=_KEYBOARD, data=data, on_asked_change=lambda: None)
