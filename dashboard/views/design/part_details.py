"""The panel's sections for a part's fields other than its life or its failure modes.

Each is folded until it is used. Except for two, the Add menu offers those not in use.

The sections and their controls follow `PART_FIELDS`. A number, a flag, a choice, a distribution or
a record such as the proof test gets its controls from its kind. Only those in `_SPECIAL_CONTROLS`
do not.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import count as counting
from typing import Any

import streamlit as st

from dashboard.editing.draft import sinks
from dashboard.editing.draft.tree_drafts import is_tree
from dashboard.editing.parts import capacities, failure_modes, part_fields
from dashboard.formatting import digits
from dashboard.views.design.selection import DIFFERS, Selection
from relcore import PART_FIELDS, Alternative, Field, Part, Spare, format_list

# The groups of these fields come first, and the others in the order of their fields.
_FIRST = [PART_FIELDS[key] for key in ("repair", "delay", "maintenance", "count")]
_GROUPS = {
    title: {key: field for key, field in PART_FIELDS.items() if field.group == title}
    for title in dict.fromkeys(f.group for f in (*_FIRST, *PART_FIELDS.values()) if f.group)
}
_ALWAYS_SHOWN = PART_FIELDS["repair"].group, PART_FIELDS["count"].group
_MODES, _CAPACITY = PART_FIELDS["modes"].group, PART_FIELDS["capacity"].group
_MOST_NAMED_IN_MENU = 2
_ALTERNATIVE_CHOICE = "Alternative to edit"


def show(selection: Selection) -> None:
    offered = []
    for title, fields in _GROUPS.items():
        name, is_used = next(iter(fields)), selection.uses(*fields)
        if title == _CAPACITY:
            is_used = _capacities(selection) != {None}
        if not (is_used or _applies(selection, name)):
            continue
        if title == _MODES:
            offered += [title] * (not all(part.modes for part in selection.parts))
        elif is_used or title in _ALWAYS_SHOWN or name in selection.panel.starts_open:
            _section(selection, title, fields, is_used)
        else:
            offered.append(title)
    if offered:
        _add_menu(selection, offered)


def _applies(selection: Selection, key: str) -> bool:
    """Whether a field that is not in use is shown or offered for this selection."""
    parts = selection.parts
    if key == "capacity":
        return not is_tree(selection.panel.sheet.draft)
    if key == "delay":
        return selection.uses("repair", "spares.repair", "modes.repair")
    if key == "hand_back":
        return all(part.spares for part in parts)
    if key in ("maintenance", "failure_cost"):
        return bool(parts) and all(part.life.timed for part in parts)
    return bool(parts)


def _add_menu(selection: Selection, titles: Sequence[str]) -> None:
    def add(title: str) -> None:
        if title == _MODES:
            selection.panel.edit(failure_modes.split, selection.ids)
        else:
            selection.panel.starts_open[next(iter(_GROUPS[title]))] = True

    named = format_list(titles, "or")
    if len(titles) > _MOST_NAMED_IN_MENU:
        named = ", ".join(
            [*sorted(titles, key=lambda title: " " in title)[:_MOST_NAMED_IN_MENU], "…"]
        )
    selection.form.choice(
        "Add to the part",
        "part-add",
        {title: title for title in titles},
        None,
        add,
        placeholder=f"Add {named.lower()}",
        label_visibility="collapsed",
    )


def _section(selection: Selection, title: str, fields: dict[str, Field], is_used: bool) -> None:
    name, has_modes = next(iter(fields)), any(part.modes for part in selection.parts)
    if has_modes and "test" in fields:
        # Each mode has its own test.
        title, fields = "Repair of the part", {k: f for k, f in fields.items() if k != "test"}
    section = selection.section(title, name, is_used)
    if not section.open:
        return
    with section, st.container(gap="xsmall"):
        if "repair" in fields and not all(p.modes or p.life.timed for p in selection.parts):
            st.caption(
                "A fixed probability counts as a constant unavailability. To be repaired, a "
                "part needs a life in time, such as an MTBF."
            )
            return
        for key, field in fields.items():
            if not (selection.uses(key) or _applies(selection, key)):
                continue
            if field.path in _SPECIAL_CONTROLS:
                _SPECIAL_CONTROLS[field.path](selection)
            else:
                selection.field(field)


def _count_and_needed(selection: Selection) -> None:
    count, needed = PART_FIELDS["count"], PART_FIELDS["needed"]
    with st.container(horizontal=True, gap="xsmall"):
        selection.number(
            count, count.label, "part-count", lambda p: p.count or 1, _with_count, reshapes=True
        )
        selection.number(needed, needed.label, "part-needed", lambda p: p.needed, _with_needed)


def _with_count(part: Part, count: int | None) -> Part:
    counted = replace(part, count=None if count == 1 else count, needed=None)
    return _with_needed(counted, part.needed and min(part.needed, count or 1))


def _with_needed(part: Part, needed: int | None) -> Part:
    by_default = replace(part, needed=None)
    return by_default if needed == by_default.units_needed else replace(part, needed=needed)


def _maintenance(selection: Selection) -> None:
    """The interval creates the record. The fields of a calendar are shown only with one."""
    fields = PART_FIELDS["maintenance"].fields
    selection.field(fields["interval"], reshapes=True)
    if not all(plans := [part.maintenance for part in selection.parts]):
        return
    with st.container(horizontal=True, gap="xsmall"):
        selection.field(fields["duration"], "Duration")
        selection.field(fields["cost"], "Cost of a stop")
    basis = fields["basis"]
    get_basis = partial(selection.value_of, basis.path)
    selection.control(basis, basis.label, f"part-{basis.path}", get_basis, part_fields.with_basis)
    if all(plan and plan.basis == "calendar" for plan in plans):
        selection.field(fields["first"])
        if selection.uses("maintenance.stagger") or all(p.count for p in selection.parts):
            selection.field(fields["stagger"])


def _costs(selection: Selection) -> None:
    with st.container(horizontal=True, gap="xsmall"):
        selection.field(PART_FIELDS["cost"])
        if selection.uses("failure_cost") or _applies(selection, "failure_cost"):
            selection.field(PART_FIELDS["failure_cost"])


def _capacities(selection: Selection) -> set[float | None]:
    sheet = selection.panel.sheet
    return {capacities.capacity_of(sheet.draft, entry) for entry in sheet.selected}


def _capacity(selection: Selection) -> None:
    """It is for all that is selected, also the wires and junctions."""
    panel, field, values = selection.panel, PART_FIELDS["capacity"], _capacities(selection)
    unit = panel.sheet.draft.get("flow_unit")
    selection.form.number(
        f"{field.label} ({unit})" if unit else field.label,
        "part-capacity",
        None if len(values) > 1 else next(iter(values)),
        lambda capacity: panel.edit(capacities.set_capacity, panel.ids, capacity),
        sinks.number_format(panel.sheet.draft, "capacity"),
        help=field.help,
        placeholder=DIFFERS if len(values) > 1 else "No limit",
    )
    (entry, *others) = panel.sheet.selected
    if not (others or selection.parts) and "count" in entry:
        st.caption(f"It has {digits.number(entry['count'], 12)} units, each with this capacity.")


def _spares_of(part: Part) -> Sequence[Spare]:
    return part.spares or ()


def _spares(selection: Selection) -> None:
    field = PART_FIELDS["spares"]
    selection.number(
        field,
        field.label,
        "part-spares",
        lambda part: len(_spares_of(part)),
        lambda part, count: part_fields.with_spare_count(part, count or 0),
        reshapes=True,
    )
    if count := min(len(_spares_of(part)) for part in selection.parts):
        chosen = _choose_spare(selection, count)
        _spare(selection.about(chosen), chosen)


def _choose_spare(selection: Selection, count: int) -> int | None:
    """The index of the spare to edit, or None for all of them."""
    if count == 1 and all(len(_spares_of(part)) == 1 for part in selection.parts):
        return None
    are_alike = all(len(set(_spares_of(part))) == 1 for part in selection.parts)
    titles = {-1: "All spares"} if are_alike else {}
    titles |= {index: f"Spare {index + 1}" for index in range(count)}
    chosen = _choose_item(selection, "Spare to edit", titles, label_visibility="collapsed")
    return None if chosen < 0 else chosen


def _choose_item(selection: Selection, label: str, titles: dict[int, str], **options: Any) -> int:
    """Which item of a list is edited. The choice lasts for as long as the selection."""
    choices = selection.panel.items_edited
    chosen = choices[label] if choices.get(label) in titles else next(iter(titles))
    name = label.lower().replace(" ", "-")
    selection.form.choice(
        label, name, titles, chosen, partial(choices.__setitem__, label), **options
    )
    return chosen


def _spare(selection: Selection, chosen: int | None) -> None:
    fields = PART_FIELDS["spares"].fields

    if chosen is not None:
        selection = replace(selection, item=lambda _: chosen)
    life_of = partial(selection.value_of, fields["life"].path)
    with_life = partial(selection.with_value, fields["life"].path)

    def with_own_life(part: Part, is_ticked: bool) -> Part:
        """The first spare of another type, such as a generator for the mains, hands back."""
        if not is_ticked:
            return with_life(part, None)
        if not any(spare.life for spare in _spares_of(part)):
            part = replace(part, hand_back=True)
        return with_life(part, life_of(part) or part.life)

    def control(field: Field, **options: Any) -> None:
        access = partial(selection.value_of, field.path), partial(selection.with_value, field.path)
        name = field.path.replace("spares.", "spare-")
        selection.control(field, part_fields.label_of(field), name, *access, **options)

    with st.container(horizontal=True, gap="xsmall"):
        for key, field in fields.items():
            if key not in ("life", "repair", "test"):
                control(field, reshapes=key == "dormancy")
    # A cold spare cannot fail while it waits, so a test would find nothing.
    with st.container(gap="xsmall"):
        is_tested = selection.uses("spares.test")
        if is_tested or any(selection.value_of("spares.dormancy", p) for p in selection.parts):
            control(fields["test"].fields["interval"], reshapes=True)
        if is_tested:
            control(fields["test"].fields["first"])
    has_own_life = all(map(life_of, selection.parts))
    tick = partial(selection.enter, with_own_life)
    selection.form.flag("Another unit type", "spare-type", has_own_life, tick)
    with st.container(gap="xsmall"):
        if has_own_life:
            life, _ = selection.common(life_of)
            selection.life_controls(life, "spare-life", partial(selection.enter, with_life))


def _alternatives(selection: Selection) -> None:
    alternatives, differ = selection.common(lambda part: part.alternatives)
    if differ:
        st.caption("Their alternative parts differ. Select one part to change them.")
        return
    if alternatives:
        index, titles = 0, {k: alternative.name for k, alternative in enumerate(alternatives)}
        with st.container(gap="xsmall"):
            if len(alternatives) > 1:
                index = _choose_item(selection, _ALTERNATIVE_CHOICE, titles)
            _alternative(selection.about((index, len(alternatives))), index)

    def add() -> None:
        selection.change(_with_new_alternative)
        selection.panel.items_edited[_ALTERNATIVE_CHOICE] = len(alternatives or ())

    if all(part.cost is not None for part in selection.parts):
        selection.button("Add an alternative part", "alternative-add", "add", add)


def _with_new_alternative(part: Part) -> Part:
    alternatives = part.alternatives or ()
    taken = {alternative.name for alternative in alternatives}
    name = next(name for n in counting(1) if (name := f"Alternative {n}") not in taken)
    added = Alternative(name, None if part.modes else part.life, cost=part.cost or 0)
    return replace(part, alternatives=(*alternatives, added))


def _alternative(selection: Selection, index: int) -> None:
    fields = PART_FIELDS["alternatives"].fields

    def value_of(key: str, part: Part) -> Any:
        return part_fields.item_value(part, fields[key].path, index)

    def with_value(key: str, part: Part, value: Any) -> Part:
        return part_fields.with_item_value(part, fields[key].path, index, value)

    def without(part: Part) -> Part:
        return replace(
            part, alternatives=[a for k, a in enumerate(part.alternatives or ()) if k != index]
        )

    def set_value(key: str, value: Any) -> None:
        selection.enter(partial(with_value, key), value)

    with st.container(horizontal=True, gap="xsmall"):
        name = value_of("name", selection.parts[0])
        selection.form.text(
            "Alternative part", "alternative-name", name, partial(set_value, "name")
        )
        for key, field in fields.items():
            if key not in ("name", "life", "repair", "test", "own_maintenance"):
                access = partial(value_of, key), partial(with_value, key)
                selection.control(
                    field, f"Its {field.label.lower()}", f"alternative-{key}", *access
                )
    life, _ = selection.common(lambda part: value_of("life", part) or part.life)
    has_modes = any(part.modes for part in selection.parts)
    with st.container(gap="xsmall"):
        if has_modes:
            st.caption("It has the part's failure modes.")
        else:
            selection.life_controls(life, "alternative-life", partial(set_value, "life"))
    if has_modes or life is None or life.timed:
        selection.number(
            fields["repair"],
            "Its MTTR",
            "alternative-repair",
            lambda part: (repair := value_of("repair", part)) and repair.mean_time,
            lambda part, mean: with_value(
                "repair", part, part_fields.exponential_times(fields["repair"], mean)
            ),
        )
    if any(value_of(key, selection.parts[0]) for key in ("test", "own_maintenance")):
        of_alternative = replace(selection, item=lambda _: index)
        of_alternative.field(fields["test"], "Its")
        of_alternative.field(fields["own_maintenance"], "Its own maintenance")
    remove = partial(selection.change, without)
    selection.button("Remove this alternative", "alternative-remove", "close", remove)


_SPECIAL_CONTROLS: dict[str, Callable[[Selection], None]] = {
    "count": _count_and_needed,
    "needed": lambda selection: None,  # It stands beside the count.
    "spares": _spares,
    "alternatives": _alternatives,
    "maintenance": _maintenance,
    "capacity": _capacity,
    "cost": _costs,
    "failure_cost": lambda selection: None,  # It stands beside the cost.
}
