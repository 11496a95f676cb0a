"""Reading and setting the widgets that `tab_state.VIEW` lists."""

import re
import sys
from collections.abc import Callable, Collection, Hashable, Mapping
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from typing import Any

import streamlit as st

from dashboard.state import workspace
from relcore import ModelError, format_list

Check = Callable[[Any], bool]
"""Whether a widget can have a value. Anyone can write a link, so its values are not trusted."""

_SCOPES = "view-scopes"
_SCOPED_KEY = re.compile(r"(?P<key>(?P<name>.+)@\d+)(?P<suffix>.*)")
_LONGEST_TEXT = 200
_LARGEST_IN_A_BROWSER = 2**53 - 1


def flag(value: Any) -> bool:
    return isinstance(value, bool)


def text(value: Any) -> bool:
    """A typed text, or the label of a choice. A widget ignores a label that it does not offer."""
    return isinstance(value, str) and len(value) <= _LONGEST_TEXT


def texts(value: Any) -> bool:
    """Several choices."""
    return isinstance(value, list) and all(map(text, value))


def number(value: Any) -> bool:
    """A number that is not negative."""
    return type(value) in (int, float) and 0 <= value <= sys.float_info.max


def whole(least: int, most: int = _LARGEST_IN_A_BROWSER) -> Check:
    return lambda value: type(value) is int and least <= value <= most


def one_of(options: Collection[Any]) -> Check:
    return lambda value: isinstance(value, str | float) and value in options


@dataclass
class _Scopes:
    """The scoped values of one model. They are saved without the scope, as in "sweep@-ratio"."""

    model_number: int
    keys: dict[str, str] = field(default_factory=dict)
    """The present key for each name."""
    waiting: dict[str, Any] = field(default_factory=dict)
    """The restored values whose widgets have not been shown yet."""


def scoped_key(name: str, *scope: Hashable) -> str:
    """The key for a value that starts again when another model is opened or `scope` changes.

    `VIEW` lists it as `name`. A key made from it, such as f"{key}-goal", is listed as "NAME-goal".
    """
    scopes = _scopes()
    key = scopes.keys[name] = f"{name}@{abs(hash((scopes.model_number, *scope)))}"
    for saved in [saved for saved in scopes.waiting if saved.startswith(f"{name}@")]:
        st.session_state[key + saved.removeprefix(f"{name}@")] = scopes.waiting.pop(saved)
    return key


def _scopes() -> _Scopes:
    model_number = workspace.current().model_number
    scopes: _Scopes | None = st.session_state.get(_SCOPES)
    if scopes is None or scopes.model_number != model_number:
        scopes = st.session_state[_SCOPES] = _Scopes(model_number)
    return scopes


class View:
    """The values of the widgets that are named in `checks`. A * in a name stands for any text."""

    def __init__(self, checks: Mapping[str, Check]) -> None:
        self._checks = checks
        self._patterns = [name for name in checks if "*" in name]

    @property
    def values(self) -> dict[str, Any]:
        scopes = _scopes()
        held = dict(scopes.waiting)
        for key, value in st.session_state.to_dict().items():
            if not (scoped := _SCOPED_KEY.fullmatch(key)):
                held[key] = value
            elif scopes.keys.get(scoped["name"]) == scoped["key"]:
                held[f"{scoped['name']}@{scoped['suffix']}"] = value
        return {name: held[name] for name in sorted(held) if self._accepts(name, held[name])}

    @values.setter
    def values(self, values: Mapping[str, Any]) -> None:
        """Set all the values that are accepted. If there are others, raise ModelError."""
        refused = [name for name, value in values.items() if not self._accepts(name, value)]
        for name in values.keys() - refused:
            # A browser writes 5.0 as 5, and a field for fractions takes no int.
            value = float(values[name]) if self._check(name) is number else values[name]
            (_scopes().waiting if "@" in name else st.session_state)[name] = value
        if refused:
            raise ModelError(f"This release cannot use {format_list(refused, most=6)}.")

    def _check(self, name: str) -> Check | None:
        name = name.replace("@", "")
        matching = (self._checks[each] for each in self._patterns if fnmatchcase(name, each))
        return self._checks.get(name) or next(matching, None)

    def _accepts(self, name: str, value: Any) -> bool:
        check = self._check(name)
        return check is not None and check(value)
