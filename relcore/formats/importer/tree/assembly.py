"""Build the fault tree from the rows of a table of gates."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import product

from relcore.errors import ModelError
from relcore.formats.draft import FileDraft, FileRow
from relcore.formats.importer.network import dependent_fields
from relcore.formats.importer.records.entries import RowEntry
from relcore.formats.importer.tree.vocabulary import names_in, type_in
from relcore.formats.options import Options
from relcore.formats.tables.layout import Layout
from relcore.formats.text.numerals import bare_number, is_blank
from relcore.formats.text.spelling import name_of
from relcore.formats.top_gate import top_gate
from relcore.model import checks
from relcore.model.lifetimes import Fixed
from relcore.model.lifetimes.unknown import UnknownLife
from relcore.model.networks.network import NETWORK_FIELDS
from relcore.model.trees.fault_tree import FaultTree
from relcore.model.trees.gates import GATE_TYPES, Event, Gate, descendants
from relcore.wording import quote, quoted_list

_NETWORK_OPTIONS = ("sources", "sinks", "require", "link_life", "node_life", "directed")


@dataclass
class _Definition:
    """What the rows say of one gate or event. `stated_inputs` is the n of a vote such as 2/3."""

    entry: RowEntry | None = None
    type: str = ""
    min: int | None = None
    stated_inputs: int | None = None
    label: str = ""
    inputs: dict[str, None] = field(default_factory=dict)


def fault_tree(
    layouts: Sequence[Layout], entries: Sequence[RowEntry], options: Options, draft: FileDraft
) -> FaultTree:
    """`entries` are the rows of the table of gates, and then those of any component tables."""
    for name in (name for name in _NETWORK_OPTIONS if options.get(name) not in (None, (), [])):
        raise ModelError(f"The option '{name}' is for networks; this is a fault tree.")
    definitions = _definitions(layouts, entries, draft)
    gates = {}
    for name, definition in definitions.items():
        if definition.inputs or definition.type in GATE_TYPES:
            row = definition.entry.row if definition.entry else None
            with draft.at_cell(row or FileRow(f"Gate {quote(name)}", {})):
                gates[name] = _gate(name, definition)
    # A tree with a gate or an input left out would be another tree.
    logic = {"", *layouts[0].headings("id", "gate", "inputs", "parent", "min")}
    is_whole = not any(cell.column in logic for cell in draft.bad_cells)
    draft.check_cells(skip=options.get("skip_bad_cells"), can_skip=is_whole)
    if not gates:
        raise ModelError("The table has no gate with inputs.")
    top = top_gate(gates, options.get("top") or "")
    used = descendants([top], gates)
    if unused := [name for name in definitions if name not in used and name not in gates]:
        text = f"Events that are not under {quote(top)} were left out: {quoted_list(unused)}."
        draft.note(text, "not-in-network", parts=unused)
    if results := [n for n in gates if (e := definitions[n].entry) and (e.life or e.fields)]:
        text = "A gate's probability follows from its inputs, so the figures of these were not used"
        draft.note(f"{text}: {quoted_list(results)}.", "field-unused", parts=results)
    events = {name: d for name, d in definitions.items() if name in used and name not in gates}
    parts = [definition.entry for definition in events.values() if definition.entry]
    dependent_fields.fit_fields_to_lives(parts, draft)
    dependent_fields.repair_settings(options, parts, draft)
    causes = dependent_fields.take_common_causes(parts, draft)
    settings = draft.settings.keys() & {"time_unit", "mission_time", *NETWORK_FIELDS}
    tree = FaultTree(
        top=top,
        gates=[gate for name, gate in gates.items() if name in used],
        events=[_event(name, definition) for name, definition in events.items()],
        **{key: draft.settings[key] for key in settings},
    )
    if names := tree.unknown_lives:
        draft.note(
            f"These are read as basic events with no probability: {quoted_list(names)}. So only "
            "the cut sets can be found. Check their spelling, or give each a row.",
            "no-probability",
            parts=names,
        )
    return dependent_fields.with_common_causes(tree, causes, {})


def _definitions(
    layouts: Sequence[Layout], entries: Sequence[RowEntry], draft: FileDraft
) -> dict[str, _Definition]:
    definitions: dict[str, _Definition] = defaultdict(_Definition)
    known, main = {entry.id for entry in entries}, layouts[0]
    by_spaces, parent = _spaces_separate(main, known), _column_that_types_describe(main)
    above: list[RowEntry] = []
    for entry in entries:
        definition, row = definitions[entry.id], entry.row or FileRow(entry.place, {})
        with draft.at_cell(row):
            _add_entry(definition, entry)
        layout = entry.layout or main
        for heading in layout.headings("gate", "inputs", "parent", "min", "label"):
            role, cell = layout.meanings[heading].role, row.cells.get(heading, "")
            if role in ("inputs", "parent"):
                for name in names_in(cell, known, by_spaces=by_spaces):
                    gate, given = (entry.id, name) if role == "inputs" else (name, entry.id)
                    definitions[gate].inputs[given] = None
                    definitions.setdefault(given, _Definition())
            elif not is_blank(cell):
                is_of_parent = parent and layout is main and role != "label"
                owner = name_of(row.cells[parent]) if is_of_parent else entry.id
                with draft.at_cell(row, heading, owner):
                    _add_cell(definitions[owner], role, cell)
        if entry.level is not None:
            while above and (above[-1].level or 0) >= entry.level:
                above.pop()
            if above:
                definitions[above[-1].id].inputs[entry.id] = None
            above.append(entry)
    return definitions


def _spaces_separate(layout: Layout, known: set[str]) -> bool:
    """True if no name has a space, and some list of inputs has a known name among its words."""
    lists = (text.split() for h in layout.headings("inputs") for text in layout.contents[h].texts)
    has_spaces = any(" " in name for name in known)
    return not has_spaces and any(words[1:] and known.intersection(words) for words in lists)


def _column_that_types_describe(layout: Layout) -> str:
    """A tree has events. So if every row has a parent and a gate's type, that is the parent's."""
    for parent, gate in product(layout.headings("parent"), layout.headings("gate")):
        parents, types = layout.contents[parent], layout.contents[gate]
        is_filled = not (parents.has_gaps or types.has_gaps or "inputs" in layout.roles)
        is_alone = sum("parent" in other.roles for other in layout.all_tables) == 1
        if is_filled and is_alone and all(type_in(text)[0] in GATE_TYPES for text in types.texts):
            return parent
    return ""


def _add_entry(definition: _Definition, entry: RowEntry) -> None:
    """An event that is an input in several places may have a row for each."""
    if entry.is_out_of_service:
        raise ModelError("a tree has no rows that are out of service. Use a house event.")
    first, has_figures = definition.entry, entry.life or entry.fields
    if first is None or (has_figures and not (first.life or first.fields)):
        definition.entry = entry
    elif has_figures and (entry.life, entry.fields) != (first.life, first.fields):
        raise ModelError(f"{quote(entry.id)} is listed twice, with other values.")


def _add_cell(definition: _Definition, role: str, cell: object) -> None:
    if role == "label":
        definition.label = name_of(cell)
    elif role in ("gate", "min"):
        kind, vote = type_in(cell)
        if role == "min" and not vote:
            definition.min = checks.whole_number(bare_number(cell, "min"), "min", least=1)
            return
        if kind in ("", "unsupported"):
            raise ModelError(
                f"relcore has no gate {quote(cell)}. Write AND, OR, NOT, XOR or a vote such as "
                "2/3, and leave the cell empty for a basic event."
            )
        if definition.type not in ("", kind):
            raise ModelError(f"another row makes it {quote(definition.type)}.")
        definition.type = kind
        if vote:
            definition.min, definition.stated_inputs = int(vote[1]), int(vote[3] or 0) or None
            if vote[2] == "oo" and 2 * int(vote[1]) != int(vote[3]) + 1:
                raise ModelError(
                    f"{quote(cell)} could count the inputs that work, or those that have failed. "
                    "Write how many must have failed, as in 'at least 2'."
                )


def _gate(name: str, definition: _Definition) -> Gate:
    count = len(definition.inputs)
    if definition.type not in GATE_TYPES and (count > 1 or definition.type):
        raise ModelError(f"{quote(name)} has inputs, so it needs the type of a gate, such as OR.")
    if not count:
        raise ModelError(f"the gate {quote(name)} has no inputs.")
    if definition.stated_inputs not in (None, count):
        raise ModelError(
            f"{quote(name)} is a vote among {definition.stated_inputs} inputs, but has {count}."
        )
    kind = definition.type or "or"
    is_plain = kind != "atleast" and definition.min == {"or": 1, "and": count}.get(kind)
    least = None if is_plain else definition.min
    return Gate(name, kind, list(definition.inputs), min=least, label=definition.label)


def _event(name: str, definition: _Definition) -> Event:
    entry = definition.entry
    life = entry.life if entry else None
    if definition.type == "house":
        if not isinstance(life, Fixed) or {life.reliability, life.unreliability}.isdisjoint((0, 1)):
            raise ModelError(f"The house event {quote(name)} needs the probability 0 or 1.")
        return Event(
            name, state=life.unreliability == 1 or life.reliability == 0, label=definition.label
        )
    if entry is None or life is None:
        never_fails = bool(entry and entry.stated_life)
        return Event(name, Fixed(1.0) if never_fails else UnknownLife(), label=definition.label)
    return Event(name, life, label=definition.label, **entry.fields)
