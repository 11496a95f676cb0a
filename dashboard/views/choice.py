"""A row of buttons, one of which is always chosen."""

import streamlit as st


def choice(label: str, options: dict[str, str], *, key: str) -> str:
    """The chosen key of `options`, at first the first. Their values are the labels."""
    first = next(iter(options))
    chosen = st.segmented_control(
        label,
        list(options),
        default=first,
        required=True,
        format_func=options.__getitem__,
        key=key,
        label_visibility="collapsed",
        persist_state="session",
    )
    return chosen if chosen in options else first
