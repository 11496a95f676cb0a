"""A network as the arrays that the compiled code reads, and the settings of one run."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from relcore.arrays import Flags, Floats
from relcore.engines.registry import method_named, require
from relcore.engines.repair.simulation.hazard_tables import CONSTANT, Records, tabulate
from relcore.engines.repair.simulation.importance_function import ImportanceFunction, no_biasing
from relcore.engines.repair.simulation.path_search import PathSearch, path_search_of
from relcore.engines.repair.simulation.stages import stages_of
from relcore.engines.repair.simulation.state import NONE, PART, UNIT, SimulationRules
from relcore.errors import LimitError
from relcore.model.lifetimes import Life
from relcore.model.lifetimes.constant import AT_ONCE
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
    copy of `search`.
    """

    units: Records
    parts: Records
    graph: Graph
    search: PathSearch
    lives: tuple[Life, ...]
    rules: SimulationRules

    @classmethod
    def of_network(cls, network: Network, seed: int) -> "SimulationModel":
        # Histories are simulated without going through the choice of a method.
        require(method_named("simulation"), network)
        expansion = expand(network)
        return cls.of(expansion.graph, expansion.parts, network.crews, network.idle_when_down, seed)

    @classmethod
    def of(
        cls,
        graph: Graph,
        parts: Sequence[ExpandedPart],
        crews: int | None,
        idle_when_down: bool,
        seed: int,
    ) -> "SimulationModel":
        _check_size(graph, parts)
        distributions: dict[Life, int] = {}
        rows, names, tests = [], list[str](), list[tuple[float, float]]()
        table = np.zeros(len(parts), PART)
        for number, (name, part) in enumerate(zip(graph.part_names, parts, strict=True)):
            row, specifications = table[number], [*[part.own_unit] * part.count, *part.spares]
            row["first"], row["first_test"] = len(names), len(tests)
            # A unit's random numbers depend on its part's name and not on its number, so two
            # designs share them for the parts that they have in common.
            names += [f"{name}\n{place}" for place in range(len(specifications))]
            tests += [(test.start, test.interval) for test in part.tests]
            row["end"], row["end_test"] = len(names), len(tests)
            row["count"], row["needed"] = part.count, part.needed
            for unit in specifications:
                life, repair = unit.life or part.life, unit.repair
                life_number = distributions.setdefault(life, len(distributions))
                repair_number = (
                    distributions.setdefault(repair, len(distributions))
                    if repair and repair != AT_ONCE and life.timed
                    else NONE
                )
                restored = life.timed and bool(repair or part.tests)
                rows.append(
                    (number, life_number, repair_number, unit.dormancy, unit.switch, restored)
                )
        units, tables = np.zeros(len(rows), UNIT), tabulate(list(distributions))
        columns = ("part", "life", "repair", "dormancy", "switch", "is_restored")
        for column, values in zip(columns, zip(*rows, strict=True), strict=False):
            units[column] = values
        units["can_be_forced"] = tables.distributions["kind"][units["life"]] != CONSTANT
        units["key"] = stream_keys(seed, names)
        stages = stages_of(graph)
        table["stage"] = stages.of_parts
        table["hash"] = stream_keys(0, map(str, range(table.size))).view(np.int64)
        rules = SimulationRules(
            tables,
            tests=np.array(tests, float).reshape(-1, 2),
            crews=crews or units.size,
            idle_when_down=bool(idle_when_down),
            never_up=not graph.has_path,
            long_run=False,
            at_point=False,
            key=stream_keys(seed, ["\n"])[0],
        )
        return cls(units, table, graph, path_search_of(graph, stages), tuple(distributions), rules)

    def failed_by(self, time: float) -> Floats:
        """The probability that each unit's first life has ended by that age."""
        by_distribution = np.array([float(life.probabilities(time)[1]) for life in self.lives])
        return by_distribution[self.units["life"]]

    @cached_property
    def ever_fails(self) -> Floats:
        """The probability that each unit's first life ends at all."""
        return self.failed_by(np.inf)

    @cached_property
    def repair_times(self) -> Floats:
        """Each unit's mean repair time, which is 0 if it has no repair."""
        used = set(self.units["repair"].tolist())
        means = [
            life.mean_time if number in used else 0.0 for number, life in enumerate(self.lives)
        ]
        return np.array([*means, 0.0])[self.units["repair"]]

    @cached_property
    def is_tested(self) -> Flags:
        """Which parts have proof tests."""
        return np.asarray(self.parts["first_test"] < self.parts["end_test"])

    @cached_property
    def test_intervals(self) -> Floats:
        """Each unit's shortest interval between proof tests, which is 0 if it has none."""
        tests = self.rules.tests
        by_part = [min(tests[p["first_test"] : p["end_test"], 1], default=0) for p in self.parts]
        return np.array(by_part, float)[self.units["part"]]

    @cached_property
    def is_restored_at_once(self) -> Flags:
        """Which units are restored at the moment of their failure, with no test and no crew."""
        has_no_service = (self.units["repair"] == NONE) & (self.test_intervals == 0)
        return has_no_service & (self.units["is_restored"] > 0)

    @cached_property
    def down_times(self) -> Floats:
        """About the mean time for which each unit is down, if it never waits for a crew.

        These times only plan the runs. A unit that is restored at once gets one that is short
        beside every other time, so that the outages which it causes are planned for too.
        """
        times = self.repair_times + self.test_intervals / 2
        times = np.where(self.units["is_restored"], times, np.inf)
        if (at_once := self.is_restored_at_once).any():
            others = np.append(times[~at_once], self.mean_lives[at_once])
            times[at_once] = _AT_ONCE_SHARE * others.min()
        return times

    @cached_property
    def mean_lives(self) -> Floats:
        """Each unit's mean life, which is infinite if it has a fixed probability."""
        means = [life.mean_time if life.timed else np.inf for life in self.lives]
        return np.array(means, float)[self.units["life"]]

    @cached_property
    def running_shares(self) -> Floats:
        """For each part, about the share of the time for which its shortest-lived unit runs.

        A spare keeps running after the unit that it replaced is repaired, so the units take turns.
        One with a short life seldom runs, and yet it fails as often as the others. Without spares
        the share is 1.
        """
        first, shares = self.parts["first"], np.ones(self.parts.size)
        for number in np.flatnonzero(self.parts["end"] - first > self.parts["count"]):
            means = self.mean_lives[first[number] : self.parts["end"][number]]
            timed = means[(means > 0) & (means < np.inf)]
            shares[number] = timed.min() / timed.max() if timed.size else 1.0
        return shares

    def prepared(self, settings: RunSettings) -> tuple[Records, Records, SimulationRules]:
        """The units, parts and rules for a run, with the fields that depend on its settings."""
        units, parts = self.units.copy(), self.parts
        timed = np.array([life.timed for life in self.lives], bool)[units["life"]]
        # A unit without repair is static if it has a fixed probability, and always in the long run.
        units["is_static"] = (units["is_restored"] == 0) & (settings.is_long_run | ~timed)
        units["can_be_forced"] &= 1 - units["is_static"]
        chance = self.ever_fails * units["is_static"]
        if settings.branches and not settings.is_long_run:
            # A short-lived spare runs only after the part's own unit has failed, which may be rare
            # too. So that first failure is biased like a static one.
            part = parts[units["part"]]
            is_own = np.arange(units.size) < part["first"] + part["count"]
            if (is_replaced := is_own & (self.running_shares[units["part"]] < SELDOM_RUNS)).any():
                chance = np.where(is_replaced, self.failed_by(settings.times[-1]), chance)
        units["initial_q"] = chance = np.floor(chance) if settings.best_case else chance
        least = _BIASED_DOWN if settings.branches else 0.0
        fatal_share = 1 - (parts["needed"] - 1) / (parts["end"] - parts["first"])
        units["biased_q"] = np.maximum(chance, least * fatal_share[units["part"]]) * (chance > 0)
        rules = self.rules._replace(long_run=settings.is_long_run, at_point=settings.at_point)
        return units, parts, rules


def _check_size(graph: Graph, parts: Sequence[ExpandedPart]) -> None:
    sizes = [part.count + len(part.spares) for part in parts]
    if sum(sizes) > _MOST_UNITS:
        raise LimitError(
            f"This model has {sum(sizes):,} units, but {TOO_MANY_UNITS}. "
            "Use a smaller count, or one part with the rate of all its units.",
            code="too-many-units",
            parts=[graph.part_names[int(np.argmax(sizes))]],
        )
