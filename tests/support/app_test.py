"""Adaptations of Streamlit's AppTest: how it runs a script, and how it finds components."""

from contextvars import copy_context

from streamlit.components.v2.component_manager import BidiComponentManager
from streamlit.components.v2.component_registry import BidiComponentDefinition
from streamlit.testing.v1.local_script_runner import LocalScriptRunner


class _AnyComponent(BidiComponentManager):
    """A component is declared when its module is imported, which may have been in another test."""

    def get(self, name):
        return BidiComponentDefinition(name, js="export default () => {}")


def accept_any_component(app):
    app._bidi_component_manager = _AnyComponent()


class ScriptRunner(LocalScriptRunner):
    """Runs the script with the limits that the test has set, and waits for it without polling."""

    def start(self):
        self._test_context = copy_context()
        super().start()
        # AppTest would look every millisecond whether the script has ended, which slows it down.
        self._script_thread.join(self._timeout)

    def run(self, widget_state=None, query_params=None, timeout=3, *args, **kwargs):
        self._timeout = timeout
        return super().run(widget_state, query_params, timeout, *args, **kwargs)

    def _run_script_thread(self):
        self._test_context.run(super()._run_script_thread)
