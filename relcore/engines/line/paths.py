"""The `paths` engine for a line: Yun and Kim's sum over every order in which the units can fail.

An order ends with the failure that fails the line. R(t) is the sum over the orders of the order's
probability (the paper's equation 2) times the probability that it lasts longer than t (equation 3).
There are up to n! orders, so the method is for short lines.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from relcore.arrays import Floats, Ints
from relcore.engines.contract import Request, Solution
from relcore.engines.curves.exact import ExactCurve
from relcore.engines.curves.landmarks import landmarks_and_jumps
from relcore.engines.line.costs import NO_FAILURE_TIME, with_exact_means
from relcore.engines.line.rates import exact_rates, landmarks_until
from relcore.errors import LimitError
from relcore.model.lifetimes import Life
from relcore.model.lifetimes.life_table import LifeTable
from relcore.model.line import ConsecutiveLine
from relcore.numerics.compiled import allocating_kernel, helper
from relcore.work import Work

MOST_ORDERS = 500_000
_LINE_FAILED = -1


@dataclass(frozen=True)
class OrderGroup:
    """The orders of one length. Each array is [order, failure], and rates are in units of λ_0."""

    units: Ints
    rates: Floats  # β: of the unit that fails
    totals: Floats  # α: of all the units then working

    @property
    def length(self) -> int:
        return self.units.shape[1]

    @property
    def probabilities(self) -> Floats:
        """π, the paper's equation 2."""
        return (self.rates / self.totals).prod(axis=1)

    @property
    def mean_times(self) -> Floats:
        """E(T), the paper's equation 6."""
        return (1 / self.totals).sum(axis=1)


def list_orders(line: ConsecutiveLine, work: Work) -> tuple[float, list[OrderGroup]]:
    """λ_0 and all orders, shortest first. Independent units all get the rate 1."""
    base_rate, rates = exact_rates(line.load, line.k)
    origin, unit, target, rate, total = _transitions(line.n, rates.tolist(), work)
    first_move = np.searchsorted(origin, np.arange(origin[-1] + 2))
    states, unfinished, groups = np.zeros(1, dtype=np.int64), np.zeros((1, 0), dtype=np.int64), []
    while len(states):
        work.check()
        # Extend each unfinished order by every transition out of the state that it has reached.
        counts = first_move[states + 1] - first_move[states]
        moves = np.repeat(first_move[states + 1] - np.cumsum(counts), counts)
        moves += np.arange(len(moves))
        unfinished = np.column_stack([np.repeat(unfinished, counts, axis=0), moves])
        fails_line = target[moves] == _LINE_FAILED
        if fails_line.any():
            ended = unfinished[fails_line]
            groups.append(OrderGroup(unit[ended], rate[ended], total[ended]))
        states, unfinished = target[moves[~fails_line]], unfinished[~fails_line]
    return base_rate, groups


def _transitions(n: int, rates: list[float], work: Work) -> tuple[Ints, Ints, Ints, Floats, Floats]:
    """Each possible failure in a working line, as columns: state, unit, next state, β and α.

    The orders are counted as the states are found, so a line with too many is refused early.
    """
    states: list[frozenset[int]] = [frozenset()]
    numbers, ways_in, orders = {states[0]: 0}, [1], 1
    moves: list[tuple[int, int, int, float, float]] = []
    for origin, failed in enumerate(states):
        work.check()
        survivors = [unit for unit in range(1, n + 1) if unit not in failed]
        orders += ways_in[origin] * (len(survivors) - 1)
        if orders > MOST_ORDERS:
            raise LimitError(
                f"A line with n = {n:,} and k = {len(rates):,} can fail in more than "
                f"{MOST_ORDERS:,} orders, the most that 'paths' lists."
            )
        sides = list(zip([0, *survivors], survivors, [*survivors[1:], n + 1], strict=False))
        total = math.fsum(rates[behind - unit - 1] for _, unit, behind in sides)
        for front, unit, behind in sides:
            target = _LINE_FAILED
            if behind - front - 1 < len(rates):
                after = failed | {unit}
                target = numbers.setdefault(after, len(states))
                if target == len(states):
                    states.append(after)
                    ways_in.append(0)
                ways_in[target] += ways_in[origin]
            moves.append((origin, unit, target, rates[behind - unit - 1], total))
    origins, units, targets, betas, alphas = map(np.array, zip(*moves, strict=True))
    return origins, units, targets, betas, alphas


