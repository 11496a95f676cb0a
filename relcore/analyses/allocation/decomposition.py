"""A structure function cut into independent pieces: chains in series or parallel, and cores."""

from collections.abc import Iterator
from functools import cached_property
from itertools import count
from typing import NamedTuple

import numpy as np

from relcore.arrays import Floats, Ints
from relcore.structure.bdd.levels import TERMINALS
from relcore.structure.bdd.module import BDDModule
from relcore.structure.bdd.schedule import FAILS, WORKS
from relcore.structure.graph import PERFECT
from relcore.structure.reduction.blocks import Block
from relcore.structure.structure_function import StructureFunction

_VALUES_AT_ONCE = 2_000_000


class Level(NamedTuple):
    """A level of a decision diagram, which decides `term`. `children` are as in a `BDD`."""

    term: int
    children: Ints


class Chain(NamedTuple):
    """Terms in series, or else in parallel. With none, it always works, or else never."""

    series: bool
    members: list[int]


class Core(NamedTuple):
    """A diagram that cannot be cut, from its root down."""

    levels: list[Level]

    @property
    def members(self) -> list[int]:
        return [level.term for level in self.levels]


class Plan:
    """The system is the term `top`. A term is a part, or else one of `pieces`."""

    def __init__(self, structure: StructureFunction) -> None:
        self.structure, self.blocks = structure, structure.reduction.blocks
        self._whole = BDDModule(structure.diagram, structure.reduction.terms)
        stated = [*self.blocks.blocks, self._whole]
        self.top = self.blocks.part_count + len(stated) - 1
        self._new_terms = count(self.top + 1)
        self._all: dict[int, Chain | Core] = {}
        for term, block in enumerate(stated, self.blocks.part_count):
            if isinstance(block, Block):
                self._all[term] = Chain(block.series, [block.first, block.second])
            else:
                self._all[term] = self._cut(block)

    def _cut(self, module: BDDModule) -> Chain:
        levels, root = _reduced(module)
        whole = Chain(root != FAILS, [])
        for own, series in reversed(list(_segments(levels))):
            term = own[0].term if len(own) == 1 else self._add(Core(own))
            whole = Chain(series, [term, self._add(whole)] if whole.members else [term])
        return whole

    def _add(self, piece: Chain | Core) -> int:
        self._all[term := next(self._new_terms)] = piece
        return term

    @cached_property
    def pieces(self) -> dict[int, Chain | Core]:
        """Those under the top, each after its members. A chain takes in the like chains in it."""
        found, waiting = {}, [self.top]
        for term in waiting:
            if isinstance(piece := self._all[term], Chain):
                members, inside = [], list(piece.members)
                for member in inside:
                    inner = self._all.get(member)
                    if isinstance(inner, Chain) and (
                        inner.series == piece.series or len(inner.members) == 1
                    ):
                        inside += inner.members
                    else:
                        members.append(member)
                piece = Chain(piece.series, members)
            found[term] = piece
            waiting += (member for member in piece.members if member in self._all)
        return dict(reversed(found.items()))

    def probabilities(self, p: Floats, q: Floats) -> Floats:
        """The system's p and q for each column of its parts'."""
        step = max(_VALUES_AT_ONCE // (self.top + 1), 1)
        batches = (slice(at, at + step) for at in range(0, p.shape[1], step))
        terms = (self.blocks.probabilities(p[:, some], q[:, some]) for some in batches)
        return np.hstack([self._whole.probabilities(*each) for each in terms])


def _reduced(module: BDDModule) -> tuple[list[Level], int]:
    """The levels that matter, with equal nodes merged; and the root, which may be a terminal."""
    diagram, reached, kept = module.diagram, np.array([TERMINALS]), []
    for level, part in enumerate(diagram.parts.tolist()):
        children = diagram.children[diagram.starts[level] + reached - TERMINALS].astype(np.int64)
        if part == PERFECT:
            children[:, 0] = children[:, 1]
        kept.append((part, reached, children))
        reached = np.unique(children[children >= TERMINALS])
    levels, below = [], np.arange(diagram.width)
    for part, nodes, old in reversed(kept):
        failed, working = below[old].T
        is_open = (failed != working) | (failed >= TERMINALS)
        if (failed != working).any():
            keys, numbers = np.unique((failed << 32 | working)[is_open], return_inverse=True)
            children = np.column_stack([keys >> 32, keys & 0xFFFFFFFF])
            levels.append(Level(module.members[part], children))
            working[is_open] = TERMINALS + numbers
        below[nodes] = working
    return levels[::-1], int(below[TERMINALS])


def _segments(levels: list[Level]) -> Iterator[tuple[list[Level], bool]]:
    """Runs of levels, each with whether it is in series with the rest, or else in parallel.

    Where a level has one node, what lies above either ends in failure or leads to it, and is then
    in series with what lies below; or ends in success or leads to it, and is in parallel.
    """
    start, ends = 0, set[int]()
    for at, (term, children) in enumerate(levels):
        ends.update(children[children < TERMINALS].tolist())
        if at + 1 == len(levels):
            yield levels[start:], True
        elif len(levels[at + 1].children) == 1 and len(ends) == 1:
            series = FAILS in ends
            closed = np.where(children < TERMINALS, children, WORKS if series else FAILS)
            yield [*levels[start:at], Level(term, closed)], series
            start, ends = at + 1, set()
