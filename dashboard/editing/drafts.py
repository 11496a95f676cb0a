"""A draft: a `relcore/1` network document that may be half-drawn.

It always lists its nodes, every link has an id and joins two of them, and every life is valid.
It may lack sources, sinks or links, and a vote may lack its inputs. A draft is never changed in
place, so successive drafts share most of their entries.
"""

import json
from collections.abc import Collection, Iterator, Sequence
from functools import lru_cache
from itertools import chain, count
from typing import Any

import relcore
from dashboard.editing import lives
from relcore import PART_FIELDS, Link, ModelError, Network, Node

Draft = dict[str, Any]
Entry = dict[str, Any]
Positions = dict[str, tuple[float, float]]

FIRST_LIFE = {"dist": "fixed", "reliability": 0.9}
NO_PARTS = "Nothing can fail yet. Select a node or a link and give it a life."
MOST_DRAWN = 1000
"""Beyond this many links, or nodes, the tables take over from the drawing."""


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


def elements(draft: Draft) -> Iterator[Entry]:
    """The nodes, then the links."""
    return chain(draft["nodes"], draft["links"])


def is_link(entry: Entry) -> bool:
    return "from" in entry


def can_fail(entry: Entry) -> bool:
    return "life" in entry or "component" in entry


def part_of(draft: Draft, entry: Entry) -> Entry:
    """The `PART_FIELDS` of a node or link, whether its own or those of the part it shares."""
    if "component" in entry:
        return component_fields(draft["components"][entry["component"]])
    return {key: entry[key] for key in PART_FIELDS if key in entry}


def life_of(draft: Draft, entry: Entry) -> Entry | None:
    return part_of(draft, entry).get("life")


def field_texts(part: Entry) -> dict[str, str]:
    """Each of a part's fields in a few characters, by its key."""
    return {key: _described(value) for key, value in part.items()}


def _described(value: object) -> str:
    if not isinstance(value, dict):
        return lives.number_text(value) if isinstance(value, float) else str(value)
    if "dist" in value:
        return lives.describe(value)
    return ", ".join(f"{key}={_described(inner)}" for key, inner in value.items())


def component_fields(component: Entry) -> Entry:
    """An entry of "components" is a bare life, or else an object with a part's keys."""
    return {"life": component} if "dist" in component else component


def as_component(fields: Entry) -> Entry:
    return fields["life"] if fields.keys() == {"life"} else fields


def names(draft: Draft) -> set[str]:
    return {entry["id"] for entry in elements(draft)}.union(draft.get("components", ()))


def free_names(taken: Collection[str], stem: str) -> Iterator[str]:
    """`stem` followed by each number that makes it new."""
    return (name for number in count(1) if (name := f"{stem}{number}") not in taken)


def free_name(draft: Draft, stem: str) -> str:
    return next(free_names(names(draft), stem))


def check_new(name: str, taken: Collection[str]) -> None:
    if not name.strip():
        raise ModelError("A name must not be empty.")
    if name in taken:
        raise ModelError(f"The name '{name}' is taken by another node, link or shared part.")


def is_drawable(draft: Draft) -> bool:
    return max(len(draft["nodes"]), len(draft["links"])) <= MOST_DRAWN


def without(entry: Entry, *keys: str) -> Entry:
    return {key: value for key, value in entry.items() if key not in keys}


def with_value(entry: Entry, key: str, value: object) -> Entry:
    """A copy with `key` set, or without it if `value` is None."""
    return without(entry, key) if value is None else entry | {key: value}


def unplaced(draft: Draft) -> Draft:
    return draft | {"nodes": [without(node, "x", "y") for node in draft["nodes"]]}


def to_network(draft: Draft) -> Network:
    network = relcore.from_dict(draft)
    if not isinstance(network, Network):
        raise ModelError("It is not a network.")
    return network


def positions(draft: Draft, *, tidy: bool = False) -> Positions:
    """Where each node is drawn."""
    if not draft["nodes"]:
        return {}
    # With every part made the same, a change to a part finds its layout in the cache.
    alike = {"life": FIRST_LIFE}
    outline = {
        key: [without(e, *PART_FIELDS) | alike if "life" in e else e for e in draft[key]]
        for key in ("nodes", "links")
    }
    return _layout(json.dumps(draft | outline), tidy)


@lru_cache(maxsize=32)
def _layout(document: str, tidy: bool) -> Positions:
    return relcore.layout(_completed(json.loads(document)), tidy=tidy)


def checked(document: Any) -> Draft:
    """The draft in `document`, or ModelError if there is none."""
    for key in ("nodes", "links", "sources", "sinks"):
        if not isinstance(document, dict) or not isinstance(document.get(key), list):
            raise ModelError(f"It has no list of {key}.")
    if not all(isinstance(node, dict) and "id" in node for node in document["nodes"]):
        raise ModelError("A node has no id.")
    votes = [Node(node["id"], vote=node.get("vote")).vote for node in document["nodes"]]
    draft = relcore.to_dict(_completed(document))
    nodes = [n | {"vote": k} if k else n for n, k in zip(draft["nodes"], votes, strict=False)]
    return draft | {"nodes": nodes, "sources": document["sources"], "sinks": document["sinks"]}


def _completed(draft: Draft) -> Network:
    """A valid network with the draft's nodes and links, whatever it still lacks."""
    nodes = [without(node, "vote") for node in draft["nodes"]] or [{"id": "none"}]
    sources, sinks = draft["sources"] or [nodes[0]["id"]], draft["sinks"] or [nodes[-1]["id"]]
    return to_network(draft | {"nodes": nodes, "sources": sources, "sinks": sinks})


def missing_step(draft: Draft) -> str:
    """What must be done before there is a system to analyse, or nothing."""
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
        if note.code == "no-path":
            return f"No path leads from a source to '{note.parts[0]}' yet."
    return "" if network.parts else NO_PARTS
