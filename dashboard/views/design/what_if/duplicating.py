"""The parts ranked by the gain from a copy or a spare of each, with a button that adds it."""

import math
from collections.abc import Callable
from html import escape
from pathlib import Path
from typing import Any, NamedTuple

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

import relcore
from dashboard import widgets
from dashboard.canvas import Shading
from dashboard.charts.design import gains as charts
from dashboard.sections.gains import improvements, solve, sorted_parts
from dashboard.sections.section import Context
from dashboard.state.workspace import Workspace
from dashboard.views.design.what_if import last_change
from dashboard.views.design.what_if.last_change import Change
from dashboard.widgets import jobs
from dashboard.widgets.downloads import table_downloads
from dashboard.widgets.inputs import choice
from relcore import Figure, Gains, Network

_ROWS = 6
_SHOWN_ELSEWHERE = ("engine-chosen", "joins-common-cause")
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


def show(workspace: Workspace, context: Context, bar: DeltaGenerator) -> Shading | None:
    request, network = context.request, context.network
    with bar:
        figure = _choose_figure(context)
        ways = {key: way.title for key, way in _WAYS.items()}
        adding = choice("Add", ways, key="what-if-adding") if network.is_timed else "copy"
        last_change.show(workspace)
    way, slow = _WAYS[adding], context.is_slow()
    gains = jobs.run("gains", solve, request, adding=adding, label="Gains", slow=slow)
    if gains is None:
        return None
    if not gains.components:
        widgets.hint(charts.why_none(gains))
        return None
    figure = figure if figure.gain(gains.components[0]) else context.measure.definition.main
    sizes = {part.id: gain.value for part in gains.components if (gain := figure.gain(part))}
    benefits = improvements(gains, figure)
    parts = sorted_parts(gains, figure)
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


def _duplicate(workspace: Workspace, part: str, way: _Way) -> None:
    last_change.apply(workspace, Change(part, way.done), lambda network: way.add(network, part))
