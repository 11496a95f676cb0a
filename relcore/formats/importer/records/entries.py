"""Read the rows of a table as entries for nodes, links and components, not yet connected."""

import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from relcore.errors import ModelError
from relcore.formats.draft import FileDraft, FileRow
from relcore.formats.importer.records.lives import LifeColumns, StatedLife
from relcore.formats.importer.records.mode_rows import parts_with_modes
from relcore.formats.importer.records.part_fields import CAUSE, FieldColumns, StatedFields
from relcore.formats.importer.rules.modes import class_of
from relcore.formats.importer.rules.structure import levels_of
from relcore.formats.tables.layout import Layout
from relcore.formats.tables.numbers import Numbers
from relcore.formats.text import keywords, numerals
from relcore.formats.text.failure_classes import FailureClass
from relcore.formats.text.spelling import name_of, normalised_key
from relcore.formats.text.vocabulary import LABELS, NAME_ROLES
from relcore.model.lifetimes import Life
from relcore.wording import quote, quoted_list

_LABEL_ROLES = {role for role, _ in LABELS.values()} - {"ignore", "unit", "life", "dist"}
_STATUSES = ("in service", "out of service")


@dataclass(slots=True)
class RowEntry:
    """One node, link or shared component, as its row describes it.

    `kind` is "node", "link" or "shared", or "any" for a component table's row that could be any of
    them. `is_declared_shared` is false if the name of its `component` merely repeats.
    `node_settings` are a node's vote and position, and `fields` are a part's fields other than its
    life. `stated_life` and `stated_fields` are what the row states, before the model has a unit of
    time. `length` is in km. An entry that is out of service is left out of the network.
    `level` is its level of assembly in an indented parts list. In an FMECA, `mode_rows` has an
    entry for each of its failure modes. `mode_causes` has each mode that is in a common cause, with
    the name of that group and its β.
    """

    kind: str
    place: str
    id: str = ""
    start: str = ""
    end: str = ""
    directed: bool = False
    component: str = ""
    is_declared_shared: bool = False
    stated_life: StatedLife | None = None
    life: Life | None = None
    terminal: tuple[str, ...] = ()
    node_settings: dict[str, Any] = field(default_factory=dict)
    fields: dict[str, Any] = field(default_factory=dict)
    stated_fields: StatedFields | None = None
    type: str = ""
    length: Decimal | None = None
    is_out_of_service: bool = False
    level: int | None = None
    row: FileRow | None = None
    layout: Layout | None = None
    mode_rows: Sequence["RowEntry"] = ()
    failure_class: FailureClass = field(default_factory=FailureClass)
    mode_causes: tuple[tuple[str, str, float | None], ...] = ()

    @property
    def name(self) -> str:
        return self.id or f"{self.start}-{self.end}"

    @property
    def part_name(self) -> str:
        """The name for messages, which is that of the component if the entry has no id."""
        return self.id or self.component or self.name


def entries_of(layout: Layout, draft: FileDraft) -> Iterator[RowEntry]:
    """An entry for each row that has a name. The draft collects the bad cells."""
    table, meanings = layout.table, layout.meanings
    sorted_columns = {h: meaning.groups for h, meaning in meanings.items() if meaning.groups}
    headings = {m.role: h for h, m in meanings.items() if m.role in _LABEL_ROLES}
    numbers = Numbers(layout, draft)
    lives, field_columns = LifeColumns(layout, numbers, draft), FieldColumns(layout, numbers, draft)
    statuses = [h for h in layout.headings(*_STATUSES) if h not in sorted_columns]
    length = next(iter(layout.headings("length")), "")
    unknown_terminals: dict[str, None] = {}
    with_lives: list[tuple[str, FileRow]] = []
    levels = dict(zip((row.number for row in table.rows), _levels(layout), strict=False))

    def read_figures(entry: RowEntry, row: FileRow, name: str) -> None:
        entry.stated_life = lives.statement(row, entry.id and name)
        entry.stated_fields = field_columns.read(row, name)
        if entry.stated_fields and CAUSE in entry.stated_fields.fields:
            entry.stated_fields.fields[CAUSE] = name_of(entry.stated_fields.fields[CAUSE])

    def mode_entry(part: RowEntry, row: FileRow) -> RowEntry:
        name = name_of(row.cells[headings["mode"]])
        mode = RowEntry("mode", row.place, name, row=row, length=part.length)
        with draft.at_cell(row, part=part.part_name):
            mode.failure_class = class_of(layout, row)
        read_figures(mode, row, f"{part.part_name}/{name}")
        return mode

    for row, mode_rows in parts_with_modes(layout, draft):
        values = {role: row.cells[h] for role, h in headings.items() if h in row.cells}
        for heading, groups in sorted_columns.items():
            group = keywords.group_of(row.cells.get(heading, ""), groups)
            values |= {role: "yes" if role == group else "no" for role, _ in groups}
        entry = None
        with draft.at_cell(row):
            entry = _entry(table.kind, row, row.by_role | values, headings)
        if entry is None:
            continue
        entry.level, entry.fields = levels.get(row.number), row.by_role.get("fields", {})
        entry.layout = layout
        entry.type = name_of(values.get("type", ""))
        sorted_states = [values.get(role) for role in _STATUSES]
        entry.is_out_of_service = sorted_states[0] == "no" or sorted_states[1] == "yes"
        for heading in statuses:
            with draft.at_cell(row, heading, entry.id):
                entry.is_out_of_service |= not _is_in_service(row, heading, meanings[heading].role)
        if not entry.is_out_of_service:
            read_figures(entry, row, entry.part_name)
            if length and not numerals.is_blank(row.cells.get(length, "")):
                with draft.at_cell(row, length, entry.id):
                    entry.length = numbers.value(row, length).number
            entry.mode_rows = [mode_entry(entry, mode_row) for mode_row in mode_rows]
        if "terminal" in values and not entry.terminal:
            unknown_terminals[str(values["terminal"])] = None
        if entry.stated_life:
            with_lives.append((entry.part_name, row))
        yield entry
    if layout.headings("count") and not table.from_graph:
        _note_missing_counts(layout, with_lives, draft)
    if unknown_terminals:
        draft.note(
            f"Neither a source nor a sink: {quoted_list(unknown_terminals)} in "
            f"{quote(headings['terminal'])}.",
            "not-a-terminal",
        )


