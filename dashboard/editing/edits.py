"""Every change to a draft. Each returns a new draft, or raises ModelError and changes nothing."""

from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

from dashboard.editing import drafts
from dashboard.editing.drafts import Draft, Entry, can_fail, elements, is_link, with_value, without
from relcore import PART_FIELDS, Life, Link, ModelError, Node


def usual_life(draft: Draft) -> Entry:
    """The life that a new part starts with: the commonest in the draft."""
    lives = Counter(tuple(entry["life"].items()) for entry in elements(draft) if "life" in entry)
    return dict(lives.most_common(1)[0][0]) if lives else drafts.FIRST_LIFE


def add_node(draft: Draft, name: str, *, fails: bool = False) -> Draft:
    """Add a block, or a junction if it never `fails`."""
    drafts.check_new(name, drafts.names(draft))
    node = {"id": name} | ({"life": usual_life(draft)} if fails else {})
    return draft | {"nodes": [*draft["nodes"], node]}


def add_link(
    draft: Draft, name: str, start: str, end: str, *, fails: bool = False, directed: bool = False
) -> Draft:
    drafts.check_new(name, drafts.names(draft))
    link: Entry = {"id": name, "from": start, "to": end}
    link |= {"directed": True} if directed else {}
    link |= {"life": usual_life(draft)} if fails else {}
    return _set_ends(draft | {"links": [*draft["links"], link]}, name, start, end)


def insert_node(draft: Draft, link: str, node: str) -> Draft:
    """Put `node` in series with `link`, which keeps its fields; a wire carries on from it."""
    old = next((entry for entry in draft["links"] if entry["id"] == link), None)
    if old is None:
        raise ModelError(f"There is no link '{link}'.")
    wire = drafts.free_name(draft, "W")
    draft = add_link(draft, wire, node, old["to"], directed=old.get("directed", False))
    return _set_ends(draft, link, old["from"], node)


def move(draft: Draft, positions: Mapping[str, Sequence[float]]) -> Draft:
    def placed(node: Entry) -> Entry:
        x, y = positions[node["id"]]
        if (node.get("x"), node.get("y")) == (x, y) or is_link(node):
            return node
        checked = Node(node["id"], x=x, y=y)
        return node | {"x": checked.x, "y": checked.y}

    return _change(draft, positions, placed)


def tidy(draft: Draft) -> Draft:
    return move(draft, drafts.positions(draft, tidy=True))


def delete(draft: Draft, ids: Collection[str]) -> Draft:
    """Remove nodes, with their links, and links."""
    gone = set(ids)
    kept = {
        "nodes": [node for node in draft["nodes"] if node["id"] not in gone],
        "links": [k for k in draft["links"] if gone.isdisjoint((k["id"], k["from"], k["to"]))],
        "sources": [name for name in draft["sources"] if name not in gone],
        "sinks": [name for name in draft["sinks"] if name not in gone],
    }
    return _without_abandoned_parts(draft, draft | kept)


def flip(draft: Draft, ids: Collection[str]) -> Draft:
    return _change(
        draft, ids, lambda e: e | {"from": e["to"], "to": e["from"]} if is_link(e) else e
    )


def set_directed(draft: Draft, ids: Collection[str], directed: bool) -> Draft:
    def changed(entry: Entry) -> Entry:
        return with_value(entry, "directed", directed or None) if is_link(entry) else entry

    return _change(draft, ids, changed)


def set_role(draft: Draft, ids: Collection[str], role: str, marked: bool) -> Draft:
    """Add nodes to the "sources" or the "sinks", or take them out."""
    wanted = set(ids)
    if not marked:
        return draft | {role: [name for name in draft[role] if name not in wanted]}
    added = [node["id"] for node in draft["nodes"] if node["id"] in wanted]
    return draft | {role: list(dict.fromkeys([*draft[role], *added]))}


def set_life(draft: Draft, ids: Collection[str], life: Life | None) -> Draft:
    """Give a life, or with None make it no part. A shared part changes wherever it stands."""
    return set_lives(draft, dict.fromkeys(ids, life.to_dict() if life else None))


def set_lives(draft: Draft, lives: Mapping[str, Entry | None]) -> Draft:
    """`set_life` with a life for each id. Of several for one shared part, the last holds."""

    def changed(entry: Entry) -> Entry:
        if lives[entry["id"]] is None:
            return without(entry, *PART_FIELDS, "component")
        return entry if "component" in entry else entry | {"life": lives[entry["id"]]}

    part_at = {entry["id"]: entry["component"] for entry in elements(draft) if "component" in entry}
    given = {part_at.get(name, name): life for name, life in lives.items() if life}
    shared = dict(draft.get("components", {}))
    for name in given.keys() & shared.keys():
        fields = drafts.component_fields(shared[name]) | {"life": given[name]}
        shared[name] = drafts.as_component(fields)
    after = _change(with_value(draft, "components", shared or None), lives, changed)
    return _without_abandoned_parts(draft, after)


