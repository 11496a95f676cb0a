"""The capacity of a node or a link. It is the one field of a part that needs no life.

A part's capacity is among its fields. A junction, a wire, a copy of a subsystem or one use of a
shared part states its own, and a junction or a wire may have a count with it.
"""

from collections.abc import Collection
from dataclasses import replace

from dashboard.editing.draft import drafts
from dashboard.editing.draft.drafts import Draft, Entry
from dashboard.editing.parts import part_fields
from relcore import Fixed, ModelError, Part

# A value is checked as that of a part.
_ANY_PART = Part(Fixed(1))


def is_own(entry: Entry) -> bool:
    """Whether the entry's capacity is not that of a part."""
    return not drafts.can_fail(entry) or ("component" in entry and "capacity" in entry)


def capacity_of(draft: Draft, entry: Entry) -> float | None:
    capacity: float | None = entry.get("capacity", drafts.part_of(draft, entry).get("capacity"))
    return capacity


def with_value(fields: Entry, key: str, value: float | None) -> Entry:
    """`fields`, which have no life, with another capacity or count. A count needs a capacity."""
    if key == "capacity" and value is None:
        return drafts.without(fields, *drafts.CAPACITY_KEYS)
    if value is not None and "capacity" not in (key, *fields):
        raise ModelError("it never fails. Give it a life or a capacity first.")
    return drafts.with_value(fields, key, _ANY_PART.with_value(key, value).value_of(key))


def set_capacity(draft: Draft, ids: Collection[str], capacity: float | None) -> Draft:
    """Give each named node or link this capacity, or with None no limit."""
    own = {e["id"] for e in drafts.elements(draft) if e["id"] in ids and is_own(e)}

    def changed(entry: Entry) -> Entry:
        return with_value(entry, "capacity", capacity) if entry["id"] in own else entry

    after: Draft = draft | {key: list(map(changed, draft[key])) for key in ("nodes", "links")}
    return part_fields.change_parts(
        after, set(ids) - own, lambda part: replace(part, capacity=capacity)
    )
