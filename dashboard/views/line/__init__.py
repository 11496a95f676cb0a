"""The Consecutive line page."""

import streamlit as st

from dashboard import widgets
from dashboard.charts.line.picture import line_picture, unit_states
from dashboard.formatting import digits
from dashboard.formatting.markup import Metric
from dashboard.state import samples, workspace
from dashboard.state.line import LineState, current, open_line
from dashboard.views import upload_dialog
from dashboard.views.line import controls, solving, tabs
from dashboard.views.line.solving import LineAnswer
from dashboard.views.toolbar import link_button, recent_menu
from dashboard.views.toolbar.save_menu import save_button
from dashboard.widgets import downloads, jobs
from relcore import ConsecutiveLine, Optimum

_TABS = (
    "Cost and reliability",
    "Unreliability and hazard",
    "Life and failures",
    "Map of the best k",
    "Every k",
    "Simulation",
    "Failure orders",
)


def show() -> None:
    state, tools = current(), st.container()
    side, main = st.columns([1, 3], gap="medium")
    # The results are sent first, because the user waits for them after an edit.
    with main:
        _results(state.line)
    with side, st.container(key="line-controls"):
        controls.show(state)
    with tools:
        _toolbar(state)


def _toolbar(state: LineState) -> None:
    line = state.line
    with st.container(horizontal=True, vertical_alignment="center", key="toolbar"):
        st.button(
            "Pump line sample",
            icon=":material/water_pump:",
            on_click=_open_pump_line,
        )
        upload_dialog.open_button(workspace.current())
        recent_menu.show("line")
        save_button(line, line)
        link_button.show(line, [])
        with st.popover("Name", icon=":material/edit:"):
            controls.heading(state)
        widgets.model_title(line.name, line.description)


def _results(line: ConsecutiveLine) -> None:
    top, picture, below, notes = (st.container(), st.container(), st.container(), st.container())
    with below:
        # The progress bars are placed here, so that they do not move the elements above.
        with st.container(key="line-work", gap=None):
            answer = solving.answer("line-answer", line)
            optimum = solving.search(line) if line.is_timed else None
        _tabs(line, answer, optimum)
    with top:
        widgets.headline(*_figures(line, answer, optimum))
    jobs.let_the_chart_be_drawn(answer)
    with picture:
        table = {"unit": range(1, line.n + 1), **unit_states(line)}
        downloads.show_figure(line_picture(line), key="line-picture", name=line.name, data=table)
    with notes:
        widgets.notes(
            [*(answer.result.notes if answer else ()), *(optimum.notes if optimum else ())]
        )


def _tabs(line: ConsecutiveLine, answer: LineAnswer | None, optimum: Optimum | None) -> None:
    opened = st.tabs(_TABS, key="line-tab", on_change="rerun")
    overview, failure, means, best_map, designs, simulated, in_order = opened
    with next((tab for tab in opened if tab.open), overview):
        if in_order.open:
            tabs.failure_orders(line)
        elif simulated.open:
            if answer:
                tabs.simulation(line, answer)
        elif not line.is_timed:
            widgets.hint(
                "Units with a fixed reliability do not depend on time, so the line has no mean "
                "life and no best k."
            )
        elif overview.open:
            tabs.cost_and_reliability(line, answer, optimum)
        elif answer and failure.open:
            tabs.failure_over_time(line, answer)
        elif optimum and means.open:
            tabs.life_and_failures(line, optimum)
        elif optimum and best_map.open:
            tabs.best_k_map(line, optimum)
        elif optimum and designs.open:
            tabs.designs(line, optimum)


def _figures(
    line: ConsecutiveLine, answer: LineAnswer | None, optimum: Optimum | None
) -> list[Metric]:
    def mean(name: str, label: str, unit: str, explanation: str) -> Metric:
        estimate = getattr(answer.result, name) if answer else None
        return Metric(
            label, digits.estimate(estimate), digits.interval(estimate) or unit, explanation, name
        )

    k, unit = line.k, line.time_unit
    figures = [
        _best(line, optimum),
        mean(
            "cost_rate",
            f"Cost rate C({k})",
            f"per {unit or 'unit time'}",
            "(C₀ + N (C₁ + C₂ k)) / L",
        ),
        mean("mttf", f"Mean life L({k})", unit, "The MTTF of the line."),
        mean(
            "mean_failures",
            f"Failed units N({k})",
            f"of {line.n:,}, on average",
            "The mean number of failed units when the line fails.",
        ),
    ]
    if answer and answer.mission:
        r, q = answer.mission.reliability, answer.mission.unreliability
        label = f"Reliability{digits.at_time(line, answer.mission.time)}"
        detail = f"1 − R = {digits.with_interval(q)}"
        figures.append(Metric(label, digits.estimate(r, q), detail, name="reliability"))
    elif answer:
        b10 = answer.b10
        detail = digits.interval(b10) or unit
        figures.append(
            Metric(
                "B10 life",
                digits.estimate(b10),
                detail,
                "The time by which 10% of such lines have failed.",
                "b10",
            )
        )
    return figures


def _best(line: ConsecutiveLine, optimum: Optimum | None) -> Metric:
    label, value, detail = "Best k", digits.MISSING, ""
    if line.costs is None:
        detail = "needs costs"
    elif optimum:
        best, tried = optimum.best, len(optimum.designs)
        label += f" up to {tried:,}" if tried < line.n else ""
        value, detail = str(best.k), f"C({best.k}) = {digits.number(best.cost_rate)}"
    elif line.is_timed:
        detail = "run the search below"
    return Metric(label, value, detail, "The k with the least cost per unit time.", "best-k")


def _open_pump_line() -> None:
    open_line(samples.pump_line())
