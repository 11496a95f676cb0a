"""Figures and tables on the page, each with its downloads."""

from base64 import b64encode
from collections.abc import Callable
from importlib.resources import files
from pathlib import Path
from typing import Any

import plotly
import plotly.graph_objects as go
import streamlit as st
from streamlit.components.v1 import declare_component

from dashboard.canvas import modules_address
from dashboard.formatting import escaping, html_tables, spreadsheets
from dashboard.formatting.spreadsheets import Columns
from dashboard.sections.blocks import DataTable

_plot = st.components.v2.component(
    "relcore_plot",
    js=Path(__file__).with_name("plot.js").read_text(encoding="utf-8"),
    isolate_styles=False,
)


def show_figure(
    figure: go.Figure,
    *,
    key: str,
    name: str,
    data: Columns,
    height: int = 0,
    on_pick: Callable[[float], object] | None = None,
) -> None:
    """A chart with buttons to export it, and to download `data` as CSV.

    `name` describes it to a screen reader, and is the stem of its file names. `on_pick` is called
    with the x of a point that is clicked. The chart is drawn by plot.js, which updates it in place.
    `st.plotly_chart` would remove and rebuild it, which flickers and takes several times as long.
    """
    if height:
        figure.layout.height = height
    content = {
        "library": _library_address(),
        "modules": modules_address(),
        "figure": figure.to_json(),
        "name": name,
        "stem": escaping.file_name(name),
        "table": b64encode(spreadsheets.to_csv(data)).decode(),
    }
    if on_pick is None:
        _plot(key=key, data=content)
        return

    def picked() -> None:
        if point := st.session_state[key].get("picked"):
            on_pick(point["x"])

    _plot(key=key, data=content | {"picks": True}, on_picked_change=picked)


@st.cache_resource(show_spinner=False)
def _library_address() -> str:
    """Serve the plotly.js that came with plotly: Streamlit serves any component's folder."""
    folder = declare_component("library", path=str(files(plotly) / "package_data"))
    return f"component/{folder.name}/plotly.min.js?v={plotly.__version__}"


def table_downloads(data: Columns, *, key: str, name: str) -> None:
    """Buttons for a table as CSV and as a workbook, which are written only when asked for."""
    kinds = (
        ("CSV", "csv", "text/csv", lambda: spreadsheets.to_csv(data)),
        ("Excel", "xlsx", spreadsheets.XLSX_TYPE, lambda: spreadsheets.to_xlsx({"Results": data})),
    )
    with st.container(key=f"{key}-downloads", horizontal=True, horizontal_alignment="right"):
        for label, suffix, mime, write in kinds:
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


def show_data_table(table: DataTable, *, key: str, name: str, height: int) -> None:
    """A section's table, of at most this height, with its legend and its downloads under it."""
    with st.container(key=key, gap=None):
        st.html(html_tables.scrolling_table(table.shown, height, table.text_columns))
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(escaping.markdown(" ".join(table.legend)))
            table_downloads(table.data, key=key, name=name)
