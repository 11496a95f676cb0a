"""The weights w_m(t) and v_m(t) of a line's blocks, for units under load and for independent ones.

w_m is the probability of a working unit with exactly m - 1 failed units behind it, and v_m is that
of m failed units at the head of the line. Under load they follow the block equations:

    w_1(0) = 1,  w_m' = -λ_(m-1) w_m + Σ_(a+b=m) w_a λ_(b-1) w_b
    v_0 = 1,     v_m' = Σ_(a+b=m) v_a λ_(b-1) w_b

Each equation is linear in its own unknown, and otherwise depends only on smaller blocks. So a span
of time is solved block by block with Radau collocation, which is stable however steep the load rule
is. The span is shortened until every weight has a small relative error. Each span costs O(k²).
"""

import functools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from relcore.arrays import Flags, Floats
from relcore.engines.line.rates import exact_rates, landmarks_until
from relcore.errors import LimitError
from relcore.model.lifetimes import Life
from relcore.model.line import ConsecutiveLine
from relcore.numerics.compiled import helper, kernel
from relcore.work import Work

_NODES = 24
_RELATIVE_ERROR = 1e-11
# Large weights are multiplied up to n times, so they need a tighter tolerance.
_ABSOLUTE_ERROR = 1e-13
# The limit on the number of spans times k, at which the solution takes 460 MB.
_MOST_STORED = 1_200_000
_MOST_SPANS = 20_000


@dataclass(frozen=True)
class BlockSolution:
    """w_1 to w_k and v_1 to v_k as Legendre series, a [weight, degree] array for each time span."""

    edges: Floats
    series: tuple[Floats, ...]

    def at(self, times: Floats) -> tuple[Floats, Floats]:
        """w and v, each [time, m - 1]. Past the last span every unit has failed."""
        k = len(self.series[0]) // 2
        values = np.zeros((len(times), 2 * k))
        values[:, k:] = 1.0
        spans = np.searchsorted(self.edges, times, side="right") - 1
        inside = np.flatnonzero(spans < len(self.series))
        spans = spans[inside]
        start, end = self.edges[spans], self.edges[spans + 1]
        basis = legendre.legvander(2 * (times[inside] - start) / (end - start) - 1, _NODES - 1)
        for span in np.unique(spans):
            values[inside[spans == span]] = basis[spans == span] @ self.series[span].T
        np.maximum(values, 0, out=values)
        values[times == 0] = np.arange(2 * k) == 0
        return values[:, :k].copy(), values[:, k:].copy()


def solve_blocks(rates: Floats, negligible: float, work: Work) -> BlockSolution:
    """Integrate until every w_m is 0. Each weight may have an absolute error of `negligible`."""
    k = len(rates)
    # A rare state can still add much to the mean life, if it lasts long enough.
    negligible = min(negligible, 1e-20 * rates.min())
    _check_size(k, spans=_expected_spans(rates, negligible))
    start = np.zeros(2 * k)
    start[0] = 1.0
    edges, width = [0.0], 1e10 * negligible
    series: list[Floats] = []
    space, present = np.empty((3 * k + 2, _NODES)), np.empty(2 * k, dtype=bool)
    while start[:k].any():
        # v_k is the probability that all k units have failed, so it runs from 0 to 1.
        work.report(min(start[-1], 1.0), "Solving the block equations")
        _check_size(k, spans=len(series))
        width = (edges[-1] + width) - edges[-1]
        coefficients, end = np.zeros((2 * k, _NODES)), np.zeros(2 * k)
        error_ratio = _solve_span(
            rates, start, width, negligible, *_transforms(), coefficients, end, space, present
        )
        if error_ratio <= 1:
            edges.append(edges[-1] + width)
            series.append(coefficients)
            start = end
        width *= min(max(0.9 * (error_ratio + 1e-30) ** (-1 / 16), 0.2), 16)
    return BlockSolution(np.array(edges), tuple(series))


def _expected_spans(rates: Floats, negligible: float) -> float:
    """An estimate. A block that is slower than all smaller ones needs more spans to decay."""
    slower = -np.diff(np.log(np.minimum.accumulate(rates)))
    return float(-np.log(negligible) / 9.5 * (8 + np.minimum(slower, 1).sum()))


def _check_size(k: int, spans: float) -> None:
    if spans > _MOST_SPANS or spans * k > _MOST_STORED:
        raise LimitError(
            f"The block equations for k = {k:,} are too large with this load rule, whose rates "
            "span too many orders of magnitude."
        )


@functools.cache
def _transforms() -> tuple[Floats, Floats]:
    """From values at the Radau nodes to Legendre coefficients and back, applied on the right."""
    radau = legendre.Legendre.basis(_NODES) - legendre.Legendre.basis(_NODES - 1)
    nodes = np.sort(radau.roots().real)
    nodes -= radau(nodes) / radau.deriv()(nodes)
    nodes[-1] = 1.0
    to_values = np.ascontiguousarray(legendre.legvander(nodes, _NODES - 1).T, dtype=float)
    return np.ascontiguousarray(np.linalg.inv(to_values)), to_values


