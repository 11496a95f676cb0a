"""The table on the Life data page. It is kept while the user visits other pages."""

from typing import Any

import streamlit as st

import relcore
from dashboard.editing.draft.lives import number_text
from dashboard.state.upload import Upload
from relcore import LifeData, LifeDataReading

TEXT = "life-data-text"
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
    """Use a typed text. If its headings are unchanged, the user's answers about them are kept."""
    data, earlier = f"{text}\n".encode(), current()
    if earlier and _lines(earlier)[:1] == text.splitlines()[:1]:
        options = earlier.options | options
        options.pop("encoding", None)
    table = Upload(data, "", relcore.read_life_data, options)
    st.session_state[_TABLE], st.session_state[TEXT] = table if text.strip() else None, text


def take_data(data: LifeData, time_unit: str) -> None:
    """Show the data that a life was fitted to on the page, as text that the user can extend."""
    ages = [
        *map(number_text, data.failures),
        *(" to ".join(map(number_text, ends)) for ends in data.intervals),
    ]
    failed = zip(ages, (*data.failure_counts, *data.interval_counts), strict=True)
    running = zip(map(number_text, data.suspensions), data.suspension_counts, strict=True)
    rows = [f"{age}, failed, {count}" for age, count in failed]
    rows += [f"{age}, running, {count}" for age, count in running]
    st.session_state[_TABLE] = None
    take_text("\n".join(["Age, State, Count", *rows]), decimal=".", time_unit=time_unit or None)
