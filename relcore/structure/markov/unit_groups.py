"""A part with its spares, or a set of interchangeable parts, as a small chain of its own."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import groupby
from typing import NamedTuple

import numpy as np

from relcore.arrays import Flags, Ints
from relcore.errors import Declined
from relcore.model.lifetimes import Exponential, Gamma, Life, Weibull
from relcore.model.parts.part import Spare
from relcore.numerics.markov_chain import TOO_LARGE
from relcore.structure.expanded_part import ExpandedPart
from relcore.wording import quote

_MOST_STATES = 10_000
BEYOND = -1
"""In place of a state that has too many units down to be listed."""


def rate_of(life: Life) -> float | None:
    """The constant hazard of `life`, if it has one."""
    if isinstance(life, Exponential):
        return life.rate or 1 / life.mean_time
    if isinstance(life, Weibull) and not life.location and (life.shape == 1 or life.M == 0):
        return 1 / life.mean_time
    return 1 / life.mean_time if isinstance(life, Gamma) and life.shape == 1 else None


class Make(NamedTuple):
    """Units that cannot be told apart. Those that are never repaired have a `repair_rate` of 0."""

    rate: float
    repair_rate: float
    dormancy: float
    switch: float
    units: int = 1


@dataclass(frozen=True)
class Group:
    """`count` units run, and the others wait, to be tried in the order of `makes`.

    With `needed`, the group is one part. Without, each unit is a part, and `dead` more are down
    for all time.
    """

    makes: tuple[Make, ...] = ()
    count: int = 0
    needed: int | None = None
    dead: int = 0

    @classmethod
    def of(cls, part: ExpandedPart, name: str | None = None, copies: int = 1) -> "Group":
        """`copies` above 1 is for a part of one unit. Raises `Declined` if it is not Markovian."""
        whose = "a part" if name is None else quote(name)
        if part.tests:
            raise Declined(f"{whose} has proof tests")

        def rate(time: Life | None, what: str) -> float:
            if (found := 0.0 if time is None else rate_of(time)) is None:
                raise Declined(f"the {what} of {whose} is not exponential")
            return found

        first = part.spares[0] if part.spares else Spare()
        own = rate(part.life, "life"), rate(part.repair, "repair"), first.dormancy, first.switch
        units = [Make(*own, part.count * copies)]
        for spare in part.spares:
            life, repair = spare.life or part.life, spare.repair or part.repair
            rates = rate(life, "life of a spare"), rate(repair, "repair of a spare")
            units.append(Make(*rates, spare.dormancy, spare.switch))
        makes = tuple(
            like._replace(units=sum(make.units for make in run))
            for like, run in groupby(units, lambda make: make._replace(units=1))
        )
        return cls(makes, part.count * copies, part.needed if copies == 1 else None)

    @property
    def units(self) -> int:
        return sum(make.units for make in self.makes)

    @property
    def fatal(self) -> int:
        """The fewest units that are down when one of its parts has failed."""
        return 1 if self.needed is None else self.units - self.needed + 1

    @property
    def most_failed(self) -> int:
        """How many of its parts can be down at once."""
        return self.dead + (self.count if self.needed is None else 1)


class Move(NamedTuple):
    """A change to the state `head`, in which units of the makes `fallen` fail, in that order."""

    head: int
    rate: float
    fallen: tuple[int, ...]


@dataclass(frozen=True)
class LocalState:
    """`down` counts units by make, and `failed` counts parts.

    `restored` has the state after the repair of a unit of each make. `breaking` is the rate at
    which `failed` rises.
    """

    down: tuple[int, ...]
    failed: int
    failures: tuple[Move, ...]
    restored: tuple[int, ...]
    breaking: float


class _Units(NamedTuple):
    """How many units of each make run and wait."""

    running: tuple[int, ...]
    waiting: tuple[int, ...]

    def changed(self, make: int, running: int = 0, waiting: int = 0) -> "_Units":
        def added(counts: tuple[int, ...], more: int) -> tuple[int, ...]:
            return (*counts[:make], counts[make] + more, *counts[make + 1 :])

        return _Units(added(self.running, running), added(self.waiting, waiting))


@lru_cache(maxsize=256)
def local_states(group: Group, depth: int) -> tuple[LocalState, ...]:
    """The group's states with at most `depth` units down. It starts in the first."""
    total = group.units
    running = tuple(0 if at else group.count for at in range(len(group.makes)))
    waiting = tuple(make.units - busy for make, busy in zip(group.makes, running, strict=True))
    found = [_Units(running, waiting)]
    numbers, states = {found[0]: 0}, []

    def number(units: _Units) -> int:
        if total - sum(units.running) - sum(units.waiting) > depth:
            return BEYOND
        if numbers.setdefault(units, len(found)) == len(found):
            found.append(units)
        return numbers[units]

    def failed(units: _Units) -> int:
        if group.needed is None:
            return group.dead + group.count - sum(units.running)
        return int(sum(units.running) < group.needed)

    for units in found:
        if len(found) > _MOST_STATES:
            raise Declined(TOO_LARGE)
        down = tuple(make.units - a - b for make, a, b in zip(group.makes, *units, strict=True))
        failures = [failure for failure in _failures(group, units) if failure[1] > 0]
        runs = int(sum(units.running) < group.count)
        restored = tuple(
            number(units.changed(at, runs, 1 - runs)) if down[at] and make.repair_rate else BEYOND
            for at, make in enumerate(group.makes)
        )
        moves = tuple(Move(number(after), rate, fallen) for after, rate, fallen in failures)
        breaking = sum(rate for after, rate, _ in failures if failed(after) > failed(units))
        states.append(LocalState(down, failed(units), moves, restored, breaking))
    return tuple(states)


