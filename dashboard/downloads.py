"""Figures and tables on the page, each with its downloads."""

import base64
from typing import Any

import plotly.graph_objects as go
import streamlit as st

from dashboard import literal, sheets
from dashboard.sheets import Columns

_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_TOOLS = {"modeBarButtons": [["zoom2d", "pan2d", "resetScale2d"]], "displaylogo": False}


def show_figure(figure: go.Figure, *, key: str, name: str, data: Columns) -> None:
    """A chart with buttons for PNG, SVG and the CSV of `data`. `name` is the files' stem."""
    stem = literal.file_name(name)
    table = base64.b64encode(sheets.to_csv(data)).decode()
    with st.container(key=key, gap=None):
        # page.js answers these buttons in the browser, which is where the picture is. They come
        # first because a tab searches its content for a button at every redraw.
        st.html(
            f'<div class="figure-downloads" data-stem="{stem}" data-table="{table}">'
            '<button data-format="png" title="Download the figure as a picture">PNG</button>'
            '<button data-format="svg" title="Download the figure as a drawing">SVG</button>'
            '<button data-format="csv" title="Download the numbers in it">CSV</button></div>'
        )
        st.plotly_chart(figure, key=f"{key}-chart", config=_TOOLS, alt=name)


def table_downloads(data: Columns, *, key: str, name: str) -> None:
    """Buttons for a table as CSV and as a workbook, which are written only when asked for."""
    files = (
        ("CSV", "csv", "text/csv", lambda: sheets.to_csv(data)),
        ("Excel", "xlsx", _XLSX, lambda: sheets.to_xlsx({"Results": data})),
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
