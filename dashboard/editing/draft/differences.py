"""The difference between two drafts in a few words, so that Undo and Redo can say what they do."""

from collections.abc import Iterable, Iterator, Mapping

from dashboard.editing.draft import drafts, lives
from dashboard.editing.draft.drafts import MAIN, Draft, Entry
from relcore import PART_FIELDS, SINK_FIELDS, format_list

_MOST_NAMES = 3
_HEADING = {
    "name": "the model's name",
    "description": "the description",
    "time_unit": "the time unit",
    "mission_time": "the mission time",
    "flow_unit": "the unit of flow",
    "crews": "the repair crews",
    "idle_when_down": "idling when down",
    "downtime_cost": "the downtime cost",
    "annotations": "a note",
    "top": "the top event",
}
_QUOTED = ("time_unit", "crews", "downtime_cost", "flow_unit")
_OF_SHEET = {"sources": "the sources", "require": "the sinks needed"}
_FIELDS = {**PART_FIELDS["modes"].fields, **PART_FIELDS, **SINK_FIELDS}
_OF_ENTRY = {
    **{key: f"the {field.label.lower()}" for key, field in _FIELDS.items()},
    **dict.fromkeys(("from", "to", "directed"), "the direction"),
    **dict.fromkeys(("vote", "min", "needed"), "the number needed"),
    "component": "the shared part",
    "subsystem": "the subsystem",
    "placeholder": "the life",
}


def describe(before: Draft, after: Draft) -> str:
    """The edit as a phrase that can follow "Undo", such as "renaming 'B1' to 'Pump'"."""
    return next(_differences(before, after), "the last edit")


def _differences(before: Draft, after: Draft) -> Iterator[str]:
    """An edit can have side effects, so the differences that are most likely its aim come first."""
    unit = after.get("time_unit", "")
    old_sheets, new_sheets = drafts.sheets(before), drafts.sheets(after)
    if len(old_sheets) == len(new_sheets):
        yield from _added_or_deleted(old_sheets, new_sheets, "the subsystem ")
    pairs = [
        (old_sheets[name], new_sheets[name], f" in '{name}'" * (name != MAIN))
        for name in sorted(old_sheets.keys() & new_sheets.keys())
    ]
    for name in new_sheets.keys() - old_sheets.keys():
        yield f"adding the subsystem '{name}'"
    old_shared, new_shared = _shared_parts(before), _shared_parts(after)
    if len(old_shared) == len(new_shared):
        yield from _added_or_deleted(old_shared, new_shared, "the shared part ")
    moves = []
    for old_sheet, new_sheet, place in pairs:
        old, new = _by_id(drafts.elements(old_sheet)), _by_id(drafts.elements(new_sheet))
        yield from (text + place for text in _added_or_deleted(old, new))
        yield from _changed_modes(old, new, unit, place)
        if old_sheet["sinks"] != new_sheet["sinks"]:
            yield f"changing the sinks{place}"
        yield from _changed_fields(old, new, unit, place)
        causes = (_by_id(sheet.get("common_cause", ())) for sheet in (old_sheet, new_sheet))
        yield from (text + place for text in _changed_causes(*causes))
        for key, words in _OF_SHEET.items():
            if old_sheet.get(key) != new_sheet.get(key):
                yield f"changing {words}{place}"
        if moved := [name for name in new if new[name] != old[name]]:
            moves.append(f"moving {_names(moved)}{place}")
    yield from _changed_modes(old_shared, new_shared, unit, "")
    yield from _changed_fields(old_shared, new_shared, unit, "")
    for key, words in _HEADING.items():
        if before.get(key) != after.get(key):
            values = (_heading_text(draft, key, unit) for draft in (before, after))
            yield f"changing {words}{_from_to(*values)}"
    yield from moves


def _by_id(entries: Iterable[Entry]) -> dict[str, Entry]:
    return {entry["id"]: entry for entry in entries}


