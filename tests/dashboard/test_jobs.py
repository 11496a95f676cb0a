"""Long work on a page."""

from streamlit.testing.v1 import AppTest


def page_whose_cancel_arrives_twice():
    import threading

    import streamlit as st

    from dashboard.widgets import jobs
    from relcore import Cancelled

    has_figures = threading.Event()

    def tighten(interim, cancel):
        interim("0.8 to 0.9")
        has_figures.set()
        while not cancel.is_set():
            threading.Event().wait(0.01)
        raise Cancelled

    with st.container():
        jobs.run("bounds", tighten, preview=st.text)
    assert has_figures.wait(120)
    slot = st.session_state["job-slots"]["bounds"]
    slot.cancel()
    slot.cancel()
    st.text(f"Kept: {slot.last_interim}")


def test_a_cancel_that_arrives_twice_keeps_the_figures():
    app = AppTest.from_function(page_whose_cancel_arrives_twice, default_timeout=180).run()
    assert not app.exception
    assert app.text[-1].value == "Kept: 0.8 to 0.9"
