"""The New menu's templates, and its conversion of a diagram to a fault tree."""

from collections.abc import Callable
from dataclasses import replace

import streamlit as st

import relcore
from dashboard import widgets
from dashboard.editing.draft.templates import TEMPLATES, as_draft
from dashboard.state.copies import Origin
from dashboard.state.workspace import Workspace
from dashboard.widgets.inputs import check_not_refused, whole_field


def template_picker(workspace: Workspace, *, on_created: Callable[[], None]) -> None:
    """A shape, its sizes, and a button that opens it."""
    shape = st.pills("Template", list(TEMPLATES), default="Series", required=True, key="template")
    build, sizes = TEMPLATES[shape or "Series"]
    keys = [f"template-{shape}-{size.label}" for size in sizes]
    with st.container(horizontal=True):
        for size, key in zip(sizes, keys, strict=True):
            whole_field(size.label, key, size.usual, size.least, size.most)

    def create() -> None:
        try:
            check_not_refused(keys)
            template = build(*(st.session_state[key] for key in keys))
            workspace.open(Origin(as_draft(template)))
        except relcore.RelcoreError as error:
            st.session_state["template-problem"] = error.note.text
        else:
            on_created()

    st.button("Create", type="primary", on_click=create, key="template-create")
    if problem := st.session_state.pop("template-problem", ""):
        widgets.problem(problem)


def conversion_button(workspace: Workspace, *, on_created: Callable[[], None]) -> None:
    """Opens the network's fault tree as a model of its own."""
    network = workspace.network
    if network is None or isinstance(network, relcore.FaultTree):
        return

    def convert() -> None:
        try:
            tree = relcore.to_fault_tree(network)
        except relcore.RelcoreError as error:
            st.session_state["template-problem"] = error.note.text
        else:
            workspace.load(replace(tree, name=f"{tree.name or 'System'}, as a tree"), is_work=False)
            on_created()

    has_trips = any(mode.effect == "trip" for mode in network.modes.values())
    caveat = " Its spurious trips can differ, so take those from the diagram." * has_trips
    meaning = (
        f"A copy with the same parts and the same answer.{caveat} Undo brings the diagram back."
    )
    st.button(
        "Show this diagram as a fault tree",
        help="A fault tree has no capacities, so it cannot state a demand."
        if network.demands
        else meaning,
        disabled=bool(network.demands),
        on_click=convert,
        type="tertiary",
        icon=":material/account_tree:",
    )
