"""This visitor's settings, which the Design page sets and every page reads."""

from dataclasses import asdict

import streamlit as st

from dashboard.computing.settings import Settings
from dashboard.state import samples

_AWAITS_ANOTHER_MODEL = "repair-awaits-another-model"


def start(model_name: object) -> None:
    """Models show their availability, unless the address has ?repair=without.

    The exception is the first sample at the start of a visit, which is shown without repair. The
    tutorial starts so, and its availability needs compiled code, which would delay the first chart.
    """
    state, asked = st.session_state, st.query_params.get("repair")
    if key("measure") not in state:
        state[key("measure")] = "availability" if asked == "with" else "reliability"
        state[_AWAITS_ANOTHER_MODEL] = asked not in ("with", "without")
    if state.get(_AWAITS_ANOTHER_MODEL) and model_name != samples.load(samples.FIRST).name:
        state[key("measure")], state[_AWAITS_ANOTHER_MODEL] = "availability", False


def current() -> Settings:
    """This visitor's settings, on any page."""
    defaults = asdict(Settings())
    return Settings(**{name: st.session_state.get(key(name), defaults[name]) for name in defaults})


def is_on(switch: str) -> bool:
    return st.session_state.get(key(switch), False)


def key(name: str) -> str:
    return f"design-{name}"
