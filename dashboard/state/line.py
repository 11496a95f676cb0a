"""This visitor's consecutive line, which outlives a reload."""

from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

import relcore
from dashboard.state import browser_storage, launched_file, samples
from relcore import ConsecutiveLine, ModelError, RelcoreError


@dataclass
class LineState:
    """The last valid line, and why the latest edit was refused, if it was."""

    line: ConsecutiveLine
    problem: str = ""
    opened: bool = False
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
    if "line-state" not in st.session_state:
        st.session_state["line-state"] = LineState(_launched() or samples.pump_line())
    return st.session_state["line-state"]


def open_line(line: ConsecutiveLine) -> None:
    """Make `line` this visitor's line, in place of any that the browser has kept."""
    st.session_state["line-state"] = LineState(line, opened=True)


def remember() -> bool:
    """Keep the line in the browser. False while an earlier copy is on its way."""
    launched = (line := _launched()) and relcore.to_dict(line)

    def restore(saved: Any) -> None:
        if not isinstance(saved, dict):
            raise ModelError("It holds no line.")
        line = relcore.from_dict(saved.get("line"))
        if not isinstance(line, ConsecutiveLine):
            raise ModelError("It holds no line.")
        # A file given to the launcher wins over older work, but not over edits made to it.
        if not current().opened and launched in (None, saved.get("launched")):
            current().line = line

    def saved() -> dict[str, Any]:
        return {"line": relcore.to_dict(current().line), "launched": launched}

    return browser_storage.remember("line", label="line", version=1, state=saved, restore=restore)


def _launched() -> ConsecutiveLine | None:
    return launched_file.model if isinstance(launched_file.model, ConsecutiveLine) else None
