"""A draft: a `relcore/1` network document that may be incomplete.

It always lists its nodes, every link has an id and joins two of them, and every life is valid.
It may lack sources, sinks or links, a vote may lack its inputs, and a test's coverage may lack both
a full interval and the mission time. All its demands may be 0. A draft is never changed in place,
so successive drafts share most of their entries.

A draft has two keys that a finished file lacks. A part whose life nobody has chosen yet has
"placeholder". While a subsystem is edited, its nodes and links stand in the place of the main ones,
which are kept among the "subsystems" under `MAIN`, and "opened" has its name.

tree_drafts.py says how a fault tree is a draft too.
"""

import json
import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import chain, count
from typing import Any

import relcore
from dashboard.editing.draft import lives, tree_drafts
from dashboard.editing.draft.tree_drafts import is_tree
from relcore import PART_FIELDS, Field, Link, ModelError, Network, Node

Draft = dict[str, Any]
Entry = dict[str, Any]
Positions = dict[str, tuple[float, float]]

MAIN = ""
"""The name of the main sheet. Every other sheet is the drawing of a subsystem."""
SHEET_KEYS = ("sources", "sinks", "require", "common_cause", "nodes", "links")
OWN_PART = (*PART_FIELDS, "placeholder")
"""The keys of a node or link that are removed when it stops being a part of its own."""
CAPACITY_KEYS = ("capacity", "count")
"""The `PART_FIELDS` that a node or link may have without a life."""
FIRST_LIFE = {"dist": "fixed", "reliability": 0.9}
NO_PARTS = "Nothing can fail yet. Select a node or a link and give it a life."
MOST_DRAWN = 1000
"""Beyond this many links, or nodes, the tables take over from the drawing."""
MOST_IN_TREE = 20_000
"""The same for a tree's gates and events, of which only the unfolded ones are drawn."""
_ANY_MISSION: Draft = {"mission_time": 1.0}


def new_network(name: str, nodes: Sequence[Node], links: Sequence[Link]) -> Network:
    """A network from "s" to "t" with a mission of 1,000 hours."""
    return Network(
        name=name,
        time_unit="h",
        mission_time=1000,
        nodes=nodes,
        links=links,
        sources=["s"],
        sinks=["t"],
    )


def blank() -> Draft:
    """A source and a sink with room between them."""
    nodes = [Node("s", x=0, y=0), Node("t", x=480, y=0)]
    return relcore.to_dict(new_network("New system", nodes, []))


def from_model(model: Network) -> Draft:
    document = relcore.to_dict(model)
    return tree_drafts.from_document(document) if is_tree(document) else document


def elements(draft: Draft) -> Iterator[Entry]:
    """The nodes, then the links."""
    return chain(draft["nodes"], draft["links"])


def is_link(entry: Entry) -> bool:
    return "from" in entry


def can_fail(entry: Entry) -> bool:
    return lives.has_life(entry) or "component" in entry


def is_block(entry: Entry) -> bool:
    """Whether it is drawn as a box: a part, or a subsystem."""
    return can_fail(entry) or "subsystem" in entry


def limits_flow(entry: Entry) -> bool:
    """Whether it is a block or has a capacity. No edit may then treat it as a plain connection."""
    return is_block(entry) or "capacity" in entry


def sheets(draft: Draft) -> dict[str, Entry]:
    """The main drawing and each subsystem's, by name."""
    shown = {key: draft[key] for key in SHEET_KEYS if key in draft}
    return {**draft.get("subsystems", {}), draft.get("opened", MAIN): shown}


def with_sheets(draft: Draft, all_sheets: Mapping[str, Entry], opened: str | None = None) -> Draft:
    """The draft with these sheets, of which `opened`, or the same one as before, is open."""
    opened = draft.get("opened", MAIN) if opened is None else opened
    others = {name: sheet for name, sheet in all_sheets.items() if name != MAIN or opened != MAIN}
    draft = with_value(without(draft, *SHEET_KEYS) | all_sheets[opened], "opened", opened or None)
    return with_value(draft, "subsystems", others or None)


def opened(draft: Draft, name: str) -> Draft:
    """The draft with a subsystem's sheet open, or with `MAIN`, as it is saved and solved."""
    return draft if draft.get("opened", MAIN) == name else with_sheets(draft, sheets(draft), name)


