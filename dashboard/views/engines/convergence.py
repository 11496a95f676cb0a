"""The precision of each simulation against its trials, and the effort for a chosen precision."""

import math

import streamlit as st

from dashboard import widgets
from dashboard.charts.engines import runs as charts
from dashboard.computing.convergence import growing_runs
from dashboard.computing.settings import ENGINES
from dashboard.editing.draft.typed_numbers import NumberFormat
from dashboard.formatting import digits
from dashboard.views.engines.request import EnginesRequest
from dashboard.widgets import jobs
from dashboard.widgets.downloads import show_figure, show_table
from dashboard.widgets.inputs import number_field
from relcore import EngineComparison, EngineEffort

_PRECISIONS = tuple(float(f"{step}e{decade}") for decade in range(-4, 0) for step in (1, 2, 5))
_EFFORT_NOTES = (
    "The precision is the half-width of the interval, relative to the smaller of R and 1 − R.",
    "The figures follow from each engine's variance and measured time on one core, by the normal "
    "approximation. This approximation needs enough trials to observe the rare outcomes. So the "
    "number of trials for the hazard engine is optimistic if it is small, or if the variance is "
    "sampled.",
    "The number of trials for the rare-event engine includes a margin for outcomes that were not "
    "observed, so it can be far larger than the variance ratio suggests.",
    "The speed-up is the variance ratio, multiplied by the time per trial of crude simulation and "
    "divided by the time per trial of the engine.",
)
_UNKNOWN = "A dash means that all trials gave the same value, so the variance is unknown."


def show_convergence(request: EnginesRequest, comparison: EngineComparison) -> None:
    engines = tuple(
        run.engine for run in comparison.runs if run.point and ENGINES[run.engine].samples
    )
    arguments = request.network, comparison.time, request.settings, engines
    runs = jobs.run("convergence", growing_runs, *arguments, label="Simulating")
    if runs is None:
        return
    network, data = request.network, charts.convergence_table(runs)
    left, right = st.columns(2, gap="large")
    with left:
        figure = charts.convergence_chart(network, comparison, runs)
        show_figure(figure, key="convergence", name=f"{network.name} convergence", data=data)
    with right:
        figure = charts.margin_chart(network, comparison, runs)
        show_figure(figure, key="margins", name=f"{network.name} interval width", data=data)


def show_effort(request: EnginesRequest, comparison: EngineComparison) -> None:
    name = f"{request.network.name} effort"
    left, right = st.columns(2, gap="large")
    with left:
        percents = NumberFormat("percent", least=0.001, most=50)
        percent = number_field("Precision (± %)", "engines-precision", 1.0, percents, width=180)
        efforts = comparison.effort(percent / 100)
        data = charts.effort_table({percent / 100: efforts})
        show_table(data, key="effort-table", name=name, shown=_effort_texts(efforts))
        unknown = [_UNKNOWN for effort in efforts if math.isnan(effort.trials)]
        widgets.notes([*_EFFORT_NOTES, *unknown])
    with right:
        curves = {
            share: comparison.effort(share) for share in sorted({*_PRECISIONS, percent / 100})
        }
        figure = charts.effort_chart(request.network, comparison, curves, percent / 100)
        show_figure(figure, key="effort", name=name, data=charts.effort_table(curves))


def _effort_texts(efforts: tuple[EngineEffort, ...]) -> dict[str, list[str]]:
    return {
        "Engine": [effort.engine for effort in efforts],
        "Trials needed": [digits.number(effort.trials, 3) for effort in efforts],
        "Time needed": [digits.duration(effort.seconds) for effort in efforts],
        "Speed-up": [digits.number(effort.speedup, 2) for effort in efforts],
        "Variance": [charts.kind(exact=effort.exact) for effort in efforts],
    }
