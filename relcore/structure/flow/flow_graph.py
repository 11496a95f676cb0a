"""What each node and link of a graph can carry, as a function of the parts that work."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import chain, count, islice
from typing import NamedTuple, TypeVar

import numpy as np

from relcore.arrays import Flags, Floats, Ints

_Amount = TypeVar("_Amount", float, Floats)


class Bank(NamedTuple):
    """The units of one part. A common cause, and a capacity that has no life, are banks too.

    Each of the `units` is a row of part numbers, and adds `capacity` while all of those work. The
    bank carries nothing if fewer than `needed` units work, or if any of the `causes` has failed.
    `name` is that of the part or the cause. Units that `are_alike` have equal probabilities at all
    times. In a bank that `is_pool` they are the places of a `Pool`, and are not independent.
    """

    capacity: int
    units: tuple[tuple[int, ...], ...] = ((),)
    needed: int = 1
    causes: tuple[int, ...] = ()
    name: str = ""
    are_alike: bool = False
    is_pool: bool = False

    @property
    def parts(self) -> tuple[int, ...]:
        return (*self.causes, *chain.from_iterable(self.units))


class Pool(NamedTuple):
    """A part with spares, whose running units each carry a share of the demand.

    It has a number of `places`. Each adds `capacity` while a unit runs in it, if `needed` do. Its
    `bank` has the one `part`, which is down as soon as the pool carries less than it can. That is
    enough to tell whether the demand is met, unless some flow can `bypass` the pool.
    """

    bank: int
    part: int
    places: int
    capacity: int
    needed: int
    bypass: bool


@dataclass(frozen=True)
class FlowGraph:
    """The nodes, edges and parts are numbered as in the `Graph` that holds this.

    Amounts are whole numbers of `step`, and none is above `total`, which therefore also means "no
    limit". A node or an edge carries the least that any of its banks does. A part is in only one
    bank, but a bank may be in many places.

    An edge is its tail, its head and whether it is one-way. What a source supplies, and what a sink
    takes, passes through that node. Each of the `bypasses` is an event and a probe (see
    `expansion.probes`): the event counts as working while the probe works.
    """

    banks: tuple[Bank, ...]
    node_banks: tuple[tuple[int, ...], ...]
    edge_banks: tuple[tuple[int, ...], ...]
    edges: tuple[tuple[int, int, bool], ...]
    sources: tuple[int, ...]
    sinks: tuple[int, ...]
    demands: tuple[int, ...]
    step: Fraction
    part_count: int
    bypasses: tuple[tuple[int, int], ...] = ()
    pools: tuple[Pool, ...] = ()

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash((tuple(bank.capacity for bank in self.banks), self.edges, self.demands))

    @cached_property
    def total(self) -> int:
        """The system works while the maximum flow is this."""
        return sum(self.demands)

    @cached_property
    def shared_banks(self) -> frozenset[int]:
        """The banks that are in more than one node or link."""
        places = Counter(chain(*self.node_banks, *self.edge_banks))
        return frozenset(bank for bank, count in places.items() if count > 1)

    @cached_property
    def places(self) -> dict[int, tuple[int, ...]]:
        """For each pool's part, its places as parts of `by_place`. The first has its own number."""
        new = count(self.part_count)
        return {pool.part: (pool.part, *islice(new, pool.places - 1)) for pool in self.pools}

    @cached_property
    def owners(self) -> Ints:
        """For each part of `by_place`, the part that it belongs to."""
        added = (pool.part for pool in self.pools for _ in range(pool.places - 1))
        return np.array([*range(self.part_count), *added], dtype=np.int64)

    @property
    def by_place(self) -> "FlowGraph":
        """The same with a part for each place of a pool, which is down while that is empty."""
        return self._by_place if self.pools else self

    @cached_property
    def _by_place(self) -> "FlowGraph":
        banks = list(self.banks)
        for pool in self.pools:
            units, name = tuple((x,) for x in self.places[pool.part]), banks[pool.bank].name
            banks[pool.bank] = Bank(pool.capacity, units, pool.needed, name=name, is_pool=True)
        return replace(self, banks=tuple(banks), part_count=self.owners.size, pools=())

    def amount(self, steps: _Amount) -> _Amount:
        """A number of steps, or an array of them, in the model's unit of flow."""
        numerator, denominator = self.step.as_integer_ratio()
        if max(numerator, denominator) > 2**53:
            return steps * float(self.step)
        return steps * float(numerator) / denominator

    def states(self, failed: Iterable[int]) -> Flags:
        """The one state, as [state, part], in which the parts `failed` and no others are down."""
        up = np.ones((1, self.part_count), dtype=bool)
        up[0, list(failed)] = False
        return up

    def capacities(self, up: Flags) -> tuple[Ints, Ints]:
        """What each node and each edge carries, by state, where `up` is by state and part."""
        up = up.copy()
        for event, probe in self.bypasses:
            up[:, event] |= up[:, probe]
        carried = np.empty((len(up), len(self.banks)), dtype=np.int64)
        for number, bank in enumerate(self.banks):
            working = up[:, np.array(bank.units, dtype=np.int64)].all(axis=2).sum(axis=1)
            is_on = (working >= bank.needed) & up[:, list(bank.causes)].all(axis=1)
            carried[:, number] = working * is_on * bank.capacity
        places = (*self.node_banks, *self.edge_banks)
        least = np.empty((len(up), len(places)), dtype=np.int64)
        for place, banks in enumerate(places):
            least[:, place] = carried[:, list(banks)].min(axis=1, initial=self.total)
        return least[:, : len(self.node_banks)], least[:, len(self.node_banks) :]

    def renumbered(self, new: list[int], part_count: int) -> "FlowGraph":
        """Part i becomes `new[i]`, or never fails if that is negative.

        Units that become the same part are one unit, which has the capacity of them all. A pool
        is then only up or down.
        """

        def row(parts: tuple[int, ...]) -> tuple[int, ...]:
            return tuple(new[part] for part in parts if new[part] >= 0)

        def changed(bank: Bank) -> Bank:
            units = tuple(map(row, bank.units))
            if len(units) > len(set(units)) == 1:
                capacity = min(bank.capacity * len(units), self.total)
                return Bank(capacity, units[:1], 1, row(bank.causes), bank.name)
            return bank._replace(units=units, causes=row(bank.causes))

        banks = tuple(map(changed, self.banks))
        return replace(self, banks=banks, part_count=part_count, pools=())