def all_elements(draft: Draft) -> Iterator[Entry]:
    """The nodes and links of every sheet."""
    return chain.from_iterable(map(elements, sheets(draft).values()))


def has_placeholders(draft: Draft) -> bool:
    return any("placeholder" in entry for entry in all_elements(draft))


def on_every_sheet(draft: Draft, change: Callable[[Entry], Entry]) -> Draft:
    """Change each node and link, in subsystems too."""
    all_sheets = {
        name: sheet | {key: list(map(change, sheet[key])) for key in ("nodes", "links")}
        for name, sheet in sheets(draft).items()
    }
    return with_sheets(draft, all_sheets)


def part_of(draft: Draft, entry: Entry) -> Entry:
    """The `PART_FIELDS` of a node or link, whether its own or those of the part it shares.

    They are empty if it never fails, even if it has a capacity.
    """
    if "component" in entry:
        return component_fields(draft["components"][entry["component"]])
    return {key: entry[key] for key in PART_FIELDS if key in entry} if can_fail(entry) else {}


def fields_without_life(fields: Entry) -> Entry:
    """Those of a part's fields that it keeps if it never fails: its capacity, with its count."""
    return {k: fields[k] for k in CAPACITY_KEYS if k in fields} if "capacity" in fields else {}


def stated_fields(draft: Draft, entry: Entry) -> Entry:
    """`part_of`, or the capacity of a node or link that never fails."""
    return part_of(draft, entry) or fields_without_life(entry)


def life_of(draft: Draft, entry: Entry) -> Entry | None:
    return part_of(draft, entry).get("life")


def mode_ids(part: Entry) -> list[str]:
    return [mode["id"] for mode in part.get("modes", ())]


def field_texts(
    part: Entry, time_unit: str = "", fields: Mapping[str, Field] = PART_FIELDS
) -> dict[str, str]:
    """Each of the `fields` of a part, or of a record in it, in a few characters, by its key."""
    return {key: _described(value, key, fields.get(key), time_unit) for key, value in part.items()}


def value_text(value: object, quantity: relcore.Quantity = "", time_unit: str = "") -> str:
    """A number, a flag or a word, as it is shown and typed."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    return lives.number_text(value, quantity, time_unit) if isinstance(value, float) else str(value)


def mode_text(mode: Entry, time_unit: str = "") -> str:
    """All that a failure mode states, but for its name."""
    fields = PART_FIELDS["modes"].fields
    texts = field_texts(without(mode, "id"), time_unit, fields)
    life = texts.pop("life")
    return "; ".join([life, *(f"{fields[key].label.lower()} {t}" for key, t in texts.items())])


def _described(value: object, key: str, field: Field | None, time_unit: str) -> str:
    if key == "modes" and isinstance(value, list):
        return ", ".join(f"{mode['id']} ({mode_text(mode, time_unit)})" for mode in value)
    if isinstance(value, list):
        texts = (_described(inner, key, field, time_unit) for inner in value)
        return "; ".join(text or "like the part" for text in texts)
    if not isinstance(value, dict):
        return value_text(value, field.quantity if field else "", time_unit)
    if "name" in value:
        return str(value["name"])
    if "dist" in value:
        mean = "MTTR" if key == "repair" else "mean"
        if value == relcore.AT_ONCE.to_dict():
            return f"{mean}=0"
        text = lives.describe(value, time_unit)
        return text if key == "life" else text.replace("MTBF", mean).replace("λ", "μ")
    nested = field_texts(value, time_unit, field.fields if field else {})
    return ", ".join(f"{name}={text}" for name, text in nested.items())


def component_fields(component: Entry) -> Entry:
    """An entry of "components" is a bare life, or else an object with a part's keys."""
    return {"life": component} if "dist" in component else component


def as_component(fields: Entry) -> Entry:
    return fields["life"] if fields.keys() == {"life"} else fields


def names(draft: Draft) -> set[str]:
    """The names that a new node or link of this sheet cannot have."""
    return {entry["id"] for entry in elements(draft)} | model_names(draft)


def model_names(draft: Draft) -> set[str]:
    """The names of the shared parts, and of this sheet's common causes."""
    return {*draft.get("components", ()), *(c["id"] for c in draft.get("common_cause", ()))}


