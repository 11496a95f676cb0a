"""Keeps the automatic reruns of a fragment, by which a job is polled, from repeating input.

The browser sends the values of all widgets with every rerun. A poll that fires just after a click
carries that click too, so the button's callback is called twice. A poll that fires just before a
new page is drawn carries the old page's values, which are taken for entries into the new model.
Every real input has a rerun of its own, so a poll needs no values. Streamlit has no setting for
this, so its method that queues a rerun is wrapped.
"""

from dataclasses import replace
from functools import cache

from streamlit.runtime.scriptrunner_utils.script_requests import RerunData, ScriptRequests


@cache
def ignore_their_input() -> None:
    """Call it before the server starts."""
    request_rerun = ScriptRequests.request_rerun

    def without_input(self: ScriptRequests, new_data: RerunData) -> bool:
        if new_data.is_auto_rerun:
            new_data = replace(new_data, widget_states=None)
        return request_rerun(self, new_data)

    ScriptRequests.request_rerun = without_input  # type: ignore[method-assign]
