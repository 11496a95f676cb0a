"""The switch between the measures, such as availability (with repair) and reliability."""

from collections.abc import Sequence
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


def judged_by(criteria: Sequence[DashboardMeasure[Any]]) -> DashboardMeasure[Any]:
    """A choice among `catalog.criteria`, which appears only if there are several."""
    if len(criteria) == 1:
        return criteria[0]
    by_label = {f"By {measure.definition.name}": measure for measure in criteria}
    chosen = st.selectbox(
        "Judge", list(by_label), label_visibility="collapsed", width=160, **persistent("judged-by")
    )
    return by_label[chosen]