def _note_missing_counts(layout: Layout, rows: list[tuple[str, FileRow]], draft: FileDraft) -> None:
    """If most rows have no quantity, an empty cell clearly means one unit and needs no note."""
    counts = layout.headings("count", "parallel", "redundancy", "needed")
    blank = [n for n, row in rows if all(numerals.is_blank(row.cells.get(h, "")) for h in counts)]
    if 0 < 2 * len(blank) <= len(rows):
        draft.note(
            f"These have no quantity, and were read as one unit each: {quoted_list(blank)}.",
            "count-missing",
            "info",
            parts=blank,
        )


def _levels(layout: Layout) -> list[int]:
    for heading in layout.headings("level"):
        if not (layout.table.in_series or layout.table.kind == "gates"):
            raise ModelError("Only a parts list, which has no links, can have levels of assembly.")
        if levels := levels_of(layout, heading):
            return levels
        raise ModelError(
            f"{quote(heading)} needs a level in every row: 1, 2, 2, or else 1, 1.1, 1.2."
        )
    return []


def _is_in_service(row: FileRow, heading: str, role: str) -> bool:
    cell = row.cells.get(heading, "")
    is_in_service = True if numerals.is_blank(cell) else keywords.in_service(cell, role)
    if is_in_service is None:
        raise ModelError(
            f"{quote(cell)} is neither yes nor no. "
            f"Name the values that count, as in 'out of service if {cell}'."
        )
    return is_in_service


def _entry(
    table: str, row: FileRow, values: dict[str, Any], headings: Mapping[str, str]
) -> RowEntry:
    names: dict[str, str] = {
        role: name_of(values[role]) for role in ("from", "to", *NAME_ROLES) if role in values
    }
    entry = RowEntry("link", row.place, is_declared_shared="shared" in names, row=row)
    entry.component = names.get("shared") or names.get("component", "")
    # A list of links may also have rows for nodes and shared components.
    is_part = names.keys() in ({"node"}, {"shared"}, {"node", "shared"})
    if table in ("links", "model") and not is_part:
        for end in ("from", "to"):
            if end not in names:
                raise ModelError(f"the link has no node under {quote(headings.get(end, end))}.")
        _fill_link(entry, names, values)
        return entry
    role = next((r for r in NAME_ROLES if r in names), "")
    if not role:
        raise ModelError("the row has values but no name.")
    entry.id = names[role]
    entry.kind = role if role in ("node", "link", "shared") else "any"
    if role in ("component", "shared"):
        entry.component = names.get("shared", "") if role == "component" else ""
    _fill_node(entry, values)
    return entry


def _fill_link(entry: RowEntry, names: Mapping[str, str], values: Mapping[str, Any]) -> None:
    entry.id = names.get("link") or names.get("id") or names.get("node", "")
    direction = values.get("direction", "both")
    for role in ("directed", "two-way"):
        if role in values:
            direction = keywords.parse_direction(values[role], role)
    entry.directed = direction != "both"
    entry.start, entry.end = names["from"], names["to"]
    if direction == "back":
        entry.start, entry.end = entry.end, entry.start
    if "vote" in values and not numerals.is_blank(values["vote"]):
        raise ModelError("a vote belongs to a node, and this is a link.")


def _fill_node(entry: RowEntry, values: Mapping[str, Any]) -> None:
    if "terminal" in values:
        entry.terminal = keywords.TERMINALS.get(normalised_key(str(values["terminal"])), ())
    for role in ("vote", "x", "y"):
        if role in values and not numerals.is_blank(values[role]):
            entry.node_settings[role] = numerals.bare_number(values[role], role)
    if ("x" in entry.node_settings) != ("y" in entry.node_settings):
        entry.node_settings = {
            role: value for role, value in entry.node_settings.items() if role == "vote"
        }


def unify_spellings(entries: Sequence[RowEntry], draft: FileDraft) -> None:
    """Merge names that differ only in the Unicode form of an accent, or in a no-break space."""
    first_spelling: dict[str, str] = {}
    for entry in entries:
        for key in ("start", "end", "id", "component"):
            if name := getattr(entry, key):
                standard = unicodedata.normalize("NFC", name).replace("\xa0", " ")
                setattr(entry, key, first_spelling.setdefault(standard, name))
    draft.aliases |= {
        standard: name for standard, name in first_spelling.items() if standard != name
    }
