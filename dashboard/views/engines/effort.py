"""The trials and seconds that each simulation needs for a chosen precision."""

import math

import streamlit as st

from dashboard import widgets
from dashboard.charts.engines import runs as charts
from dashboard.formatting import digits
from dashboard.views.engines.question import Question
from dashboard.widgets.downloads import show_figure, show_table
from dashboard.widgets.inputs import persistent
from relcore import EngineComparison, EngineEffort

_PRECISIONS = tuple(float(f"{step}e{decade}") for decade in range(-4, 0) for step in (1, 2, 5))
_NOTES = (
    "The precision is the half-width of the interval, relative to the smaller of R and 1 − R.",
    "The figures follow from each engine's variance and measured time on one core, by the normal "
    "approximation. That needs enough trials to meet the rare outcomes, so hazard's count is "
    "optimistic where it is small or its variance is sampled.",
    "rare-event's count also allows for outcomes too rare to have been seen, so it can be far "
    "more than its variance ratio suggests.",
    "The ratio with time is the variance ratio times crude simulation's time per trial over this "
    "engine's.",
)
_UNKNOWN = "A dash means that the trials showed no spread to work from."


def show(asked: Question, comparison: EngineComparison) -> None:
    name = f"{asked.network.name} effort"
    left, right = st.columns(2, gap="large")
    with left:
        percent = st.number_input(
            "Precision (± %)",
            0.001,
            50.0,
            1.0,
            0.5,
            "%g",
            **persistent("engines-precision", width=180),
        )
        efforts = comparison.effort(percent / 100)
        data = charts.effort_table({percent / 100: efforts})
        show_table(data, key="effort-table", name=name, shown=_shown(efforts))
        unknown = [_UNKNOWN for effort in efforts if math.isnan(effort.trials)]
        widgets.notes([*_NOTES, *unknown])
    with right:
        curves = {
            share: comparison.effort(share) for share in sorted({*_PRECISIONS, percent / 100})
        }
        figure = charts.effort_chart(asked.network, comparison, curves, percent / 100)
        show_figure(figure, key="effort", name=name, data=charts.effort_table(curves))


def _shown(efforts: tuple[EngineEffort, ...]) -> dict[str, list[str]]:
    return {
        "Engine": [effort.engine for effort in efforts],
        "Trials needed": [digits.number(effort.trials, 3) for effort in efforts],
        "Time needed": [digits.duration(effort.seconds) for effort in efforts],
        "Ratio with time": [digits.number(effort.speedup, 2) for effort in efforts],
        "Variance": [charts.kind(exact=effort.exact) for effort in efforts],
    }
