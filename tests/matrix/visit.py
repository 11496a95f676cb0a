"""The real script of the dashboard under AppTest."""

import logging
import re
from contextlib import ExitStack, contextmanager
from pathlib import Path
from unittest import mock

import streamlit as st
from streamlit.proto.WidgetStates_pb2 import WidgetStates
from streamlit.runtime.media_file_manager import MediaFileManager
from streamlit.testing.v1 import AppTest
from streamlit.testing.v1.util import patch_config_options
from streamlit.util import calc_hash

import dashboard
from tests.matrix.controls import controls_of
from tests.matrix.outcomes import TRIALS
from tests.support.app_test import accept_any_component

SCRIPT = Path(dashboard.__file__).with_name("script.py")
# Only a failing test waits this long.
TIMEOUT_SECONDS = 600
# AppTest does not read the dashboard's config.toml, and without these a rerun is slower.
_AS_IN_THE_DASHBOARD = {"browser.gatherUsageStats": False, "runner.magicEnabled": False}


class Visit:
    """One browser tab on one page. `prepare(session_state)` gives it its model."""

    def __init__(self, page, prepare, script=SCRIPT):
        self.app = AppTest.from_file(script, default_timeout=TIMEOUT_SECONDS)
        accept_any_component(self.app)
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


class _ErrorCollector(logging.Handler):
    """Keeps what the dashboard logs: each error of a computation, and each red message."""

    def __init__(self):
        super().__init__()
        self.errors = []

    def emit(self, record):
        self.errors.append(record.exc_info[1] if record.exc_info else record.args[0])


@contextmanager
def watching():
    """A list that gets every error of a computation, and every red message of a page.

    The error handler of app.py is not there under AppTest, so other errors show as exceptions.
    """
    collector, written = _ErrorCollector(), set()
    add_deferred = MediaFileManager.add_deferred

    def write_at_once(manager, write, mimetype, coordinates, file_name=None, **more):
        if file_name not in written:
            written.add(file_name)
            assert write()
        return add_deferred(manager, write, mimetype, coordinates, file_name, **more)

    with ExitStack() as stack:
        stack.enter_context(patch_config_options(_AS_IN_THE_DASHBOARD))
        # These two stand in for the browser, which fetches downloads and sends cookies.
        stack.enter_context(mock.patch.object(MediaFileManager, "add_deferred", write_at_once))
        stack.enter_context(mock.patch.object(type(st.context), "cookies", {}))
        logger = logging.getLogger(dashboard.__name__)
        stack.callback(logger.setLevel, logger.level)
        stack.callback(logger.removeHandler, collector)
        logger.setLevel(logging.DEBUG)
        logger.addHandler(collector)
        yield collector.errors
