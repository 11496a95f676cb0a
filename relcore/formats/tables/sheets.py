"""Decide what each sheet or text holds: a list of links, a parts list, a matrix or components."""

from collections.abc import Mapping

from relcore.errors import ModelError
from relcore.formats.draft import FileDraft, FileTable
from relcore.formats.importer.ambiguities.column_conflicts import likely_ends
from relcore.formats.importer.columns.layout import TableContents
from relcore.formats.importer.columns.user_roles import role_of, user_key_for
from relcore.formats.options import Options
from relcore.formats.tables import matrix
from relcore.formats.tables.cells import CellGrid
from relcore.formats.tables.extraction import table_of
from relcore.formats.tables.header import named_header
from relcore.formats.text.spelling import normalised_key
from relcore.formats.text.vocabulary import NAME_ROLES
from relcore.model.checks import suggestion
from relcore.wording import quote, quoted_list


def add_links(draft: FileDraft, grid: CellGrid, options: Options) -> None:
    if connections := matrix.find_matrix(grid):
        draft.tables += matrix.tables_of(grid, connections, options.get("directed"), draft)
        return
    user_roles = options.get("columns") or {}
    totals = options.get("total_rows") or ()
    is_list = _has_parts(grid, user_roles) and _is_parts_list(
        table_of(grid, "nodes", user_roles, FileDraft(), totals or [0]), user_roles
    )
    table = table_of(grid, "nodes" if is_list else "links", user_roles, draft, totals)
    table.in_series = is_list
    draft.tables.append(table)


def _has_parts(grid: CellGrid, user_roles: Mapping[str, str]) -> bool:
    has_ends = named_header(grid, "links", user_roles) is not None
    return not has_ends and named_header(grid, "nodes", user_roles) is not None


def _is_parts_list(table: FileTable, user_roles: Mapping[str, str]) -> bool:
    """It is no parts list if two columns with unknown headings could be the ends of links."""
    roles = {heading: role_of(heading, "links", user_roles) for heading in table.headings}
    candidates = {
        heading: content
        for heading, content in TableContents(table).items()
        if roles[heading] in ("ignore", "from", "to", *NAME_ROLES)
        and (roles[heading] != "ignore" or user_key_for("links", heading, user_roles) is None)
    }
    has_an_end = any(
        roles[h] in ("from", "to")
        and (normalised_key(h) != "source" or user_key_for("links", h, user_roles))
        for h in candidates
    )
    texts = [h for h in candidates if candidates[h].cells and not candidates[h].is_numeric]
    has_names = not {*roles.values()}.isdisjoint(NAME_ROLES) or len(texts) == 1
    has_names = has_names or (len(texts) > 1 and "count" in roles.values())
    return has_names and not has_an_end and not likely_ends(candidates)


def add_components(draft: FileDraft, grid: CellGrid, options: Options) -> None:
    draft.tables.append(table_of(grid, "components", options.get("columns") or {}, draft))


def add_workbook(draft: FileDraft, grids: Mapping[str, CellGrid], options: Options) -> None:
    draft.sheets = list(grids)
    user_roles = options.get("columns") or {}
    if wanted := options.get("sheet"):
        draft.sheet = named_sheet(wanted, grids)
    else:
        candidates = (
            name
            for test in (_has_links, _has_parts)
            for name in grids
            if test(grids[name], user_roles)
        )
        draft.sheet = next(candidates, None) or _first(grids)
    add_links(draft, grids[draft.sheet], options)
    others = {name: grid for name, grid in grids.items() if name != draft.sheet}
    if options.get("components") is None:
        draft.component_sheets = _component_sheets(others, options)
    for name in draft.component_sheets:
        add_components(draft, others.pop(name), options)
        draft.tables[-1].optional = "" if options.get("component_sheet") else name
    if others and not wanted:
        draft.note(
            f"The links were read from sheet {quote(draft.sheet)}. "
            f"Sheets not used: {quoted_list(others)}.",
            "sheets-unused",
            option="sheet",
            flags="--sheet, --component-sheet",
        )


def add_component_workbook(
    draft: FileDraft, grids: Mapping[str, CellGrid], options: Options
) -> None:
    for name in _component_sheets(grids, options) or [_first(grids)]:
        add_components(draft, grids[name], options)


def _component_sheets(grids: Mapping[str, CellGrid], options: Options) -> list[str]:
    wanted, user_roles = options.get("component_sheet"), options.get("columns") or {}
    if wanted is not None:
        return [named_sheet(wanted, grids)] if wanted else []
    return [
        name
        for name, grid in grids.items()
        if named_header(grid, "components", user_roles) is not None
        and not _has_links(grid, user_roles)
    ]


def _has_links(grid: CellGrid, user_roles: Mapping[str, str]) -> bool:
    try:
        return named_header(grid, "links", user_roles) is not None or bool(matrix.find_matrix(grid))
    except ModelError:
        return True  # A matrix with a mistake is still the sheet of links.


def _first(grids: Mapping[str, CellGrid]) -> str:
    if not grids:
        raise ModelError("The workbook is empty.")
    return next(iter(grids))


def named_sheet(wanted: str, grids: Mapping[str, CellGrid]) -> str:
    for name in grids:
        if name.strip().casefold() == wanted.strip().casefold():
            return name
    hint = suggestion(wanted, grids) or f" The choices are {quoted_list(grids) or 'none'}."
    raise ModelError(f"There is no sheet {quote(wanted)} to read.{hint}")
