"""Turn the definitions of an Open-PSA file into gates, events and common causes."""

import math
from collections.abc import Iterator
from itertools import count
from typing import Any
from xml.etree.ElementTree import Element

from relcore.errors import ModelError
from relcore.formats.draft import FileDraft
from relcore.formats.open_psa.expressions import Expressions, split_initial_unavailability, truth
from relcore.formats.open_psa.originals import Originals, Restored
from relcore.formats.open_psa.scopes import (
    EVENTS,
    Definition,
    Scopes,
    members,
    not_read,
    stated_number,
)
from relcore.formats.text.xml_text import children, tag
from relcore.model import checks
from relcore.model.checks import at
from relcore.model.lifetimes import Fixed, UnknownLife
from relcore.model.parts.common_cause import CommonCause
from relcore.model.trees.gates import GATE_TYPES, Event, Gate
from relcore.wording import quote, quoted_list

FACTORS = {"beta-factor": "beta", "MGL": "mgl", "alpha-factor": "alpha", "phi-factor": "phi"}
_NEGATIONS = {"nand": "and", "nor": "or", "iff": "xor"}


def _whole_number(element: Element, key: str, *, least: int) -> int:
    if key not in element.attrib:
        raise ModelError(f"its <{tag(element)}> has no '{key}'.")
    return checks.whole_number(stated_number(element.get(key), key), key, least=least)


