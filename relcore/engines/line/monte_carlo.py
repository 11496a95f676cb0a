"""The `monte-carlo` engine for a line: Yun and Kim's event simulation.

A trial fails one unit after another, each chosen in proportion to its rate, until k neighbours have
failed. Each failure costs O(log n).
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from relcore.arrays import Floats, Ints
from relcore.engines.contract import Request, Solution
from relcore.engines.curves.sampled import LifeCounts, sampled_solution
from relcore.engines.line.costs import NO_COSTS, NO_FAILURE_TIME, most_failures, renewal_cost
from relcore.engines.line.rates import relative_rates
from relcore.engines.notes import FIXED_PARTS_ONLY
from relcore.model.line import ConsecutiveLine, Costs
from relcore.notes import Note
from relcore.numerics.compiled import allocating_kernel, helper
from relcore.numerics.confidence_intervals import Moments, normal_quantile
from relcore.results.estimate import Estimate
from relcore.work import Chunks

# A chunk is large enough to be worth a thread, and small enough to be cancelled promptly.
_SMALLEST_CHUNK, _LARGEST_CHUNK = 1 << 16, 1 << 20
_SLOW_STATES = Note(
    "The load rule slows some units so much that a state too rare to be sampled could cause most "
    "of the MTTF, which would then be outside its interval. An exact engine includes such states.",
    "mttf-rare-states",
    "warning",
)


def solve(line: ConsecutiveLine, request: Request) -> Solution:
    base_rate, rates = relative_rates(line.load, line.k)
    units = min(max(request.trials * line.n // 16, _SMALLEST_CHUNK), _LARGEST_CHUNK)
    chunks = Chunks(request.trials, units // line.n)
    task = partial(_simulate, line, base_rate, rates, request.times, request.seed, request.trials)
    sample = _LifeAndFailures()

    def chunk_counts() -> Iterator[LifeCounts]:
        nonlocal sample
        for chunk, part in request.work.map(task, chunks, "Simulating"):
            sample += part
            yield chunk

    solution = sampled_solution(
        chunk_counts(), request, None if line.is_timed else FIXED_PARTS_ONLY
    )
    if not line.is_timed:
        return solution.noted(NO_FAILURE_TIME)
    if line.life is not None:
        shortest, longest = line.life.time_at_reliability(np.array([1 - 2**-53, 2**-53])).tolist()
        if shortest == longest < math.inf:  # All the units fail at that one time.
            solution = replace(solution, mttf=Estimate.exactly(longest), notes=())
    failures = sample.mean_failures(line, request.confidence)
    solution = replace(solution, mean_failures=failures)
    life = solution.mttf
    if life is None:
        return solution
    # A working line has about n/k survivors or more, which bounds how long a state can last.
    longest_state = line.k / line.n / float(rates.min()) / base_rate
    if rates.min() < 1 and longest_state / request.trials > life.high - life.value:
        solution = solution.noted(_SLOW_STATES)
    if line.costs is None:
        return solution.noted(NO_COSTS)
    cost_rate = _cost_rate(line.costs, line.k, failures, life, sample.correlation)
    return replace(solution, cost_rate=cost_rate)


@dataclass(frozen=True)
class _LifeAndFailures:
    """The moments of the trials' lives and numbers of failed units, for N(k) and C(k)."""

    lives: Moments = field(default_factory=Moments)
    failures: Moments = field(default_factory=Moments)
    both: float = 0.0  # Σ life × count
    fewest: float = math.inf
    most: float = 0.0

    @classmethod
    def of(cls, lives: Floats, failures: Floats) -> "_LifeAndFailures":
        lives = np.minimum(lives, 1e290)
        moments = Moments.of(lives), Moments.of(failures)
        return cls(*moments, float((lives * failures).sum()), failures.min(), failures.max())

    def __add__(self, other: "_LifeAndFailures") -> "_LifeAndFailures":
        return _LifeAndFailures(
            self.lives + other.lives,
            self.failures + other.failures,
            self.both + other.both,
            min(self.fewest, other.fewest),
            max(self.most, other.most),
        )

    @property
    def correlation(self) -> float:
        lives, failures = self.lives, self.failures
        spread = lives.unit * failures.unit * math.sqrt(lives.squares * failures.squares)
        together = self.both - lives.count * lives.mean * failures.mean
        return min(max(together / spread, -1.0), 1.0) if spread else 0.0

    def mean_failures(self, line: ConsecutiveLine, confidence: float) -> Estimate:
        least, most = line.k, most_failures(line.n, line.k)
        if least == most:
            return Estimate.exactly(least)
        # Counts that are possible but rare may be missing from the sample, which may even have no
        # variance. So, as in Agresti and Coull's interval, z²/2 extra trials are added at each end.
        unseen = [max(self.fewest - 1, least), min(self.most + 1, most)]
        added = np.repeat(unseen, math.ceil(normal_quantile(confidence) ** 2 / 2)).astype(float)
        padded, mean = (self.failures + Moments.of(added)).interval(confidence), self.failures.mean
        return Estimate(mean, min(max(padded.low, least), mean), max(min(padded.high, most), mean))


