"""Figures and tables on the page, each with its downloads."""

from typing import Any

import plotly.graph_objects as go
import streamlit as st

from dashboard import literal, plot, sheets
from dashboard.sheets import Columns


def show_figure(figure: go.Figure, *, key: str, name: str, data: Columns) -> None:
    """A chart with buttons for PNG, SVG and the CSV of `data`. `name` is the files' stem."""
    plot.show(figure, key=key, name=name, csv=sheets.to_csv(data))


def table_downloads(data: Columns, *, key: str, name: str) -> None:
    """Buttons for a table as CSV and as a workbook, which are written only when asked for."""
    files = (
        ("CSV", "csv", "text/csv", lambda: sheets.to_csv(data)),
        ("Excel", "xlsx", sheets.XLSX_TYPE, lambda: sheets.to_xlsx({"Results": data})),
    )
    with st.container(key=f"{key}-downloads", horizontal=True, horizontal_alignment="right"):
        for label, suffix, mime, write in files:
            st.download_button(
                label,
                write,
                literal.file_name(name, suffix=suffix),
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