def set_failing(draft: Draft, ids: Collection[str], fails: bool) -> Draft:
    """Turn junctions and wires into parts with the usual life, or parts back."""
    if not fails:
        return set_life(draft, ids, None)
    life = usual_life(draft)
    return _change(draft, ids, lambda entry: entry if can_fail(entry) else entry | {"life": life})


def set_vote(draft: Draft, name: str, needed: int | None) -> Draft:
    """Make a node need `needed` of its inputs. Its two-way links become one-way, left to right."""
    return set_votes(draft, {name: needed})


def set_votes(draft: Draft, needed: Mapping[str, int | None]) -> Draft:
    votes = {name: Node(name, vote=k).vote for name, k in needed.items()}
    draft = _change(draft, votes, lambda node: with_value(node, "vote", votes[node["id"]]))
    two_way = [
        link
        for link in draft["links"]
        if not link.get("directed") and (votes.get(link["from"]) or votes.get(link["to"]))
    ]
    if not two_way:
        return draft
    at = drafts.positions(draft)
    backwards = [link["id"] for link in two_way if at[link["from"]][0] > at[link["to"]][0]]
    return set_directed(flip(draft, backwards), [link["id"] for link in two_way], True)


def share(draft: Draft, ids: Collection[str], name: str | None = None) -> Draft:
    """Make nodes and links one physical part: `name`, or one that they already share, or a new one.

    A new part takes the fields of the first part among them.
    """
    wanted = set(ids)
    members = (entry for entry in elements(draft) if entry["id"] in wanted)
    name = name or next((entry["component"] for entry in members if "component" in entry), None)
    return set_shared(draft, dict.fromkeys(wanted, name or drafts.free_name(draft, "Shared ")))


def set_shared(draft: Draft, parts: Mapping[str, str]) -> Draft:
    """`share` with a part's name for each id."""
    shared, taken = draft.get("components", {}), drafts.names(draft)
    found: dict[str, Entry] = {}
    for entry in elements(draft):
        if (name := parts.get(entry["id"])) and name not in shared:
            drafts.check_new(name, taken)
            found[name] = found.get(name) or drafts.part_of(draft, entry)
    usual = {"life": usual_life(draft)}
    shared = shared | {name: drafts.as_component(part or usual) for name, part in found.items()}

    def join(entry: Entry) -> Entry:
        return without(entry, *PART_FIELDS) | {"component": parts[entry["id"]]}

    joined = _change(draft, parts, join)
    return _without_abandoned_parts(draft, with_value(joined, "components", shared or None))


def unshare(draft: Draft, ids: Collection[str]) -> Draft:
    """Give each its own copy of the part it shared."""

    def separate(entry: Entry) -> Entry:
        return without(entry, "component") | drafts.part_of(draft, entry)

    return _without_abandoned_parts(draft, _change(draft, ids, separate))


def rename(draft: Draft, names: Mapping[str, str]) -> Draft:
    """Give nodes, links or shared parts their new names, wherever they are mentioned."""
    taken = drafts.names(draft) - names.keys()
    for name in names.values():
        drafts.check_new(name, taken)
        taken.add(name)

    def renamed(entry: Entry) -> Entry:
        keys = [key for key in ("id", "from", "to", "component") if entry.get(key) in names]
        return entry | {key: names[entry[key]] for key in keys} if keys else entry

    shared = {names.get(k, k): life for k, life in draft.get("components", {}).items()}
    return (
        with_value(draft, "components", shared or None)
        | {key: [renamed(entry) for entry in draft[key]] for key in ("nodes", "links")}
        | {key: [names.get(k, k) for k in draft[key]] for key in ("sources", "sinks")}
    )


def set_heading(draft: Draft, /, **values: Any) -> Draft:
    """Set `name`, `description`, `time_unit`, `mission_time` or `require`; None removes one."""
    drafts.to_network(drafts.blank() | values)
    for key, value in values.items():
        draft = with_value(draft, key, None if value == "" else value)
    return draft


def _change(draft: Draft, ids: Collection[str], change: Callable[[Entry], Entry]) -> Draft:
    wanted = set(ids)
    return draft | {
        key: [change(entry) if entry["id"] in wanted else entry for entry in draft[key]]
        for key in ("nodes", "links")
    }


def _set_ends(draft: Draft, name: str, start: str, end: str) -> Draft:
    known = {node["id"] for node in draft["nodes"]}
    for node in (start, end):
        if node not in known:
            raise ModelError(f"{Link(start, end, id=name).place}: there is no node '{node}'.")
    return _change(draft, {name}, lambda link: link | {"from": start, "to": end})


def _without_abandoned_parts(before: Draft, after: Draft) -> Draft:
    """Drop the shared parts whose last place has just gone."""
    if "components" not in after:
        return after
    was_used, is_used = ({e.get("component") for e in elements(d)} for d in (before, after))
    kept = {k: v for k, v in after["components"].items() if k in is_used or k not in was_used}
    return with_value(after, "components", kept or None)
