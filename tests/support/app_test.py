"""The runner with which Streamlit's AppTest runs a script in these tests."""

from contextvars import copy_context

from streamlit.testing.v1.local_script_runner import LocalScriptRunner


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
