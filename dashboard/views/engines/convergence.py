"""How each simulation converges as the number of trials grows."""

from dataclasses import replace
from typing import Any

import streamlit as st

import relcore
from dashboard.charts.engines import runs as charts
from dashboard.computing.settings import ENGINES
from dashboard.views.engines.question import EnginesRequest
from dashboard.widgets import jobs
from dashboard.widgets.downloads import show_figure
from relcore import EngineComparison, Result

_COUNTS = tuple(step * 10**decade for decade in range(1, 10) for step in (1, 3))


def show(request: EnginesRequest, comparison: EngineComparison) -> None:
    engines = tuple(
        run.engine for run in comparison.runs if run.point and ENGINES[run.engine].samples
    )
    runs = jobs.run("convergence", _runs, request, comparison.time, engines, label="Simulating")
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


def _runs(
    request: EnginesRequest, time: float, engines: tuple[str, ...], *, progress: Any, **work: Any
) -> dict[str, list[Result]]:
    """Each engine's results for growing numbers of trials. A longer run continues a shorter one."""
    counts = [*(n for n in _COUNTS if n < request.settings.trials), request.settings.trials]
    runs: dict[str, list[Result]] = {engine: [] for engine in engines}
    for done, count in enumerate(counts):
        for engine in engines:
            progress(done / len(counts), engine)
            options = replace(request.settings, engine=engine, trials=count).options
            runs[engine].append(relcore.analyze(request.network, times=[time], **options, **work))
    return runs
