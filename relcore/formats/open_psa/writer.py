"""From a fault tree to an Open-PSA file, within what SCRAM 0.16 reads.

The standard part has what is under the top, in a form from which other tools get relcore's figure
wherever there is one. Attributes restore the rest (see `originals`).
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import count
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, SubElement

from relcore.errors import ModelError
from relcore.formats.open_psa import originals
from relcore.formats.open_psa.expression_writer import BasicEvent, Probabilities
from relcore.formats.open_psa.model_attributes import SETTINGS
from relcore.formats.open_psa.originals import Originals
from relcore.formats.open_psa.reader import FACTORS, under
from relcore.formats.open_psa.scopes import OWN_LABEL, OWN_NAME, allowed_name, one_line
from relcore.formats.open_psa.votes import doubtful_inputs, split_vote
from relcore.formats.text import xml_text
from relcore.model.fields import as_entry
from relcore.model.parts.common_cause import CommonCause
from relcore.model.trees.fault_tree import FaultTree
from relcore.model.trees.gates import Event, Gate
from relcore.notes import Note
from relcore.wording import quote, quoted_list

_MOST_UNITS = 1000
_MOST_IN_SPLIT_VOTE = 2000


class ExpandedTree(NamedTuple):
    """`units` has each common cause, and one unit of each part that is not analysed as stated."""

    tree: FaultTree
    units: Mapping[str, BasicEvent]


def write(expanded: ExpandedTree) -> tuple[str, list[Note]]:
    writer = _Writer(*expanded)
    text = xml_text.to_text(writer.root, "XML")
    notes = writer.probabilities.notes(has_groups=writer.root.find("define-CCF-group") is not None)
    if votes := writer.unsplit_votes:
        why = (
            "SCRAM 0.16 can be wrong on a large vote whose inputs share events: "
            f"{quoted_list(votes)}."
        )
        notes.append(Note(f"Figures may differ. {why}", "figures-differ", "warning", parts=votes))
    return text, notes


class _Writer:
    def __init__(self, tree: FaultTree, units: Mapping[str, BasicEvent]) -> None:
        self._tree, self._taken = tree, set[str]()
        self._analysed = {x.id: BasicEvent.of(x) for x in tree.events if x.life} | dict(units)
        self._events = {event.id: event for event in tree.events}
        self._used = under([tree.top], {gate.id: gate for gate in tree.gates})
        self._ids = [*tree.ids, *(group.id for group in tree.common_cause)]
        # A name that the format allows is never given up to one that had to be changed.
        first = sorted(self._ids, key=lambda name: allowed_name(name) != name)
        self._names = {name: self._free(name) for name in first}
        self._written: list[Element] = []
        self._doubtful, self.unsplit_votes = doubtful_inputs(tree), list[str]()
        self._outside = Originals()
        self._is_rearranged = False
        self.probabilities = Probabilities(tree)
        self.root = Element("opsa-mef")
        self._gates = SubElement(
            self.root, "define-fault-tree", name=self._free(tree.name or "tree")
        )
        self._data = Element("model-data")
        if tree.top in self._events:
            self._formula(self._helper("gate", "top"), "or", [self._names[tree.top]])
        for gate in tree.gates:
            self._gate(gate)
        for groups in _overlapping(tree.common_cause):
            self._groups(groups)
        members = {name for group in tree.common_cause for name in group.members}
        for event in tree.events:
            if event.id not in members:
                self._event(event)
        self.root.append(self._data)
        self._heading()

    def _heading(self) -> None:
        tree, probabilities = self._tree, self.probabilities
        own = {key: as_entry(getattr(tree, key)) for key in SETTINGS if getattr(tree, key)}
        own |= {"time_unit": tree.time_unit, "mission_time": tree.mission_time}
        own |= self._outside.to_dict()
        if self._is_rearranged or self._outside.ids:
            own["order"] = self._ids
        heading = {
            "model-name": tree.name,
            "time-unit": "h" if probabilities.is_clock_time else tree.time_unit,
            "mission-time": tree.mission_time and probabilities.in_hours(tree.mission_time),
            originals.MODEL: originals.to_text(own),
        }
        _describe(self.root, tree.description, heading)

    def _free(self, wanted: str) -> str:
        stem = allowed_name(wanted)
        names = (stem if n == 1 else f"{stem}-{n}" for n in count(1))
        name = next(name for name in names if name.lower() not in self._taken)
        self._taken.add(name.lower())
        return name

    def _element(self, kind: str, name: str) -> Element:
        parent = {"gate": self._gates, "CCF-group": self.root}.get(kind, self._data)
        self._written.append(element := SubElement(parent, f"define-{kind}", name=name))
        return element

    def _define(self, kind: str, name: str, label: str = "") -> Element:
        """The definition of one of the model's own gates, events or groups."""
        element = self._element(kind, self._names[name])
        _describe(element, label, {OWN_NAME: name} if name != self._names[name] else {})
        return element

    def _helper(self, kind: str, wanted: str) -> Element:
        """A definition that the model does not have."""
        return self._element(kind, self._free(wanted))

    def _keep(self, kept: Originals, start: int) -> None:
        """Record the originals of the definitions that were written from number `start` on."""
        written = self._written[start:]
        self._is_rearranged |= len(written) > 1 or bool(kept.groups)
        kept.gates = [replace(gate, label="") for gate in kept.gates]
        kept.events = [replace(x, label="") if x.id in self._used else x for x in kept.events]
        text = originals.record(kept, written, self._tree.time_unit)
        _describe(written[0], "", {originals.ORIGINAL: text})

    def _gate(self, gate: Gate) -> None:
        if gate.id not in self._used:
            self._outside.gates.append(gate)
            return
        start, inputs = len(self._written), [self._names[name] for name in gate.inputs]
        element = self._define("gate", gate.id, gate.label)
        least, places = gate.min or 0, set(self._doubtful.get(gate.id, ()))
        if places and len(places) * min(least, len(inputs) + 1 - least) <= _MOST_IN_SPLIT_VOTE:
            others = [name for place, name in enumerate(inputs) if place not in places]
            ways = split_vote(least, [inputs[x] for x in sorted(places)], others, self._inner)
            written = self._formula(element, "or", ways)
        else:
            written = self._formula(element, gate.type, inputs, gate.min)
            self.unsplit_votes += [gate.id] * bool(places)
        if written != (gate.type, inputs):
            self._keep(Originals(gates=[gate]), start)

    def _formula(
        self, parent: Element, kind: str, inputs: Sequence[str], least: int | None = None
    ) -> tuple[str, list[str]]:
        """It returns the type and the inputs that a reader will find."""
        if kind == "atleast" and least in (1, len(inputs)):
            kind = "or" if least == 1 else "and"
        # SCRAM takes two inputs to 'xor', and no input twice.
        distinct: dict[str, None] = {}
        for name in inputs:
            is_repeated = name in distinct and kind not in ("and", "or")
            distinct[self._inner("or", [name]) if is_repeated else name] = None
        inputs = list(distinct)
        while kind == "xor" and len(inputs) > 2:
            inputs = [self._inner("xor", inputs[:2]), *inputs[2:]]
        if len(inputs) > 1 or kind == "not":
            parent = SubElement(parent, kind, {"min": str(least)} if kind == "atleast" else {})
        else:
            kind = "or"
        parent.extend([Element("event", name=name) for name in inputs])
        return kind, inputs

    def _inner(self, kind: str, inputs: Sequence[str], least: int | None = None) -> str:
        gate = self._helper("gate", f"gate {len(self._taken)}")
        self._formula(gate, kind, inputs, least)
        return gate.attrib["name"]

    def _event(self, event: Event) -> None:
        start = len(self._written)
        if event.id not in self._used:
            self._outside.events.append(event)
        elif event.state is not None:
            house = self._define("house-event", event.id, event.label)
            SubElement(house, "constant", value=str(event.state).lower())
        elif _count(event) > 1:
            gate = self._define("gate", event.id, event.label)
            units = self._units(event, event.id)
            self._formula(gate, "atleast", units, _fatal(event))
            self._keep(Originals(events=[event]), start)
        else:
            expression = self.probabilities.expression(self._analysed[event.id], event.id)
            self._define("basic-event", event.id, event.label).append(expression)
            if not self.probabilities.is_stated_by(expression, event):
                self._keep(Originals(events=[event]), start)

    def _units(self, event: Event, stem: str) -> list[str]:
        elements = [self._helper("basic-event", name) for name in _unit_names(event, stem)]
        for element in elements:
            element.append(self.probabilities.expression(self._analysed[event.id], event.id))
        return [element.attrib["name"] for element in elements]

    def _groups(self, groups: list[CommonCause]) -> None:
        names = dict.fromkeys(name for group in groups for name in group.members)
        members, start = [self._events[name] for name in names], len(self._written)
        if self._used.isdisjoint(names):
            self._outside.events += members
            self._outside.groups += groups
            return
        if len(groups) == 1 and self._is_standard(groups[0], members):
            self._standard_group(groups[0], members)
        else:
            self._causes_as_events(groups, members)
        self._keep(Originals(events=members, groups=groups), start)

    def _is_standard(self, group: CommonCause, members: list[Event]) -> bool:
        """Whether it means what the format's groups do: its units share out their probability.

        In the figures with repair a cause is a rate, whatever its `split`.
        """
        is_fixed = not self._tree.parts[members[0].id].timed
        by_probability = group.split == "probability" and not self._tree.is_repairable
        return sum(map(_count, members)) > 1 and (is_fixed or by_probability)

    def _standard_group(self, group: CommonCause, members: list[Event]) -> None:
        model, key = next((x, key) for x, key in FACTORS.items() if getattr(group, key) is not None)
        element = self._define("CCF-group", group.id)
        element.set("model", model)
        listing = SubElement(element, "members")
        for member in members:
            name = self._names[member.id]
            if _count(member) == 1:
                units = [name]
                # A member has no definition of its own that could hold these.
                own = {OWN_NAME: member.id if member.id != name else "", OWN_LABEL: member.label}
                _describe(element, "", {f"{what}-{name}": text for what, text in own.items()})
            else:
                units = [self._free(unit) for unit in _unit_names(member, member.id)]
                if member.id in self._used:
                    gate = self._define("gate", member.id, member.label)
                    self._formula(gate, "atleast", units, _fatal(member))
            listing.extend([Element("basic-event", name=unit) for unit in units])
        expression = self.probabilities.expression(BasicEvent.of(members[0]), group.id)
        SubElement(element, "distribution").append(expression)
        factors = element if key == "beta" else SubElement(element, "factors")
        shares = [group.beta] if key == "beta" else getattr(group, key)
        for level, share in enumerate(shares, {"beta": len(listing), "mgl": 2, "alpha": 1}[key]):
            SubElement(SubElement(factors, "factor", level=str(level)), "float", value=repr(share))

    def _causes_as_events(self, groups: list[CommonCause], members: list[Event]) -> None:
        """Each member is a gate that occurs if it fails alone, or one of its causes strikes."""
        causes_of = defaultdict(list)
        for cause in (cause for group in groups for cause in group._causes()):
            if not self._used.isdisjoint(cause.members):
                if cause.id in self._names:
                    element = self._define("basic-event", cause.id, "Common cause")
                else:
                    _describe(element := self._helper("basic-event", cause.id), "Common cause", {})
                element.append(self.probabilities.expression(self._analysed[cause.id], cause.id))
                for name in cause.members:
                    causes_of[name].append(element.attrib["name"])
        for member in (member for member in members if member.id in self._used):
            gate = self._define("gate", member.id, member.label)
            units = self._units(member, f"{member.id} alone")
            if _fatal(member) > 1:
                units = [self._inner("atleast", units, _fatal(member))]
            self._formula(gate, "or", [*units, *causes_of[member.id]])