class TreeBuilder:
    """Builds the gates, events and groups. `factor` converts times to the model's unit."""

    def __init__(
        self, scopes: Scopes, expressions: Expressions, restored: Restored, factor: float
    ) -> None:
        self._scopes, self.expressions, self._factor = scopes, expressions, factor
        self._taken = {definition.id for definition in scopes.definitions}
        self.gates: dict[str, Gate] = {}
        self.events: dict[str, Definition | Event] = {}
        self.groups: list[CommonCause] = []
        self.started_as_new: list[str] = []
        self.fixed_at_mission: list[str] = []
        self.split: list[str] = []
        self.padded: set[str] = set()
        self.valid_at_mission_only: list[str] = []
        self._member_distributions: dict[str, tuple[Element, tuple[str, ...]]] = {}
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
        self._add_originals(restored)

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
        def new_gate(kind: str, inputs: list[str], least: int | None = None) -> str:
            inner = self._new_id(owner.id)
            self.gates[inner] = Gate(inner, kind, inputs, min=least)
            return inner

        kind, least = tag(formula), None
        if kind in (*EVENTS, "event", "constant"):
            kind, inputs = "or", [self._input(formula, owner)]
        elif kind not in (*GATE_TYPES, *_NEGATIONS, "null", "imply", "cardinality"):
            raise not_read(formula)
        elif not (inputs := [self._input(argument, owner) for argument in formula]):
            raise ModelError(f"its <{kind}> has no argument.")
        elif kind in ("iff", "imply") and len(inputs) != 2:
            raise ModelError(f"relcore reads <{kind}> with two arguments, not {len(inputs)}.")
        elif kind in _NEGATIONS:
            kind, inputs = "not", [new_gate(_NEGATIONS[kind], inputs)]
        elif kind in ("null", "imply"):
            kind, inputs = (
                "or",
                [*(new_gate("not", [argument]) for argument in inputs[:-1]), inputs[-1]],
            )
        elif kind == "atleast":
            least = _whole_number(formula, "min", least=1)
        elif kind == "cardinality":
            fewest, most = (_whole_number(formula, key, least=0) for key in ("min", "max"))
            if fewest > min(most, len(inputs)):
                raise ModelError("its 'min' is over its 'max', or over its number of arguments.")
            # A bound that always holds gets no gate, so that the tree stays coherent if it can.
            bounds = [new_gate("atleast", inputs, fewest)] if fewest else []
            if most < len(inputs):
                bounds.append(new_gate("not", [new_gate("atleast", inputs, most + 1)]))
            kind, inputs = "and", bounds or [self._input(Element("constant", value="true"), owner)]
        self.gates[name] = Gate(name, kind, inputs, min=least, label=label)

    def _group(self, definition: Definition) -> None:
        element, scope = definition.element, definition.scope
        if (model := element.get("model", "")) not in FACTORS:
            raise ModelError(
                f"relcore does not read the model {quote(model)}.", code="format-not-read"
            )
        names = [self._scopes.find(member, scope).id for member in members(element)]
        stated = [
            child for distribution in children(element, "distribution") for child in distribution
        ]
        factors = [
            *children(element, "factor"),
            *(f for child in children(element, "factors") for f in child),
        ]
        if len(stated) != 1 or not factors or not all(len(factor) == 1 for factor in factors):
            raise ModelError("it needs one distribution, and factors with one value each.")
        self._member_distributions |= dict.fromkeys(names, (stated[0], scope))
        level, values = int(model in ("beta-factor", "MGL")), {}
        first = level + 1
        for factor in factors:
            level = (
                _whole_number(factor, "level", least=0) if "level" in factor.attrib else level + 1
            )
            values[level] = self.expressions.number(factor[0], scope)
        if model != "beta-factor" and sorted(values) != list(range(first, first + len(factors))):
            raise ModelError(f"its factors must be for the levels from {first} on, each once.")
        ordered = [values[level] for level in sorted(values)]
        if model != "beta-factor" and (lacking := len(names) - max(values)) > 0:
            self.padded.add(definition.id)
            ordered += [0.0] * lacking
        shares = ordered[0] if model == "beta-factor" and len(ordered) == 1 else ordered
        stated_shares: dict[str, Any] = {FACTORS[model]: shares}
        self.groups.append(CommonCause(definition.id, names, split="probability", **stated_shares))

    def add(self, more: Originals, draft: FileDraft) -> list[str]:
        """Add saved gates, events and groups that have no definitions.

        Return the ids that were added.
        """
        known = self.gates.keys() | self.events.keys()
        if known.isdisjoint(more.ids) and known >= more.references:
            self._add_originals(more)
            return more.ids
        text = f"These were not under the top, and no longer fit the tree: {quoted_list(more.ids)}."
        draft.note(f"{text} They were left out.", "edited-elsewhere")
        return []

    def _add_originals(self, more: Originals) -> None:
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
        return [x._with_scaled_times(self._factor) for x in events]

    def _defined_events(self, name: str, definition: Definition) -> list[Event]:
        """One event; or two under an 'or' gate, for a part that may be down from the start."""
        with at(definition.place):
            content = definition.content
            if definition.kind == "house-event":
                is_true = any(map(truth, content))
                return [Event(name, state=is_true, label=definition.label)]
            if name not in self._member_distributions and len(content) != 1:
                if content:
                    raise ModelError("it has more than one probability.")
                return [Event(name, UnknownLife(), label=definition.label)]
            stated = self._member_distributions.get(name) or (content[0], definition.scope)
            uses, part = self.expressions.mission_time_uses, self.expressions.part(*stated)
            if self.expressions.mission_time_uses > uses:
                self.valid_at_mission_only.append(name)
            if not (down := part.pop("down_at_first", 0)):
                return [Event(name, **part, label=definition.label)]
            if "repair" in part or name in self._member_distributions:
                # In relcore a repaired part starts as new. That is exact enough if its initial
                # state has no effect by the mission time.
                exact, from_new = (self.expressions.at_mission(part, start) for start in (down, 0))
                has_no_effect = math.isclose(exact, from_new, rel_tol=1e-9)
                rest = (
                    None
                    if has_no_effect or name in self._member_distributions
                    else split_initial_unavailability(part, down)
                )
                if rest is None:
                    (self.started_as_new if has_no_effect else self.fixed_at_mission).append(name)
                    part = part if has_no_effect else {"life": Fixed(unreliability=exact)}
                    return [Event(name, **part, label=definition.label)]
                self.split.append(name)
                part = rest
        later, at_first = self._new_id(name), self._new_id(name)
        self.gates[name] = Gate(name, "or", [later, at_first], label=definition.label)
        return [
            Event(later, **part),
            Event(at_first, Fixed(unreliability=down), label="Down at time 0"),
        ]
