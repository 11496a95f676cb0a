"""The table on the Life data page. It is kept while the user visits other pages."""

from collections import Counter
from typing import Any

import streamlit as st

import relcore
from dashboard.editing.draft.lives import number_text
from dashboard.state.upload import Upload
from relcore import Life, LifeDataReading

TEXT = "life-data-text"
FITS_LOCATION = "life-data-location"
_TABLE = "life-data-table"
_MOST_EDITABLE_BYTES = 100_000

EXAMPLE = """\
Part, Hours, State, Count
Pump, 2150, failed, 1
Pump, 5480, failed, 1
Pump, 6200, running, 2
Pump, 7020, failed, 1
Pump, 8310, failed, 1
Pump, 9100, running, 3
Pump, 9870, failed, 1
Pump, 11240, failed, 1
Pump, 12000, running, 2
Pump, 12930, failed, 1
Pump, 14650, failed, 1
Pump, 16400, failed, 1
Pump, 19880, failed, 1
Pump, 21000, running, 2
Valve, 2100, failed, 1
Valve, 9400, failed, 1
Valve, 17300, failed, 1
Valve, 24800, failed, 1
Valve, 26280, running, 31"""
"""Made-up numbers, which show the layout."""

LifeDataUpload = Upload[LifeDataReading]


def current() -> LifeDataUpload | None:
    table: LifeDataUpload | None = st.session_state.get(_TABLE)
    return table


def take_file(data: bytes | None, name: str) -> None:
    st.session_state[_TABLE] = None if data is None else Upload(data, name, relcore.read_life_data)
    st.session_state[TEXT] = ""


def show_file_in_box() -> None:
    """A small text file goes into the text box too, where the user can correct a row.

    It is decoded as the reader decoded it, so it follows the user's choice of encoding.
    """
    if (table := current()) and table.name:
        text = "\n".join(_lines(table)) if len(table.data) <= _MOST_EDITABLE_BYTES else ""
        if st.session_state.get(TEXT) != text:
            st.session_state[TEXT] = text


def _lines(table: LifeDataUpload) -> list[str]:
    """The lines of a text table, or none if it is a workbook."""
    if not (encoding := table.reading().encoding):
        return []
    return table.data.decode(encoding).removeprefix("\ufeff").splitlines()


def take_text(text: str, **options: Any) -> None:
    """Use a typed text. The user's answers are kept only if it is the same table, corrected."""
    data, earlier = f"{text}\n".encode(), current()
    table = Upload(data, "", relcore.read_life_data, options)
    if earlier and _is_same_table(_lines(earlier), text.splitlines()):
        table = earlier.with_data(data)
    st.session_state[_TABLE], st.session_state[TEXT] = table if text.strip() else None, text


def _is_same_table(old: list[str], new: list[str]) -> bool:
    """Whether the headings and nearly all the rows are still there. Rows may have been added."""
    missing = (Counter(old[1:]) - Counter(new[1:])).total()
    is_mostly_kept = missing < len(old) - 1 and missing <= max(1, len(old) // 5)
    return old[:1] == new[:1] and is_mostly_kept


def shape_key(part: str) -> str:
    """The key of the field for a known shape, which belongs to one part of the table."""
    return f"life-data-shape-{part}"


def take_data(life: Life, time_unit: str) -> None:
    """Show the data that a life was fitted to on the page, as text that the user can extend."""
    data = life.data
    assert data is not None
    intervals = [" to ".join(map(number_text, ends)) for ends in data.intervals]
    rows = ["Age, State, Count" + (", Entry" if data.entered_late else "")]
    for ages, state, counts, entries in (
        (map(number_text, data.failures), "failed", data.failure_counts, data.failure_entries),
        (intervals, "failed", data.interval_counts, data.interval_entries),
        (
            map(number_text, data.suspensions),
            "running",
            data.suspension_counts,
            data.suspension_entries,
        ),
    ):
        for age, count, entry in zip(ages, counts, entries or [0.0] * len(counts), strict=True):
            entry_cell = f", {number_text(entry)}" if data.entered_late else ""
            rows.append(f"{age}, {state}, {count}{entry_cell}")
    st.session_state[_TABLE] = None
    st.session_state[shape_key("")] = data.known_shape
    st.session_state[FITS_LOCATION] = bool(getattr(life, "location", None))
    take_text("\n".join(rows), decimal=".", time_unit=time_unit or None)
