"""The panel's controls for a gate or an event, other than an event's life."""

import streamlit as st

from dashboard.canvas import Sheet, gate_rule
from dashboard.editing.diagram import tree_edits
from dashboard.editing.draft import drafts, tree_drafts
from dashboard.editing.draft.drafts import Entry
from dashboard.formatting import escaping
from dashboard.widgets.inputs import reset_input, synced, synced_choice
from relcore import format_count


def show(sheet: Sheet, entry: Entry) -> None:
    name, kind = entry["id"], tree_edits.kind_of(entry)

    def describe(text: str) -> None:
        sheet.edit(tree_edits.set_label, name, text.strip())

    st.text_input(
        "Label",
        placeholder="What happens, in words",
        autocomplete="off",
        **synced(f"tree-label-{name}", entry.get("label", ""), describe),
    )
    if kind == "house":
        st.toggle(
            "Has occurred",
            help="You set a house event yourself, to turn a branch on or off.",
            **synced(
                f"tree-state-{name}",
                bool(entry.get("state")),
                lambda on: sheet.edit(tree_edits.set_state, [name], on),
            ),
        )
    elif kind != "event":
        _gate(sheet, entry)
    if len(parents := tree_drafts.parent_gates(sheet.draft, name)) > 1:
        st.caption(escaping.markdown(f"It is an input of {drafts.first_names(parents)}."))


def _gate(sheet: Sheet, gate: Entry) -> None:
    name, titles = gate["id"], tree_drafts.GATE_TITLES

    def retype(kind: str) -> None:
        sheet.edit(tree_edits.retype, [name], kind)
        if sheet.problem:
            reset_input(f"tree-type-{name}")

    with st.container(horizontal=True, gap="xsmall"):
        chosen = synced_choice(f"tree-type-{name}", list(titles), gate["type"], retype)
        st.selectbox("Type", format_func=titles.__getitem__, **chosen)
        if "min" in gate:
            needed = synced(
                f"tree-min-{name}", gate["min"], lambda k: sheet.edit(tree_edits.set_min, name, k)
            )
            st.number_input("At least", min_value=1, step=1, **needed)
    st.caption(f"{gate_rule(gate)}. It has {format_count(len(gate['inputs']), 'input')}.")
