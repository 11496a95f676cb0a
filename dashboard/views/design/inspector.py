"""The panel beside the canvas: whatever is selected, or else the whole model."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import streamlit as st

from dashboard.editing import drafts, edits
from dashboard.editing.drafts import Entry, can_fail, is_link
from dashboard.formatting import digits, escaping
from dashboard.state.workspace import Workspace
from dashboard.views.design import part_details
from dashboard.views.life_form import life_form
from dashboard.widgets.inputs import synced
from relcore import Life


def show(workspace: Workspace) -> None:
    selected = workspace.selected
    with st.container(gap="xsmall"):
        if len(selected) == 1:
            _name_field(workspace, selected[0]["id"], f"{_kind(selected[0])} name", "name")
        else:
            st.markdown(f"**{_heading(workspace, selected)}**")
        with st.container(gap="xsmall"):
            _life(workspace, selected)
        with st.container(gap="xsmall"):
            if len(selected) == 1 and "vote" in selected[0]:
                _vote(workspace, selected[0])
            if selected:
                _sharing(workspace, selected)
                part_details.show(workspace, selected)
        settings = st.expander("Model settings", key="model-settings", on_change="rerun")
        if settings.open:
            with settings:
                _model_settings(workspace)


def _model_settings(workspace: Workspace) -> None:
    """Name, description, time unit, and how many sinks are needed."""
    draft = workspace.draft

    def heading(key: str) -> dict[str, Any]:
        def change(text: str) -> None:
            workspace.edit(edits.set_heading, **{key: text.strip()})

        return synced(f"model-{key}", draft.get(key, ""), change)

    st.text_input("Model name", **heading("name"))
    st.text_area("Description", **heading("description"))
    unit_help = "A label for every time and rate. Changing it converts no number."
    st.text_input("Time unit", help=unit_help, **heading("time_unit"))

    def require(every: bool) -> None:
        workspace.edit(edits.set_heading, require="all" if every else "any")

    st.checkbox(
        "Needs every sink",
        help="Otherwise the system works while any one sink is reached.",
        **synced("model-require", draft.get("require") == "all", require),
    )


def _kind(entry: Entry) -> str:
    if is_link(entry):
        return "Link" if can_fail(entry) else "Wire"
    return "Vote" if "vote" in entry else "Block" if can_fail(entry) else "Junction"


def _heading(workspace: Workspace, selected: Sequence[Entry]) -> str:
    entries = selected or drafts.elements(workspace.draft)
    parts = len({entry.get("component", entry["id"]) for entry in entries if can_fail(entry)})
    if selected:
        return f"{digits.count(parts, 'part')} selected" if parts else f"{len(selected):,} selected"
    return {0: "No parts yet", 1: "The only part"}.get(parts, f"All {parts:,} parts")


def _name_field(workspace: Workspace, name: str, label: str, key: str) -> None:
    def rename(text: str) -> None:
        selection = workspace.selection
        workspace.edit(edits.rename, {name: text.strip()})
        if not workspace.problem:
            workspace.select([text.strip() if old == name else old for old in selection])

    st.text_input(label, autocomplete="off", **synced(f"inspector-{key}", name, rename))


def _life(workspace: Workspace, selected: Sequence[Entry]) -> None:
    """One life for the selected parts, or all. Lives that differ are replaced only on request."""
    draft = workspace.draft
    parts = [entry for entry in selected or drafts.elements(draft) if can_fail(entry)]
    if not parts:
        _offer_life(workspace, selected)
        return
    ids = [entry["id"] for entry in parts]
    tally = Counter(tuple(sorted((drafts.life_of(draft, e) or {}).items())) for e in parts)
    are_alike = len(tally) == 1

    def apply(life: Life) -> None:
        workspace.edit(edits.set_life, ids, life)

    if not selected:
        st.caption(
            "Select a part to change it alone."
            if are_alike
            else "Select a part to change its life, or give them all one:"
        )
    elif not are_alike:
        st.caption("Their lives differ. To give them all one:")
    else:
        st.empty()  # Keeps the form in its place, and so the cursor in its field.
    life = life_form(
        Life.from_dict(dict(tally.most_common(1)[0][0])),
        key="life",
        time_unit=draft.get("time_unit", ""),
        on_change=apply if are_alike else None,
        subject=(workspace.model_number, workspace.selection, are_alike),
    )
    if not are_alike and st.button("Apply to all of them", key="life-apply"):
        apply(life)
        st.rerun()


def _offer_life(workspace: Workspace, selected: Sequence[Entry]) -> None:
    if not selected:
        st.caption("Draw a link or a block, and set its life here.")
        return
    st.caption("It never fails." if len(selected) == 1 else "They never fail.")
    st.button(
        "Give it a life" if len(selected) == 1 else "Give them a life",
        on_click=workspace.edit,
        args=(edits.set_failing, workspace.selection, True),
    )


def _vote(workspace: Workspace, node: Entry) -> None:
    inputs = sum(link["to"] == node["id"] for link in workspace.draft["links"])

    def change(needed: int) -> None:
        workspace.edit(edits.set_vote, node["id"], needed)

    options = synced("inspector-vote", node["vote"], change)
    st.number_input("Inputs needed", min_value=1, step=1, **options)
    st.caption(f"It has {digits.count(inputs, 'incoming link')}.")


def _sharing(workspace: Workspace, selected: Sequence[Entry]) -> None:
    draft, ids = workspace.draft, workspace.selection
    shared = {entry.get("component") for entry in selected}
    if len(shared) == 1 and (name := shared.pop()):
        _name_field(workspace, name, "Shared part", "shared")
        places = [e["id"] for e in drafts.elements(draft) if e.get("component") == name]
        listed = ", ".join(places[:6]) + (", …" if len(places) > 6 else "")
        st.caption(escaping.markdown(f"These fail together: {listed}"))
    elif draft.get("components"):
        key = "inspector-join"
        st.selectbox(
            "Same part as",
            list(draft["components"]),
            index=None,
            placeholder="A shared part",
            key=key,
            on_change=lambda: workspace.edit(edits.share, ids, st.session_state[key]),
        )
