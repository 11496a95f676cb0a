"""The choice between a system's availability and its life without repair."""

from functools import partial

import streamlit as st

from dashboard.computing.settings import can_be_repaired
from dashboard.state import settings
from dashboard.widgets.inputs import synced
from relcore import Network


def show(*networks: Network | None) -> None:
    """Nothing shows until some part has a repair or a proof test."""
    if can_be_repaired(*filter(None, networks)):
        choose = partial(st.session_state.__setitem__, settings.key("with_repair"))
        switch = synced("repair-switch", settings.current().with_repair, choose)
        st.segmented_control(
            "Repair",
            (True, False),
            required=True,
            format_func=lambda repaired: "With repair" if repaired else "Without",
            label_visibility="collapsed",
            default=switch.pop("value"),
            **switch,
        )
