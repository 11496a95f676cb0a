"""The panel's sections for a part's fields other than its life. Each is folded until it is used.

The sections and their controls follow `PART_FIELDS`. A number, a flag, a choice, a distribution or
a record such as the proof test gets its controls from its kind. Only those in `_SPECIAL_CONTROLS`
do not.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import count as counting
from typing import Any

import streamlit as st

from dashboard.editing.draft import drafts
from dashboard.editing.parts import part_fields
from dashboard.views.design.panel import Panel
from dashboard.views.life_form import life_form
from dashboard.widgets.inputs import Form
from relcore import PART_FIELDS, Alternative, Field, Life, Part, Spare

Getter = Callable[[Part], Any]
Setter = Callable[[Part, Any], Part]

_GROUPS = {
    title: {key: field for key, field in PART_FIELDS.items() if field.group == title}
    for title in dict.fromkeys(field.group for field in PART_FIELDS.values() if field.group)
    if title != PART_FIELDS["modes"].group
}
_DIFFERS, _ALTERNATIVE_CHOICE = "Differs", "Alternative to edit"
# What an empty control means, where that is not obvious.
_PLACEHOLDERS = {
    "repair": "Never repaired",
    "test.interval": "Failures show at once",
    "test.first": "After one interval",
    "needed": "All",
    "alternatives.repair": "As the part",
}


@dataclass(frozen=True)
class _Selection:
    """The selected parts. A control is empty where they differ, and an entry goes to them all."""

    panel: Panel
    form: Form
    parts: Sequence[Part]

    def about(self, detail: object) -> "_Selection":
        return replace(self, form=self.form.about(detail))

    def change(self, change: Callable[[Part], Part]) -> None:
        ids = [entry["id"] for entry in self.panel.parts]
        self.panel.edit(part_fields.change_parts, ids, change)

    def enter(self, setter: Setter, value: Any) -> None:
        self.change(lambda part: setter(part, value))

    def common(self, getter: Getter) -> tuple[Any, bool]:
        """The value that all the parts have, or else None, and whether they differ."""
        values = set(map(getter, self.parts))
        return (values.pop(), False) if len(values) == 1 else (None, True)

    def section(self, title: str, keys: Sequence[str]) -> Any:
        """An expander that starts open if one of the fields with these `keys` is in use.

        A new key would replace it with all its fields, so the key stays while it is open.
        """
        is_used = any(getattr(part, key) is not None for part in self.parts for key in keys)
        starts_open = self.panel.starts_open.setdefault(title, is_used)
        if is_used and not st.session_state.get(f"fold-{keys[0]}-False"):
            starts_open = self.panel.starts_open[title] = True
        return st.expander(
            title, starts_open, key=f"fold-{keys[0]}-{starts_open}", on_change="rerun"
        )

    def control(self, field: Field, label: str, name: str, getter: Getter, setter: Setter) -> None:
        """The control for one value of any kind."""
        (value, differs), entered = self.common(getter), partial(self.enter, setter)
        if field.kind is bool:
            self.form.flag(label, name, bool(value), entered, help=field.help or None)
        elif words := part_fields.choices(field):
            titles = {word: word or "Not set" for word in [""] * (field.default is None) + words}
            self.form.choice(
                label,
                name,
                titles,
                None if differs else value or "",
                lambda word: entered(word or None),
                help=field.help or None,
                placeholder=_DIFFERS,
            )
        elif field.kind is Life:
            placeholder = _DIFFERS if differs else _PLACEHOLDERS.get(field.path)
            with st.container(gap="xsmall"):
                self.life_controls(value, name, entered, duration=field, placeholder=placeholder)
                if value or differs:
                    label = f"No {field.label.lower()}"
                    self.button(label, f"no-{field.path}", "close", partial(entered, None))
        else:
            self.number(field, label, name, getter, setter)

    def number(
        self, field: Field, label: str, name: str, getter: Getter, setter: Setter, **options: Any
    ) -> None:
        """A number that may be left empty, and that may be typed with a unit."""
        number_format = part_fields.number_format(field, self.panel.time_unit)
        value, differs = self.common(getter)
        self.form.number(
            number_format.with_unit(label),
            name,
            value,
            partial(self.enter, setter),
            number_format,
            help=field.help or None,
            placeholder=_DIFFERS if differs else _PLACEHOLDERS.get(field.path),
            **options,
        )

    def life_controls(
        self, life: Life | None, name: str, change: Callable[[Any], None], **options: Any
    ) -> None:
        options |= {"time_unit": self.panel.time_unit, "form": self.form}
        life_form(life, key=name, of_part=True, on_change=change, **options)

    def button(self, label: str, name: str, icon: str, action: Callable[[], None]) -> None:
        self.form.button(label, name, action, type="tertiary", icon=f":material/{icon}:")


def show(panel: Panel) -> None:
    draft = panel.sheet.draft
    parts = [Part.from_dict(drafts.part_of(draft, entry)) for entry in panel.parts]
    if not parts:
        return
    selection = _Selection(panel, panel.form, parts)
    for title, fields in _GROUPS.items():
        section = selection.section(title, list(fields))
        if not section.open:
            continue
        with section, st.container(gap="xsmall"):
            if "repair" in fields and not all(part.life.timed for part in parts):
                st.caption(
                    "A fixed probability counts as a constant unavailability. To be repaired, a "
                    "part needs a life in time, such as an MTBF."
                )
                continue
            for field in fields.values():
                _field_controls(selection, field)


def _field_controls(selection: _Selection, field: Field) -> None:
    if field.path in _SPECIAL_CONTROLS:
        _SPECIAL_CONTROLS[field.path](selection)
    elif field.fields:
        # Filling in the required fields creates the record. The others are there for the next Tab.
        for nested in field.fields.values():
            _field_controls(selection, nested)
    else:
        selection.control(
            field,
            part_fields.label_of(field),
            f"part-{field.path}",
            lambda part: part.value_of(field.path),
            lambda part, value: part.with_value(field.path, value),
        )


def _count_and_needed(selection: _Selection) -> None:
    count, needed = PART_FIELDS["count"], PART_FIELDS["needed"]
    with st.container(horizontal=True, gap="xsmall"):
        selection.number(
            count, count.label, "part-count", lambda p: p.count or 1, _with_count, reshapes=True
        )
        selection.number(needed, needed.label, "part-needed", lambda p: p.needed, _with_needed)


def _with_count(part: Part, count: int | None) -> Part:
    needed = part.needed if part.needed and part.needed < (count or 1) else None
    return replace(part, count=None if count == 1 else count, needed=needed)


def _with_needed(part: Part, needed: int | None) -> Part:
    return replace(part, needed=None if needed == (part.count or 1) else needed)


def _spares_of(part: Part) -> Sequence[Spare]:
    return part.spares or ()


def _spares(selection: _Selection) -> None:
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


def _choose_spare(selection: _Selection, count: int) -> int | None:
    """The index of the spare to edit, or None for all of them."""
    if count == 1 and all(len(_spares_of(part)) == 1 for part in selection.parts):
        return None
    are_alike = all(len(set(_spares_of(part))) == 1 for part in selection.parts)
    titles = {-1: "All spares"} if are_alike else {}
    titles |= {index: f"Spare {index + 1}" for index in range(count)}
    chosen = _choose_item(selection, "Spare to edit", titles, label_visibility="collapsed")
    return None if chosen < 0 else chosen


def _choose_item(selection: _Selection, label: str, titles: dict[int, str], **options: Any) -> int:
    """Which item of a list is edited. The choice lasts for as long as the selection."""
    choices = selection.panel.items_edited
    chosen = choices[label] if choices.get(label) in titles else next(iter(titles))
    name = label.lower().replace(" ", "-")
    selection.form.choice(
        label, name, titles, chosen, partial(choices.__setitem__, label), **options
    )
    return chosen


def _spare(selection: _Selection, chosen: int | None) -> None:
    fields = PART_FIELDS["spares"].fields

    def value_of(key: str, part: Part) -> Any:
        return getattr(_spares_of(part)[chosen or 0], key)

    def with_value(key: str, part: Part, value: Any) -> Part:
        change = {key: fields[key].default if value is None else value}
        changed = [
            replace(spare, **change) if chosen in (None, index) else spare
            for index, spare in enumerate(_spares_of(part))
        ]
        return replace(part, spares=changed)

    def with_own_life(part: Part, is_ticked: bool) -> Part:
        return with_value(
            "life", part, (value_of("life", part) or part.life) if is_ticked else None
        )

    with st.container(horizontal=True, gap="xsmall"):
        for key, field in fields.items():
            if key not in ("life", "repair"):
                access = partial(value_of, key), partial(with_value, key)
                selection.control(field, field.label, f"spare-{key}", *access)
    has_own_life = all(value_of("life", part) for part in selection.parts)
    tick = partial(selection.enter, with_own_life)
    selection.form.flag("Another unit type", "spare-type", has_own_life, tick)
    if has_own_life:
        life, _ = selection.common(partial(value_of, "life"))
        set_life = partial(selection.enter, partial(with_value, "life"))
        selection.life_controls(life, "spare-life", set_life)


def _alternatives(selection: _Selection) -> None:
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


def _own_maintenance(selection: _Selection, index: int) -> None:
    """The controls of an alternative whose repair or test does not follow that of its part."""

    def alone(part: Part) -> Part:
        return replace(part, alternatives=[(part.alternatives or ())[index]])

    def value_of(path: str, part: Part) -> Any:
        return alone(part).value_of(path)

    def with_value(path: str, part: Part, value: Any) -> Part:
        listed = list(part.alternatives or ())
        listed[index : index + 1] = alone(part).with_value(path, value).alternatives or ()
        return replace(part, alternatives=listed)

    fields = PART_FIELDS["alternatives"].fields
    for field in (*fields["test"].fields.values(), fields["own_maintenance"]):
        access = partial(value_of, field.path), partial(with_value, field.path)
        selection.control(field, f"Its {field.label.lower()}", f"part-{field.path}", *access)


def _with_new_alternative(part: Part) -> Part:
    alternatives = part.alternatives or ()
    taken = {alternative.name for alternative in alternatives}
    name = next(name for n in counting(1) if (name := f"Alternative {n}") not in taken)
    added = Alternative(name, part.life, cost=part.cost or 0)
    return replace(part, alternatives=(*alternatives, added))


def _alternative(selection: _Selection, index: int) -> None:
    fields = PART_FIELDS["alternatives"].fields

    def value_of(key: str, part: Part) -> Any:
        return getattr((part.alternatives or ())[index], key)

    def with_value(key: str, part: Part, value: Any) -> Part:
        changed = list(part.alternatives or ())
        changed[index] = replace(changed[index], **{key: value})
        return replace(part, alternatives=changed)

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
    with st.container(gap="xsmall"):
        selection.life_controls(life, "alternative-life", partial(set_value, "life"))
    if life is None or life.timed:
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
        _own_maintenance(selection, index)
    remove = partial(selection.change, without)
    selection.button("Remove this alternative", "alternative-remove", "close", remove)


_SPECIAL_CONTROLS: dict[str, Callable[[_Selection], None]] = {
    "count": _count_and_needed,
    "needed": lambda selection: None,  # It stands beside the count.
    "spares": _spares,
    "alternatives": _alternatives,
}
