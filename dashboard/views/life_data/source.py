"""The input of the field data, and the controls that correct how they are read."""

from datetime import date
from functools import partial

import streamlit as st

from dashboard.state import life_data
from dashboard.state.life_data import LifeDataUpload
from dashboard.views import upload_options
from dashboard.views.upload_options import ENCODINGS, MARKS, TIMES
from dashboard.widgets.inputs import persistent
from relcore import LifeDataReading

_AGES = {
    "time": "Age",
    "failure time": "Age at failure",
    "suspension time": "Age at suspension",
    "last working": "Last seen working",
    "found failed": "Found failed",
    "inspection": "Age at a regular inspection",
    "entry": "Entry to observation",
    "time since entry": "Time since entry",
    "cumulative time": "Time of one system's failure",
}
_ROLES = {
    "ignore": "Not used",
    **_AGES,
    "state": "State, in words",
    "failed": "Failed (yes or 1)",
    "suspended": "Suspended (yes or 1)",
    "count": "Number of units",
    "failure count": "Number failed",
    "suspension count": "Number suspended",
    "installed": "Date installed",
    "failed on": "Date of failure",
    "ended": "End date",
    "part": "Part",
    "serial": "Unit that fails again",
    "unit": "Unit of the row",
}
_ORDERS = {None: "Automatic", "dmy": "Day first", "mdy": "Month first", "ymd": "Year first"}
_PLACEHOLDER = "Hours, State\n3150, failed\n5480, failed\n6200, running"
_FILE = "life-data-file"
_MOST_COLUMNS = 30


def show() -> None:
    def take_file() -> None:
        file, shown = st.session_state[_FILE], life_data.current()
        if file or (shown and shown.name):
            life_data.take_file(file and file.getvalue(), file.name if file else "")

    table = life_data.current()
    life_data.show_file_in_box()
    st.html(f"<style>.st-key-{life_data.TEXT} textarea {{tab-size: 24}}</style>")
    st.text_area(
        "Paste a table, then click outside the box",
        placeholder=None if table else _PLACEHOLDER,
        height=260,
        on_change=lambda: life_data.take_text(st.session_state[life_data.TEXT]),
        help="A row for each unit: its age, or its dates of installation and failure. Columns "
        "for its state, a count and the part are optional. 500+ is a unit still running at 500, "
        "and 100-200 one that failed between two inspections.",
        **persistent(life_data.TEXT),
    )
    st.file_uploader("Or open CSV or xlsx", key=_FILE, on_change=take_file)
    if table is None:
        st.button("Try a made-up example", on_click=life_data.take_text, args=(life_data.EXAMPLE,))
        upload_options.template_button("life-data", "Template to fill in")
        return
    if table.name:
        st.text(f"Showing {table.name}")
    expander = st.expander("Columns and units", key="life-data-options", on_change="rerun")
    if expander.open:
        with expander, st.container(gap="xsmall"):
            _options(table, table.reading())


def _options(table: LifeDataUpload, reading: LifeDataReading) -> None:
    def option(label: str, name: str, choices: dict[str | None, str], value: object) -> None:
        change = partial(table.correct, name)
        upload_options.select(label, choices, value, change, key=f"life-data-{name}")

    if reading.sheets[1:]:
        option("Sheet", "sheet", {name: name for name in reading.sheets}, reading.sheet)
    for column in reading.columns[:_MOST_COLUMNS]:
        units = (*TIMES, "cycle", "km") if column.role in _AGES else ()
        upload_options.show_column(table, column, _ROLES, units, is_narrow=True)
    option_value = table.options.get
    times = {None: "As in the table"} | {unit: unit for unit in TIMES}
    option("Unit of the results", "time_unit", times, option_value("time_unit"))
    if table.name and not table.data.isascii() and not reading.sheets:
        option(
            "Encoding", "encoding", ENCODINGS, option_value("encoding") or reading.encoding or None
        )
    option("Decimal mark", "decimal", MARKS, option_value("decimal"))
    if any(column.role == "installed" for column in reading.columns):
        option("Dates", "date_order", _ORDERS, option_value("date_order"))
    if table.options:
        st.button("Forget my answers", on_click=table.forget, type="tertiary")


def ask_for_end_date(table: LifeDataUpload, reading: LifeDataReading) -> None:
    """The input stays visible after it is answered, because the user may update the date."""
    end_date, key = table.options.get("end_date"), f"life-data-end-{table.token}"
    if end_date or (reading.question and reading.question.option == "end_date"):
        key = f"{key}-{end_date}"
        st.date_input(
            "Running units were observed until",
            date.fromisoformat(str(end_date)[:10]) if end_date else None,
            date(1900, 1, 1),
            date(2200, 1, 1),
            key=key,
            on_change=lambda: table.correct("end_date", st.session_state[key]),
            format="YYYY-MM-DD",
            width=240,
        )
