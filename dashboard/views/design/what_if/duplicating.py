"""The parts ranked by the gain from a copy or a spare of each, with a button that adds it."""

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
from dashboard.charts.design import gains as charts
from dashboard.editing.draft import drafts
from dashboard.formatting import escaping
from dashboard.sections.gains import solve
from dashboard.sections.section import Context
from dashboard.state import kept_designs
from dashboard.state.workspace import Workspace
from dashboard.views import navigation
from dashboard.widgets import jobs
from dashboard.widgets.downloads import table_downloads
from dashboard.widgets.inputs import choice
from relcore import Figure, Gains, Network, RelcoreError, format_list

_ROWS = 6
_SHOWN_ELSEWHERE = ("engine-chosen", "joins-common-cause")
_STEPS_REMEMBERED = 20
_STYLE = Path(__file__).with_suffix(".css").read_text(encoding="utf-8")


class _Way(NamedTuple):
    """A way to add redundancy to a part, and its labels."""

    title: str
    add: Callable[[Network, str], Network]
    button: str
    done: str


_WAYS = {
    "copy": _Way("Copy", relcore.duplicate, "Duplicate", "duplicated"),
    "spare": _Way("Cold spare", relcore.add_spare, "Add a spare", "given a spare"),
}


@dataclass(frozen=True)
class _AddedRedundancy:
    """Adding redundancy to `parts`, in this order, turned `origin` into `system`."""

    origin: Network
    parts: tuple[tuple[str, _Way], ...]
    system: Network | None


def show(workspace: Workspace, context: Context, bar: DeltaGenerator) -> Shading | None:
    request, network = context.request, context.network
    with bar:
        figure = _choose_figure(context)
        ways = {key: way.title for key, way in _WAYS.items()}
        adding = choice("Add", ways, key="what-if-adding") if network.is_timed else "copy"
        _show_last_step(workspace)
    way, slow = _WAYS[adding], context.is_slow()
    gains = jobs.run("gains", solve, request, adding=adding, label="Gains", slow=slow)
    if gains is None:
        return None
    if not gains.components:
        widgets.hint(charts.why_none(gains))
        return None
    main, parts = context.measure.definition.main, list(gains.components)
    figure = figure if figure.gain(parts[0]) else main
    sizes = {part.id: gain.value for part in parts if (gain := figure.gain(part))}
    sign = 1 if figure.better == "higher" else -1
    benefits = {name: sign * size for name, size in sizes.items()}
    if figure != main:
        # Rounding makes identical parts tie, so that they keep their order.
        parts.sort(key=lambda part: -float(f"{benefits[part.id]:.5e}"))
    _show_rows(workspace, network, gains, parts, benefits, way)
    notes = (note for note in context.new_notes(gains.notes) if note.code not in _SHOWN_ELSEWHERE)
    widgets.notes((*request.notes, *notes, charts.assumptions(gains, adding)))
    return Shading(f"{charts.gain_title(network, gains, figure)} if {way.done}", sizes)


def _choose_figure(context: Context) -> Figure:
    figures = {figure.key: figure for figure in context.measure.gain_figures(context.answer)}
    labels = {key: f"Rank by {figure.symbol}" for key, figure in figures.items()}
    if len(figures) == 1:
        return context.measure.definition.main
    return figures[choice("Rank by", labels, key="what-if-rank")]


def _show_rows(
    workspace: Workspace,
    network: Network,
    gains: Gains[Any],
    parts: list[Any],
    sizes: dict[str, float],
    way: _Way,
) -> None:
    rows = st.container(key="gains", gap=None)
    with st.container(horizontal=True, vertical_alignment="center"):
        pages = math.ceil(len(parts) / _ROWS)
        key = f"gains-page-{len(parts)}"
        page = st.pagination(pages, key=key, width="stretch") if pages > 1 else 1
        data = charts.gain_table(network, gains, parts)
        table_downloads(data, key="gains", name=f"{network.name} gains")
    shown, largest = parts[(page - 1) * _ROWS : page * _ROWS], max(sizes.values()) or 1
    texts = charts.gain_texts(network, gains, shown)
    with rows:
        st.html(f"<style>{_STYLE}</style>{_row(list(texts), None)}")
        for part, *cells in zip(shown, *texts.values(), strict=True):
            with st.container(horizontal=True, vertical_alignment="center", gap=None):
                st.html(_row(cells, max(sizes[part.id], 0) / largest))
                st.button(
                    way.button,
                    key=f"duplicate-{part.id}",
                    on_click=_duplicate,
                    args=(workspace, part.id, way),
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


def _steps() -> deque[_AddedRedundancy]:
    return st.session_state.setdefault("what-if-steps", deque(maxlen=_STEPS_REMEMBERED))


def _last_step(workspace: Workspace) -> _AddedRedundancy | None:
    """The step that led to the present model, also after an undo or a redo."""
    return next((step for step in reversed(_steps()) if step.system == workspace.system), None)


def _duplicate(workspace: Workspace, part: str, way: _Way) -> None:
    network, earlier = workspace.network, _last_step(workspace)
    if network is None:
        return
    workspace.edit(lambda _: drafts.from_model(way.add(network, part)))
    if not workspace.problem:
        origin, parts = (earlier.origin, earlier.parts) if earlier else (network, ())
        _steps().append(_AddedRedundancy(origin, (*parts, (part, way)), workspace.system))


def _show_last_step(workspace: Workspace) -> None:
    step, network = _last_step(workspace), workspace.network
    if step is None or network is None:
        return
    with st.container(horizontal=True, horizontal_alignment="right", vertical_alignment="center"):
        part, way = step.parts[-1]
        last_change, icon = f"**{escaping.markdown(part)}** was {way.done}.", ":material/undo:"
        st.button("Undo", key="what-if-undo", help=last_change, on_click=workspace.undo, icon=icon)
        wanted = st.button("Compare before and after", type="primary")
    if wanted:
        try:
            by_way = {way: [p for p, used in step.parts if used is way] for _, way in step.parts}
            name = "With " + format_list(f"{', '.join(by_way[way])} {way.done}" for way in by_way)
            kept_designs.current().keep_pair(step.origin, name, network)
        except RelcoreError as error:
            widgets.problem(error)
        else:
            navigation.go_to("compare")
