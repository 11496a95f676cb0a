"""A rough estimate of the outages that a run should see, from the likeliest minimal cut sets.

A run cannot tell from its own results that it has missed a rare long outage. So each *kind* of
outage is estimated beforehand, as if the parts were independent (the rare-event approximation). A
kind is a cut set, either by itself or while long repairs occupy every crew. The estimate has its
downtime, its frequency, and the number of separate *episodes* in which a plain run would meet it.

The estimates have three uses: to decide whether a biased run is needed, to raise upper bounds by
what a run has probably missed, and to build the importance function. They are never a result.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import median_high
from typing import NamedTuple

import numpy as np
from scipy import special

from relcore.arrays import Flags, Floats, Ints
from relcore.engines.repair.simulation.hazard_tables import CONSTANT, hazard_at
from relcore.engines.repair.simulation.importance_function import (
    PART_IMPORTANCE,
    UNIT_IMPORTANCE,
    ImportanceFunction,
    chance_part_down,
    lost_as_spare,
)
from relcore.engines.repair.simulation.model import SELDOM_RUNS, RunSettings, SimulationModel
from relcore.engines.repair.simulation.state import NONE
from relcore.structure.bdd.build import TooLarge
from relcore.structure.cut_search import QUICK_DIAGRAM_NODES, Cut, roughly_ranked_cuts
from relcore.structure.cuts.single_points import single_points
from relcore.structure.graph import Graph
from relcore.structure.structure_function import structure_of
from relcore.work import Work

# Without a decision diagram, the listed cut sets are taken to explain this share of the
# unavailability.
_ASSUMED_SHARE = 0.75
# Down times within this factor of each other belong to one time scale.
_SCALE_RATIO = 4.0
# A kind of outage counts as missed with the weight exp(-n / this), where n is the number of
# episodes of it, or of any larger kind, that the run should meet.
_EPISODES_TO_SEE = 4.0
# The same for n branches that begin while a short-lived unit runs among spares. Few of them lead to
# that unit's own failure.
_BRANCHES_TO_SEE = 1000.0
# The start of a unit's life counts as missed, up to the age by which this many branches begin.
_BRANCHES_WHILE_YOUNG = 30
# The importance function uses this many of the likeliest cut sets, and any others but the least
# likely ones, which together have this share.
_ALWAYS_USED, _UNUSED_SHARE = 32, 0.002
# The share of the forced failures that follows the cut sets. It is lower for the parts' importance,
# which needs the unimportant parts too. It is lower still for hidden failures, because they must
# come last in their cut sets, which is the least likely order.
_CUT_SET_SHARE, _CUT_SET_SHARE_FOR_IMPORTANCE, _CUT_SET_SHARE_FOR_HIDDEN = 0.85, 0.65, 0.4
# The share of the trials that bias no first lives, and the most groups of parts for the others.
_UNBIASED_TRIALS, _MOST_GROUPS = 0.3, 256
# The longest wait for a crew is taken to be this many times the sum of all the mean repair times.
_LONGEST_WAIT_IN_REPAIRS = 20
# If all crews are busy this often, the mean wait is added to every down time.
_OFTEN_BUSY = 0.05


class _LikelyCuts(NamedTuple):
    """Minimal cut sets, and about the `share` of the system's unavailability that they explain.

    If no search could rank them, they are only the single points of failure. Without a decision
    diagram, the share is assumed.
    """

    cuts: tuple[Cut, ...]
    share: float
    is_ranked: bool = True
    is_share_known: bool = True


def _likely_cuts(graph: Graph, rankings: Iterable[Floats], work: Work) -> _LikelyCuts:
    """The likeliest cut sets under each of `rankings`, which are probabilities of the parts.

    The first ranking has the true probabilities. The single points of failure are always listed. No
    search here depends on the clock, so one seed still gives one result.
    """
    if not graph.has_path:
        return _LikelyCuts((), 1.0)
    chances = (np.clip(ranking, 1e-100, 0.9) for ranking in rankings)
    q = next(chances)
    cuts, is_complete = roughly_ranked_cuts(graph, q, work)
    if is_complete:
        return _LikelyCuts(tuple(cuts), 1.0)
    listed = dict.fromkeys((*cuts, *((part,) for part in single_points(graph))))
    for other in chances:
        listed |= dict.fromkeys(roughly_ranked_cuts(graph, other, work)[0])
    share = _share_explained(graph, list(listed), q, work)
    return _LikelyCuts(
        tuple(listed), _ASSUMED_SHARE if share is None else share, bool(cuts), share is not None
    )


def _share_explained(graph: Graph, cuts: Sequence[Cut], q: Floats, work: Work) -> float | None:
    """The `cuts`' probabilities as a share of the system's unavailability, if that is known."""
    try:
        structure = structure_of(graph, work, QUICK_DIAGRAM_NODES)
    except TooLarge:
        return None
    down = float(structure.of(1 - q[:, None], q[:, None], work)[1][0])
    listed = sum(float(q[list(cut)].prod()) for cut in cuts)
    return min(listed / down, 1.0) if down else 1.0


class MissedOutages(NamedTuple):
    """What a plain run has probably missed of the unavailability and of the outage frequency."""

    downtime: float
    frequency: float


class _Conditions(NamedTuple):
    """Independent conditions, along the last axis, that must all hold at once.

    Each holds with the probability `chance`, for periods whose mean length is `duration`.
    """

    chance: Floats
    duration: Floats


@dataclass(frozen=True)
class _OutageKinds:
    """For each kind of outage: its cut set's index, its share of the time, and its frequency.

    `episodes` is the mean number of separate times that one trial meets it.
    """

    cut: Ints
    downtime: Floats
    frequency: Floats
    episodes: Floats

    def missed(self, trials: int) -> MissedOutages:
        def of(figure: Floats) -> float:
            episodes = np.maximum(self.episodes, 1e-300)
            largest_first = np.argsort(-figure / episodes, kind="stable")
            seen = trials * np.cumsum(episodes[largest_first])
            return float(figure[largest_first] @ np.exp(-seen / _EPISODES_TO_SEE))

        return MissedOutages(of(self.downtime), of(self.frequency))

    def where(self, kept: Flags) -> "_OutageKinds":
        return _OutageKinds(*(column[kept] for column in vars(self).values()))


class CutSetApproximation:
    """The outages of a run with these settings, over its whole length.

    `rates`, `down_times` and `repair_times` are by unit. `queues` is true if a unit may have to
    wait for a crew.
    """

    def __init__(self, model: SimulationModel, settings: RunSettings, work: Work) -> None:
        self.model, self.settings, self.work = model, settings, work.quiet()
        self.units, self.parts, _ = model.prepared(replace(settings, branches=1))
        self.length = float(settings.times[-1])
        self.horizon = math.inf if settings.is_long_run else self.length
        self.rates = _failure_rates(model, self.horizon) * (1 - self.units["is_static"])
        self.down_times = np.maximum(model.down_times, 1e-300)
        self.repair_times = np.minimum(model.repair_times, self.horizon)
        self.queues = model.rules.crews < np.count_nonzero(self.units["repair"] != NONE)

    @property
    def is_reliable(self) -> bool:
        """Whether the likeliest cut sets are known."""
        return self._cuts.is_ranked

    def missed(self, trials: int) -> MissedOutages:
        """What that many plain trials have probably missed."""
        return self._for_all_cuts(self._outages.missed(trials))

    def missed_with_part(
        self, trials: int, part: int
    ) -> tuple[MissedOutages, MissedOutages, MissedOutages]:
        """Like `missed`, for three things that the importance of `part` depends on.

        They are the outages whose cut sets hold the part, those whose cut sets do not, and the
        states in which the part is critical.
        """
        has_part = (self._members == part).any(axis=1)
        if not has_part.any():
            return MissedOutages(0.0, 0.0), self.missed(trials), MissedOutages(0.0, 0.0)
        others = np.where(self._members[has_part] == part, self.parts.size, self._members[has_part])
        kinds = (
            self._outages.where(has_part[self._outages.cut]),
            self._outages.where(~has_part[self._outages.cut]),
        )
        with_it, without, critical = (
            self._for_all_cuts(outages.missed(trials))
            for outages in (*kinds, self._outages_of(others))
        )
        return with_it, without, critical

    def missed_by_biasing(self, branches: int) -> float:
        """What a biased run with that many branches has probably missed, relative to what it found.

        A branch begins at a random moment, so it can miss brief states that have a high hazard
        rate. These are the time in which a short-lived unit runs among spares, and the early life
        of a unit whose hazard rate falls. It can also miss the cut sets that are not listed.
        """
        if not self._members.size:
            return 0.0
        model, first, running_share = self.model, self.parts["first"], self.model.running_shares
        # A system that starts new runs on its own units for as long as they last.
        own_life = model.mean_lives[first]
        is_shortest = (running_share < 1) & (
            own_life == np.minimum.reduceat(model.mean_lives, first)
        )
        running_share = np.maximum(
            running_share, np.where(is_shortest, own_life, 0) / (self.horizon or 1)
        )
        missed_share = np.exp(-branches * running_share / _BRANCHES_TO_SEE) * (
            running_share < SELDOM_RUNS
        )
        young = _BRANCHES_WHILE_YOUNG / branches
        for unit in np.flatnonzero(self.units["can_be_forced"] * self.settings.is_long_run):
            age = young * model.mean_lives[unit]
            hazard = hazard_at(model.rules.tables, self.units["life"][unit], age)
            missed_share[self.units["part"][unit]] += hazard if hazard > 2 * young else 0.0
        of_cuts = np.append(1 + np.minimum(missed_share, 1), 1)[self._members].prod(axis=1) - 1
        return float(self._shares @ of_cuts) + self._missed_unlisted(branches)

    def _missed_unlisted(self, branches: int) -> float:
        """What the branches have probably missed of the cut sets that are not listed.

        Only failures that are chosen without regard to the cut sets reach those. They are taken to
        be like the listed ones in size and probability, and their parts may fail in any order.
        """
        cuts, share = self._cuts.cuts, max(self._cuts.share, 1e-300)
        if not self._cuts.is_share_known:
            return 0.0
        unlisted, unguided = 1 / share - 1, 1 - _CUT_SET_SHARE * share
        choices = np.arange(1, median_high(map(len, cuts)) + 1) * unguided / self.units.size
        found = branches * min(unlisted * len(cuts) * float(choices.prod()), 1.0)
        return unlisted * math.exp(-found / _EPISODES_TO_SEE)

    def _for_all_cuts(self, missed: MissedOutages) -> MissedOutages:
        """Add the unlisted cut sets, which are taken to be missed as often as the listed ones."""
        share = max(self._cuts.share, 1e-300)
        return MissedOutages(min(missed.downtime / share, 1.0), missed.frequency / share)

    def with_biasing(self, settings: RunSettings) -> RunSettings:
        """`settings` with the importance function. They may cover only some of these times."""
        return replace(settings, biasing=self._importance_function)

    def _conditions(self, longest: float = math.inf, wait: float = 0.0) -> _Conditions:
        """Two conditions for each part, as [part, condition], which together take it down.

        The first is that one of its slowest units is down, and the second that enough of the others
        are. A unit is down for at most `longest`, and one with a repair for at least `wait`. An
        extra last row always holds; it pads the shorter cut sets in `_members`.
        """
        units, parts, first = self.units, self.parts, self.parts["first"]
        durations = np.maximum(self.down_times, wait * (units["repair"] != NONE))
        durations = np.where(units["is_static"], math.inf, np.minimum(durations, longest))
        failures = self.rates * np.where(units["is_static"], 0, np.minimum(durations, self.horizon))
        unit_down = np.where(units["is_static"], units["initial_q"], failures / (1 + failures))
        is_spare = np.arange(units.size) >= (first + parts["count"])[units["part"]]
        chances = lost_as_spare(unit_down, is_spare * (1 - units["switch"]))
        at_risk = np.add.reduceat(chances > 0, first, dtype=float)
        to_fail = parts["end"] - first - parts["needed"] + 1
        logarithms = np.add.reduceat(np.log(np.where(chances > 0, chances, 1)), first)
        # This is ln C(at_risk, to_fail).
        ways = -np.log1p(at_risk) - special.betaln(
            to_fail + 1, np.maximum(at_risk - to_fail, 0) + 1
        )
        down = chance_part_down(ways, to_fail, logarithms, np.maximum(at_risk, 1))
        down *= at_risk >= to_fail
        slowest = np.maximum.reduceat(durations, first)
        slow = np.add.reduceat(chances * (durations == slowest[units["part"]]), first)
        slow = np.where(to_fail > 1, np.clip(slow, down, 1), down)
        rest = np.where(to_fail > 1, np.minimum.reduceat(durations, first) / to_fail, math.inf)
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
        """The parts' probabilities of being down, and variants that favour one kind of outage.

        The variants favour frequent outages, long ones, those that a queue causes, and those in
        which a part with proof tests has failed.
        """
        chance, duration = (column[:-1] for column in self._independent)
        yield (down := chance.prod(axis=1))
        yield self._conditions(longest=self.down_times.min()).chance[:-1].prod(axis=1)
        lasting = np.minimum(duration[:, 0], self.length)
        yield down * lasting / (lasting.max() or 1)
        for _, conditions in self._queued[-1:]:
            yield conditions.chance[:-1].prod(axis=1)
        if self.settings.hidden:
            yield np.where(self.model.is_tested, np.sqrt(down), down)

    @cached_property
    def _cuts(self) -> _LikelyCuts:
        if not self.parts.size:
            return _LikelyCuts((), 1.0)
        likely = _likely_cuts(self.model.graph, self._rankings(), self.work)
        if not self.settings.hidden:
            return likely
        tested = set(np.flatnonzero(self.model.is_tested).tolist())
        return likely._replace(cuts=tuple(cut for cut in likely.cuts if tested.intersection(cut)))

    @cached_property
    def _members(self) -> Ints:
        """The parts of each cut set as a row, padded with the number of parts."""
        cuts = self._cuts.cuts
        members = np.full((len(cuts), max(map(len, cuts), default=1)), self.parts.size)
        for row, cut in zip(members, cuts, strict=True):
            row[: len(cut)] = cut
        return members

    @cached_property
    def _outages(self) -> _OutageKinds:
        return self._outages_of(self._members)

    def _outages_of(self, members: Ints) -> _OutageKinds:
        if not members.size:
            return _OutageKinds(np.zeros(0, np.int64), *np.zeros((3, 0)))

        def of_cuts(conditions: _Conditions) -> _Conditions:
            return _Conditions(
                *(column[members].reshape(len(members), -1) for column in conditions)
            )

        independent = of_cuts(self._independent)
        kinds = [self._outage_figures(independent)]
        for scale, conditions in self._queued:
            queued = of_cuts(conditions)
            # Only the share of these outages that the wait adds is a new kind.
            added = 1 - kinds[0][0] / np.maximum(queued.chance.prod(axis=1), 1e-300)
            chance = np.column_stack([queued.chance, self._all_crews_busy(scale, members)])
            duration = np.column_stack([queued.duration, np.full(len(members), scale)])
            downtime, frequency, episodes = self._outage_figures(_Conditions(chance, duration))
            kinds.append(np.array([downtime, frequency, episodes]) * np.maximum(added, 0))
        return _OutageKinds(np.tile(np.arange(len(members)), len(kinds)), *np.hstack(kinds))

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
    def _shares(self) -> Floats:
        """Each cut set's share of the downtime or of the outages, whichever is larger."""
        outages, count = self._outages, len(self._members)
        sums = [
            np.bincount(outages.cut, figure, count)
            for figure in (outages.downtime, outages.frequency)
        ]
        return np.maximum(*(by_cut / (by_cut.sum() or 1) for by_cut in sums))

    @cached_property
    def _importance_function(self) -> ImportanceFunction:
        ranked = np.argsort(-self._shares, kind="stable")
        unused = np.count_nonzero(np.cumsum(np.sort(self._shares)) < _UNUSED_SHARE)
        used = max(ranked.size - unused, _ALWAYS_USED)
        cuts = [self._cuts.cuts[n] for n in (ranked if self.settings.importance else ranked[:used])]
        units = np.zeros(self.units.size, UNIT_IMPORTANCE)
        all_busy, usual_wait = self._queue() if self.queues else (0.0, 0.0)
        mean_wait = all_busy * usual_wait if all_busy > _OFTEN_BUSY else 0.0
        units["rate"] = self.rates
        units["down_time"] = self.down_times + mean_wait * (self.repair_times > 0)
        down_times = np.minimum(units["down_time"], self.horizon)
        scales = _time_scales(down_times[self.units["can_be_forced"] > 0])
        units["scale"] = np.searchsorted(scales, down_times)
        cut_set_share = (
            _CUT_SET_SHARE_FOR_IMPORTANCE if self.settings.importance else _CUT_SET_SHARE
        )
        cut_set_share = _CUT_SET_SHARE_FOR_HIDDEN if self.settings.hidden else cut_set_share
        groups = self._groups()
        return ImportanceFunction(
            cuts=_flattened(cuts),
            scales=scales,
            units=units,
            parts=np.zeros(self.parts.size, PART_IMPORTANCE),
            cut_set_share=cut_set_share * self._cuts.share,
            all_busy=all_busy,
            usual_wait=usual_wait,
            longest_wait=_LONGEST_WAIT_IN_REPAIRS * float(self.repair_times.sum()) * self.queues,
            groups=_flattened(list(groups)),
            group_shares=np.array(list(groups.values())),
        )

    def _queue(self) -> tuple[float, float]:
        """About the probability that every crew is busy, and the mean wait if they are."""
        loads, crews = self.rates * self.repair_times, self.model.rules.crews
        in_repair = loads / (1 + loads)
        if not (total := float(in_repair.sum())):
            return 0.0, 0.0
        under_way = float(in_repair @ self.repair_times) / total
        return float(special.gammainc(crews, total)), under_way * (1 + total) / crews

    def _groups(self) -> dict[Cut, float]:
        """The groups of parts whose first lives may be biased, with their shares of the trials.

        Each cut set gives one group: those of its parts that have an `initial_q`. Each such part is
        also a group by itself. The 0.1 gives the unlikely groups some trials too.
        """
        chance = self.units["initial_q"]
        biasable = set(self.units["part"][(chance > 0) & (chance < 1)].tolist())
        if not biasable:
            return {(): 1.0}
        weights: dict[Cut, float] = {
            (part,): 0.1 / len(biasable) for part in sorted(biasable)[:_MOST_GROUPS]
        }
        for cut, cut_share in zip(self._cuts.cuts, self._shares.tolist(), strict=True):
            if group := tuple(part for part in cut if part in biasable):
                weights[group] = weights.get(group, 0.0) + cut_share + 0.1 / len(self._shares)
        kept = sorted(weights, key=weights.__getitem__, reverse=True)[:_MOST_GROUPS]
        total = sum(weights[group] for group in kept) / (1 - _UNBIASED_TRIALS)
        return {(): _UNBIASED_TRIALS} | {group: weights[group] / total for group in kept}


