"""A table with large text that scrolls to its marked row, which Streamlit's table cannot do."""

from collections.abc import Callable, Collection
from pathlib import Path

import streamlit as st

from dashboard import widgets
from dashboard.formatting.spreadsheets import Columns
from dashboard.widgets import downloads

HEIGHT = 590
_MOST_CELLS = 40_000

_table = st.components.v2.component(
    "relcore_steps_table",
    html='<div class="frame" tabindex="0"></div>',
    js=Path(__file__).with_suffix(".js").read_text(encoding="utf-8"),
    css=Path(__file__).with_suffix(".css").read_text(encoding="utf-8"),
)


def show_large_table(
    name: str,
    data: Columns,
    texts: Columns | None = None,
    *,
    marked: int | None = None,
    struck: Collection[int] = (),
    on_pick: Callable[[int], None] | None = None,
    matrix: bool = False,
    height: int = HEIGHT,
    saved: Columns | None = None,
) -> None:
    """`data` and its downloads. `texts` are shown in place of the columns of the same heading.

    `saved` is downloaded in place of `data`, if the file needs other columns.
    """
    key, shown = f"steps-{name.replace(' ', '-')}", {**data, **(texts or {})}
    rows = [list(map(str, row)) for row in zip(*shown.values(), strict=True)]

    def pick() -> None:
        if on_pick is not None and (row := st.session_state[key].get("picked")) in range(len(rows)):
            on_pick(row)

    content = {
        "headings": list(shown),
        "rows": rows,
        "marked": marked,
        "struck": list(struck),
        "pickable": on_pick is not None,
        "matrix": matrix,
        "height": height,
    }
    with st.container(gap=None):
        if len(rows) * len(shown) > _MOST_CELLS:
            widgets.hint(f"The {name} is too large to show here. It can be downloaded.")
        else:
            _table(key=key, data=content, on_picked_change=pick)
        downloads.table_downloads(saved or data, key=key, name=name)
