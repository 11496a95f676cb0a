"""From an Open-PSA file to a fault tree."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import count
from typing import Any, TypeVar
from xml.etree.ElementTree import Element

from relcore.errors import ModelError
from relcore.formats.draft import Draft, counted, listed, question
from relcore.formats.graphs import xml_text
from relcore.formats.graphs.xml_text import children, tag
from relcore.formats.open_psa import originals
from relcore.formats.open_psa.expressions import Expressions, beside_start, truth
from relcore.formats.open_psa.originals import Originals, Restored
from relcore.formats.open_psa.scopes import EVENTS, Definition, Scopes, attribute, label, members
from relcore.formats.options import Options
from relcore.formats.questions import Choice
from relcore.formats.text import units
from relcore.model import checks, fields
from relcore.model.checks import at, quote
from relcore.model.common_cause import CommonCause
from relcore.model.diagram import check_size
from relcore.model.fault_tree import FaultTree
from relcore.model.gates import GATE_TYPES, Event, Gate
from relcore.model.lifetimes import Fixed
from relcore.model.network import NETWORK_FIELDS

USUAL_MISSION = 8760.0
FACTORS = {"beta-factor": "beta", "MGL": "mgl", "alpha-factor": "alpha"}
SETTINGS = ("crews", "idle_when_down", "annotations")
_Item = TypeVar("_Item", Gate, Event, CommonCause)
_NEGATIONS = {"nand": "and", "nor": "or", "iff": "xor"}
_MOST_CHOICES = 12


def read(draft: Draft, text: str, options: Options) -> FaultTree:
    root = xml_text.parse(text)
    scopes, heading = Scopes(root), _Heading(root)
    check_size(nodes=len(scopes.definitions))
    restored = Restored(scopes, heading.time_unit or "")
    reader = _Reader(scopes, Expressions(scopes, heading.mission), restored, heading.factor)
    top = _top(reader.gates, options.get("top") or attribute(root, "top"))
    if not options.get("top") and any(top in gate.inputs for gate in reader.gates.values()):
        text = f"The file names {quote(top)} as its top, but that is an input of another gate."
        draft.note(text, "top-is-input", option="top")
    outside = Originals() if options.get("top") else heading.outside
    if not reader.add(outside):
        text = f"These were not under the top, and no longer fit the tree: {listed(outside.ids)}."
        draft.note(f"{text} They were left out.", "edited-elsewhere")
        outside = Originals()
    used = under([top, *outside.ids], reader.gates)
    groups = [group for group in reader.groups if used.intersection(group.members)]
    used.update(member for group in groups for member in group.members)
    events = [event for name in reader.events if name in used for event in reader.event(name)]
    _add_notes(draft, reader, top, used)
    if restored.outdated:
        draft.note(
            f"The definitions of {listed(restored.outdated)} were changed since relcore wrote "
            "them, and are read as they now stand. What relcore had kept beside them, such as a "
            "count, a common cause, a cost or another kind of life, was not used.",
            "edited-elsewhere",
            parts=restored.outdated,
        )
    if any(event.repair or event.test for event in events):
        lasting = {event.id for event in events if event.life and event.life.timed}
        if rates := [
            x.id for x in groups if x.members[0] in lasting and x.id in reader.stated_groups
        ]:
            draft.note(
                "The unavailability will differ from that of other tools. They give a common cause "
                "a share of its members' probability, and with repair or tests relcore gives it "
                f"that share of their failure rate: {listed(rates)}.",
                "figures-differ",
                parts=rates,
            )
    timed = any(event.life and event.life.timed for event in events)
    needs_mission = reader.expressions.used_mission_time or (timed and not heading.is_own)
    if needs_mission and not heading.has_mission:
        draft.note(
            "The format states no mission time, so it was taken as 8,760 h.", "mission-assumed"
        )
    if timed and heading.is_in_other_unit:
        draft.note(
            f"The file's times and rates are in {quote(heading.time_unit)}, but other tools read "
            "them as hours. Save it again to convert them.",
            "not-in-hours",
            "info",
        )
    trees = [each.get("name", "") for each in children(root, "define-fault-tree")]
    usual_name = "" if heading.is_own else trees[0] if len(trees) == 1 else top
    return FaultTree(
        name=attribute(root, "model-name") or root.get("name") or usual_name,
        description=label(root),
        time_unit="h" * timed if heading.time_unit is None else heading.time_unit,
        mission_time=heading.own_mission if needs_mission or heading.has_mission else None,
        top=top,
        gates=heading.in_order(gate for gate in reader.gates.values() if gate.id in used),
        events=heading.in_order(events),
        common_cause=heading.in_order(groups),
        **heading.settings,
    )


class _Heading:
    """What the attributes of the whole file say.

    Its numbers are in hours, unless "time-unit" names another unit. `mission` is in that unit,
    and a time in it is `factor` times as large in the model's `time_unit`.
    """

    def __init__(self, root: Element) -> None:
        unit, stated = attribute(root, "time-unit") or None, attribute(root, "mission-time")
        text = attribute(root, originals.MODEL)
        self.is_own, self.has_mission = text is not None, stated is not None
        with at(f"The attribute '{originals.MODEL}'"):
            own = originals.from_text(text or "{}")
            self.outside = Originals.from_dict(own)
            self.settings = fields.read_fields({x: own.get(x) for x in SETTINGS}, NETWORK_FIELDS)
            order = checks.tuple_of(own.get("order", ()), "order", str)
            exact = checks.number(own.get("mission_time") or 0, "mission_time")
            self.time_unit: str | None = unit
            if "time_unit" in own:
                self.time_unit = checks.text(own["time_unit"], "time_unit")
            self.factor = 1.0
            if self.time_unit and units.is_clock_time(self.time_unit):
                self.factor = float(units.ratio(unit or "h", self.time_unit))
        self._places = {name: place for place, name in enumerate(order)}
        hour = float(units.ratio("h", unit)) if unit and units.is_clock_time(unit) else 1.0
        self.is_in_other_unit = hour != 1
        self.mission = USUAL_MISSION * hour if stated is None else _number(stated, "mission-time")
        converted = self.mission * self.factor
        self.own_mission = exact if math.isclose(exact, converted, rel_tol=1e-13) else converted

    def in_order(self, items: Iterable[_Item]) -> list[_Item]:
        """That of the model that was saved, and then whatever has been added."""
        return sorted(items, key=lambda item: self._places.get(item.id, len(self._places)))


def _add_notes(draft: Draft, reader: "_Reader", top: str, used: set[str]) -> None:
    if unused := [name for name in reader.events if name not in used]:
        draft.note(
            f"Events that are not under {quote(top)} were left out: {listed(unused)}.",
            "off-path",
            "info",
        )
    if reader.expressions.deviates:
        deviates = counted(reader.expressions.deviates, "random deviate")
        draft.note(f"The file has {deviates}. Each was replaced by its mean.", "deviate-mean")
    for found, code, text in (
        (reader.expressions.converted, "unit-applied", "Converted to hours by their 'unit'"),
        (
            reader.expressions.unconverted,
            "unit-not-applied",
            "Taken as numbers, whatever their 'unit'",
        ),
        (reader.at_one_time, "held-at-mission", "These hold at the mission time, and at no other"),
    ):
        if found:
            draft.note(f"{text}: {listed(found)}.", code)
    for names, fate in (
        (reader.started_new, "start as new, which changes nothing by the mission time"),
        (reader.split, "are two events each, which keep the unavailability but not the outages"),
        (reader.frozen, "have their probability at the mission time, and hold for no other time"),
    ):
        if names:
            text = f"relcore's repaired parts cannot be down at time 0. So these {fate}: "
            draft.note(f"{text}{listed(names)}.", "down-at-first", "warning")


def under(tops: Iterable[str], gates: Mapping[str, Gate]) -> set[str]:
    """The ids of `tops`, and of all the gates and events under them."""
    found, waiting = set(), list(tops)
    while waiting:
        if (name := waiting.pop()) not in found:
            found.add(name)
            waiting += gates[name].inputs if name in gates else ()
    return found


def _number(text: str | None, name: str) -> float:
    try:
        return checks.number(float(text or ""), name)
    except ValueError:
        raise ModelError(f"'{name}' must be a number, not {quote(text)}.") from None


def _top(gates: dict[str, Gate], wanted: str | None) -> str:
    if wanted:
        if wanted not in gates:
            raise ModelError(
                f"There is no gate {quote(wanted)}.{checks.suggestion(wanted, gates)}", option="top"
            )
        return wanted
    inputs = {name for gate in gates.values() for name in gate.inputs}
    if not gates:
        raise ModelError("The file defines no gate, so it holds no fault tree.")
    # With none, the gates form a circle, which the model will name.
    tops = [name for name in gates if name not in inputs] or [next(iter(gates))]
    if len(tops) > 1:
        choices = [Choice(name, {"top": name}) for name in tops[:_MOST_CHOICES]]
        raise question(
            f"The file has {len(tops):,} top gates. Which is meant?",
            "which-top",
            "top",
            choices=choices,
        )
    return tops[0]


class _Reader:
    """A time in the file is `factor` times as large in the model."""

    def __init__(
        self, scopes: Scopes, expressions: Expressions, restored: Restored, factor: float
    ) -> None:
        self._scopes, self.expressions, self._factor = scopes, expressions, factor
        self._taken = {definition.id for definition in scopes.definitions}
        self.gates: dict[str, Gate] = {}
        self.events: dict[str, Definition | Event] = {}
        self.groups: list[CommonCause] = []
        self.started_new: list[str] = []
        self.frozen: list[str] = []
        self.split: list[str] = []
        self.at_one_time: list[str] = []
        self._of_members: dict[str, tuple[Element, tuple[str, ...]]] = {}
        self._numbers: dict[str, Iterator[int]] = {}
        self._taken.update(restored.ids)
        gates = {gate.id: gate for gate in restored.gates}
        events = {event.id: event for event in restored.events}
        for definition in scopes.definitions:
            if definition.element in restored.replaced:
                # These keep their places in the order of the file.
                if definition.id in gates:
                    self.gates[definition.id] = gates[definition.id]
                elif definition.id in events:
                    self.events[definition.id] = events[definition.id]
                continue
            with at(definition.place):
                if definition.kind == "gate":
                    if len(definition.content) != 1:
                        raise ModelError("it needs one formula.")
                    self._gate(definition.id, definition.content[0], definition, definition.label)
                elif definition.kind == "CCF-group":
                    self._group(definition)
                elif definition.kind in EVENTS:
                    self.events[definition.id] = definition
        self.stated_groups = {group.id for group in self.groups}
        self._put(restored)

    def _new_id(self, stem: str) -> str:
        numbers = self._numbers.setdefault(stem, count(1))
        name = next(name for number in numbers if (name := f"{stem}#{number}") not in self._taken)
        self._taken.add(name)
        return name

    def _input(self, formula: Element, owner: Definition) -> str:
        if tag(formula) in (*EVENTS, "event"):
            return self._scopes.find(formula, owner.scope).id
        name = self._new_id(owner.id)
        if tag(formula) == "constant":
            self.events[name] = Event(name, state=truth(formula))
        else:
            self._gate(name, formula, owner)
        return name

    def _gate(self, name: str, formula: Element, owner: Definition, label: str = "") -> None:
        def made(kind: str, inputs: list[str], least: int | None = None) -> str:
            inner = self._new_id(owner.id)
            self.gates[inner] = Gate(inner, kind, inputs, min=least)
            return inner

        kind, least = tag(formula), None
        if kind in (*EVENTS, "event", "constant"):
            kind, inputs = "or", [self._input(formula, owner)]
        elif kind not in (*GATE_TYPES, *_NEGATIONS, "null", "imply"):
            raise ModelError(
                f"relcore does not read Open-PSA's <{kind[:40]}>.", code="format-not-read"
            )
        elif not (inputs := [self._input(argument, owner) for argument in formula]):
            raise ModelError(f"its <{kind}> has no argument.")
        elif kind in ("iff", "imply") and len(inputs) != 2:
            raise ModelError(f"relcore reads <{kind}> with two arguments, not {len(inputs)}.")
        elif kind in _NEGATIONS:
            kind, inputs = "not", [made(_NEGATIONS[kind], inputs)]
        elif kind in ("null", "imply"):
            kind, inputs = "or", [*(made("not", [each]) for each in inputs[:-1]), inputs[-1]]
        elif kind == "atleast":
            least = checks.whole_number(_number(formula.get("min"), "min"), "min", least=1)
        self.gates[name] = Gate(name, kind, inputs, min=least, label=label)

    def _group(self, definition: Definition) -> None:
        element, scope = definition.element, definition.scope
        if (model := element.get("model", "")) not in FACTORS:
            raise ModelError(
                f"relcore does not read the model {quote(model)}.", code="format-not-read"
            )
        names = [self._scopes.find(member, scope).id for member in members(element)]
        stated = [
            each for distribution in children(element, "distribution") for each in distribution
        ]
        factors = [
            *children(element, "factor"),
            *(f for each in children(element, "factors") for f in each),
        ]
        if len(stated) != 1 or not factors or not all(len(factor) == 1 for factor in factors):
            raise ModelError("it needs one distribution, and factors with one value each.")
        self._of_members |= dict.fromkeys(names, (stated[0], scope))
        level, values = 0 if model == "alpha-factor" else 1, {}
        first = level + 1
        for factor in factors:
            level = (
                int(_number(factor.get("level"), "level"))
                if "level" in factor.attrib
                else level + 1
            )
            values[level] = self.expressions.number(factor[0], scope)
        if model != "beta-factor" and sorted(values) != list(range(first, first + len(factors))):
            raise ModelError(f"its factors must be for the levels from {first} on, each once.")
        ordered = [values[level] for level in sorted(values)]
        shares = ordered[0] if model == "beta-factor" and len(ordered) == 1 else ordered
        stated_shares: dict[str, Any] = {FACTORS[model]: shares}
        self.groups.append(CommonCause(definition.id, names, split="probability", **stated_shares))

    def add(self, more: Originals) -> bool:
        """Add gates, events and groups that have no definitions, if they fit those that do."""
        known = self.gates.keys() | self.events.keys()
        if not (known.isdisjoint(more.ids) and known >= more.references):
            return False
        self._put(more)
        return True

    def _put(self, more: Originals) -> None:
        self._taken.update(more.ids)
        self.gates |= {gate.id: gate for gate in more.gates}
        self.events |= {event.id: event for event in more.events}
        self.groups += more.groups

    def event(self, name: str) -> list[Event]:
        """The events that stand for a name, in the model's unit of time."""
        definition = self.events[name]
        if isinstance(definition, Event):
            return [definition]
        events = self._defined_events(name, definition)
        if self._factor == 1:
            return events
        return [replace(x, **fields.scaled(x.part_fields(), self._factor)) for x in events]

    def _defined_events(self, name: str, definition: Definition) -> list[Event]:
        """One event; or two under an 'or' gate, for a part that may be down from the start."""
        with at(definition.place):
            content = definition.content
            if definition.kind == "house-event":
                is_true = any(map(truth, content))
                return [Event(name, state=is_true, label=definition.label)]
            if name not in self._of_members and len(content) != 1:
                raise ModelError("it has no probability.")
            stated = self._of_members.get(name) or (content[0], definition.scope)
            part = self.expressions.part(*stated)
            if self.expressions.depends_on_time(*stated) and not part["life"].timed:
                self.at_one_time.append(name)
            if not (down := part.pop("down_at_first", 0)):
                return [Event(name, **part, label=definition.label)]
            if "repair" in part or name in self._of_members:
                # A repaired part starts new, which is as good as true once it forgets its start.
                true, new = (self.expressions.at_mission(part, start) for start in (down, 0))
                is_forgotten = math.isclose(true, new, rel_tol=1e-9)
                rest = (
                    None if is_forgotten or name in self._of_members else beside_start(part, down)
                )
                if rest is None:
                    (self.started_new if is_forgotten else self.frozen).append(name)
                    part = part if is_forgotten else {"life": Fixed(unreliability=true)}
                    return [Event(name, **part, label=definition.label)]
                self.split.append(name)
                part = rest
        later, at_first = self._new_id(name), self._new_id(name)
        self.gates[name] = Gate(name, "or", [later, at_first], label=definition.label)
        return [
            Event(later, **part),
            Event(at_first, Fixed(unreliability=down), label="Down at time 0"),
        ]
