"""The Design page: draw a network and watch its reliability follow."""

import time
from contextvars import ContextVar

import streamlit as st

from dashboard import widgets
from dashboard.canvas import Shading, Sheet, edit_canvas
from dashboard.charts.system import availability, headline
from dashboard.computing import repair, trees
from dashboard.computing.analyses import AnalysisRequest, at_mission
from dashboard.computing.answer import Answer, is_slow, solve
from dashboard.computing.repair import Uptime
from dashboard.computing.settings import Settings
from dashboard.state import launched_file, settings
from dashboard.state import workspace as workspaces
from dashboard.views import upload_dialog
from dashboard.views.design import engine_panel, inspector, tabs
from dashboard.views.toolbar import model_bar
from dashboard.widgets import jobs
from relcore import FaultTree, Network

_CANVAS_HEIGHT = 330
HEAD_START_SECONDS = ContextVar("HEAD_START_SECONDS", default=0.05)


def show() -> None:
    workspace, chosen = workspaces.current(), settings.current()
    network, sheet = workspace.system, Sheet.of(workspace)
    tools = st.container()
    main, side = st.columns([7, 2], gap="medium")
    with main.container(gap="xsmall"):
        top, drawing = st.container(key="answer", gap=None), st.container()
        bottom = st.container(gap="xsmall")
    # The numbers and the chart are sent first, as the user waits for those after an edit.
    with top:
        answer = _answer(network, chosen)
    with bottom:
        overlay = tabs.show(workspace, chosen, answer)
        if isinstance(network, FaultTree) and answer is not None:
            overlay = overlay._replace(probabilities=_gate_probabilities(network, chosen, answer))
    _let_the_chart_be_drawn(answer)
    with drawing:
        edit_canvas(sheet, overlay, height=_CANVAS_HEIGHT, repairs=chosen.with_repair)
    with side:
        inspector.show(sheet)
        simulating = network is not None and (answer is None or not answer.curve.exact)
        engine_panel.show(workspace, simulating=simulating)
    with bottom:
        widgets.notes((*_notes(network, answer), *launched_file.notes_on(workspace.network)))
        upload_dialog.show_notes(workspace)
    with tools:
        model_bar.show(workspace)


def _let_the_chart_be_drawn(answer: Answer | Uptime | None) -> None:
    """Hold back the rest of the page, which the browser would deal with before a new chart."""
    earlier, st.session_state["design-answer"] = st.session_state.get("design-answer"), answer
    if answer is not None and answer is not earlier:
        time.sleep(HEAD_START_SECONDS.get())


def _answer(network: Network | None, chosen: Settings) -> Answer | Uptime | None:
    """Draw the headline, or in its place the progress towards it."""
    if network is None:
        widgets.headline(*headline.UNFINISHED)
        return None
    if chosen.repairs(network):
        uptime = jobs.run("answer", repair.solve, network, chosen, label="Solving")
        if uptime is not None:
            widgets.headline(*availability.metrics(network, uptime))
        return uptime

    def draw(answer: Answer) -> None:
        widgets.headline(*headline.metrics(network, answer))

    slow = is_slow(network, chosen)
    answer = jobs.run("answer", solve, network, chosen, label="Solving", slow=slow, preview=draw)
    if answer is not None:
        draw(answer)
    return answer


def _gate_probabilities(
    tree: FaultTree, chosen: Settings, answer: Answer | Uptime
) -> Shading | None:
    request = AnalysisRequest.of(tree, chosen, answer)
    if (found := jobs.run("gates", trees.probabilities, request, label="Gates")) is None:
        return None
    meaning, chances = found
    # The top may be too costly among all the gates, though the headline has it.
    if isinstance(answer, Answer) and answer.curve.exact:
        chances = {tree.top: at_mission(answer).points[0].unreliability.value, **chances}
    return Shading(meaning, chances)


def _notes(network: Network | None, answer: Answer | Uptime | None) -> tuple[str, ...]:
    if network is not None and isinstance(answer, Uptime):
        return availability.notes(network, answer)
    return answer.shown_notes if isinstance(answer, Answer) else ()
