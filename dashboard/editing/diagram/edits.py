"""The basic edits of a draft. Each returns a new draft, or raises ModelError."""

from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

from dashboard.editing.diagram import wrapped_rows
from dashboard.editing.draft import common_causes, drafts, sinks, tree_drafts
from dashboard.editing.draft.drafts import (
    OWN_PART,
    Draft,
    Entry,
    elements,
    is_link,
    with_value,
    without,
)
from relcore import Life, Link, ModelError, Node, Part


def new_part(draft: Draft, life: Entry | None = None) -> Entry:
    """A new part's keys: `life`, or the commonest chosen life, or else a placeholder.

    The events of a tree are seldom alike, so the life of a new one is always a placeholder.
    """
    part = _likely_part(draft, life)
    return part | {"placeholder": True} if tree_drafts.is_tree(draft) else part


def _likely_part(draft: Draft, life: Entry | None) -> Entry:
    if life:
        return {"life": life}
    parts = [entry for entry in drafts.all_elements(draft) if "life" in entry]
    chosen = [entry for entry in parts if "placeholder" not in entry]
    lives = [entry["life"] for entry in chosen or parts] or [drafts.FIRST_LIFE]
    counts = Counter(map(repr, lives))
    commonest = {"life": max(lives, key=lambda life_entry: counts[repr(life_entry)])}
    return commonest if chosen else commonest | {"placeholder": True}


def add_node(draft: Draft, name: str, *, fails: bool = False, life: Entry | None = None) -> Draft:
    """Add a block, or a junction if it never `fails`."""
    drafts.check_new(name, drafts.names(draft))
    node = {"id": name} | (new_part(draft, life) if fails else {})
    return draft | {"nodes": [*draft["nodes"], node]}


def add_link(
    draft: Draft,
    name: str,
    start: str,
    end: str,
    *,
    fails: bool = False,
    directed: bool = False,
    life: Entry | None = None,
) -> Draft:
    drafts.check_new(name, drafts.names(draft))
    link: Entry = {"id": name, "from": start, "to": end}
    link |= {"directed": True} if directed else {}
    link |= new_part(draft, life) if fails else {}
    return _set_ends(draft | {"links": [*draft["links"], link]}, name, start, end)


def insert_node(draft: Draft, link: str, node: str) -> Draft:
    """Put `node` in series with `link`, which keeps its fields; a wire continues from the node."""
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
    removed = set(ids)
    if tree_drafts.is_tree(draft):
        draft = tree_drafts.without_inputs(draft, removed)
    kept = {
        "nodes": [node for node in draft["nodes"] if node["id"] not in removed],
        "links": [k for k in draft["links"] if removed.isdisjoint((k["id"], k["from"], k["to"]))],
        "sources": [name for name in draft["sources"] if name not in removed],
        "sinks": [name for name in draft["sinks"] if name not in removed],
    }
    return reconcile(draft, draft | kept)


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
        draft = sinks.cleared(draft, wanted) if role == "sinks" else draft
        return draft | {role: [name for name in draft[role] if name not in wanted]}
    added = [node["id"] for node in draft["nodes"] if node["id"] in wanted]
    return draft | {role: list(dict.fromkeys([*draft[role], *added]))}


def set_life(draft: Draft, ids: Collection[str], life: Life | None) -> Draft:
    """Set a life, or with None make it never fail. A shared part changes wherever it is used."""
    return set_lives(draft, dict.fromkeys(ids, life.to_dict() if life else None))


def set_lives(draft: Draft, lives: Mapping[str, Entry | None]) -> Draft:
    """`set_life` with a life for each id. Of several for one shared part, the last is used."""
    removed = [name for name, life in lives.items() if life is None]

    def never_failing(entry: Entry) -> Entry:
        kept = drafts.fields_without_life(unshared(draft, entry))
        return without(entry, *OWN_PART, "component") | kept

    after = _change(draft, removed, never_failing)
    return reconcile(draft, _with_lives(after, {k: life for k, life in lives.items() if life}))


