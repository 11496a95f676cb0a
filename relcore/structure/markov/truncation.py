"""Building as much of a chain as its figures need, or finding out early that it is too much."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

import numpy as np

from relcore.arrays import Floats
from relcore.errors import Declined
from relcore.numerics.markov_chain import TOO_LARGE, TOO_MANY_DOWN
from relcore.structure.markov.error_bounds import Bounded, Figures, largest_share
from relcore.structure.markov.state_space import Extent, explore
from relcore.structure.markov.unit_groups import System
from relcore.work import Work

SIX_DIGITS, TEN_DIGITS = 5e-7, 1e-11
BUDGET = 3_000_000
_SMALL, _CHEAP = 20_000, 150_000
_FIRST_DEPTH = 128
# A chain is built one level at a time, so a deep one is slow even if it is small. With too many
# levels for the whole chain, it is only worth trying a cut that is not very deep.
_MOST_LEVELS, _DEEPEST_CUT = 5000, 1040
_ORDERED_BUDGETS, _SLOWER_GROWTH = 4, 0.7
_LOOSEST = 5e-6

Measure = Callable[[Figures], Bounded]


class Answer(NamedTuple):
    """The error that `found` states is proved, unless the `extent` shuffles the queues."""

    found: Bounded
    extent: Extent


class _Try(NamedTuple):
    depth: int
    effort: int
    found: Bounded


class _Guess(NamedTuple):
    effort: float
    error: float


@dataclass
class Solver:
    """The figures of one system. Its chains are kept, as several figures need the same ones."""

    system: System
    work: Work
    budget: int = BUDGET
    _chains: dict[Extent, Figures] = field(default_factory=dict)
    _refused: dict[Extent, int] = field(default_factory=dict)

    def solve(self, measure: Measure, *, until_outage: bool, horizon: float = math.inf) -> Answer:
        """`horizon` is the last time that the figure looks at. Raises `Declined`."""
        if self._deepest(until_outage) < self.system.units:
            self._check_cut(until_outage, horizon)
        # Only a system that renews has a bound that holds for ever.
        if math.isinf(horizon) and not self.system.renews:
            extent = Extent(self._deepest(until_outage), until_outage)
            if not (figures := self._figures(extent, self.budget // 2)).is_whole:
                raise Declined(TOO_LARGE)
            return Answer(measure(figures), extent)
        # Without a queue there is another exact method for most figures, so less is spent.
        budget = self.budget if self.system.has_queue else self.budget // 2
        try:
            return self._deepened(measure, Extent(_FIRST_DEPTH, until_outage), budget)
        except Declined:
            if not self.system.has_queue:
                raise
        return self._extrapolated(measure, until_outage)

    def _deepest(self, until_outage: bool) -> int:
        fits = most_down(self.system, until_outage) <= _MOST_LEVELS
        return self.system.units if fits else _DEEPEST_CUT

    def _check_cut(self, until_outage: bool, horizon: float) -> None:
        """Decline at once if no cut that is allowed can be deep enough."""
        if usually_down(self.system, until_outage, horizon) > _DEEPEST_CUT / 2:
            raise Declined(TOO_MANY_DOWN)
        groups = self.system.groups
        failed = [g.most_failed if g.fatal <= _DEEPEST_CUT else g.dead for g in groups]
        if until_outage and self.system.works(np.array([failed]))[0]:
            raise Declined(TOO_MANY_DOWN)

    def _figures(self, extent: Extent, budget: int) -> Figures:
        extent = extent._replace(depth=min(extent.depth, self.system.units))
        if extent not in self._chains:
            if self._refused.get(extent, -1) >= budget:
                raise Declined(TOO_LARGE)
            self._refused[extent] = budget
            space = explore(self.system, extent, budget, self.work)
            self._chains[extent] = Figures(self.system, space, extent.depth, self.work)
        return self._chains[extent]

    def _deepened(self, measure: Measure, extent: Extent, budget: int) -> Answer:
        """Deepens the cut until ten digits are proved, or six where more would be slow."""
        try:
            self._figures(extent, min(_SMALL, budget))
        except Declined:
            extent = extent._replace(depth=2)
        tried: list[_Try] = []
        while True:
            figures = self._figures(extent, budget)
            found = measure(figures)
            tried.append(_Try(extent.depth, max(figures.space.effort, 1), found))
            if found.error <= TEN_DIGITS:
                return Answer(found, extent)
            if figures.is_whole or extent.depth >= self._deepest(extent.until_outage):
                raise Declined(TOO_LARGE)
            if len(tried) == 1:
                extent = extent._replace(depth=extent.depth + 1)
                continue
            ahead = self._ahead(extent, *tried[-2:])
            if found.error <= SIX_DIGITS and ahead[0].effort > _CHEAP:
                return Answer(found, extent)
            enough = next((each for each in ahead if each.error <= SIX_DIGITS), ahead[-1])
            if ahead[0].effort > _CHEAP and enough.effort > 1.1 * budget:
                raise Declined(TOO_LARGE)
            # Where a level adds little, several are added at once.
            doubled = [each for each in ahead if each.effort <= min(2 * tried[-1].effort, budget)]
            extent = extent._replace(depth=extent.depth + max(len(doubled), 1))

    def _ahead(self, extent: Extent, before: _Try, last: _Try) -> list[_Guess]:
        """A hopeful guess for each further level, from the last two tries."""
        counted, levels = efforts(self.system, extent), last.depth - before.depth
        growth = (last.effort / before.effort) ** (1 / levels)
        gain = (before.found.cut / last.found.cut) ** (1 / levels) if last.found.cut else math.inf
        # Outages end ever more of the paths, so the chain falls behind the count.
        lag = 1.0
        if extent.until_outage and last.depth < counted.size:
            lag = min(growth * (counted[before.depth] / counted[last.depth]) ** (1 / levels), 1)
        # Until a chain is as deep as the smallest cut set, its error says nothing.
        guesses = [_Guess(last.effort, min(last.found.error, 1.0))]
        deepest = self._deepest(extent.until_outage)
        for more in range(1, min(deepest - last.depth, max(last.depth, 30)) + 1):
            if (depth := last.depth + more) < counted.size:
                growth = counted[depth] / counted[depth - 1] * lag ** (1 + more / 2)
            effort, error = guesses[-1]
            guesses.append(
                _Guess(effort * max(growth, 1), error / max(gain * 1.3 ** min(more, 1000), 1))
            )
        return guesses[1:]

    def _extrapolated(self, measure: Measure, until_outage: bool) -> Answer:
        """Serves the queues at random, and corrects that from ever deeper chains in order."""
        budget = _ORDERED_BUDGETS * self.budget
        _, extent = self._deepened(measure, Extent(_FIRST_DEPTH, until_outage, True), self.budget)

        @cache
        def ordered(depth: int) -> Bounded:
            return measure(self._figures(Extent(depth, until_outage), budget))

        @cache
        def shuffled(depth: int) -> Bounded:
            return measure(self._figures(extent._replace(depth=depth), self.budget))

        deepest, found = min(extent.depth, self.system.units), None
        for depth in range((self.system.crews or 0) + 3, deepest + 1):
            before, last = (
                self._figures(Extent(depth - up, until_outage), budget).space.effort
                for up in (2, 1)
            )
            # The next level grows a little less than the last did.
            if _SLOWER_GROWTH * last**2 > budget * before:
                break
            try:
                found = extrapolated(ordered, shuffled, depth, deepest)
            except Declined:
                break
            if found.error <= 2 * SIX_DIGITS:
                break
        if found is None or found.error > _LOOSEST:
            raise Declined(TOO_LARGE)
        return Answer(found, extent)


MOST_DEPTH = 60


def efforts(system: System, extent: Extent) -> Floats:
    """Roughly the number of moves at each depth from 0, if no outage ends the chain."""
    top = min(system.units, MOST_DEPTH)
    factorials = np.array([float(math.factorial(n)) for n in range(top + 1)])
    down, kinds = np.arange(top + 1), len(system.makes)
    sets = sequences = np.eye(1, top + 1)[0]
    for make in system.makes:
        sets = np.convolve(sets, np.ones(min(make.units, top) + 1))[: top + 1]
        sequences = np.convolve(sequences, 1 / factorials[: make.units + 1])[: top + 1]
    states, repairs = sets, np.minimum(down, kinds)
    if system.has_queue:
        repairs = np.minimum(down, system.crews or 0)
        waiting = down - repairs
        orders = factorials / factorials[repairs]
        ordered = np.maximum(sequences * orders, sets)
        shuffled = np.minimum(sets * orders / factorials[waiting], ordered)
        is_long = (waiting > 1) & extent.shuffled
        states = np.where(is_long, shuffled, ordered)
        repairs = repairs * np.where(is_long, np.minimum(waiting, kinds), 1)
    failures = states * np.minimum(system.units - down, kinds)
    return 1 + np.cumsum(states * repairs) + np.append(0, np.cumsum(failures)[:-1])


def most_down(system: System, until_outage: bool) -> int:
    """A bound on the number of units that are down at once."""
    return sum(_most_down(system, until_outage))


def usually_down(system: System, until_outage: bool, horizon: float) -> float:
    """Roughly the mean number of running units that are down at `horizon`, on the low side."""
    total = 0.0
    for group, most in zip(system.groups, _most_down(system, until_outage), strict=True):
        if group.makes:
            failing, repairing = group.makes[0][:2]
            either = failing + repairing
            down = group.count * failing / either * -math.expm1(-either * horizon)
            if system.crews:
                # The crews may not keep up with the failures.
                backlog = group.count - system.crews * repairing / failing
                down = max(down, backlog * -math.expm1(-failing * horizon))
            total += min(down, most)
    return total


def _most_down(system: System, until_outage: bool) -> list[int]:
    """By group. Where an outage stops the failures, a vital part loses no more than it takes."""
    most = [group.units for group in system.groups]
    for at, group in enumerate(system.groups if until_outage or system.idle_when_down else ()):
        if group.needed is not None and group.units > MOST_DEPTH:
            failed = [other.dead + (other is group) for other in system.groups]
            most[at] = group.units if system.works(np.array([failed]))[0] else group.fatal
    return most


AtDepth = Callable[[int], Bounded]

# The levels that the factors come from must already hold most of the figure.
_MOST_MISSING = 0.25
_NEGLIGIBLE_LEVEL = 0.01
# The factors may have no curvature by chance, so this share of their slope is always in doubt.
_DOUBTED_SLOPE, _MARGIN = 0.1, 4


def extrapolated(ordered: AtDepth, shuffled: AtDepth, depth: int, deepest: int) -> Bounded:
    """`shuffled` at `deepest`, corrected from the four `ordered` chains down to `depth`.

    The error is an estimate: the first term that a linear extrapolation leaves out.
    """
    if not ordered(depth).cut:
        return ordered(depth)
    whole, levels = shuffled(deepest), range(depth - 3, depth + 1)
    differences = np.array([ordered(each).values - shuffled(each).values for each in levels])
    entered = np.array([shuffled(each).cut for each in levels[:-1]])
    missing = largest_share(abs(whole.values - shuffled(depth - 1).values), whole.scales)
    if not entered.all() or missing > _MOST_MISSING:
        return whole._replace(error=math.inf)
    first, second, last = (np.diff(differences, axis=0).T / entered).T
    slope = last - second
    curvature = np.maximum(abs(slope - (second - first)), _DOUBTED_SLOPE * abs(slope))
    values, doubt = whole.values + differences[-1], 0.0
    for ahead, level in enumerate(range(depth, deepest + 1), start=1):
        rate = shuffled(level).cut
        values = values + rate * (last + ahead * slope)
        doubt += rate * ahead * (ahead + 1) / 2
        if rate <= _NEGLIGIBLE_LEVEL * shuffled(depth).cut:
            break
    error = whole.error + largest_share(_MARGIN * doubt * curvature, whole.scales)
    return whole._replace(values=values, error=error)
