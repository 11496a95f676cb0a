"""Loops that are compiled one element at a time, but interpreted for all the elements at once.

Interpreting a loop over floats is a hundred times as slow as machine code, and NumPy only a few
times. In a loop over `lanes` or `rows`, the interpreter makes a single pass in which the index is
an array. Compiled code does the same arithmetic on each element, so both give the same result to
the last bit.

The passes of such a loop must not depend on each other. Its body branches only on `some`, and uses
`choose` to leave the other elements as they are.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np

from relcore.arrays import Floats
from relcore.numerics.compiled import helper_compiled_as


# The maximum tells the compiler that no index is negative.
@helper_compiled_as(lambda start, stop: range(start if start > 0 else 0, stop))
def lanes(start: int, stop: int) -> Iterable[Any]:
    """The indices of an inner loop, which compiled code runs with vector instructions."""
    return [np.arange(start, stop)]


@helper_compiled_as(lambda start, stop: range(start, stop))
def rows(start: int, stop: int) -> Iterable[Any]:
    """The indices of a loop around one over `lanes`."""
    return [np.arange(start, stop)[:, None]]


@helper_compiled_as(lambda condition: condition)
def some(condition: Any) -> bool:
    """Whether the condition holds for any element."""
    return bool(np.count_nonzero(condition))


@helper_compiled_as(lambda condition, one, other: one if condition else other)
def choose(condition: Any, one: Any, other: Any) -> Any:
    return np.where(condition, one, other)


@helper_compiled_as(lambda one, other: other if other < one else one)
def smaller(one: Any, other: Any) -> Any:
    return np.minimum(one, other)


@helper_compiled_as(lambda one, other: other if other > one else one)
def larger(one: Any, other: Any) -> Any:
    return np.maximum(one, other)


def _bisect(values: Floats, value: float) -> int:
    """NumPy's search is slow to compile."""
    low, high = -1, values.size
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if values[middle] <= value else (low, middle)
    return low


@helper_compiled_as(_bisect)
def last_not_above(values: Floats, value: Any) -> Any:
    """The index of the last of the sorted `values` that is at most `value`, or -1."""
    return values.searchsorted(value, side="right") - 1
