"""Gather the rows of an FMECA, which has a row for each failure mode, into one row for each part.

A part's name is repeated in each of its rows, or left blank after the first. It may also have a
row of its own, with no mode. That is how relcore writes it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from relcore.errors import ModelError
from relcore.formats.draft import FileDraft, FileRow
from relcore.formats.importer.records.part_fields import BETA, CAUSE
from relcore.formats.importer.rules import modes
from relcore.formats.tables.layout import Layout
from relcore.formats.text.numerals import is_blank
from relcore.formats.text.vocabulary import (
    DETECTED_BETA,
    DIAGNOSTIC_COVERAGE,
    HIDDEN_REPAIR,
    MODE_RATIO,
    REPAIR_ROLES,
)
from relcore.wording import quote

# A mode's row may state these for itself, and otherwise the part's hold for it.
_REPAIRS = (*REPAIR_ROLES, "repair dist")
_OF_EITHER = (*_REPAIRS, HIDDEN_REPAIR, BETA, DETECTED_BETA, CAUSE, "duty", "factor")


def parts_with_modes(layout: Layout, draft: FileDraft) -> Iterator[tuple[FileRow, list[FileRow]]]:
    """Each part's row, with the rows of its modes."""
    if "mode" not in layout.roles:
        yield from ((row, []) for row in layout.table.rows)
        return
    groups = modes.rows_by_part(layout)
    of_part = {
        *modes.first_row_columns(layout, groups, *_OF_EITHER, needs_blank_names=True),
        *modes.test_columns_of_part(layout, groups),
    }
    for group in groups:
        yield _divided(group, layout, of_part, draft) if group.modes else (group.rows[0], [])


def _divided(
    group: modes.PartRows, layout: Layout, of_part: set[str], draft: FileDraft
) -> tuple[FileRow, list[FileRow]]:
    """Move each cell to where it applies: to the part's row, or to the rows of the modes."""
    rows = [replace(row, cells=dict(row.cells)) for row in group.modes]
    part = replace(group.rows[0], cells=dict(group.own.cells) if group.own else {})
    lives, tests = layout.headings(*modes.LIFE_COLUMNS), layout.headings(*modes.TEST_COLUMNS)
    units, ratios = layout.headings("unit"), layout.headings(MODE_RATIO)
    tests += layout.headings(DIAGNOSTIC_COVERAGE)
    others = layout.headings(*_OF_EITHER, *modes.CLASS_COLUMNS)
    of_modes = {*lives, *tests, *units, *ratios, *others}
    repairs = [_filled(row, layout.headings(*_REPAIRS)) for row in rows]
    if all(repair == repairs[0] for repair in repairs):
        of_part = of_part | {*repairs[0]}
    for row in rows:
        for heading, cell in _filled(row, layout.table.headings).items():
            if heading in of_modes and (heading not in of_part or group.own):
                continue
            first = part.cells.setdefault(heading, row.cells.pop(heading))
            if first != cell and layout.meanings[heading].role not in ("ignore", "label"):
                problem = f"an earlier row of this part has {quote(first)}, and not {quote(cell)}."
                draft.report(ModelError(problem), row, heading)
    life = next(filter(None, (_filled(row, lives) for row in (part, *rows))), {})
    part.cells = _filled(rows[0], units) | part.cells
    intervals = layout.headings("test interval", "test rate")
    are_own_tests = not _filled(part, intervals) and any(_filled(row, intervals) for row in rows)
    for row in rows:
        is_untested = are_own_tests and not _filled(row, intervals)
        inherited = layout.headings(DIAGNOSTIC_COVERAGE) if is_untested else tests
        shared = _filled(part, [*inherited, *units])
        if _filled(row, ratios) and not _filled(row, lives):
            shared |= life
        row.cells |= shared | _filled(row, list(shared))
    if _filled(part, lives) and not any(_filled(row, ratios) for row in rows):
        text = "A part with failure modes has no life of its own, so that in its row was not used."
        draft.note(text, "field-unused")
    part.cells = {h: cell for h, cell in part.cells.items() if h not in (*lives, *tests, *ratios)}
    return part, rows


def _filled(row: FileRow, headings: Sequence[str]) -> dict[str, Any]:
    return {h: row.cells[h] for h in headings if not is_blank(row.cells.get(h, ""))}
