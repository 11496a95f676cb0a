"""Write a fault tree as an Open-PSA file that SCRAM 0.16 can read.

The standard elements describe everything under the top gate, where possible in a form that gives
other tools the same figure as relcore. Attributes restore the rest (see `originals`).
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain, count
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, SubElement

from relcore.errors import ModelError
from relcore.formats.open_psa import originals
from relcore.formats.open_psa.expression_writer import BasicEvent, ExpressionWriter
from relcore.formats.open_psa.model_attributes import SETTINGS
from relcore.formats.open_psa.originals import Originals
from relcore.formats.open_psa.scopes import ID_ATTRIBUTE, LABEL_ATTRIBUTE, allowed_name, one_line
from relcore.formats.open_psa.tree_builder import FACTORS
from relcore.formats.open_psa.votes import inputs_at_risk, split_vote
from relcore.formats.text import xml_text
from relcore.model.fields import as_entry
from relcore.model.lifetimes import UnknownLife
from relcore.model.parts.common_cause import Cause, CommonCause
from relcore.model.trees.fault_tree import FaultTree
from relcore.model.trees.gates import Event, Gate
from relcore.notes import Note
from relcore.wording import quote, quoted_list

_MOST_UNITS = 1000
_MOST_IN_SPLIT_VOTE = 2000


class ExpandedTree(NamedTuple):
    """`units` has each of the `causes`, and one unit of each part that the expansion changes.

    A part with failure modes or a test coverage is several of those. `events` names them: in a row
    for each unit if the part has a vote, and otherwise in one row for all its units.
    """

    tree: FaultTree
    units: Mapping[str, BasicEvent]
    events: Mapping[str, Sequence[Sequence[str]]]
    causes: Sequence[Cause]


def write(expanded: ExpandedTree) -> tuple[str, list[Note]]:
    writer = _Writer(expanded)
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
    def __init__(self, expanded: ExpandedTree) -> None:
        tree, units, self._divided, self._causes = expanded
        self._causes_of: dict[str, list[int]] = defaultdict(list)
        for number, cause in enumerate(self._causes):
            for name in cause.members:
                self._causes_of[name].append(number)
        self._tree, self._taken = tree, set[str]()
        self._analysed = {x.id: BasicEvent.of(x) for x in tree.events if x.life} | dict(units)
        self._events = {event.id: event for event in tree.events}
        self._used = tree._under_top
        self._ids = [*tree.ids, *(group.id for group in tree.common_cause)]
        # Valid names are assigned first, so that a changed name never takes the place of a valid
        # one.
        first = sorted(self._ids, key=lambda name: allowed_name(name) != name)
        self._names = {name: self._unique_name(name) for name in first}
        self._written: list[Element] = []
        self._inputs_at_risk, self.unsplit_votes = inputs_at_risk(tree), list[str]()
        self._outside = Originals()
        self._is_rearranged = False
        self.probabilities = ExpressionWriter(tree)
        self.root = Element("opsa-mef")
        self._gates = SubElement(
            self.root, "define-fault-tree", name=self._unique_name(tree.name or "tree")
        )
        self._data = Element("model-data")
        if tree.top in self._events:
            self._formula(self._extra_definition("gate", "top"), "or", [self._names[tree.top]])
        for gate in tree.gates:
            self._gate(gate)
        for groups in _overlapping(tree):
            self._groups(groups)
        members = {tree._part_of(name) for group in tree.common_cause for name in group.members}
        for event in tree.events:
            if event.id not in members:
                self._event(event)
        self.root.append(self._data)
        self._describe_model()

    def _describe_model(self) -> None:
        tree, probabilities = self._tree, self.probabilities
        saved = {key: as_entry(getattr(tree, key)) for key in SETTINGS if getattr(tree, key)}
        saved |= {"time_unit": tree.time_unit, "mission_time": tree.mission_time}
        saved |= self._outside.to_dict()
        if self._is_rearranged or self._outside.ids:
            saved["order"] = self._ids
        attributes = {
            "model-name": tree.name,
            "time-unit": "h" if probabilities.is_clock_time else tree.time_unit,
            "mission-time": tree.mission_time and probabilities.in_hours(tree.mission_time),
            originals.MODEL: originals.to_text(saved),
        }
        _describe(self.root, tree.description, attributes)

    def _unique_name(self, wanted: str) -> str:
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
        _describe(element, label, {ID_ATTRIBUTE: name} if name != self._names[name] else {})
        return element

    def _extra_definition(self, kind: str, wanted: str) -> Element:
        """A definition that the model does not have."""
        return self._element(kind, self._unique_name(wanted))

    def _record_originals(self, kept: Originals, start: int) -> None:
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
        least, at_risk = gate.min or 0, set(self._inputs_at_risk.get(gate.id, ()))
        if at_risk and len(at_risk) * min(least, len(inputs) + 1 - least) <= _MOST_IN_SPLIT_VOTE:
            others = [name for index, name in enumerate(inputs) if index not in at_risk]
            terms = split_vote(
                least, [inputs[x] for x in sorted(at_risk)], others, self._extra_gate
            )
            written = self._formula(element, "or", terms)
        else:
            written = self._formula(element, gate.type, inputs, gate.min)
            self.unsplit_votes += [gate.id] * bool(at_risk)
        if written != (gate.type, inputs):
            self._record_originals(Originals(gates=[gate]), start)

    def _formula(
        self, parent: Element, kind: str, inputs: Sequence[str], least: int | None = None
    ) -> tuple[str, list[str]]:
        """Write a gate's formula. Return the type and the inputs that a reader will find in it."""
        if kind == "atleast" and least in (1, len(inputs)):
            kind = "or" if least == 1 else "and"
        # SCRAM accepts only two inputs for 'xor', and no repeated input.
        distinct: dict[str, None] = {}
        for name in inputs:
            is_repeated = name in distinct and kind not in ("and", "or")
            distinct[self._extra_gate("or", [name]) if is_repeated else name] = None
        inputs = list(distinct)
        while kind == "xor" and len(inputs) > 2:
            inputs = [self._extra_gate("xor", inputs[:2]), *inputs[2:]]
        if len(inputs) > 1 or kind == "not":
            parent = SubElement(parent, kind, {"min": str(least)} if kind == "atleast" else {})
        else:
            kind = "or"
        parent.extend([Element("event", name=name) for name in inputs])
        return kind, inputs

    def _extra_gate(self, kind: str, inputs: Sequence[str], least: int | None = None) -> str:
        gate = self._extra_definition("gate", f"gate {len(self._taken)}")
        self._formula(gate, kind, inputs, least)
        return gate.attrib["name"]

    def _event(self, event: Event) -> None:
        start = len(self._written)
        if event.id not in self._used:
            self._outside.events.append(event)
        elif event.state is not None:
            house = self._define("house-event", event.id, event.label)
            SubElement(house, "constant", value=str(event.state).lower())
        elif event._has_several_events:
            self._as_events([event])
            self._record_originals(Originals(events=[event]), start)
        elif _count(event) > 1:
            gate = self._define("gate", event.id, event.label)
            units = self._units(event.id, _unit_names(event, event.id))
            self._formula(gate, "atleast", units, _failures_needed(event))
            self._record_originals(Originals(events=[event]), start)
        elif isinstance(event.life, UnknownLife):
            self._define("basic-event", event.id, event.label)
        else:
            expression = self.probabilities.expression(self._analysed[event.id], event.id)
            self._define("basic-event", event.id, event.label).append(expression)
            if not self.probabilities.is_stated_by(expression, event):
                self._record_originals(Originals(events=[event]), start)

    def _units(self, analysed: str, names: Sequence[str]) -> list[str]:
        """Write a basic event under each name, with the probability of the unit `analysed`."""
        elements = [self._extra_definition("basic-event", name) for name in names]
        for element in elements:
            element.append(self.probabilities.expression(self._analysed[analysed], analysed))
        return [element.attrib["name"] for element in elements]

    def _groups(self, groups: list[CommonCause]) -> None:
        names = dict.fromkeys(self._tree._part_of(x) for group in groups for x in group.members)
        members, start = [self._events[name] for name in names], len(self._written)
        if self._used.isdisjoint(names):
            self._outside.events += members
            self._outside.groups += groups
            return
        if len(groups) == 1 and self._is_standard(groups[0], members):
            self._standard_group(groups[0], members)
        else:
            self._as_events([member for member in members if member.id in self._used])
        self._record_originals(Originals(events=members, groups=groups), start)

    def _is_standard(self, group: CommonCause, members: list[Event]) -> bool:
        """Whether the group has the format's meaning, in which the units' probability is divided.

        With repair, relcore treats a common cause as a rate, whatever its `split` is.
        """
        if any(member._has_several_events for member in members):
            return False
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
                attributes = {
                    ID_ATTRIBUTE: member.id if member.id != name else "",
                    LABEL_ATTRIBUTE: member.label,
                }
                _describe(
                    element, "", {f"{what}-{name}": text for what, text in attributes.items()}
                )
            else:
                units = [self._unique_name(unit) for unit in _unit_names(member, member.id)]
                if member.id in self._used:
                    gate = self._define("gate", member.id, member.label)
                    self._formula(gate, "atleast", units, _failures_needed(member))
            listing.extend([Element("basic-event", name=unit) for unit in units])
        expression = self.probabilities.expression(BasicEvent.of(members[0]), group.id)
        SubElement(element, "distribution").append(expression)
        factors = element if key == "beta" else SubElement(element, "factors")
        shares = [group.beta] if key == "beta" else getattr(group, key)
        for level, share in enumerate(shares, {"beta": len(listing), "mgl": 2}.get(key, 1)):
            SubElement(SubElement(factors, "factor", level=str(level)), "float", value=repr(share))

    def _as_events(self, parts: list[Event]) -> None:
        """Write each part as an 'or' gate over its independent failures and its common causes."""
        numbers_of = {
            part.id: sorted(
                {n for row in self._rows(part) for event in row for n in self._causes_of[event]}
            )
            for part in parts
        }
        causes = {
            n: self._cause(self._causes[n].id) for n in sorted({*chain(*numbers_of.values())})
        }
        for part in parts:
            gate = self._define("gate", part.id, part.label)
            units = self._independent_failures(part)
            if _failures_needed(part) > 1 and units:
                units = [self._extra_gate("atleast", units, _failures_needed(part))]
            if not units:  # All its modes are trips.
                never = self._extra_definition("basic-event", f"{part.id} never fails")
                SubElement(never, "float", value="0.0")
                units = [never.attrib["name"]]
            self._formula(gate, "or", [*units, *(causes[n] for n in numbers_of[part.id])])

    def _rows(self, part: Event) -> Sequence[Sequence[str]]:
        return self._divided.get(part.id, [[part.id]])

    def _cause(self, name: str) -> str:
        if name in self._names:
            element = self._define("basic-event", name, "Common cause")
        else:
            _describe(element := self._extra_definition("basic-event", name), "Common cause", {})
        element.append(self.probabilities.expression(self._analysed[name], name))
        return element.attrib["name"]

    def _independent_failures(self, part: Event) -> list[str]:
        """The inputs of the part's vote. Without a vote, any one of them fails the part."""
        if not part._has_several_events:
            return self._units(part.id, _unit_names(part, f"{part.id} alone"))
        rows = self._rows(part)
        if len(rows) == 1:
            return [x for event in rows[0] for x in self._units(event, _unit_names(part, event))]
        written = ([x for event in row for x in self._units(event, [event])] for row in rows)
        return [self._extra_gate("or", events) for events in written]


