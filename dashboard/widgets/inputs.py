"""Inputs that stay in step with the model, or keep their value from page to page."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import streamlit as st

from dashboard.formatting import digits, escaping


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

    def hand_on() -> None:
        # A widget that was replaced can stay on the screen a while, and report its old value.
        if state[name][0] == serial or state[key] != value:
            change(state[key])

    return {"value": value, "key": key, "on_change": hand_on}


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


def choice(label: str, options: Mapping[str, str] | Sequence[str], *, key: str) -> str:
    """A row of buttons, one of which is always chosen. A mapping's values are the labels."""
    labels = options if isinstance(options, Mapping) else {option: option for option in options}
    first = next(iter(labels))
    chosen = st.segmented_control(
        label,
        list(labels),
        # Streamlit warns of a default beside a value that the page has set.
        default=None if st.session_state.get(key) in labels else first,
        required=True,
        format_func=labels.__getitem__,
        label_visibility="collapsed",
        **persistent(key),
    )
    return chosen if chosen is not None and chosen in labels else first


def optional_number(
    label: str,
    key: str,
    usual: float | None,
    least: float = 0.0,
    most: float | None = None,
    **more: Any,
) -> float | None:
    """A field that may stay empty, and then shows `usual` faintly. The label is plain text."""
    more |= persistent(key, placeholder=None if usual is None else f"{usual:g}")
    return st.number_input(escaping.markdown(label), least, most, None, 1.0, "%g", **more)


def confidence_choice(levels: Sequence[float], **options: Any) -> float:
    return st.selectbox("Confidence", levels, levels.index(0.95), digits.percent, **options)


def persistent(key: str, **more: Any) -> dict[str, Any]:
    """Arguments for a widget whose value outlasts a change of tab or page."""
    return {"key": key, "persist_state": "session", **more}