def all_names(draft: Draft) -> set[str]:
    """The names that a new shared part or common cause cannot have."""
    causes = (cause for sheet in sheets(draft).values() for cause in sheet.get("common_cause", ()))
    return {entry["id"] for entry in chain(all_elements(draft), causes)} | model_names(draft)


def first_names(names: Sequence[str]) -> str:
    """As many of the names as a caption has room for."""
    return relcore.format_list(names, most=6)


def free_names(taken: Collection[str], prefix: str) -> Iterator[str]:
    """`prefix` followed by each number that makes it new."""
    return (name for number in count(1) if (name := f"{prefix}{number}") not in taken)


def free_name(draft: Draft, prefix: str) -> str:
    return next(free_names(names(draft), prefix))


def claim_name(name: str, taken: set[str]) -> str:
    """Take `name`, or if it is taken the next like it: "Pump 2" for "Pump", "B4" for "B3"."""
    numbered = re.fullmatch(r"(.*?)([1-9][0-9]{0,8})", name, re.DOTALL)
    prefix, number = (numbered[1], int(numbered[2])) if numbered else (f"{name} ", 1)
    while name in taken:
        number += 1
        name = f"{prefix}{number}"
    taken.add(name)
    return name


def check_new(name: str, taken: Collection[str]) -> None:
    if not name.strip():
        raise ModelError("A name must not be empty.")
    if name in taken:
        raise ModelError(f"The name '{name}' is taken by something else in the model.")


def is_drawable(draft: Draft) -> bool:
    most = MOST_IN_TREE if is_tree(draft) else MOST_DRAWN
    return max(len(draft["nodes"]), len(draft["links"])) <= most


def without(entry: Entry, *keys: str) -> Entry:
    return {key: value for key, value in entry.items() if key not in keys}


def with_value(entry: Entry, key: str, value: object) -> Entry:
    """A copy with `key` set, or without it if `value` is None."""
    return without(entry, key) if value is None else entry | {key: value}


def unplaced(draft: Draft) -> Draft:
    """The draft without coordinates, placeholder marks and text notes, which no analysis uses."""
    stripped = on_every_sheet(
        draft, lambda entry: _without_if_present(entry, "x", "y", "placeholder")
    )
    return without(stripped, "annotations")


def _without_if_present(entry: Entry, *keys: str) -> Entry:
    return entry if entry.keys().isdisjoint(keys) else without(entry, *keys)


def to_network(draft: Draft) -> Network:
    document = on_every_sheet(draft, lambda entry: _without_if_present(entry, "placeholder"))
    network = relcore.from_dict(tree_drafts.to_document(document) if is_tree(draft) else document)
    if not isinstance(network, Network):
        raise ModelError("It is not a network.")
    return network


def positions(draft: Draft, *, tidy: bool = False) -> Positions:
    """Where each node is drawn."""
    if not draft["nodes"] or is_tree(draft):
        return {}
    return _layout(_outline(draft), tidy)


def off_path(draft: Draft) -> frozenset[str]:
    """The blocks and failing links of this sheet that no path from a source to a sink uses."""
    if is_tree(draft) or missing_step(draft):
        return frozenset()
    return _off_path(_outline(draft, "x", "y"))


def _outline(draft: Draft, *dropped: str) -> str:
    """The sheet with all parts made the same, so that changing a part keeps the cache key."""

    def plain(entry: Entry) -> Entry:
        stripped = without(entry, *OWN_PART, "component", "subsystem", *dropped)
        return stripped | {"life": FIRST_LIFE} if is_block(entry) else stripped

    kept = ("format", "kind", "sources", "sinks", "require")
    outline = {key: draft[key] for key in kept if key in draft}
    return json.dumps(outline | {key: list(map(plain, draft[key])) for key in ("nodes", "links")})


@lru_cache(maxsize=32)
def _layout(outline: str, tidy: bool) -> Positions:
    return relcore.layout(_completed(json.loads(outline)), tidy=tidy, wrap=True)


@lru_cache(maxsize=256)
def _off_path(outline: str) -> frozenset[str]:
    try:
        notes = relcore.model_notes(to_network(json.loads(outline)))
    except ModelError:
        return frozenset()
    return frozenset(part for note in notes if note.code == "off-path" for part in note.parts)


