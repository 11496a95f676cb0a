"""Makes one click on a button count once while a fragment polls.

The browser sends a click from a timer that it starts at the click. If a fragment's `run_every`
fires just before that timer, the automatic rerun carries the click too, and Streamlit calls the
button's callback twice. The click's own message always follows, so the other can do without it.
Streamlit has no setting for this, so its method that receives a rerun is wrapped.
"""

from functools import cache

from streamlit.proto.ClientState_pb2 import ClientState
from streamlit.runtime.app_session import AppSession

_TRIGGERS = ("trigger_value", "string_trigger_value", "json_trigger_value")


@cache
def count_once() -> None:
    """Call it before the server starts."""
    request_rerun = AppSession.request_rerun

    def without_repeated_clicks(self: AppSession, client_state: ClientState | None) -> None:
        if client_state is not None and client_state.is_auto_rerun:
            widgets = client_state.widget_states.widgets
            for widget in [w for w in widgets if w.WhichOneof("value") in _TRIGGERS]:
                widgets.remove(widget)
        request_rerun(self, client_state)

    AppSession.request_rerun = without_repeated_clicks  # type: ignore[method-assign]
