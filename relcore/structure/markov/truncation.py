"""Choosing the depth of the truncation: how many units may be down at once in the chain.

A small chain is built completely. A large one is built first to a depth of 2, and then deeper until
the bound on its error proves ten digits, or six where more would be slow. The size and the error of
the deeper chains are predicted from the last two, so that too large a system is declined early.

With few crews, nearly all the states are different orders of long queues. If that makes the chain
too large, it is solved with the queue served at random, and the effect of the order is extrapolated
(`_extrapolate_queue_order`). The error is then estimated, not proved.

Every limit is a size and not a time, so the choice is the same on every machine.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

import numpy as np

from relcore.arrays import Floats
from relcore.errors import Declined
from relcore.numerics.markov_chain import TOO_LARGE
from relcore.structure.markov.error_bounds import (
    BoundedValues,
    TruncatedChain,
    largest_relative_error,
)
from relcore.structure.markov.state_space import Truncation, build_state_space
from relcore.structure.markov.unit_groups import MarkovSystem
from relcore.work import Work

_TOO_MANY_DOWN = "too many units can be down at once for a Markov chain"

# Bounds on the relative error: one that is acceptable, and one that needs no note.
SIX_DIGITS, TEN_DIGITS = 5e-7, 1e-11
BUDGET = 3_000_000
"""The most effort for one chain. Effort is about the number of transitions."""
# A chain with at most this effort is built completely.
_SMALL = 20_000
# Up to this effort, the depth is raised for ten digits even when six are already proved.
_CHEAP = 150_000
# The depth of the first attempt, which gives the complete chain of a small system.
_FIRST_DEPTH = 128
# A chain is built one level at a time, so a deep one is slow even if it has few states. If the
# complete chain has more levels than the first number, no depth above the second is tried.
_MOST_LEVELS, _MOST_TRUNCATED_LEVELS = 5000, 1040
# States are counted by formula up to this depth. Beyond it, the last growth is assumed to go on.
_MOST_COUNTED_DEPTH = 60

# The extrapolation of the order of the queue may spend this many budgets on one chain.
_ORDERED_BUDGETS = 4
# From one depth to the next, such a chain grows by about this share of its previous growth factor.
_SLOWER_GROWTH = 0.7
# An extrapolation with a larger estimated error is declined.
_MOST_ESTIMATED_ERROR = 5e-6
# The depths that it starts from may miss at most this share of the figure.
_MOST_MISSING = 0.25
# It stops at a level that is entered this much less often than the first.
_NEGLIGIBLE_LEVEL = 0.01
# The curvature may be 0 by chance, so it is taken to be at least this share of the slope.
_LEAST_CURVATURE = 0.1
# The estimated error is this many times the first term that is left out.
_MARGIN = 4

ChainFigure = Callable[[TruncatedChain], BoundedValues]
"""Which figures to read from a chain, such as `TruncatedChain.steady`."""
_AtDepth = Callable[[int], BoundedValues]


class ChainSolution(NamedTuple):
    """Figures, with the truncation that gave them.

    Their error is a proved bound, unless the truncation has `random_service`.
    """

    bounded: BoundedValues
    truncation: Truncation


class _DepthAttempt(NamedTuple):
    depth: int
    effort: int
    bounded: BoundedValues


class _Prediction(NamedTuple):
    effort: float
    error: float


@dataclass
class TruncationSolver:
    """Finds the figures of one system. It keeps the chains, which several figures may share."""

    system: MarkovSystem
    work: Work
    budget: int = BUDGET
    _chains: dict[Truncation, TruncatedChain] = field(default_factory=dict)
    _declined_budgets: dict[Truncation, int] = field(default_factory=dict)

    def solve(
        self, figure: ChainFigure, *, until_outage: bool, horizon: float = math.inf
    ) -> ChainSolution:
        """The `figure`, from a chain that is deep enough. Raises `Declined` if none is in budget.

        `horizon` is the last time that the figure depends on.
        """
        if self._deepest(until_outage) < self.system.units:
            self._check_depth(until_outage, horizon)
        # The long-run bound holds only for a regenerative system. Any other needs its complete
        # chain.
        if math.isinf(horizon) and not self.system.is_regenerative:
            truncation = Truncation(self._deepest(until_outage), until_outage)
            if not (chain := self._chain(truncation, self.budget // 2)).is_complete:
                raise Declined(TOO_LARGE)
            return ChainSolution(figure(chain), truncation)
        # Without a queue, most figures have another exact method, so less effort is spent.
        budget = self.budget if self.system.has_queue else self.budget // 2
        try:
            return self._deepen(figure, Truncation(_FIRST_DEPTH, until_outage), budget)
        except Declined:
            if not self.system.has_queue:
                raise
        return self._with_extrapolated_queues(figure, until_outage)

    def _deepest(self, until_outage: bool) -> int:
        """The greatest depth that may be tried."""
        fits = sum(_most_down_by_group(self.system, until_outage)) <= _MOST_LEVELS
        return self.system.units if fits else _MOST_TRUNCATED_LEVELS

    def _check_depth(self, until_outage: bool, horizon: float) -> None:
        """Decline without building a chain, if even the greatest depth cannot be enough."""
        if _mean_units_down(self.system, until_outage, horizon) > _MOST_TRUNCATED_LEVELS / 2:
            raise Declined(_TOO_MANY_DOWN)
        # A first outage cannot be found if it needs more units down than that depth.
        groups = self.system.groups
        failed = [
            group.most_failed
            if group.units_to_fail <= _MOST_TRUNCATED_LEVELS
            else group.always_down
            for group in groups
        ]
        if until_outage and self.system.works(np.array([failed]))[0]:
            raise Declined(_TOO_MANY_DOWN)

    def _chain(self, truncation: Truncation, budget: int) -> TruncatedChain:
        """The truncated chain, built once. A budget that was too small is not tried again."""
        truncation = truncation._replace(depth=min(truncation.depth, self.system.units))
        if truncation not in self._chains:
            if self._declined_budgets.get(truncation, -1) >= budget:
                raise Declined(TOO_LARGE)
            self._declined_budgets[truncation] = budget
            space = build_state_space(self.system, truncation, budget, self.work)
            self._chains[truncation] = TruncatedChain(
                self.system, space, truncation.depth, self.work
            )
        return self._chains[truncation]

    def _deepen(self, figure: ChainFigure, truncation: Truncation, budget: int) -> ChainSolution:
        """Raise the depth until ten digits are proved, or six where more would be slow."""
        try:
            self._chain(truncation, min(_SMALL, budget))
        except Declined:
            truncation = truncation._replace(depth=2)
        attempts: list[_DepthAttempt] = []
        while True:
            chain = self._chain(truncation, budget)
            bounded = figure(chain)
            attempts.append(_DepthAttempt(truncation.depth, max(chain.space.effort, 1), bounded))
            if bounded.error <= TEN_DIGITS:
                return ChainSolution(bounded, truncation)
            if chain.is_complete or truncation.depth >= self._deepest(truncation.until_outage):
                raise Declined(TOO_LARGE)
            if len(attempts) == 1:
                truncation = truncation._replace(depth=truncation.depth + 1)
                continue
            predicted = self._predict(truncation, *attempts[-2:])
            if bounded.error <= SIX_DIGITS and predicted[0].effort > _CHEAP:
                return ChainSolution(bounded, truncation)
            enough = next(
                (guess for guess in predicted if guess.error <= SIX_DIGITS), predicted[-1]
            )
            if predicted[0].effort > _CHEAP and enough.effort > 1.1 * budget:
                raise Declined(TOO_LARGE)
            # Where the chain grows slowly, add as many levels at once as double its effort.
            doubled = [
                guess for guess in predicted if guess.effort <= min(2 * attempts[-1].effort, budget)
            ]
            truncation = truncation._replace(depth=truncation.depth + max(len(doubled), 1))

    def _predict(
        self, truncation: Truncation, before: _DepthAttempt, last: _DepthAttempt
    ) -> list[_Prediction]:
        """The effort and the error at each further depth, from the last two attempts.

        `growth` and `gain` are the factors by which one level raises the effort and lowers the
        error. The prediction is optimistic (the 1.3 lets the gain improve with each level), because
        it is used to decline.
        """
        counted, levels = _counted_efforts(self.system, truncation), last.depth - before.depth
        growth = (last.effort / before.effort) ** (1 / levels)
        gain = (
            (before.bounded.truncated_flow / last.bounded.truncated_flow) ** (1 / levels)
            if last.bounded.truncated_flow
            else math.inf
        )
        # Outages end more and more of the paths, so a chain that stops at an outage grows more
        # slowly than the count.
        lag = 1.0
        if truncation.until_outage and last.depth < counted.size:
            lag = min(growth * (counted[before.depth] / counted[last.depth]) ** (1 / levels), 1)
        # The error can be infinite while the depth is below the size of the smallest cut set, so
        # the prediction starts from 1 at most.
        guesses = [_Prediction(last.effort, min(last.bounded.error, 1.0))]
        deepest = self._deepest(truncation.until_outage)
        for more in range(1, min(deepest - last.depth, max(last.depth, 30)) + 1):
            if (depth := last.depth + more) < counted.size:
                growth = counted[depth] / counted[depth - 1] * lag ** (1 + more / 2)
            effort, error = guesses[-1]
            guesses.append(
                _Prediction(effort * max(growth, 1), error / max(gain * 1.3 ** min(more, 1000), 1))
            )
        return guesses[1:]

    def _with_extrapolated_queues(self, figure: ChainFigure, until_outage: bool) -> ChainSolution:
        """Solve with random service, and correct that from deeper and deeper ordered chains."""
        budget = _ORDERED_BUDGETS * self.budget
        _, truncation = self._deepen(
            figure, Truncation(_FIRST_DEPTH, until_outage, True), self.budget
        )

        @cache
        def ordered(depth: int) -> BoundedValues:
            return figure(self._chain(Truncation(depth, until_outage), budget))

        @cache
        def at_random(depth: int) -> BoundedValues:
            return figure(self._chain(truncation._replace(depth=depth), self.budget))

        deepest, bounded = min(truncation.depth, self.system.units), None
        for depth in range((self.system.crews or 0) + 3, deepest + 1):
            before, last = (
                self._chain(Truncation(depth - fewer, until_outage), budget).space.effort
                for fewer in (2, 1)
            )
            # Stop if the chain of this depth would probably pass the budget.
            if _SLOWER_GROWTH * last**2 > budget * before:
                break
            try:
                bounded = _extrapolate_queue_order(ordered, at_random, depth, deepest)
            except Declined:
                break
            if bounded.error <= 2 * SIX_DIGITS:
                break
        if bounded is None or bounded.error > _MOST_ESTIMATED_ERROR:
            raise Declined(TOO_LARGE)
        return ChainSolution(bounded, truncation)


def _counted_efforts(system: MarkovSystem, truncation: Truncation) -> Floats:
    """About the number of transitions at each depth from 0, if no outage ends the chain.

    The states are counted with generating functions. For n units down, `sets[n]` is the number of
    ways to choose their types, and `sequences[n]` times n! is the number of ways to choose and
    order them. Only the units that wait have an order.
    """
    top = min(system.units, _MOST_COUNTED_DEPTH)
    factorials = np.array([float(math.factorial(n)) for n in range(top + 1)])
    down, type_count = np.arange(top + 1), len(system.unit_types)
    sets = sequences = np.eye(1, top + 1)[0]
    for unit_type in system.unit_types:
        sets = np.convolve(sets, np.ones(min(unit_type.units, top) + 1))[: top + 1]
        sequences = np.convolve(sequences, 1 / factorials[: unit_type.units + 1])[: top + 1]
    states, repairs = sets, np.minimum(down, type_count)
    if system.has_queue:
        repairs = np.minimum(down, system.crews or 0)
        waiting = down - repairs
        orders = factorials / factorials[repairs]
        ordered = np.maximum(sequences * orders, sets)
        random_service = np.minimum(sets * orders / factorials[waiting], ordered)
        is_long = (waiting > 1) & truncation.random_service
        states = np.where(is_long, random_service, ordered)
        repairs = repairs * np.where(is_long, np.minimum(waiting, type_count), 1)
    failures = states * np.minimum(system.units - down, type_count)
    return 1 + np.cumsum(states * repairs) + np.append(0, np.cumsum(failures)[:-1])


def _mean_units_down(system: MarkovSystem, until_outage: bool, horizon: float) -> float:
    """A rough and rather low estimate of the mean number of units that are down at `horizon`."""
    total = 0.0
    for group, most in zip(system.groups, _most_down_by_group(system, until_outage), strict=True):
        if group.unit_types:
            failure_rate, repair_rate = group.unit_types[0][:2]
            total_rate = failure_rate + repair_rate
            down = group.count * failure_rate / total_rate * -math.expm1(-total_rate * horizon)
            if system.crews:
                # The crews may not keep up with the failures.
                backlog = group.count - system.crews * repair_rate / failure_rate
                down = max(down, backlog * -math.expm1(-failure_rate * horizon))
            total += min(down, most)
    return total


def _most_down_by_group(system: MarkovSystem, until_outage: bool) -> list[int]:
    """A bound on the number of each group's units that are down at once.

    If failures stop during an outage, a part that takes the system down alone loses no more units
    than it needs to fail.
    """
    most = [group.units for group in system.groups]
    for index, group in enumerate(system.groups if until_outage or system.idle_when_down else ()):
        if group.needed is not None and group.units > _MOST_COUNTED_DEPTH:
            failed = [other.always_down + (other is group) for other in system.groups]
            most[index] = (
                group.units if system.works(np.array([failed]))[0] else group.units_to_fail
            )
    return most


def _extrapolate_queue_order(
    ordered: _AtDepth, at_random: _AtDepth, depth: int, deepest: int
) -> BoundedValues:
    """Correct the figures under random service for the effect of first come, first served.

    The chain with random service is small, and nearly right, so it is solved at the depth
    `deepest`. The difference that the order makes is found exactly at the four depths up to
    `depth`. Each further level adds to that difference in proportion to the rate at which the level
    is entered, with a factor that grows about linearly with the level. So the factors of the last
    three levels are extrapolated along a straight line.

    The error is an estimate, from the quadratic term that the straight line leaves out.
    """
    if not ordered(depth).truncated_flow:
        return ordered(depth)
    deep, levels = at_random(deepest), range(depth - 3, depth + 1)
    differences = np.array([ordered(level).values - at_random(level).values for level in levels])
    entered = np.array([at_random(level).truncated_flow for level in levels[:-1]])
    missing = largest_relative_error(abs(deep.values - at_random(depth - 1).values), deep.scales)
    if not entered.all() or missing > _MOST_MISSING:
        return deep._replace(error=math.inf)
    first, second, last = (np.diff(differences, axis=0).T / entered).T
    slope = last - second
    curvature = np.maximum(abs(slope - (second - first)), _LEAST_CURVATURE * abs(slope))
    values, neglected = deep.values + differences[-1], 0.0
    for ahead, level in enumerate(range(depth, deepest + 1), start=1):
        rate = at_random(level).truncated_flow
        values = values + rate * (last + ahead * slope)
        neglected += rate * ahead * (ahead + 1) / 2
        if rate <= _NEGLIGIBLE_LEVEL * at_random(depth).truncated_flow:
            break
    error = deep.error + largest_relative_error(_MARGIN * neglected * curvature, deep.scales)
    return deep._replace(values=values, error=error)
