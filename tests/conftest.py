import sys
from contextlib import ExitStack

import pytest
from streamlit.testing.v1 import app_test

from tests.support.app_test import ScriptRunner
from tests.support.limits import limits_set_to


@pytest.fixture(autouse=True)
def _prepare_app_test(monkeypatch):
    monkeypatch.setattr(app_test, "LocalScriptRunner", ScriptRunner)
    # AppTest leaves its script as `__main__`, which every process spawned later would run.
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])


@pytest.fixture
def set_limit():
    """`set_limit(module.MAX_PATHS, 10)` changes that limit until the end of the test."""
    with ExitStack() as stack:
        yield lambda limit, value: stack.enter_context(limits_set_to({limit: value}))
