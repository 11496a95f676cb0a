"""Where the compiler is extended, a kernel gives what numba's own compiler gives."""

from typing import NamedTuple

import numba
import numpy as np
import pytest

from relcore.numerics.compiled import allocating_kernel, helper, kernel


class Inner(NamedTuple):
    flag: bool
    codes: np.ndarray
    pair: tuple[int, float]


class Outer(NamedTuple):
    small: np.int8
    inner: Inner
    table: np.ndarray
    scale: float


# Only the library's own named tuples are passed by pointer.
Inner.__module__ = Outer.__module__ = "relcore.example"


def elements(cube, strided, flags, narrow, out):
    for place in range(-2, 2):
        out[place] = cube[place, np.uint32(1), -1 - place] + strided[place] + narrow[np.int8(place)]
        flags[place] = out[place] > 30
    cube[-1, 0, 2] = narrow[0] / 4
    narrow[np.uint64(1)] = 300 + narrow[0]
    row = cube[1, -1]
    row[-1] += flags[0] + 2 * flags[-1]


def builtins(x, y, narrow, unsigned, out):
    out[0], out[1], out[2] = min(x, y), max(x, y), max(y, 1, x)
    out[3], out[4] = min(narrow, 200), max(unsigned, narrow)
    out[5], out[6], out[7] = int(y), int(x > y), int(narrow) * 100
    out[8], out[9], out[10] = narrow // 2, narrow % 5, unsigned >> 1 ^ 3
    out[11] = y**2 + min((y, 0.5))


@helper
def weighted(inner, row):
    return inner.codes[-1] * row[0] * inner.pair[1] + inner.pair[0] + inner.flag


def fields(outer, out):
    for at in range(len(outer.table)):
        outer.inner.codes[-1] += outer.small
        out[at] = outer.scale * weighted(outer.inner, outer.table[at])


def test_elements_are_read_and_written_as_by_numba():
    def outcome(function):
        cube, strided = np.arange(48.0).reshape(4, 3, 4), np.arange(8.0)[::2]
        arrays = cube, strided, np.zeros(4, bool), np.arange(-3, 1, dtype=np.int8), np.zeros(4)
        function(*arrays)
        return [array.tolist() for array in arrays]

    assert outcome(kernel(elements)) == outcome(numba.njit(elements))


def test_arithmetic_and_builtins_give_what_numba_gives():
    ours, theirs = kernel(builtins), numba.njit(builtins)
    for x, y in ((1.5, -2.75), (np.nan, 2.0), (0.0, -0.0), (np.inf, 7.9)):
        found, expected = np.zeros((2, 12))
        ours(x, y, np.int8(-7), np.uint32(2**32 - 1), found)
        theirs(x, y, np.int8(-7), np.uint32(2**32 - 1), expected)
        assert found.tobytes() == expected.tobytes()


@pytest.mark.parametrize("mark", [kernel, allocating_kernel])
def test_named_tuples_of_any_shape_are_passed_whole(mark):
    codes, out = np.array([5, 1], np.int32), np.zeros(2)
    outer = Outer(np.int8(2), Inner(True, codes, (10, 0.5)), np.array([[4.0, 0], [6, 0]]), 3.0)
    mark(fields)(outer, out)
    assert out.tolist() == [3 * (3 * 4 * 0.5 + 11), 3 * (5 * 6 * 0.5 + 11)]
    assert codes.tolist() == [5, 5]