def check_has_no_modes(part: Entry) -> None:
    """For an edit that gives a part one life, which must not take the place of its modes."""
    if modes := drafts.mode_ids(part):
        raise ModelError(
            f"it has failure modes ({drafts.first_names(modes)}). Give the life to one of them."
        )


def _with_lives(draft: Draft, lives: Mapping[str, Entry]) -> Draft:
    def checked(name: str, part: Entry, life: Entry) -> Entry:
        try:
            check_has_no_modes(part)
            part = part | {"life": life}
            return part if len(part) == 1 else Part.from_dict(part).to_dict()
        except ModelError as error:
            raise error.at(f"Part '{name}'") from None

    def changed(entry: Entry) -> Entry:
        name = entry["id"]
        if "subsystem" in entry:
            raise ModelError(f"'{name}' is a subsystem: open it to change its parts.")
        if "component" in entry:
            return entry
        part = checked(name, drafts.stated_fields(draft, entry), lives[name])
        return without(entry, "placeholder") | part

    component_of = {
        entry["id"]: entry["component"] for entry in elements(draft) if "component" in entry
    }
    lives_by_part = {component_of.get(name, name): life for name, life in lives.items()}
    shared = dict(draft.get("components", {}))
    for name in lives_by_part.keys() & shared.keys():
        part = checked(name, drafts.component_fields(shared[name]), lives_by_part[name])
        shared[name] = drafts.as_component(part)
    return _change(with_value(draft, "components", shared or None), lives, changed)


def set_failing(
    draft: Draft, ids: Collection[str], fails: bool, life: Entry | None = None
) -> Draft:
    """Turn junctions and wires into parts, or parts back."""
    if not fails:
        return set_life(draft, ids, None)
    part = new_part(draft, life)
    return _change(draft, ids, lambda entry: entry if drafts.is_block(entry) else entry | part)


def set_vote(draft: Draft, name: str, needed: int | None) -> Draft:
    """Make a node need `needed` of its inputs. Its two-way links become one-way, left to right."""
    return set_votes(draft, {name: needed})


def set_votes(draft: Draft, needed: Mapping[str, int | None]) -> Draft:
    votes = {name: Node(name, vote=k).vote for name, k in needed.items()}
    draft = _change(draft, votes, lambda node: with_value(node, "vote", votes[node["id"]]))
    two_way = {
        link["id"]
        for link in draft["links"]
        if not link.get("directed") and (votes.get(link["from"]) or votes.get(link["to"]))
    }
    if not two_way:
        return draft
    directions = wrapped_rows.directions(move(draft, drafts.positions(draft)))
    backwards = {link["id"] for link, start, _ in directions if start != link["from"]}
    return set_directed(flip(draft, backwards & two_way), two_way, True)


def share(draft: Draft, ids: Collection[str], name: str | None = None) -> Draft:
    """Make nodes and links one physical part: `name`, or one that they already share, or a new one.

    A new part takes the fields of the first part among them.
    """
    wanted = set(ids)
    members = (entry for entry in elements(draft) if entry["id"] in wanted)
    name = name or next((entry["component"] for entry in members if "component" in entry), None)
    unused = next(drafts.free_names(drafts.all_names(draft), "Shared "))
    return set_shared(draft, dict.fromkeys(wanted, name or unused))


def set_shared(draft: Draft, parts: Mapping[str, str]) -> Draft:
    """`share` with a part's name for each id."""
    shared, taken = draft.get("components", {}), drafts.all_names(draft)
    new_parts: dict[str, Entry] = {}
    for entry in elements(draft):
        if (name := parts.get(entry["id"])) and name not in shared:
            drafts.check_new(name, taken)
            new_parts[name] = new_parts.get(name) or drafts.part_of(draft, entry)
    default_part = without(new_part(draft), "placeholder")
    shared = shared | {
        name: drafts.as_component(part or default_part) for name, part in new_parts.items()
    }

    def join(entry: Entry) -> Entry:
        if "subsystem" in entry:
            raise ModelError(f"'{entry['id']}' is a subsystem: only parts can be shared.")
        name, joined = parts[entry["id"]], without(entry, *OWN_PART)
        if "capacity" in entry and "capacity" not in drafts.component_fields(shared[name]):
            joined["capacity"] = entry["capacity"]
        return joined | {"component": name}

    new = {place: name for place, name in parts.items() if name in new_parts}
    joined = _change(common_causes.with_shared_members(draft, new), parts, join)
    return reconcile(draft, with_value(joined, "components", shared or None))


