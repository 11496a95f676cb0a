"""Inputs that stay in step with the model, or keep their value from page to page."""

from collections.abc import Callable, Sequence
from typing import Any

import streamlit as st


def synced(name: str, value: object, change: Callable[[Any], object]) -> dict[str, Any]:
    """Arguments for a widget that follows `value` and hands what is entered to `change`.

    A value that changes from outside gets a new widget. If the old one were rewritten, a rerun
    already on its way would bring the old value back as if it had just been entered.
    """
    state = st.session_state
    serial, earlier = state.get(name, (0, value))
    if value not in (earlier, state.get(f"{name}-{serial}")):
        serial += 1
    state[name] = serial, value
    key = f"{name}-{serial}"
    return {"value": value, "key": key, "on_change": lambda: change(state[key])}


def synced_choice(
    name: str, options: Sequence[Any], value: object, change: Callable[[Any], object]
) -> dict[str, Any]:
    """`synced`, for a select box."""
    arguments = synced(name, value, change)
    index = options.index(arguments.pop("value"))
    return {"options": options, "index": index, **arguments}


def reset_input(name: str) -> None:
    """Drop what was entered, so that the next run shows the value again."""
    serial, value = st.session_state[name]
    st.session_state[name] = serial + 1, value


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
