"""The demand and the customers of a sink. Only the sinks of the main sheet may have them."""

from collections.abc import Collection, Mapping

import relcore
from dashboard.editing.draft.drafts import Draft, Entry, with_value, without
from dashboard.editing.draft.typed_numbers import NumberFormat
from dashboard.formatting import digits
from relcore import SINK_FIELDS, ModelError, Node


def fields_of(node: Entry) -> Entry:
    return {key: node[key] for key in SINK_FIELDS if key in node}


def demanding(draft: Draft) -> list[str]:
    """The sinks of this sheet that have a demand."""
    return [node["id"] for node in draft["nodes"] if "demand" in node]


def number_format(draft: Draft, key: str) -> NumberFormat:
    """How the "customers" are typed, or else a demand or a capacity."""
    if key == "customers":
        return NumberFormat("count", is_optional=True)
    return NumberFormat("flow", is_optional=True, flow_unit=draft.get("flow_unit", ""))


def checked(draft: Draft, name: str, key: str, value: float | None) -> float | None:
    """The value as this node would store it, or ModelError if it cannot have it."""
    if value is not None and "opened" in draft:
        raise ModelError("the sinks of a subsystem take none. Give it to a sink of the system.")
    if value is not None and name not in draft["sinks"]:
        raise ModelError("it is not a sink. Mark it as one first.")
    stored: float | None = getattr(Node(name, **{key: value}), key)  # type: ignore[arg-type]
    return stored


def set_values(draft: Draft, key: str, values: Mapping[str, float | None]) -> Draft:
    """Give each named sink its "demand" or its "customers". None removes it."""
    stored = {name: checked(draft, name, key, value) for name, value in values.items()}
    nodes = [
        with_value(node, key, stored[node["id"]]) if node["id"] in stored else node
        for node in draft["nodes"]
    ]
    return draft | {"nodes": nodes}


def cleared(draft: Draft, names: Collection[str]) -> Draft:
    """The draft in which these nodes have neither a demand nor customers."""
    nodes = [without(n, *SINK_FIELDS) if n["id"] in names else n for n in draft["nodes"]]
    return draft | {"nodes": nodes}


def moved(draft: Draft, places: Mapping[str, str]) -> Draft:
    """Each sink among `places` passes its role, its demand and its customers to another node."""
    places = {old: new for old, new in places.items() if old in draft["sinks"]}
    passed = {places[n["id"]]: fields_of(n) for n in draft["nodes"] if n["id"] in places}
    nodes = [node | passed.get(node["id"], {}) for node in cleared(draft, places)["nodes"]]
    return draft | {"nodes": nodes, "sinks": [places.get(name, name) for name in draft["sinks"]]}


def losses(before: Draft, after: Draft) -> str:
    """A sentence on the demands and customers that went with their sinks, or nothing."""
    had, have = ({n["id"]: n for n in draft["nodes"] if fields_of(n)} for draft in (before, after))
    gone = [name for name in had if name not in after["sinks"]]
    # A sink that was renamed, or that moved to another node, leaves their number the same.
    if not gone or len(have) >= len(had):
        return ""
    keys = [key for key in SINK_FIELDS if any(key in had[name] for name in gone)]
    text = (
        f"The {relcore.format_list(keys)} of {digits.quoted_names(gone)} went "
        f"with the sink{'s' * (len(gone) > 1)}."
    )
    if demanding(before) and not demanding(after):
        text += " With no demand left, capacities have no effect."
    return text
