"""Input widgets that follow the model's values, or keep their value from page to page."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

import streamlit as st

from dashboard.formatting import digits, escaping

Option = TypeVar("Option", bound=str | int)


def synced(name: str, value: object, change: Callable[[Any], object]) -> dict[str, Any]:
    """Arguments for a widget that shows `value` and calls `change` with what the user enters.

    If `value` is changed elsewhere, the widget is replaced by one with a new key. If the old widget
    were updated instead, a rerun already in progress would report the old value as a new entry.
    """
    state = st.session_state
    serial, earlier = state.get(name, (0, value))
    if value not in (earlier, state.get(f"{name}-{serial}")):
        serial += 1
    state[name] = serial, value
    key = f"{name}-{serial}"

    def report_change() -> None:
        # A widget that was replaced can stay on the screen a while, and report its old value.
        if state[name][0] == serial or state[key] != value:
            change(state[key])

    return {"value": value, "key": key, "on_change": report_change}


def synced_choice(
    name: str, options: Sequence[Any], value: object, change: Callable[[Any], object]
) -> dict[str, Any]:
    """`synced`, for a select box."""
    arguments = synced(name, value, change)
    index = options.index(arguments.pop("value"))
    return {"options": options, "index": index, **arguments}


def reset_input(name: str) -> None:
    """Discard the user's entry, so that the next run shows the value again."""
    serial, value = st.session_state[name]
    st.session_state[name] = serial + 1, value


def choice(label: str, options: Mapping[Option, str] | Sequence[Option], *, key: str) -> Option:
    """A row of buttons, one of which is always chosen. A mapping's values are the labels."""
    labels = options if isinstance(options, Mapping) else {each: str(each) for each in options}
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
    default: float | None,
    least: float = 0.0,
    most: float | None = None,
    **options: Any,
) -> float | None:
    """A field that may stay empty, with `default` as its placeholder. The label is plain text."""
    options |= persistent(key, placeholder=None if default is None else f"{default:g}")
    return st.number_input(escaping.markdown(label), least, most, None, 1.0, "%g", **options)


def confidence_choice(levels: Sequence[float], **options: Any) -> float:
    return st.selectbox("Confidence", levels, levels.index(0.95), digits.percent, **options)


def persistent(key: str, **options: Any) -> dict[str, Any]:
    """Arguments for a widget that keeps its value when the tab or the page changes."""
    return {"key": key, "persist_state": "session", **options}