def _cost_rate(
    costs: Costs, k: int, failures: Estimate, life: Estimate, correlation: float
) -> Estimate:
    """An interval for the ratio of two correlated means, by Zou and Donner's MOVER method.

    It uses each side of the two intervals as it is, so it keeps their allowance for skewed lives.
    """
    cost, lowest, highest = (
        renewal_cost(costs, float(k), count)
        for count in (failures.value, failures.low, failures.high)
    )
    if cost == 0:
        return Estimate.exactly(0)

    def factor(of_cost: float, of_life: float) -> float:
        a, b = math.log(of_cost), math.log(of_life)
        return math.exp(math.sqrt(max(a * a + b * b - 2 * correlation * a * b, 0.0)))

    rate = cost / life.value
    high = rate * factor(highest / cost, life.value / life.low) if life.low > 0 else math.inf
    return Estimate(rate, rate / factor(cost / lowest, life.high / life.value), high)


def _simulate(
    line: ConsecutiveLine,
    base_rate: float,
    rates: Floats,
    times: Floats,
    seed: int,
    total: int,
    trials: range,
) -> tuple[LifeCounts, _LifeAndFailures]:
    clocks, failures = np.zeros((2, len(trials)))
    _run_trials(line.n, rates, np.random.default_rng([seed, trials.start]), clocks, failures)
    # Independent units are simulated with rate 1, and that time is their cumulative hazard.
    with np.errstate(over="ignore"):
        lives = line.life.time_at_reliability(np.exp(-clocks)) if line.life else clocks / base_rate
    return LifeCounts.of(lives, times, total), _LifeAndFailures.of(lives, failures)


@allocating_kernel
def _run_trials(
    n: int, rates: Floats, random: np.random.Generator, clocks: Floats, failures: Floats
) -> None:
    """Fill in each trial's life and its number of failed units.

    Units are 1 to n, and 0 stands for the head of the line. For a working unit, `behind` counts the
    failed units directly behind it, and `front` is the next working unit in front. `tree` is a
    binary tree with the units' rates at its leaves and their sums above. Sums are always
    recomputed, since subtracting from a running total would lose the small rates.
    """
    leaves = 1
    while leaves < n:
        leaves *= 2
    initial, tree = np.zeros(2 * leaves), np.zeros(2 * leaves)
    for node in range(leaves + n - 1, 0, -1):
        initial[node] = rates[0] if node >= leaves else initial[2 * node] + initial[2 * node + 1]
    behind, front = np.zeros(n + 2, dtype=np.int64), np.zeros(n + 2, dtype=np.int64)
    for trial in range(len(clocks)):
        _reset(tree, initial, behind, front)
        while True:
            clocks[trial] -= math.log(1 - random.random()) / tree[1]
            failures[trial] += 1
            unit = _pick(tree, random.random() * tree[1]) + 1
            loaded = front[unit]
            behind[loaded] += behind[unit] + 1
            if behind[loaded] >= len(rates):
                break
            front[unit + behind[unit] + 1] = loaded
            _set_rate(tree, unit - 1, 0.0)
            if loaded and rates[behind[loaded]] != tree[leaves + loaded - 1]:
                _set_rate(tree, loaded - 1, rates[behind[loaded]])


@helper
def _reset(tree: Floats, initial: Floats, behind: Ints, front: Ints) -> None:
    for node in range(len(tree)):
        tree[node] = initial[node]
    for unit in range(len(front)):
        behind[unit], front[unit] = 0, unit - 1


@helper
def _pick(tree: Floats, mark: float) -> int:
    """The leaf whose share of the total rate contains `mark`. It is never a leaf of rate 0."""
    node, leaves = 1, len(tree) // 2
    while node < leaves:
        node *= 2
        right = (mark >= tree[node]) & (tree[node + 1] > 0)
        mark -= tree[node] * right
        node += right
    return node - leaves


@helper
def _set_rate(tree: Floats, leaf: int, rate: float) -> None:
    node = len(tree) // 2 + leaf
    tree[node] = rate
    while node > 1:
        rate += tree[node ^ 1]
        node //= 2
        tree[node] = rate
