"""A few rows of large data, with weights that give them the same log likelihood as all the rows.

A row's term of the log likelihood is a smooth function of the logarithm of its age, or of the two
ages of an interval. So the rows are divided into cells in which every such term is a polynomial, to
about ten digits. In each cell, as many rows as a polynomial has coefficients can be given positive
weights that keep the sum of every polynomial (Tchakaloff's theorem). Non-negative least squares
finds them.

An interval's term also has the logarithm of its width, which is not smooth. But that is the same
for all lives, so it changes the log likelihood only by a constant.

The cells are chosen before the life is known. So `Likelihood` checks the result against all the
rows, and uses those if it differs.
"""

from functools import lru_cache

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from relcore.arrays import Floats
from relcore.fitting.observations import Observations, Terms

# Fewer rows of one kind than this are all kept.
_MANY_ROWS = 1000
# The degree of the polynomials, for one age and for the two ages of an interval.
_DEGREES = {1: 11, 2: 9}
# The width of a cell among the failures, as a share of the spread of their logarithms. Cells widen
# with their distance from the failures, up to the second width.
_NARROWEST, _WIDEST = 0.5, 2.0
_LEAST_SPREAD = 1e-6
# The relative error allowed in a cell's sums of polynomials.
_TOLERANCE = 1e-11


@lru_cache(maxsize=8)
def condensed(seen: Observations, has_location: bool) -> Terms:
    """The terms that stand for all of `seen`, for every failure-free time if it `has_location`.

    The terms are then smooth only after the first failure, so ages count from there, and the rows
    with an earlier age are all kept.
    """
    terms = seen.terms
    if max(each.shape[1] for each in terms) < _MANY_ROWS:
        return terms
    origin = seen.found_failed[0] if has_location else 0.0
    later = seen.found_failed[seen.found_failed > origin] - origin
    low, centre, high = np.quantile(np.log(later), [0.16, 0.5, 0.84]) if later.size else np.zeros(3)
    spread = max((high - low) / 2, _LEAST_SPREAD)

    def of_kind(rows: Floats) -> Floats:
        if rows.shape[1] < _MANY_ROWS:
            return rows
        ages, counts = rows[:-1], rows[-1].copy()
        # An interval that starts at 0 has only one age that matters.
        is_smooth, from_zero = (ages > origin).all(axis=0), (ages[0] == 0) & (ages[-1] > origin)
        for chosen, varying in ((is_smooth, ages), (from_zero, ages[-1:])):
            if chosen.any():
                logs = np.log(varying[:, chosen] - origin) - centre
                counts[chosen] = _weights(logs, counts[chosen], spread)
        return np.ascontiguousarray(np.vstack([ages, counts])[:, counts > 0])

    return Terms(*map(of_kind, terms))


def _weights(logs: Floats, counts: Floats, spread: float) -> Floats:
    """New counts, most of them 0, for rows with these `logs` of their ages, as [age, row]."""
    cells = np.floor(np.arcsinh(logs / spread) / _NARROWEST + logs / _WIDEST)
    order = np.lexsort(cells)
    starts = np.flatnonzero(np.diff(cells[:, order]).any(axis=0)) + 1
    weights = counts.copy()
    for rows in np.split(order, starts):
        weights[rows] = _weights_in_cell(logs[:, rows], counts[rows])
    return weights


def _weights_in_cell(logs: Floats, counts: Floats) -> Floats:
    from scipy.optimize import nnls

    degree, low, high = _DEGREES[len(logs)], logs.min(axis=1), logs.max(axis=1)
    scaled = 2 * (logs.T - low) / np.maximum(high - low, 1e-300) - 1
    powers = np.array(
        [each for each in np.ndindex(*[degree + 1] * len(logs)) if sum(each) <= degree]
    )
    if counts.size <= len(powers):
        return counts
    basis = chebvander(scaled, degree)[:, np.arange(len(logs)), powers].prod(axis=2)
    sums = counts @ basis
    # A sample of the rows is usually enough, and is much quicker.
    for step in dict.fromkeys([counts.size // (8 * len(powers)) + 1, 1]):
        weights = np.zeros(counts.size)
        try:
            weights[::step], error = nnls(basis[::step].T, sums, maxiter=30 * len(powers))
        except RuntimeError:
            continue
        if error <= _TOLERANCE * sums[0]:
            return weights
    return counts
