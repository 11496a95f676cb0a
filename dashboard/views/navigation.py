"""The pages. Each is imported when it is first opened, which keeps the launch quick."""

from importlib import import_module
from typing import Any

import streamlit as st

from dashboard.state import saved_work

_SHOWN = "page-shown"
_PAGES = {
    "design": ("Design", ":material/account_tree:"),
    "life_data": ("Life data", ":material/scatter_plot:"),
    "engines": ("Engines", ":material/speed:"),
    "steps": ("Step by step", ":material/school:"),
    "compare": ("Compare", ":material/compare_arrows:"),
    "line": ("Consecutive line", ":material/linear_scale:"),
}


def chosen_page() -> Any:
    page = st.navigation([_page(name) for name in _PAGES], position="top")
    st.session_state[_SHOWN] = page.url_path or "design"
    return page


def shown() -> str:
    """The name of the page that is shown."""
    name: str = st.session_state[_SHOWN]
    return name


def follow_link() -> None:
    """Go to the page of a link that has just been opened."""
    if (name := saved_work.take_linked_page()) in _PAGES and name != shown():
        go_to(name)


def go_to(name: str) -> None:
    st.switch_page(_page(name))


def link_to(name: str, label: str) -> None:
    st.page_link(_page(name), label=label)


def _page(name: str) -> Any:
    def show() -> None:
        import_module(f"dashboard.views.{name}").show()

    title, icon = _PAGES[name]
    return st.Page(show, title=title, icon=icon, url_path=name, default=name == "design")
