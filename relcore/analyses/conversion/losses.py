"""What a file loses: the difference between a model and what relcore reads from the file."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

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
from relcore.wording import quoted_list

_CODE = "not-saved"
# Any other of the `NETWORK_FIELDS` is taken to change figures.
_DESCRIPTIVE = {
    "name": "the model's name",
    "description": "the description",
    "mission_time": "the mission time",
    "annotations": "the notes on the drawing",
}
_COMPARED_APART = ("common_cause", "subsystems")


def losses_in(data: bytes, model: Model, format: Format) -> list[Note]:
    reading = read(data, format=format.name)
    if reading.model is None:
        text = f"relcore cannot open this file again as it is. {reading.problem}"
        return [Note(text, "not-reopened", "warning")]
    return losses(model, reading.model, format)


def losses(model: Model, kept: Model, format: Format) -> list[Note]:
    """One note for all that only describes the model, and a warning for each other loss."""
    assert isinstance(model, Network)
    assert isinstance(kept, Network)
    lacks = f"{format.title.split()[0]} does not hold"
    notes = []
    if described := list(_descriptions(model, kept)):
        notes.append(Note(f"{lacks} {_joined(described)}.", _CODE))
    settings = [
        f"'{field.label}'"
        for key, field in NETWORK_FIELDS.items()
        if key not in (*_DESCRIPTIVE, *_COMPARED_APART)
        and getattr(model, key) != getattr(kept, key)
    ]
    if settings:
        text = f"{lacks} the setting of {_joined(settings)}, so figures with repair can change."
        notes.append(Note(text, _CODE, "warning"))
    lost = defaultdict(list)
    for what, name in (*_of_parts(model, kept), *_of_groups(model, kept)):
        lost[what].append(name)
    for what, names in lost.items():
        notes.append(Note(f"{lacks} {what} {quoted_list(names)}.", _CODE, "warning", parts=names))
    return notes


def _descriptions(model: Network, kept: Network) -> Iterator[str]:
    for key, words in _DESCRIPTIVE.items():
        if getattr(model, key) not in (None, "", getattr(kept, key)):
            yield words
    if model.time_unit and base_of(model.time_unit) != base_of(kept.time_unit):
        yield "the time unit"
    if _positions(model) != _positions(kept):
        yield "the positions in the drawing"
    if model.subsystems != kept.subsystems:
        yield "the subsystems (the parts of each copy are written out)"
    if model.components.keys() - kept.components.keys() - kept.parts.keys():
        yield "the components that stand nowhere"
    if isinstance(kept, FaultTree) and not isinstance(model, FaultTree):
        yield "the nodes and links (they become the gates of a fault tree)"
    if isinstance(model, FaultTree):
        if not isinstance(kept, FaultTree):
            yield "the gates (they become a block diagram)"
        elif not set(model.gates) <= set(kept.gates):
            yield "every gate"
        if not _labels(model) <= _labels(kept):
            yield "the labels"


def _positions(network: Network) -> dict[str, object]:
    return {node.id: (node.x, node.y) for node in network.nodes if node.x is not None}


def _labels(network: Network) -> set[tuple[str, str]]:
    if not isinstance(network, FaultTree):
        return set()
    return {(x.id, x.label) for items in (network.gates, network.events) for x in items if x.label}


def _of_parts(model: Network, kept: Network) -> Iterator[tuple[str, str]]:
    """What is lost of which part."""
    again, loops = _parts(kept), {link.id for link in model.links if link.start == link.end}
    for name, part in _parts(model).items():
        if name not in again:
            if name in model.parts and name not in loops:
                yield "the parts", name
            continue
        for key, field in PART_FIELDS.items():
            mine, theirs = getattr(part, key), getattr(again[name], key)
            if mine == theirs or (key == "needed" and part.count is None):
                continue
            is_fitted = isinstance(mine, Life) and replace(mine, data=None) == theirs
            yield f"the {'field data of the ' * is_fitted}{field.label.lower()} of", name


def _parts(network: Network) -> dict[str, PartData]:
    return dict(nesting.parts_in(network)) | {x: network.part(x) for x in network.components}


def _of_groups(model: Network, kept: Network) -> Iterator[tuple[str, str]]:
    again = _groups(kept)
    return (("the common causes", x) for x, g in _groups(model).items() if g != again.get(x))


def _groups(network: Network) -> dict[str, object]:
    return {
        prefix + group.id: (
            {prefix + name for name in group.members},
            group.to_dict() | {"id": None, "members": None},
        )
        for prefix, group in nesting.groups(network)
    }


def _joined(words: list[str]) -> str:
    *others, last = words
    return f"{', '.join(others)} or {last}" if others else last
