"""The Design page: draw a network and watch its reliability follow."""

import streamlit as st

from dashboard import jobs, widgets
from dashboard import workspace as workspaces
from dashboard.canvas import edit_canvas
from dashboard.views import inspector, upload
from dashboard.views.design import headline, settings, tabs, toolbar
from dashboard.views.design.answer import Answer, is_slow, solve
from relcore import Network

_CANVAS_HEIGHT = 330


def show() -> None:
    workspace, chosen = workspaces.current(), settings.current()
    network = workspace.system
    toolbar.show(workspace)
    main, side = st.columns([7, 2], gap="medium")
    with main.container(gap="xsmall"):
        top = st.container(key="answer", gap=None)
        drawing, bottom = st.container(), st.container()
    coloured = tabs.colours_the_drawing()
    if not coloured:
        with drawing:
            edit_canvas(workspace, height=_CANVAS_HEIGHT)
    with side:
        inspector.show(workspace)
    # Unless it waits for its colours, the drawing is on its way before any computing starts.
    with top:
        answer = _answer(network, chosen)
    with side:
        simulating = network is not None and (answer is None or not answer.curve.exact)
        settings.show(workspace, simulating=simulating)
    with bottom:
        shading, marks = tabs.show(workspace, chosen, answer)
        widgets.notes(answer.notes if answer else ())
        upload.show_notes(workspace)
    if coloured:
        with drawing:
            edit_canvas(workspace, height=_CANVAS_HEIGHT, shading=shading, marks=marks)


def _answer(network: Network | None, chosen: settings.Settings) -> Answer | None:
    """Draw the headline, or in its place the progress towards it."""
    if network is None:
        widgets.headline(headline.UNFINISHED)
        return None
    slow = is_slow(network, chosen)
    answer = jobs.run("answer", solve, network, chosen, label="Solving", slow=slow)
    if answer is not None:
        widgets.headline(headline.figures(network, answer))
    return answer
