"""Split text into cells: CSV, TSV, text in aligned columns, and cells copied from a spreadsheet.

The separator is chosen by trying each candidate on the first lines.
"""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from relcore.errors import ModelError
from relcore.formats.limits import MAX_ITEMS, check_items, check_rows
from relcore.formats.tables.cells import HEADER_WITHIN, CellGrid, GridLine, unescape_cell
from relcore.formats.tables.layout import Vocabulary
from relcore.formats.text.decoding import control_character_in

_ALIGNED, _SPACE = "  ", " "
_SEPARATORS = ("\t", ";", "|", ",", _ALIGNED, _SPACE)
_WORDS = {
    _ALIGNED: re.compile(r'"([^"]*)"|(\S+(?: \S+)*)'),
    _SPACE: re.compile(r'"([^"]*)"|([^ \t\r\n]+)'),
}
_LINE_END = re.compile(r"[\r\n]")
_HORIZONTAL_LINE = re.compile(r"[-=:+ ]{3,}")
_PADDING = " \t\r\n\xa0\u2007\u202f\u3000\u200b\ufeff"
_SAMPLE = 50_000


def parse(text: str, vocabulary: Vocabulary, separator: str = "") -> CellGrid:
    declared = re.match(r'"?sep=(.)"?[,;]*(?=[\r\n])', text, re.I)
    if declared:
        text = text[declared.end() :]
        separator = declared[1] if declared[1] in _SEPARATORS else separator
    separator = separator or _separator(text, vocabulary)
    text = _without_empty_end(text)
    separator_count = (
        len(text.split(maxsplit=MAX_ITEMS)) if separator in _WORDS else text.count(separator)
    )
    check_items(separator_count + max(text.count("\n"), text.count("\r")), "cells")
    lines = []
    for line in _lines(text, separator, vocabulary):
        lines.append(line)
        check_rows(len(lines))
    spaced = separator in _WORDS
    grid = CellGrid(
        lines,
        decimal="." if spaced or separator == "," else "",
        spaced=spaced,
        has_control_characters=bool(control_character_in(text)),
    )
    _check_end(text, grid)
    return grid


def _without_empty_end(text: str) -> str:
    """Remove trailing empty rows. A sheet that is formatted to its end is saved with a million."""
    line_end = _LINE_END.search(text, len(text.rstrip(" \t\r\n,;")))
    return text[: line_end.end()] if line_end else text


def _lines(text: str, separator: str, vocabulary: Vocabulary) -> Iterator[GridLine]:
    for number, raw in _records(text, separator, vocabulary):
        cells = [trimmed(cell) for cell in raw]
        if any(cells) and not (cells[-1][:1] in "-=:" and all(map(_is_horizontal_line, cells))):
            yield GridLine(number, cells)


def _is_horizontal_line(cell: str) -> bool:
    return not cell or _HORIZONTAL_LINE.fullmatch(cell) is not None


def trimmed(cell: str) -> str:
    cell = cell.strip(_PADDING)
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1]
    return unescape_cell(cell)


def _records(text: str, separator: str, vocabulary: Vocabulary) -> Iterator[tuple[int, list[str]]]:
    if separator in _WORDS:
        for number, line in enumerate(io.StringIO(text, newline=None), 1):
            line = re.sub(r"^%", "#", re.sub(r"(?<=\S)[ \t]{1,99}# .*", "", line))
            words = [quoted or bare for quoted, bare in _WORDS[separator].findall(line)]
            if (
                words[:1] == ["#"]
                and len(vocabulary.roles_in(words[1:3]) & {*vocabulary.name_roles}) == 2
            ):
                yield number, words[1:]
            else:
                yield number, [line] if line.lstrip().startswith("#") else words
        return
    # The csv module's strict mode refuses spaces after a quote, so it is not used. An extra last
    # line is a sentinel instead: if a quote is never closed, the sentinel becomes part of that
    # cell.
    reader = csv.reader(
        io.StringIO(f"{text}\n\0", newline=""), delimiter=separator, skipinitialspace=True
    )
    number = 0
    try:
        for number, record in enumerate(reader, 1):
            if record == ["\0"]:
                return
            if record and record[-1].endswith("\0"):
                break
            yield number, record
    except csv.Error:
        number += 1
    raise ModelError(
        f"Row {number} has a quote that is never closed, or a cell of enormous length. "
        "The file may be cut short."
    )


def _separator(text: str, vocabulary: Vocabulary) -> str:
    """The separator with the most known headings, or else the first that splits most lines."""
    sample = text[:_SAMPLE]
    splits = {s: _first_lines(sample, s, vocabulary) for s in _SEPARATORS if s in sample}
    if re.search(r"[,;]\t|\t[,;]", sample) and not re.search(r"[^,;\s] *\t+ *[^,;\s]", sample):
        splits.pop("\t")
    known_headings = {
        separator: max((len(vocabulary.roles_in(cells)) for cells in rows), default=0)
        for separator, rows in splits.items()
    }
    if not re.search(r"(?<!\d),|,(?!\d)", sample) and _width(splits.get(_SPACE, [])) > 2:
        splits.pop(",", None)
    if _width(splits.get(_ALIGNED, [])) < 2:
        splits.pop(_ALIGNED, None)
    fitting = [
        separator
        for separator, rows in splits.items()
        if sum(len(cells) > 1 for cells in rows) * 2 >= len(rows) > 0
        or known_headings[separator] > 1
    ]
    # Spaces are the last resort, because headings and titles contain spaces too.
    fitting = [separator for separator in fitting if separator not in _WORDS] or fitting[:1]
    return max(
        fitting, key=lambda s: known_headings[s] if known_headings[s] > 1 else 0, default=","
    )


def _first_lines(sample: str, separator: str, vocabulary: Vocabulary) -> list[list[str]]:
    rows = []
    try:
        for line in islice(_lines(sample, separator, vocabulary), 2 * HEADER_WITHIN):
            rows.append(line.cells)
    except ModelError:
        pass  # The sample may end inside quotes; the whole text is checked when it is read.
    return [cells for cells in rows if len(cells) > 1 or not cells[0].startswith("#")]


def _width(rows: list[list[str]]) -> int:
    """The number of cells that all rows below the titles have, or 0 if they differ."""
    widths = [len(cells) for cells in rows]
    while widths and widths[0] == 1:
        widths.pop(0)
    return widths[0] if len(set(widths)) == 1 else 0


def _check_end(text: str, grid: CellGrid) -> None:
    """Refuse a text that seems to stop in the middle of its last row."""
    if len(grid.lines) < 2 or text[-1] in "\r\n":
        return
    last = grid.lines[-1]
    widths = {len(line.cells) for line in grid.lines[:-1] if len(line.cells) > 1}
    is_short = len(widths) == 1 and len(last.cells) < min(widths) and " " not in last.cells[0]
    if is_short or last.cells[-1] in ("0.", "0,"):
        raise ModelError(f"{grid.place(last)} stops half-way: the file seems to be cut short.")