def _failure_rates(model: SimulationModel, horizon: float) -> Floats:
    """About how often each unit fails while it runs, from new until the horizon."""
    tables = model.rules.tables

    def of(distribution: int) -> float:
        mean = max(model.lives[distribution].mean_time, 1e-300)
        if math.isinf(horizon) or not horizon:
            return 1 / mean if horizon else 0.0
        if tables.distributions["kind"][distribution] == CONSTANT:
            return 1 / mean if mean <= horizon else 0.0
        hazard = hazard_at(tables, distribution, horizon)
        return min(hazard, max(horizon / mean, 1.0)) / horizon

    distributions, places = np.unique(model.units["life"], return_inverse=True)
    rates = [of(number) if model.lives[number].timed else 0.0 for number in distributions.tolist()]
    return np.array(rates)[places]


def _time_scales(times: Floats) -> Floats:
    """A few sorted times, so that each of `times` is at most one of them and not far below it."""
    scales: list[float] = []
    for time in np.unique(times)[::-1].tolist():
        if not scales or time * _SCALE_RATIO < scales[-1]:
            scales.append(time)
    return np.array(scales[::-1], float)


def _flattened(sets: list[Cut]) -> Ints:
    """The parts of each set followed by NONE, as `ImportanceFunction` lists them."""
    return np.array([part for members in sets for part in (*members, NONE)], np.int64)
