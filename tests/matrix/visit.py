"""The real script of the dashboard under AppTest."""

import re
from contextlib import ExitStack, contextmanager
from pathlib import Path
from unittest import mock

import streamlit as st
from streamlit.components.v2.component_manager import BidiComponentManager
from streamlit.components.v2.component_registry import BidiComponentDefinition
from streamlit.proto.WidgetStates_pb2 import WidgetStates
from streamlit.runtime.media_file_manager import MediaFileManager
from streamlit.testing.v1 import AppTest, local_script_runner
from streamlit.testing.v1.util import patch_config_options
from streamlit.util import calc_hash

import dashboard
from dashboard import widgets
from dashboard.computing.background import Job
from dashboard.widgets import jobs
from tests.matrix.controls import controls_of
from tests.matrix.outcomes import TRIALS

SCRIPT = Path(dashboard.__file__).with_name("script.py")
# Only a failing test waits this long.
TIMEOUT_SECONDS = 600
# AppTest does not read the dashboard's config.toml, and without these a rerun is slower.
_AS_IN_THE_DASHBOARD = {"browser.gatherUsageStats": False, "runner.magicEnabled": False}


class _AnyComponent(BidiComponentManager):
    """A component is declared when its module is imported, which may have been in another test."""

    def get(self, name):
        return BidiComponentDefinition(name, js="export default () => {}")


class Visit:
    """One browser tab on one page. `prepare(session_state)` gives it its model."""

    def __init__(self, page, prepare):
        self.app = AppTest.from_file(SCRIPT, default_timeout=TIMEOUT_SECONDS)
        self.app._bidi_component_manager = _AnyComponent()
        self.app._page_hash = self._page = calc_hash(page)
        for key in ("design-trials", "engines-trials"):
            self.app.session_state[key] = TRIALS
        prepare(self.app.session_state)

    def send(self, *messages):
        """Rerun with these widgets changed. Work that waits for Run is started too."""
        self.app._run(WidgetStates(widgets=messages))
        self.controls = {}
        for control in controls_of(self.app):
            self.controls.setdefault(control.name, control)
        if run := next((c for c in self.controls.values() if c.label == "Run"), None):
            self.send(run.message(True))

    @property
    def is_on_its_page(self):
        return self.app._finished_page_script_hash == self._page

    @property
    def models(self):
        """The network, as a step of its history, and the line."""
        state = self.app.session_state
        line = state.get("line-state")
        return state["workspace"].history.present, line and line.line

    @models.setter
    def models(self, models):
        state = self.app.session_state
        state["workspace"].history.present, line = models
        if line:
            state["line-state"].line = line

    def texts(self):
        for node in self.app.main.root:
            if node.type in ("html", "markdown", "caption", "text", "info", "warning"):
                yield re.sub(r"(?s)<(style|script)>.*</\1>", "", node.proto.body)


def _wait_without_polling(runner, timeout):
    """AppTest looks every millisecond whether the script has ended, which slows the script."""
    runner._script_thread.join(timeout)
    assert runner.script_stopped(), "The page did not come to rest."


@contextmanager
def watching():
    """A list that gets every error of a computation, and every red message of a page.

    The error guard of app.py is not there under AppTest, so other errors show as exceptions.
    """
    seen, written = [], set()
    run, problem, add_deferred = Job.run, widgets.problem, MediaFileManager.add_deferred

    def run_job(job, executor):
        run(job, executor)
        seen.extend([job.error] if job.error else [])

    def show_problem(message):
        seen.append(message)
        problem(message)

    def write_at_once(manager, write, mimetype, coordinates, file_name=None, **more):
        if file_name not in written:
            written.add(file_name)
            assert write()
        return add_deferred(manager, write, mimetype, coordinates, file_name, **more)

    with ExitStack() as stack:
        stack.enter_context(patch_config_options(_AS_IN_THE_DASHBOARD))
        for owner, name, value in (
            (Job, "run", run_job),
            (widgets, "problem", show_problem),
            (MediaFileManager, "add_deferred", write_at_once),
            (type(st.context), "cookies", {}),
            (local_script_runner, "require_widgets_deltas", _wait_without_polling),
            (jobs, "_PATIENCE_SECONDS", TIMEOUT_SECONDS),
        ):
            stack.enter_context(mock.patch.object(owner, name, value))
        yield seen
