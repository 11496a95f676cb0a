"""The choice between a system's availability and its life without repair."""

import streamlit as st

from dashboard.computing.settings import can_be_repaired
from dashboard.state import settings
from dashboard.widgets.inputs import persistent
from relcore import Network


def show(*networks: Network | None) -> None:
    """Nothing shows until some part has a repair or a proof test."""
    if can_be_repaired(*filter(None, networks)):
        st.segmented_control(
            "Repair",
            (True, False),
            required=True,
            format_func=lambda repaired: "With repair" if repaired else "Without",
            label_visibility="collapsed",
            **persistent(settings.key("with_repair")),
        )
