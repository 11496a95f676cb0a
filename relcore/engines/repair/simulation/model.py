"""A network as the arrays that the kernel reads, and what is asked of one run."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from relcore.arrays import Floats
from relcore.engines.repair.simulation.hazard_tables import CERTAIN, PROPORTIONAL, Records, tabulate
from relcore.engines.repair.simulation.importance_function import ImportanceFunction, no_guide
from relcore.engines.repair.simulation.state import NONE, PART, UNIT, Rules, graph_records
from relcore.errors import LimitError
from relcore.model.lifetimes import Life
from relcore.model.networks.network import Network
from relcore.model.parts.part import Spare
from relcore.numerics.random_streams import stream_keys
from relcore.structure.expanded_part import ExpandedPart
from relcore.structure.expansion import expand
from relcore.structure.graph import Graph

MOST_UNITS = 200_000
SELDOM_RUNS = 0.2
"""A unit whose share of the running time is less than this needs care."""
# In a trial that biases a part's draws for all time, the part is down about this often.
_TILTED_DOWN = 0.85


@dataclass(frozen=True, kw_only=True)
class RunSettings:
    """What a run books, at the rising `times`.

    A `warm_up` makes it a stretch of the long run. Each history sends out that many `branches`,
    which `guide` steers; with none, the run is plain. If `at_point`, only the state at its one time
    counts. `levels` are amounts of downtime. With `best_case`, whatever may last for ever does.
    """

    times: Floats
    warm_up: float | None = None
    at_point: bool = False
    until_outage: bool = False
    importance: bool = False
    best_case: bool = False
    levels: Floats = field(default_factory=lambda: np.empty(0))
    branches: int = 0
    guide: ImportanceFunction = field(default_factory=no_guide)

    @property
    def is_long_run(self) -> bool:
        return self.warm_up is not None


@dataclass(frozen=True, eq=False)
class SimulationModel:
    """`lives` are those of the laws in `tables`, by number. It `works` when all parts do."""

    units: Records
    parts: Records
    graph: Graph
    searched: tuple[Records, Records, int]
    lives: tuple[Life, ...]
    rules: Rules
    works: bool

    @classmethod
    def of_network(cls, network: Network, seed: int) -> "SimulationModel":
        expansion = expand(network)
        return cls.of(expansion.graph, expansion.parts, network.crews, network.idle_when_down, seed)

    @classmethod
    def of(
        cls, graph: Graph, parts: Sequence[ExpandedPart], crews: int | None, idles: bool, seed: int
    ) -> "SimulationModel":
        _check_size(graph, parts)
        laws: dict[Life, int] = {}
        rows, names, tests = [], list[str](), list[tuple[float, float]]()
        table = np.zeros(len(parts), PART)
        for number, (name, part) in enumerate(zip(graph.part_names, parts, strict=True)):
            row, makes = table[number], _makes(part)
            row["first"], row["first_test"] = len(names), len(tests)
            names += [f"{name}\n{place}" for place in range(len(makes))]
            tests += [(test.start, test.interval) for test in part.tests]
            row["end"], row["end_test"] = len(names), len(tests)
            row["count"], row["needed"] = part.count, part.needed
            for make in makes:
                life, repair = make.life or part.life, make.repair
                law = laws.setdefault(life, len(laws))
                mend = laws.setdefault(repair, len(laws)) if repair and life.timed else NONE
                restored = life.timed and bool(repair or part.tests)
                rows.append((number, law, mend, make.dormancy, make.switch, restored))
        units, tables = np.zeros(len(rows), UNIT), tabulate(list(laws))
        columns = ("part", "life", "repair", "dormancy", "switch", "restored")
        for column, values in zip(columns, zip(*rows, strict=True), strict=False):
            units[column] = values
        units["sampled"] = tables.laws["kind"][units["life"]] != CERTAIN
        units["key"] = stream_keys(seed, names)
        table["mark"] = stream_keys(0, map(str, range(table.size)))
        schedules, (key,) = np.array(tests, float).reshape(-1, 2), stream_keys(seed, ["\n"])
        rules = Rules(tables, schedules, crews or units.size, bool(idles), False, False, key)
        return cls(units, table, graph, graph_records(graph), tuple(laws), rules, graph.works())

    def failed_by(self, time: float) -> Floats:
        """The probability that each unit's first life is over at that age."""
        by_law = np.array([float(life.probabilities(time)[1]) for life in self.lives])
        return by_law[self.units["life"]]

    @cached_property
    def ever_fails(self) -> Floats:
        """The probability that each unit's first life ends at all."""
        return self.failed_by(np.inf)

    @cached_property
    def repair_times(self) -> Floats:
        """Each unit's mean repair time, which is 0 if it has no repair."""
        used = set(self.units["repair"].tolist())
        means = [life.mean_time if law in used else 0.0 for law, life in enumerate(self.lives)]
        return np.array([*means, 0.0])[self.units["repair"]]

    @cached_property
    def test_intervals(self) -> Floats:
        """Each unit's shortest interval between proof tests, which is 0 if it has none."""
        tests = self.rules.tests
        by_part = [min(tests[p["first_test"] : p["end_test"], 1], default=0) for p in self.parts]
        return np.array(by_part, float)[self.units["part"]]

    @cached_property
    def down_times(self) -> Floats:
        """About the mean time for which each unit is down, if it never waits for a crew."""
        return np.where(self.units["restored"], self.repair_times + self.test_intervals / 2, np.inf)

    @cached_property
    def mean_lives(self) -> Floats:
        """By unit. It is infinite for a life that is not timed."""
        means = [life.mean_time if life.timed else np.inf for life in self.lives]
        return np.array(means, float)[self.units["life"]]

    @cached_property
    def spare_duty(self) -> Floats:
        """For each part, about the share of the time for which its shortest-lived unit runs.

        A spare keeps running after the repair, so the units take turns. One with a short life
        seldom runs, and yet fails as often as the others. Without spares the share is 1.
        """
        first, duty = self.parts["first"], np.ones(self.parts.size)
        for number in np.flatnonzero(self.parts["end"] - first > self.parts["count"]):
            means = self.mean_lives[first[number] : self.parts["end"][number]]
            timed = means[(means > 0) & (means < np.inf)]
            duty[number] = timed.min() / timed.max() if timed.size else 1.0
        return duty

    def prepared(self, study: RunSettings) -> tuple[Records, Records, Rules]:
        """The units, parts and rules, with the chances that depend on the study."""
        units, parts = self.units.copy(), self.parts
        timed = np.array([life.timed for life in self.lives], bool)[units["life"]]
        units["settled"] = (units["restored"] == 0) & (study.is_long_run | ~timed)
        units["sampled"] &= 1 - units["settled"]
        chance = self.ever_fails * units["settled"]
        if study.branches and not study.is_long_run:
            # A short-lived spare runs only after a first failure, which may be rare too.
            part = parts[units["part"]]
            is_own = np.arange(units.size) < part["first"] + part["count"]
            if (stood_in_for := is_own & (self.spare_duty[units["part"]] < SELDOM_RUNS)).any():
                chance = np.where(stood_in_for, self.failed_by(study.times[-1]), chance)
        units["chance"] = chance = np.floor(chance) if study.best_case else chance
        least = _TILTED_DOWN if study.branches else 0.0
        fatal_share = 1 - (parts["needed"] - 1) / (parts["end"] - parts["first"])
        units["tilted"] = np.maximum(chance, least * fatal_share[units["part"]]) * (chance > 0)
        rules = self.rules._replace(long_run=study.is_long_run, at_point=study.at_point)
        return units, parts, rules


