"""The table on the Life data page, which stays while the user visits other pages."""

from codecs import BOM_UTF8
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

Table = Upload[LifeDataReading]


def current() -> Table | None:
    table: Table | None = st.session_state.get(_TABLE)
    return table


def take_file(data: bytes | None, name: str) -> None:
    st.session_state[_TABLE] = None if data is None else Upload(data, name, relcore.read_life_data)
    st.session_state[TEXT] = _editable_text(data or b"")


def _editable_text(data: bytes) -> str:
    """A small text file goes into the box too, where a row that is refused can be put right."""
    if len(data) > _MOST_EDITABLE_BYTES or b"\0" in data:
        return ""
    try:
        return "\n".join(data.decode("utf-8-sig").splitlines())
    except UnicodeDecodeError:
        return ""


def take_text(text: str, **options: Any) -> None:
    """An edit below the same headings keeps the answers that were given about them."""
    data, earlier = f"{text}\n".encode(), current()
    if earlier and earlier.data.removeprefix(BOM_UTF8).splitlines()[:1] == data.splitlines()[:1]:
        options = earlier.options | options
    table = Upload(data, "", relcore.read_life_data, options)
    st.session_state[_TABLE], st.session_state[TEXT] = table if text.strip() else None, text


def take_data(data: LifeData, time_unit: str) -> None:
    """Put the data that a life was fitted to back on the page, as text that can be added to."""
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
