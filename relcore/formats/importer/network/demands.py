"""Put the demands and the customers on the sinks, and settle how many units a part needs."""

from collections.abc import Mapping, Sequence

from relcore.errors import ModelError
from relcore.formats.draft import FileDraft
from relcore.formats.importer.records import flows
from relcore.formats.importer.records.entries import RowEntry
from relcore.formats.importer.records.redundancy import FULL_OUTPUT, NEEDED_FOR_FULL_OUTPUT
from relcore.formats.questions import Choice
from relcore.formats.text import numerals
from relcore.formats.text.flow_units import PERCENT
from relcore.formats.text.vocabulary import CAPACITY, CUSTOMERS, DEMAND, Meaning
from relcore.wording import quote, quoted_list

_OF_SINKS = (DEMAND, CUSTOMERS)


def move_to_nodes(
    nodes: Mapping[str, RowEntry], links: Sequence[RowEntry], draft: FileDraft
) -> None:
    """Move each demand and number of customers from its row's fields to a node.

    Those of a link belong to the node at its end, and those of a parts list to its sink.
    """
    in_series = draft.tables[0].in_series
    last = next((node for node in nodes.values() if in_series and "sink" in node.terminal), None)
    for row in (*nodes.values(), *links):
        for key in (key for key in _OF_SINKS if key in row.fields):
            node, row.fields = last or nodes[row.end or row.id], dict(row.fields)
            value = row.fields.pop(key)
            if node.node_settings.setdefault(key, value) != value:
                raise ModelError(
                    f"{row.place}: {quote(node.id)} is given two different values for its {key}. "
                    "A sink can have only one."
                )


def served_nodes(nodes: Mapping[str, RowEntry], key: str) -> list[str]:
    """The nodes that have a demand, or customers, above 0."""
    return [name for name, node in nodes.items() if node.node_settings.get(key)]


def settle(
    nodes: Mapping[str, RowEntry],
    parts: Sequence[RowEntry],
    sinks: Sequence[str],
    demand: object,
    draft: FileDraft,
) -> None:
    """`demand` is the user's, for each sink that has none of its own."""
    for key in _OF_SINKS:
        _keep_on_sinks(nodes, sinks, key, draft)
    in_percent = [part for part in parts if part.fields.pop(FULL_OUTPUT, False)]
    ends = [nodes[sink] for sink in sinks if sink in nodes]
    if demand is not None:
        amount = _stated_demand(demand, draft)
        for node in ends:
            node.node_settings.setdefault(DEMAND, amount)
    elif in_percent and len(ends) == 1 and not served_nodes(nodes, DEMAND):
        ends[0].node_settings[DEMAND] = 100.0
        text = "The capacities are in percent, so the system works while it delivers 100%."
        draft.note(text, "demand-applied", "info")
    has_demand = bool(served_nodes(nodes, DEMAND))
    for node in () if has_demand else ends:
        node.node_settings.pop(DEMAND, None)
    for part in (part for part in parts if part.fields):
        needed = part.fields.pop(NEEDED_FOR_FULL_OUTPUT, None)
        if needed and part.life and not has_demand:
            part.fields["needed"] = needed
    if not (has_demand or draft.native):
        _note_no_demand([part.name for part in parts if CAPACITY in part.fields], draft)


def _keep_on_sinks(
    nodes: Mapping[str, RowEntry], sinks: Sequence[str], key: str, draft: FileDraft
) -> None:
    ends = set(sinks)
    others = [n for n, node in nodes.items() if n not in ends and node.node_settings.pop(key, 0)]
    if others and sinks:
        text = f"These are not sinks, so their {key} could not be used: {quoted_list(others)}."
        draft.note(text, "field-unused", parts=others, option="sinks")


def _stated_demand(demand: object, draft: FileDraft) -> float | None:
    if not numerals.size_of(demand) or flows.unit_of(demand, Meaning(DEMAND)) is None:
        raise ModelError(f"'demand' must be an amount such as 100 or '40 MW', not {quote(demand)}.")
    try:
        return flows.amount_in(demand, Meaning(DEMAND), ".", draft)
    except ModelError as error:
        raise error.at("The demand") from None


def _note_no_demand(with_capacity: list[str], draft: FileDraft) -> None:
    if with_capacity:
        is_percent = draft.settings.get("flow_unit") == PERCENT
        draft.note(
            "No sink has a demand, so the capacities change no figure.",
            "no-demand",
            "info",
            option="demand",
            choices=[Choice("the demand is 100%", {"demand": 100})] * is_percent,
        )
