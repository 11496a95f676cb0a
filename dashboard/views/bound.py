"""Widgets that show a value which something else may change too."""

from collections.abc import Callable, Sequence
from typing import Any

import streamlit as st


def bound(name: str, value: object, change: Callable[[Any], object]) -> dict[str, Any]:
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


def bound_choice(
    name: str, options: Sequence[Any], value: object, change: Callable[[Any], object]
) -> dict[str, Any]:
    """`bound`, for a select box."""
    arguments = bound(name, value, change)
    index = options.index(arguments.pop("value"))
    return {"options": options, "index": index, **arguments}


def forget(name: str) -> None:
    """Drop what was entered, so that the next run shows the value again."""
    serial, value = st.session_state[name]
    st.session_state[name] = serial + 1, value
