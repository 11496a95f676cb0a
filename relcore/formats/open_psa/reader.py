"""Read an Open-PSA file as a fault tree."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import count
from typing import Any
from xml.etree.ElementTree import Element

from relcore.errors import ModelError
from relcore.formats.draft import FileDraft, question
from relcore.formats.file_io import content_of
from relcore.formats.format import XML_PROLOGUE
from relcore.formats.open_psa.expressions import (
    HISTOGRAM_RULE,
    Expressions,
    falls_on,
    split_initial_unavailability,
    truth,
)
from relcore.formats.open_psa.left_out import note_left_out
from relcore.formats.open_psa.model_attributes import ModelAttributes
from relcore.formats.open_psa.originals import Originals, Restored
from relcore.formats.open_psa.scopes import (
    EVENTS,
    Definition,
    Scopes,
    attribute,
    label,
    members,
    missing,
    not_read,
    stated_number,
)
from relcore.formats.options import Options, Source
from relcore.formats.questions import Choice
from relcore.formats.text import decoding, xml_text
from relcore.formats.text.xml_text import XmlSource, children, tag
from relcore.model import checks
from relcore.model.checks import at
from relcore.model.lifetimes import Fixed, UnknownLife
from relcore.model.networks.diagram import check_size
from relcore.model.parts.common_cause import CommonCause
from relcore.model.trees.fault_tree import FaultTree
from relcore.model.trees.gates import GATE_TYPES, Event, Gate
from relcore.wording import format_count, quote, quoted_list

FACTORS = {"beta-factor": "beta", "MGL": "mgl", "alpha-factor": "alpha", "phi-factor": "phi"}
_NEGATIONS = {"nand": "and", "nor": "or", "iff": "xor"}
START = XML_PROLOGUE + r"<(?:\w+:)?(?:opsa-mef|open-psa)\b"


def read(draft: FileDraft, source: XmlSource, options: Options) -> FaultTree:
    root = xml_text.parse(source)
    if (second_file := options.get("components")) is not None:
        root = _joined(root, second_file, options.get("encoding"))
    scopes, attributes = Scopes(root), ModelAttributes(root)
    check_size(nodes=len(scopes.definitions))
    restored = Restored(scopes, attributes.time_unit or "")
    reader = _Reader(scopes, Expressions(scopes, attributes.mission), restored, attributes.factor)
    top = _top(scopes, reader.gates, options.get("top") or attribute(root, "top"))
    wanted = [top]
    if not options.get("top"):
        if any(top in gate.inputs for gate in reader.gates.values()):
            text = f"The file names {quote(top)} as its top, but that is an input of another gate."
            draft.note(text, "top-is-input", option="top")
        # A saved model comes back with what is not under its top.
        wanted += [member for group in restored.groups for member in group.members]
        wanted += reader.add(attributes.outside, draft)
    used = descendants(wanted, reader.gates)
    groups = [group for group in reader.groups if used.intersection(group.members)]
    used.update(member for group in groups for member in group.members)
    events = [event for name in reader.events if name in used for event in reader.event(name)]
    timed = any(event.life and event.life.timed for event in events)
    needs_mission = reader.expressions.mission_time_uses or (
        timed and not attributes.is_from_relcore
    )
    trees = [element.get("name", "") for element in children(root, "define-fault-tree")]
    usual_name = "" if attributes.is_from_relcore else trees[0] if len(trees) == 1 else top
    tree = FaultTree(
        name=attribute(root, "model-name") or root.get("name") or usual_name,
        description=label(root),
        time_unit="h" * timed if attributes.time_unit is None else attributes.time_unit,
        mission_time=attributes.model_mission if needs_mission or attributes.has_mission else None,
        top=top,
        gates=attributes.in_order(gate for gate in reader.gates.values() if gate.id in used),
        events=attributes.in_order(events),
        common_cause=attributes.in_order(groups),
        **attributes.settings,
    )
    note_left_out(draft, scopes, used)
    if names := tree.unknown_lives:
        draft.note(
            f"These are read as basic events with no probability: {quoted_list(names)}. So only "
            "the cut sets can be found. If the model has a second file, open it too.",
            "no-probability",
            parts=names,
            option="components",
        )
    _note_events(draft, reader, top, used)
    _note_differences(draft, tree, restored, attributes)
    if needs_mission and not attributes.has_mission:
        draft.note(
            "The format states no mission time, so it was taken as 8,760 h.", "mission-assumed"
        )
    return tree


def _joined(root: Element, second_file: Source, encoding: str | None) -> Element:
    """One document with the definitions of both files. The one that has gates comes first."""
    with at("The second file"):
        data, _ = content_of(second_file)
        decoded = decoding.decode(data, encoding)
        if not re.match(START, decoded.text[:20_000], re.S | re.I):
            raise ModelError("it must be in the Open-PSA format, as the first file is.")
        other = xml_text.parse(XmlSource.of_file(data, decoded))
    if not any(tag(element) == "define-gate" for element in root.iter()):
        root, other = other, root
    root.extend(other)
    return root


def _note_differences(
    draft: FileDraft, tree: FaultTree, restored: Restored, attributes: ModelAttributes
) -> None:
    """Note where the tree differs from what relcore saved, or from what other tools read."""
    if restored.outdated:
        draft.note(
            f"The definitions written for {quoted_list(restored.outdated)} were changed since "
            "relcore saved them, and are read as they are now. What relcore had saved with "
            "them, such as a count, a common cause, a cost or another kind of life, was not used.",
            "edited-elsewhere",
            parts=restored.outdated,
        )
    restored_ids = {group.id for group in restored.groups + attributes.outside.groups}
    stated = (group for group in tree.common_cause if group.id not in restored_ids)
    if tree.is_repairable and (rates := [x.id for x in stated if tree.parts[x.members[0]].timed]):
        draft.note(
            "The unavailability will differ from that of other tools. They give a common cause a "
            "share of its members' probability, and with repair or tests relcore gives it that "
            f"share of their failure rate: {quoted_list(rates)}.",
            "figures-differ",
            parts=rates,
        )
    tested = (x for x in tree.events if x.test and not x.repair and not attributes.is_from_relcore)
    if on_test := [x.id for x in tested if x.test and falls_on(x.test, tree.mission_time or 0)]:
        draft.note(
            f"The mission time falls on a test of {quoted_list(on_test)}. The availability at "
            "that time is the one just after the test, when these cannot be failed. SCRAM gives "
            "the value just before it. For that, ask for a slightly earlier time.",
            "figures-differ",
            parts=on_test,
        )
    if tree.is_timed and attributes.is_in_other_unit:
        draft.note(
            f"The file's times and rates are in {quote(tree.time_unit)}, but other tools read "
            "them as hours. Save it again to convert them.",
            "not-in-hours",
            "info",
        )


def _note_events(draft: FileDraft, reader: "_Reader", top: str, used: set[str]) -> None:
    if unused := [name for name in reader.events if name not in used]:
        draft.note(
            f"Events that are not under {quote(top)} were left out: {quoted_list(unused)}.",
            "off-path",
            "info",
        )
    if reader.expressions.deviates:
        deviates = format_count(reader.expressions.deviates, "random deviate")
        draft.note(f"The file has {deviates}. Each was replaced by its mean.", "deviate-mean")
    if reader.expressions.has_histogram:
        draft.note(HISTOGRAM_RULE, "figures-differ")
    if padded := [x.id for x in reader.groups if x.id in reader.padded and used & {*x.members}]:
        text = f"These groups have fewer levels than members: {quoted_list(padded)}."
        draft.note(f"{text} The higher factors were taken as 0.", "levels-missing", "info")
    for affected, code, text in (
        (reader.expressions.converted, "unit-applied", "Converted to hours by their 'unit'"),
        (
            reader.expressions.unconverted,
            "unit-not-applied",
            "Taken as numbers, whatever their 'unit'",
        ),
        (
            reader.valid_at_mission_only,
            "held-at-mission",
            "These are valid only at the mission time",
        ),
    ):
        if affected:
            draft.note(f"{text}: {quoted_list(affected)}.", code)
    for names, treatment in (
        (reader.started_as_new, "start as new, which changes nothing by the mission time"),
        (reader.split, "are two events each, which keep the unavailability but not the outages"),
        (
            reader.fixed_at_mission,
            "have their probability at the mission time, and are valid at no other time",
        ),
    ):
        if names:
            text = f"relcore's repaired parts cannot be down at time 0. So these {treatment}: "
            draft.note(f"{text}{quoted_list(names)}.", "down-at-first", "warning")


def descendants(tops: Iterable[str], gates: Mapping[str, Gate]) -> set[str]:
    """The ids of `tops`, and of all the gates and events under them."""
    seen, stack = set(), list(tops)
    while stack:
        if (name := stack.pop()) not in seen:
            seen.add(name)
            stack += gates[name].inputs if name in gates else ()
    return seen


def _top(scopes: Scopes, gates: dict[str, Gate], wanted: str | None) -> str:
    """A gate may be wanted by its id, by the end of its path, or by the name of its fault tree."""
    if not gates:
        raise missing("The file defines no gate, so it holds no fault tree.", "invalid-input")
    if wanted in gates:
        return wanted
    inputs = {name for gate in gates.values() for name in gate.inputs}
    # If there is no top, the gates form a cycle, and the model's own check reports it.
    tops = [name for name in gates if name not in inputs] or [next(iter(gates))]
    found, text = tops, f"The file has {len(tops):,} top gates."
    if wanted:
        defined = [x for x in scopes.definitions if x.id in gates]
        found = [x.id for x in defined if f".{x.path}".endswith(f".{wanted}")]
        found = found or [x.id for x in defined if wanted in x.scope and x.id not in inputs]
        text = f"The name {quote(wanted)} fits {len(found):,} gates."
    if not found:
        hint = (
            checks.suggestion(wanted, gates)
            or f" The top gates are {quoted_list(tops, most=None)}."
        )
        raise ModelError(f"There is no gate {quote(wanted)}.{hint}", option="top")
    if len(found) > 1:
        choices = [Choice(name, {"top": name}) for name in found]
        raise question(f"{text} Which is meant?", "which-top", "top", choices=choices)
    return found[0]


def _whole_number(element: Element, key: str, *, least: int) -> int:
    if key not in element.attrib:
        raise ModelError(f"its <{tag(element)}> has no '{key}'.")
    return checks.whole_number(stated_number(element.get(key), key), key, least=least)


class _Reader:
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