def _overlapping(groups: Sequence[CommonCause]) -> list[list[CommonCause]]:
    """The groups, with those that share a member together."""
    if not groups:
        return []
    from networkx.utils import UnionFind

    joined, found = UnionFind(), defaultdict(list)
    for group in groups:
        joined.union(*group.members)
    for group in groups:
        found[joined[group.members[0]]].append(group)
    return list(found.values())


def _count(event: Event) -> int:
    if event.spares or (event.count or 1) > _MOST_UNITS:
        what = "the spares" if event.spares else f"a count of over {_MOST_UNITS:,}, as that"
        raise ModelError(
            f"Open-PSA cannot hold {what} of {quote(event.id)}. Save as JSON.",
            code="format-cannot-hold",
            parts=[event.id],
        )
    return event.count or 1


def _fatal(event: Event) -> int:
    """How many of its units must fail for the part to fail."""
    return _count(event) + 1 - (event.needed or _count(event))


def _unit_names(event: Event, stem: str) -> list[str]:
    return [f"{stem} {n}" for n in range(1, _count(event) + 1)] if _count(event) > 1 else [stem]


def _describe(element: Element, label: str, attributes: dict[str, Any]) -> None:
    """Put a label, and then attributes, before the element's content."""
    if shown := one_line(label):
        element.insert(0, labelled := Element("label"))
        labelled.text = shown
    attributes = attributes | {OWN_LABEL: label if label != shown else ""}
    if given := {name: value for name, value in attributes.items() if value not in (None, "")}:
        if (listing := element.find("attributes")) is None:
            element.insert(len(element.findall("label")), listing := Element("attributes"))
        for name, value in given.items():
            SubElement(listing, "attribute", name=name, value=str(value))
