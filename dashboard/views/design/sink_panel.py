"""The panel's section for the selected sinks: their demand and customers, and the unit of flow."""

import streamlit as st

from dashboard.editing.diagram import edits
from dashboard.editing.draft import sinks, tree_drafts
from dashboard.editing.draft.drafts import Entry
from dashboard.views.design.panel import Panel
from dashboard.views.design.selection import DIFFERS, Selection
from relcore import SINK_FIELDS

_PLACEHOLDERS = {"demand": "None", "customers": "1"}


def show(selection: Selection) -> None:
    panel = selection.panel
    if not (chosen := _selected_sinks(panel)):
        return
    is_used = any(map(sinks.fields_of, chosen))
    section = selection.section("Demand and customers", "demand", is_used)
    if not section.open:
        return
    with section, st.container(gap="xsmall"):
        with st.container(horizontal=True, gap="xsmall"):
            _number(panel, chosen, "demand")
            unit_field(panel, "sink-flow-unit")
        _number(panel, chosen, "customers")
        if sinks.demanding(panel.sheet.draft) and not any("demand" in sink for sink in chosen):
            st.caption("Another sink has a demand, so a sink with none does not have to be fed.")


def unit_field(panel: Panel, name: str) -> None:
    panel.form.text(
        "Unit of flow",
        name,
        panel.sheet.draft.get("flow_unit", ""),
        lambda unit: panel.edit(edits.set_heading, flow_unit=unit),
        placeholder="Such as MW",
        help="A label for every capacity and demand. Changing it converts no number.",
    )


def _selected_sinks(panel: Panel) -> list[Entry]:
    draft = panel.sheet.draft
    if panel.sheet.name or tree_drafts.is_tree(draft):
        return []
    wanted = set(panel.ids).intersection(draft["sinks"])
    return [node for node in draft["nodes"] if node["id"] in wanted]


def _number(panel: Panel, chosen: list[Entry], key: str) -> None:
    """The field is empty if the sinks differ, and an entry goes to them all."""

    def enter(value: float | None) -> None:
        names = [sink["id"] for sink in _selected_sinks(panel)]
        panel.edit(sinks.set_values, key, dict.fromkeys(names, value))

    draft, field, values = panel.sheet.draft, SINK_FIELDS[key], {sink.get(key) for sink in chosen}
    differ = len(values) > 1
    value = None if differ else values.pop()
    panel.form.number(
        field.label,
        f"sink-{key}",
        value,
        enter,
        sinks.number_format(draft, key),
        placeholder=DIFFERS if differ else _PLACEHOLDERS[key],
        help=field.help,
    )