def _failures(group: Group, units: _Units) -> Iterator[tuple[_Units, float, tuple[int, ...]]]:
    """Each way in which a failure ends, with its rate and the makes of the units that it downs."""
    for at, make in enumerate(group.makes):
        yield units.changed(at, waiting=-1), units.waiting[at] * make.dormancy * make.rate, (at,)
        after, rate, fallen = units.changed(at, running=-1), units.running[at] * make.rate, [at]
        for tried, spare in enumerate(group.makes):
            while rate and after.waiting[tried]:
                yield after.changed(tried, 1, -1), rate * spare.switch, tuple(fallen)
                after, rate = after.changed(tried, waiting=-1), rate * (1 - spare.switch)
                fallen.append(tried)
        yield after, rate, tuple(fallen)


@dataclass(frozen=True, eq=False)
class System:
    """`works` takes the numbers of parts down, as [state, group], at `cost` steps for a state."""

    groups: tuple[Group, ...]
    works: Callable[[Ints], Flags]
    crews: int | None = None
    idle_when_down: bool = False
    cost: int = 1

    @cached_property
    def makes(self) -> list[Make]:
        return [make for group in self.groups for make in group.makes]

    @cached_property
    def units(self) -> int:
        return sum(make.units for make in self.makes)

    @cached_property
    def has_queue(self) -> bool:
        """Whether units of different makes can wait for a crew, so that their order matters."""
        repaired = [make.units for make in self.makes if make.repair_rate]
        return self.crews is not None and len(repaired) > 1 and sum(repaired) > self.crews

    @cached_property
    def renews(self) -> bool:
        """Whether the system is as new whenever there is nothing to repair."""
        alike = all(len(group.makes) <= 1 for group in self.groups)
        return alike and all(make.repair_rate for make in self.makes)

    @cached_property
    def starts_up(self) -> bool:
        return bool(self.works(np.array([[group.dead for group in self.groups]], np.int64))[0])

    @cached_property
    def can_go_down(self) -> bool:
        return not self.works(np.array([[each.most_failed for each in self.groups]], np.int64))[0]

    def aged(self) -> "System":
        """A system with the same long run, in which what is never repaired has already failed."""
        groups = tuple(
            Group(dead=group.most_failed)
            if group.makes and not any(make.repair_rate for make in group.makes)
            else group
            for group in self.groups
        )
        return self if groups == self.groups else replace(self, groups=groups)
