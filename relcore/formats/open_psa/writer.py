"""From a fault tree to an Open-PSA file, within what SCRAM 0.16 reads."""

import re
from collections.abc import Sequence
from itertools import count
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from relcore.errors import ModelError
from relcore.formats.draft import listed
from relcore.formats.open_psa.reader import FACTORS
from relcore.formats.open_psa.scopes import OWN_NAME
from relcore.model.checks import quote
from relcore.model.fault_tree import FaultTree
from relcore.model.fields import as_entry
from relcore.model.gates import Event
from relcore.model.lifetimes import Exponential, Weibull
from relcore.notes import Note

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_MOST_UNITS = 1000


def write(tree: FaultTree) -> tuple[str, list[Note]]:
    writer = _Writer(tree)
    indent(writer.root)
    text = tostring(writer.root, encoding="unicode")
    if _NOT_XML.search(text):
        raise ModelError("XML cannot hold a control character that is in a name. Save as JSON.")
    notes = [
        Note(f"{loss}: {listed(names)}.", "not-saved", "warning", parts=names)
        for loss, names in writer.losses.items()
    ]
    if tree.crews or tree.idle_when_down:
        notes.append(
            Note("Open-PSA does not hold 'crews' or 'idle_when_down'.", "not-saved", "warning")
        )
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{text}\n', notes


