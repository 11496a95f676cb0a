"""Figures and tables on the page, each with its downloads."""

from typing import Any

import plotly.graph_objects as go
import streamlit as st

from dashboard.formatting import escaping, spreadsheets
from dashboard.formatting.spreadsheets import Columns
from dashboard.widgets import plot


def show_figure(figure: go.Figure, *, key: str, name: str, data: Columns) -> None:
    """A chart with buttons for PNG, SVG and the CSV of `data`. `name` is the files' stem."""
    plot.show(figure, key=key, name=name, csv=spreadsheets.to_csv(data))


def table_downloads(data: Columns, *, key: str, name: str) -> None:
    """Buttons for a table as CSV and as a workbook, which are written only when asked for."""
    files = (
        ("CSV", "csv", "text/csv", lambda: spreadsheets.to_csv(data)),
        ("Excel", "xlsx", spreadsheets.XLSX_TYPE, lambda: spreadsheets.to_xlsx({"Results": data})),
    )
    with st.container(key=f"{key}-downloads", horizontal=True, horizontal_alignment="right"):
        for label, suffix, mime, write in files:
            st.download_button(
                label,
                write,
                escaping.file_name(name, suffix=suffix),
                mime,
                key=f"{key}-{suffix}",
                on_click="ignore",
                type="tertiary",
                icon=":material/download:",
            )


def show_table(
    data: Columns, *, key: str, name: str, shown: Columns | None = None, **options: Any
) -> None:
    """A table with its downloads. `shown` is the same table with its numbers as text."""
    with st.container(key=key, gap=None):
        st.dataframe(data if shown is None else shown, hide_index=True, **options)
        table_downloads(data, key=key, name=name)
