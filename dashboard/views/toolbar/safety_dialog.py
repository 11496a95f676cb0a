"""New, Safety function: a table of sensors, logic and final elements that draws its diagram."""

import secrets
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

import relcore
from dashboard import widgets
from dashboard.editing.draft import drafts
from dashboard.editing.draft.typed_numbers import NumberFormat
from dashboard.editing.tables import safety_table
from dashboard.editing.tables.safety_table import EXAMPLE, TIME_UNIT, SafetyTable
from dashboard.state import settings
from dashboard.state.upload import Upload
from dashboard.state.workspace import Workspace
from dashboard.views import upload_dialog, upload_findings
from dashboard.widgets import grid_paste
from dashboard.widgets.inputs import Form, check_not_refused
from relcore import FaultTree, ModelError, Network, Note, RelcoreError

_SHOWING, _FORMS, _GRID, _MISSION = (f"safety-{k}" for k in ("showing", "forms", "grid", "mission"))
_FIRST_MISSION = 10 * 8760.0
_ABOUT = (
    "Each row is a stage, and the function needs all of them. Change the example values, or paste "
    "the rows of a data sheet with their headings. A FIT is one failure in 10⁹ hours."
)
_HELP = {
    safety_table.VOTING: "2oo3 means that 2 out of 3 identical units must work.",
    safety_table.DU: "The rate of dangerous failures of one unit that only a proof test finds.",
    safety_table.DD: "The rate of dangerous failures that the diagnostics detect at once.",
    safety_table.SAFE: "The rate of safe failures, which can cause a spurious trip.",
    safety_table.INTERVAL: "The time between proof tests, such as 8760 or 6 months.",
    safety_table.COVERAGE: "The share of the undetected failures that a test finds. Empty is all.",
    safety_table.MTTR: "The mean time to repair a failure, once it is found.",
    safety_table.BETA: "The share of the undetected failures that strike all the units at once.",
    safety_table.DETECTED_BETA: "The same for detected and safe failures. Empty is half of β.",
}


def _new_upload() -> Upload[relcore.Reading]:
    return Upload(b"", "", safety_table.read)


@dataclass
class _TableForm:
    """What the dialog holds. It is kept while the dialog is closed, so that no typing is lost.

    The grid reports all its changes since it was given `drawn`. `table` includes them.
    """

    table: SafetyTable
    mission_time: float | None
    model: Network | None = None
    """The model that the table was opened for, or has made. It is None for a new one."""
    upload: Upload[relcore.Reading] = field(default_factory=_new_upload)
    drawn: SafetyTable = EXAMPLE
    key: str = ""
    earlier: SafetyTable | None = None
    """The table before it was last replaced, as by a paste."""
    notes: Sequence[Note] = ()
    problem: str = ""

    def show(self, table: SafetyTable) -> None:
        """Make a new grid for this table."""
        if table.headings != self.table.headings:
            self.upload = _new_upload()
        self.table = self.drawn = table
        self.key = f"{_GRID}-{secrets.token_hex(4)}"

    def replace(self, table: SafetyTable, notes: Sequence[Note] = ()) -> None:
        self.earlier, self.notes = self.table, notes
        self.show(table)

    def go_back(self) -> None:
        self.replace(self.earlier or self.table)
        self.earlier = None

    def take_edits(self) -> None:
        if changes := st.session_state.get(self.key):
            changed = {int(position): row for position, row in changes["edited_rows"].items()}
            self.table = self.drawn.edited(changed, changes["added_rows"], changes["deleted_rows"])
            if changes["deleted_rows"]:
                self.show(self.table)  # The rows below have new numbers.

    def reading(self) -> relcore.Reading:
        if self.upload.data != (data := self.table.data):
            self.upload = self.upload.with_data(data)
        if self.upload.options.get("mission_time") != self.mission_time:
            self.upload.correct("mission_time", self.mission_time)
        return self.upload.reading()


def _forms() -> dict[int | None, _TableForm]:
    """By the number of the model that each changes. That of a new model is under None."""
    return st.session_state.setdefault(_FORMS, {})


def buttons(workspace: Workspace, *, on_opened: Callable[[], None]) -> None:
    """For the New menu. The second button is there if a table can state the open model."""

    def begin(number: int | None, form: _TableForm) -> None:
        _forms()[number] = st.session_state[_SHOWING] = form
        form.show(form.table)
        on_opened()

    new = _forms().get(None) or _TableForm(EXAMPLE, _FIRST_MISSION)
    st.button(
        "Safety function",
        help="A table of sensors, logic and final elements, which draws the diagram.",
        on_click=begin,
        args=(None, new),
        width="stretch",
    )
    if form := _form_of_open_model(workspace):
        st.button(
            "Change this safety function in its table",
            on_click=begin,
            args=(workspace.model_number, form),
            type="tertiary",
            icon=":material/table_edit:",
        )


