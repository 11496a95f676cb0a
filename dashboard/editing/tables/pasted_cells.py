"""A block of cells from a spreadsheet. Each is taken, or refused with a reason."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import relcore
from dashboard.editing.draft import common_causes, drafts, lives
from dashboard.editing.draft.drafts import Draft, Entry
from dashboard.editing.draft.tree_drafts import is_gate
from dashboard.editing.tables import cell_edits, part_cells, rows
from dashboard.editing.tables.rows import Row
from relcore import PART_FIELDS, ModelError, Part, PartsReading

Block = Sequence[Sequence[str]]
_MOST_QUOTED = 12
# The importer does not handle these columns in a parts list, so only the table can take them.
_DRAWING_COLUMNS = {*rows.SWITCHES, "Vote", "Shared part", rows.CAUSE, rows.BETA}


@dataclass
class PlacedCells:
    """Pasted cells by row and column, as if they had been typed there."""

    edited: dict[str, Row] = field(default_factory=dict)
    added: list[Row] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)


@dataclass
class MatchedParts:
    """A parts list, applied to the parts of the same names."""

    draft: Draft
    names: list[str] = field(default_factory=list)
    unknown: list[str] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)
    notes: Sequence[relcore.Note] = ()
    question: relcore.Question | None = None


def block_of(text: str) -> list[list[str]]:
    """A spreadsheet puts tabs between cells, and quotes a cell that has a tab or a line break.

    It does not escape the quotes in any other cell. The csv module would drop those of a cell such
    as `"A" train`, or join rows after a lone one. A block with such a cell is split without it.
    """
    try:
        block = list(csv.reader(io.StringIO(text, newline=""), delimiter="\t", strict=True))
    except csv.Error:
        block = [line.split("\t") for line in text.splitlines()]
    return [[cell.strip() for cell in row] or [""] for row in block]


def is_parts_list(draft: Draft, table: str, text: str) -> bool:
    """Whether the block is a parts list, which `matched` takes. `placed` takes any other block."""
    block = block_of(text)
    if len(block) < 2 or any(map(_is_number, block[0])):
        return False
    reading = _read(draft, text, {})
    if table_columns := _own_columns(draft, table, block[0]):
        return bool(reading.parts or (reading.question and reading.question.choices)) and (
            "Name" in table_columns
            and "From" not in table_columns
            and not _DRAWING_COLUMNS.intersection(table_columns)
        )
    first_line = text.partition("\n")[0]
    known = [c for c in reading.columns if c.role != "ignore" and c.heading in first_line]
    # A part may well be named like a heading, such as K or M.
    is_headed = bool(known) and drafts.names(draft).isdisjoint(block[0])
    return is_headed or bool(reading.parts and len(known) > 1)


def placed(
    draft: Draft, table: str, text: str, names: Sequence[str], columns: Sequence[str]
) -> PlacedCells:
    """Put a block in the rows of these `names`, and in these `columns`, from the first of each.

    Under the table's own headings it goes to those columns, and with names to those rows.
    """
    block, result = block_of(text), PlacedCells()
    headed = _own_columns(draft, table, block[0]) if len(block) > 1 else None
    if headed:
        block, columns = block[1:], headed
    by_name = bool(headed) and ("Name" in columns or {"From", "To"} <= {*columns})
    if not by_name and not columns:
        raise ModelError("Click the cell where the block should start, or copy its headings too.")
    present = {entry["id"] for entry in draft[table] if not is_gate(entry)}
    for number, line in enumerate(block):
        cells = dict(zip(columns, line, strict=False))
        if beyond := [cell for cell in line[len(columns) :] if cell]:
            result.unused.append(
                f"Pasted row {number + 1}: {quoted_cells(beyond)} lay beyond the last column."
            )
        name = cells.get("Name") if by_name else names[number] if number < len(names) else None
        if name in result.edited:
            result.unused.append(f"{quoted_cells(line)}: a row above has the same name.")
        elif name is not None and name in present:
            result.edited[name] = cells
        elif any(cells.values()):
            result.added.append(cells)
    return result


def matched(
    draft: Draft, text: str, options: Mapping[str, Any], *, add: bool = False
) -> MatchedParts:
    """Apply a parts list. With `add`, a name that is not in the model becomes a block."""
    result, reading = MatchedParts(draft), _read(draft, text, options)
    heading, *lines = block_of(text)
    if reading.error and not reading.question and len(heading) > 1:
        readable = _readable(draft, heading, lines, options, result.unused)
        reading = _read(draft, _text_of([heading, *readable]), options)
    if reading.error:
        question = reading.question if reading.question and reading.question.choices else None
        return replace(
            result, question=question, unused=[] if question else [reading.error.note.text]
        )
    result.notes = reading.notes
    if reading.time_unit and not draft.get("time_unit"):
        message = (
            f"The model has no time unit, so its times were taken to be in {reading.time_unit}."
        )
        result.notes = (*reading.notes, relcore.Note(message, "unit-assumed", "warning"))
    entries = {entry["id"]: entry for entry in drafts.elements(draft)}
    owners, taken, parts = _owners(draft), drafts.names(draft), dict[str, Entry]()
    for name, pasted in reading.parts.items():
        model_name = owners.get(name) or owners.get(name.casefold())
        if model_name is None and not add:
            result.unknown.append(name)
            continue
        entry = entries.get(model_name or name, {"component": model_name} if model_name else {})
        owner = entry.get("component", model_name or name)
        try:
            if model_name is None:
                drafts.check_new(name, taken)
            cell_edits.check_can_have_life(entry)
            if parts.get(owner, {}).keys() & pasted.keys() and parts[owner] != _merged(
                parts[owner], pasted
            ):
                raise ModelError(cell_edits.OVERRULED)
            fields = _merged(parts.get(owner) or drafts.part_of(draft, entry), pasted)
        except ModelError as error:
            result.unused.append(f"{name}: {error.note.text}")
            continue
        parts[owner if fields else model_name or name] = fields
        result.names.append(model_name or name)
    blocks = [{"id": name} for name in parts if name not in taken]
    result.draft = cell_edits.with_parts(draft | {"nodes": [*draft["nodes"], *blocks]}, parts)
    if result.names and reading.unused_columns:
        unused = dict.fromkeys((*draft.get("unused_columns", ()), *reading.unused_columns))
        result.draft = result.draft | {"unused_columns": list(unused)}
    if common_causes.all_causes(draft):
        after = (e for e in drafts.elements(result.draft) if parts.get(e["id"]))
        lost = [e["id"] for e in after if drafts.part_of(result.draft, e) != parts[e["id"]]]
        result.unused += [f"{name}: {cell_edits.OVERRULED}" for name in lost]
    return result


def quoted_cells(texts: Sequence[str]) -> str:
    return relcore.format_list((f"“{text}”" for text in texts), most=_MOST_QUOTED)


def _read(draft: Draft, text: str, options: Mapping[str, Any]) -> PartsReading:
    return relcore.read_parts(text, **{"time_unit": draft.get("time_unit") or None, **options})


def _is_number(cell: str) -> bool:
    try:
        relcore.parse_number(cell, "time")
    except ModelError:
        return False
    return True


def _own_columns(draft: Draft, table: str, headings: Sequence[str]) -> list[str] | None:
    """The columns under these headings, if all are the table's own."""
    unit = draft.get("time_unit", "")
    known = {
        heading.casefold(): column
        for column in rows.applicable_columns(draft, rows.columns(table))
        for heading in (column, part_cells.heading(column, unit))
    }
    columns = [known.get(heading.casefold(), "") for heading in headings]
    is_data = len(columns) == 1 and headings[0] in drafts.names(draft)
    return columns if all(columns) and len({*columns}) == len(columns) and not is_data else None


