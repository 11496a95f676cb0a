"""The Design page: the drawing of a model, with its results, which follow every edit."""

from typing import Any

import streamlit as st

import relcore
from dashboard import widgets
from dashboard.canvas import Overlay, Shading, Sheet, edit_canvas
from dashboard.charts.system import headline
from dashboard.computing import outage
from dashboard.computing.gate_probabilities import gate_measure, gate_probabilities
from dashboard.computing.settings import Settings
from dashboard.sections import catalog
from dashboard.sections.section import Answer, DashboardMeasure
from dashboard.state import launched_file, settings
from dashboard.state import workspace as workspaces
from dashboard.views import upload_dialog
from dashboard.views.design import engine_panel, inspector, panel, table_paste, tabs, unknown_lives
from dashboard.views.toolbar import model_bar
from dashboard.widgets import jobs
from relcore import FaultTree, Measure, Network

_CANVAS_HEIGHT = 330


def show() -> None:
    workspace, chosen = workspaces.current(), settings.current()
    network, sheet = workspace.system, Sheet.of(workspace)
    selection_panel = panel.Panel.of(sheet)
    measure = catalog.chosen_measure(chosen, *filter(None, [network]))
    tools = st.container()
    main, side = st.columns([7, 2], gap="medium")
    with main.container(gap="xsmall"):
        top, drawing = st.container(key="answer", gap=None), st.container()
        bottom = st.container(gap="xsmall")
    # The headline and the chart are sent first, because the user waits for them after an edit.
    with top:
        answer = _answer(network, measure, chosen)
    with bottom:
        table_paste.show(sheet)
        overlay = tabs.show(workspace, chosen, answer)
        if isinstance(network, FaultTree) and answer is not None:
            gates = _gate_probabilities(network, measure.definition, answer)
            overlay = overlay._replace(probabilities=gates)
        if sheet.out_of_service.is_shown:
            overlay = Overlay(outage=_outage(sheet))
    jobs.let_the_chart_be_drawn(answer)
    with drawing:
        repairs = relcore.MEASURES[chosen.measure].with_repair
        edit_canvas(sheet, overlay, height=_CANVAS_HEIGHT, repairs=repairs)
    with side:
        inspector.show(selection_panel)
        solving = network is not None and not network.unknown_lives
        simulating = solving and (answer is None or not answer.curve.exact)
        engine_panel.show(workspace, measure.definition, simulating=simulating)
        panel.script(workspace)
    with bottom:
        notes = () if answer is None else measure.page_notes(answer)
        widgets.notes((*notes, *launched_file.notes_on(workspace.draft)))
        upload_dialog.show_notes(workspace)
    with tools:
        model_bar.show(workspace)


def _answer(
    network: Network | None, measure: DashboardMeasure[Any], chosen: Settings
) -> Answer | None:
    """Draw the headline or, until it is computed, the progress."""
    if network is None:
        widgets.headline(*headline.UNFINISHED)
        return None
    if network.unknown_lives:
        widgets.headline(*unknown_lives.HEADLINE)
        return None

    def draw(answer: Answer) -> None:
        widgets.headline(*measure.headline(network, answer))

    slow = measure.is_slow(network, chosen)
    answer: Answer | None = jobs.run(
        "answer", measure.solve, network, chosen, label="Solving", slow=slow, preview=draw
    )
    if answer is not None:
        draw(answer)
    return answer


def _outage(sheet: Sheet) -> outage.Outage:
    network, units = sheet.workspace.system, sheet.out_of_service.units(sheet.workspace.draft)
    if network is None:
        return outage.Outage(units, reason="Finish the drawing to see what gets through.")
    found = jobs.run("outage", outage.solve, network, tuple(units.items()), label="Flows")
    return found or outage.Outage(units, reason="The flows are not computed yet.")


def _gate_probabilities(tree: FaultTree, measure: Measure, answer: Answer) -> Shading | None:
    gates = jobs.run(
        "gates", gate_probabilities, tree, measure, answer.analysis_time, label="Gates"
    )
    if gates is None:
        return None
    meaning, by_id = gates
    # That job omits a gate that takes too long. The main result may still have the top event.
    top = gate_measure(measure).loss.value(answer.at_analysis_time())
    if top and answer.curve.exact:
        by_id = {tree.top: top.value, **by_id}
    return Shading(meaning, by_id)
