"""The Streamlit script: the setup that all the pages share."""

from pathlib import Path

# Plotly takes pandas from sys.modules, and fails if another thread is still importing it.
import pandas  # noqa: F401
import streamlit as st

from dashboard.state import inputs, launched_file, saved_work, settings, workspace
from dashboard.views import navigation
from dashboard.widgets import jobs


def _asset(name: str) -> str:
    return Path(__file__).with_name(name).read_text(encoding="utf-8")


st.set_page_config(page_title="relcore", page_icon=_asset("logo.svg"), layout="wide")
st.logo(_asset("logo.svg"), size="large")
st.html(f"<style>{_asset('page.css')}</style>")
page = navigation.chosen_page()
workspace.start(launched_file.draft)
inputs.apply_entered()
with st.container(key="saved-work"):
    ready = saved_work.keep()
if ready:
    navigation.follow_link()
    settings.start(workspace.current().draft, workspace.current().system)
    with jobs.stopping_unused_jobs():
        page.run()
    saved_work.catch_up()
