"""A system as groups of exponential units, and the states that each group has by itself.

A group is one part with its count and spares, or a set of interchangeable parts. Units of one type
are counted and not named (the chain is *lumped*), so a group of n identical units has n + 1 *local
states*. With several types of unit, the number of states is about the product of their counts.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import groupby
from typing import NamedTuple

import numpy as np

from relcore.arrays import Flags, Ints
from relcore.errors import Declined
from relcore.model.lifetimes import Exponential, Gamma, Life, Weibull
from relcore.model.parts.records import Spare
from relcore.numerics.markov_chain import TOO_LARGE
from relcore.structure.expanded_part import ExpandedPart

# The most local states of one group. They are listed in Python, one at a time.
_MOST_STATES = 10_000
NO_STATE = -1
"""In place of the number of a state that is impossible, or has too many units down to be listed."""


def rate_of(life: Life) -> float | None:
    """The hazard rate of `life` if that is constant, and otherwise None."""
    if isinstance(life, Exponential):
        return life.rate or 1 / life.mean_time
    if isinstance(life, Weibull) and not life.location and (life.shape == 1 or life.M == 0):
        return 1 / life.mean_time
    return 1 / life.mean_time if isinstance(life, Gamma) and life.shape == 1 else None


class UnitType(NamedTuple):
    """A number of identical units, with their failure `rate` and their behaviour as spares.

    Units that are never repaired have a `repair_rate` of 0.
    """

    rate: float
    repair_rate: float
    dormancy: float
    switch: float
    units: int = 1


@dataclass(frozen=True)
class UnitGroup:
    """Units of which `count` run while the others wait, to be tried in the order of `unit_types`.

    If `needed` is given, the group is one part, which works while that many units run. Otherwise
    each of the `count` places is a part of its own, which works while a unit runs in it, and the
    group has `always_down` further parts that never work.
    With `hand_back`, a repaired unit takes over from a running unit of a later type.
    """

    unit_types: tuple[UnitType, ...] = ()
    count: int = 0
    needed: int | None = None
    always_down: int = 0
    hand_back: bool = False

    @classmethod
    def of(cls, part: ExpandedPart, copies: int = 1) -> "UnitGroup":
        """The group of one part, or of several `copies` of a part that has only one unit.

        The part must have no tests, delay or maintenance, and all its times must be exponential.
        """
        assert not any((part.tests, part.delay, part.maintenance))

        def rate(time: Life | None) -> float:
            constant = 0.0 if time is None else rate_of(time)
            assert constant is not None
            return constant

        def type_of(unit: Spare, units: int = 1) -> UnitType:
            life, repair = unit.life or part.life, unit.repair or part.repair
            return UnitType(rate(life), rate(repair), unit.dormancy, unit.switch, units)

        units = [type_of(part.own_unit, part.count * copies), *map(type_of, part.spares)]
        # Only neighbours are merged, because the order in which spares are tried matters.
        unit_types = tuple(
            key._replace(units=sum(unit_type.units for unit_type in run))
            for key, run in groupby(units, lambda unit_type: unit_type._replace(units=1))
        )
        needed = part.needed if copies == 1 else None
        hand_back = bool(part.hand_back) and len(unit_types) > 1
        return cls(unit_types, part.count * copies, needed, hand_back=hand_back)

    @property
    def units(self) -> int:
        return sum(unit_type.units for unit_type in self.unit_types)

    @property
    def units_to_fail(self) -> int:
        """The fewest units that must be down for one of the group's parts to be down."""
        return 1 if self.needed is None else self.units - self.needed + 1

    @property
    def most_failed(self) -> int:
        """How many of its parts can be down at once."""
        return self.always_down + (self.count if self.needed is None else 1)


class GroupFailure(NamedTuple):
    """A transition to the local state `target`.

    `failed_types` has the type of each unit that goes down, in order: the unit that fails, and then
    any spares whose switches fail.
    """

    target: int
    rate: float
    failed_types: tuple[int, ...]


@dataclass(frozen=True)
class LocalState:
    """One state of a group.

    Attributes
    ----------
    down, running
        The numbers of units of each type that are down, and that run.
    failed
        The number of the group's parts that are down.
    failures
        The transitions by which more units go down.
    after_repair
        For each type, the state after one of its units is repaired, or NO_STATE.
    part_failure_rate
        The total rate of the `failures` that take a further part down.
    """

    down: tuple[int, ...]
    running: tuple[int, ...]
    failed: int
    failures: tuple[GroupFailure, ...]
    after_repair: tuple[int, ...]
    part_failure_rate: float


class _UnitCounts(NamedTuple):
    """How many units of each type run, and how many wait as spares."""

    running: tuple[int, ...]
    waiting: tuple[int, ...]

    def changed(self, unit_type: int, running: int = 0, waiting: int = 0) -> "_UnitCounts":
        def added(counts: tuple[int, ...], more: int) -> tuple[int, ...]:
            return (*counts[:unit_type], counts[unit_type] + more, *counts[unit_type + 1 :])

        return _UnitCounts(added(self.running, running), added(self.waiting, waiting))


