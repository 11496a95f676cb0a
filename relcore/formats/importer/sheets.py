"""Decide what each sheet or text holds: links, a parts list, a matrix, gates or components."""

from collections.abc import Mapping

from relcore.errors import ModelError
from relcore.formats.draft import FileDraft, FileTable
from relcore.formats.format import Format
from relcore.formats.importer import matrix
from relcore.formats.importer.rules.structure import likely_ends
from relcore.formats.importer.tree.vocabulary import GateVocabulary
from relcore.formats.importer.vocabulary import ModelVocabulary
from relcore.formats.options import Options
from relcore.formats.tables import delimited, workbook
from relcore.formats.tables.cells import CellGrid
from relcore.formats.tables.contents import TableContents
from relcore.formats.tables.extraction import table_of
from relcore.formats.tables.header import named_header
from relcore.formats.text import keywords
from relcore.formats.text.failure_classes import RATE_ROLES
from relcore.formats.text.numerals import parse_numeral
from relcore.formats.text.spelling import normalised_key
from relcore.formats.text.vocabulary import NAME_ROLES
from relcore.wording import quote, quoted_list

_SAMPLED = 2000


def cells_in(text: str, options: Options) -> CellGrid:
    """The separator is found with the vocabulary of gates, which includes that of links."""
    return delimited.parse(text, GateVocabulary("links", options))


def vocabulary_of(kind: str, options: Options, draft: FileDraft | None = None) -> ModelVocabulary:
    """The component tables of a tree that is in the `draft` have that tree's vocabulary."""
    is_tree = kind == "gates" or (draft and any(table.kind == "gates" for table in draft.tables))
    return (GateVocabulary if is_tree else ModelVocabulary)(kind, options)


def has_header(grid: CellGrid, kind: str, options: Options, draft: FileDraft | None = None) -> bool:
    return named_header(grid, vocabulary_of(kind, options, draft)) is not None


def add_main_table(draft: FileDraft, grid: CellGrid, options: Options) -> None:
    if connections := matrix.find_matrix(grid):
        draft.tables += matrix.tables_of(grid, connections, options.get("directed"), draft)
        return
    kind = "gates"
    if not has_header(grid, kind, options):
        kind = "nodes" if _is_parts_list(grid, options) else "links"
    table = table_of(grid, vocabulary_of(kind, options), draft, options.get("total_rows") or ())
    table.in_series = kind == "nodes"
    draft.tables.append(table)


def _is_parts_list(grid: CellGrid, options: Options) -> bool:
    """It has names and numbers, and no two columns that could be the ends of links."""
    if has_header(grid, "links", options):
        return False
    sample = grid._replace(lines=grid.lines[:_SAMPLED])
    try:
        table = table_of(sample, ModelVocabulary("nodes", options), FileDraft())
    except ModelError:
        return has_header(grid, "nodes", options)  # The error comes again when the table is read.
    vocabulary, contents = ModelVocabulary("links", options), TableContents(table)
    roles = dict(zip(table.headings, vocabulary.roles_of(table.headings), strict=True))
    candidates = {
        heading: contents[heading]
        for heading, role in roles.items()
        if role in vocabulary.name_roles or (role == "ignore" and not vocabulary.key_of(heading))
    }
    # A column with a unit holds no names, even if it shares a number with another.
    candidates = {h: c for h, c in candidates.items() if not vocabulary.meaning_of(h).unit_text}
    has_an_end = any(
        roles[h] in ("from", "to") and (normalised_key(h) != "source" or vocabulary.key_of(h))
        for h in candidates
    )
    # No link joins the scores or the effects in an FMECA, although they share values.
    of_failures = (h for h, role in roles.items() if role in ("mode", *RATE_ROLES.values()))
    is_data_sheet = any(normalised_key(heading) != "mode" for heading in of_failures)
    is_named = not {*roles.values()}.isdisjoint(NAME_ROLES)
    if has_an_end or (likely_ends(candidates) and not (is_data_sheet and is_named)):
        return False
    if is_data_sheet:
        return True
    texts = [
        heading
        for heading, content in candidates.items()
        if not content.is_numeric and not all(map(keywords.is_redundancy, content.words))
    ]
    if not has_header(grid, "nodes", options):
        return _has_names_and_numbers(table, contents, texts)
    has_names = len(texts) == 1 or (len(texts) > 1 and "count" in roles.values())
    return has_names or is_named


def _has_names_and_numbers(table: FileTable, contents: TableContents, texts: list[str]) -> bool:
    """Whether distinct names come first, and all the other columns hold numbers."""
    is_named = texts == table.headings[:1] and len(contents) > 1 and len(table.rows) > 1
    others = [cell for heading in table.headings[1:] for cell in contents[heading].cells]
    # Without headings, a list of links with numbered nodes looks much the same.
    has_numbers = table.has_header or 3 * sum(map(bool, map(parse_numeral, others))) >= 2 * len(
        others
    )
    return is_named and has_numbers and not contents[texts[0]].repeats


def add_components(draft: FileDraft, grid: CellGrid, options: Options) -> None:
    draft.tables.append(table_of(grid, vocabulary_of("components", options, draft), draft))


def _read_workbook(draft: FileDraft, data: bytes, options: Options) -> None:
    with workbook.opened(data, options, draft) as grids:
        if wanted := options.get("sheet"):
            draft.sheet = workbook.named_sheet(wanted, grids)
        else:
            with_links = (name for name, grid in grids.items() if _has_links(grid, options))
            with_parts = (name for name in grids if has_header(grids[name], "nodes", options))
            draft.sheet = next(with_links, "") or next(with_parts, "") or next(iter(grids))
        add_main_table(draft, grids.pop(draft.sheet), options)
        if options.get("components") is None:
            draft.component_sheets = _component_sheets(grids, options, draft)
        for name in draft.component_sheets:
            add_components(draft, grids.pop(name), options)
            draft.tables[-1].optional = "" if options.get("component_sheet") else name
        if grids and not wanted:
            draft.note(
                f"The links were read from sheet {quote(draft.sheet)}. "
                f"Sheets not used: {quoted_list(grids)}.",
                "sheets-unused",
                option="sheet",
                flags="--sheet, --component-sheet",
            )


def add_component_workbook(draft: FileDraft, data: bytes, options: Options) -> None:
    with workbook.opened(data, options, draft) as grids:
        for name in _component_sheets(grids, options, draft) or [next(iter(grids))]:
            add_components(draft, grids[name], options)


def _component_sheets(
    grids: Mapping[str, CellGrid], options: Options, draft: FileDraft
) -> list[str]:
    if (wanted := options.get("component_sheet")) is not None:
        return [workbook.named_sheet(wanted, grids)] if wanted else []
    return [
        name
        for name, grid in grids.items()
        if has_header(grid, "components", options, draft) and not _has_links(grid, options)
    ]


def _has_links(grid: CellGrid, options: Options) -> bool:
    try:
        return any(has_header(grid, kind, options) for kind in ("links", "gates")) or bool(
            matrix.find_matrix(grid)
        )
    except ModelError:
        return True  # A matrix with a mistake is still the sheet of links.


FORMAT = Format(
    "xlsx", "Excel workbook", (".xlsx", ".xlsm"), _read_workbook, b"PK\x03\x04", has_sheets=True
)
