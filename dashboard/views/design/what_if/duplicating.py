"""The parts ranked by what a copy or a spare of each would gain, with a button that adds it."""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import Any, NamedTuple

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

import relcore
from dashboard import widgets
from dashboard.canvas import Shading
from dashboard.charts.design.what_if import assumed, gain_table, gain_texts, why_none
from dashboard.computing import analyses
from dashboard.computing.analyses import AnalysisRequest
from dashboard.computing.answer import Answer
from dashboard.computing.repair import Uptime
from dashboard.editing.draft import drafts
from dashboard.formatting import digits, escaping
from dashboard.state import kept_designs
from dashboard.state.workspace import Workspace
from dashboard.views import navigation
from dashboard.widgets import jobs
from dashboard.widgets.downloads import table_downloads
from dashboard.widgets.inputs import choice
from relcore import Network, RelcoreError

_ROWS = 6
_SAID_ELSEWHERE = ("engine-chosen", "joins-common-cause")
_STEPS_REMEMBERED = 20
_RANKINGS = {"reliability_gain": "Rank by R", "mttf_gain": "Rank by MTTF"}
_STYLE = Path(__file__).with_suffix(".css").read_text(encoding="utf-8")


class _Way(NamedTuple):
    """A way to back a part up, and the words for it."""

    title: str
    add: Callable[[Network, str], Network]
    button: str
    done: str


_WAYS = {
    "copy": _Way("Copy", relcore.duplicate, "Duplicate", "duplicated"),
    "spare": _Way("Cold spare", relcore.add_spare, "Add a spare", "given a spare"),
}


@dataclass(frozen=True)
class _Step:
    """Backing up `parts`, one after another and each in its way, turned `origin` into `system`."""

    origin: Network
    parts: tuple[tuple[str, _Way], ...]
    system: Network | None


def show(
    workspace: Workspace, request: AnalysisRequest, answer: Answer | Uptime, bar: DeltaGenerator
) -> Shading | None:
    with bar:
        by = (
            choice("Rank by", _RANKINGS, key="what-if-rank")
            if isinstance(answer, Answer) and answer.curve.mttf
            else None
        )
        ways = {key: way.title for key, way in _WAYS.items()}
        adding = choice("Add", ways, key="what-if-adding") if request.network.is_timed else "copy"
        _show_last_step(workspace)
    way, slow = _WAYS[adding], request.is_slow(answer)
    found = jobs.run("gains", analyses.gains, request, adding=adding, label="Gains", slow=slow)
    if found is None:
        return None
    if not found.components:
        widgets.hint(why_none(found))
        return None
    by = by if by and found.components[0].mttf_gain else f"{request.measure}_gain"
    sizes = {gain.id: getattr(gain, by).value for gain in found.components}
    gains = list(found.components)
    if by == "mttf_gain":
        gains.sort(key=lambda gain: -float(f"{sizes[gain.id]:.5e}"))
    _show_rows(workspace, request, gains, sizes, way)
    widgets.notes(
        (
            *request.notes,
            *(n for n in found.notes if n not in answer.notes and n.code not in _SAID_ELSEWHERE),
            assumed(found, adding),
        )
    )
    in_r = (
        "availability"
        if request.with_repair
        else f"R{digits.at_time(request.network, request.time)}"
    )
    return Shading(f"Gain in {'MTTF' if by == 'mttf_gain' else in_r} if {way.done}", sizes)


def _show_rows(
    workspace: Workspace,
    request: AnalysisRequest,
    gains: list[Any],
    sizes: dict[str, float],
    way: _Way,
) -> None:
    rows = st.container(key="gains", gap=None)
    with st.container(horizontal=True, vertical_alignment="center"):
        pages = math.ceil(len(gains) / _ROWS)
        key = f"gains-page-{len(gains)}"
        page = st.pagination(pages, key=key, width="stretch") if pages > 1 else 1
        name = f"{request.network.name} gains"
        table_downloads(gain_table(request.network, gains), key="gains", name=name)
    shown, largest = gains[(page - 1) * _ROWS : page * _ROWS], max(sizes.values()) or 1
    texts = gain_texts(request.network, shown, request.time)
    with rows:
        st.html(f"<style>{_STYLE}</style>{_row(list(texts), None)}")
        for gain, *cells in zip(shown, *texts.values(), strict=True):
            with st.container(horizontal=True, vertical_alignment="center", gap=None):
                st.html(_row(cells, max(sizes[gain.id], 0) / largest))
                st.button(
                    way.button,
                    key=f"duplicate-{gain.id}",
                    on_click=_duplicate,
                    args=(workspace, gain.id, way),
                    icon=":material/content_copy:",
                )


def _row(cells: list[object], share: float | None) -> str:
    """The part's name, a bar and its figures; or without a `share`, the headings."""
    name, *figures = (escape(str(cell)) for cell in cells)
    bar = "" if share is None else f'<i style="width:{share:.1%}"></i>'
    return (
        f'<div class="gain{" headings" if share is None else ""}">'
        f'<span class="part" title="{name}">{name}</span><span class="bar">{bar}</span>'
        + "".join(f"<span>{figure}</span>" for figure in figures)
        + "</div>"
    )


def _steps() -> deque[_Step]:
    return st.session_state.setdefault("what-if-steps", deque(maxlen=_STEPS_REMEMBERED))


def _last_step(workspace: Workspace) -> _Step | None:
    """The step that led to the present model, also after an undo or a redo."""
    return next((step for step in reversed(_steps()) if step.system == workspace.system), None)


def _duplicate(workspace: Workspace, part: str, way: _Way) -> None:
    network, earlier = workspace.network, _last_step(workspace)
    if network is None:
        return
    workspace.edit(lambda _: drafts.from_model(way.add(network, part)))
    if not workspace.problem:
        origin, parts = (earlier.origin, earlier.parts) if earlier else (network, ())
        _steps().append(_Step(origin, (*parts, (part, way)), workspace.system))


def _show_last_step(workspace: Workspace) -> None:
    step, network = _last_step(workspace), workspace.network
    if step is None or network is None:
        return
    with st.container(horizontal=True, horizontal_alignment="right", vertical_alignment="center"):
        part, way = step.parts[-1]
        said, icon = f"**{escaping.markdown(part)}** was {way.done}.", ":material/undo:"
        st.button("Undo", key="what-if-undo", help=said, on_click=workspace.undo, icon=icon)
        wanted = st.button("Compare before and after", type="primary")
    if wanted:
        try:
            by_way = {way: [p for p, own in step.parts if own is way] for _, way in step.parts}
            name = "With " + " and ".join(f"{', '.join(by_way[way])} {way.done}" for way in by_way)
            kept_designs.current().keep_pair(step.origin, name, network)
        except RelcoreError as error:
            widgets.problem(error)
        else:
            navigation.go_to("compare")
