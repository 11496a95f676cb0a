"""A part's fields other than its life: their names on the page, and how typed text changes them.

The panel, the Components table and the sweeps build their controls from `FIELDS`, so a new number,
flag, choice or distribution needs no code in any of them.
"""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import replace
from enum import StrEnum
from typing import Any

import relcore
from dashboard.editing.draft import drafts
from dashboard.editing.draft.drafts import Draft, Entry
from dashboard.editing.draft.lives import PARAMETERS, checked_parameter, has_life
from dashboard.editing.draft.typed_numbers import NumberFormat
from relcore import (
    AT_ONCE,
    PART_FIELDS,
    Exponential,
    Field,
    Life,
    ModelError,
    Part,
    Spare,
    format_list,
)

BOOLEANS = dict.fromkeys(("true", "yes", "y", "x", "1"), True)
BOOLEANS |= dict.fromkeys(("false", "no", "n", "", "0"), False)


def _with_nested(fields: Mapping[str, Field]) -> Iterator[Field]:
    for field in fields.values():
        yield field
        yield from _with_nested(field.fields)


FIELDS = {field.path: field for field in _with_nested(PART_FIELDS)}
"""Every field of a part by its path, each followed by the fields that are nested in it."""
SWEPT_FIELDS = {field.sweep: field for field in FIELDS.values() if field.sweep}
"""The fields that can be swept, by the name of the parameter."""


def choices(field: Field) -> list[str]:
    """The words that a choice can have. Empty for a field of any other kind."""
    return list(map(str, field.kind)) if issubclass(field.kind, StrEnum) else []


def label_of(field: Field) -> str:
    """The name of the one number that stands for the field. For a distribution it is the mean."""
    if field.path.startswith("spares.test."):
        return f"Spare {field.label.lower()}"
    return "MTTR" if field.path.rpartition(".")[2] == "repair" else field.label


def parse_value(field: Field, text: str, time_unit: str) -> Any:
    """The value that was typed for a field, or None if the text is empty.

    A list is typed as its length, and an exponential distribution as its mean.
    """
    if not (text := text.strip()):
        return None
    if field.kind is bool:
        if text.casefold() not in BOOLEANS:
            raise ModelError("type yes or no.")
        return BOOLEANS[text.casefold()]
    if words := choices(field):
        if text.casefold() not in words:
            raise ModelError(f"the choices are {format_list(words)}.")
        return text.casefold()
    return number_format(field, time_unit).read(text)


def number_format(field: Field, time_unit: str) -> NumberFormat:
    """How the one number that stands for the field is typed."""
    if field.kind in (int, tuple):
        return NumberFormat("count", is_optional=True)
    is_cost = field.path.endswith("cost")
    return NumberFormat("cost" if is_cost else field.quantity, time_unit, is_optional=True)


def whole_number(text: str) -> int | None:
    return int(relcore.parse_number(text, "count")) if text else None


def exponential_times(field: Field, mean: float | None) -> Life | None:
    """The distribution that a bare mean stands for. An error names the mean as the page does."""
    if mean is None:
        return None
    checked = checked_parameter(replace(PARAMETERS["mean"], least=0), mean, label_of(field))
    return Exponential(mean=checked) if checked else AT_ONCE


def with_spare_count(part: Part, count: int) -> Part:
    """The part with this many spares. A new spare is a copy of the last one."""
    if (most := PART_FIELDS["spares"].most) and count > most:
        raise ModelError(f"a part has at most {most:,} spares.")
    spares = tuple(part.spares or ())
    spares = (spares + (spares[-1:] or (Spare(),)) * count)[:count]
    return replace(part, spares=spares, hand_back=part.hand_back if spares else None)


def with_basis(part: Part, basis: str | None) -> Part:
    """The part with another basis of maintenance. By age, it has no first stop and no stagger."""
    if basis != "calendar":
        part = part.with_value("maintenance.first", None).with_value("maintenance.stagger", None)
    return part.with_value("maintenance.basis", basis)


def item_value(part: Part, path: str, index: int) -> Any:
    """`Part.value_of` for one item of a list, such as one of the modes."""
    return _with_only(part, path, index).value_of(path)


def with_item_value(part: Part, path: str, index: int, value: Any) -> Part:
    """`Part.with_value` for one item of a list."""
    key = path.partition(".")[0]
    items = list(getattr(part, key))
    (items[index],) = getattr(_with_only(part, path, index).with_value(path, value), key)
    changes: dict[str, Any] = {key: items}
    return replace(part, **changes)


def _with_only(part: Part, path: str, index: int) -> Part:
    key = path.partition(".")[0]
    changes: dict[str, Any] = {key: [getattr(part, key)[index]]}
    return replace(part, **changes)


def changed_entry(name: str, entry: Entry, change: Callable[[Part], Part]) -> Entry:
    """A node, a link or a shared part after a change to the part that it states."""
    try:
        part = change(Part.from_dict({key: entry[key] for key in PART_FIELDS if key in entry}))
    except ModelError as error:
        raise error.at(f"Part '{name}'") from None
    fields = part.to_dict()
    is_chosen = "modes" in entry and entry["modes"] != fields.get("modes", entry["modes"])
    return drafts.without(entry, *(drafts.OWN_PART if is_chosen else PART_FIELDS)) | fields


def change_parts(draft: Draft, ids: Collection[str], change: Callable[[Part], Part]) -> Draft:
    """Change the part of each named node or link. A shared part changes wherever it is used."""

    def changed(entry: Entry) -> Entry:
        is_chosen = entry["id"] in ids and has_life(entry)
        return changed_entry(entry["id"], entry, change) if is_chosen else entry

    after: Draft = draft | {key: list(map(changed, draft[key])) for key in ("nodes", "links")}
    shared = {e["component"] for e in drafts.elements(draft) if e["id"] in ids and "component" in e}
    for name in shared:
        fields = changed_entry(name, drafts.component_fields(draft["components"][name]), change)
        after = after | {"components": after["components"] | {name: drafts.as_component(fields)}}
    return after
