"""The kinds of outage that a run should see, estimated from the likeliest minimal cut sets.

Each *kind* is estimated as if the parts were independent (the rare-event approximation). A kind is
a cut set: by itself, while long repairs occupy every crew, with units that are stopped by age, or
during one pattern of the stops on a calendar. The estimate has its downtime, its frequency, and the
number of separate *episodes* in which a plain run would meet it. It is never a result.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from relcore.arrays import Flags, Floats, Ints
from relcore.engines.repair.simulation.hazard_tables import CONSTANT, hazard_at
from relcore.engines.repair.simulation.importance_function import (
    chance_part_down,
    lost_as_spare,
)
from relcore.engines.repair.simulation.likely_cuts import LikelyCuts, likely_cuts
from relcore.engines.repair.simulation.model import RunSettings, SimulationModel
from relcore.engines.repair.simulation.planned_stops import PlannedStops, StopPattern
from relcore.engines.repair.simulation.state import NONE
from relcore.work import Work

# Down times within this factor of each other belong to one time scale.
_SCALE_RATIO = 4.0


class _Conditions(NamedTuple):
    """Independent conditions, along the last axis, that must all hold at once.

    Each holds with the probability `chance`, for periods whose mean length is `duration`.
    """

    chance: Floats
    duration: Floats

    def of_cuts(self, members: Ints) -> "_Conditions":
        """From those of the parts, a row of conditions for each cut set."""
        return _Conditions(*(column[members].reshape(len(members), -1) for column in self))

    def during(self, chance: Floats | float, duration: float) -> "_Conditions":
        """The same rows, each with one more condition."""
        ones = np.ones(len(self.chance))
        return _Conditions(
            np.column_stack([self.chance, chance * ones]),
            np.column_stack([self.duration, duration * ones]),
        )


@dataclass(frozen=True)
class Outages:
    """For each kind of outage: its cut set's index, its share of the time, and its frequency.

    `episodes` is the mean number of separate times that one trial meets it. `reach` is about the
    probability that a branch meets the stops that it needs. That is 1 only if it needs none, and
    infinite if the stops cause it alone, so that it needs no branch.
    """

    cut: Ints
    downtime: Floats
    frequency: Floats
    episodes: Floats
    reach: Floats

    @property
    def is_planned(self) -> Flags:
        return self.reach == math.inf

    def where(self, kept: Flags) -> "Outages":
        return Outages(*(column[kept] for column in vars(self).values()))


class OutageKinds:
    """The outages of a run with these settings, over its whole length.

    `rates`, `down_times` and `repair_times` are by unit. `queues` is true if a unit may have to
    wait for a crew.
    """

    def __init__(self, model: SimulationModel, settings: RunSettings, work: Work) -> None:
        self.model, self.settings, self.work = model, settings, work
        self.units, self.parts, _ = model.prepared(replace(settings, branches=1))
        self.length = float(settings.times[-1])
        self.horizon = math.inf if settings.is_long_run else self.length
        self.rates = _failure_rates(model, self.horizon) * (1 - self.units["is_static"])
        self.down_times = np.maximum(model.down_times, 1e-300)
        self.repair_times = np.minimum(model.repair_times, self.horizon)
        self.stops = PlannedStops(model, self.horizon)
        self.queues = model.rules.crews < np.count_nonzero(self.units["repair"] != NONE)

    def _conditions(
        self,
        longest: float = math.inf,
        wait: float = 0.0,
        stop_shares: Floats | None = None,
        stopped: Ints | int = 0,
    ) -> _Conditions:
        """Two conditions for each part, as [part, condition], which together take it down.

        The first is that one of its slowest units is down, and the second that enough of the others
        are. A unit is down for at most `longest`, and one with a repair for at least `wait`. It
        is also stopped for its share of the time in `stop_shares`. Each part has `stopped` units
        down for certain. An extra last row always holds; it pads the shorter cut sets in `members`.
        """
        units, parts, first = self.units, self.parts, self.parts["first"]
        durations = np.maximum(self.down_times, wait * (units["repair"] != NONE))
        durations = np.where(units["is_static"], math.inf, np.minimum(durations, longest))
        failures = self.rates * np.where(units["is_static"], 0, np.minimum(durations, self.horizon))
        if stop_shares is not None:
            has_stops = stop_shares > 0
            stop_rates = stop_shares[has_stops] / self.stops.durations[has_stops]
            failures = failures + stop_shares / np.maximum(1 - stop_shares, 1e-9)
            durations[has_stops] = failures[has_stops] / (self.rates[has_stops] + stop_rates)
        unit_down = np.where(units["is_static"], units["initial_q"], failures / (1 + failures))
        chances = lost_as_spare(unit_down, self.model.is_spare * (1 - units["switch"]))
        unit_logarithms = np.log(np.where(chances > 0, chances, 1))
        logarithms = np.add.reduceat(unit_logarithms, first) - stopped * unit_logarithms[first]
        at_risk = np.add.reduceat(chances > 0, first, dtype=float) - stopped * (chances[first] > 0)
        to_fail = np.maximum(parts["end"] - first - parts["needed"] + 1 - stopped, 0)
        # This is ln C(at_risk, to_fail).
        ways = -np.log1p(at_risk) - special.betaln(
            to_fail + 1, np.maximum(at_risk - to_fail, 0) + 1
        )
        down = chance_part_down(ways, to_fail, logarithms, np.maximum(at_risk, 1))
        down *= at_risk >= to_fail
        slowest = np.maximum.reduceat(durations, first)
        slow = np.add.reduceat(chances * (durations == slowest[units["part"]]), first)
        slow = np.where(to_fail > 1, np.clip(slow, down, 1), down)
        quickest = np.minimum.reduceat(durations, first)
        rest = np.where(to_fail > 1, quickest / np.maximum(to_fail, 1), math.inf)
        chance = np.column_stack([slow, down / np.maximum(slow, 1e-300)])
        duration = np.column_stack([np.where(to_fail, slowest, math.inf), rest])
        return _Conditions(np.vstack([chance, [1, 1]]), np.vstack([duration, [math.inf] * 2]))

    @cached_property
    def _independent(self) -> _Conditions:
        return self._conditions()

    @cached_property
    def _queued(self) -> list[tuple[float, _Conditions]]:
        """For each time scale of repairs, the conditions if every crew is busy for that long."""
        scales = time_scales_of(self.repair_times[self.repair_times > 0]) if self.queues else ()
        return [(scale, self._conditions(wait=scale)) for scale in scales]

    def _rankings(self) -> Iterator[Floats]:
        """The parts' probabilities of being down, and variants that favour one kind of outage.

        The variants favour frequent outages, long ones, those that a queue causes, those during
        stops, and those in which a part with proof tests has failed.
        """
        chance, duration = (column[:-1] for column in self._independent)
        yield (down := chance.prod(axis=1))
        yield self._conditions(longest=self.down_times.min()).chance[:-1].prod(axis=1)
        lasting = np.minimum(duration[:, 0], self.length)
        yield down * lasting / (lasting.max() or 1)
        for _, conditions in self._queued[-1:]:
            yield conditions.chance[:-1].prod(axis=1)
        if self.stops.shares.any():
            yield self._conditions(stop_shares=self.stops.shares).chance[:-1].prod(axis=1)
        if self.settings.hidden:
            yield np.where(self.model.is_tested, np.sqrt(down), down)

    @cached_property
    def cuts(self) -> LikelyCuts:
        if not self.parts.size:
            return LikelyCuts((), 1.0)
        rates = (1 / np.maximum(self._independent.duration[:-1], 1e-300)).sum(axis=1)
        likely = likely_cuts(self.model.graph, self._rankings(), rates, self.work)
        if not self.settings.hidden:
            return likely
        tested = set(np.flatnonzero(self.model.is_tested).tolist())
        return likely._replace(cuts=tuple(cut for cut in likely.cuts if tested.intersection(cut)))

    @cached_property
    def members(self) -> Ints:
        """The parts of each cut set as a row, padded with the number of parts."""
        cuts = self.cuts.cuts
        members = np.full((len(cuts), max(map(len, cuts), default=1)), self.parts.size)
        for row, cut in zip(members, cuts, strict=True):
            row[: len(cut)] = cut
        return members

    @cached_property
    def outages(self) -> Outages:
        return self.outages_of(self.members)

    def outages_of(self, members: Ints) -> Outages:
        """The kinds of outage of the cut sets that have these `members`."""
        if not members.size:
            return Outages(np.zeros(0, np.int64), *np.zeros((4, 0)))
        cuts, ones = np.arange(len(members)), np.ones(len(members))
        alone = self._outage_figures(self._independent.of_cuts(members))
        kinds = [(cuts, *alone, ones)]
        for scale, conditions in self._queued:
            queued = conditions.of_cuts(members)
            # Only the share of these outages that the wait adds is a new kind.
            added = 1 - alone[0] / np.maximum(queued.chance.prod(axis=1), 1e-300)
            figures = self._outage_figures(
                queued.during(self._all_crews_busy(scale, members), scale)
            )
            kinds.append((cuts, *figures * np.maximum(added, 0), ones))
        if self.stops.by_age.any():
            kinds += [(cuts, *rows) for rows in self._with_stops_by_age(members, alone[0])]
        for pattern, conditions in self._during_patterns:
            affected = np.flatnonzero(np.append(pattern.stopped, 0)[members].any(axis=1))
            if affected.size:
                during = conditions.of_cuts(members[affected])
                figures = self._outage_figures(during.during(pattern.share, pattern.duration))
                reach = np.where(during.chance.prod(axis=1) < 1, min(pattern.share, 0.5), math.inf)
                kinds.append((affected, *figures, reach))
        return Outages(*map(np.concatenate, zip(*kinds, strict=True)))

    @cached_property
    def _during_patterns(self) -> list[tuple[StopPattern, _Conditions]]:
        shares = self.stops.age_shares
        return [
            (pattern, self._conditions(stop_shares=shares, stopped=pattern.stopped))
            for pattern in self.stops.patterns
        ]

    def _with_stops_by_age(self, members: Ints, without: Floats) -> tuple[Floats, Floats]:
        """The rows of `Outages` for what stops by age add to the downtime `without` them.

        The first kind needs only stops. Two that overlap do so again until a unit fails, and that
        is one episode. The second kind needs a failure too.
        """
        stops, first = self.stops, self.parts["first"]

        def of_members(by_part: Floats, padding: float) -> Floats:
            return np.append(by_part, padding)[members]

        conditions = self._conditions(stop_shares=stops.age_shares)
        figures = self._outage_figures(conditions.of_cuts(members))
        to_fail = self.parts["end"] - first - self.parts["needed"] + 1
        counts = np.minimum(np.add.reduceat(stops.by_age, first, dtype=float), to_fail)
        only_stops = self._conditions(0.0, stop_shares=stops.age_shares).chance[:-1].prod(axis=1)
        alone = of_members(only_stops * (counts == to_fail), 1).prod(axis=1)
        whole = np.maximum(figures[0], 1e-300)
        planned = figures * np.minimum(alone / whole, 1)
        mixed = figures * np.maximum(1 - (without + alone) / whole, 0)
        cycles = np.minimum(stops.time_in_step, self.length) / self.model.stop_intervals
        repeats = of_members(np.where(counts, cycles[first], math.inf), math.inf).min(axis=1)
        planned[2] /= np.where(of_members(counts, 0).sum(axis=1) > 1, repeats, 1).clip(1)
        # There are no more episodes than failures of the part that is likeliest to have failed.
        failed = self._independent.chance.prod(axis=1) / (conditions.chance.prod(axis=1) + 1e-300)
        likeliest = np.argmax(of_members(failed[:-1], -1), axis=1)
        chance, duration = (column[:, 0] for column in self._independent)
        failures = (chance * (1 + self.length / duration))[members]
        mixed[2] = np.minimum(mixed[2], failures[np.arange(len(members)), likeliest])
        near = stops.age_shares + self.down_times / self.model.mean_lives.clip(1e-300, 1e300)
        reach = of_members(np.minimum(near[first], 0.5) ** counts, 1).prod(axis=1)
        return np.vstack([planned, np.full(len(members), math.inf)]), np.vstack([mixed, reach])

    def _all_crews_busy(self, scale: float, members: Ints) -> Floats:
        """For each cut set, the probability that slow repairs occupy the crews that it leaves free.

        The number of such repairs is taken to be Poisson distributed.
        """
        is_slow, parts = self.repair_times * _SCALE_RATIO > scale, self.parts
        if np.count_nonzero(is_slow) < self.model.rules.crews:
            return np.zeros(len(members))
        load = float(self.rates[is_slow] @ self.repair_times[is_slow])
        to_fail = parts["end"] - parts["first"] - parts["needed"] + 1
        taken = np.append(
            np.minimum(np.add.reduceat(is_slow, parts["first"], dtype=int), to_fail), 0
        )
        free = np.maximum(self.model.rules.crews - taken[members].sum(axis=1), 0)
        return np.where(free > 0, special.gammainc(np.maximum(free, 1), load), 1.0)

    def _outage_figures(self, conditions: _Conditions) -> Floats:
        """The rows of downtime, frequency and episodes, with a column for each row of conditions.

        While the slow conditions hold, the quick ones may cause many outages, which are all one
        episode. So the episodes are the fewest periods in which the k slowest conditions hold, over
        all k.
        """
        slowest_first = np.argsort(-conditions.duration, axis=1, kind="stable")
        chance, duration = (np.take_along_axis(column, slowest_first, 1) for column in conditions)
        together, ending = np.cumprod(chance, axis=1), np.cumsum(1 / duration, axis=1)
        periods = together * (1 + (0 if self.settings.at_point else self.length) * ending)
        # An outage that lasts longer than the run still begins once in it.
        changing = ending[:, -1] + (
            0 if self.settings.is_long_run else 1 / (self.length or math.inf)
        )
        return np.array([together[:, -1], together[:, -1] * changing, periods.min(axis=1)])

    @cached_property
    def shares(self) -> Floats:
        """Each cut set's share of the downtime or of the outages, whichever is larger."""
        # Branches have nothing to add to the outages that stops cause alone.
        outages, count = self.outages.where(~self.outages.is_planned), len(self.members)
        sums = [
            np.bincount(outages.cut, figure, count)
            for figure in (outages.downtime, outages.frequency)
        ]
        return np.maximum(*(by_cut / (by_cut.sum() or 1) for by_cut in sums))


