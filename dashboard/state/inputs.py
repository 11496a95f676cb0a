"""What the input widgets hold, so that each value entered is applied once and in the page's order.

Streamlit's callbacks alone do not give that. They run in no useful order, and a rerun that the
next one interrupts can lose them. So `apply_entered` compares every widget with what it last held.
"""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

_KEY = "inputs"


@dataclass
class InputState:
    """One input. A new `serial` replaces its widget, and so discards what the widget holds."""

    name: str
    subject: object
    value: object
    """The value that the input stood for when it was last drawn."""
    held: Any
    """What its widget held when it was last read."""
    change: Callable[[Any], object]
    serial: int = 0
    was_entered: bool = False
    """Whether something was entered since it was last drawn."""
    is_refused: Callable[[], bool] = lambda: False

    @property
    def key(self) -> str:
        return f"{self.name}-{self.serial}"

    def replace_widget(self, shown: object) -> None:
        self.serial, self.held = self.serial + 1, shown


@dataclass
class _Inputs:
    typed: dict[str, InputState] = field(default_factory=dict)
    chosen: dict[str, InputState] = field(default_factory=dict)
    # An interrupted run goes on for a moment beside the next one.
    lock: threading.Lock = field(default_factory=threading.Lock)


def _inputs() -> _Inputs:
    return st.session_state.setdefault(_KEY, _Inputs())


def find(name: str) -> InputState | None:
    inputs = _inputs()
    return inputs.typed.get(name) or inputs.chosen.get(name)


def register(state: InputState, *, is_typed: bool) -> None:
    """Note that the input is drawn next, after those that were registered before it."""
    inputs = _inputs()
    with inputs.lock:
        for states in (inputs.typed, inputs.chosen):
            states.pop(state.name, None)
        (inputs.typed if is_typed else inputs.chosen)[state.name] = state


def apply_entered() -> None:
    """Apply what was entered since the last call.

    Text comes before choices, because a choice can give the text fields another meaning.
    """
    inputs, widgets = _inputs(), st.session_state
    with inputs.lock:
        shown = [s for s in (*inputs.typed.values(), *inputs.chosen.values()) if s.key in widgets]
        entered = [(s, entry) for s in shown if (entry := widgets.get(s.key, s.held)) != s.held]
        for state, entry in entered:
            _apply(state, entry)
        if any(not state.is_refused() for state, _ in entered):
            # One value can make another valid, as a larger Count does for Needed.
            for state in (state for state in shown if state.is_refused()):
                state.change(state.held)


def _apply(state: InputState, entry: object) -> None:
    """Only an interruption by the next run, which is no `Exception`, leaves the entry for later."""
    serial, state.was_entered = state.serial, True
    try:
        state.change(entry)
    except Exception:
        state.held = entry
        raise
    if state.serial == serial:
        state.held = entry
