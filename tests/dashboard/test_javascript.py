"""The unit tests in tests/js, run by Node, and the script that draws in a report."""

import os
import re
import shutil
import subprocess
from collections import Counter

import pytest

from dashboard.canvas.bundle import bundle
from tests.support.server import ROOT


@pytest.mark.skipif(
    not shutil.which("node") and not os.environ.get("CI"),
    reason="The JavaScript's unit tests need Node 20.19 or later on PATH.",
)
def test_the_unit_tests_pass_under_node():
    files = sorted((ROOT / "tests/js").glob("*.test.js"))
    assert files
    run = subprocess.run(["node", "--test", *files], capture_output=True, text=True, check=False)
    assert run.returncode == 0, run.stdout + run.stderr


def test_the_modules_of_a_report_declare_no_name_twice():
    """They share one scope, in which a second function would silently replace the first."""
    declaration = re.compile(r"^(?:export )?(?:async )?(?:function|class|const|let) (\w+)", re.M)
    script, names = bundle("figure.js"), Counter()
    for file in (ROOT / "dashboard/canvas/js").glob("*.js"):
        source = file.read_text(encoding="utf-8")
        if bundle(file.name)[-200:] in script:
            names.update(declaration.findall(source))
    assert {"figure", "treeLayout", "routed"} <= names.keys()
    assert [name for name, count in names.items() if count > 1] == []