@kernel
def _solve_span(
    rates: Floats,
    start: Floats,
    width: float,
    negligible: float,
    to_series: Floats,
    to_values: Floats,
    series: Floats,
    end: Floats,
    space: Floats,
    present: Flags,
) -> float:
    """Fill `series` and `end` for one span. Return the largest ratio of an error to its tolerance.

    Row m - 1 is w_m and row k + m - 1 is v_m. A negligible weight stays zero and is skipped.
    `space` and `present` are working space.
    """
    k = len(rates)
    values, flows, source, scratch = space[: 2 * k], space[2 * k :], space[-2], space[-1]
    error_ratio = 0.0
    for row in range(2 * k):
        first = 0 if row < k else k
        size, present[row] = row - first, False
        for node in range(_NODES):
            source[node] = flows[size, node] if row >= k and present[size] else 0.0
        for front in range(size):
            back = size - 1 - front
            if present[first + front] and present[back]:
                for node in range(_NODES):
                    source[node] += values[first + front, node] * flows[back, node]
        decay = rates[row] * width if row < k else 0.0
        # A block that decays fast has a small weight, but much probability can pass through it.
        scale = max(1.0, decay)
        if max(abs(start[row]) * scale, _largest(source) * width) < 1e-3 * negligible:
            continue
        _transform(source, to_series, series[row])
        _collocate(series[row], start[row], width / 2, decay / 2, scratch)
        _transform(series[row], to_values, values[row])
        present[row], end[row] = True, values[row, _NODES - 1]
        least = abs(start[row])
        for node in range(_NODES):
            least = min(least, abs(values[row, node]))
            if row < k:
                flows[row, node] = rates[row] * values[row, node]
        error = (abs(series[row, _NODES - 1]) + abs(series[row, _NODES - 2])) * scale
        allowed = min(_RELATIVE_ERROR * least * scale, _ABSOLUTE_ERROR) + negligible
        error_ratio = max(error_ratio, error / allowed)
        if error_ratio > 1e12:
            break
    return error_ratio


@helper
def _collocate(series: Floats, start: float, half: float, decay: float, pivots: Floats) -> None:
    """Turn the series of s into that of y, where y' = `half` s - `decay` y on [-1, 1].

    The integral of P_j is (P_(j+1) - P_(j-1)) / (2j + 1), and P_N equals P_(N-1) at the nodes, so
    the equations are tridiagonal. Their pivots are all positive.
    """
    last = _NODES - 1
    before = series[0]
    pivots[0] = 1 + decay
    series[0] = start + half * (series[0] - series[1] / 3)
    for j in range(1, _NODES):
        below = decay / (2 * j - 1) / pivots[j - 1]
        pivots[j] = 1 + (below + (j == last)) * decay / (2 * j + 1)
        after = series[j] / (2 * j + 1) if j == last else -series[j + 1] / (2 * j + 3)
        integral = before / (2 * j - 1) + after
        before = series[j]
        series[j] = half * integral - below * series[j - 1]
    series[last] /= pivots[last]
    for j in range(last - 1, -1, -1):
        series[j] = (series[j] + decay / (2 * j + 3) * series[j + 1]) / pivots[j]


@helper
def _transform(vector: Floats, matrix: Floats, product: Floats) -> None:
    for j in range(_NODES):
        product[j] = 0.0
    for i in range(_NODES):
        factor = vector[i]
        for j in range(_NODES):
            product[j] += factor * matrix[i, j]


@helper
def _largest(vector: Floats) -> float:
    largest = 0.0
    for value in vector:
        largest = max(largest, abs(value))
    return largest


_MOST_LOADED_K = 2_000


class WeightsAtTimes(NamedTuple):
    """Each array is [time, m - 1], for m from 1 to k."""

    blocks: Floats  # w_m: a survivor with m - 1 failed units behind it
    flows: Floats  # w_m times that survivor's failure rate
    heads: Floats  # v_m: m failed units at the head of the line


@dataclass(frozen=True)
class LoadedBlocks:
    """Units under a load rule. Probabilities are accurate down to `smallest`."""

    base_rate: float
    rates: Floats
    solution: BlockSolution
    smallest: float

    @property
    def k(self) -> int:
        return len(self.rates)

    def at(self, times: Floats) -> WeightsAtTimes:
        with np.errstate(over="ignore"):
            blocks, heads = self.solution.at(times * self.base_rate)
            return WeightsAtTimes(blocks, blocks * self.rates * self.base_rate, heads)

    def landmarks(self) -> Floats:
        """Times from before any failure to after the last."""
        return landmarks_until(1.01 * self.solution.edges[-1], self.base_rate)


@dataclass(frozen=True)
class IndependentBlocks:
    """Independent units, for which w_m is p q^(m-1) and v_m is q^m."""

    life: Life
    k: int
    smallest: float = 0.0

    def at(self, times: Floats) -> WeightsAtTimes:
        p, q = self.life.probabilities(times[:, None])
        behind = q ** np.arange(self.k)
        behind[behind < 1e-300] = 0.0  # Arithmetic on subnormal numbers is very slow.
        with np.errstate(invalid="ignore"):
            flows = self.life.density(times[:, None]) * behind
        return WeightsAtTimes(p * behind, flows, q * behind)

    def landmarks(self) -> Floats:
        """Times from before any failure to after the last."""
        times = self.life.time_at_reliability(np.exp(-np.geomspace(1e-15, 700, 28)))
        return np.unique(np.clip(times, 1e-300, 1e300))


BlockWeights = LoadedBlocks | IndependentBlocks


def blocks_of(line: ConsecutiveLine, k: int, smallest: float, work: Work) -> BlockWeights:
    """The weights of blocks of up to `k` of the line's units, which do not depend on n."""
    if line.life is not None:
        return IndependentBlocks(line.life, k)
    base_rate, rates = exact_rates(line.load, k)
    if k > _MOST_LOADED_K:
        raise LimitError(f"'exact' takes k up to {_MOST_LOADED_K:,} under a load, not {k:,}.")
    return LoadedBlocks(base_rate, rates, solve_blocks(rates, 1e-12 * smallest, work), smallest)
