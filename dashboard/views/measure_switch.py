"""The switch between the measures, such as availability (with repair) and reliability."""

import streamlit as st

from dashboard.sections import catalog
from dashboard.state import settings
from dashboard.widgets.inputs import synced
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
