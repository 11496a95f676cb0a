"""Which outages a run should see, estimated before it from the likeliest minimal cut sets.

A run cannot tell from its own results that it has missed a rare long outage. So each kind of outage
is estimated here as if the parts were independent, with the number of separate occasions on which
a plain run would meet it. A kind is a cut set, either as it is or while long repairs occupy every
crew. The estimates are rough. They steer the sampling and widen intervals, and are never a result.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from relcore.arrays import Flags, Floats, Ints
from relcore.engines.repair.simulation.hazard_tables import CERTAIN, hazard_at
from relcore.engines.repair.simulation.importance_function import (
    GUIDED_PART,
    GUIDED_UNIT,
    ImportanceFunction,
)
from relcore.engines.repair.simulation.likely_cuts import LikelyCuts, likely_cuts
from relcore.engines.repair.simulation.model import SELDOM_RUNS, RunSettings, SimulationModel
from relcore.engines.repair.simulation.state import NONE
from relcore.structure.cut_search import Cut
from relcore.work import Work

# Down times within this factor of each other are on one time scale.
_SCALE_RATIO = 4.0
# An outage counts as unseen with the weight exp(-n / this), where n is the number of occasions
# on which the run meets it or any larger one.
_OCCASIONS_TO_SEE = 4.0
# The same for the branches that begin while a short-lived unit runs among spares.
# Few of them lead to its own failure.
_BRANCHES_TO_SEE = 1000.0
# The ages of a unit at which fewer branches than this begin are taken to be missed.
_BRANCHES_WHILE_YOUNG = 30
# Beyond the likeliest few, a cut set with less than this share is not worth weighing at each step.
_ALWAYS_GUIDING, _LEAST_SHARE = 32, 1e-4
_GUIDED, _GUIDED_FOR_IMPORTANCE = 0.85, 0.65
_UNTILTED_TRIALS, _MOST_GROUPS = 0.3, 256
_LONGEST_WAIT_IN_REPAIRS = 20
# Where all crews are busy this often, the wait is counted in every down time.
_OFTEN_BUSY = 0.05


class Unseen(NamedTuple):
    """What a plain run has probably missed of the unavailability and of the outage frequency."""

    downtime: float
    frequency: float


class _Conditions(NamedTuple):
    """Independent conditions, along the last axis, that must all hold at once.

    Each holds with its `chance`, in spells of its `duration`.
    """

    chance: Floats
    duration: Floats


@dataclass(frozen=True)
class _Outages:
    """The kinds of outage: the cut set of each, its share of the time, and its frequency.

    A trial meets it on `occasions` separate occasions, on average.
    """

    cut: Ints
    downtime: Floats
    frequency: Floats
    occasions: Floats

    def unseen(self, trials: int) -> Unseen:
        def of(figure: Floats) -> float:
            occasions = np.maximum(self.occasions, 1e-300)
            largest_first = np.argsort(-figure / occasions, kind="stable")
            seen = trials * np.cumsum(occasions[largest_first])
            return float(figure[largest_first] @ np.exp(-seen / _OCCASIONS_TO_SEE))

        return Unseen(of(self.downtime), of(self.frequency))

    def where(self, kept: Flags) -> "_Outages":
        return _Outages(*(column[kept] for column in vars(self).values()))


class CutSetApproximation:
    """The outages of a study, over its whole length. `rates` and `down_times` are by unit."""

    def __init__(self, plant: SimulationModel, study: RunSettings, work: Work) -> None:
        self.plant, self.study, self.work = plant, study, work.quiet()
        self.units, self.parts, _ = plant.prepared(replace(study, branches=1))
        self.length = float(study.times[-1])
        self.horizon = math.inf if study.is_long_run else self.length
        self.rates = _failure_rates(plant, self.horizon) * (1 - self.units["settled"])
        self.down_times = np.maximum(plant.down_times, 1e-300)
        self.repair_times = np.minimum(plant.repair_times, self.horizon)
        self.queues = plant.rules.crews < np.count_nonzero(self.units["repair"] != NONE)

    @property
    def is_reliable(self) -> bool:
        """Whether the likeliest cut sets are known."""
        return self._cuts.is_ranked

    def unseen(self, trials: int) -> Unseen:
        """What that many plain trials have probably missed."""
        return self._scaled(self._outages.unseen(trials))

    def unseen_with_part(self, trials: int, part: int) -> tuple[Unseen, Unseen, Unseen]:
        """The same of the outages with the part, of those without it, and of its being critical."""
        own = (self._members == part).any(axis=1)
        if not own.any():
            return Unseen(0.0, 0.0), self.unseen(trials), Unseen(0.0, 0.0)
        others = np.where(self._members[own] == part, self.parts.size, self._members[own])
        kinds = (
            self._outages.where(own[self._outages.cut]),
            self._outages.where(~own[self._outages.cut]),
        )
        with_it, without, critical = (
            self._scaled(each.unseen(trials)) for each in (*kinds, self._outages_of(others))
        )
        return with_it, without, critical

    def missed_by_steering(self, branches: int) -> float:
        """The share of the outages that a steered run has probably missed, relative to the rest.

        A branch begins at a random moment, so it can miss brief states with a high hazard rate:
        the turn of a short-lived unit among spares, and the youth of a unit whose rate falls.
        """
        if not self._members.size:
            return 0.0
        plant, first, duty = self.plant, self.parts["first"], self.plant.spare_duty
        # A system that starts new runs on its own units for as long as they last.
        own_life = plant.mean_lives[first]
        is_shortest = (duty < 1) & (own_life == np.minimum.reduceat(plant.mean_lives, first))
        duty = np.maximum(duty, np.where(is_shortest, own_life, 0) / (self.horizon or 1))
        missed = np.exp(-branches * duty / _BRANCHES_TO_SEE) * (duty < SELDOM_RUNS)
        young = _BRANCHES_WHILE_YOUNG / branches
        for unit in np.flatnonzero(self.units["sampled"] * self.study.is_long_run):
            age = young * plant.mean_lives[unit]
            hazard = hazard_at(plant.rules.tables, self.units["life"][unit], age)
            missed[self.units["part"][unit]] += hazard if hazard > 2 * young else 0.0
        of_cuts = np.append(1 + np.minimum(missed, 1), 1)[self._members].prod(axis=1) - 1
        return float(self._shares @ of_cuts)

    def _scaled(self, unseen: Unseen) -> Unseen:
        """The cut sets that are not listed are taken to be missed as often as those that are."""
        share = max(self._cuts.share, 1e-300)
        return Unseen(min(unseen.downtime / share, 1.0), unseen.frequency / share)

    def steered(self, study: RunSettings) -> RunSettings:
        """`study`, which is this one or a part of it, with a guide."""
        return replace(study, guide=self._guide)

    def _conditions(self, longest: float = math.inf, wait: float = 0.0) -> _Conditions:
        """Two for each part: that one of its slowest units is down, and that enough others are.

        A unit is down for at most `longest`, and a repaired one for at least `wait`. The last row
        always holds, and fills up the shorter cut sets.
        """
        units, parts, first = self.units, self.parts, self.parts["first"]
        durations = np.maximum(self.down_times, wait * (units["repair"] != NONE))
        durations = np.where(units["settled"], math.inf, np.minimum(durations, longest))
        failures = self.rates * np.where(units["settled"], 0, np.minimum(durations, self.horizon))
        own = np.where(units["settled"], units["chance"], failures / (1 + failures))
        is_spare = np.arange(units.size) >= (first + parts["count"])[units["part"]]
        chances = own + is_spare * (1 - units["switch"]) * (1 - own)
        exposed = np.add.reduceat(chances > 0, first, dtype=float)
        left = parts["end"] - first - parts["needed"] + 1
        logarithms = np.add.reduceat(np.log(np.where(chances > 0, chances, 1)), first)
        ways = -np.log1p(exposed) - special.betaln(left + 1, np.maximum(exposed - left, 0) + 1)
        down = np.exp(np.minimum(ways + left * logarithms / np.maximum(exposed, 1), 0))
        down *= exposed >= left
        slowest = np.maximum.reduceat(durations, first)
        slow = np.add.reduceat(chances * (durations == slowest[units["part"]]), first)
        slow = np.where(left > 1, np.clip(slow, down, 1), down)
        rest = np.where(left > 1, np.minimum.reduceat(durations, first) / left, math.inf)
        chance = np.column_stack([slow, down / np.maximum(slow, 1e-300)])
        duration = np.column_stack([slowest, rest])
        return _Conditions(np.vstack([chance, [1, 1]]), np.vstack([duration, [math.inf] * 2]))

    @cached_property
    def _independent(self) -> _Conditions:
        return self._conditions()

    @cached_property
    def _queued(self) -> list[tuple[float, _Conditions]]:
        """For each time scale of repairs, the conditions if every crew is busy for that long."""
        scales = _time_scales(self.repair_times[self.repair_times > 0]) if self.queues else ()
        return [(scale, self._conditions(wait=scale)) for scale in scales]

    def _rankings(self) -> Iterator[Floats]:
        """The parts' probabilities of being down; and others that favour each kind of outage."""
        chance, duration = (each[:-1] for each in self._independent)
        yield (down := chance.prod(axis=1))
        yield self._conditions(longest=self.down_times.min()).chance[:-1].prod(axis=1)
        lasting = np.minimum(duration[:, 0], self.length)
        yield down * lasting / (lasting.max() or 1)
        for _, conditions in self._queued[-1:]:
            yield conditions.chance[:-1].prod(axis=1)

    @cached_property
    def _cuts(self) -> LikelyCuts:
        if not self.parts.size:
            return LikelyCuts((), 1.0)
        return likely_cuts(self.plant.graph, self._rankings(), self.work)

    @cached_property
    def _members(self) -> Ints:
        cuts = self._cuts.cuts
        members = np.full((len(cuts), max(map(len, cuts), default=1)), self.parts.size)
        for row, cut in zip(members, cuts, strict=True):
            row[: len(cut)] = cut
        return members

    @cached_property
    def _outages(self) -> _Outages:
        return self._outages_of(self._members)

    def _outages_of(self, members: Ints) -> _Outages:
        if not members.size:
            return _Outages(np.zeros(0, np.int64), *np.zeros((3, 0)))

        def of_cuts(conditions: _Conditions) -> _Conditions:
            return _Conditions(*(each[members].reshape(len(members), -1) for each in conditions))

        independent = of_cuts(self._independent)
        kinds = [self._figures(independent)]
        for scale, conditions in self._queued:
            queued = of_cuts(conditions)
            # Only the share of the outages that the wait adds is a kind of its own.
            added = 1 - kinds[0][0] / np.maximum(queued.chance.prod(axis=1), 1e-300)
            chance = np.column_stack([queued.chance, self._all_crews_busy(scale, members)])
            duration = np.column_stack([queued.duration, np.full(len(members), scale)])
            downtime, frequency, occasions = self._figures(_Conditions(chance, duration))
            kinds.append(np.array([downtime, frequency, occasions]) * np.maximum(added, 0))
        return _Outages(np.tile(np.arange(len(members)), len(kinds)), *np.hstack(kinds))

    def _all_crews_busy(self, scale: float, members: Ints) -> Floats:
        """The probability that repairs on that time scale take the crews which a cut set leaves."""
        is_slow, parts = self.repair_times * _SCALE_RATIO > scale, self.parts
        if np.count_nonzero(is_slow) < self.plant.rules.crews:
            return np.zeros(len(members))
        load = float(self.rates[is_slow] @ self.repair_times[is_slow])
        left = parts["end"] - parts["first"] - parts["needed"] + 1
        taken = np.append(np.minimum(np.add.reduceat(is_slow, parts["first"], dtype=int), left), 0)
        free = np.maximum(self.plant.rules.crews - taken[members].sum(axis=1), 0)
        return np.where(free > 0, special.gammainc(np.maximum(free, 1), load), 1.0)

    def _figures(self, conditions: _Conditions) -> Floats:
        """Rows of downtime, frequency and occasions, for each row of conditions.

        While its slow conditions hold, the quick ones may cause many outages, which are one
        occasion. So the occasions are the fewest spells of any number of the slowest conditions.
        """
        slowest_first = np.argsort(-conditions.duration, axis=1, kind="stable")
        chance, duration = (np.take_along_axis(each, slowest_first, 1) for each in conditions)
        together, ending = np.cumprod(chance, axis=1), np.cumsum(1 / duration, axis=1)
        spells = together * (1 + (0 if self.study.at_point else self.length) * ending)
        # What outlasts the study still begins once in it.
        changing = ending[:, -1] + (0 if self.study.is_long_run else 1 / (self.length or math.inf))
        return np.array([together[:, -1], together[:, -1] * changing, spells.min(axis=1)])

    @cached_property
    def _shares(self) -> Floats:
        """Each cut set's share of the downtime or of the outages, whichever is larger."""
        outages, count = self._outages, len(self._members)
        sums = [np.bincount(outages.cut, f, count) for f in (outages.downtime, outages.frequency)]
        return np.maximum(*(each / (each.sum() or 1) for each in sums))

    @cached_property
    def _guide(self) -> ImportanceFunction:
        ranked = np.argsort(-self._shares, kind="stable")
        worthy = max(np.count_nonzero(self._shares >= _LEAST_SHARE), _ALWAYS_GUIDING)
        cuts = [self._cuts.cuts[n] for n in (ranked if self.study.importance else ranked[:worthy])]
        units = np.zeros(self.units.size, GUIDED_UNIT)
        all_busy, usual_wait = self._queue() if self.queues else (0.0, 0.0)
        mean_wait = all_busy * usual_wait if all_busy > _OFTEN_BUSY else 0.0
        units["rate"] = self.rates
        units["down_time"] = self.down_times + mean_wait * (self.repair_times > 0)
        down_times = np.minimum(units["down_time"], self.horizon)
        scales = _time_scales(down_times[self.units["sampled"] > 0])
        units["scale"] = np.searchsorted(scales, down_times)
        guided = _GUIDED_FOR_IMPORTANCE if self.study.importance else _GUIDED
        groups = self._groups()
        return ImportanceFunction(
            cuts=_flattened(cuts),
            scales=scales,
            units=units,
            parts=np.zeros(self.parts.size, GUIDED_PART),
            guided=guided * self._cuts.share,
            all_busy=all_busy,
            usual_wait=usual_wait,
            longest_wait=_LONGEST_WAIT_IN_REPAIRS * float(self.repair_times.sum()) * self.queues,
            groups=_flattened(list(groups)),
            group_shares=np.array(list(groups.values())),
        )

    def _queue(self) -> tuple[float, float]:
        """About the probability that every crew is busy, and the mean wait if they are."""
        loads, crews = self.rates * self.repair_times, self.plant.rules.crews
        in_repair = loads / (1 + loads)
        if not (total := float(in_repair.sum())):
            return 0.0, 0.0
        under_way = float(in_repair @ self.repair_times) / total
        return float(special.gammainc(crews, total)), under_way * (1 + total) / crews

    def _groups(self) -> dict[Cut, float]:
        """The parts of each cut set that depend on a draw for all time, with a share of the trials.

        Each such part is also a group by itself.
        """
        chance = self.units["chance"]
        drawn = set(self.units["part"][(chance > 0) & (chance < 1)].tolist())
        if not drawn:
            return {(): 1.0}
        weights: dict[Cut, float] = {
            (part,): 0.1 / len(drawn) for part in sorted(drawn)[:_MOST_GROUPS]
        }
        for cut, cut_share in zip(self._cuts.cuts, self._shares.tolist(), strict=True):
            if group := tuple(part for part in cut if part in drawn):
                weights[group] = weights.get(group, 0.0) + cut_share + 0.1 / len(self._shares)
        kept = sorted(weights, key=weights.__getitem__, reverse=True)[:_MOST_GROUPS]
        total = sum(weights[group] for group in kept) / (1 - _UNTILTED_TRIALS)
        return {(): _UNTILTED_TRIALS} | {group: weights[group] / total for group in kept}


def _failure_rates(plant: SimulationModel, horizon: float) -> Floats:
    """About how often each unit fails while it runs, from new until the horizon."""
    tables = plant.rules.tables

    def of(law: int) -> float:
        mean = max(plant.lives[law].mean_time, 1e-300)
        if math.isinf(horizon) or not horizon:
            return 1 / mean if horizon else 0.0
        if tables.laws["kind"][law] == CERTAIN:
            return 1 / mean if mean <= horizon else 0.0
        hazard = hazard_at(tables, law, horizon)
        return min(hazard, max(horizon / mean, 1.0)) / horizon

    laws, places = np.unique(plant.units["life"], return_inverse=True)
    return np.array([of(law) if plant.lives[law].timed else 0.0 for law in laws.tolist()])[places]


def _time_scales(times: Floats) -> Floats:
    """A few rising times, such that each of `times` is at most one of them and not far below it."""
    scales: list[float] = []
    for time in np.unique(times)[::-1].tolist():
        if not scales or time * _SCALE_RATIO < scales[-1]:
            scales.append(time)
    return np.array(scales[::-1], float)


def _flattened(sets: list[Cut]) -> Ints:
    return np.array([part for each in sets for part in (*each, NONE)], np.int64)
