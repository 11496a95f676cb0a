"""`warm_up` leaves nothing to compile. It runs in a new process, where no kernel is in use yet."""

import subprocess
import sys

import pytest

from tests.support.server import ROOT

SCRIPT = """
import gc, importlib, pkgutil
from contextlib import suppress
from pathlib import Path

import relcore
from relcore.numerics.compiled import INTERPRET, Kernel

for module in pkgutil.walk_packages(relcore.__path__, "relcore."):
    importlib.import_module(module.name)
kernels = [each for each in gc.get_objects() if isinstance(each, Kernel)]
assert len(kernels) > 30

def report():
    for each in kernels:
        if (count := len(each._dispatcher.signatures) if each._dispatcher else 0) != 1:
            print(each._function.__module__, each._function.__name__, "has", count, "signatures")

relcore.warm_up()
assert INTERPRET.get() is None
report()
INTERPRET.set(False)
for path in Path("sample_networks").glob("*.json"):
    model = relcore.load(path)
    for engine in ("auto", "monte-carlo", "rare-event"):
        with suppress(relcore.RelcoreError):
            relcore.analyze(model, engine, trials=100)
    with suppress(relcore.RelcoreError):
        relcore.importance(model)
        relcore.likeliest_cuts(model)
        relcore.availability(model, "exact")
report()
"""


@pytest.mark.slow
def test_each_kernel_is_compiled_for_one_signature_which_serves_the_samples_too():
    assert subprocess.check_output([sys.executable, "-c", SCRIPT], cwd=ROOT, text=True) == ""
