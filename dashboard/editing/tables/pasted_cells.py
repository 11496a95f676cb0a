"""A block of cells from a spreadsheet. Each is taken, or refused with a reason.

`relcore.read_parts` reads the block as it reads a file, and `matched` applies what it found. Only
cells that need a table's columns to have a meaning are `placed`, as if they had been typed.
"""

import csv
import io
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import relcore
from dashboard.editing.diagram import edits
from dashboard.editing.draft import common_causes, drafts
from dashboard.editing.draft.drafts import Draft, Entry
from dashboard.editing.draft.lives import has_life
from dashboard.editing.draft.tree_drafts import is_gate, is_tree
from dashboard.editing.parts import capacities, failure_modes
from dashboard.editing.parts.part_fields import BOOLEANS
from dashboard.editing.tables import cell_edits, mode_cells, part_cells, rows
from dashboard.editing.tables.edit_result import (
    check_can_have_life,
)
from dashboard.editing.tables.rows import Row
from dashboard.formatting import digits
from relcore import PART_FIELDS, ModelError, Part, PartsReading

_MOST_QUOTED = 12
_GROUP_COLUMNS = ("Shared part", rows.CAUSE)
# These are no fields of a part, so a reading does not have their values.
_DRAWING_COLUMNS = {*rows.SWITCHES, "Vote", *_GROUP_COLUMNS, rows.BETA, mode_cells.OWN_BETA}
_DRAWING_COLUMNS |= rows.SINK_COLUMNS.keys()
_DISTRIBUTIONS = {name.casefold() for name in (*part_cells.DISTRIBUTIONS, *relcore.DISTRIBUTIONS)}
NOTES_ON_ROWS = ("rows-skipped", "rows-unused", "names-by-position")


class Target(NamedTuple):
    """A table's rows and columns from the first selected cell on, and the size of the selection.

    A paste on the canvas has none.
    """

    table: str = "nodes"
    names: Sequence[str] = ()
    columns: Sequence[str] = ()
    height: int = 1
    width: int = 1


@dataclass
class PlacedCells:
    """Pasted cells by row and column, as if they had been typed there."""

    table: str
    edited: dict[str, Row] = field(default_factory=dict)
    added: list[Row] = field(default_factory=list)
    notes: list[relcore.Note] = field(default_factory=list)

    @property
    def renamed(self) -> dict[str, str]:
        """The new name of each row that would get one."""
        names = {old: cells.get("Name", old) for old, cells in self.edited.items()}
        # The row of a mode has the name of its part.
        return {k: new for k, new in names.items() if new and not f"{k}/".startswith(f"{new}/")}


@dataclass
class MatchedParts:
    """A parts list, applied to the parts of the same names."""

    draft: Draft
    names: list[str] = field(default_factory=list)
    unknown: list[str] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)
    notes: Sequence[relcore.Note] = ()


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


def placed(draft: Draft, target: Target, text: str, reading: PartsReading) -> PlacedCells | None:
    """The block as typed cells, or None if it is a list of parts."""
    block = block_of(text)
    if _suits_columns(draft, [dict(zip(target.columns, line, strict=False)) for line in block]):
        return at_selection(target, text)
    if reading.has_headings:
        return _under_own_headings(draft, target, reading)
    has_names = bool(reading.columns) and not _names_other_things(draft, target, block[0])
    return at_selection(target, text) if target.columns and not has_names else None


def _suits_columns(draft: Draft, block: Sequence[Row]) -> bool:
    """Whether the block has words that only these columns hold, and so has no headings."""
    first = block[0].get("Distribution", "")
    if first.casefold() in _DISTRIBUTIONS and first not in drafts.names(draft):
        return True
    words = {word for word in BOOLEANS if word.isalpha()}
    return any(all(row.get(c, "").casefold() in words for row in block) for c in rows.SWITCHES)


def _names_other_things(draft: Draft, target: Target, first_row: Sequence[str]) -> bool:
    """Whether a row with no headings has the ends of a link or a group, and not a part's name."""
    cells = dict(zip(target.columns, first_row, strict=False))
    if any(node["id"] in (cells.get("From"), cells.get("To")) for node in draft["nodes"]):
        return "To" in cells and (cells["To"] in drafts.names(draft) or cells["To"][:1].isalpha())
    is_part = any(entry["id"] == first_row[0] for entry in drafts.elements(draft))
    return next(iter(cells), "") in _GROUP_COLUMNS and not is_part