def checked(document: Any) -> Draft:
    """The draft in `document`, or ModelError if there is none."""
    _check_sheet(document)
    if is_tree(document):
        to_network(_ANY_MISSION | tree_drafts.completed(document))
        return dict(document)
    if not isinstance(document.get("subsystems", {}), dict) or "opened" in document:
        raise ModelError("Its subsystems are not listed by name.")
    for sheet in document.get("subsystems", {}).values():
        _check_sheet(sheet)
    draft, original = relcore.to_dict(_completed(_ANY_MISSION | document)), sheets(document)
    if "mission_time" not in document:
        del draft["mission_time"]
    return with_sheets(
        draft,
        {name: _restored_sheet(sheet, original[name]) for name, sheet in sheets(draft).items()},
    )


def check_mission(draft: Draft) -> None:
    """Refuse a draft that has no mission time, if a test's coverage needs one."""
    draft = opened(draft, MAIN)
    if is_tree(draft):
        to_network(tree_drafts.completed(draft))
    else:
        _completed(draft)


def _check_sheet(sheet: Any) -> None:
    for key in ("nodes", "links", "sources", "sinks"):
        if not isinstance(sheet, dict) or not isinstance(sheet.get(key), list):
            raise ModelError(f"It has no list of {key}.")
    if not all(isinstance(node, dict) and "id" in node for node in sheet["nodes"]):
        raise ModelError("A node has no id.")
    if not all(isinstance(link, dict) for link in sheet["links"]):
        raise ModelError("A link has no ends.")


def _restored_sheet(completed: Entry, original: Entry) -> Entry:
    """A checked sheet, with what `_completed` changed restored."""

    def restored(entry: Entry, old: Entry) -> Entry:
        entry = with_value(entry, "vote", Node(entry["id"], vote=old.get("vote")).vote)
        entry = entry | {"demand": 0.0} if old.get("demand") == 0 else entry
        return entry | {"placeholder": True} if old.get("placeholder") else entry

    lists = {key: list(map(restored, completed[key], original[key])) for key in ("nodes", "links")}
    return completed | lists | {key: original[key] for key in ("sources", "sinks")}


def _completed(draft: Draft) -> Network:
    """A valid network with the draft's nodes and links, whatever it still lacks."""

    def plain(node: Entry) -> Entry:
        return without(node, "vote", *["demand"] * (node.get("demand") == 0))

    def completed(sheet: Entry) -> Entry:
        nodes = list(map(plain, sheet["nodes"])) or [{"id": "none"}]
        sources, sinks = sheet["sources"] or [nodes[0]["id"]], sheet["sinks"] or [nodes[-1]["id"]]
        return sheet | {"nodes": nodes, "sources": sources, "sinks": sinks}

    all_sheets = {name: completed(sheet) for name, sheet in sheets(draft).items()}
    return to_network(with_sheets(draft, all_sheets))


def missing_step(draft: Draft) -> str:
    """What must be done before there is a system to analyse, or nothing."""
    if is_tree(draft):
        return tree_drafts.missing_step(draft)
    if not draft["nodes"]:
        return "The sheet is empty. Add a block or a junction to begin."
    if not draft["sources"]:
        return "Select the node where the system starts and mark it as a source."
    if not draft["sinks"]:
        return "Select the node that must be reached and mark it as a sink."
    if not draft["links"] and not set(draft["sources"]) & set(draft["sinks"]):
        return f"Drag from '{draft['sources'][0]}' to draw the first link."
    return ""


def advice(network: Network) -> str:
    """Why a valid system has a trivial answer, or nothing."""
    for note in relcore.model_notes(network):
        if note.code == "no-probability":
            return (
                f"These have no probability yet: {first_names(note.parts)}. Select one to give it."
            )
        if note.code == "no-path" and (network.demands or isinstance(network, relcore.FaultTree)):
            return note.text
        if note.code == "capacities-not-used":
            return (
                "Capacities have no effect until a sink has a demand. Select a sink to give it one."
            )
        if note.code == "no-path":
            return f"No path leads from a source to '{note.parts[0]}' yet."
    return "" if network.parts else NO_PARTS
