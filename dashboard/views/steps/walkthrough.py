"""The elements that all tabs share: a drawing, an explanation, and buttons to step through."""

from collections.abc import Callable, Collection, Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from html import escape
from typing import Any, TypeVar

import plotly.graph_objects as go
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

import relcore
from dashboard.canvas import show_canvas
from dashboard.formatting.spreadsheets import Columns
from dashboard.state.view import scoped_key
from dashboard.widgets import jobs
from dashboard.widgets.downloads import show_figure
from dashboard.widgets.inputs import whole_field
from dashboard.widgets.large_table import show_large_table
from relcore import FaultTree, Network

Value = TypeVar("Value")

MOST_NAMES = 12
_FIELD_WIDTH, _HIGHEST_FITTED_CHART = 130, 600
_REFUSED = "This method cannot be shown for this model. Open a smaller or simpler sample."


@dataclass(frozen=True)
class Lesson:
    """What a tab explains. `drawn` has coordinates; `network` has none and is used to compute."""

    network: Network
    drawn: Network
    time: float

    def key(self, name: str, *more: Hashable) -> str:
        """A key in the session, which changes when the model or a value in `more` does."""
        return scoped_key(f"steps-{name}", self.network, *more)

    def stepper(self, name: str, count: int, *more: Hashable) -> "Stepper":
        """A stepper for `count` items. It restarts when the model or a value in `more` changes."""
        return Stepper(self.key(name, *more), count)

    def compute(
        self, function: Callable[..., Value], label: str, refused: str = _REFUSED, /, **options: Any
    ) -> Value | None:
        """`function` of the network, as a job. `refused` is shown before the text of a refusal."""
        slot = f"steps-{function.__name__}"
        return jobs.run(slot, function, self.network, label=label, too_large=refused, **options)

    def draw(
        self,
        network: Network | None = None,
        *,
        highlight: Collection[str] = (),
        failed: Collection[str] = (),
    ) -> None:
        """Draw the model, or a `network` derived from it, with the model's node positions.

        Failure modes have no boxes, so `failed` marks the parts that are down because of them.
        """
        show_canvas(
            network or self.drawn,
            key="steps-drawing",
            highlight=highlight,
            failed=self.parts_down(failed),
            positions={}
            if isinstance(self.drawn, FaultTree)
            else relcore.layout(self.drawn, wrap=True),
        )

    def parts_down(self, events: Collection[str]) -> tuple[str, ...]:
        return relcore.failed_parts(self.network, events) if events else ()


def show_no_steps(lesson: Lesson, text: str, formula: str = "") -> None:
    lesson.draw()
    explain(text, formula)


def introduce(title: str, text: str) -> None:
    st.html(f'<p class="steps-method"><b>{escape(title)}</b> {escape(text)}</p>')


def columns(widths: Sequence[int] = (8, 5)) -> Sequence[DeltaGenerator]:
    """The place of the drawing, and that of the table beside it."""
    left, right = st.container(key="steps-stage").columns(widths, gap="medium")
    return left.container(key="steps-main"), right.container(key="steps-side")


def show_chart(figure: go.Figure, *, key: str, name: str, data: Columns) -> None:
    """A chart in the place of the drawing. One that is too high to be fitted there scrolls."""
    is_high = figure.layout.height > _HIGHEST_FITTED_CHART
    with st.container(key="steps-high-figure" if is_high else "steps-figure"):
        show_figure(figure, key=key, name=name, data=data)


def explain(text: str, formula: str = "") -> None:
    """Explain the drawing, in text that is large enough for a projector."""
    st.html(
        f'<div class="steps-say" role="status"><p>{escape(text)}</p>'
        f'<p class="formula">{escape(formula)}</p></div>'
    )


def position(noun: str, at: int, count: int, complete: bool) -> str:
    """The label of a step through a list, which may hold only the first of its items."""
    return f"{noun} {at + 1:,} of {'' if complete else 'the first '}{count:,}"


def say_incomplete(text: str) -> None:
    """Say, above a table, that it lists only some of its items."""
    st.html(f'<p class="steps-incomplete">{escape(text)}</p>')


def name_list(names: Iterable[str], between: str = ", ") -> str:
    """Names for a sentence. The middle of a long list is left out."""
    shown = list(names)
    if len(shown) > MOST_NAMES:
        shown[MOST_NAMES - 3 : -2] = [f"… {len(shown) - MOST_NAMES + 1:,} more …"]
    return between.join(shown)


def trial_choice() -> tuple[int, int]:
    """The seed, and the trial's number counted from 0."""
    trial = whole_field("Trial", "steps-trial", 1, 1, 10**9, width=_FIELD_WIDTH)
    seed = whole_field("Seed", "steps-seed", 1, 0, 10**9, width=_FIELD_WIDTH)
    return seed, trial - 1


class Stepper:
    """The index `at` of the current item among `count`, which buttons or a table can change."""

    def __init__(self, key: str, count: int) -> None:
        self._key, self._last = f"{key}-at", count - 1
        self.at: int = min(st.session_state.get(self._key, 0), self._last)

    def buttons(self, label: str) -> None:
        """The four buttons. Page Up and Page Down, which a presentation remote sends, work too."""
        moves = (
            ("First", "first_page", 0, None),
            ("Back", "chevron_left", max(self.at - 1, 0), "PageUp"),
            ("Next", "chevron_right", min(self.at + 1, self._last), "PageDown"),
            ("Last", "last_page", self._end_of_section(), None),
        )
        with st.container(
            horizontal=True, vertical_alignment="center", gap="xsmall", key="steps-buttons"
        ):
            for name, icon, target, shortcut in moves:
                st.button(
                    name,
                    key=f"steps-{name.lower()}",
                    on_click=partial(self.move, target),
                    disabled=target == self.at,
                    type="primary" if name == "Next" else "secondary",
                    icon=f":material/{icon}:",
                    shortcut=shortcut,
                )
            st.html(f'<div class="steps-count">{escape(label)}</div>')

    def table(self, name: str, data: Columns, texts: Columns | None = None, **options: Any) -> None:
        """A table in which row `at` is marked. A click on another row moves there."""
        show_large_table(name, data, texts, marked=self.at, on_pick=self.move, **options)

    def _end_of_section(self) -> int:
        return self._last

    def move(self, target: int) -> None:
        st.session_state[self._key] = target
