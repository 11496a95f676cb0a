"""Decision diagrams of amounts: the sum and the minimum of independent amounts, and a bank's.

A diagram decides its members one at a time. Its state is the partial sum or the minimum so far, so
its size grows with the number of different amounts, and not with the number of combinations.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from relcore.arrays import Indices, Ints
from relcore.structure.bdd.build import TooLarge
from relcore.structure.flow.flow_graph import Bank, FlowGraph
from relcore.structure.graph import PERFECT
from relcore.work import Work

MOST_ENTRIES = 120_000_000
_MOST_IN_TABLE, _FEW_STATES, _MANY_UNITS = 25_000_000, 16, 200
# Below a partial sum, a state has these bits about the bank that is being decided.
_BANK_FAILED, _UNIT_FAILED, _FIRST_PROBE, _FLAG_BITS = 1, 2, 4, 16
_FLAGS = (1 << _FLAG_BITS) - 1
_WORKS = np.array([0, 1])


class Amount(NamedTuple):
    """A random amount, which is `values[i]` where `term` has its outcome i. The values rise.

    A term is a part, whose outcomes are failed and working; or PERFECT, which has one outcome; or a
    diagram, numbered after the parts.
    """

    term: int
    values: Ints


class FlowDiagram(NamedTuple):
    """`tables[level][state, outcome of members[level]]` is a state of the next level.

    The first level has one state, and the states after the last are the diagram's `outcomes`.
    With no tables, the members are parts that are alike, or the places of a pool, and its outcome
    is the number that work.
    """

    members: Sequence[int]
    tables: list[Indices]
    outcomes: int


_Step = tuple[int, Callable[[Ints], Ints]]
"""A member, and the function from a column of states to the next states for its outcomes."""


def constant(value: int) -> Amount:
    return Amount(PERFECT, np.array([value]))


class DiagramBuilder:
    """Collects `diagrams`, each after its members, within a budget of table entries.

    Each method takes a `least`. Amounts below it need not be told apart, since they all leave the
    demand unmet. They become one value that is still below it.
    """

    def __init__(self, flow: FlowGraph, work: Work, budget: int, *, binomial: bool) -> None:
        """With `binomial`, a diagram with no tables counts a pool, or many units that are alike."""
        self.flow, self.work, self.budget, self._binomial = flow, work, budget, binomial
        self.diagrams: list[FlowDiagram] = []
        self._entries, self._probe_of = 0, dict(flow.bypasses)

    def spend(self, entries: int) -> None:
        """Count a table before it is made. Raises `TooLarge` if it does not fit."""
        self.work.check()
        self._entries += entries
        if self._entries > self.budget or entries > _MOST_IN_TABLE:
            raise TooLarge("its capacities add up to too many different flows")

    def add(self, members: Sequence[int], tables: list[Indices], values: Ints) -> Amount:
        """The amount that has these `values` in the states after the last table."""
        if (values[1:] <= values[:-1]).any():
            values, outcomes = np.unique(values, return_inverse=True)
            tables[-1] = outcomes.astype(np.int32)[tables[-1]]
        return Amount(self._term(FlowDiagram(members, tables, values.size)), values)

    def _term(self, diagram: FlowDiagram) -> int:
        self.diagrams.append(diagram)
        return self.flow.part_count + len(self.diagrams) - 1

    def highest(self, item: Amount | Bank) -> int:
        if isinstance(item, Amount):
            return int(item.values[-1])
        return min(item.capacity * len(item.units), self.flow.total)

    def amount(self, item: Amount | Bank, least: int) -> Amount:
        """What a bank carries. An amount stays as it is."""
        if isinstance(item, Amount):
            return item
        parts, most = item.parts, self.highest(item)
        if not (parts and most):
            return constant(most)
        if len(parts) == len(item.units) == 1 and parts[0] not in self._probe_of:
            return Amount(parts[0], most * _WORKS)
        if self._is_binomial(item):
            return self._binomial_amount(item)
        # The diagram counts the units that work.
        enough, needed = -(-most // item.capacity), item.needed
        fewest = min(max(-(-least // item.capacity), needed), len(item.units))
        steps = self._bank_steps(item._replace(capacity=1), fewest - 1, max(enough, needed))
        members, tables, states = self._tables(0, steps)
        counts = states >> _FLAG_BITS
        return self.add(
            members, tables, np.minimum(counts * item.capacity, most) * (counts >= needed)
        )

    def _is_binomial(self, bank: Bank) -> bool:
        is_plain = bank.are_alike and len(bank.parts) == len(bank.units) and not self._probe_of
        return self._binomial and (bank.is_pool or (is_plain and len(bank.units) > _MANY_UNITS))

    def _binomial_amount(self, bank: Bank) -> Amount:
        counts = np.arange(len(bank.units) + 1)
        working = self._term(FlowDiagram(bank.parts, [], counts.size))
        carried = np.minimum(counts * bank.capacity, self.flow.total) * (counts >= bank.needed)
        return self.add([working], [counts[None].astype(np.int32)], carried)

    def minimum(self, items: Sequence[Amount | Bank], least: int) -> Amount:
        """Every level after the first has a state for each value that the minimum can have."""
        terms, each = zip(*(self.amount(item, least) for item in items), strict=True)
        clipped = np.minimum(np.maximum(np.concatenate(each), least - 1), min(x[-1] for x in each))
        values, ranks = np.unique(clipped, return_inverse=True)
        self.spend(values.size * (ranks.size - each[0].size))
        ranks, (first, *ends) = ranks.astype(np.int32), accumulate(map(len, each))
        later = np.minimum.outer(np.arange(values.size, dtype=np.int32), ranks[first:])
        columns = pairwise([0, *(end - first for end in ends)])
        return self.add(terms, [ranks[None, :first], *(later[:, a:b] for a, b in columns)], values)

    def sum(self, items: Sequence[Amount | Bank], least: int) -> Amount:
        """The units of a bank that needs only one are added singly, which keeps the BDD small."""
        to_come, total = sum(map(self.highest, items)), self.flow.total
        floor, steps = min(least - 1, to_come), list[_Step]()
        for item in items:
            to_come -= self.highest(item)
            if isinstance(item, Bank) and self._is_added_singly(item):
                steps += self._bank_steps(item, floor - to_come, total)
            else:
                term, values = self.amount(item, 0)
                steps.append((term, partial(_added, values, floor - to_come, total)))
        members, tables, states = self._tables(0, steps)
        return self.add(members, tables, states >> _FLAG_BITS)

    def _is_added_singly(self, bank: Bank) -> bool:
        return bank.needed == 1 and len(bank.parts) > 1 and not self._is_binomial(bank)

    def _bank_steps(self, bank: Bank, floor: int, most: int) -> Iterator[_Step]:
        """Add each unit's capacity to the sum, which ends between `floor` and `most`."""
        probes = dict.fromkeys(self._probe_of[x] for x in bank.parts if x in self._probe_of)
        bit_of = {probe: _FIRST_PROBE << index for index, probe in enumerate(probes)}
        if max(bit_of.values(), default=0) > _FLAGS:
            raise TooLarge("a counted part with a capacity has too many failure modes")

        def event(part: int, flag: int) -> _Step:
            return part, partial(_flagged, flag, bit_of.get(self._probe_of.get(part, PERFECT), 0))

        yield from ((probe, partial(np.bitwise_or, bit * _WORKS)) for probe, bit in bit_of.items())
        yield from (event(cause, _BANK_FAILED) for cause in bank.causes)
        carried = bank.capacity * _WORKS
        # A pool's places are counted from the last, until one is empty: see `expansion.places`.
        units = bank.units[::-1] if bank.is_pool else bank.units
        failed = _BANK_FAILED if bank.is_pool else _UNIT_FAILED
        for done, unit in enumerate(units, 1):
            later = len(bank.units) - done
            limits = max(floor - later * bank.capacity, 0), most
            if len(unit) == 1 and not (probes or bank.causes or bank.is_pool):
                yield unit[0], partial(_added, carried, *limits)
            else:
                yield from (event(part, failed) for part in unit)
                kept = _FLAGS & ~_UNIT_FAILED if later else 0
                yield PERFECT, partial(_with_unit, bank.capacity, kept, *limits)

    def _tables(self, start: int, steps: Iterable[_Step]) -> tuple[list[int], list[Indices], Ints]:
        """The members and tables, and the states after them in rising order."""
        members, tables, states = list[int](), list[Indices](), np.array([start])
        for member, step in steps:
            if states.size > _FEW_STATES:
                self.spend(states.size * step(states[:1, None]).size)
            following = step(states[:, None])
            states = _sorted_and_distinct(following)
            extend(members, tables, member, states.searchsorted(following).astype(np.int32))
        return members, tables, states


