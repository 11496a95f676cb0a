"""Tell what each grid of a file holds: a list of links, a matrix, or components."""

from collections.abc import Mapping

from relcore.errors import ModelError
from relcore.formats.draft import Draft, listed
from relcore.formats.options import Options
from relcore.formats.tables import matrix
from relcore.formats.tables.grid import Grid, named_header, table_of
from relcore.model.checks import quote, suggestion


def add_links(draft: Draft, grid: Grid, options: Options) -> None:
    if found := matrix.find_matrix(grid):
        draft.tables += matrix.tables_of(grid, found, options.get("directed"), draft)
    else:
        draft.tables.append(table_of(grid, "links", options.get("columns") or {}, draft))


def add_components(draft: Draft, grid: Grid, options: Options) -> None:
    draft.tables.append(table_of(grid, "components", options.get("columns") or {}, draft))


def add_workbook(draft: Draft, grids: Mapping[str, Grid], options: Options) -> None:
    draft.sheets = list(grids)
    chosen = options.get("columns") or {}
    if wanted := options.get("sheet"):
        draft.sheet = _named(wanted, grids)
    else:
        draft.sheet = next((n for n in grids if _has_links(grids[n], chosen)), _first(grids))
    add_links(draft, grids[draft.sheet], options)
    others = {name: grid for name, grid in grids.items() if name != draft.sheet}
    if options.get("components") is None:
        draft.component_sheets = _component_sheets(others, options)
    for name in draft.component_sheets:
        add_components(draft, others.pop(name), options)
    if others and not wanted:
        draft.note(
            f"The links were read from sheet {quote(draft.sheet)}. "
            f"Sheets not used: {listed(others)}.",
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
        return [_named(wanted, grids)] if wanted else []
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


def _named(wanted: str, grids: Mapping[str, Grid]) -> str:
    for name in grids:
        if name.strip().casefold() == wanted.strip().casefold():
            return name
    hint = suggestion(wanted, grids) or f" The choices are {listed(grids) or 'none'}."
    raise ModelError(f"There is no sheet {quote(wanted)} to read.{hint}")