def _check_size(graph: Graph, parts: Sequence[ExpandedPart]) -> None:
    sizes = [part.count + len(part.spares) for part in parts]
    if sum(sizes) > MOST_UNITS:
        raise LimitError(
            f"The simulation follows each unit, and takes at most {MOST_UNITS:,}. This model has "
            f"{sum(sizes):,}. Use a smaller count, or one part with the rate of all its units.",
            code="too-many-units",
            parts=[graph.part_names[int(np.argmax(sizes))]],
        )


def _makes(part: ExpandedPart) -> list[Spare]:
    """The part's own units, which wait as its first spare does, and then its spares."""
    waits = part.spares[0] if part.spares else Spare()
    own = Spare(part.life, repair=part.repair, dormancy=waits.dormancy, switch=waits.switch)
    return [*[own] * part.count, *part.spares]


_WARM_UP_CYCLES, _WARM_UP_EVENTS, _WATCHED_EVENTS = 12, 5000, 400
# A float must still resolve a repair at the end of the window.
_LONGEST_IN_REPAIRS = 1e11


@dataclass(frozen=True)
class TimeScales:
    """`outs` are the restored units' mean times down, and `event_rate` is of all their events.

    Repairs, tests and queues forget the start within `settling`. `memory` is the longest cycle
    of a unit whose age or role matters, and `rotation` the longest whose start is not stationary.
    """

    outs: Floats
    event_rate: float
    settling: float
    memory: float
    rotation: float

    @classmethod
    def of(cls, plant: SimulationModel) -> "TimeScales":
        restored = plant.units["restored"] > 0
        units, rules = plant.units[restored], plant.rules
        if not units.size:
            return cls(np.ones(1), 0.0, 0.0, 0.0, 0.0)
        parts = plant.parts[units["part"]]
        means = np.array([*(life.mean_time for life in plant.lives), 0.0])
        longest = max(
            (
                max(10 * means[law], float(plant.lives[law].time_at_reliability(1e-7)))
                for law in set(units["repair"].tolist()) - {NONE}
            ),
            default=0.0,
        )
        intervals, repairs = plant.test_intervals[restored], plant.repair_times[restored]
        outs = plant.down_times[restored]
        cycles = means[units["life"]] + outs
        queueing = 10 * repairs.sum() / rules.crews if rules.crews < units.size else 0.0
        spared = parts["end"] - parts["first"] > parts["count"]
        ageing = rules.tables.laws["kind"][units["life"]] != PROPORTIONAL
        finite = np.where(np.isfinite(cycles), cycles, 0)
        return cls(
            outs,
            float(np.sum(2 / cycles)),
            float(longest + 4 * intervals.max() + queueing),
            float(finite[ageing | spared].max(initial=0)),
            float(finite[spared | (units["sampled"] == 0)].max(initial=0)),
        )

    @property
    def warm_up(self) -> float:
        events = _WARM_UP_EVENTS + 2 * _WARM_UP_CYCLES * self.outs.size
        affordable = events / self.event_rate if self.event_rate else 0.0
        wanted = max(min(self.memory, affordable / _WARM_UP_CYCLES), 0.0) * _WARM_UP_CYCLES
        # A start that is not stationary is worth a much longer wait.
        wanted = max(wanted, min(_WARM_UP_CYCLES * self.rotation, 40 * affordable))
        return max(self.settling, wanted, float(self.outs.min()))

    @property
    def warms_up_fully(self) -> bool:
        return self.warm_up >= _WARM_UP_CYCLES * self.rotation / 2


def long_run(scales: TimeScales, *, importance: bool) -> RunSettings:
    watched = _WATCHED_EVENTS / scales.event_rate if scales.event_rate else 1.0
    window = min(max(watched, scales.warm_up), _LONGEST_IN_REPAIRS * float(scales.outs.min()))
    return RunSettings(times=np.array([window]), warm_up=scales.warm_up, importance=importance)