def _overlapping(tree: FaultTree) -> list[list[CommonCause]]:
    """Partition the groups, so that groups that share a part are together."""
    if not (groups := tree.common_cause):
        return []
    from networkx.utils import UnionFind

    joined, by_root = UnionFind(), defaultdict(list)
    for group in groups:
        joined.union(*map(tree._part_of, group.members))
    for group in groups:
        by_root[joined[tree._part_of(group.members[0])]].append(group)
    return list(by_root.values())


def _count(event: Event) -> int:
    if event.spares or (event.count or 1) > _MOST_UNITS:
        what = "the spares" if event.spares else f"a count of over {_MOST_UNITS:,}, as that"
        raise ModelError(
            f"Open-PSA cannot hold {what} of {quote(event.id)}. Save as JSON.",
            code="format-cannot-hold",
            parts=[event.id],
        )
    return event.count or 1


def _failures_needed(event: Event) -> int:
    """How many of its units must fail for the part to fail."""
    return _count(event) + 1 - event.units_needed


def _unit_names(event: Event, stem: str) -> list[str]:
    return [f"{stem} {n}" for n in range(1, _count(event) + 1)] if _count(event) > 1 else [stem]


def _describe(element: Element, label: str, attributes: dict[str, Any]) -> None:
    """Put a label, and then attributes, before the element's content."""
    if shown := one_line(label):
        element.insert(0, labelled := Element("label"))
        labelled.text = shown
    attributes = attributes | {LABEL_ATTRIBUTE: label if label != shown else ""}
    if filled := {name: value for name, value in attributes.items() if value not in (None, "")}:
        if (listing := element.find("attributes")) is None:
            element.insert(len(element.findall("label")), listing := Element("attributes"))
        for name, value in filled.items():
            SubElement(listing, "attribute", name=name, value=str(value))