def _form_of_open_model(workspace: Workspace) -> _TableForm | None:
    """The user's own table, with its headings, for as long as the model has not changed."""
    model, form = workspace.system, _forms().get(workspace.model_number)
    if model is None or (form and form.model == model):
        return form if model else None
    table = safety_table.table_of(model)
    return _TableForm(table, model.mission_time, model) if table else None


def show(workspace: Workspace) -> None:
    # The flag keeps the dialog open when the whole page reruns, such as when a job ends.
    if _SHOWING in st.session_state:
        _dialog(workspace)


def _close() -> None:
    if form := st.session_state.pop(_SHOWING, None):
        form.take_edits()


@st.dialog("Safety function", width="large", on_dismiss=_close)
def _dialog(workspace: Workspace) -> None:
    form: _TableForm | None = st.session_state.get(_SHOWING)
    if form is None:
        st.rerun()
    st.caption(_ABOUT)
    grid_paste.catch(_GRID, partial(_paste, form))
    _show_grid(form)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        Form(id(form)).number(
            "Mission time (h)",
            _MISSION,
            form.mission_time,
            partial(setattr, form, "mission_time"),
            NumberFormat("time", TIME_UNIT, least=0, is_optional=True),
            help="PFDavg is the mean over this time, such as 15 years. What the tests do not find "
            "stays until its end.",
            width=180,
        )
        label = "Draw the diagram" if form.model is None else "Change the model"
        st.button(
            label, key="safety-apply", type="primary", on_click=_apply, args=(workspace, form)
        )
        if form.earlier:
            st.button("Back to the earlier table", on_click=form.go_back)
        elif form.model is None and form.table != EXAMPLE:
            st.button(
                "Back to the example", on_click=form.replace, args=(EXAMPLE,), type="tertiary"
            )
    with st.container(key="safety-findings", gap="xsmall"):
        _show_findings(form)


def _show_grid(form: _TableForm) -> None:
    table = form.drawn
    # Messages number the rows as a spreadsheet does, in which the headings are row 1.
    numbers = pd.RangeIndex(2, 2 + len(table.rows), name="Row")
    with st.container(key=_GRID):
        st.data_editor(
            pd.DataFrame(list(table.rows), numbers, table.headings).astype("string"),
            key=form.key,
            num_rows="dynamic",
            hide_index=False,
            placeholder="",
            column_config={
                h: st.column_config.TextColumn(help=_HELP.get(h)) for h in table.headings
            },
            on_change=form.take_edits,
        )


def _show_findings(form: _TableForm) -> None:
    reading, problem, form.problem = form.reading(), form.problem, ""
    if problem:
        widgets.problem(problem)
    if reading.bad_cells:
        # Each is corrected in its cell, so there is no offer to go on without it.
        upload_findings.show_notes(reading.bad_cells)
        return
    upload_findings.show_question(form.upload, reading)
    upload_findings.show_warnings(form.upload, reading)
    upload_findings.show_notes([*form.notes, *(n for n in reading.notes if n.severity == "info")])


def _paste(form: _TableForm, pasted: dict[str, Any]) -> None:
    form.take_edits()
    before = form.table
    target = before.target(pasted["headings"], pasted["row"], pasted["height"], pasted["width"])
    try:
        table, notes = before.pasted(pasted["text"], target)
    except ModelError as error:
        form.problem = error.note.text
    else:
        form.replace(table, notes)
        # Pasted rows may state the mission time.
        if isinstance(model := safety_table.read(table.data).model, Network):
            form.mission_time = model.mission_time or form.mission_time


def _apply(workspace: Workspace, form: _TableForm) -> None:
    """The button is never disabled, because a click on it may be what enters the last cell."""
    form.take_edits()
    try:
        check_not_refused([_MISSION])
        model = form.reading().model
        if not (isinstance(model, Network) and form.upload.is_confirmed):
            raise ModelError("Nothing was applied. Settle the points below first.")
        has_tree = any(isinstance(each, FaultTree) for each in (model, form.model))
        if form.model is None or workspace.network is None or has_tree:
            workspace.load(replace(model, name="Safety function"))
            _forms().pop(None, None)
        else:
            changed = safety_table.with_stages(workspace.network, model)
            workspace.edit(lambda _: drafts.from_model(changed))
    except RelcoreError as error:
        form.problem = error.note.text
        return
    upload_dialog.keep_notes(workspace, "the table", [*form.notes, *form.reading().notes])
    form.model, form.earlier, form.notes = workspace.system, None, ()
    _forms()[workspace.model_number] = form
    settings.choose_measure("availability")
    del st.session_state[_SHOWING]
