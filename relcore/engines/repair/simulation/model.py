"""A network as the arrays that the compiled code reads, and the settings of one run."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from relcore.arrays import Flags, Floats, Ints
from relcore.engines.registry import method_named, require
from relcore.engines.repair.independent.schedules import common_period
from relcore.engines.repair.simulation.hazard_tables import CONSTANT, Records, tabulate
from relcore.engines.repair.simulation.importance_function import ImportanceFunction, no_biasing
from relcore.engines.repair.simulation.path_search import PathSearch, path_search_of
from relcore.engines.repair.simulation.stages import stages_of
from relcore.engines.repair.simulation.state import NONE, SimulationRules
from relcore.engines.repair.simulation.unit_tables import UnitTables
from relcore.errors import LimitError
from relcore.model.lifetimes import Life
from relcore.model.networks.network import Network
from relcore.numerics.random_streams import stream_keys
from relcore.structure.expanded_part import ExpandedPart
from relcore.structure.expansion import expand
from relcore.structure.graph import Graph

_MOST_UNITS = 200_000
TOO_MANY_UNITS = f"the simulation follows each unit, and takes at most {_MOST_UNITS:,}"
SELDOM_RUNS = 0.2
"""Branches may miss the failures of a unit that runs for less than this share of the time."""
# In a trial that biases the first lives of a part's units, the part is down about this often.
_BIASED_DOWN = 0.85
# The share of the shortest other time that stands for a down time of 0 when runs are planned.
_AT_ONCE_SHARE = 0.01
# In the long run, the schedules start at a random point within a whole number of their common
# periods, and at least this many of the longest interval. A common period of over the second number
# of intervals would cost the times their last digits, and is not used.
_LEAST_SHIFT, _MOST_SHIFT = 5040, 1e6


@dataclass(frozen=True, kw_only=True)
class RunSettings:
    """What a run simulates and records.

    Attributes
    ----------
    times
        The sorted times at which figures are recorded. The last one ends each history.
    warm_up
        If given, the run estimates the long run. Each history starts this long before time 0, and
        is recorded from 0 to its one time.
    at_point
        Only the state at the one time matters, so branches aim at that.
    until_outage
        Each history ends at its first outage, and records that time.
    importance
        Record the parts' importance too.
    throughput, losses_by_part
        Record the flow that is lost too, and each part's share of it.
    best_case
        Every unit that may last for ever does.
    hidden
        Only the outages that begin with a hidden failure matter, so branches aim at those.
    levels
        Amounts of downtime, for which to record whether a history exceeds them.
    branches, biasing
        The number of branches of each history, and their importance function. A plain run has none.
    """

    times: Floats
    warm_up: float | None = None
    at_point: bool = False
    until_outage: bool = False
    importance: bool = False
    throughput: bool = False
    losses_by_part: bool = False
    best_case: bool = False
    hidden: bool = False
    levels: Floats = field(default_factory=lambda: np.empty(0))
    branches: int = 0
    biasing: ImportanceFunction = field(default_factory=no_biasing)

    @property
    def is_long_run(self) -> bool:
        return self.warm_up is not None


@dataclass(frozen=True, eq=False)
class SimulationModel:
    """The units and parts of a network before any run, with its graph and its rules.

    `lives` has the distributions of `rules.tables`, by number. Each chunk of trials uses its own
    copy of `search`. The failures or the stops of the `costly_parts` cost something.
    """

    units: Records
    parts: Records
    graph: Graph
    search: PathSearch
    lives: tuple[Life, ...]
    rules: SimulationRules
    costly_parts: tuple[int, ...]
    downtime_cost: float
    _answers: dict[tuple[int, ...], bool] = field(default_factory=dict, repr=False)

    @classmethod
    def of_network(cls, network: Network, seed: int) -> "SimulationModel":
        # Histories are simulated without going through the choice of a method.
        require(method_named("simulation"), network)
        expansion = expand(network)
        shared = network.crews, network.idle_when_down
        return cls.of(expansion.graph, expansion.parts, *shared, seed, network.downtime_cost or 0.0)

    @classmethod
    def of(
        cls,
        graph: Graph,
        parts: Sequence[ExpandedPart],
        crews: int | None,
        idle_when_down: bool,
        seed: int,
        downtime_cost: float = 0.0,
    ) -> "SimulationModel":
        _check_size(graph, parts)
        stated = UnitTables(parts)
        units, table, lives = stated.units, stated.parts, tuple(stated.distributions)
        tables = tabulate(lives)
        units["can_be_forced"] = tables.distributions["kind"][units["life"]] != CONSTANT
        # A unit's random numbers depend on its part's name and not on its number, so two designs
        # share them for the parts that they have in common.
        sizes = zip(graph.part_names, (table["end"] - table["first"]).tolist(), strict=True)
        names = [f"{name}\n{place}" for name, size in sizes for place in range(size)]
        units["key"] = stream_keys(seed, names)
        stages = stages_of(graph)
        table["stage"] = stages.of_parts
        table["hash"] = stream_keys(0, map(str, range(table.size))).view(np.int64)
        schedules = np.array(stated.schedules, float).reshape(-1, 2)
        rules = SimulationRules(
            tables,
            stated.policies,
            schedules,
            most_shift=_most_shift(schedules[:, 1]),
            has_stops=any(part.maintenance for part in parts),
            crews=crews or units.size,
            idle_when_down=bool(idle_when_down),
            never_up=not graph.has_path,
            long_run=False,
            at_point=False,
            key=stream_keys(seed, ["\n"])[0],
        )
        search, costly_parts = path_search_of(graph, stages), tuple(stated.costly_parts)
        return cls(units, table, graph, search, lives, rules, costly_parts, downtime_cost)

    def works_without(self, parts: tuple[int, ...]) -> bool:
        """Whether the system is up while just these parts of `graph.by_place` are down."""
        if parts not in self._answers:
            self._answers[parts] = self.graph.by_place.works(parts)
        return self._answers[parts]

    def failed_by(self, time: float) -> Floats:
        """The probability that each unit's first life has ended by that age."""
        by_distribution = np.array([float(life.probabilities(time)[1]) for life in self.lives])
        return by_distribution[self.units["life"]]

    @cached_property
    def stop_intervals(self) -> Floats:
        """Each unit's interval of maintenance, which is infinite if it has none."""
        return self._of_stops(column=1)

    @cached_property
    def first_stops(self) -> Floats:
        """The time of each unit's first stop, if it runs until then."""
        return self._of_stops(column=0)

    def _of_stops(self, column: int) -> Floats:
        policies = self.rules.policies
        on_calendar = np.append(self.rules.schedules[:, column], math.inf)
        return np.minimum(on_calendar[policies["stop_schedule"]], policies["stop_age"])

    @cached_property
    def failed_before_stop(self) -> Floats:
        """The probability that a new unit fails before its next stop, at the most."""
        longest, chances = np.maximum(self.stop_intervals, self.first_stops), self.failed_by(np.inf)
        for number in set(self.units["life"][longest < math.inf].tolist()):
            has_life = (self.units["life"] == number) & (longest < math.inf)
            chances[has_life] = self.lives[number].probabilities(longest[has_life])[1]
        return chances

    @cached_property
    def ever_fails(self) -> Floats:
        """The probability that each unit's first life ends at all, or any life if it has stops."""
        chances = self.failed_before_stop
        return np.where(self.stop_intervals < math.inf, np.ceil(chances), chances)

    @cached_property
    def fails_when_called(self) -> Flags:
        """Which spares hand back, so that they are called on until their switch fails at last."""
        hands_back = self.rules.policies["hands_back"] > 0
        return np.asarray(hands_back & self.is_spare & (self.units["switch"] < 1))

    def _mean_times(self, numbers: Ints) -> Floats:
        """The means of the distributions with these `numbers`, and 0 for NONE."""
        used = set(numbers.tolist())
        means = [
            life.mean_time if number in used else 0.0 for number, life in enumerate(self.lives)
        ]
        return np.array([*means, 0.0])[numbers]

    @cached_property
    def repair_times(self) -> Floats:
        """Each unit's mean repair time, which is 0 if it has no repair."""
        return self._mean_times(self.units["repair"])

    @cached_property
    def delays(self) -> Floats:
        """Each unit's mean delay before a repair."""
        return self._mean_times(self.rules.policies["delay"])

    @cached_property
    def is_spare(self) -> Flags:
        """Which units are spares."""
        own_end = self.parts["first"] + self.parts["count"]
        return np.asarray(np.arange(self.units.size) >= own_end[self.units["part"]])

    @cached_property
    def is_tested(self) -> Flags:
        """Which parts have proof tests."""
        return np.asarray(self.parts["first_test"] < self.parts["end_test"])

    @cached_property
    def test_intervals(self) -> Floats:
        """The longest time for which a failure of each unit waits for a test or a stop, or 0."""
        units, policies = self.units, self.rules.policies
        intervals = np.append(self.rules.schedules[:, 1], math.inf)
        by_part = [
            min(intervals[p["first_test"] : p["end_test"]], default=math.inf) for p in self.parts
        ]
        waits, is_left = np.array(by_part, float)[units["part"]], policies["has_repair"] == 0
        can_hide = is_left | (units["dormancy"] > 0)
        waits = np.where(can_hide, np.minimum(waits, intervals[policies["standby_test"]]), waits)
        waits = np.where(
            is_left | (waits < math.inf), np.minimum(waits, self.stop_intervals), waits
        )
        return np.where(waits < math.inf, waits, 0.0)

    @cached_property
    def is_restored_at_once(self) -> Flags:
        """Which units are restored at the moment of their failure, with no wait and no crew."""
        has_no_service = (self.units["repair"] == NONE) & (self.test_intervals + self.delays == 0)
        return has_no_service & (self.units["is_restored"] > 0)

    @cached_property
    def down_times(self) -> Floats:
        """About the mean time for which each unit is down, if it never waits for a crew.

        These times only plan the runs. A unit that is restored at once gets one that is short
        beside every other time, so that the outages which it causes are planned for too.
        """
        times = self.repair_times + self.delays + self.test_intervals / 2
        times = np.where(self.units["is_restored"], times, np.inf)
        if (at_once := self.is_restored_at_once).any():
            others = np.append(times[~at_once], self.mean_lives[at_once])
            times[at_once] = _AT_ONCE_SHARE * others.min()
        return times

    @cached_property
    def mean_lives(self) -> Floats:
        """About each unit's mean time until it fails or stops; infinite for a fixed probability."""
        means = [life.mean_time if life.timed else np.inf for life in self.lives]
        return np.minimum(np.array(means, float)[self.units["life"]], self.stop_intervals)

    @cached_property
    def running_shares(self) -> Floats:
        """For each part, about the share of the time for which its shortest-lived unit runs.

        A spare keeps running after the unit that it replaced is repaired, so the units take turns.
        One with a short life seldom runs, and yet it fails as often as the others. Without spares,
        or if they hand back, the share is 1.
        """
        first, shares = self.parts["first"], np.ones(self.parts.size)
        has_spares = self.parts["end"] - first > self.parts["count"]
        for number in np.flatnonzero(has_spares & (self.rules.policies["hands_back"][first] == 0)):
            means = self.mean_lives[first[number] : self.parts["end"][number]]
            timed = means[(means > 0) & (means < np.inf)]
            shares[number] = timed.min() / timed.max() if timed.size else 1.0
        return shares

    @cached_property
    def call_rates(self) -> Floats:
        """For each part, about how often a failure or a stop takes one of its own units down."""
        first = self.parts["first"]
        lives = np.array([life.mean_time if life.timed else np.inf for life in self.lives], float)
        has_stops = self.rules.policies["stop_duration"][first] > 0
        running = np.where(has_stops, self.mean_lives[first], lives[self.units["life"][first]])
        return np.asarray(self.parts["count"] / np.maximum(running, 1e-300))

    @cached_property
    def replaced_shares(self) -> Floats:
        """For each part, about the share of the time for which one of its own units is down."""
        first = self.parts["first"]
        failed = np.minimum(self.down_times, 1e300) * self.failed_before_stop
        lengths = (failed + self.rules.policies["stop_duration"])[first]
        with np.errstate(over="ignore"):
            return np.asarray(np.minimum(self.call_rates * lengths, 1.0))

    def prepared(self, settings: RunSettings) -> tuple[Records, Records, SimulationRules]:
        """The units, parts and rules for a run, with the fields that depend on its settings."""
        units, parts = self.units.copy(), self.parts
        timed = np.array([life.timed for life in self.lives], bool)[units["life"]]
        # A unit without repair is static if it has a fixed probability, and always in the long run.
        units["is_static"] = (units["is_restored"] == 0) & (settings.is_long_run | ~timed)
        units["can_be_forced"] &= 1 - units["is_static"]
        is_lost = self.fails_when_called & settings.is_long_run
        chance = np.maximum(self.ever_fails, is_lost) * units["is_static"]
        if settings.branches and not settings.is_long_run:
            # A short-lived spare runs only after the part's own unit has failed, which may be rare
            # too. So that first failure is biased like a static one.
            is_own = ~self.is_spare
            if (is_replaced := is_own & (self.running_shares[units["part"]] < SELDOM_RUNS)).any():
                chance = np.where(is_replaced, self.failed_by(settings.times[-1]), chance)
        units["initial_q"] = chance = np.floor(chance) if settings.best_case else chance
        least = _BIASED_DOWN if settings.branches else 0.0
        fatal_share = 1 - (parts["needed"] - 1) / (parts["end"] - parts["first"])
        units["biased_q"] = np.maximum(chance, least * fatal_share[units["part"]]) * (chance > 0)
        rules = self.rules._replace(long_run=settings.is_long_run, at_point=settings.at_point)
        return units, parts, rules


def _most_shift(intervals: Floats) -> float:
    """The range of the schedules' random phase in the long run."""
    longest, period = float(intervals.max(initial=0)), common_period(intervals.tolist())
    if not 0 < period <= _MOST_SHIFT * longest:
        return _LEAST_SHIFT * longest
    return period * math.ceil(_LEAST_SHIFT * longest / period - 1e-9)


def _check_size(graph: Graph, parts: Sequence[ExpandedPart]) -> None:
    sizes = [part.count + len(part.spares) for part in parts]
    if sum(sizes) > _MOST_UNITS:
        raise LimitError(
            f"This model has {sum(sizes):,} units, but {TOO_MANY_UNITS}. "
            "Use a smaller count, or one part with the rate of all its units.",
            code="too-many-units",
            parts=[graph.part_names[int(np.argmax(sizes))]],
        )