def _failure_rates(model: SimulationModel, horizon: float) -> Floats:
    """About how often each unit fails, from new until the horizon or its next stop.

    A spare that is tested while it stands by is mostly down for failures that came at its dormancy.
    """
    tables = model.rules.tables

    @cache
    def of(distribution: int, length: float) -> float:
        if not (length and model.lives[distribution].timed):
            return 0.0
        mean = max(model.lives[distribution].mean_time, 1e-300)
        if math.isinf(length):
            return 1 / mean
        if tables.distributions["kind"][distribution] == CONSTANT:
            return 1 / mean if mean <= length else 0.0
        hazard = hazard_at(tables, distribution, length)
        return min(hazard, max(length / mean, 1.0)) / length

    longest = model.stop_intervals
    if horizon < math.inf:
        longest = np.minimum(np.maximum(longest, model.first_stops), horizon)
    rates = np.array(list(map(of, model.units["life"].tolist(), longest.tolist())))
    waits = np.flatnonzero(model.rules.policies["standby_test"] != NONE)
    hidden = model.test_intervals[waits] / 2 / model.down_times[waits]
    is_spare = (model.units["dormancy"][waits] > 0) & model.is_spare[waits]
    rates[waits] *= 1 - is_spare * hidden * (1 - model.units["dormancy"][waits])
    return rates


def time_scales_of(times: Floats) -> Floats:
    """A few sorted times, so that each of `times` is at most one of them and not far below it."""
    scales: list[float] = []
    for time in np.unique(times)[::-1].tolist():
        if not scales or time * _SCALE_RATIO < scales[-1]:
            scales.append(time)
    return np.array(scales[::-1], float)
