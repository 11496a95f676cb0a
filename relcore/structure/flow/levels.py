"""The probability of each level of flow, and what each part's failures take from the mean flow.

A pass down a diagram carries the probability of each state, from the distributions of its members.
So the distribution of the flow takes one pass over the tree, from the parts, and nothing is
subtracted. A pass back gives the mean loss of flow given each state and each outcome.
"""

from collections.abc import Iterator, Mapping
from functools import lru_cache

import numpy as np

from relcore.arrays import Floats, Indices, Ints
from relcore.numerics.compiled import kernel
from relcore.structure.bdd.build import TooLarge
from relcore.structure.flow.diagrams import MOST_ENTRIES
from relcore.structure.flow.flow_graph import FlowGraph
from relcore.structure.flow.terms import FlowTree, flow_tree
from relcore.structure.graph import PERFECT
from relcore.work import Work

_VALUES_AT_ONCE, _MOST_PRODUCTS_INTERPRETED = 4_000_000, 50_000
Running = Mapping[int, Floats]
"""For the part of each pool, the probability that each number of its units runs, from 0."""
_NO_POOLS: Running = {}


class FlowLevels:
    """`flows` are the possible flows in steps, rising, and capped at the demands.

    p and q are by part number and case. Those of a pool are not used: it has its `running` units,
    which are the same in all cases. A pass has a row for each outcome of each part, then one for
    PERFECT, and then one for each state that a table leads to.
    """

    def __init__(self, flow: FlowGraph, tree: FlowTree) -> None:
        self.flows: Ints = tree.flow.values
        self._total, self._certain = flow.total, 2 * flow.part_count
        row_of = {PERFECT: self._certain, **dict(enumerate(range(0, self._certain, 2)))}
        # The parts of each binomial count or pool, and its rows.
        self._counts: list[tuple[Ints, slice]] = []
        levels, rows, entries = [], self._certain + 1, 0
        for term, (members, tables, outcomes) in enumerate(tree.diagrams, flow.part_count):
            first = self._certain
            if not tables:
                self._counts.append((np.array(members), slice(rows, rows + outcomes)))
                row_of[term], rows = rows, rows + outcomes
                continue
            counts = [*map(len, tables[1:]), outcomes]
            for member, table, count in zip(members, tables, counts, strict=True):
                levels.append((entries, first, row_of[member], rows, *table.shape))
                first, rows, entries = rows, rows + count, entries + table.size
            row_of[term] = first
        self._levels, self._rows = np.array(levels, dtype=np.int64).reshape(-1, 6), rows
        every_table = (table for diagram in tree.diagrams for table in diagram.tables)
        self._tables = np.concatenate([np.empty(0, np.int32), *every_table], axis=None)
        self._top = slice(row_of[tree.flow.term], row_of[tree.flow.term] + self.flows.size)

    def probabilities(
        self, p: Floats, q: Floats, work: Work, running: Running = _NO_POOLS
    ) -> Floats:
        """By level and case."""
        levels = np.empty((self.flows.size, p.shape[1]))
        for cases, masses, _ in self._passes_down(p, q, running, work):
            levels[:, cases] = masses[self._top]
        return np.minimum(levels, 1)

    def gains(self, p: Floats, q: Floats, work: Work, running: Running = _NO_POOLS) -> Floats:
        """By part and case, how many steps higher the mean flow is if the part never fails.

        For a pool it is the sum over its places, if each in turn is never empty.
        """
        gains = np.empty(p.shape)
        for cases, masses, tiny in self._passes_down(p, q, running, work):
            losses = np.zeros_like(masses)
            losses[self._top] = self._total - self.flows[:, None]
            _back.sized(tiny=tiny)(self._levels, self._tables, masses, losses)
            gains[:, cases] = (losses[: 2 * len(p) : 2] - losses[1 : 2 * len(p) : 2]) * q[:, cases]
            for parts, rows in self._counts:
                of_one_more, first = -np.diff(losses[rows], axis=0), parts[0]
                if first in running:
                    empty = np.arange(parts.size, 0, -1)
                    gains[first, cases] = empty * running[first][:-1] @ of_one_more
                else:
                    others = _binomial(parts.size - 1, p[first, cases], q[first, cases])
                    gains[parts, cases] = (others * of_one_more).sum(axis=0) * q[first, cases]
        return np.maximum(gains, 0)

    def _passes_down(
        self, p: Floats, q: Floats, running: Running, work: Work
    ) -> Iterator[tuple[slice, Floats, bool]]:
        """For some cases at a time, the probability of each row, and whether the job is tiny."""
        in_pass = max(_VALUES_AT_ONCE // max(self._rows, self._tables.size // 20), 1)
        tiny = self._tables.size * p.shape[1] <= _MOST_PRODUCTS_INTERPRETED
        for first in range(0, p.shape[1], in_pass):
            work.check()
            cases, end = slice(first, first + in_pass), 2 * len(p)
            masses = np.zeros((self._rows, p[:, cases].shape[1]))
            masses[:end:2], masses[1:end:2], masses[self._certain] = q[:, cases], p[:, cases], 1
            for parts, rows in self._counts:
                if (part := parts[0]) in running:
                    masses[rows] = running[part][:, None]
                else:
                    masses[rows] = _binomial(parts.size, p[part, cases], q[part, cases])
            _down.sized(tiny=tiny)(self._levels, self._tables, masses)
            yield cases, masses, tiny


def _binomial(count: int, p: Floats, q: Floats) -> Floats:
    """The probability that each number of `count` units work, by case."""
    from scipy.stats import binom

    working = np.arange(count + 1)[:, None]
    # The smaller of p and q is the more precise.
    return np.asarray(binom.pmf(np.where(q < p, count - working, working), count, np.minimum(p, q)))


@kernel
def _down(levels: Ints, tables: Indices, masses: Floats) -> None:
    """A level has its first entry, the first rows of its states, outcomes and next states, and the
    numbers of its states and outcomes."""
    for level in range(len(levels)):
        entry = levels[level, 0]
        for state in range(levels[level, 1], levels[level, 1] + levels[level, 4]):
            for outcome in range(levels[level, 2], levels[level, 2] + levels[level, 5]):
                following, entry = levels[level, 3] + tables[entry], entry + 1
                for case in range(masses.shape[1]):
                    masses[following, case] += masses[state, case] * masses[outcome, case]


@kernel
def _back(levels: Ints, tables: Indices, masses: Floats, losses: Floats) -> None:
    for level in range(len(levels) - 1, -1, -1):
        entry = levels[level, 0]
        for state in range(levels[level, 1], levels[level, 1] + levels[level, 4]):
            for outcome in range(levels[level, 2], levels[level, 2] + levels[level, 5]):
                following, entry = levels[level, 3] + tables[entry], entry + 1
                for case in range(masses.shape[1]):
                    losses[state, case] += masses[outcome, case] * losses[following, case]
                    losses[outcome, case] += masses[state, case] * losses[following, case]


@lru_cache(maxsize=2)
def _entry(flow: FlowGraph) -> list[FlowLevels | str]:
    """A place for the levels, or for the reason why they do not fit."""
    return []


forget_levels = _entry.cache_clear


def flow_levels(flow: FlowGraph, work: Work) -> FlowLevels:
    """The levels of `flow`, which are cached. Raises `TooLarge` if their diagrams do not fit."""
    if not (entry := _entry(flow := flow.by_place)):
        try:
            entry.append(FlowLevels(flow, flow_tree(flow, 0, work, MOST_ENTRIES // 2)))
        except TooLarge as refusal:
            entry.append(str(refusal))
    if isinstance(entry[0], str):
        raise TooLarge(entry[0])
    return entry[0]
