"""The probability that the system is up in one state of its parts, and down in a second.

It gives the outages at an instant, where the states are those just before and just after. It also
gives the unplanned downtime, where the first state has only the stopped parts down.

A part's *two states* are their joint distribution: an array [first, second, ...], in which 0 is
down and 1 is up. If no part is better in the second state, the result is a difference of two
unavailabilities. Otherwise, or if that would lose digits, the decision diagram is followed for both
states at once, with a probability for each pair of nodes.
"""

from collections.abc import Callable

import numpy as np

from relcore.arrays import Flags, Floats
from relcore.engines.repair.independent.component_process import DOWN, UP
from relcore.engines.repair.independent.schedules import JUST_AFTER, JUST_BEFORE
from relcore.errors import Declined
from relcore.structure.bdd.schedule import FAILS, WORKS
from relcore.structure.reduction.blocks import BDDModule, Block
from relcore.structure.structure_function import StructureFunction
from relcore.work import Work

RISES, DROPS = 1, 2
"""Two of the four rows, where a part's two states are given in one sequence."""
# A difference that is at least this share of its terms keeps ten digits.
_LEAST_DIFFERENCE = 1e-5
# A part is restored at a jump if its q falls, or its p rises, by more than this share.
_RESTORED = 1e-6
# The most pairs of nodes on one level. For several times together, the most pairs times times.
_MOST_PAIRS, _MOST_VALUES = 2_000_000, 100_000
_TERMINALS = np.array([[FAILS, FAILS], [WORKS, WORKS]])


def difference(first: Floats, second: Floats) -> tuple[Floats, Flags]:
    """The rise of q between two states, from the smaller of p and q, and whether it is accurate."""
    by_q = second[DOWN] < first[UP]
    rise = np.where(by_q, second[DOWN] - first[DOWN], first[UP] - second[UP])
    return np.maximum(rise, 0), rise >= _LEAST_DIFFERENCE * np.minimum(second[DOWN], first[UP])


def dropping(up: Floats, drops: Floats, down: Floats) -> Floats:
    """Two states, from the probabilities of being up in both, only in the first, and in neither."""
    return np.array([[down, np.zeros_like(down)], [drops, up]])


def unchanged(state: Floats) -> Floats:
    return dropping(state[UP], np.zeros_like(state[UP]), state[DOWN])


def jump(
    state: Callable[..., Floats], times: Floats, is_dropping: Flags, *, long_run: bool
) -> Floats:
    """The two states of a unit just before and after each time. It cannot both drop and rise."""
    both = state(np.append(times * JUST_BEFORE, times * JUST_AFTER), long_run=long_run)
    before, after = np.split(both[:2], 2, axis=-1)
    drops, rises = difference(before, after)[0], difference(after, before)[0]
    is_rising = rises > _RESTORED * np.minimum(before[DOWN], after[UP])
    return np.array(
        [
            [np.where(is_rising, after[DOWN], before[DOWN]), rises * is_rising],
            [drops * is_dropping, np.where(is_dropping & ~is_rising, after[UP], before[UP])],
        ]
    )


def system_drop(structure: StructureFunction, parts: Floats, work: Work) -> tuple[Floats, Floats]:
    """P(down in the first state), and P(up in the first and down in the second).

    `parts` is [first, second, part, time].
    """
    q, p = np.concatenate([parts.sum(axis=1), parts.sum(axis=0)], axis=2)
    first, second = np.reshape(structure.of(p, q, work), (2, 2, -1)).swapaxes(0, 1)
    drop, is_accurate = difference(first, second)
    can_drop, can_rise = parts[1, 0].any(axis=0), parts[0, 1].any(axis=0)
    columns = np.flatnonzero(can_drop & (can_rise | ~is_accurate))
    done, size = 0, columns.size
    while done < columns.size:
        times = columns[done : done + size]
        try:
            drop[times] = _of_system(structure, parts[..., times], work)[1, 0]
            done += size
        except Declined:
            # At fewer times, fewer parts change, and so fewer pairs of nodes are reached.
            if size == 1:
                raise
            size = max(size // 8, 1)
    return first[DOWN], drop * can_drop


def _of_system(structure: StructureFunction, parts: Floats, work: Work) -> Floats:
    terms = list(np.moveaxis(parts, 2, 0))
    for block in (*structure.reduction.blocks.blocks, structure.top):
        if isinstance(block, Block):
            one, other = terms[block.first], terms[block.second]
            # A parallel block is a series block with up and down exchanged.
            order = slice(None, None, 1 if block.series else -1)
            terms.append(_in_series(one[order, order], other[order, order])[order, order])
        else:
            terms.append(_of_module(block, terms, parts.shape[-1], work))
    return terms[-1]


def _in_series(one: Floats, other: Floats) -> Floats:
    both = np.zeros_like(one)
    for a, b, c, d in np.ndindex(2, 2, 2, 2):
        both[a & c, b & d] += one[a, b] * other[c, d]
    return both


def _of_module(module: BDDModule, terms: list[Floats], times: int, work: Work) -> Floats:
    """From the first level to the last. `pairs` has the two nodes that the two states reach."""
    diagram, width = module.diagram, module.diagram.width
    pairs, chances = np.full((2, 1), len(_TERMINALS)), np.ones((1, times))
    for level, part in enumerate(diagram.parts.tolist()):
        work.check()
        own = diagram.children[slice(*diagram.starts[level : level + 2])]
        children = np.vstack([_TERMINALS, own])
        member = terms[module.members[part]] if part >= 0 else unchanged(np.eye(2, 1))
        outcomes = [(a, b) for a, b in np.ndindex(2, 2) if member[a, b].any()]
        codes = [children[pairs[0], a] * width + children[pairs[1], b] for a, b in outcomes]
        distinct, places = np.unique(np.concatenate(codes), return_inverse=True)
        if distinct.size * times > (_MOST_PAIRS if times == 1 else _MOST_VALUES):
            raise Declined("the system is too large to tell its planned outages from the others")
        following = np.zeros((distinct.size, times))
        np.add.at(following, places, np.vstack([chances * member[x] for x in outcomes]))
        pairs, chances = np.array(np.divmod(distinct, width)), following
    both = np.zeros((2, 2, times))
    both[pairs[0], pairs[1]] = chances
    return both
