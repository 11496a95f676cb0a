"""The parts that are selected, and the panel's control for each kind of field that they have."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import streamlit as st

from dashboard.editing.draft import drafts
from dashboard.editing.parts import part_fields
from dashboard.formatting import digits
from dashboard.views.design.panel import Panel
from dashboard.views.life_form import life_form
from dashboard.widgets.inputs import Form
from relcore import Field, Life, Part

Getter = Callable[[Part], Any]
Setter = Callable[[Part, Any], Part]

DIFFERS = "Differs"
# What an empty control means, where that is not obvious.
_PLACEHOLDERS = {
    "repair": "Never repaired",
    "test.interval": "Failures show at once",
    "test.first": "After one interval",
    "test.coverage": "Finds every failure",
    "needed": "All",
    "delay": "No delay",
    "cost": "To buy one",
    "failure_cost": "Per failure",
    "maintenance.interval": "No planned stops",
    "maintenance.duration": "0",
    "maintenance.cost": "0",
    "maintenance.first": "After one interval",
    "spares.test.interval": "Failures show at once",
    "spares.test.first": "After one interval",
    "alternatives.repair": "As the part",
    "modes.repair": "As the part",
    "modes.beta": "None",
}
_PLACEHOLDERS |= {f"modes.{k}": text for k, text in _PLACEHOLDERS.items() if k.startswith("test.")}
_SHOWN_AFTER = {"coverage": "interval", "full_interval": "coverage"}
"""A field of a test that is shown only once it, or this other field, has a value."""


@dataclass(frozen=True)
class Selection:
    """The selected parts. A control is empty where they differ, and an entry goes to them all."""

    panel: Panel
    form: Form
    parts: Sequence[Part]
    item: Callable[[Part], int] | None = None
    """For the fields of the items of a list, the index of the item that is edited in a part."""

    @staticmethod
    def of(panel: Panel) -> "Selection":
        draft = panel.sheet.draft
        parts = [Part.from_dict(drafts.part_of(draft, entry)) for entry in panel.parts]
        return Selection(panel, panel.form, parts)

    @property
    def ids(self) -> list[str]:
        return [entry["id"] for entry in self.panel.parts]

    def about(self, detail: object) -> "Selection":
        return replace(self, form=self.form.about(detail))

    def change(self, change: Callable[[Part], Part]) -> None:
        self.panel.edit(part_fields.change_parts, self.ids, change)

    def value_of(self, path: str, part: Part) -> Any:
        if self.item:
            return part_fields.item_value(part, path, self.item(part))
        return part.value_of(path)

    def with_value(self, path: str, part: Part, value: Any) -> Part:
        if self.item:
            return part_fields.with_item_value(part, path, self.item(part), value)
        return part.with_value(path, value)

    def uses(self, *paths: str) -> bool:
        return any(self.value_of(path, part) is not None for part in self.parts for path in paths)

    def enter(self, setter: Setter, value: Any) -> None:
        self.change(lambda part: setter(part, value))

    def common(self, getter: Getter) -> tuple[Any, bool]:
        """The value that all the parts have, or else None, and whether they differ."""
        values = set(map(getter, self.parts))
        return (values.pop(), False) if len(values) == 1 else (None, True)

    def section(self, title: str, name: str, is_used: bool) -> Any:
        """An expander that starts open if its fields are in use.

        A new key would replace it with all its fields, so the key stays while it is open.
        """
        starts_open = self.panel.starts_open.setdefault(name, is_used)
        if is_used and not st.session_state.get(f"fold-{name}-False"):
            starts_open = self.panel.starts_open[name] = True
        return st.expander(title, starts_open, key=f"fold-{name}-{starts_open}", on_change="rerun")

    def field(self, field: Field, label: str = "", **options: Any) -> None:
        """The control of a field of any kind, or the controls of a record."""
        if not field.fields:
            access = partial(self.value_of, field.path), partial(self.with_value, field.path)
            label = label or part_fields.label_of(field)
            self.control(field, label, f"part-{field.path}", *access, **options)
        # Filling in the required fields creates the record. The next is there for the next Tab.
        for key, nested in field.fields.items():
            earlier = field.fields.get(_SHOWN_AFTER.get(key, ""))
            if earlier is None or self.uses(earlier.path, nested.path):
                own_label = label and f"{label} {nested.label.lower()}"
                self.field(nested, own_label, reshapes=key in _SHOWN_AFTER.values())

    def control(
        self, field: Field, label: str, name: str, getter: Getter, setter: Setter, **options: Any
    ) -> None:
        """The control for one value of any kind. The `options` are for a number."""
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
                placeholder=DIFFERS,
            )
        elif field.kind is Life:
            placeholder = DIFFERS if differs else _PLACEHOLDERS.get(field.path)
            with st.container(gap="xsmall"):
                # Life data gives no fit to a delay, so its form has no buttons for that.
                of_part = field.path != "delay" or bool(
                    value and (value.data or value.error_factor)
                )
                options = {"duration": field, "placeholder": placeholder, "of_part": of_part}
                self.life_controls(value, name, entered, **options)
                if value or differs:
                    label = f"No {'own ' * bool(self.item)}{field.label.lower()}"
                    self.button(label, f"no-{field.path}", "close", partial(entered, None))
        else:
            self.number(field, label, name, getter, setter, **options)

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
            placeholder=DIFFERS if differs else self._placeholder(field),
            **options,
        )

    def _placeholder(self, field: Field) -> str | None:
        if field.path == "needed" and self.uses("capacity"):
            return "1"
        if not field.path.endswith(".full_interval"):
            return _PLACEHOLDERS.get(field.path)
        if mission := self.panel.sheet.draft.get("mission_time"):
            return f"The mission, {digits.stated_time(mission, self.panel.time_unit)}"
        return "Needed, with no mission time"

    def life_controls(
        self, life: Life | None, name: str, change: Callable[[Any], None], **options: Any
    ) -> None:
        options |= {"time_unit": self.panel.time_unit, "form": self.form}
        options.setdefault("of_part", True)
        life_form(life, key=name, on_change=change, **options)

    def button(
        self, label: str, name: str, icon: str, action: Callable[[], None], **options: Any
    ) -> None:
        self.form.button(label, name, action, type="tertiary", icon=f":material/{icon}:", **options)