class _Writer:
    def __init__(self, tree: FaultTree) -> None:
        self._tree, self._taken = tree, set[str]()
        self.losses: dict[str, list[str]] = {}
        self._names = {name: self._free(name) for name in tree.ids}
        self._units = {event.id: self._units_of(event) for event in tree.events}
        self.root = Element("opsa-mef")
        heading = {
            "model-name": tree.name,
            "top": tree.top,
            "time-unit": tree.time_unit,
            "mission-time": tree.mission_time,
        }
        _describe(self.root, tree.description, heading)
        self._gates = SubElement(
            self.root, "define-fault-tree", name=self._free(tree.name or "tree")
        )
        for gate in tree.gates:
            self._gate(
                self._define(self._gates, "gate", gate.id, gate.label),
                gate.type,
                [self._names[x] for x in gate.inputs],
                gate.min,
            )
        events = {event.id: event for event in tree.events}
        groups = as_entry(tree.common_cause)
        for group in groups:
            self._group(group, events)
        grouped = {member for group in groups for member in group["members"]}
        data = SubElement(self.root, "model-data")
        for event in tree.events:
            self._event(data, event, is_member=event.id in grouped)

    def _free(self, wanted: str) -> str:
        """A name that the format allows: no dots or spaces, and not a digit first."""
        stem = re.sub(r"[^A-Za-z0-9_]+", "-", wanted).strip("-")
        stem = stem if re.match(r"[A-Za-z_]", stem) else f"n-{stem}".rstrip("-")
        name = next(
            x
            for n in count(1)
            if (x := stem if n == 1 else f"{stem}-{n}").lower() not in self._taken
        )
        self._taken.add(name.lower())
        return name

    def _units_of(self, event: Event) -> list[str]:
        if event.spares or (event.count or 1) > _MOST_UNITS:
            what = "the spares" if event.spares else f"a count of over {_MOST_UNITS:,}, as that"
            raise ModelError(f"Open-PSA cannot hold {what} of {quote(event.id)}. Save as JSON.")
        many = range(1, (event.count or 1) + 1)
        return (
            [self._free(f"{event.id} {n}") for n in many]
            if len(many) > 1
            else [self._names[event.id]]
        )

    def _define(self, parent: Element, kind: str, name: str, label: str) -> Element:
        element = SubElement(parent, f"define-{kind}", name=self._names[name])
        _describe(element, label, {OWN_NAME: name} if name != self._names[name] else {})
        return element

    def _gate(
        self, parent: Element, kind: str, inputs: Sequence[str], least: int | None = None
    ) -> None:
        if kind == "atleast" and least in (1, len(inputs)):
            kind = "or" if least == 1 else "and"
        if kind in ("and", "or"):
            inputs = list(dict.fromkeys(inputs))
        # SCRAM takes two inputs to 'xor', and no input twice.
        inputs = [self._inner("or", [x]) if x in inputs[:at] else x for at, x in enumerate(inputs)]
        while kind == "xor" and len(inputs) > 2:
            inputs = [self._inner("xor", inputs[:2]), *inputs[2:]]
        if len(inputs) > 1 or kind == "not":
            parent = SubElement(parent, kind, {"min": str(least)} if kind == "atleast" else {})
        parent.extend([Element("event", name=name) for name in inputs])

    def _inner(self, kind: str, inputs: Sequence[str]) -> str:
        name = self._free(f"gate {len(self._taken)}")
        self._gate(SubElement(self._gates, "define-gate", name=name), kind, inputs)
        return name

    def _event(self, data: Element, event: Event, *, is_member: bool) -> None:
        units = self._units[event.id]
        if event.state is not None:
            house = self._define(data, "house-event", event.id, event.label)
            SubElement(house, "constant", value=str(event.state).lower())
        elif len(units) > 1:
            gate = self._define(self._gates, "gate", event.id, event.label)
            self._gate(gate, "atleast", units, len(units) + 1 - (event.needed or len(units)))
            for unit in () if is_member else units:
                self._probability(SubElement(data, "define-basic-event", name=unit), event)
        elif not is_member:
            self._probability(self._define(data, "basic-event", event.id, event.label), event)

    def _group(self, group: dict[str, Any], events: dict[str, Event]) -> None:
        model, key = next((model, key) for model, key in FACTORS.items() if key in group)
        element = SubElement(
            self.root, "define-CCF-group", name=(name := self._free(group["id"])), model=model
        )
        _describe(element, "", {OWN_NAME: group["id"]} if name != group["id"] else {})
        units = [unit for member in group["members"] for unit in self._units[member]]
        SubElement(element, "members").extend([Element("basic-event", name=unit) for unit in units])
        first = events[group["members"][0]]
        self._probability(SubElement(element, "distribution"), first)
        factors = element if key == "beta" else SubElement(element, "factors")
        shares = [group[key]] if key == "beta" else group[key]
        for level, share in enumerate(shares, {"beta": len(units), "mgl": 2, "alpha": 1}[key]):
            SubElement(SubElement(factors, "factor", level=str(level)), "float", value=repr(share))
        if (
            key == "beta"
            and group.get("split") != "probability"
            and first.life
            and first.life.timed
        ):
            self._lose("Open-PSA splits a common cause by probability, not by hazard", group["id"])
        for member in group["members"]:
            if self._names[member] != member:
                self._lose("These members of a common cause were renamed to suit Open-PSA", member)
            if events[member].test != first.test:
                self._lose("The members of a common cause all have its first member's test", member)

    def _probability(self, parent: Element, event: Event) -> None:
        life, repair, test = event.life, event.repair, event.test
        assert life is not None
        name, numbers = "", list[float]()
        if isinstance(life, Exponential):
            name, numbers = "exponential", [1 / life.mean_time if life.rate is None else life.rate]
            if test:
                name, numbers, test = "periodic-test", [*numbers, test.interval, test.start], None
            elif isinstance(repair, Exponential):
                name, numbers, repair = (
                    "GLM",
                    [0.0, *numbers, repair.rate or 1 / repair.mean_time],
                    None,
                )
        elif isinstance(life, Weibull):
            shape, scale, start = life._parameters()
            name, numbers = "Weibull", [scale, shape, start]
        if life.data or life.error_factor:
            self._lose("The field data or the error factor is not saved for", event.id)
        if repair or test:
            self._lose("Open-PSA cannot hold the repair or the test of", event.id)
        if name:
            expression = SubElement(parent, name)
            expression.extend([Element("float", value=repr(number)) for number in numbers])
            SubElement(expression, "system-mission-time")
            return
        if life.timed:
            if self._tree.mission_time is None:
                raise ModelError(
                    f"Open-PSA has no {life.dist} life. Set a mission time, and "
                    f"{quote(event.id)} is saved as its probability then."
                )
            self._lose(
                "Open-PSA has no such life, so these have their probability at the mission time",
                event.id,
            )
        SubElement(
            parent, "float", value=repr(float(life.probabilities(self._tree.mission_time or 0)[1]))
        )

    def _lose(self, loss: str, name: str) -> None:
        if name not in self.losses.setdefault(loss, []):
            self.losses[loss].append(name)


def _describe(element: Element, label: str, attributes: dict[str, Any]) -> None:
    if label.strip():
        SubElement(element, "label").text = " ".join(label.split())
    if given := {name: value for name, value in attributes.items() if value not in (None, "")}:
        listing = SubElement(element, "attributes")
        for name, value in given.items():
            SubElement(listing, "attribute", name=name, value=str(value))
