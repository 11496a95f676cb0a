"""Makes one click on a button count once while a fragment polls.

Streamlit can call a button's callback twice, for two reasons. It has no setting for either, so two
of its methods are wrapped here.
"""

import threading
from functools import cache
from typing import Any
from weakref import WeakValueDictionary

from streamlit.proto.ClientState_pb2 import ClientState
from streamlit.runtime.app_session import AppSession
from streamlit.runtime.state import SafeSessionState, SessionState

_TRIGGERS = ("trigger_value", "string_trigger_value", "json_trigger_value")


@cache
def count_once() -> None:
    """Call it before the server starts."""
    _drop_clicks_from_polls()
    _share_one_lock_in_a_session()


def _drop_clicks_from_polls() -> None:
    """The browser sends a click from a timer. A poll that fires first carries the click too."""
    request_rerun = AppSession.request_rerun

    def without_clicks(self: AppSession, client_state: ClientState | None) -> None:
        if client_state is not None and client_state.is_auto_rerun:
            widgets = client_state.widget_states.widgets
            for widget in [w for w in widgets if w.WhichOneof("value") in _TRIGGERS]:
                widgets.remove(widget)
        request_rerun(self, client_state)

    AppSession.request_rerun = without_clicks  # type: ignore[method-assign]


def _share_one_lock_in_a_session() -> None:
    """A click starts a new thread while a poll's thread may still be calling callbacks.

    Each thread has a lock of its own around the same widget values, so both can see the click.
    """
    initialize = SafeSessionState.__init__
    locks: WeakValueDictionary[int, Any] = WeakValueDictionary()

    def with_shared_lock(self: SafeSessionState, state: SessionState, yield_callback: Any) -> None:
        initialize(self, state, yield_callback)
        object.__setattr__(self, "_lock", locks.setdefault(id(state), threading.RLock()))

    SafeSessionState.__init__ = with_shared_lock  # type: ignore[method-assign]
