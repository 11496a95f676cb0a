"""The panel beside the canvas: whatever is selected, or else the whole model."""

import json
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import partial

import streamlit as st

from dashboard.canvas import Sheet
from dashboard.editing.diagram import edits, subsystems
from dashboard.editing.draft import drafts, sinks, tree_drafts
from dashboard.editing.draft.drafts import Entry, can_fail, is_link
from dashboard.editing.draft.typed_numbers import NumberFormat
from dashboard.formatting import escaping
from dashboard.views.design import (
    cause_panel,
    mode_panel,
    part_details,
    sink_panel,
    tree_panel,
    unknown_lives,
)
from dashboard.views.design.panel import Panel
from dashboard.views.design.selection import Selection
from dashboard.views.life_form import life_form
from relcore import Life, format_count, format_list


def show(panel: Panel) -> None:
    sheet, selection = panel.sheet, Selection.of(panel)
    selected, is_tree = sheet.selected, tree_drafts.is_tree(sheet.draft)
    with st.container(key="inspector", gap="xsmall"):
        if len(selected) == 1 and is_tree:
            noun = "Gate" if tree_drafts.is_gate(selected[0]) else "Event"
            with st.container(gap="xsmall"):
                _name_field(panel, f"{noun} name", "name", panel.ids[0], panel.rename)
                tree_panel.show(panel, selected[0])
        elif len(selected) == 1:
            _name_field(panel, f"{_kind(selected[0])} name", "name", panel.ids[0], panel.rename)
        else:
            st.markdown(f"**{_heading(sheet, selected)}**")
        with st.container(gap="xsmall"):
            if subsystem := _subsystem_shown(sheet, selected):
                _subsystem(panel, subsystem)
            elif any(part.modes for part in selection.parts):
                mode_panel.show(selection)
            elif not (is_tree and selected) or any(map(can_fail, selected)):
                _life(panel, selected)
        with st.container(gap="xsmall"):
            if len(selected) == 1 and "vote" in selected[0]:
                _vote(panel, selected[0])
            if selected:
                sink_panel.show(selection)
                _sharing(panel, selected)
                cause_panel.show(panel, selected)
                part_details.show(selection)
        settings = st.expander("Model settings", key="model-settings", on_change="rerun")
        if settings.open:
            with settings:
                _model_settings(panel)


def _model_settings(panel: Panel) -> None:
    """Name, description, time unit, and how many sinks are needed."""
    draft, form = panel.sheet.draft, panel.form

    def change(key: str, value: str) -> None:
        panel.edit(edits.set_heading, **{key: value})

    def heading(key: str) -> tuple[str, str, Callable[[str], None]]:
        return f"model-{key}", draft.get(key, ""), partial(change, key)

    form.text("Model name", *heading("name"))
    form.text("Description", *heading("description"), widget=st.text_area)
    unit_help = "A label for every time and rate. Changing it converts no number."
    form.text("Time unit", *heading("time_unit"), reshapes=True, help=unit_help)
    if not tree_drafts.is_tree(draft):
        sink_panel.unit_field(panel, "model-flow-unit")
    if not (tree_drafts.is_tree(draft) or sinks.demanding(draft)):
        form.flag(
            "Needs every sink",
            "model-require",
            draft.get("require") == "all",
            lambda needs_all: change("require", "all" if needs_all else "any"),
            help="Otherwise the system works while any one sink is reached.",
        )


def _kind(entry: Entry) -> str:
    if is_link(entry):
        return "Link" if can_fail(entry) else "Wire"
    if "subsystem" in entry:
        return "Block"
    return "Vote" if "vote" in entry else "Block" if can_fail(entry) else "Junction"


def _heading(sheet: Sheet, selected: Sequence[Entry]) -> str:
    def count(entries: Iterable[Entry]) -> int:
        return len({entry.get("component", entry["id"]) for entry in entries if can_fail(entry)})

    entries = selected or list(drafts.elements(sheet.draft))
    parts, copies = count(entries), sum("subsystem" in entry for entry in entries)
    counts = [format_count(n, noun) for n, noun in ((parts, "part"), (copies, "subsystem")) if n]
    if selected:
        return f"{format_list(counts) or format(len(selected), ',')} selected"
    if tree_drafts.is_tree(sheet.draft):
        gates = len(tree_drafts.gates(sheet.draft))
        return f"{format_count(gates, 'gate')} and {format_count(len(entries) - gates, 'event')}"
    off_path = drafts.off_path(sheet.draft)
    unused = parts + copies - count(e for e in entries if e["id"] not in off_path)
    unused -= sum("subsystem" in entry and entry["id"] not in off_path for entry in entries)
    return (format_list(counts) or "No parts yet") + (f", {unused:,} on no path" if unused else "")


def _name_field(
    panel: Panel, label: str, key: str, name: str, rename: Callable[[str, str], None]
) -> None:
    def entered(new_name: str) -> None:
        # A second name can arrive before the field is drawn again.
        nonlocal name
        rename(name, new_name)
        name = new_name

    panel.form.text(label, f"inspector-{key}", name, entered)


