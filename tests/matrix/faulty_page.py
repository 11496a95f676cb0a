"""A page with a fault at the place that `st.session_state["fault"]` names."""

import streamlit as st

import relcore
from dashboard import widgets
from dashboard.widgets import jobs

place = st.session_state["fault"]


def fail():
    raise ZeroDivisionError(place)


def refuse():
    raise relcore.ModelError(place)


def show():
    st.button("Next", on_click=fail if place == "in a callback" else None)
    if not st.toggle("More"):
        return
    if place == "in the page":
        fail()
    elif place == "in a computation":
        jobs.run("faulty", fail, keep=False)
    elif place == "with a general code":
        jobs.run("faulty", refuse, keep=False)
    elif place == "in a red message":
        widgets.problem(place)
    elif place == "is nan":
        st.text(f"The value {place}")


st.navigation([st.Page(show, url_path="faulty")]).run()
