"""Text that is pasted into an editable table, before the table itself can take it."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import streamlit as st

_catcher = st.components.v2.component(
    "relcore_table_paste",
    js=Path(__file__).with_suffix(".js").read_text(encoding="utf-8"),
    css=(
        '[class*="st-key-paste-into-"],'
        "div:has(> .st-key-tables-messages):not(:has(.stAlert)) {\n  display: none;\n}"
    ),
    isolate_styles=False,
)


def catch(grid: str, on_paste: Callable[[dict[str, Any]], None]) -> None:
    """Take every paste into the grid whose container has the key `grid`.

    `on_paste` gets the "text", and the selection: its first "row", the "headings" from its first
    column on, its "height" and its "width".
    """
    key = f"paste-into-{grid}"

    def receive() -> None:
        if pasted := st.session_state[key].get("pasted"):
            on_paste(pasted)

    _catcher(key=key, data=f".st-key-{grid}", on_pasted_change=receive)