def _shared_parts(draft: Draft) -> dict[str, Entry]:
    return {k: drafts.component_fields(part) for k, part in draft.get("components", {}).items()}


def _names(names: Iterable[str]) -> str:
    return format_list((f"'{name}'" for name in names), most=_MOST_NAMES)


def _added_or_deleted(
    old: Mapping[str, Entry], new: Mapping[str, Entry], noun: str = ""
) -> Iterator[str]:
    added, deleted = [k for k in new if k not in old], [k for k in old if k not in new]
    if len(added) == len(deleted) == 1 and _is_renamed(old[deleted[0]], new[added[0]]):
        yield f"renaming {noun}'{deleted[0]}' to '{added[0]}'"
    # The wires and junctions that come and go with a block are not named.
    added_blocks = [name for name in added if drafts.is_block(new[name])]
    deleted_blocks = [name for name in deleted if drafts.is_block(old[name])]
    if added_blocks or deleted_blocks:
        added, deleted = added_blocks, deleted_blocks
    if added and deleted:
        yield f"replacing {noun}{_names(deleted)} with {_names(added)}"
    elif added or deleted:
        yield f"{'adding' if added else 'deleting'} {noun}{_names(added or deleted)}"


def _is_renamed(old: Entry, new: Entry) -> bool:
    return drafts.without(old, "id", "x", "y") == drafts.without(new, "id", "x", "y")


def _changed_modes(
    old: Mapping[str, Entry], new: Mapping[str, Entry], unit: str, place: str
) -> Iterator[str]:
    changed = [k for k in new if k in old and old[k].get("modes") != new[k].get("modes")]
    if split := [name for name in changed if "modes" not in old[name]]:
        yield f"giving failure modes to {_names(split)}{place}"
    if joined := [name for name in changed if "life" in new[name]]:
        yield f"giving one life to {_names(joined)}{place}"
    kept = [name for name in changed if "modes" in old[name] and "modes" in new[name]]
    before, after = (
        {f"{name}/{mode['id']}": mode for name in kept for mode in entries[name]["modes"]}
        for entries in (old, new)
    )
    yield from (text + place for text in _added_or_deleted(before, after, "the mode "))
    yield from _changed_fields(before, after, unit, place)


def _changed_fields(
    old: Mapping[str, Entry], new: Mapping[str, Entry], unit: str, place: str
) -> Iterator[str]:
    keys_by_name = {
        name: keys
        for name, entry in new.items()
        if name in old and entry != old[name]
        if (keys := [k for k in old[name] | entry if old[name].get(k) != entry.get(k)])
        if not {"x", "y"}.issuperset(keys)
    }
    keys = [key for keys in keys_by_name.values() for key in keys if key not in ("x", "y")]
    if not keys:
        return
    words = dict.fromkeys(_OF_ENTRY.get(key, f"the {key}") for key in keys)
    text = f"changing {format_list(words, most=_MOST_NAMES)} of {_names(keys_by_name)}{place}"
    if len(words) == len(keys_by_name) == 1 and (key := min(keys)) in _FIELDS:
        (name,) = keys_by_name
        parts = ({k: v for k, v in entries[name].items() if k == key} for entries in (old, new))
        text += _from_to(*(drafts.field_texts(part, unit, _FIELDS).get(key, "") for part in parts))
    yield text


def _changed_causes(old: Mapping[str, Entry], new: Mapping[str, Entry]) -> Iterator[str]:
    yield from _added_or_deleted(old, new, "the common cause ")
    if changed := [name for name in new if new[name] != old.get(name)]:
        yield f"changing the common cause {_names(changed)}"


def _heading_text(draft: Draft, key: str, unit: str) -> str:
    """A value that is short enough to quote, or else nothing."""
    if key == "mission_time" and key in draft:
        return lives.number_text(draft[key], "time", unit)
    return drafts.value_text(draft.get(key, "")) if key in _QUOTED else ""


def _from_to(old: str, new: str) -> str:
    return "" if old == new else f" from {old or 'none'} to {new or 'none'}"
