"""Notes on the main result that need the user's action, and so are shown above every tab."""

from collections.abc import Sequence

import streamlit as st

from dashboard import widgets
from dashboard.editing.diagram import edits
from dashboard.editing.draft import drafts
from dashboard.state.workspace import Workspace
from relcore import Note


def show(workspace: Workspace, notes: Sequence[Note]) -> None:
    by_code = {note.code: note for note in notes}
    # One forgotten repair time can reduce the long-run availability to 0.
    if unrepaired := by_code.get("never-repaired"):
        widgets.hint(
            "These parts have no repair, so they are permanently down in the long run: "
            f"{drafts.first_names(unrepaired.parts)}. Select them and give an MTTR under Repair "
            "and proof test, or choose Without beside the drawing."
        )
    if "sil-columns-unused" in by_code:
        _ask_about_unused_columns(workspace)


def _ask_about_unused_columns(workspace: Workspace) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        widgets.hint(
            "No SIL band is given, because these columns were not used: "
            f"{drafts.first_names(workspace.draft.get('unused_columns', ()))}."
        )
        st.button(
            "These columns do not matter",
            key="columns-irrelevant",
            help="Choose this only if they have no effect on PFDavg and PFH.",
            on_click=lambda: workspace.edit(edits.set_heading, unused_columns=None),
        )
