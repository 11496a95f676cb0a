"""The figures of one chain, each with a bound on what cutting the chain off has changed.

A failure that is cut off changes the future only until all is repaired, with it and without it.
So a probability is out by at most the rate of such failures times `_recovery_time`; and at a given
time, by at most their expected number so far. docs/methods/markov.md has the argument.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from relcore.arrays import Floats
from relcore.errors import Declined
from relcore.numerics.markov_chain import TOO_LARGE, stationary_distribution, transient
from relcore.structure.markov.state_space import Space
from relcore.structure.markov.unit_groups import System
from relcore.work import Work

_MOST_CELLS, _LEVELS_BEYOND = 6_000_000, 5000


class Bounded(NamedTuple):
    """`error` is the most by which any of the `values` is out, as a share of its `scales`.

    `cut` is the rate or number of the failures that were cut off, to be compared between depths.
    """

    values: Floats
    scales: Floats
    error: float
    cut: float


def largest_share(errors: Floats, scales: Floats) -> float:
    with np.errstate(all="ignore"):
        shares = np.where(errors == 0, 0, errors / scales)
    return float(np.nan_to_num(shares, nan=math.inf, posinf=math.inf).max(initial=0))


class Figures:
    """Every figure is a mean over the states, so that those of a mixture can be added up."""

    def __init__(self, system: System, space: Space, depth: int, work: Work) -> None:
        self.system, self.space, self.depth, self.work = system, space, depth, work
        self.is_whole = not space.cuts.any()
        self._fastest = sum(make.rate * make.units for make in system.makes)

    def steady(self) -> Bounded:
        """A, U and the frequency of outages."""
        values = self._shares @ self._rewards[:, :3]
        return Bounded(values, values, largest_share(self._steady_errors, values), self._flow)

    def over_time(self, times: Floats) -> Bounded:
        """By time: A, U, the intensity of outages, the time down and the number of outages."""
        now, totals = transient(self.space.chain, self._rewards, times, self.work)
        values = np.column_stack([now[:, :3], totals[:, 1:3]])
        slip = self._slip(totals[:, 3])
        rate = slip * self._fastest
        errors = [slip, slip, rate + now[:, 3], slip * times, rate * times + totals[:, 3]]
        error = largest_share(np.column_stack(errors), values)
        return Bounded(values, values, error, float(totals[:, 3].sum()))

    def first_outage(self, times: Floats) -> Bounded:
        """By time: R, 1 - R and the density. What was cut off counts as an outage."""
        space = self.space
        rewards = np.column_stack([space.up, space.chain.leaks, space.cuts])
        now, totals = transient(space.chain, rewards, times, self.work)
        values = np.column_stack([now[:, 0], totals[:, 1], now[:, 1]])
        scales = np.column_stack([values[:, 1], values[:, 1], np.full(times.size, math.inf)])
        scales[:, 0] = np.maximum(scales[:, 0], values[:, 0])
        sure = np.maximum(totals[:, 1] - totals[:, 2], 0)
        return Bounded(values, scales, largest_share(totals[:, 2], sure), float(totals[:, 2].sum()))

    def mttff(self) -> Bounded:
        """One over the rate of outages, if the system starts anew after each."""
        outages, cuts = self._shares @ self.space.outages, self._shares @ self.space.cuts
        with np.errstate(all="ignore"):
            values = 1 / np.array([outages + cuts])
            # With no rate left at all, the mean is too long for a number to hold, cut or not.
            is_sure = self.is_whole or not outages + cuts
            error = 0.0 if is_sure else cuts * self._recovery_time + cuts / outages
        return Bounded(values, values, largest_share(np.array(error), np.array(1.0)), self._flow)

    def importance(self, times: Floats, sizes: list[int]) -> Bounded:
        """The mean of `_importance_rewards`, at the one time or in the long run."""
        rewards = self._importance_rewards(sizes)
        if times.size:
            now, totals = transient(self.space.chain, rewards, times[:1], self.work)
            values, slip, cut = now[0], self._slip(totals[:, 0])[0], float(totals[0, 0])
        else:
            values, slip, cut = self._shares @ rewards, self._steady_errors[0], self._flow
        values = values[1:].reshape(len(sizes), 5)
        down, outages = (values[0, 1] + values[0, 4]), values[:, 2] @ sizes
        scales = np.maximum(values, [down, down, outages, down, down])
        errors = slip * np.array([1, 1, self._fastest, 1, 1])
        # A system that cannot fail, or cannot work, has no share of either to be measured against.
        scales[:, 2] = scales[:, 2] if self.system.starts_up else math.inf
        scales = scales if self.system.can_go_down else np.ones_like(scales)
        return Bounded(values, scales, largest_share(errors, scales), cut)

    def _importance_rewards(self, sizes: list[int]) -> Floats:
        """The cuts, then for a part of each group: whether it is critical, and critical and down;
        the rate of its outages; and whether the system is down without it, and with it."""
        space, works = self.space, self.system.works
        if space.local.size > _MOST_CELLS or space.local.size * self.system.cost > 2e9:
            raise Declined(TOO_LARGE)
        failed, down = space.tables.failed[space.local], ~space.up
        running = space.up if self.system.idle_when_down else 1
        columns = [space.cuts]
        for group, size in enumerate(sizes):
            self.work.check()
            own = failed[:, group].copy()
            failed[:, group] = own + 1
            worse = ~works(failed)
            failed[:, group] = np.maximum(own - 1, 0)
            better = ~works(failed)
            failed[:, group] = own
            is_down, is_up = own / size, (size - own) / size
            blamed, exposed = is_down * (down & ~better), worse & ~down
            breaking = space.tables.breaking[space.local[:, group]] * running / size
            columns += [blamed + is_up * exposed, blamed, breaking * exposed]
            columns += [is_down * down + is_up * worse, is_down * better + is_up * down]
        return np.column_stack(columns)

    @cached_property
    def _rewards(self) -> Floats:
        space = self.space
        return np.column_stack([space.up, ~space.up, space.outages, space.cuts])

    @cached_property
    def _shares(self) -> Floats:
        return stationary_distribution(self.space.chain, self.work)

    @cached_property
    def _flow(self) -> float:
        """The long-run rate of the failures that are cut off."""
        return float(self._shares @ self.space.cuts)

    @cached_property
    def _steady_errors(self) -> Floats:
        """The bounds for A, U and the frequency."""
        if self.is_whole:
            return np.zeros(3)
        slip = self._flow * self._recovery_time
        return np.nan_to_num([slip, slip, slip * self._fastest + self._flow], nan=math.inf)

    def _slip(self, crossings: Floats) -> Floats:
        """The bound for a probability at each time, from the number of cuts expected by then."""
        if self.is_whole or not self.system.renews or not self._shares[0]:
            return crossings
        # From the start, no state is ever likelier than its long-run share over the start's.
        return np.minimum(crossings, float(self._steady_errors[0]) / float(self._shares[0]))

    @cached_property
    def _recovery_time(self) -> float:
        """A bound on the mean time from just beyond the depth until nothing is down.

        It is that of a count which rises as fast, and falls as slowly, as any units down allow.
        """
        system = self.system
        if not system.renews:
            return math.inf
        jump = int(self.space.tables.falls.max())
        top = min(system.units, self.depth + jump + _LEVELS_BEYOND)
        units = [min(make.units, top + 1) for make in system.makes]
        failing = np.sort(np.repeat([make.rate for make in system.makes], units))
        repairing = np.sort(np.repeat([make.repair_rate for make in system.makes], units))
        repairing[system.crews or system.units :] = 0
        unlisted = sum(m.rate * (m.units - n) for m, n in zip(system.makes, units, strict=True))
        rises = (np.cumsum(failing[::-1])[::-1] + unlisted).tolist()
        falls = np.cumsum(repairing).tolist()
        # steps[n] is the mean time from n + 1 units down to n.
        steps = [0.0] * (top + jump)
        if top < system.units:
            # Further on, the count rises no faster and falls no more slowly than at the top.
            if (drift := falls[top] - jump * rises[top + 1 - jump]) <= 0:
                return math.inf
            steps[top:] = [1 / drift] * jump
        for n in reversed(range(top)):
            rise = rises[min(max(n + 2 - jump, 0), len(rises) - 1)]
            steps[n] = (1 + rise * sum(steps[n + 1 : n + 1 + jump])) / falls[n]
        return sum(steps[: self.depth + jump])
