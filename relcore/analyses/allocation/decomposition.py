"""A structure function split into independent modules, for allocation.

A *term* is the number of a part or of a module. The reduction of the graph gives the first modules.
Each decision diagram that remains is split again wherever one of its levels has a single node. The
result is a tree of series and parallel modules, and of prime modules that cannot be split. The cost
is one pass down and one pass up each diagram.
"""

from collections.abc import Iterator
from functools import cached_property
from itertools import count
from typing import NamedTuple

import numpy as np

from relcore.arrays import Floats, Ints
from relcore.structure.bdd.diagram import TERMINALS
from relcore.structure.bdd.schedule import FAILS, WORKS
from relcore.structure.graph import PERFECT
from relcore.structure.reduction.blocks import BDDModule, Block
from relcore.structure.structure_function import StructureFunction

_VALUES_AT_ONCE = 2_000_000


class DecisionLevel(NamedTuple):
    """A level of a decision diagram, which branches on `term`.

    `children` has a row for each node: where it leads if the term has failed, and if it works. The
    first numbers are the terminals, and the nodes of the next level follow them.
    """

    term: int
    children: Ints


class SeriesParallel(NamedTuple):
    """Terms in series, or else in parallel. An empty series works, and an empty parallel fails."""

    series: bool
    members: list[int]


class PrimeModule(NamedTuple):
    """A decision diagram that cannot be split. Its levels run from the root down."""

    levels: list[DecisionLevel]

    @property
    def members(self) -> list[int]:
        return [level.term for level in self.levels]


class Decomposition:
    """The system is the term `top`. Every term that is not a part is one of `modules`."""

    def __init__(self, structure: StructureFunction) -> None:
        self.structure, self.blocks = structure, structure.reduction.blocks
        self._top_diagram = BDDModule(structure.diagram, structure.reduction.terms)
        stated = [*self.blocks.blocks, self._top_diagram]
        self.top = self.blocks.part_count + len(stated) - 1
        self._new_terms = count(self.top + 1)
        self._modules: dict[int, SeriesParallel | PrimeModule] = {}
        for term, block in enumerate(stated, self.blocks.part_count):
            if isinstance(block, Block):
                self._modules[term] = SeriesParallel(block.series, [block.first, block.second])
            else:
                self._modules[term] = self._split(block)

    def _split(self, block: BDDModule) -> SeriesParallel:
        """A decision diagram as nested series and parallel modules, built from the bottom up."""
        levels, root = _reduced_levels(block)
        below = SeriesParallel(root != FAILS, [])
        for segment, series in reversed(list(_segments(levels))):
            term = segment[0].term if len(segment) == 1 else self._add(PrimeModule(segment))
            below = SeriesParallel(series, [term, self._add(below)] if below.members else [term])
        return below

    def _add(self, module: SeriesParallel | PrimeModule) -> int:
        self._modules[term := next(self._new_terms)] = module
        return term

    @cached_property
    def modules(self) -> dict[int, SeriesParallel | PrimeModule]:
        """The modules under the top, each after its members.

        A series inside a series is flattened into it, and so is a parallel inside a parallel.
        """
        by_term, waiting = {}, [self.top]
        for term in waiting:
            if isinstance(module := self._modules[term], SeriesParallel):
                members, inside = [], list(module.members)
                for member in inside:
                    inner = self._modules.get(member)
                    if isinstance(inner, SeriesParallel) and (
                        inner.series == module.series or len(inner.members) == 1
                    ):
                        inside += inner.members
                    else:
                        members.append(member)
                module = SeriesParallel(module.series, members)
            by_term[term] = module
            waiting += (member for member in module.members if member in self._modules)
        return dict(reversed(by_term.items()))

    def probabilities(self, p: Floats, q: Floats) -> Floats:
        """The system's p and q, for each column of its parts' probabilities."""
        step = max(_VALUES_AT_ONCE // (self.top + 1), 1)
        batches = (slice(start, start + step) for start in range(0, p.shape[1], step))
        terms = (self.blocks.probabilities(p[:, batch], q[:, batch]) for batch in batches)
        return np.hstack([self._top_diagram.probabilities(*both) for both in terms])


def _reduced_levels(module: BDDModule) -> tuple[list[DecisionLevel], int]:
    """The levels of the reduced diagram, and its root, which may be a terminal.

    Equal nodes are merged, and a level is left out if none of its nodes depends on its term.
    """
    diagram, reached, reachable = module.diagram, np.array([TERMINALS]), []
    for level, part in enumerate(diagram.parts.tolist()):
        children = diagram.children[diagram.starts[level] + reached - TERMINALS].astype(np.int64)
        if part == PERFECT:
            children[:, 0] = children[:, 1]
        reachable.append((part, reached, children))
        reached = np.unique(children[children >= TERMINALS])
    levels, renumbered = [], np.arange(diagram.width)
    for part, nodes, old_children in reversed(reachable):
        failed, working = renumbered[old_children].T
        is_kept = (failed != working) | (failed >= TERMINALS)
        if (failed != working).any():
            keys, numbers = np.unique((failed << 32 | working)[is_kept], return_inverse=True)
            children = np.column_stack([keys >> 32, keys & 0xFFFFFFFF])
            levels.append(DecisionLevel(module.members[part], children))
            working[is_kept] = TERMINALS + numbers
        renumbered[nodes] = working
    return levels[::-1], int(renumbered[TERMINALS])


def _segments(levels: list[DecisionLevel]) -> Iterator[tuple[list[DecisionLevel], bool]]:
    """Runs of levels, each with whether it is in series with the rest, or else in parallel.

    A run can end above a level that has one node. If every other path from the run ends in failure,
    the run is in series with the levels below. If they all end in success, it is in parallel.
    """
    start, terminals = 0, set[int]()
    for index, (term, children) in enumerate(levels):
        terminals.update(children[children < TERMINALS].tolist())
        if index + 1 == len(levels):
            yield levels[start:], True
        elif len(levels[index + 1].children) == 1 and len(terminals) == 1:
            series = FAILS in terminals
            closed = np.where(children < TERMINALS, children, WORKS if series else FAILS)
            yield [*levels[start:index], DecisionLevel(term, closed)], series
            start, terminals = index + 1, set()
