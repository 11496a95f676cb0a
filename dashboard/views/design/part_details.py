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

from dashboard.canvas import Sheet
from dashboard.charts.style import axis_title
from dashboard.editing.draft import drafts, lives
from dashboard.editing.draft.drafts import Entry
from dashboard.editing.parts import part_fields
from dashboard.formatting import escaping
from dashboard.views.life_form import life_form
from dashboard.widgets.inputs import synced, synced_choice
from relcore import PART_FIELDS, Alternative, Field, Life, ModelError, Part, Spare

_MOST_SPARES = 50
_GROUPS = {
    title: {key: field for key, field in PART_FIELDS.items() if field.group == title}
    for title in dict.fromkeys(field.group for field in PART_FIELDS.values() if field.group)
}
# What an empty control means, where that is not obvious.
_PLACEHOLDERS = {
    "repair": "Never repaired",
    "test.interval": "Failures show at once",
    "test.first": "After one interval",
    "alternatives.repair": "As the part",
}


@dataclass(frozen=True)
class _Selection:
    """The controls show the first of the selected parts, and what is entered goes to them all."""

    sheet: Sheet
    ids: Sequence[str]
    parts: Sequence[Part]

    @property
    def first(self) -> Part:
        return self.parts[0]

    def change(self, change: Callable[[Part], Part]) -> None:
        self.sheet.edit(part_fields.change_parts, self.ids, change)

    def set(self, path: str, value: Any) -> None:
        self.change(lambda part: part.with_value(path, value))

    def section(self, title: str, keys: Sequence[str]) -> Any:
        """An expander that starts open if one of the fields with these `keys` is in use."""
        variants = {tuple(getattr(part, key) for key in keys) for part in self.parts}
        is_used = any(value is not None for values in variants for value in values)
        expander = st.expander(title, is_used, key=f"fold-{keys[0]}-{is_used}", on_change="rerun")
        if expander.open and len(variants) > 1:
            expander.caption(
                escaping.markdown(f"These differ; shown for {self.ids[0]}. A change goes to all.")
            )
        return expander

    def control(
        self, field: Field, label: str, key: str, value: Any, change: Callable[[Part, Any], Part]
    ) -> None:
        """The control for one value of any kind. `change` gives a part the value entered."""

        def entered(new_value: Any) -> None:
            self.change(lambda part: change(part, new_value))

        if field.kind is bool:
            st.checkbox(label, help=field.help or None, **synced(key, bool(value), entered))
        elif words := part_fields.choices(field):
            options = [None, *words] if field.default is None else words
            st.selectbox(
                label,
                help=field.help or None,
                format_func=lambda word: word or "Not set",
                **synced_choice(key, options, value, entered),
            )
        elif field.kind is not Life:
            self.number_control(field, label, key, value, change)
        elif value is None:
            # A distribution of times starts as an exponential one, from its mean.
            self.number_control(
                replace(field, help=f"{field.help} You can choose its distribution next."),
                label,
                key,
                None,
                lambda part, mean: change(part, part_fields.exponential_times(field, mean)),
            )
        else:
            self.life_controls(value, field.path, entered, duration=field)
            _button(f"No {field.label.lower()}", "close", entered, None, key=f"no-{field.path}")

    def number_control(
        self,
        field: Field,
        label: str,
        key: str,
        value: float | None,
        change: Callable[[Part, float | None], Part],
    ) -> None:
        """A number that may be left empty, and that may be typed with a unit."""
        time_unit = self.sheet.draft.get("time_unit", "")

        def typed_value(text: str) -> float | None:
            try:
                return part_fields.parse_value(field, text, time_unit)
            except ModelError as error:
                raise error.at(label) from None

        def entered(text: str) -> None:
            # The text is parsed inside the edit, so that a mistake is reported as any other is.
            self.change(lambda part: change(part, typed_value(text)))

        unit = {"time": time_unit, "rate": time_unit and f"per {time_unit}"}.get(field.quantity, "")
        st.text_input(
            escaping.markdown(axis_title(label, unit)),
            help=field.help or None,
            placeholder=_PLACEHOLDERS.get(field.path),
            autocomplete="off",
            **synced(key, "" if value is None else lives.number_text(value), entered),
        )

    def life_controls(
        self, life: Life, key: str, change: Callable[[Life], None], **options: Any
    ) -> None:
        life_form(
            life,
            key=key,
            of_part=True,
            time_unit=self.sheet.draft.get("time_unit", ""),
            on_change=change,
            subject=(self.sheet.model_number, tuple(self.ids)),
            **options,
        )