def at_selection(target: Target, text: str) -> PlacedCells:
    """Put a block at the selected cell. It is repeated if that fills the selection exactly."""
    block, result = block_of(text), PlacedCells(target.table)
    widths = {len(line) for line in block}
    if len(widths) == 1 and target.height % len(block) == 0 == target.width % min(widths):
        repeats = target.width // min(widths)
        block = [line * repeats for line in block] * (target.height // len(block))
    for number, line in enumerate(block):
        cells = dict(zip(target.columns, line, strict=False))
        if beyond := [cell for cell in line[len(cells) :] if cell]:
            text = f"Pasted row {number + 1}: {quoted_cells(beyond)} lay beyond the last column."
            result.notes.append(relcore.Note(text, "cells-unused", "warning"))
        if number < len(target.names):
            result.edited[target.names[number]] = cells
        elif any(cells.values()):
            result.added.append(cells)
    return result


def _under_own_headings(draft: Draft, target: Target, reading: PartsReading) -> PlacedCells | None:
    """The rows under a table's own headings, unless they only give whole parts by their names.

    As typed cells, they can also draw links, or change one parameter of a life.
    """
    headings = [column.heading for column in reading.columns]
    tables = ("nodes",) if is_tree(draft) else (target.table, *rows.OWN_COLUMNS)
    fitting = {t: own for t in tables if (own := _own_columns(draft, t, headings))}
    if not fitting:
        return None
    table, own = next(iter(fitting.items()))
    columns, notes = {*own.values()}, [n for n in reading.notes if n.code in NOTES_ON_ROWS]
    is_by_position = any(note.code == "names-by-position" for note in notes)
    has_own_words = any(part_cells.MODES in row.values() for row in reading.cells)
    is_own = has_own_words or columns & _DRAWING_COLUMNS or {"Name", "From"} <= columns
    if not (is_by_position or is_own):
        return None
    result = PlacedCells(table, notes=notes)
    present = {entry["id"] for entry in draft[table] if not is_gate(entry)}
    modes = rows.mode_rows(draft, draft[table])
    for row in reading.cells:
        cells = {own[heading]: cell for heading, cell in row.items() if heading in own}
        name = cells.get("Name", "") if is_by_position else rows.key(cells)
        if name in modes:
            cells["Name"] = modes[name][0]
        if name in result.edited:
            text = f"{quoted_cells([*cells.values()])}: a row above has the same name."
            result.notes.append(relcore.Note(text, "cells-unused", "warning"))
        elif name in present or name in modes:
            result.edited[name] = cells
        else:
            result.added.append(cells)
    return result


def _own_columns(draft: Draft, table: str, headings: Sequence[str]) -> dict[str, str]:
    """The column under each of these headings, if all are the table's own."""
    known = {
        heading.casefold(): column
        for column in rows.applicable_columns(draft, rows.columns(table))
        for heading in (column, part_cells.heading(column, draft))
    }
    columns = {heading: known.get(heading.casefold(), "") for heading in headings}
    return columns if len({*columns.values()} - {""}) == len(headings) else {}


def matched(draft: Draft, reading: PartsReading, *, add: bool = False) -> MatchedParts:
    """Apply a parts list. With `add`, a name that is not in the model becomes a block or a link."""
    result = MatchedParts(draft, notes=reading.notes)
    if reading.time_unit and not draft.get("time_unit"):
        message = (
            f"The model has no time unit, so its times were taken to be in {reading.time_unit}."
        )
        result.notes = (*reading.notes, relcore.Note(message, "unit-assumed", "warning"))
    owners = _owners(draft)
    new_links = [
        {"Name": name, "From": link.start, "To": link.end, "One-way": link.directed}
        for name, link in reading.links.items()
        if add and not is_tree(draft) and owners.keys().isdisjoint((name, name.casefold()))
    ]
    if new_links:
        outcome = cell_edits.changed(draft, "links", {}, new_links)
        draft, add = outcome.draft, False
        result.unused += [e.note.text for e in outcome.added if isinstance(e, ModelError)]
        owners = _owners(draft)
    entries = {entry["id"]: entry for entry in drafts.elements(draft)}
    taken, parts = drafts.names(draft), dict[str, Entry]()
    modes = rows.mode_rows(draft, entries.values())
    for name, pasted in reading.parts.items():
        part_name, mode = modes.get(name, (name, None))
        model_name = owners.get(part_name) or owners.get(part_name.casefold())
        if model_name is None and not add:
            result.unknown.append(name)
            continue
        if not (pasted or add or new_links):
            continue
        entry = entries.get(model_name or name, {"component": model_name} if model_name else {})
        owner = entry.get("component", model_name or name)
        try:
            if model_name is None:
                drafts.check_new(name, taken)
            if "capacity" in pasted and mode is None and cell_edits.limits_one_use(entry):
                draft = capacities.set_capacity(draft, [entry["id"]], pasted["capacity"])
                if not (pasted := drafts.without(dict(pasted), "capacity")):
                    result.names.append(entry["id"])
                    continue
            check_can_have_life(entry)
            if parts.get(owner, {}).keys() & pasted.keys() and parts[owner] != _merged(
                parts[owner], pasted, mode
            ):
                raise ModelError(cell_edits.OVERRULED)
            fields = _merged(parts.get(owner) or drafts.stated_fields(draft, entry), pasted, mode)
        except ModelError as error:
            result.unused.append(f"{name}: {error.note.text}")
            continue
        if "modes" in pasted:
            result.notes = (
                *result.notes,
                *_replaced_modes(name, drafts.part_of(draft, entry), fields),
            )
        parts[owner if has_life(fields) else model_name or name] = fields
        result.names.append(model_name or name)
    result.notes = (*result.notes, *_notes_on_coverage(draft, parts))
    blocks = [{"id": name} for name in parts if name not in taken]
    try:
        result.draft = cell_edits.with_parts(draft | {"nodes": [*draft["nodes"], *blocks]}, parts)
    except ModelError as error:  # The members of a common cause would no longer agree.
        return MatchedParts(result.draft, unused=[error.note.text], notes=reading.notes)
    if result.names and reading.unused_columns:
        unused = dict.fromkeys((*draft.get("unused_columns", ()), *reading.unused_columns))
        result.draft = result.draft | {"unused_columns": list(unused)}
    if common_causes.all_causes(draft):
        after = (e for e in drafts.elements(result.draft) if parts.get(e["id"]))
        lost = [e["id"] for e in after if drafts.stated_fields(result.draft, e) != parts[e["id"]]]
        result.unused += [f"{name}: {cell_edits.OVERRULED}" for name in lost]
    return result


def quoted_cells(texts: Sequence[str]) -> str:
    return relcore.format_list((f"“{text}”" for text in texts), most=_MOST_QUOTED)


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


def _replaced_modes(name: str, old: Entry, new: Entry) -> Iterator[relcore.Note]:
    kept = drafts.mode_ids(new)
    if gone := [mode for mode in drafts.mode_ids(old) if mode not in kept]:
        text = f"{name}: the pasted failure modes took the place of {quoted_cells(gone)}."
        yield relcore.Note(text, "cells-unused", "warning")


def _notes_on_coverage(draft: Draft, parts: Mapping[str, Entry]) -> Iterator[relcore.Note]:
    """The model's mission time may be one that nobody chose for this purpose."""
    names = [
        name
        for name, part in parts.items()
        for test in (entry.get("test", {}) for entry in part.get("modes", [part]))
        if test.get("coverage", 1) < 1 and "full_interval" not in test
    ]
    if names and "mission_time" in draft:
        mission = digits.stated_time(draft["mission_time"], draft.get("time_unit", ""))
        text = (
            f"What the tests of {quoted_cells([*dict.fromkeys(names)])} miss is found only after "
            f"the mission time, which is {mission}. Check it, or give a full test interval."
        )
        yield relcore.Note(text, "no-full-interval", "warning")


def _merged(fields: Entry, pasted: Mapping[str, Any], mode: str | None) -> Entry:
    """Pasted modes take the place of a part's life or modes. A life never takes that of modes."""
    if mode is not None:
        for key in pasted.keys() - failure_modes.FIELDS.keys():
            raise ModelError(f"a failure mode has no {PART_FIELDS[key].label.lower()}.")
        return failure_modes.with_values(Part.from_dict(fields), mode, **pasted).to_dict()
    values = Part.from_dict(fields).part_fields() if has_life(fields) else dict(fields)
    if pasted.get("life"):
        edits.check_has_no_modes(fields)
    if "modes" in pasted or "life" in pasted:
        values = drafts.without(values, "life", "modes", *["test"] * ("modes" in pasted))
    values |= pasted
    if values.get("life") or values.get("modes"):
        return Part(**values).to_dict()
    kept = drafts.fields_without_life({k: v for k, v in values.items() if v is not None})
    if others := [key for key, value in pasted.items() if value is not None and key not in kept]:
        labels = relcore.format_list(PART_FIELDS[key].label.lower() for key in others)
        raise ModelError(f"it never fails, so it takes no {labels}. Give it a life first.")
    return kept