def unshare(draft: Draft, ids: Collection[str]) -> Draft:
    """Give each its own copy of the part it shared."""
    return reconcile(draft, _change(draft, ids, lambda entry: unshared(draft, entry)))


def unshared(draft: Draft, entry: Entry) -> Entry:
    """A node or link with its own copy of any part that it shares. The lower capacity holds."""
    part = drafts.part_of(draft, entry)
    if "capacity" in entry and "capacity" in part:
        part = part | {"capacity": min(entry["capacity"], part["capacity"])}
    return without(entry, "component") | part


def rename(draft: Draft, names: Mapping[str, str]) -> Draft:
    """Give nodes, links or shared parts their new names, wherever they are mentioned."""
    everywhere = {old: names[old] for old in names.keys() & draft.get("components", ())}
    taken = drafts.names(draft) - names.keys()
    for name in names.values():
        drafts.check_new(name, taken)
        taken.add(name)
    for name in everywhere.values():
        drafts.check_new(name, drafts.all_names(draft) - names.keys())

    def renamed(entry: Entry, *keys: str) -> Entry:
        changed = {key: names[entry[key]] for key in keys if entry.get(key) in names}
        return entry | changed if changed else entry

    draft = common_causes.renamed(draft, names)
    if tree_drafts.is_tree(draft):
        draft = tree_drafts.renamed(draft, dict(names))
    if everywhere:
        draft = drafts.on_every_sheet(draft, lambda entry: renamed(entry, "component"))
    shared = {names.get(k, k): life for k, life in draft.get("components", {}).items()}
    return (
        with_value(draft, "components", shared or None)
        | {key: [renamed(e, "id", "from", "to") for e in draft[key]] for key in ("nodes", "links")}
        | {key: [names.get(k, k) for k in draft[key]] for key in ("sources", "sinks")}
    )


def set_heading(draft: Draft, /, **values: Any) -> Draft:
    """Set keys of the whole model, such as `name` or `mission_time`; None removes one."""
    drafts.to_network(drafts.blank() | values)
    had_mission = "mission_time" in draft
    for key, value in values.items():
        draft = with_value(draft, key, None if value == "" else value)
    if had_mission and "mission_time" not in draft:
        drafts.check_mission(draft)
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


def reconcile(before: Draft, after: Draft) -> Draft:
    """Drop the subsystems and shared parts that an edit left unused, and update common causes."""
    while (
        unused_names := _no_longer_used(before, after, "subsystem")
        & after.get("subsystems", {}).keys()
    ):
        after = drafts.with_sheets(after, without(drafts.sheets(after), *unused_names))
        notes = [n for n in after.get("annotations", ()) if n.get("subsystem") not in unused_names]
        after = with_value(after, "annotations", notes or None)
    if "components" in after:
        kept = without(after["components"], *_no_longer_used(before, after, "component"))
        after = with_value(after, "components", kept or None)
        if any("component" in e and "capacity" in e for e in drafts.all_elements(after)):
            # The model has a rule for the count of a shared part, one use of which has a capacity.
            drafts.checked(drafts.opened(after, drafts.MAIN))
    _check_names_of_modes(after)
    return common_causes.reconcile(before, after)


def _check_names_of_modes(draft: Draft) -> None:
    """A model in which PART/MODE is also the name of a part could not be opened again."""
    entries = list(elements(draft))
    if with_slash := {e["id"] for e in entries if "/" in e["id"]}:
        for entry in entries:
            for mode in drafts.mode_ids(drafts.part_of(draft, entry)):
                if (name := f"{entry['id']}/{mode}") in with_slash:
                    raise ModelError(f"'{name}' would name both a part and a failure mode.")


def _no_longer_used(before: Draft, after: Draft, key: str) -> set[str]:
    if f"{key}s" not in after:
        return set()
    was, now = ({e[key] for e in drafts.all_elements(d) if key in e} for d in (before, after))
    return was - now
