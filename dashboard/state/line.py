"""This visitor's consecutive line."""

from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

from dashboard.state import launched_file, samples
from dashboard.state.copies import Origin
from relcore import ConsecutiveLine, RelcoreError

_KEY = "line-state"


@dataclass
class LineState:
    """The last valid line, and why the latest edit was refused, if it was."""

    line: ConsecutiveLine
    origin: Origin
    number: int = 0
    # The line before this one, whose last edit the browser may not have saved yet.
    earlier: "LineState | None" = None
    problem: str = ""
    # What each kind of unit was last set to, so that trying another kind loses nothing.
    set_aside: dict[str, Any] = field(default_factory=dict)

    def change(self, **values: Any) -> None:
        if "description" not in values and self.line == samples.pump_line():
            values["description"] = ""  # The sample's description fits only the sample.
        try:
            self.line, self.problem = replace(self.line, **values), ""
        except RelcoreError as error:
            self.problem = error.note.text


def current() -> LineState:
    if (state := opened()) is None:
        launched = launched_file.model
        state = open_line(
            launched if isinstance(launched, ConsecutiveLine) else samples.pump_line(),
            is_work=False,
        )
    return state


def opened() -> LineState | None:
    """The line, if this tab has had one yet."""
    return st.session_state.get(_KEY)


def open_line(line: ConsecutiveLine, *, is_work: bool = True) -> LineState:
    """Show another line. Unless it `is_work`, it joins the recent models only once edited."""
    return reopen(Origin(line, is_work=is_work and line != samples.pump_line()))


def reopen(origin: Origin) -> LineState:
    earlier = opened()
    state = st.session_state[_KEY] = LineState(origin.model, origin, earlier=earlier)
    if earlier:
        state.number, earlier.earlier = earlier.number + 1, None
    return state
