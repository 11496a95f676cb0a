"""Draws the blocks of a section on the page, and runs its computations as background jobs."""

from collections.abc import Callable, Hashable
from contextlib import suppress
from typing import Any, TypeVar, assert_never

import streamlit as st

from dashboard import widgets
from dashboard.canvas import Overlay
from dashboard.formatting import escaping
from dashboard.sections import blocks
from dashboard.sections.blocks import Block
from dashboard.sections.section import Context, Pending, Section
from dashboard.state import settings
from dashboard.widgets import jobs
from dashboard.widgets.downloads import show_data_table, show_figure
from dashboard.widgets.inputs import persistent

Value = TypeVar("Value")


def compute(slot: str, function: Callable[..., Value], /, *args: Hashable, **options: Any) -> Value:
    """The page's `Context.compute`."""
    if (value := jobs.run(slot, function, *args, **options)) is None:
        raise Pending
    return value


def show(section: Section, context: Context) -> Overlay:
    """Draw the section up to its first unfinished computation, and return its overlay."""
    overlay = Overlay()
    with suppress(Pending):
        for block in section.content(context):
            _draw(block, context.network.name)
            overlay = block.overlay if isinstance(block, blocks.Drawing) else overlay
    return overlay


def _draw(block: Block, model_name: str) -> None:
    match block:
        case blocks.Headline():
            _draw_headline(block)
        case blocks.Text():
            st.caption(escaping.markdown(block.text))
        case blocks.Hint():
            widgets.hint(block.text)
        case blocks.Notes():
            widgets.notes(block.notes)
        case blocks.Problem():
            widgets.problem(block.note)
        case blocks.Chart():
            name = f"{model_name} {block.name or block.key.replace('-', ' ')}"
            show_figure(
                block.figure, key=block.key, name=name, data=block.data, height=block.height
            )
        case blocks.SideBySide():
            for column, inner in zip(st.columns(block.widths), block.blocks, strict=True):
                with column:
                    _draw(inner, model_name)
        case blocks.DataTable():
            key, name = escaping.file_name(block.name), f"{model_name} {block.name}"
            show_data_table(block, key=key, name=name, height=blocks.CHART_HEIGHT)
        case blocks.Drawing() | blocks.MethodUsed() | blocks.Command() | blocks.PythonCall():
            pass  # These have no place in a tab.
        case _:
            assert_never(block)


def _draw_headline(headline: blocks.Headline) -> None:
    if (field := headline.setting) is None:
        widgets.headline(*headline.metrics)
        return
    left, right = st.columns([1, 5], vertical_alignment="center")
    left.text_input(
        escaping.markdown(field.label),
        placeholder=field.placeholder,
        help=escaping.markdown(field.help),
        autocomplete="off",
        **persistent(settings.key(field.name)),
    )
    with right:
        widgets.headline(*headline.metrics)
