"""This visitor's settings, which the Design page sets and every page reads."""

from dataclasses import asdict

import streamlit as st

from dashboard.computing.settings import Settings


def current() -> Settings:
    """This visitor's settings, on any page. With ?repair=without, the switch starts so."""
    usual = asdict(Settings(with_repair=st.query_params.get("repair") != "without"))
    st.session_state.setdefault(key("with_repair"), usual["with_repair"])
    return Settings(**{name: st.session_state.get(key(name), usual[name]) for name in usual})


def is_on(switch: str) -> bool:
    return st.session_state.get(key(switch), False)


def key(name: str) -> str:
    return f"design-{name}"
