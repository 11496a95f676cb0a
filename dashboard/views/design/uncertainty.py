"""The tab that shows how far the parts' data can be trusted."""

import streamlit as st

from dashboard import widgets
from dashboard.charts.system import uncertainty as charts
from dashboard.computing import uncertainty
from dashboard.computing.analyses import AnalysisRequest
from dashboard.widgets import jobs
from dashboard.widgets.downloads import show_figure
from relcore import Result

_HEIGHT = 250


def show(request: AnalysisRequest) -> None:
    found = jobs.run("uncertainty", uncertainty.solve, request, label="Uncertainty", keep=False)
    if found is None:
        return
    network, level = request.network, request.settings.confidence
    if figures := charts.metrics(network, found, request.time, level):
        widgets.headline(*figures)
        ranking = st.container()
        if isinstance(found, Result) and network.is_timed:
            curve, ranking = st.columns([3, 2])
            with curve:
                chart, data = (
                    charts.band_chart(network, found, level),
                    charts.band_table(network, found),
                )
                show_figure(
                    chart, key="band", name=f"{network.name} band", data=data, height=_HEIGHT
                )
        if found.data_priorities:
            with ranking:
                show_figure(
                    charts.priority_chart(network, found),
                    key="data-priorities",
                    name=f"{network.name} data priorities",
                    data=charts.priority_table(found.data_priorities),
                    height=_HEIGHT,
                )
        st.caption(charts.MEANING)
    widgets.notes(uncertainty.notes(found))
