"""Read pasted cells as the fields of parts, without a network."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from relcore.errors import LimitError, ModelError
from relcore.formats.draft import FileDraft, FileTable
from relcore.formats.importer import sheets
from relcore.formats.importer.reading import entries_in, layouts_of
from relcore.formats.importer.records.entries import RowEntry
from relcore.formats.importer.records.modes import apply_ageing_rate, build_modes
from relcore.formats.importer.records.part_fields import AGEING_RATE, BETA, CAUSE
from relcore.formats.importer.records.redundancy import FULL_OUTPUT, NEEDED_FOR_FULL_OUTPUT
from relcore.formats.importer.records.time_units import convert_to_model_unit
from relcore.formats.importer.rules import safety
from relcore.formats.importer.vocabulary import ModelVocabulary
from relcore.formats.limits import check_length
from relcore.formats.options import Options, check_options
from relcore.formats.tables import delimited
from relcore.formats.tables.contents import TableContents
from relcore.formats.tables.extraction import table_of
from relcore.formats.tables.header import find_header, has_values, headings_of
from relcore.formats.tables.reading import TableReading
from relcore.formats.text.numerals import is_blank, parse_numeral
from relcore.formats.text.units import parse_unit
from relcore.formats.text.vocabulary import NAME_ROLES
from relcore.model.networks.elements import Link
from relcore.model.parts.part import PART_FIELDS
from relcore.options import DecimalMark
from relcore.wording import quote, quoted_list

_LIFE = re.compile(r"\w+: ?\w+ ?=")


@dataclass(frozen=True, kw_only=True)
class PartsReading(TableReading):
    """What `read_parts` understood.

    Attributes
    ----------
    parts : mapping of str to mapping
        By name, the `PART_FIELDS` that its row gives. A life of None says that it never fails.
        A part that has "modes" has no "life".
    links : mapping of str to Link
        By the same names, the ends and the direction of the rows that are links.
    cells : tuple of mapping
        Each row of data as it was written: its cells that are not empty, by heading.
    has_headings : bool
    columns : tuple of Column
    notes : tuple of Note
    error : ModelError, LimitError or None
        Why there are no parts.
    bad_cells : tuple of BadCell
    time_unit : str
    unused_columns : tuple of str
        As in `Network`: those that may affect the safety figures.
    """

    parts: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    links: Mapping[str, Link] = field(default_factory=dict)
    cells: tuple[Mapping[str, str], ...] = field(default=(), repr=False)
    has_headings: bool = True
    unused_columns: tuple[str, ...] = ()


class _ValuesVocabulary(ModelVocabulary):
    """For a table in which any column may hold numbers, the first one too."""

    has_sections = False

    @property
    def name_columns(self) -> int:
        return 0

    def is_value(self, cell: object) -> bool:
        """Also a number with its unit, a whole distribution, or a cell that says n/a."""
        numeral = parse_numeral(cell)
        has_unit = numeral and any(parse_unit(numeral.unit, q) for q in ("time", "rate"))
        return bool(super().is_value(cell) or has_unit or is_blank(cell) or _LIFE.match(str(cell)))


def read_parts(
    text: str,
    *,
    time_unit: str | None = None,
    columns: Mapping[str, str] | None = None,
    decimal: DecimalMark | None = None,
    skip_bad_cells: bool = False,
    total_rows: Sequence[int] | None = None,
    row_names: Sequence[str] | None = None,
) -> PartsReading:
    """The parts in a table with headings, such as cells that were copied from a spreadsheet.

    Like `read`, it reports bad input in its result and raises nothing.

    Parameters
    ----------
    text : str
        A row a part, with its name, or with the ends of a link, which is then named "from-to".
    time_unit, columns, decimal, skip_bad_cells, total_rows : optional
        As for `load`.
    row_names : sequence of str, optional
        For cells that are pasted into a table, the names of its rows from the selected one down.
        Cells with headings and no names take these. Names and numbers with no headings are asked
        about, and any other cells with no headings give the error "no-headings".

    Returns
    -------
    PartsReading

    Examples
    --------
    >>> import relcore
    >>> relcore.read_parts("Name\\tMTBF (days)\\tQty\\nfan\\t100\\t4", time_unit="h").parts
    {'fan': {'life': Exponential(mean=2400.0), 'count': 4}}
    >>> relcore.read_parts("Qty\\n2\\n\\n3", row_names=["fan", "pump", "valve"]).parts
    {'fan': {'count': 2}, 'valve': {'count': 3}}
    """
    options = Options(time_unit=time_unit, columns=columns, decimal=decimal, total_rows=total_rows)
    draft, results = FileDraft(), dict[str, Any]()
    try:
        check_options(options)
        check_length(len(text))
        table = _table_in(f"{text}\n", row_names, options, draft)
        results["has_headings"] = table.has_header
        results["cells"] = tuple(dict(row.cells) for row in table.rows)
        if row_names is not None and not (table.has_header or table.in_series):
            message = "The cells have no headings to say what they are. Copy the headings too."
            raise ModelError(message, code="no-headings")
        draft.tables.append(table)
        groups = entries_in(layouts_of(draft, options, results), draft)
        entries = [entry for group in groups for entry in group]
        entries = [entry for entry in entries if not entry.is_out_of_service]
        convert_to_model_unit(entries, time_unit, draft)
        draft.check_cells(skip=skip_bad_cells)
        build_modes(entries, draft, is_whole=False)
        results |= {"parts": _by_name(entries, draft), "time_unit": draft.settings["time_unit"]}
        results["links"] = {
            entry.part_name: Link(entry.start, entry.end, directed=entry.directed)
            for entry in entries
            if entry.start
        }
        results["unused_columns"] = draft.settings.get("unused_columns", ())
    except (ModelError, LimitError) as error:
        results["error"] = error.with_traceback(None)
    return PartsReading(notes=tuple(draft.notes), bad_cells=tuple(draft.bad_cells), **results)


def _table_in(
    text: str, row_names: Sequence[str] | None, options: Options, draft: FileDraft
) -> FileTable:
    grid, totals = sheets.cells_in(text, options), options.get("total_rows") or ()
    kind = next((k for k in ("links", "components") if sheets.has_header(grid, k, options)), "")
    if kind or row_names is None:
        return table_of(grid, ModelVocabulary(kind or "components", options), draft, totals)
    # In a single column, a comma or a space is part of a cell.
    vocabulary = _ValuesVocabulary("nodes", options)
    grid = delimited.parse(text, vocabulary, "\t")
    if not grid.lines:
        return FileTable("nodes", [], [], has_header=False)
    header, _, stop = find_header(grid, vocabulary)
    has_numbers = any(has_values(line, vocabulary) for line in grid.lines)
    if not (has_numbers or vocabulary.roles_in(header)):
        return FileTable("nodes", [], [], has_header=False)
    table = table_of(grid, vocabulary, draft, totals)
    names = _name_columns(table, vocabulary, row_names)
    if not table.rows:
        table.has_header = False
    elif names:
        table.in_series, table.roles = True, {} if header else {names[0]: "id"}
    elif header:
        _add_names(table, dict(enumerate(row_names, grid.lines[stop - 1].number + 1)), draft)
    return table


def _name_columns(table: FileTable, vocabulary: ModelVocabulary, known: Sequence[str]) -> list[str]:
    """Those whose heading says so, or that have no known role and another word in every row.

    Without headings, the names stand beside numbers. They come first, or some are `known`.
    """
    contents, roles = TableContents(table), vocabulary.roles_of(table.headings)
    names = [
        heading
        for (heading, content), role in zip(contents.items(), roles, strict=True)
        if (role in (*NAME_ROLES, "type") and role != "shared")
        or (
            role == "ignore"
            and not (content.has_amounts or content.repeats)
            and not all(map(vocabulary.is_value, content.cells))
        )
    ]
    if table.has_header:
        return names
    if not any(content.is_numeric for content in contents.values()):
        return []
    return [h for h in names if h == table.headings[0] or {*known} & {*contents[h].texts}]


def _add_names(table: FileTable, names: Mapping[int, str], draft: FileDraft) -> None:
    """Give each row the name for its number, so that an empty row passes over one name."""
    if not names:
        raise ModelError(
            "The cells have no names. Copy the names too, or paste in a table of components, "
            "on the row where the cells should start.",
            code="no-names",
        )
    if beyond := [row.place for row in table.rows if row.number not in names]:
        text = f"These lay below the table's last row, and were not used: {quoted_list(beyond)}."
        draft.note(text, "rows-unused")
    heading = headings_of([*table.headings, "Name"], 0)[-1]
    table.headings.insert(0, heading)
    table.rows = [row for row in table.rows if row.number in names]
    for row in table.rows:
        row.cells[heading] = names[row.number]
    named = [row.cells[heading] for row in table.rows]
    text = f"The cells have no names, so they went to {quoted_list(named)}, in that order."
    draft.note(text, "names-by-position", "info", parts=named)


def _by_name(entries: list[RowEntry], draft: FileDraft) -> dict[str, dict[str, Any]]:
    parts: dict[str, dict[str, Any]] = {}
    unused_fields: dict[str, list[str]] = {}
    for entry in entries:
        apply_ageing_rate(entry)
        name, fields = entry.part_name, dict(entry.fields)
        for key in (FULL_OUTPUT, NEEDED_FOR_FULL_OUTPUT):
            fields.pop(key, None)
        if entry.mode_causes:
            fields |= dict.fromkeys((CAUSE, BETA))
        shared = ["shared part"] if entry.is_declared_shared and entry.component != name else []
        of_drawing = [*entry.node_settings, *entry.terminal, *shared]
        for key in [*(fields.keys() - PART_FIELDS.keys()), *of_drawing]:
            unused_fields.setdefault("duty cycle" if key == AGEING_RATE else key, []).append(name)
            fields.pop(key, None)
        if (entry.stated_life or entry.mode_rows) and "modes" not in fields:
            fields = {"life": entry.life} | fields
        if parts.setdefault(name, fields) != fields:
            raise ModelError(f"{entry.place}: {quote(name)} is listed twice, with other values.")
    if BETA in unused_fields:
        safety.keep(draft, [BETA])
    for key, names in sorted(unused_fields.items()):
        text = f"The {key} of {quoted_list(names)} is not a field of a part, and was not used."
        draft.note(text, "field-unused", parts=names)
    return parts
