"""Find what a format loses, by comparing a model with what relcore reads back from its file."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from relcore.analyses.conversion.to_fault_tree import trips_differ
from relcore.formats.format import Format
from relcore.formats.importer.reading import read
from relcore.formats.text.units import base_of
from relcore.model.kinds import Model
from relcore.model.lifetimes import Life
from relcore.model.networks import nesting
from relcore.model.networks.network import NETWORK_FIELDS, Network
from relcore.model.parts.part import PART_FIELDS, PartData
from relcore.model.trees.fault_tree import FaultTree
from relcore.notes import Note
from relcore.wording import format_list, quoted_list

_CODE = "not-saved"
# Every other one of the `NETWORK_FIELDS` is assumed to affect the figures.
_DESCRIPTIVE = {
    "name": "the model's name",
    "description": "the description",
    "mission_time": "the mission time",
    "annotations": "the notes on the drawing",
    "flow_unit": "the unit of flow",
}
_COMPARED_SEPARATELY = ("common_cause", "subsystems")


def losses_in(data: bytes, model: Model, format: Format) -> list[Note]:
    reading = read(data, format=format.name)
    if reading.model is None:
        text = f"relcore cannot open this file again as it is. {reading.problem}"
        return [Note(text, "not-reopened", "warning")]
    return losses(model, reading.model, format)


def losses(model: Model, read_back: Model, format: Format) -> list[Note]:
    """One note for all the lost descriptions, and one warning for each other loss."""
    assert isinstance(model, Network)
    assert isinstance(read_back, Network)
    lacks = f"{format.title.split()[0]} does not hold"
    notes = []
    if described := list(_lost_descriptions(model, read_back)):
        notes.append(Note(f"{lacks} {format_list(described, 'or')}.", _CODE))
    settings = [
        f"'{field.label}'"
        for key, field in NETWORK_FIELDS.items()
        if key not in (*_DESCRIPTIVE, *_COMPARED_SEPARATELY)
        and getattr(model, key) != getattr(read_back, key)
    ]
    if settings:
        text = (
            f"{lacks} the setting of {format_list(settings, 'or')}, so figures with repair can "
            "change."
        )
        notes.append(Note(text, _CODE, "warning"))
    if trips_differ(model, read_back):
        text = f"{lacks} how a trip passes the votes, so the frequency of spurious trips changes."
        notes.append(Note(text, _CODE, "warning"))
    lost = defaultdict(list)
    for what, name in (*_lost_fields(model, read_back), *_lost_groups(model, read_back)):
        lost[what].append(name)
    for what, names in lost.items():
        notes.append(Note(f"{lacks} {what} {quoted_list(names)}.", _CODE, "warning", parts=names))
    return notes


def _lost_descriptions(model: Network, read_back: Network) -> Iterator[str]:
    for key, words in _DESCRIPTIVE.items():
        if getattr(model, key) not in (None, "", getattr(read_back, key)):
            yield words
    if model.time_unit and base_of(model.time_unit) != base_of(read_back.time_unit):
        yield "the time unit"
    if _positions(model) != _positions(read_back):
        yield "the positions in the drawing"
    if model.subsystems != read_back.subsystems:
        yield "the subsystems (the parts of each copy are written out)"
    if model.components.keys() - read_back.components.keys() - read_back.parts.keys():
        yield "the components that no node or link uses"
    if isinstance(read_back, FaultTree) and not isinstance(model, FaultTree):
        yield "the nodes and links (they become the gates of a fault tree)"
    if isinstance(model, FaultTree):
        if not isinstance(read_back, FaultTree):
            yield "the gates (they become a block diagram)"
        elif not set(model.gates) <= set(read_back.gates):
            yield "every gate"
        if not _labels(model) <= _labels(read_back):
            yield "the labels"


def _positions(network: Network) -> dict[str, object]:
    return {node.id: (node.x, node.y) for node in network.nodes if node.x is not None}


def _labels(network: Network) -> set[tuple[str, str]]:
    if not isinstance(network, FaultTree):
        return set()
    return {(x.id, x.label) for items in (network.gates, network.events) for x in items if x.label}


def _lost_fields(model: Network, read_back: Network) -> Iterator[tuple[str, str]]:
    """Pairs of what is lost, in words, and the name of the part that loses it."""
    parts_read_back, loops = (
        _parts(read_back),
        {link.id for link in model.links if link.start == link.end},
    )
    for name, part in _parts(model).items():
        if name not in parts_read_back:
            if name in model.parts and name not in loops:
                yield "the parts", name
            continue
        for key, field in PART_FIELDS.items():
            saved_value, read_value = getattr(part, key), getattr(parts_read_back[name], key)
            needs_same = part.units_needed == parts_read_back[name].units_needed
            is_derived = (key == "needed" and needs_same) or (key == "life" and part.modes)
            if saved_value == read_value or is_derived:
                continue
            is_fitted = (
                isinstance(saved_value, Life) and replace(saved_value, data=None) == read_value
            )
            yield f"the {'field data of the ' * is_fitted}{field.label.lower()} of", name


def _parts(network: Network) -> dict[str, PartData]:
    return dict(nesting.parts_in(network)) | {x: network.part(x) for x in network.components}


def _lost_groups(model: Network, read_back: Network) -> Iterator[tuple[str, str]]:
    groups_read_back = _groups(read_back)
    return (
        ("the common causes", x) for x, g in _groups(model).items() if g != groups_read_back.get(x)
    )


def _groups(network: Network) -> dict[str, object]:
    return {
        group.id: group.to_dict() | {"members": set(group.members)}
        for group in nesting.named_groups(network)
    }
