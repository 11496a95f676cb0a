"""The maximum flow of a network that does not reduce, by frontier search over the values of cuts.

The maximum flow is the value of the minimum cut. A cut puts each node on the source's side or on
the sink's, or passes through a node that has a capacity. The links are processed one at a time, as
in `bdd`. For each way to divide the frontier, a state has the least value that a cut has so far.

What the links to come add to a cut lies between two bounds, with all of them at their lowest and at
their highest. The bounds decide many states early, and cap the values so that more states are
equal. The cost is the number of states times the number of divisions, and both grow exponentially
with the width of the frontier.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import permutations
from typing import NamedTuple

import numpy as np

from relcore.arrays import Flags, Indices, Ints
from relcore.numerics.compiled import kernel
from relcore.structure.bdd.build import TooLarge
from relcore.structure.bdd.diagram import TERMINALS
from relcore.structure.bdd.levels import merge_equal
from relcore.structure.bdd.ordering import find_order
from relcore.structure.bdd.schedule import FAILS, UNDECIDED, WORKS, lowest_free_numbers
from relcore.structure.flow.diagrams import Amount, DiagramBuilder, extend
from relcore.structure.graph import PERFECT, Graph

_SOURCE_SIDE, _SINK_SIDE, _THROUGH = range(3)
_MOST_DIVISIONS, _MOST_DIVISIONS_IN_ALL = 1 << 18, 20_000_000
_MOST_LEVEL_WORDS = 40_000_000
# A visit is one division of one next state. The budget of visits is this many for a table entry.
_VISITS_PER_ENTRY = 40
_VISITS_IN_CALL, _MOST_VISITS_INTERPRETED = 50_000_000, 5_000
_TOO_WIDE = "the network is too wide to follow all its cuts"


class _Element(NamedTuple):
    """A node or a link. An array over the divisions has an axis for each node of the frontier.

    `is_cut` is such an array. The nodes on the axes `entering` join the frontier with this element,
    and those on the axes `leaving` leave it. For each end of a link that stays in the frontier,
    `ends` has its axis afterwards, and the most that its links to come can carry out and in.
    """

    part: int
    is_cut: Flags
    entering: tuple[int, ...]
    leaving: tuple[int, ...]
    ends: tuple[tuple[int, ...], ...] = ()


class _Step(NamedTuple):
    """What the kernel needs for one element. Only the divisions that can matter are numbered.

    Each of the `moves` is a division before the element, and twice the one after it, plus 1 if it
    cuts the element. `lowest` and `highest` bound what is still to come, by division after it.

    A cut can still move a node to another side, at no more cost than its links to come can carry.
    So each of the `changes` is a division, another, and the most by which the first need exceed it.

    A state's first word remembers the outcomes of shared parts. The element's is at `shift`, where
    it is stored if the element `decides` it, and read otherwise. `kept` masks those needed later.
    The other words hold the values, of `bits` each.
    """

    moves: Ints
    changes: Ints
    lowest: Ints
    highest: Ints
    capacities: Ints
    decides: bool
    shift: int
    field: int
    kept: int
    bits: int
    least: int
    total: int


def mesh_flow(
    core: Graph, amounts: Sequence[Amount], least: int, builder: DiagramBuilder
) -> Amount:
    """The flow of a reduced graph, whose part i carries `amounts[i]`. The last is for PERFECT."""
    total, least = builder.flow.total, max(least, 1)
    elements = list(_elements(core, [int(x.values[-1]) for x in amounts]))
    steps = _steps(elements, amounts, least, total)
    costs = np.array(
        [4 + len(x.moves) + (x.lowest.size + len(x.changes)) * _outcomes(x) for x in steps],
        dtype=float,
    )
    members, tables = list[int](), list[Indices]()
    states, visits = np.zeros((1, 2), dtype=np.int64), 0.0
    is_reached = np.zeros(TERMINALS, dtype=bool)
    for at, (element, step) in enumerate(zip(elements, steps, strict=True)):
        builder.work.report(at / len(steps), "Following the cuts of the network")
        # The later steps that are nearly as wide as this one will have about as many states.
        ahead = costs[at:][2 * costs[at:] >= costs[at]].sum() if len(states) > 1000 else costs[at]
        if visits + len(states) * ahead > _VISITS_PER_ENTRY * builder.budget:
            raise TooLarge("its cuts have too many different values")
        visits += len(states) * costs[at]
        states, table = _next_level(states, step, costs[at], builder)
        is_reached |= [(table[TERMINALS:] == terminal).any() for terminal in range(TERMINALS)]
        member = amounts[element.part].term if step.decides else PERFECT
        extend(members, tables, member, table if at else table[TERMINALS:])
    values = np.concatenate([[least - 1, total], states[:, -1]])
    # A terminal that is never reached must not add a value.
    values[:TERMINALS][~is_reached] = values[np.append(is_reached, True).argmax()]
    return builder.add(members, tables, values)


def _outcomes(step: _Step) -> int:
    return step.capacities.size if step.decides else 1


def _next_level(
    states: Ints, step: _Step, cost: float, builder: DiagramBuilder
) -> tuple[Ints, Indices]:
    """The next states, and the table that leads to them. Its first rows are the terminals."""
    count, words = _outcomes(step), 1 + -(-step.lowest.size // (63 // step.bits))
    builder.spend(len(states) * count * (count > 1))
    if len(states) * count * words > _MOST_LEVEL_WORDS:
        raise TooLarge("its cuts have too many different values")
    table = np.empty((TERMINALS + len(states), count), dtype=np.int32)
    table[FAILS], table[WORKS] = FAILS, WORKS
    outcomes, following = table[TERMINALS:], np.empty((len(states), count, words), dtype=np.int64)
    space = np.empty((2, max(states.shape[1] * (63 // step.bits), 2 * step.lowest.size)), np.int64)
    tiny, in_call = len(states) * cost <= _MOST_VISITS_INTERPRETED, int(_VISITS_IN_CALL / cost) + 1
    for first in range(0, len(states), in_call):
        builder.work.check()
        rows = slice(first, first + in_call)
        _advance.sized(tiny=tiny)(states[rows], step, space, following[rows], outcomes[rows])
    return merge_equal(following.reshape(-1, words), outcomes.reshape(-1), tiny=tiny), table


@kernel
def _advance(states: Ints, step: _Step, space: Ints, following: Ints, outcomes: Indices) -> None:
    """Set `following[state, outcome]`, and `outcomes` to a terminal or to UNDECIDED."""
    before, after, moves, lowest, highest = (
        space[0],
        space[1],
        step.moves,
        step.lowest,
        step.highest,
    )
    changes, bits, total, count = step.changes, step.bits, step.total, step.lowest.size
    in_word, mask = 63 // bits, (1 << bits) - 1
    for state in range(len(states)):
        for word in range(1, states.shape[1]):
            for place in range(in_word):
                before[(word - 1) * in_word + place] = states[state, word] >> place * bits & mask
        # The least value of each division without the element, and with the element still to add.
        for at in range(2 * count):
            after[at] = total
        for move in range(len(moves)):
            to = np.uint32(moves[move, 1])
            after[to] = min(after[to], before[np.uint32(moves[move, 0])])
        for column in range(outcomes.shape[1]):
            memory = states[state, 0]
            outcome = column if step.decides else memory >> step.shift & step.field
            capacity, at_least, at_most = step.capacities[outcome], total, total
            for at in range(count):
                before[at] = value = min(after[2 * at], after[2 * at + 1] + capacity)
                at_least = min(at_least, value + lowest[at])
                at_most = min(at_most, value + highest[at])
            if at_most < step.least or at_least == total:
                outcomes[state, column] = WORKS if at_least == total else FAILS
                continue
            outcomes[state, column] = UNDECIDED
            for change in range(len(changes)):
                to, other = np.uint32(changes[change, 0]), np.uint32(changes[change, 1])
                before[to] = min(before[to], before[other] + changes[change, 2])
            following[state, column, 0] = (
                memory | (outcome & step.field) << step.shift
            ) & step.kept
            for word in range(1, following.shape[2]):
                packed, first = 0, (word - 1) * in_word
                for at in range(first, min(first + in_word, count)):
                    value = max(min(before[at], at_most - lowest[at]), 0)
                    packed |= value << (at - first) * bits
                following[state, column, word] = packed


def _elements(core: Graph, highest: Sequence[int]) -> Iterator[_Element]:
    """The links in a good order. A node that has a capacity comes just before its first link."""
    two_way = core.edge_table.copy()
    two_way[:, 2] = 0
    if (order := find_order(replace(core, edge_table=two_way))) is None:
        raise TooLarge(_TOO_WIDE)
    fixed = {core.sources[0]: _SOURCE_SIDE, core.sinks[0]: _SINK_SIDE}
    links_left = np.bincount(core.edge_table[:, :2].ravel()).tolist()
    to_come = np.zeros((len(links_left), 2), dtype=np.int64)

    def add_link(tail: int, head: int, directed: bool, amount: int) -> None:
        to_come[tail] += amount, amount * (not directed)
        to_come[head] += amount * (not directed), amount

    for edge in core.edges:
        add_link(*edge[:3], highest[edge.part])
    frontier: dict[int, int] = {}
    divisions = 0

    def enter(nodes: Sequence[int]) -> tuple[int, ...]:
        nonlocal divisions
        known = len(frontier)
        frontier.update((x, 2 + (core.node_parts[x] != PERFECT)) for x in nodes if x not in fixed)
        divisions += (size := math.prod(frontier.values()))
        if size > _MOST_DIVISIONS or divisions > _MOST_DIVISIONS_IN_ALL:
            raise TooLarge(_TOO_WIDE)
        return tuple(range(known, len(frontier)))

    def side(node: int) -> Ints:
        sides = np.full(tuple(frontier.values()), fixed.get(node, 0), dtype=np.int8)
        own = np.arange(frontier.get(node, 1), dtype=np.int8)
        return sides + own.reshape([size if x == node else 1 for x, size in frontier.items()])

    for tail, head, directed, part, _ in map(core.edges.__getitem__, order.edges.tolist()):
        for node in (tail, head):
            if node not in frontier and core.node_parts[node] != PERFECT:
                entering = enter([node])
                yield _Element(core.node_parts[node], side(node) == _THROUGH, entering, ())
            links_left[node] -= 1
        entering, start, end = enter([tail, head]), side(tail), side(head)
        is_cut = (start == _SOURCE_SIDE) & (end == _SINK_SIDE)
        is_cut |= (start == _SINK_SIDE) & (end == _SOURCE_SIDE) & (not directed)
        leaving = {node: axis for axis, node in enumerate(frontier) if not links_left[node]}
        for node in leaving:
            del frontier[node]
        add_link(tail, head, directed, -highest[part])
        ends = (
            (axis, *to_come[x].tolist()) for axis, x in enumerate(frontier) if x in (tail, head)
        )
        yield _Element(part, is_cut, entering, tuple(leaving.values()), tuple(ends))


def _steps(
    elements: Sequence[_Element], amounts: Sequence[Amount], least: int, total: int
) -> list[_Step]:
    """A division matters only if a cut with it can be less than the `total` demand."""
    bounds = [np.zeros(2, dtype=np.int64)]
    for part, is_cut, entering, leaving, _ in reversed(elements):
        added = np.multiply.outer(is_cut, amounts[part].values[[0, -1]])
        bounds.append((np.expand_dims(bounds[-1], leaving) + added).min(entering, initial=total))
    bounds.pop()
    steps, so_far, numbers = [], np.array(0), np.array(0)
    for (part, is_cut, entering, leaving, ends), memory in zip(
        elements, _memory(elements, amounts), strict=True
    ):
        values, to_come = amounts[part].values, bounds.pop()
        during = np.expand_dims(so_far, entering) + is_cut * values[0]
        matters = during + np.expand_dims(to_come[..., 0], leaving) < total
        origins = np.broadcast_to(np.expand_dims(numbers, entering), matters.shape)[matters]
        so_far, is_kept = during.min(leaving, initial=total), matters.any(leaving)
        numbers = np.reshape(np.cumsum(is_kept) - 1, np.shape(is_kept))
        targets = (2 * np.expand_dims(numbers, leaving) + is_cut)[matters]
        lowest, highest = np.ascontiguousarray(to_come[is_kept].T)
        moves, bits = np.stack([origins, targets], axis=1), total.bit_length()
        changes = _changes(np.where(is_kept, numbers, -1), ends, total)
        steps.append(_Step(moves, changes, lowest, highest, values, *memory, bits, least, total))
    return steps


def _changes(numbers: Ints, ends: Sequence[tuple[int, ...]], total: int) -> Ints:
    """`numbers` has the number of each division, or -1 if it does not matter."""
    blocks = [np.empty((0, 3), dtype=np.int64)]
    for axis, *carried in ends:
        by_side = np.moveaxis(numbers, axis, 0).reshape(numbers.shape[axis], -1)
        for side, other in permutations(range(len(by_side)), 2):
            if (cost := (*carried, 0)[other]) < total:
                rows = np.column_stack(
                    [by_side[side], by_side[other], np.full_like(by_side[0], cost)]
                )
                blocks.append(rows[rows.min(axis=1) >= 0])
    return np.concatenate(blocks)


def _memory(
    elements: Sequence[_Element], amounts: Sequence[Amount]
) -> Iterator[tuple[bool, int, int, int]]:
    """For each element, the fields `decides`, `shift`, `field` and `kept` of its step."""
    last = {element.part: at for at, element in enumerate(elements)}
    first = {element.part: at for at, element in reversed(list(enumerate(elements)))}
    shared = sorted((x for x in last if first[x] < last[x] and x != PERFECT), key=first.__getitem__)
    bits = max(((amounts[part].values.size - 1).bit_length() for part in shared), default=0)
    spans = np.array([[first[part], last[part]] for part in shared], dtype=np.int64).reshape(-1, 2)
    shifts = dict(zip(shared, (bits * lowest_free_numbers(*spans.T)).tolist(), strict=True))
    if max(shifts.values(), default=0) + bits > 62:
        raise TooLarge("too many of its shared parts and common causes are undecided at once")
    kept = 0
    for at, (part, *_) in enumerate(elements):
        shift, field = shifts.get(part, 0), (1 << bits) - 1 if part in shifts else 0
        kept = kept | field << shift if at < last[part] else kept & ~(field << shift)
        yield at == first[part], shift, field, kept