def extend(members: list[int], tables: list[Indices], member: int, table: Indices) -> None:
    """Add a level. One that decides nothing is joined to the level before it."""
    if tables and member == PERFECT:
        tables[-1] = table[:, 0][tables[-1]]
    else:
        members.append(member)
        tables.append(table)


def _sorted_and_distinct(states: Ints) -> Ints:
    if states.size <= 2 * _FEW_STATES:
        return np.array(sorted(set(states.ravel().tolist())))
    # Each column is sorted or nearly so, which a stable sort makes use of.
    ordered = np.sort(states.T, axis=None, kind="stable")
    return ordered[np.append(True, ordered[1:] != ordered[:-1])]


def _added(values: Ints, floor: int, most: int, states: Ints) -> Ints:
    return np.minimum(np.maximum((states >> _FLAG_BITS) + values, floor), most) << _FLAG_BITS


def _flagged(flag: int, probe: int, states: Ints) -> Ints:
    """Set `flag` where the event occurs, unless the bit of its `probe` is set."""
    return states | flag * (1 - _WORKS) * (states & probe == 0)


def _with_unit(capacity: int, kept: int, floor: int, most: int, states: Ints) -> Ints:
    works = states & (_BANK_FAILED | _UNIT_FAILED) == 0
    return _added(capacity * works, floor, most, states) | states & kept