def show(sheet: Sheet, selected: Sequence[Entry]) -> None:
    entries = {e["id"]: fields for e in selected if (fields := drafts.part_of(sheet.draft, e))}
    if not entries:
        return
    selection = _Selection(sheet, list(entries), [Part.from_dict(e) for e in entries.values()])
    for title, fields in _GROUPS.items():
        section = selection.section(title, list(fields))
        if not section.open:
            continue
        with section, st.container(gap="xsmall"):
            if "repair" in fields and not all(part.life.timed for part in selection.parts):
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
        # Filling in a required field creates the record, which then shows its other fields.
        has_record = selection.first.value_of(field.path) is not None
        for nested in field.fields.values():
            if has_record or nested.required:
                _field_controls(selection, nested)
    else:
        label = part_fields.label_of(field)
        name = label if "." in field.path or field.kind is Life else field.path
        selection.control(
            field,
            label,
            f"part-{name}-{selection.ids[0]}",
            selection.first.value_of(field.path),
            lambda part, value: part.with_value(field.path, value),
        )


def _button(
    label: str, icon: str, on_click: Callable[..., None], *args: object, key: str | None = None
) -> None:
    st.button(label, key, on_click=on_click, args=args, type="tertiary", icon=f":material/{icon}:")


def _stepper(
    selection: _Selection,
    field: Field,
    name: str,
    value: int,
    change: Callable[[Part, int], Part],
    **options: Any,
) -> None:
    def entered(number: int) -> None:
        selection.change(lambda part: change(part, number))

    st.number_input(
        field.label, step=1, **options, **synced(f"part-{name}-{selection.ids[0]}", value, entered)
    )


def _count_and_needed(selection: _Selection) -> None:
    count = selection.first.count or 1
    needed = selection.first.needed or count
    count_field, needed_field = PART_FIELDS["count"], PART_FIELDS["needed"]
    with st.container(horizontal=True, gap="xsmall"):
        _stepper(
            selection, count_field, "Units", count, _with_count, min_value=1, help=count_field.help
        )
        _stepper(
            selection,
            needed_field,
            "Needed",
            needed,
            _with_needed,
            min_value=1,
            disabled=count == 1,
        )


def _with_count(part: Part, count: int) -> Part:
    needed = part.needed if part.needed and part.needed < count else None
    return replace(part, count=count if count > 1 else None, needed=needed)


def _with_needed(part: Part, needed: int) -> Part:
    return replace(part, needed=None if needed == (part.count or 1) else needed)


def _spares(selection: _Selection) -> None:
    spares, field = selection.first.spares or (), PART_FIELDS["spares"]
    _stepper(
        selection,
        field,
        "Spares",
        len(spares),
        part_fields.with_spare_count,
        min_value=0,
        max_value=max(_MOST_SPARES, len(spares)),
        help=field.help,
    )
    if spares:
        _spare(selection, spares, _choose_spare(spares))


def _choose_spare(spares: Sequence[Spare]) -> int | None:
    """The index of the spare to edit, or None for all of them."""
    if len(spares) == 1:
        return None
    return st.selectbox(
        "Spare to edit",
        [*([None] if len(set(spares)) == 1 else []), *range(len(spares))],
        format_func=lambda index: "All spares" if index is None else f"Spare {index + 1}",
        label_visibility="collapsed",
    )


