"""A network as the arrays that the kernel reads, and what is asked of one run."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from relcore.arrays import Floats
from relcore.engines.repair.simulation.guide import Guide, no_guide
from relcore.engines.repair.simulation.reach import graph_records
from relcore.engines.repair.simulation.state import NONE, PART, UNIT
from relcore.engines.repair.simulation.tables import CERTAIN, Records, Tables, tabulate
from relcore.model.lifetimes import Life
from relcore.model.maintenance import Spare
from relcore.model.network import Network
from relcore.numerics.random_streams import stream_keys
from relcore.structure.expanded_part import ExpandedPart
from relcore.structure.expansion import expand
from relcore.structure.graph import Graph

# A tilted trial has about this many of the failures that happen once for all time.
_TILTED_FAILURES = 3


@dataclass(frozen=True, kw_only=True)
class Study:
    """What a run books, at the rising `times`.

    A `warm_up` makes it a stretch of the long run. `branches[j]` is the number of branches in a
    unit of time before `edges[j]`, the last of which is the last time; with none, it is plain.
    A branch lighter than `least_weight` plays Russian roulette. `levels` are amounts of downtime.
    With `best_case`, whatever may last for ever does.
    """

    times: Floats
    warm_up: float | None = None
    until_outage: bool = False
    importance: bool = False
    best_case: bool = False
    levels: Floats = field(default_factory=lambda: np.empty(0))
    edges: Floats = field(default_factory=lambda: np.empty(0))
    branches: Floats = field(default_factory=lambda: np.empty(0))
    least_weight: float = 0.0
    guide: Guide = field(default_factory=no_guide)


class Rules(NamedTuple):
    """What no event changes. `tests` has rows of first time and interval."""

    tables: Tables
    tests: Floats
    crews: int
    idles: bool
    long_run: bool
    key: np.uint64


@dataclass(frozen=True, eq=False)
class Plant:
    """`lives` are those of the laws in `tables`, by number. It `works` when all parts do."""

    units: Records
    parts: Records
    graph: Graph
    searched: tuple[Records, Records, int]
    lives: tuple[Life, ...]
    rules: Rules
    works: bool

    @classmethod
    def of_network(cls, network: Network, seed: int) -> "Plant":
        expansion = expand(network)
        return cls.of(expansion.graph, expansion.parts, network.crews, network.idle_when_down, seed)

    @classmethod
    def of(
        cls, graph: Graph, parts: Sequence[ExpandedPart], crews: int | None, idles: bool, seed: int
    ) -> "Plant":
        laws: dict[Life, int] = {}
        rows, names, tests = [], list[str](), list[tuple[float, float]]()
        table = np.zeros(len(parts), PART)
        for number, (name, part) in enumerate(zip(graph.part_names, parts, strict=True)):
            row, makes = table[number], _makes(part)
            row["first"], row["first_test"] = len(names), len(tests)
            names += [f"{name}\n{place}" for place in range(len(makes))]
            tests += [(test.start, test.interval) for test in part.tests]
            row["end"], row["end_test"] = len(names), len(tests)
            row["count"], row["needed"], row["share"] = part.count, part.needed, part.share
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
        units["sampled"] = units["restored"] & (tables.laws["kind"][units["life"]] != CERTAIN)
        units["key"], table["key"] = stream_keys(seed, names), stream_keys(seed, graph.part_names)
        table["mark"] = stream_keys(0, map(str, range(table.size)))
        schedules, (key,) = np.array(tests, float).reshape(-1, 2), stream_keys(seed, ["\n"])
        rules = Rules(tables, schedules, crews or units.size, bool(idles), False, key)
        return cls(units, table, graph, graph_records(graph), tuple(laws), rules, graph.works())

    def failed_by(self, time: float) -> Floats:
        """The probability that each unit's first life is over at that age."""
        by_law = np.array([float(life.probabilities(time)[1]) for life in self.lives])
        return by_law[self.units["life"]]

    def prepared(self, study: Study) -> tuple[Records, Records, Rules]:
        """The units, parts and rules, with the chances that depend on the study."""
        units, parts, long_run = self.units.copy(), self.parts.copy(), study.warm_up is not None
        timed = np.array([life.timed for life in self.lives], bool)[units["life"]]
        units["settled"] = (units["restored"] == 0) & (long_run | ~timed)
        chance = self.failed_by(np.inf if long_run else study.times[-1]) * (1 - units["restored"])
        if study.best_case:
            chance, parts["share"] = np.floor(chance), np.floor(parts["share"])
        units["chance"], share = chance, parts["share"]
        uncertain = sum(np.count_nonzero((p > 0) & (p < 1)) for p in (chance, share))
        least = min(0.5, _TILTED_FAILURES / max(uncertain, 1)) if study.edges.size else 0.0
        units["tilted"] = np.where(chance > 0, np.maximum(chance, least), 0)
        parts["tilted"] = np.where(share > 0, np.maximum(share, least), 0)
        return units, parts, self.rules._replace(long_run=long_run)


def _makes(part: ExpandedPart) -> list[Spare]:
    """The part's own units, which wait as its first spare does, and then its spares."""
    waits = part.spares[0] if part.spares else Spare()
    own = Spare(part.life, repair=part.repair, dormancy=waits.dormancy, switch=waits.switch)
    return [*[own] * part.count, *part.spares]
