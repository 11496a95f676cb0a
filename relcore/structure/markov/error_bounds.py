"""The figures of one truncated chain, each with a bound on the error of the truncation.

Compare the true system with the truncated one, in which a failure that would pass the depth does
not happen. They differ only from such a failure until both have nothing left to repair (a coupling
argument). So:

- in the long run, a probability is wrong by at most the rate of those failures times the mean
  length of that period, which `_recovery_time` bounds;
- at a given time, it is also wrong by at most the expected number of those failures until then.

docs/methods/markov.md has the whole argument.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from relcore.arrays import Floats
from relcore.errors import Declined
from relcore.numerics.markov_chain import TOO_LARGE, stationary_distribution, transient
from relcore.structure.markov.state_space import StateSpace
from relcore.structure.markov.unit_groups import MarkovSystem
from relcore.work import Work

# Importance evaluates the structure function twice for each state and group. These limit the number
# of those pairs, and of the operations.
_MOST_CELLS, _MOST_OPERATIONS = 6_000_000, 2e9
# The recovery time is summed term by term up to this many units beyond the depth.
_LEVELS_BEYOND = 5000


class BoundedValues(NamedTuple):
    """Figures, none of which is wrong by more than `error` times its entry of `scales`.

    `truncated_flow` is the rate, or the expected number, of the failures that would pass the depth.
    Its fall from one depth to the next shows how fast the error falls.
    """

    values: Floats
    scales: Floats
    error: float
    truncated_flow: float


def largest_relative_error(errors: Floats, scales: Floats) -> float:
    """The largest of `errors` / `scales`, where 0 / 0 counts as 0."""
    with np.errstate(all="ignore"):
        relative = np.where(errors == 0, 0, errors / scales)
    return float(np.nan_to_num(relative, nan=math.inf, posinf=math.inf).max(initial=0))


class TruncatedChain:
    """The figures of one state space.

    Each is the expected value of a reward that depends on the state, so the figures of a mixture of
    systems are weighted sums of these. `is_complete` is true if the truncation left nothing out.
    """

    def __init__(self, system: MarkovSystem, space: StateSpace, depth: int, work: Work) -> None:
        self.system, self.space, self.depth, self.work = system, space, depth, work
        self.is_complete = not space.truncated_rates.any()
        self._most_failure_rate = sum(
            unit_type.rate * unit_type.units for unit_type in system.unit_types
        )

    def steady(self) -> BoundedValues:
        """The long-run availability, unavailability and frequency of outages."""
        values = self._stationary @ self._rewards[:, :3]
        error = largest_relative_error(self._steady_errors, values)
        return BoundedValues(values, values, error, self._truncated_flow)

    def over_time(self, times: Floats) -> BoundedValues:
        """A row for each time, with five figures.

        They are the availability, the unavailability, the intensity of outages, the expected
        downtime so far and the expected number of outages so far.
        """
        now, totals = transient(self.space.chain, self._rewards, times, self.work)
        values = np.column_stack([now[:, :3], totals[:, 1:3]])
        bound = self._bound_at_times(totals[:, 3])
        rate = bound * self._most_failure_rate
        errors = [bound, bound, rate + now[:, 3], bound * times, rate * times + totals[:, 3]]
        error = largest_relative_error(np.column_stack(errors), values)
        return BoundedValues(values, values, error, float(totals[:, 3].sum()))

    def first_outage(self, times: Floats) -> BoundedValues:
        """A row for each time: R (no outage so far), 1 - R, and the density of the first outage.

        A failure that would pass the depth counts as an outage. The error of R is relative to 1 - R
        where that is larger, and the density has no bound.
        """
        space = self.space
        rewards = np.column_stack([space.up, space.chain.absorption_rates, space.truncated_rates])
        now, totals = transient(space.chain, rewards, times, self.work)
        values = np.column_stack([now[:, 0], totals[:, 1], now[:, 1]])
        scales = np.column_stack([values[:, 1], values[:, 1], np.full(times.size, math.inf)])
        scales[:, 0] = np.maximum(scales[:, 0], values[:, 0])
        true_outages = np.maximum(totals[:, 1] - totals[:, 2], 0)
        error = largest_relative_error(totals[:, 2], true_outages)
        return BoundedValues(values, scales, error, float(totals[:, 2].sum()))

    def mttff(self) -> BoundedValues:
        """The mean time to the first outage: 1 / the outage rate of a chain that then restarts."""
        outages = self._stationary @ self.space.outage_rates
        truncated = self._stationary @ self.space.truncated_rates
        with np.errstate(all="ignore"):
            values = 1 / np.array([outages + truncated])
            # If both rates underflow to 0, the mean overflows at any depth.
            has_no_error = self.is_complete or not outages + truncated
            error = 0.0 if has_no_error else truncated * self._recovery_time + truncated / outages
        error = largest_relative_error(np.array(error), np.array(1.0))
        return BoundedValues(values, values, error, self._truncated_flow)

    def unit_failures(self, times: Floats | None) -> BoundedValues:
        """A column for each group with the expected number of its units' failures so far.

        There is a row for each time. Without `times`, the one row has the long-run rates.
        """
        space = self.space
        if space.local.size > _MOST_CELLS:
            raise Declined(TOO_LARGE)
        rates = space.tables.loss_rates[space.local]
        rates = rates * space.up[:, None] if self.system.idle_when_down else rates
        if times is None:
            values = (self._stationary @ rates)[None]
            time_in_error, truncated_flow = self._steady_errors[:1], self._truncated_flow
        else:
            rewards = np.column_stack([space.truncated_rates, rates])
            _, totals = transient(space.chain, rewards, times, self.work)
            values, truncated_flow = totals[:, 1:], float(totals[:, 0].sum())
            time_in_error = self._bound_at_times(totals[:, 0]) * times
        most_lost = space.tables.units_lost.max(initial=1)
        most_rates = [sum(t.rate * t.units for t in g.unit_types) for g in self.system.groups]
        errors = np.outer(time_in_error, most_rates) * most_lost
        return BoundedValues(values, values, largest_relative_error(errors, values), truncated_flow)

    def importance(self, times: Floats, sizes: list[int]) -> BoundedValues:
        """A row for each group with the five means of `_importance_rewards`.

        They are for the first of `times`, or for the long run if there is none. `sizes` has the
        number of parts in each group.
        """
        values, bound, truncated_flow = self.means(self._importance_rewards(sizes), times)
        values = values.reshape(len(sizes), 5)
        # An error is relative to the system's unavailability or rate of outages, where that is
        # larger than the value itself.
        down, outages = (values[0, 1] + values[0, 4]), values[:, 2] @ sizes
        scales = np.maximum(values, [down, down, outages, down, down])
        errors = bound * np.array([1, 1, self._most_failure_rate, 1, 1])
        # A system that is never up has no outages to compare with, and one that is never down has
        # no unavailability.
        scales[:, 2] = scales[:, 2] if self.system.starts_up else math.inf
        scales = scales if self.system.can_go_down else np.ones_like(scales)
        return BoundedValues(values, scales, largest_relative_error(errors, scales), truncated_flow)

    def means(self, rewards: Floats, times: Floats) -> tuple[Floats, float, float]:
        """The means of `rewards`, [state, column], at the first of `times` or in the long run.

        Also returns the bound on the error of a probability, and the truncated flow.
        """
        if not times.size:
            return self._stationary @ rewards, self._steady_errors[0], self._truncated_flow
        rewards = np.column_stack([self.space.truncated_rates, rewards])
        now, totals = transient(self.space.chain, rewards, times[:1], self.work)
        return now[0, 1:], self._bound_at_times(totals[:, 0])[0], float(totals[0, 0])

    def _importance_rewards(self, sizes: list[int]) -> Floats:
        """Rewards as [state, column]: five columns for each group.

        For a part of the group chosen at random, these are the probabilities that it is critical,
        and that it is critical and down; the rate of the outages that it begins; and the
        probabilities that the system is down with that part failed, and with it working.
        """
        space, works = self.space, self.system.works
        if space.local.size > _MOST_CELLS or space.local.size * self.system.cost > _MOST_OPERATIONS:
            raise Declined(TOO_LARGE)
        failed, down = space.tables.failed[space.local], ~space.up
        ageing = space.up if self.system.idle_when_down else 1
        columns = []
        for group, size in enumerate(sizes):
            self.work.check()
            in_group = failed[:, group].copy()
            failed[:, group] = in_group + 1
            down_with_one_more = ~works(failed)
            failed[:, group] = np.maximum(in_group - 1, 0)
            down_with_one_fewer = ~works(failed)
            failed[:, group] = in_group
            part_down, part_up = in_group / size, (size - in_group) / size
            critical_and_down = part_down * (down & ~down_with_one_fewer)
            one_more_is_fatal = down_with_one_more & ~down
            failure_rate = space.tables.part_failure_rate[space.local[:, group]] * ageing / size
            columns += [
                critical_and_down + part_up * one_more_is_fatal,
                critical_and_down,
                failure_rate * one_more_is_fatal,
                part_down * down + part_up * down_with_one_more,
                part_down * down_with_one_fewer + part_up * down,
            ]
        return np.column_stack(columns)

    @cached_property
    def _rewards(self) -> Floats:
        space = self.space
        return np.column_stack([space.up, ~space.up, space.outage_rates, space.truncated_rates])

    @cached_property
    def _stationary(self) -> Floats:
        return stationary_distribution(self.space.chain, self.work)

    @cached_property
    def _truncated_flow(self) -> float:
        """The long-run rate of the failures that would pass the depth."""
        return float(self._stationary @ self.space.truncated_rates)

    @cached_property
    def _steady_errors(self) -> Floats:
        """The bounds on the absolute errors of the three figures of `steady`."""
        if self.is_complete:
            return np.zeros(3)
        bound = self._truncated_flow * self._recovery_time
        return np.nan_to_num(
            [bound, bound, bound * self._most_failure_rate + self._truncated_flow], nan=math.inf
        )

    def _bound_at_times(self, truncated_failures: Floats) -> Floats:
        """The bound on a probability's error at each time.

        `truncated_failures` has the expected number of failures that would have passed the depth by
        each time.
        """
        if self.is_complete or not self.system.is_regenerative or not self._stationary[0]:
            return truncated_failures
        # From state 0, no state is ever more likely than its stationary probability divided by that
        # of state 0. So the long-run bound, divided likewise, holds at every time.
        return np.minimum(
            truncated_failures, float(self._steady_errors[0]) / float(self._stationary[0])
        )

    @cached_property
    def _recovery_time(self) -> float:
        """A bound on the mean time from a failure that passes the depth until no unit is down.

        It is the mean passage time of a birth-and-death process for the number of units down. Its
        birth rate assumes that the units which still work are those that fail fastest, and its
        death rate that those under repair are the slowest. Every birth adds `jump` units, the most
        that one failure can take down.
        """
        system = self.system
        if not system.is_regenerative:
            return math.inf
        jump = int(self.space.tables.units_lost.max())
        top = min(system.units, self.depth + jump + _LEVELS_BEYOND)
        types = system.unit_types
        listed = [min(unit_type.units, top + 1) for unit_type in types]
        failure_rates = np.sort(np.repeat([unit_type.rate for unit_type in types], listed))
        repair_rates = np.sort(np.repeat([unit_type.repair_rate for unit_type in types], listed))
        repair_rates[system.crews or system.units :] = 0
        # The units of a large count that are not listed always work, and may always fail.
        unlisted = sum(t.rate * (t.units - n) for t, n in zip(types, listed, strict=True))
        birth_rates = (np.cumsum(failure_rates[::-1])[::-1] + unlisted).tolist()
        death_rates = np.cumsum(repair_rates).tolist()
        # passages[n] is the mean time from n + 1 units down to n.
        passages = [0.0] * (top + jump)
        if top < system.units:
            # Above `top`, the count falls by at least this drift for each unit of time.
            if (drift := death_rates[top] - jump * birth_rates[top + 1 - jump]) <= 0:
                return math.inf
            passages[top:] = [1 / drift] * jump
        for n in reversed(range(top)):
            birth_rate = birth_rates[min(max(n + 2 - jump, 0), len(birth_rates) - 1)]
            passages[n] = (1 + birth_rate * sum(passages[n + 1 : n + 1 + jump])) / death_rates[n]
        return sum(passages[: self.depth + jump])