def _spare(selection: _Selection, spares: Sequence[Spare], chosen: int | None) -> None:
    spare, fields = spares[chosen or 0], PART_FIELDS["spares"].fields
    suffix = f"{selection.ids[0]}-{chosen}"

    def with_value(key: str, part: Part, value: Any) -> Part:
        change = {key: fields[key].default if value is None else value}
        changed = [
            replace(other, **change) if chosen in (None, index) else other
            for index, other in enumerate(part.spares or ())
        ]
        return replace(part, spares=changed)

    def set_life(life: Life | None) -> None:
        selection.change(lambda part: with_value("life", part, life))

    with st.container(horizontal=True, gap="xsmall"):
        for key, field in fields.items():
            if key not in ("life", "repair"):
                value, change = getattr(spare, key), partial(with_value, key)
                selection.control(field, field.label, f"spare-{key}-{suffix}", value, change)
    has_own_life = synced(
        f"spare-make-{suffix}",
        spare.life is not None,
        lambda is_ticked: set_life(selection.first.life if is_ticked else None),
    )
    st.checkbox("Another unit type", **has_own_life)
    if spare.life is not None:
        selection.life_controls(spare.life, "spare-life", set_life)


def _alternatives(selection: _Selection) -> None:
    part = selection.first
    alternatives = tuple(part.alternatives or ())
    if alternatives:
        index, indices = 0, range(len(alternatives))
        if len(alternatives) > 1:
            index = st.selectbox(
                "Alternative to edit", indices, indices[-1], lambda i: alternatives[i].name
            )
        _alternative(selection, alternatives, index)
    if part.cost is not None:
        taken = {alternative.name for alternative in alternatives}
        name = next(name for n in counting(1) if (name := f"Alternative {n}") not in taken)
        extended = (*alternatives, Alternative(name, part.life, cost=part.cost))
        _button("Add an alternative part", "add", selection.set, "alternatives", extended)


def _own_maintenance(selection: _Selection, alternative: Alternative, index: int) -> None:
    """The controls of an alternative whose repair or test does not follow that of its part."""

    def with_value(path: str, part: Part, value: Any) -> Part:
        listed = list(part.alternatives or ())
        alone = replace(part, alternatives=[listed[index]]).with_value(path, value)
        listed[index : index + 1] = alone.alternatives or ()
        return replace(part, alternatives=listed)

    fields = PART_FIELDS["alternatives"].fields
    alone = replace(selection.first, alternatives=[alternative])
    for field in (*fields["test"].fields.values(), fields["own_maintenance"]):
        label, key = f"Its {field.label.lower()}", f"make-{selection.ids[0]}-{index}-{field.path}"
        value = alone.value_of(field.path)
        selection.control(field, label, key, value, partial(with_value, field.path))


def _alternative(selection: _Selection, alternatives: Sequence[Alternative], index: int) -> None:
    alternative, fields = alternatives[index], PART_FIELDS["alternatives"].fields
    before, after = alternatives[:index], alternatives[index + 1 :]
    prefix = f"make-{selection.ids[0]}-{index}"

    def with_value(key: str, part: Part, value: Any) -> Part:
        return replace(part, alternatives=[*before, replace(alternative, **{key: value}), *after])

    def set_value(key: str, value: Any) -> None:
        selection.change(lambda part: with_value(key, part, value))

    with st.container(horizontal=True, gap="xsmall"):
        name = synced(f"{prefix}-name", alternative.name, lambda x: set_value("name", x.strip()))
        st.text_input("Alternative part", autocomplete="off", **name)
        for key, field in fields.items():
            if key not in ("name", "life", "repair", "test", "own_maintenance"):
                label, value = f"Its {field.label.lower()}", getattr(alternative, key)
                change = partial(with_value, key)
                selection.control(field, label, f"{prefix}-{key}", value, change)
    life = alternative.life or selection.first.life
    selection.life_controls(life, f"make-life-{index}", partial(set_value, "life"))
    if life.timed:
        repair = fields["repair"]
        selection.number_control(
            repair,
            "Its MTTR",
            f"part-Its MTTR-{selection.ids[0]}",
            alternative.repair.mean_time if alternative.repair else None,
            lambda part, mean: with_value(
                "repair", part, part_fields.exponential_times(repair, mean)
            ),
        )
    if alternative.test or alternative.own_maintenance:
        _own_maintenance(selection, alternative, index)
    _button("Remove this alternative", "close", selection.set, "alternatives", (*before, *after))


_SPECIAL_CONTROLS: dict[str, Callable[[_Selection], None]] = {
    "count": _count_and_needed,
    "needed": lambda selection: None,  # It stands beside the count.
    "spares": _spares,
    "alternatives": _alternatives,
}