def _life(panel: Panel, selected: Sequence[Entry]) -> None:
    """One life for the selected parts. Lives that differ are replaced only on request."""
    sheet = panel.sheet
    parts = [entry for entry in selected if can_fail(entry)]
    if not parts:
        _offer_life(panel, selected)
        return
    if unknown_lives.among(panel):
        unknown_lives.ask(panel)
        return
    texts = [json.dumps(drafts.life_of(sheet.draft, entry), sort_keys=True) for entry in parts]
    are_alike = len(set(texts)) == 1
    chosen = [text for text, entry in zip(texts, parts, strict=True) if "placeholder" not in entry]
    # Of lives that differ, the form starts from the commonest that somebody has entered.
    commonest = Counter(texts if are_alike else chosen).most_common(1)

    def apply(life: Life) -> None:
        panel.edit(edits.set_life, [entry["id"] for entry in panel.parts], life)
        sheet.last_life = life.to_dict()

    def apply_shown() -> None:
        apply(fields.entered_life())

    if not are_alike:
        st.caption("Their lives differ. To give them all this one:")
    fields = life_form(
        Life.from_dict(json.loads(commonest[0][0])) if commonest else None,
        key="life",
        of_part=True,
        time_unit=panel.time_unit,
        on_change=apply if are_alike else None,
        form=panel.form.about(are_alike),
    )
    if not are_alike:
        panel.form.button("Apply to all of them", "life-apply", apply_shown)
    elif len(chosen) < len(parts):
        hint = "Until a life is entered or kept, the block is drawn dashed."
        panel.form.button("Keep this life", "life-keep", apply_shown, help=hint)


def _offer_life(panel: Panel, selected: Sequence[Entry]) -> None:
    if not selected:
        _offer_all(panel.sheet)
        return
    if any("subsystem" in entry for entry in selected):
        st.caption("Double-click a subsystem to change its parts.")
        return
    st.caption("It never fails." if len(selected) == 1 else "They never fail.")
    panel.form.button(
        "Give it a life" if len(selected) == 1 else "Give them a life",
        "life-give",
        lambda: panel.edit(edits.set_failing, panel.ids, True, panel.sheet.last_life),
    )


def _offer_all(sheet: Sheet) -> None:
    parts = [entry["id"] for entry in drafts.elements(sheet.draft) if can_fail(entry)]
    if sheet.selected_notes:
        st.caption("Double-click a note to change its text.")
    elif tree_drafts.is_tree(sheet.draft):
        st.caption("Select a gate or an event to change it.")
    elif not parts:
        st.caption("Draw a link or a block, and set its life here.")
    else:
        st.caption("Select a part to change it.")
        st.button("Select all parts", on_click=sheet.select, args=(parts,))


def _subsystem_shown(sheet: Sheet, selected: Sequence[Entry]) -> str | None:
    """The subsystem of the one selected block, or with nothing selected the one that is open."""
    if not selected:
        return sheet.name
    return selected[0].get("subsystem") if len(selected) == 1 else None


def _subsystem(panel: Panel, subsystem: str) -> None:
    def rename(old: str, new: str) -> None:
        panel.edit(subsystems.rename, old, new)

    sheet = panel.sheet
    _name_field(panel, "Subsystem", "subsystem", subsystem, rename)
    blocks = sum(entry.get("subsystem") == subsystem for entry in drafts.all_elements(sheet.draft))
    copies = f"all {blocks:,} copies of it" if blocks > 1 else "every copy made of it"
    st.caption(f"An edit inside applies to {copies}.")
    if panel.ids:
        panel.form.button("Open it", "subsystem-open", lambda: sheet.enter(panel.ids[0]))
    else:
        _offer_all(sheet)


def _vote(panel: Panel, node: Entry) -> None:
    inputs = sum(link["to"] == node["id"] for link in panel.sheet.draft["links"])
    panel.form.number(
        "Inputs needed",
        "inspector-vote",
        node["vote"],
        lambda needed: panel.edit(edits.set_vote, panel.ids[0], needed),
        NumberFormat("count", least=1),
    )
    st.caption(f"It has {format_count(inputs, 'incoming link')}.")


def _sharing(panel: Panel, selected: Sequence[Entry]) -> None:
    draft = panel.sheet.draft
    shared = {entry.get("component") for entry in selected}
    if len(shared) == 1 and (name := shared.pop()):
        _name_field(panel, "Shared part", "shared", name, panel.rename)
        members = [e["id"] for e in drafts.elements(draft) if e.get("component") == name]
        st.caption(escaping.markdown(f"These fail together: {drafts.first_names(members)}"))
    elif draft.get("components") and not any("subsystem" in entry for entry in selected):
        panel.form.choice(
            "Same part as",
            "inspector-join",
            {name: name for name in draft["components"]},
            None,
            lambda name: panel.edit(edits.share, panel.ids, name),
            placeholder="A shared part",
        )