_SUMS_A_TASK = 400_000
# The longest time, in mean durations of the slowest stage. e^-800 is below the smallest float.
_LONGEST = 800.0


class ExponentialStages:
    """Under load, the duration of an order is a sum of exponential stages with the rates α.

    Orders with the same rates have the same distribution. So each of `mixtures` has the distinct
    rows of rates, and the total probability of each row.
    """

    def __init__(self, base_rate: float, orders: list[OrderGroup]) -> None:
        self.base_rate = base_rate
        self.mixtures = [_distinct_rates(group) for group in orders]

    def curve(self) -> ExactCurve:
        slowest = min(rates.min() for rates, _ in self.mixtures)
        landmarks = landmarks_until(2 * _LONGEST / slowest, self.base_rate)
        return ExactCurve(self._probabilities, self._density, tuple(landmarks.tolist()))

    def _probabilities(self, times: Floats, work: Work) -> tuple[Floats, Floats]:
        running, over, _ = self._evaluate(times, work)
        return running / (running + over), over / (running + over)

    def _density(self, times: Floats, work: Work) -> Floats:
        return self._evaluate(times, work)[2] * self.base_rate

    def _evaluate(self, times: Floats, work: Work) -> Floats:
        with np.errstate(over="ignore"):
            scaled = times * self.base_rate
        rows = 1 + _SUMS_A_TASK // (len(times) + 20)
        tasks = [
            (rates[first : first + rows], shares[first : first + rows])
            for rates, shares in self.mixtures
            for first in range(0, len(shares), rows)
        ]
        parts = work.local().map(
            lambda task: _hypoexponential_mixture(*task, scaled), tasks, "Summing over the orders"
        )
        return np.sum(list(parts), axis=0)


def _distinct_rates(orders: OrderGroup) -> tuple[Floats, Floats]:
    rates = np.sort(orders.totals, axis=1)
    # Sorting rows as bytes is several times faster than np.unique(axis=0).
    rows = rates.view(np.dtype((np.void, rates.itemsize * orders.length))).ravel()
    _, firsts, groups = np.unique(rows, return_index=True, return_inverse=True)
    return rates[firsts], np.bincount(groups, weights=orders.probabilities).astype(float)


@allocating_kernel
def _hypoexponential_mixture(rates: Floats, shares: Floats, times: Floats) -> Floats:
    """Σ share × (P(not yet over), P(over), density) over rows of rising rates: [3, time].

    Partial fractions fail for equal rates, and lose digits for close ones. So the probabilities of
    the stages are advanced by transition matrices for steps that are powers of two, and by
    uniformization for the rest of the time. Every term is then positive.
    """
    stages = rates.shape[1]
    values = np.zeros((3, len(times)))
    probabilities, scratch = np.zeros(stages + 1), np.zeros(stages + 1)
    for row in range(len(shares)):
        alphas = rates[row]
        shortest = 2.0 ** math.floor(math.log2(0.5 / alphas[-1]))
        levels = int(math.log2(_LONGEST / alphas[0] / shortest)) + 1
        matrices = _transition_matrices(alphas, shortest, levels)
        longest = shortest * 2.0 ** (levels - 1)
        for at in range(len(times)):
            left, step = times[at], longest
            if left >= 2 * longest:
                values[1, at] += shares[row]
                continue
            probabilities[:] = 0.0
            probabilities[0] = 1.0
            for level in range(levels - 1, -1, -1):
                if left >= step:
                    left -= step
                    _apply_matrix(probabilities, matrices[level])
                step /= 2
            _uniformization_step(probabilities, alphas, left, scratch)
            values[0, at] += shares[row] * probabilities[:stages].sum()
            values[1, at] += shares[row] * probabilities[stages]
            values[2, at] += shares[row] * probabilities[stages - 1] * alphas[-1]
    return values


