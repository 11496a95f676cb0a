"""The BDD of "the flow meets every demand", from the tree of diagrams for the flow.

First, from the top of the tree, outcomes and states that make no difference to the demand are
merged. A term that is left with two outcomes just works or fails, so it becomes a module. Then,
from the parts, each term that has more outcomes is written out in place of its level.
"""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from relcore.arrays import Indices
from relcore.structure.bdd.build import TooLarge
from relcore.structure.bdd.diagram import BDD, TERMINALS
from relcore.structure.bdd.levels import merge_equal
from relcore.structure.bdd.schedule import FAILS, UNDECIDED, WORKS
from relcore.structure.flow.diagrams import MOST_ENTRIES, FlowDiagram
from relcore.structure.flow.flow_graph import FlowGraph
from relcore.structure.flow.terms import flow_tree
from relcore.structure.gates.modules import Modules, with_top
from relcore.structure.reduction.blocks import BDDModule, Block
from relcore.work import Work

# The tree's tables are not yet merged, so they may have this many entries for a node of the BDD.
_ENTRIES_PER_NODE = 10
_MOST_ROWS_INTERPRETED, _MOST_ROWS = 200, 15_000_000


class _Level(NamedTuple):
    """`table[state, outcome of term]` is a state of the next level, as in a `FlowDiagram`."""

    term: int
    table: Indices


def threshold_structure(flow: FlowGraph, work: Work, budget: int) -> tuple[Modules, BDD]:
    """Raises `TooLarge` if its diagrams have over `budget` nodes."""
    diagrams, (top, values) = flow_tree(
        flow, flow.total, work, min(_ENTRIES_PER_NODE * budget, MOST_ENTRIES)
    )
    writer, is_met = _Writer(flow.part_count, work, budget), values == flow.total
    if is_met.all() or not is_met.any():
        return with_top(flow.part_count, [], bool(is_met[0]))
    classes, merged = {top: is_met.astype(np.int32)}, []
    while diagrams:
        term, diagram = flow.part_count + len(diagrams) - 1, diagrams.pop()
        if term in classes:
            merged.append((term, _merged(diagram, classes[term], classes, work)))
    while merged:
        term, levels = merged.pop()
        writer.write(term, levels, is_module=classes[term][-1] == 1)
    return with_top(flow.part_count, writer.blocks, writer.modules.get(top, top))


def _merged(
    diagram: FlowDiagram, of_states: Indices, classes: dict[int, Indices], work: Work
) -> list[_Level]:
    """The levels that matter, from the last, if the outcomes fall into the classes `of_states`.

    The classes of those members' outcomes go into `classes`. Outcomes rise, so a class is a run.
    The diagram's tables are released on the way.
    """
    levels = []
    for member in reversed(diagram.members):
        work.check()
        table = of_states[diagram.tables.pop()]
        begins = np.concatenate([[True], (table[:, 1:] != table[:, :-1]).any(axis=0)])
        if begins[1:].any():
            classes[member] = (begins.cumsum() - 1).astype(np.int32)
            table, of_states = _distinct(table[:, begins], with_terminals=False)
            levels.append(_Level(member, table))
        else:
            of_states = table[:, 0]
    levels[-1] = _Level(levels[-1].term, levels[-1].table[of_states])
    return levels


def _distinct(rows: Indices, *, with_terminals: bool) -> tuple[Indices, Indices]:
    """The distinct rows, and each row's number. With terminals, those are numbered as in a BDD."""
    numbers = np.full(len(rows), UNDECIDED, dtype=np.int32)
    if with_terminals:
        is_decided = (rows[:, FAILS] == rows[:, WORKS]) & (rows[:, FAILS] < TERMINALS)
        numbers[is_decided] = rows[is_decided, FAILS]
    distinct = merge_equal(rows.astype(np.int64), numbers, tiny=len(rows) <= _MOST_ROWS_INTERPRETED)
    return distinct.astype(np.int32), numbers if with_terminals else numbers - TERMINALS


class _Writer:
    """Writes each term with levels of two outcomes, whose terms are parts or `blocks`.

    `modules` has the number among those of each term that just works or fails. Lists of levels
    begin with the last.
    """

    def __init__(self, part_count: int, work: Work, budget: int) -> None:
        self._part_count, self._work, self._budget, self._nodes = part_count, work, budget, 0
        self.blocks: list[Block | BDDModule] = []
        self.modules: dict[int, int] = {}
        self._written: dict[int, list[_Level]] = {}

    def write(self, term: int, levels: list[_Level], *, is_module: bool) -> None:
        written, below = [], np.arange(levels[0].table.max() + 1, dtype=np.int32)
        levels.reverse()
        while levels:
            member, table = levels.pop()
            whole = _Level(self.modules.get(member, member), np.array([[FAILS, WORKS]], np.int32))
            # `nodes[state, state within the member]` is a node of the level below.
            nodes = below[table]
            for inner in self._written.pop(member, [whole]):
                self._work.check()
                if len(nodes) * len(inner.table) > _MOST_ROWS or self._nodes > self._budget:
                    raise TooLarge(f"its decision diagram would exceed {self._budget:,} nodes")
                rows = nodes[:, inner.table].reshape(-1, 2)
                children, numbers = _distinct(rows, with_terminals=is_module)
                nodes = numbers.reshape(len(table), -1)
                written.append(_Level(inner.term, children))
                self._nodes += len(children) * is_module
            below = nodes[:, 0]
        if is_module:
            self.modules[term] = self._module([x for x in reversed(written) if len(x.table)])
        else:
            self._written[term] = written

    def _module(self, levels: Sequence[_Level]) -> int:
        """The term of a BDD. With one node in each level, it is series and parallel blocks."""
        terms, tables = zip(*levels, strict=True)
        if any(len(table) > 1 for table in tables):
            starts = np.cumsum([0, *map(len, tables)])
            diagram = BDD(np.arange(len(terms)), starts, np.concatenate(tables))
            return self._add(BDDModule(diagram, terms))
        matter = [x for x in levels if x.table[0, FAILS] != x.table[0, WORKS]]
        whole = matter.pop().term
        for series, run in groupby(reversed(matter), lambda x: bool(x.table[0, FAILS] == FAILS)):
            # Joining neighbours in rounds keeps the tree of blocks shallow.
            waiting = [whole, *(level.term for level in run)]
            for first in range(0, 2 * len(waiting) - 2, 2):
                waiting.append(self._add(Block(series, *waiting[first : first + 2])))
            whole = waiting[-1]
        return whole

    def _add(self, block: Block | BDDModule) -> int:
        self.blocks.append(block)
        return self._part_count + len(self.blocks) - 1
