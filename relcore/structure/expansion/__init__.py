"""The one step from a model to a plain structure over independent units.

Engines and analyses read a model's logic and lives only through `expand`, so whatever a model can
state costs them nothing. A count and spares become one unit with a derived life, a common cause
becomes a shared part, and the copies of subsystems are written out. The names in the graph are the
user's own, and what had to be added has the name `HELPER`.

`modules` is the same step for an engine that can solve a subsystem once for all its copies.
"""

import weakref
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import TypeVar

from relcore.arrays import Ints
from relcore.model.lifetimes import Fixed, Life
from relcore.model.lifetimes.life_table import LifeTable
from relcore.model.networks import nesting
from relcore.model.networks.diagram import Diagram
from relcore.model.networks.network import Network
from relcore.model.parts.common_cause import Cause
from relcore.model.trees.fault_tree import FaultTree
from relcore.structure.derived_lives import life_of
from relcore.structure.derived_lives.derived_life import is_exact
from relcore.structure.expanded_part import ExpandedPart
from relcore.structure.expansion.causes import causes_of, with_repair, without_repair
from relcore.structure.expansion.copies import Copier
from relcore.structure.expansion.rounded_intervals import Taken, rounded_times, with_times
from relcore.structure.graph import Graph

_Made = TypeVar("_Made")
_STAND_IN = Fixed(1.0)
_life_of = lru_cache(maxsize=1024)(life_of)


@dataclass(frozen=True, eq=False)
class Expansion:
    """`units` has each independent unit's life by name, in the model's order.

    `numbers` has each one's part number in `graph`, in the same order. `details` has the parts
    of which more is said than a life, as they are stated, and `groups` the common causes. In a
    module, `blocks` has the units that are whole subsystems, whose lives are only stand-ins.

    `units` and `lives` are for a life with no repair. Every figure with repair starts from `parts`.
    """

    graph: Graph
    units: Mapping[str, Life]
    numbers: Ints
    details: Mapping[str, ExpandedPart]
    groups: tuple[Cause, ...]
    blocks: Mapping[str, str]

    @cached_property
    def causes(self) -> tuple[str, ...]:
        """The units that are common causes."""
        return tuple(group.id for group in self.groups)

    @cached_property
    def lives(self) -> LifeTable:
        """The units' lives, a row for each part number."""
        return LifeTable(self.units.values(), self.numbers)

    @cached_property
    def rounded_times(self) -> Mapping[float, Taken]:
        """The times of proof tests that `parts` has otherwise than they were stated."""
        return rounded_times({test for part in self.details.values() for test in part.tests})

    @cached_property
    def parts(self) -> tuple[ExpandedPart, ...]:
        """What each unit is made of and how it is repaired, by part number."""
        parts, taken = dict(self.details), self.rounded_times
        for name, part in self.details.items() if taken else ():
            parts[name] = replace(part, tests=tuple(with_times(each, taken) for each in part.tests))
        parts |= with_repair(self.groups, parts)
        return tuple(
            parts.get(name) or ExpandedPart(self.units[name]) for name in self.graph.part_names
        )

    def until_repair(self) -> "Expansion":
        """The expansion whose `units` have the lives of `parts`, up to their first repair."""
        if not self.groups:
            return self
        parts = (self.parts[number] for number in self.numbers)
        return replace(self, units=dict(zip(self.units, map(_life_of, parts), strict=True)))

    @cached_property
    def sampled(self) -> tuple[str, ...]:
        """The units whose lives can only be sampled."""
        return tuple(name for name in self.details if not is_exact(self.units[name]))


def _once(make: Callable[[Network], _Made]) -> Callable[[Network], _Made]:
    """What `make` gives is kept for as long as its network lives."""
    made: dict[int, _Made] = {}

    def remembered(network: Network) -> _Made:
        if id(network) not in made:
            made[id(network)] = make(network)
            weakref.finalize(network, made.pop, id(network), None)
        return made[id(network)]

    return remembered


@_once
def expand(network: Network) -> Expansion:
    """The expansion of `network`, with a unit for every part of every copy."""
    return _expansion(Copier(network), network)


@_once
def modules(network: Network) -> Mapping[str | None, Expansion]:
    """Expansions in which a block that shares nothing is one unit.

    There is one for each such subsystem, after those within it, and the last, under None, is the
    network's.
    """
    if not network._blocks:
        return {None: expand(network)}
    copier = Copier(network, modular=True)
    found: dict[str | None, Expansion] = {None: _expansion(copier, network)}
    wanted = set(found[None].blocks.values())
    for name, subsystem in reversed(list(network._used.items())):
        if name in wanted:
            found[name] = _expansion(copier, subsystem)
            wanted.update(found[name].blocks.values())
    return dict(reversed(found.items()))


def expand_subsystem(network: Network, name: str) -> Expansion:
    """One copy on its own, with names that leave out its block."""
    return _expansion(Copier(network), network.subsystems[name])


def has_sampled_lives(network: Network) -> bool:
    return any(module.sampled for module in modules(network).values())


def _expansion(copier: Copier, top: Diagram) -> Expansion:
    written = copier.write(top)
    stated = dict(nesting.parts_in(copier.network, top, lambda name, _: name in written.closed))
    units = {name: part.life or _STAND_IN for name, part in stated.items()}
    # A component that stands nowhere is no part.
    present = (
        cause._replace(members=tuple(name for name in cause.members if name in stated))
        for cause in written.causes
    )
    groups = tuple(cause for cause in present if cause.members)
    gates = {name: [cause.id for cause in own] for name, own in causes_of(groups).items()}
    details = {
        name: ExpandedPart.of(part)
        for name, part in stated.items()
        if part._is_detailed or name in gates
    }
    for name, part in (details | without_repair(groups, details)).items():
        units[name] = part.life if part.is_one_unit else _life_of(part)
    graph, numbers = written.wiring.behind(gates).numbered(list(units))
    if isinstance(top, FaultTree):
        names = set() if top.is_coherent else top._wiring.negated
        negated = tuple(node for node, name in enumerate(graph.node_names) if name in names)
        graph = replace(graph, is_tree=True, negated=negated)
    return Expansion(graph, units, numbers, details, groups, written.closed)
