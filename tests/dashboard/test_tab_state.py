"""The view that a tab saves: what is taken from a session, and what is put into the next."""

import pytest
import streamlit as st

from dashboard.state import tab_state, workspace
from dashboard.state.view import View, scoped_key
from relcore import ModelError

VIEW = View(tab_state.VIEW)


@pytest.fixture(autouse=True)
def _empty_session():
    """Outside a server, Streamlit has one session for the whole process."""
    st.session_state.clear()
    yield
    st.session_state.clear()


def test_scoped_values_reach_their_widgets_in_another_session_and_no_other_model():
    st.session_state.update({"design-seed": 7, "unlisted": 1, "design-age": None})
    st.session_state[scoped_key("steps-time", "an earlier scope")] = 1.0
    st.session_state[scoped_key("steps-time", "this visit")] = 250.0
    st.session_state[scoped_key("allocation") + "-budget"] = 170.0
    saved = VIEW.values
    assert saved == {"design-seed": 7, "steps-time@": 250.0, "allocation@-budget": 170.0}

    st.session_state.clear()
    VIEW.values = saved | {"steps-time@": 250}
    assert repr(st.session_state[scoped_key("steps-time", "the next visit")]) == "250.0"
    assert VIEW.values == saved
    workspace.current().clear()
    assert scoped_key("allocation") + "-budget" not in st.session_state
    assert VIEW.values == {"design-seed": 7}


@pytest.mark.parametrize(
    "bad",
    [
        {"workspace": "x"},
        {"design-measure": ["reliability"]},
        {"design-engine": "magic"},
        {"design-trials": 1},
        {"design-seed": True},
        {"steps-time@": -1},
        {"steps-time@": 10**400},
    ],
)
def test_a_value_that_no_widget_can_have_is_named_and_the_rest_is_set(bad):
    with pytest.raises(ModelError, match=next(iter(bad))):
        VIEW.values = bad | {"design-tab": "Importance"}
    assert VIEW.values == {"design-tab": "Importance"}


def test_a_damaged_entry_is_named_and_does_not_stop_the_others():
    stored = {"acknowledged": 7, "held": [{}], "selection": ["t"]}
    assert tab_state.restore(tab_state.OF_THE_MODEL, stored) == ["acknowledged", "held"]
    assert tab_state.values()["selection"] == ["t"]
