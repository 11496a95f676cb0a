"""The changes made on the What if tab, with buttons to undo and to compare before and after."""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import streamlit as st

from dashboard import widgets
from dashboard.editing.draft import drafts
from dashboard.formatting import escaping
from dashboard.state import kept_designs
from dashboard.state.workspace import Workspace
from dashboard.views import navigation
from relcore import Network, RelcoreError, format_list

_STEPS_REMEMBERED = 20


class Change(NamedTuple):
    """What was done to what, such as "Pump" and "duplicated"."""

    subject: str
    done: str


@dataclass(frozen=True)
class _Step:
    """The `changes`, in this order, turned `origin` into `system`."""

    origin: Network
    changes: tuple[Change, ...]
    system: Network | None


def apply(workspace: Workspace, change: Change, make: Callable[[Network], Network]) -> None:
    """Edit the model, and remember what it was before the first of a run of such changes."""
    network, earlier = workspace.network, _last_step(workspace)
    if network is None:
        return
    workspace.edit(lambda _: drafts.from_model(make(network)))
    if not workspace.problem:
        origin, changes = (earlier.origin, earlier.changes) if earlier else (network, ())
        _steps().append(_Step(origin, (*changes, change), workspace.system))


def design_name(changes: Sequence[Change]) -> str:
    """A name for Compare, such as "With Pump, Valve duplicated"."""
    subjects: dict[str, list[str]] = {}
    for subject, done in changes:
        subjects.setdefault(done, []).append(subject)
    return "With " + format_list(
        f"{', '.join(dict.fromkeys(names))} {done}" for done, names in subjects.items()
    )


def show(workspace: Workspace) -> None:
    step, network = _last_step(workspace), workspace.network
    if step is None or network is None:
        return
    with st.container(horizontal=True, horizontal_alignment="right", vertical_alignment="center"):
        subject, done = step.changes[-1]
        what, icon = f"Last change: **{escaping.markdown(subject)}** {done}.", ":material/undo:"
        st.button("Undo", key="what-if-undo", help=what, on_click=workspace.undo, icon=icon)
        wanted = st.button("Compare before and after", type="primary")
    if wanted:
        try:
            kept_designs.current().keep_pair(step.origin, design_name(step.changes), network)
        except RelcoreError as error:
            widgets.problem(error)
        else:
            navigation.go_to("compare")


def _steps() -> deque[_Step]:
    return st.session_state.setdefault("what-if-steps", deque(maxlen=_STEPS_REMEMBERED))


def _last_step(workspace: Workspace) -> _Step | None:
    """The step that led to the present model, also after an undo or a redo."""
    return next((step for step in reversed(_steps()) if step.system == workspace.system), None)