def _text_of(block: Block) -> str:
    text = io.StringIO()
    csv.writer(text, delimiter="\t").writerows(block)
    return text.getvalue()


def _readable(
    draft: Draft,
    heading: Sequence[str],
    lines: Block,
    options: Mapping[str, Any],
    problems: list[str],
) -> Block:
    """The lines that can be read, found by bisection. The other lines add to `problems`."""
    reading = _read(draft, _text_of([heading, *lines]), options)
    if not lines or not reading.error or reading.question:
        return lines
    if len(lines) == 1:
        # The message's row number refers to this one-row table, so the row is quoted instead.
        reason = re.sub(r"^Row \d+[,:] ", "", reading.error.note.text)
        rest = _without_bad_cell(draft, heading, lines[0], options)
        problems.append(
            f"{'one cell' if rest else 'the whole'} of the row {quoted_cells(lines[0])}: {reason}"
        )
        return rest
    halves = lines[: len(lines) // 2], lines[len(lines) // 2 :]
    return [line for half in halves for line in _readable(draft, heading, half, options, problems)]


def _without_bad_cell(
    draft: Draft, heading: Sequence[str], line: Sequence[str], options: Mapping[str, Any]
) -> Block:
    """The line with one cell emptied, if it then reads and that cannot have altered a life."""
    for place, title in enumerate(heading[: len(line)]):
        rest = [*line[:place], "", *line[place + 1 :]]
        reading = _read(draft, _text_of([heading, rest]), options)
        roles = {column.role for column in reading.columns if column.heading == title}
        has_life = any("life" in fields for fields in reading.parts.values())
        is_of_life = not roles.isdisjoint(lives.PARAMETERS)
        if reading.parts and (
            not has_life if is_of_life else roles & PART_FIELDS.keys() - {"life"}
        ):
            return [rest]
    return []


def _owners(draft: Draft) -> dict[str, str]:
    """The model's names, also in lower case and a link's by its ends, where that is unambiguous."""
    aliases: dict[str, set[str]] = {}
    names = drafts.names(draft) - {cause["id"] for cause in draft.get("common_cause", ())}
    for name in names:
        aliases.setdefault(name.casefold(), set()).add(name)
    for link in draft["links"]:
        ends = link["from"], link["to"]
        for way in (ends,) if link.get("directed") else (ends, ends[::-1]):
            aliases.setdefault("-".join(way).casefold(), set()).add(link["id"])
    unambiguous = {alias: meant.pop() for alias, meant in aliases.items() if len(meant) == 1}
    return unambiguous | {name: name for name in names}


def _merged(fields: Entry, pasted: Mapping[str, Any]) -> Entry:
    values = (Part.from_dict(fields).part_fields() if fields else {}) | dict(pasted)
    if values.get("life") is not None:
        return Part(**values).to_dict()
    if any(value is not None for value in pasted.values()):
        labels = relcore.format_list(
            PART_FIELDS[key].label.lower() for key in pasted if key != "life"
        )
        raise ModelError(f"it never fails, so it takes no {labels}. Give it a life first.")
    return {}
