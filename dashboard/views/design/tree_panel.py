"""The panel's controls for a gate or an event, other than an event's life."""

import streamlit as st

from dashboard.canvas import gate_rule
from dashboard.editing.diagram import tree_edits
from dashboard.editing.draft import drafts, tree_drafts
from dashboard.editing.draft.drafts import Entry
from dashboard.editing.draft.typed_numbers import NumberFormat
from dashboard.formatting import escaping
from dashboard.views.design.panel import Panel
from relcore import format_count


def show(panel: Panel, entry: Entry) -> None:
    kind = tree_edits.kind_of(entry)
    panel.form.text(
        "Label",
        "tree-label",
        entry.get("label", ""),
        lambda text: panel.edit(tree_edits.set_label, panel.ids[0], text),
        placeholder="What happens, in words",
    )
    if kind == "house":
        panel.form.flag(
            "Has occurred",
            "tree-state",
            bool(entry.get("state")),
            lambda on: panel.edit(tree_edits.set_state, panel.ids, on),
            widget=st.toggle,
            help="You set a house event yourself, to turn a branch on or off.",
        )
    elif kind != "event":
        _gate(panel, entry)
    if len(parents := tree_drafts.parent_gates(panel.sheet.draft, entry["id"])) > 1:
        st.caption(escaping.markdown(f"It is an input of {drafts.first_names(parents)}."))


def _gate(panel: Panel, gate: Entry) -> None:
    with st.container(horizontal=True, gap="xsmall"):
        panel.form.choice(
            "Type",
            "tree-type",
            tree_drafts.GATE_TITLES,
            gate["type"],
            lambda kind: panel.edit(tree_edits.retype, panel.ids, kind),
        )
        if "min" in gate:
            panel.form.number(
                "At least",
                "tree-min",
                gate["min"],
                lambda needed: panel.edit(tree_edits.set_min, panel.ids[0], needed),
                NumberFormat("count", least=1),
            )
    st.caption(f"{gate_rule(gate)}. It has {format_count(len(gate['inputs']), 'input')}.")
