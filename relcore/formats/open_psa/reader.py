"""Read an Open-PSA file as a fault tree."""

import re
from xml.etree.ElementTree import Element

from relcore.errors import ModelError
from relcore.formats.draft import FileDraft
from relcore.formats.file_io import content_of
from relcore.formats.format import XML_PROLOGUE
from relcore.formats.open_psa.expressions import HISTOGRAM_RULE, Expressions, falls_on
from relcore.formats.open_psa.left_out import note_left_out
from relcore.formats.open_psa.model_attributes import ModelAttributes
from relcore.formats.open_psa.originals import Originals, Restored
from relcore.formats.open_psa.scopes import Scopes, attribute, label, missing
from relcore.formats.open_psa.tree_builder import TreeBuilder
from relcore.formats.options import Options, Source
from relcore.formats.text import decoding, xml_text
from relcore.formats.text.xml_text import XmlSource, children, tag
from relcore.formats.top_gate import top_gate
from relcore.model.checks import at
from relcore.model.networks.diagram import check_size
from relcore.model.trees.fault_tree import FaultTree
from relcore.model.trees.gates import Gate, descendants
from relcore.wording import format_count, quote, quoted_list

START = XML_PROLOGUE + r"<(?:\w+:)?(?:opsa-mef|open-psa)\b"


def read(draft: FileDraft, source: XmlSource, options: Options) -> FaultTree:
    root = xml_text.parse(source)
    if (second_file := options.get("components")) is not None:
        root = _joined(root, second_file, options.get("encoding"))
    scopes, attributes = Scopes(root), ModelAttributes(root, options)
    check_size(nodes=len(scopes.definitions))
    restored = Restored(scopes, attributes.time_unit or "")
    expressions = Expressions(scopes, attributes.mission)
    builder = TreeBuilder(scopes, expressions, restored, attributes.factor)
    top = _top(scopes, builder.gates, options.get("top") or attribute(root, "top") or "")
    wanted = [top]
    if not options.get("top"):
        if any(top in gate.inputs for gate in builder.gates.values()):
            text = f"The file names {quote(top)} as its top, but that is an input of another gate."
            draft.note(text, "top-is-input", option="top")
        # A saved model comes back with what is not under its top.
        wanted += [member for group in restored.groups for member in restored.events_in(group)]
        wanted += builder.add(attributes.outside, draft)
    used = descendants(wanted, builder.gates)
    saved = Originals(events=[*restored.events, *attributes.outside.events])
    groups = [group for group in builder.groups if used.intersection(saved.events_in(group))]
    used.update(member for group in groups for member in saved.events_in(group))
    events = [event for name in builder.events if name in used for event in builder.event(name)]
    timed = any(event.life and event.life.timed for event in events)
    needs_mission = expressions.mission_time_uses or (timed and not attributes.is_from_relcore)
    trees = [element.get("name", "") for element in children(root, "define-fault-tree")]
    usual_name = "" if attributes.is_from_relcore else trees[0] if len(trees) == 1 else top
    tree = FaultTree(
        name=attribute(root, "model-name") or root.get("name") or usual_name,
        description=label(root),
        time_unit="h" * timed if attributes.time_unit is None else attributes.time_unit,
        mission_time=attributes.model_mission if needs_mission or attributes.has_mission else None,
        top=top,
        gates=attributes.in_order(gate for gate in builder.gates.values() if gate.id in used),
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
    _note_events(draft, builder, top, used)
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
            "that time is the one just after the test, which restores them. SCRAM gives "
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


def _note_events(draft: FileDraft, builder: TreeBuilder, top: str, used: set[str]) -> None:
    expressions = builder.expressions
    if unused := [name for name in builder.events if name not in used]:
        draft.note(
            f"Events that are not under {quote(top)} were left out: {quoted_list(unused)}.",
            "off-path",
            "info",
        )
    if expressions.deviates:
        deviates = format_count(expressions.deviates, "random deviate")
        draft.note(f"The file has {deviates}. Each was replaced by its mean.", "deviate-mean")
    if expressions.has_histogram:
        draft.note(HISTOGRAM_RULE, "figures-differ")
    if padded := [x.id for x in builder.groups if x.id in builder.padded and used & {*x.members}]:
        text = f"These groups have fewer levels than members: {quoted_list(padded)}."
        draft.note(f"{text} The higher factors were taken as 0.", "levels-missing", "info")
    for affected, code, text in (
        (expressions.converted, "unit-applied", "Converted to hours by their 'unit'"),
        (expressions.unconverted, "unit-not-applied", "Taken as numbers, whatever their 'unit'"),
        (
            builder.valid_at_mission_only,
            "held-at-mission",
            "These are valid only at the mission time",
        ),
    ):
        if affected:
            draft.note(f"{text}: {quoted_list(affected)}.", code)
    for names, treatment in (
        (builder.started_as_new, "start as new, which changes nothing by the mission time"),
        (builder.split, "are two events each, which keep the unavailability but not the outages"),
        (
            builder.fixed_at_mission,
            "have their probability at the mission time, and are valid at no other time",
        ),
    ):
        if names:
            text = f"relcore's repaired parts cannot be down at time 0. So these {treatment}: "
            draft.note(f"{text}{quoted_list(names)}.", "down-at-first", "warning")


def _top(scopes: Scopes, gates: dict[str, Gate], wanted: str) -> str:
    """A gate may be wanted by its id, by the end of its path, or by the name of its fault tree."""
    if not gates:
        others = " relcore does not analyse event trees." * ("event-tree" in scopes.left_out)
        text = f"The file defines no gate, so it holds no fault tree.{others}"
        raise missing(text, "invalid-input")
    inputs = {name for gate in gates.values() for name in gate.inputs}
    defined = [x for x in scopes.definitions if x.id in gates]
    matches = [x.id for x in defined if f".{x.path}".endswith(f".{wanted}")]
    matches = matches or [x.id for x in defined if wanted in x.scope and x.id not in inputs]
    return top_gate(gates, wanted, matches)
