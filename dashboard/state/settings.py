"""This visitor's settings, which the Design page sets and every page reads."""

from dataclasses import asdict

import streamlit as st

from dashboard.computing.settings import Settings
from dashboard.editing.draft.drafts import Draft
from dashboard.state import samples
from relcore import Network

_AWAITS_ANOTHER_MODEL, _ASKED = "repair-awaits-another-model", "repair-in-address"


def start(draft: Draft, system: Network | None) -> None:
    """Models show their availability, unless the address has ?repair=without.

    The exception is the first sample, which is shown without repair until the user chooses. The
    tutorial starts so, and its availability needs compiled code, which would delay the first chart.
    It is shown with repair as soon as it is given maintenance or a running cost.
    """
    state, asked = st.session_state, st.query_params.get("repair")
    # After a reload the user's choice holds, unless the address asks for something new.
    if key("measure") not in state or asked not in (None, state.get(_ASKED)):
        _choose_first_measure()
        state[_ASKED] = asked
    if not state.get(_AWAITS_ANOTHER_MODEL):
        return
    needs_repair = system is not None and (system.has_maintenance or system.has_running_costs)
    if needs_repair or draft.get("name") != samples.load(samples.FIRST).name:
        choose_measure("availability")


def start_again() -> None:
    """Show the first sample as a first visit does, so that it gives the tutorial's figures."""
    _choose_first_measure()
    st.session_state[key("engine")] = Settings.engine


def choose_measure(name: str) -> None:
    """The choice holds for the models that are opened later too."""
    st.session_state.update({key("measure"): name, _AWAITS_ANOTHER_MODEL: False})


def _choose_first_measure() -> None:
    asked = st.query_params.get("repair")
    choose_measure("availability" if asked == "with" else "reliability")
    st.session_state[_AWAITS_ANOTHER_MODEL] = asked not in ("with", "without")


def current() -> Settings:
    """This visitor's settings, on any page."""
    defaults = asdict(Settings())
    return Settings(**{name: st.session_state.get(key(name), defaults[name]) for name in defaults})


def is_on(switch: str) -> bool:
    return st.session_state.get(key(switch), False)


def key(name: str) -> str:
    return f"design-{name}"
