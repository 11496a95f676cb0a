"""A chart on the page, drawn by plot.js.

`st.plotly_chart` takes a changed chart down and builds it again, which flickers and takes several
times as long as redrawing it in place.
"""

from base64 import b64encode
from importlib.resources import files
from pathlib import Path

import plotly
import plotly.graph_objects as go
import streamlit as st
from streamlit.components.v1 import declare_component

from dashboard.formatting import escaping

_plot = st.components.v2.component(
    "relcore_plot",
    js=Path(__file__).with_suffix(".js").read_text(encoding="utf-8"),
    isolate_styles=False,
)


def show(figure: go.Figure, *, key: str, name: str, csv: bytes) -> None:
    """`name` describes the figure to a screen reader, and is the stem of its files."""
    content = {
        "library": _library_address(),
        "figure": figure.to_json(),
        "name": name,
        "stem": escaping.file_name(name),
        "table": b64encode(csv).decode(),
    }
    _plot(key=key, data=content)


@st.cache_resource(show_spinner=False)
def _library_address() -> str:
    """Serve the plotly.js that came with plotly: Streamlit serves any component's folder."""
    folder = declare_component("library", path=str(files(plotly) / "package_data"))
    return f"component/{folder.name}/plotly.min.js?v={plotly.__version__}"
