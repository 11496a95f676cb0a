"""The gates and events of a fault tree, and their entries in a model file."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

from relcore.errors import ModelError
from relcore.model import checks
from relcore.model.lifetimes import Life
from relcore.model.networks.diagram import check_size
from relcore.model.networks.file_entries import (
    entries_under,
    entry_with,
    place_of,
    present,
    read_part_arguments,
    stated_values,
)
from relcore.model.parts.part import PART_FIELDS, PartData
from relcore.wording import quote

GATE_TYPES = ("and", "or", "atleast", "not", "xor")
_GATE_KEYS = ("id", "type", "min", "inputs", "label")
_EVENT_KEYS = (*PART_FIELDS, "state", "label")


@dataclass(frozen=True, slots=True)
class Gate:
    """An event whose occurrence is a logical function of its inputs.

    Parameters
    ----------
    id : str
    type : {"and", "or", "atleast", "not", "xor"}
        In that order, it occurs if all its inputs have occurred, if any has, if at least `min`
        have, if its one input has not, or if an odd number have.
    inputs : sequence of str
        The ids of gates and events.
    min : int, optional
        For "atleast".
    label : str, optional
    """

    id: str
    type: str
    inputs: Sequence[str]
    _: KW_ONLY
    min: int | None = None
    label: str = ""

    def __post_init__(self) -> None:
        with checks.at(f"Gate {quote(self.id)}"):
            checks.identifier(self.id, "id")
            checks.one_of(self.type, "type", GATE_TYPES)
            checks.text(self.label, "label")
            if not isinstance(self.inputs, list | tuple) or not self.inputs:
                raise ModelError("'inputs' must be a list of at least one gate or event.")
            checks.store(self, inputs=tuple(checks.identifier(x, "inputs") for x in self.inputs))
            count = len(self.inputs)
            if self.type == "not" and count > 1:
                raise ModelError(f"a 'not' gate has one input, and this has {count}.")
            if (self.min is None) == (self.type == "atleast"):
                raise ModelError("an 'atleast' gate needs a 'min', and no other gate takes one.")
            if self.min is not None:
                checks.store(self, min=checks.whole_number(self.min, "min", least=1))
                if self.min > count:
                    raise ModelError(
                        f"it needs a minimum of {quote(self.min)} inputs, but it has {count}."
                    )


@dataclass(frozen=True, slots=True, repr=False)
class Event(PartData):
    """A basic event, which is the failure of a part; or a house event, whose state is given.

    It also takes the keyword arguments of `Part`, such as `repair` and `count`.

    Parameters
    ----------
    id : str
    life : Life, optional
    state : bool, optional
        In place of a life: whether a house event has occurred.
    label : str, optional
    """

    id: str
    life: Life | None = None
    _: KW_ONLY
    state: bool | None = None
    label: str = ""

    def __post_init__(self) -> None:
        with checks.at(f"Event {quote(self.id)}"):
            checks.identifier(self.id, "id")
            checks.text(self.label, "label")
            if self.state is not None:
                checks.boolean(self.state, "state")
            if self.capacity is not None:
                raise ModelError("a fault tree has no flow, so an event takes no capacity.")
            self._check_part_fields()
            if (self.life is None) == (self.state is None):
                raise ModelError("give it a 'life', or for a house event a 'state'; not both.")


def descendants(tops: Iterable[str], gates: Mapping[str, Gate]) -> set[str]:
    """The ids of `tops`, and of all the gates and events under them."""
    seen, stack = set(), list(tops)
    while stack:
        if (name := stack.pop()) not in seen:
            seen.add(name)
            stack += gates[name].inputs if name in gates else ()
    return seen


def tree_entries(gates: Iterable[Gate], events: Iterable[Event]) -> dict[str, Any]:
    return {
        "gates": [entry_with({key: getattr(gate, key) for key in _GATE_KEYS}) for gate in gates],
        "events": [_event_entry(event) for event in events],
    }


def _event_entry(event: Event) -> dict[str, Any]:
    entry = entry_with(stated_values(event, ("id", *_EVENT_KEYS)))
    return entry if event.state is None else entry | {"state": event.state}


def read_tree(document: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments for the top, the gates and the events of a fault tree."""
    gates, events = entries_under(document, "gates"), entries_under(document, "events")
    check_size(nodes=len(gates) + len(events))
    return {
        "top": document["top"],
        "gates": [_read_gate(entry, row) for row, entry in enumerate(gates, 1)],
        "events": [_read_event(entry, row) for row, entry in enumerate(events, 1)],
    }


def _read_gate(entry: Any, row: int) -> Gate:
    with checks.at(place_of("Gate", entry, row)):
        checks.keyed(entry, required=("id", "type", "inputs"), optional=_GATE_KEYS)
    return Gate(entry["id"], entry["type"], entry["inputs"], **present(entry, ("min", "label")))


def _read_event(entry: Any, row: int) -> Event:
    place = place_of("Event", entry, row)
    with checks.at(place):
        checks.keyed(entry, required=("id",), optional=_EVENT_KEYS)
    return Event(entry["id"], **read_part_arguments(entry, _EVENT_KEYS, place))
