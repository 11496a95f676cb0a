import os

import numba
import pytest

from relcore.numerics import kernel_cache


def double(number):
    return 2 * number


def cache_hits():
    """Call a fresh dispatcher, as a new process would."""
    jitted = numba.njit(double)
    kernel_cache.keep_on_disk(jitted)
    assert jitted(21) == 42
    return sum(jitted.stats.cache_hits.values())


@pytest.fixture(autouse=True)
def saved(monkeypatch, tmp_path):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    assert (cache_hits(), cache_hits()) == (0, 1)


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize(
    "damage",
    [lambda _: b"", lambda data: data[:-40], lambda data: data[:300] + bytes(99) + data[399:]],
    ids=["empty", "cut", "overwritten"],
)
def test_a_damaged_cache_is_compiled_again_and_mended(tmp_path, suffix, damage):
    (file,) = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(damage(file.read_bytes()))
    assert (cache_hits(), cache_hits()) == (0, 1)


def test_a_cache_that_cannot_be_written_only_costs_a_compilation(monkeypatch, tmp_path):
    def full_disk(*_):
        raise OSError("No space left on device")

    next(tmp_path.rglob("*.nbi")).write_bytes(b"")
    monkeypatch.setattr(os, "replace", full_disk)
    assert (cache_hits(), cache_hits()) == (0, 0)
