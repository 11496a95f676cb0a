"""The switch between the measures, such as availability (with repair) and reliability."""

from typing import Any

import streamlit as st

from dashboard.sections import catalog
from dashboard.sections.section import DashboardMeasure
from dashboard.state import settings
from dashboard.widgets.inputs import persistent, synced
from relcore import Network


def show(*networks: Network) -> None:
    """The switch appears only if several measures apply to the models."""
    labels = {m.definition.name: m.switch_label for m in catalog.measures_for(*networks)}
    if len(labels) < 2:
        return
    chosen = catalog.chosen_measure(settings.current(), *networks).definition.name
    switch = synced("repair-switch", chosen, settings.choose_measure)
    st.segmented_control(
        "Repair",
        list(labels),
        required=True,
        format_func=labels.__getitem__,
        label_visibility="collapsed",
        default=switch.pop("value"),
        **switch,
    )


def judges_by_cost(measure: DashboardMeasure[Any], *networks: Network) -> bool:
    """A choice between the measure and the cost, which appears only if the models have costs."""
    if not catalog.can_judge_by_cost(measure, *networks):
        return False
    options = ("By cost", f"By {measure.definition.name}")
    chosen = st.selectbox(
        "Judge", options, label_visibility="collapsed", width=150, **persistent("judged-by")
    )
    return chosen == options[0]
