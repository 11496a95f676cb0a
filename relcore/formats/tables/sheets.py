"""Tell what each grid of a file holds: a list of links, a matrix, or components."""

from collections.abc import Mapping

from relcore.errors import ModelError
from relcore.formats.draft import Draft, Table
from relcore.formats.importer.ambiguities.column_conflicts import likely_ends
from relcore.formats.importer.columns.layout import Contents
from relcore.formats.importer.columns.user_roles import chosen_for, role_of
from relcore.formats.options import Options
from relcore.formats.tables import matrix
from relcore.formats.tables.cells import Grid
from relcore.formats.tables.extraction import table_of
from relcore.formats.tables.header import named_header
from relcore.formats.text.spelling import squashed
from relcore.formats.text.vocabulary import NAME_ROLES
from relcore.model.checks import suggestion
from relcore.wording import quote, quoted_list


def add_links(draft: Draft, grid: Grid, options: Options) -> None:
    if found := matrix.find_matrix(grid):
        draft.tables += matrix.tables_of(grid, found, options.get("directed"), draft)
        return
    chosen = options.get("columns") or {}
    totals = options.get("total_rows") or ()
    is_list = _has_parts(grid, chosen) and _is_parts_list(
        table_of(grid, "nodes", chosen, Draft(), totals or [0]), chosen
    )
    table = table_of(grid, "nodes" if is_list else "links", chosen, draft, totals)
    table.in_series = is_list
    draft.tables.append(table)


def _has_parts(grid: Grid, chosen: Mapping[str, str]) -> bool:
    has_ends = named_header(grid, "links", chosen) is not None
    return not has_ends and named_header(grid, "nodes", chosen) is not None


def _is_parts_list(table: Table, chosen: Mapping[str, str]) -> bool:
    """Not if two columns could be the ends of links under headings that are not known."""
    roles = {heading: role_of(heading, "links", chosen) for heading in table.headings}
    free = {
        heading: content
        for heading, content in Contents(table).items()
        if roles[heading] in ("ignore", "from", "to", *NAME_ROLES)
        and (roles[heading] != "ignore" or chosen_for("links", heading, chosen) is None)
    }
    has_an_end = any(
        roles[h] in ("from", "to") and (squashed(h) != "source" or chosen_for("links", h, chosen))
        for h in free
    )
    texts = [h for h in free if free[h].cells and not free[h].is_numeric]
    has_names = not {*roles.values()}.isdisjoint(NAME_ROLES) or len(texts) == 1
    has_names = has_names or (len(texts) > 1 and "count" in roles.values())
    return has_names and not has_an_end and not likely_ends(free)


def add_components(draft: Draft, grid: Grid, options: Options) -> None:
    draft.tables.append(table_of(grid, "components", options.get("columns") or {}, draft))


def add_workbook(draft: Draft, grids: Mapping[str, Grid], options: Options) -> None:
    draft.sheets = list(grids)
    chosen = options.get("columns") or {}
    if wanted := options.get("sheet"):
        draft.sheet = named_sheet(wanted, grids)
    else:
        found = (
            name for has in (_has_links, _has_parts) for name in grids if has(grids[name], chosen)
        )
        draft.sheet = next(found, None) or _first(grids)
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


def add_component_workbook(draft: Draft, grids: Mapping[str, Grid], options: Options) -> None:
    for name in _component_sheets(grids, options) or [_first(grids)]:
        add_components(draft, grids[name], options)


def _component_sheets(grids: Mapping[str, Grid], options: Options) -> list[str]:
    wanted, chosen = options.get("component_sheet"), options.get("columns") or {}
    if wanted is not None:
        return [named_sheet(wanted, grids)] if wanted else []
    return [
        name
        for name, grid in grids.items()
        if named_header(grid, "components", chosen) is not None and not _has_links(grid, chosen)
    ]


def _has_links(grid: Grid, chosen: Mapping[str, str]) -> bool:
    try:
        return named_header(grid, "links", chosen) is not None or bool(matrix.find_matrix(grid))
    except ModelError:
        return True  # A faulty matrix is still the sheet that is meant.


def _first(grids: Mapping[str, Grid]) -> str:
    if not grids:
        raise ModelError("The workbook is empty.")
    return next(iter(grids))


def named_sheet(wanted: str, grids: Mapping[str, Grid]) -> str:
    for name in grids:
        if name.strip().casefold() == wanted.strip().casefold():
            return name
    hint = suggestion(wanted, grids) or f" The choices are {quoted_list(grids) or 'none'}."
    raise ModelError(f"There is no sheet {quote(wanted)} to read.{hint}")
