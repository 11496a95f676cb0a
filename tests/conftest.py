import sys
from contextlib import ExitStack

import pytest
from streamlit.testing.v1 import app_test

from tests.support.app_test import ScriptRunner
from tests.support.limits import limits_set_to


def pytest_configure(config):
    """With no path, marker or keyword given, run the quick tests only."""
    is_everything = config.args_source is not pytest.Config.ArgsSource.ARGS
    if is_everything and not (config.option.markexpr or config.option.keyword):
        config.option.markexpr = "not slow and not browser"


def pytest_itemcollected(item):
    if "browser" in item.fixturenames:
        item.add_marker(pytest.mark.browser)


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
