"""The panel beside the canvas: whatever is selected, or else the whole model."""

import json
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import streamlit as st

from dashboard.canvas import Sheet
from dashboard.editing.diagram import edits, subsystems
from dashboard.editing.draft import drafts, lives, tree_drafts
from dashboard.editing.draft.drafts import Entry, can_fail, is_link
from dashboard.formatting import escaping
from dashboard.views.design import cause_panel, part_details, tree_panel, unknown_lives
from dashboard.views.life_form import life_form
from dashboard.widgets.inputs import synced
from relcore import Life, format_count, format_list


def show(sheet: Sheet) -> None:
    selected, is_tree = sheet.selected, tree_drafts.is_tree(sheet.draft)
    with st.container(gap="xsmall"):
        if len(selected) == 1 and is_tree:
            noun = "Gate" if tree_drafts.is_gate(selected[0]) else "Event"
            with st.container(gap="xsmall"):
                _name_field(sheet, selected[0]["id"], f"{noun} name", "name")
                tree_panel.show(sheet, selected[0])
        elif len(selected) == 1:
            _name_field(sheet, selected[0]["id"], f"{_kind(selected[0])} name", "name")
        else:
            st.markdown(f"**{_heading(sheet, selected)}**")
        with st.container(gap="xsmall"):
            if subsystem := _subsystem_shown(sheet, selected):
                _subsystem(sheet, subsystem, selected)
            elif not (is_tree and selected) or any(map(can_fail, selected)):
                _life(sheet, selected)
        with st.container(gap="xsmall"):
            if len(selected) == 1 and "vote" in selected[0]:
                _vote(sheet, selected[0])
            if selected:
                _sharing(sheet, selected)
                cause_panel.show(sheet, selected)
                part_details.show(sheet, selected)
        settings = st.expander("Model settings", key="model-settings", on_change="rerun")
        if settings.open:
            with settings:
                _model_settings(sheet)


def _model_settings(sheet: Sheet) -> None:
    """Name, description, time unit, and how many sinks are needed."""
    draft = sheet.draft

    def heading(key: str) -> dict[str, Any]:
        def change(text: str) -> None:
            sheet.edit(edits.set_heading, **{key: text.strip()})

        return synced(f"model-{key}", draft.get(key, ""), change)

    st.text_input("Model name", **heading("name"))
    st.text_area("Description", **heading("description"))
    unit_help = "A label for every time and rate. Changing it converts no number."
    st.text_input("Time unit", help=unit_help, **heading("time_unit"))
    if tree_drafts.is_tree(draft):
        return

    def require(needs_all: bool) -> None:
        sheet.edit(edits.set_heading, require="all" if needs_all else "any")

    st.checkbox(
        "Needs every sink",
        help="Otherwise the system works while any one sink is reached.",
        **synced("model-require", draft.get("require") == "all", require),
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


def _name_field(sheet: Sheet, name: str, label: str, key: str) -> None:
    def rename(text: str) -> None:
        selection = sheet.selection
        sheet.edit(edits.rename, {name: text.strip()})
        if not sheet.problem:
            sheet.select([text.strip() if old == name else old for old in selection])

    st.text_input(label, autocomplete="off", **synced(f"inspector-{key}", name, rename))


def _life(sheet: Sheet, selected: Sequence[Entry]) -> None:
    """One life for the selected parts. Lives that differ are replaced only on request."""
    draft = sheet.draft
    parts = [entry for entry in selected if can_fail(entry)]
    if not parts:
        _offer_life(sheet, selected)
        return
    if unknown := [e["id"] for e in parts if drafts.life_of(draft, e) == lives.UNKNOWN]:
        unknown_lives.ask(sheet, unknown)
        return
    ids = [entry["id"] for entry in parts]
    life_counts = Counter(json.dumps(drafts.life_of(draft, e), sort_keys=True) for e in parts)
    are_alike = len(life_counts) == 1

    def apply(life: Life) -> None:
        sheet.edit(edits.set_life, ids, life)
        if not sheet.problem:
            sheet.last_life = life.to_dict()

    def entered(life: Life) -> None:
        # Among quick reruns, Streamlit can report a field as changed when it is not.
        now = (
            drafts.life_of(sheet.draft, e) for e in drafts.elements(sheet.draft) if e["id"] in ids
        )
        if any(current != life.to_dict() for current in now):
            apply(life)

    is_placeholder = are_alike and any("placeholder" in entry for entry in parts)
    if not are_alike:
        st.caption("Their lives differ. To give them all one:")
    else:
        st.empty()  # Keeps the form in its place, and so the cursor in its field.
    life = life_form(
        Life.from_dict(json.loads(life_counts.most_common(1)[0][0])),
        key="life",
        of_part=True,
        time_unit=draft.get("time_unit", ""),
        on_change=entered if are_alike else None,
        subject=(sheet.model_number, sheet.selection, are_alike),
    )
    if not are_alike and st.button("Apply to all of them", key="life-apply"):
        apply(life)
        st.rerun()
    if is_placeholder:
        hint = "Until a life is entered or kept, the block is drawn dashed."
        st.button("Keep this life", on_click=apply, args=(life,), help=hint)


def _offer_life(sheet: Sheet, selected: Sequence[Entry]) -> None:
    if not selected:
        _offer_all(sheet)
        return
    if any("subsystem" in entry for entry in selected):
        st.caption("Double-click a subsystem to change its parts.")
        return
    st.caption("It never fails." if len(selected) == 1 else "They never fail.")
    st.button(
        "Give it a life" if len(selected) == 1 else "Give them a life",
        on_click=sheet.edit,
        args=(edits.set_failing, sheet.selection, True, sheet.last_life),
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


def _subsystem(sheet: Sheet, subsystem: str, selected: Sequence[Entry]) -> None:
    def rename(text: str) -> None:
        sheet.edit(subsystems.rename, subsystem, text.strip())

    st.text_input(
        "Subsystem", autocomplete="off", **synced("inspector-subsystem", subsystem, rename)
    )
    blocks = sum(entry.get("subsystem") == subsystem for entry in drafts.all_elements(sheet.draft))
    copies = f"all {blocks:,} copies of it" if blocks > 1 else "every copy made of it"
    st.caption(f"An edit inside applies to {copies}.")
    if selected:
        st.button("Open it", on_click=sheet.enter, args=(selected[0]["id"],))
    else:
        _offer_all(sheet)


def _vote(sheet: Sheet, node: Entry) -> None:
    inputs = sum(link["to"] == node["id"] for link in sheet.draft["links"])

    def change(needed: int) -> None:
        sheet.edit(edits.set_vote, node["id"], needed)

    options = synced("inspector-vote", node["vote"], change)
    st.number_input("Inputs needed", min_value=1, step=1, **options)
    st.caption(f"It has {format_count(inputs, 'incoming link')}.")


def _sharing(sheet: Sheet, selected: Sequence[Entry]) -> None:
    draft, ids = sheet.draft, sheet.selection
    shared = {entry.get("component") for entry in selected}
    if len(shared) == 1 and (name := shared.pop()):
        _name_field(sheet, name, "Shared part", "shared")
        members = [e["id"] for e in drafts.elements(draft) if e.get("component") == name]
        st.caption(escaping.markdown(f"These fail together: {drafts.first_names(members)}"))
    elif draft.get("components") and not any("subsystem" in entry for entry in selected):
        key = "inspector-join"
        st.selectbox(
            "Same part as",
            list(draft["components"]),
            index=None,
            placeholder="A shared part",
            key=key,
            on_change=lambda: sheet.edit(edits.share, ids, st.session_state[key]),
        )
