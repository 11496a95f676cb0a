"""Reading and setting the widgets that `tab_state.VIEW` lists."""

import sys
from collections.abc import Callable, Collection, Hashable, Mapping
from typing import Any

import streamlit as st

from dashboard.state import workspace
from relcore import ModelError, format_list

Check = Callable[[Any], bool]
"""Whether a widget can have a value. Anyone can write a link, so its values are not trusted."""

_KEYS = "view-keys"
_LONGEST_TEXT = 200
_LARGEST_IN_A_BROWSER = 2**53 - 1


def flag(value: Any) -> bool:
    return isinstance(value, bool)


def text(value: Any) -> bool:
    """A typed text, or the label of a choice. A widget ignores a label that it does not offer."""
    return isinstance(value, str) and len(value) <= _LONGEST_TEXT


def number(value: Any) -> bool:
    """A number that is not negative."""
    return type(value) in (int, float) and 0 <= value <= sys.float_info.max


def whole(least: int, most: int = _LARGEST_IN_A_BROWSER) -> Check:
    return lambda value: type(value) is int and least <= value <= most


def one_of(options: Collection[Any]) -> Check:
    return lambda value: value in list(options)


def scoped_key(name: str, *scope: Hashable) -> str:
    """The key for a value that starts again when another model is opened or `scope` changes.

    The value is saved as `name`, because the key differs from one visit to the next. Several
    values can share the line "steps-at" of `VIEW` under names such as "steps-at:paths".
    """
    state, keys = st.session_state, _keys()
    key = f"{name}-{abs(hash((workspace.current().model_number, *scope)))}"
    if keys.get(name) == name and name in state:
        state[key] = state.pop(name)
    keys[name] = key
    return key


def _keys() -> dict[str, str]:
    """The key that holds each value of this model's view. A restored value is under its name."""
    model_number = workspace.current().model_number
    if st.session_state.get(_KEYS, (None,))[0] != model_number:
        st.session_state[_KEYS] = model_number, {}
    keys: dict[str, str] = st.session_state[_KEYS][1]
    return keys


class View:
    """The values of the widgets that are named in `checks`."""

    def __init__(self, checks: Mapping[str, Check]) -> None:
        self._checks = checks

    @property
    def values(self) -> dict[str, Any]:
        keys = {name: name for name in self._checks} | _keys()
        held = {name: st.session_state.get(key) for name, key in keys.items()}
        return {name: value for name, value in held.items() if self._accepts(name, value)}

    @values.setter
    def values(self, values: Mapping[str, Any]) -> None:
        """Set all the values that are accepted. If there are others, raise ModelError."""
        refused = [name for name, value in values.items() if not self._accepts(name, value)]
        for name in values.keys() - refused:
            # A browser writes 5.0 as 5, and a field for fractions takes no int.
            is_fraction = self._check(name) is number
            st.session_state[name] = float(values[name]) if is_fraction else values[name]
            _keys()[name] = name
        if refused:
            raise ModelError(f"This release cannot use {format_list(refused, most=6)}.")

    def _check(self, name: str) -> Check | None:
        return self._checks.get(name.partition(":")[0])

    def _accepts(self, name: str, value: Any) -> bool:
        check = self._check(name)
        return check is not None and check(value)