@lru_cache(maxsize=256)
def local_states(group: UnitGroup, depth: int) -> tuple[LocalState, ...]:
    """The group's states with at most `depth` units down, breadth first from the initial one."""
    total = group.units
    running = tuple(0 if index else group.count for index in range(len(group.unit_types)))
    waiting = tuple(
        unit_type.units - n for unit_type, n in zip(group.unit_types, running, strict=True)
    )
    reached = [_UnitCounts(running, waiting)]
    numbers, states = {reached[0]: 0}, []

    def number(units: _UnitCounts) -> int:
        if total - sum(units.running) - sum(units.waiting) > depth:
            return NO_STATE
        if numbers.setdefault(units, len(reached)) == len(reached):
            reached.append(units)
        return numbers[units]

    def failed(units: _UnitCounts) -> int:
        if group.needed is None:
            return group.always_down + group.count - sum(units.running)
        return int(sum(units.running) < group.needed)

    for units in reached:
        if len(reached) > _MOST_STATES:
            raise Declined(TOO_LARGE)
        down = tuple(
            unit_type.units - a - b
            for unit_type, a, b in zip(group.unit_types, *units, strict=True)
        )
        failures = [failure for failure in _failures(group, units) if failure[1] > 0]
        after_repair = tuple(
            number(_after_repair(group, units, index))
            if down[index] and unit_type.repair_rate
            else NO_STATE
            for index, unit_type in enumerate(group.unit_types)
        )
        transitions = tuple(
            GroupFailure(number(after), rate, failed_types)
            for after, rate, failed_types in failures
        )
        part_failure_rate = sum(
            rate for after, rate, _ in failures if failed(after) > failed(units)
        )
        states.append(
            LocalState(
                down, units.running, failed(units), transitions, after_repair, part_failure_rate
            )
        )
    return tuple(states)


def _after_repair(group: UnitGroup, units: _UnitCounts, repaired: int) -> _UnitCounts:
    """A repaired unit runs if one is missing or hands back to it, and otherwise waits."""
    if sum(units.running) < group.count:
        return units.changed(repaired, running=1)
    last = max(index for index, running in enumerate(units.running) if running)
    if group.hand_back and last > repaired:
        return units.changed(repaired, running=1).changed(last, running=-1, waiting=1)
    return units.changed(repaired, waiting=1)


def _failures(
    group: UnitGroup, units: _UnitCounts
) -> Iterator[tuple[_UnitCounts, float, tuple[int, ...]]]:
    """Each possible failure: the counts after it, its rate, and the types of the units lost.

    A waiting unit fails at its rate times its dormancy. When a running unit fails, the waiting ones
    are tried in order until one takes over or none is left.
    """
    for index, unit_type in enumerate(group.unit_types):
        yield (
            units.changed(index, waiting=-1),
            units.waiting[index] * unit_type.dormancy * unit_type.rate,
            (index,),
        )
        after = units.changed(index, running=-1)
        rate = units.running[index] * unit_type.rate
        failed_types = [index]
        for tried, spare in enumerate(group.unit_types):
            while rate and after.waiting[tried]:
                yield after.changed(tried, 1, -1), rate * spare.switch, tuple(failed_types)
                after, rate = after.changed(tried, waiting=-1), rate * (1 - spare.switch)
                failed_types.append(tried)
        yield after, rate, tuple(failed_types)


@dataclass(frozen=True, eq=False)
class MarkovSystem:
    """Groups of units, the structure function that joins them, and the rules of repair.

    `works` takes the numbers of parts down as [state, group], and says in which of those states the
    system is up. `cost` is about the number of operations that it needs for one state.
    """

    groups: tuple[UnitGroup, ...]
    works: Callable[[Ints], Flags]
    crews: int | None = None
    idle_when_down: bool = False
    cost: int = 1

    @cached_property
    def unit_types(self) -> list[UnitType]:
        return [unit_type for group in self.groups for unit_type in group.unit_types]

    @cached_property
    def units(self) -> int:
        return sum(unit_type.units for unit_type in self.unit_types)

    @cached_property
    def has_queue(self) -> bool:
        """Whether units of different types can wait for a crew, so that their order matters."""
        repaired = [unit_type.units for unit_type in self.unit_types if unit_type.repair_rate]
        return self.crews is not None and len(repaired) > 1 and sum(repaired) > self.crews

    @cached_property
    def is_regenerative(self) -> bool:
        """Whether the system is back in its initial state whenever there is nothing to repair."""
        in_order = all(len(group.unit_types) <= 1 or group.hand_back for group in self.groups)
        return in_order and all(unit_type.repair_rate for unit_type in self.unit_types)

    @cached_property
    def starts_up(self) -> bool:
        return bool(
            self.works(np.array([[group.always_down for group in self.groups]], np.int64))[0]
        )

    @cached_property
    def can_go_down(self) -> bool:
        return not self.works(np.array([[group.most_failed for group in self.groups]], np.int64))[0]

    def in_long_run(self) -> "MarkovSystem":
        """A system with the same long run, in which the parts without repair are already down."""
        groups = tuple(
            UnitGroup(always_down=group.most_failed)
            if group.unit_types and not any(unit_type.repair_rate for unit_type in group.unit_types)
            else group
            for group in self.groups
        )
        return self if groups == self.groups else replace(self, groups=groups)
