"""A polynomial in the parts' reliabilities with integer coefficients, evaluated exactly.

The terms of inclusion-exclusion alternate in sign, so in floating point a 1-R of 1e-30 would be
lost entirely. Here values are fixed-point integers in units of 2^-1280, which is far below the
smallest float, so R and 1-R are both correct to the last bit. The sum is nested by Horner's rule,
and equal subexpressions are computed once.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from relcore.arrays import Floats, Ints
from relcore.structure.search_budget import SearchBudget

_BITS = 1280
_ONE = 1 << _BITS

_Exact = NDArray[Any]
"""Python's unbounded integers."""


class Polynomial:
    """Each subexpression is `a + p[part] * b`, where a and b are constants or earlier ones."""

    def __init__(
        self, terms: Mapping[int, int], parts: Sequence[int], effort: SearchBudget
    ) -> None:
        """`terms` maps products to coefficients; bit i of a product stands for `parts[i]`."""
        self._constants = list(dict.fromkeys([0, *terms.values()]))
        place = {constant: number for number, constant in enumerate(self._constants)}
        sums = {product: place[coefficient] for product, coefficient in terms.items()}
        self.size = len(place)
        self._levels: list[tuple[int, slice, Ints, Ints]] = []
        for part in parts:
            effort.spend(2 * len(sums))
            subexpressions: dict[tuple[int, int], int] = {}
            merged = {product >> 1: a for product, a in sums.items() if not product & 1}
            for product, b in sums.items():
                if product & 1:
                    pair = merged.get(product >> 1, 0), b
                    merged[product >> 1] = subexpressions.setdefault(
                        pair, self.size + len(subexpressions)
                    )
            pairs = np.array(list(subexpressions), dtype=np.int64).reshape(-1, 2)
            rows = slice(self.size, self.size + len(subexpressions))
            self._levels.append((part, rows, pairs[:, 0], pairs[:, 1]))
            sums, self.size = merged, rows.stop
        self._root = sums.get(0, 0)

    def probabilities(self, p: Floats, q: Floats) -> tuple[Floats, Floats]:
        """The sum and one minus it, from p and q, each [part, time]."""
        total = self._values(p, q)[self._root]
        return _rounded(total), _rounded(_ONE - total)

    def derivatives(self, p: Floats, q: Floats) -> Floats:
        """The sum's derivative by each part's p."""
        values = self._values(p, q)
        weights, derivatives = np.zeros_like(values), np.zeros_like(p)
        weights[self._root] = _ONE
        for part, rows, a, b in reversed(self._levels):
            if a.size:
                derivatives[part] = _rounded((weights[rows] * values[b]).sum(axis=0) >> _BITS)
                np.add.at(weights, a, weights[rows])
                np.add.at(weights, b, _multiplied(weights[rows], p[part], q[part]))
        return derivatives

    def _values(self, p: Floats, q: Floats) -> _Exact:
        values = np.empty((self.size, p.shape[1]), dtype=object)
        for row, constant in enumerate(self._constants):
            values[row] = constant * _ONE
        for part, rows, a, b in self._levels:
            values[rows] = values[a] + _multiplied(values[b], p[part], q[part])
        return values


def _multiplied(values: _Exact, p: Floats, q: Floats) -> _Exact:
    """`values` times p. Where q is the smaller, and so the more precise, 1 - q is used for p."""
    fractions, exponents = np.frexp(np.minimum(p, q))
    whole = np.ldexp(fractions, 53).astype(np.int64).astype(object)
    scaled = values * whole >> (53 - exponents).astype(object)
    return np.subtract(values, scaled, out=scaled, where=q < p)


def _rounded(values: _Exact) -> Floats:
    return np.array([max(value, 0) / _ONE for value in values])