@helper
def _transition_matrices(alphas: Floats, step: float, levels: int) -> Floats:
    """[level, from, to]: the probability of going from stage to stage in `step` × 2^level."""
    size = len(alphas) + 1
    matrices, scratch = np.zeros((levels, size, size)), np.zeros(size)
    for level in range(levels):
        for stage in range(size):
            probabilities = matrices[level, stage]
            if level == 0:
                probabilities[stage] = 1.0
                _uniformization_step(probabilities, alphas, step, scratch)
            else:
                for to in range(stage, size):
                    probabilities[to] = matrices[level - 1, stage, to]
                _apply_matrix(probabilities, matrices[level - 1])
            # Squaring would double the error of this entry at each level.
            probabilities[stage] = math.exp(-alphas[stage] * step) if stage < size - 1 else 1.0
        step *= 2
    return matrices


@helper
def _apply_matrix(probabilities: Floats, moves: Floats) -> None:
    for to in range(len(probabilities) - 1, -1, -1):
        total = 0.0
        for stage in range(to + 1):
            total += probabilities[stage] * moves[stage, to]
        probabilities[to] = total


@helper
def _uniformization_step(probabilities: Floats, alphas: Floats, time: float, term: Floats) -> None:
    """Advance the probabilities by a `time` that is under half the shortest mean stage."""
    last, fastest = len(alphas), alphas[-1]
    for stage in range(last + 1):
        probabilities[stage] *= math.exp(-fastest * time)
        term[stage] = probabilities[stage]
    for power in range(1, last + 15):
        factor, arriving = time / power, 0.0
        for stage in range(last + 1):
            rate = alphas[stage] if stage < last else 0.0
            before = term[stage] * factor
            term[stage] = before * (fastest - rate) + arriving
            probabilities[stage] += term[stage]
            arriving = before * rate


@dataclass(frozen=True)
class OrderStatistics:
    """With independent units, an order of j failures ends at the j-th shortest of n lives."""

    n: int
    life: Life
    lengths: tuple[int, ...]
    shares: tuple[float, ...]

    def curve(self) -> ExactCurve:
        landmarks, jumps = landmarks_and_jumps(LifeTable([self.life]))
        return ExactCurve(self._probabilities, self._density, landmarks, jumps)

    def _probabilities(self, times: Floats, work: Work) -> tuple[Floats, Floats]:
        from scipy.special import betainc

        j, (p, q) = np.array(self.lengths), self.life.probabilities(times[:, None])
        running = betainc(self.n - j + 1, j, p) @ self.shares
        over = betainc(j, self.n - j + 1, q) @ self.shares
        return running / (running + over), over / (running + over)

    def _density(self, times: Floats, work: Work) -> Floats:
        j, (p, q) = np.array(self.lengths), self.life.probabilities(times[:, None])
        ways = [length * math.comb(self.n, length) for length in self.lengths]
        return (q ** (j - 1) * p ** (self.n - j) * ways) @ self.shares * self.life.density(times)


def solve(line: ConsecutiveLine, request: Request) -> Solution:
    base_rate, orders = list_orders(line, request.work)
    lengths = tuple(group.length for group in orders)
    shares = tuple(float(group.probabilities.sum()) for group in orders)
    life: float | None
    if line.life is None:
        curve = ExponentialStages(base_rate, orders).curve()
        solution = curve.solution(replace(request, mttf=False))
        life = sum(float(group.probabilities @ group.mean_times) for group in orders) / base_rate
    else:
        curve = OrderStatistics(line.n, line.life, lengths, shares).curve()
        solution = curve.solution(request)
        life = None if solution.mttf is None else solution.mttf.value
    if not line.is_timed:
        return solution.noted(NO_FAILURE_TIME)
    beyond_k = sum(share * (j - line.k) for share, j in zip(shares, lengths, strict=True))
    return with_exact_means(solution, line, life, line.k + beyond_k)
