"""Kernels and their cache on disk. Each call is a new process, as the cache is for later ones."""

import gc
import os
import subprocess
import sys

import pytest

from relcore.numerics.compiled import _collector_paused

KERNEL = """
from relcore.numerics.compiled import kernel
from toy.numerics.scaling import scale

@kernel
def scaled(number):
    return scale(number)
"""
HELPER = """
from relcore.numerics.compiled import helper

@helper
def scale(number):
    return {factor} * number
"""


@pytest.fixture
def package(tmp_path):
    folder = tmp_path / "toy/numerics"
    folder.mkdir(parents=True)
    (folder / "loop.py").write_text(KERNEL)
    (folder / "scaling.py").write_text(HELPER.format(factor=2))
    return folder


def call_kernel(package, **environment):
    """The kernel's value at 21, and whether its code was loaded from the cache."""
    inherited = {name: value for name, value in os.environ.items() if "NUMBA_" not in name}
    output = subprocess.check_output(
        [sys.executable, "-B", "-c", "from toy.numerics.loop import scaled; print(scaled(21))"],
        cwd=package.parents[1],
        env=inherited | {"NUMBA_DEBUG_CACHE": "1"} | environment,
        text=True,
    )
    return int(output.split()[-1]), "data loaded" in output


@pytest.mark.slow
def test_a_kernel_is_cached_until_a_helper_in_another_file_changes(package):
    assert call_kernel(package) == (42, False)
    assert call_kernel(package) == (42, True)
    (package / "scaling.py").write_text(HELPER.format(factor=3))
    assert call_kernel(package) == (63, False)


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux reads XDG_CACHE_HOME.")
def test_a_kernel_runs_where_no_cache_can_be_written(package):
    # Permissions do not stop root, but a file in the place of a folder stops everyone.
    obstacle = package / "__pycache__"
    obstacle.touch()
    assert call_kernel(package, XDG_CACHE_HOME=str(obstacle)) == (42, False)
    assert not list(package.parents[1].rglob("*.nbi"))


TINY_JOBS = """
import sys
from relcore.numerics.compiled import ON_COMPILE, is_compiling, kernel

@kernel
def total(count):
    result = 0
    for number in range(count):
        result += number
    return result

compilations = []
ON_COMPILE.set(lambda: compilations.append(1))
assert total.sized(tiny=True)(10) == 45 and "numba" not in sys.modules
for jobs in range(100_000):
    if total.sized(tiny=True) is total:
        break
    assert total.sized(tiny=True)(100_000) == 4_999_950_000
print(total.sized(tiny=True) is total, len(compilations), is_compiling())
"""


@pytest.mark.slow
def test_tiny_jobs_are_interpreted_until_they_add_up(tmp_path):
    (script := tmp_path / "jobs.py").write_text(TINY_JOBS)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    first, second = (
        subprocess.check_output([sys.executable, script], env=environment, text=True).split()
        for _ in range(2)
    )
    assert first == ["True", "1", "False"]
    assert second == ["True", "0", "False"]


def test_the_collector_runs_again_after_two_threads_have_paused_it(monkeypatch):
    first, is_enabled = _collector_paused(), gc.isenabled

    def is_enabled_just_before_the_first_pause_ends():
        answer = is_enabled()
        first.__exit__(None, None, None)
        return answer

    first.__enter__()
    monkeypatch.setattr(gc, "isenabled", is_enabled_just_before_the_first_pause_ends)
    with _collector_paused():
        pass
    runs_again = is_enabled()
    gc.enable()
    assert runs_again


LATER_NUMBA = """
import sys
import numba
numba.version_info = numba.version_info._replace(short=(0, 999))

import relcore
from relcore.numerics.compiled import INTERPRET

links = [relcore.Link(*ends, relcore.Exponential(1)) for ends in ("sa", "sb", "ab", "at", "bt")]
bridge = relcore.Network(links=links, sources=["s"], sinks=["t"])
for interpret in (False, True):
    INTERPRET.set(interpret)
    for engine in ("exact", "monte-carlo"):
        print(relcore.analyze(bridge, engine, trials=200, seed=1).mttf.value)
assert "relcore.numerics.compiler.dispatch" in sys.modules
assert "relcore.numerics.compiler.pipeline" not in sys.modules
"""


@pytest.mark.slow
def test_a_later_numba_compiles_the_engines_with_its_own_pipeline(tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    output = subprocess.check_output([sys.executable, "-c", LATER_NUMBA], env=environment)
    exact, simulated, *interpreted = map(float, output.split())
    assert exact == pytest.approx(49 / 60, rel=1e-9)
    assert [exact, simulated] == pytest.approx(interpreted, rel=1e-12)
    assert list(tmp_path.rglob("*.nbi"))
