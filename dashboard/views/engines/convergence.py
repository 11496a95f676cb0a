"""How each simulation closes in on the answer as its trials add up."""

from dataclasses import replace
from typing import Any

import streamlit as st

import relcore
from dashboard.charts.engines import runs as charts
from dashboard.computing.settings import ENGINES
from dashboard.views.engines.question import Question
from dashboard.widgets import jobs
from dashboard.widgets.downloads import show_figure
from relcore import EngineComparison, Result

_COUNTS = tuple(step * 10**decade for decade in range(1, 10) for step in (1, 3))


def show(asked: Question, comparison: EngineComparison) -> None:
    engines = tuple(
        run.engine for run in comparison.runs if run.point and ENGINES[run.engine].samples
    )
    runs = jobs.run("convergence", _runs, asked, comparison.time, engines, label="Simulating")
    if runs is None:
        return
    network, data = asked.network, charts.convergence_table(runs)
    left, right = st.columns(2, gap="large")
    with left:
        figure = charts.convergence_chart(network, comparison, runs)
        show_figure(figure, key="convergence", name=f"{network.name} convergence", data=data)
    with right:
        figure = charts.margin_chart(network, comparison, runs)
        show_figure(figure, key="margins", name=f"{network.name} interval width", data=data)


def _runs(
    asked: Question, time: float, engines: tuple[str, ...], *, progress: Any, **work: Any
) -> dict[str, list[Result]]:
    """With one seed, a shorter run is the start of a longer one."""
    counts = [*(n for n in _COUNTS if n < asked.settings.trials), asked.settings.trials]
    runs: dict[str, list[Result]] = {engine: [] for engine in engines}
    for done, count in enumerate(counts):
        for engine in engines:
            progress(done / len(counts), engine)
            options = replace(asked.settings, engine=engine, trials=count).options
            runs[engine].append(relcore.analyze(asked.network, times=[time], **options, **work))
    return runs
