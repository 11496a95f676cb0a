"""Expansion: the one step from a model to a plain graph over independent units.

Engines and analyses read a model's logic and lives only through `expand`, so they need no code for
subsystems, counts, common causes or failure modes. A part with a count or spares becomes one unit
with a derived life, a common cause becomes a shared part, each failure mode becomes a unit, and the
copies of subsystems are written out. The graph keeps the user's names, and each added node or link
has the name `HELPER`. With a demand, the graph also has the `capacities`. The cost is linear in the
size of the written-out model, and the result is cached.

`modules` is the same step for an engine that can solve a subsystem once for all its copies.
"""

import weakref
from collections.abc import Callable, Container, Iterable, Mapping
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
from relcore.structure.expansion.capacities import Capacities
from relcore.structure.expansion.causes import with_repair, without_repair
from relcore.structure.expansion.copies import SubsystemWriter
from relcore.structure.expansion.mode_wiring import with_events
from relcore.structure.expansion.modes import ModeEvents, PartLogic, part_of_each_event
from relcore.structure.expansion.probes import add_probes
from relcore.structure.expansion.rounded_intervals import (
    AdjustedTime,
    rounded_times,
    with_schedules,
)
from relcore.structure.graph import Graph

_Cached = TypeVar("_Cached")
_PLACEHOLDER = Fixed(1.0)
_life_of = lru_cache(maxsize=1024)(life_of)


@dataclass(frozen=True, eq=False)
class Expansion:
    """A model as a graph over independent units.

    `units` has each unit's life by name, in the model's order, and `numbers` has each unit's part
    number in `graph`, in the same order. `details` has the parts that have more than a life, as
    they are stated. `groups` has the common causes. In a module, `blocks` names the subsystem of
    each unit that stands for a whole subsystem; the life of such a unit is only a placeholder.
    `logic` has the parts that fail in several ways, whose units are the events that it names.
    With a demand there are `capacities`, and the parts that they take by unit are in `logic` too.

    `units` and `lives` are for a life with no repair. Every figure with repair starts from `parts`.
    """

    graph: Graph
    units: Mapping[str, Life]
    numbers: Ints
    details: Mapping[str, ExpandedPart]
    groups: tuple[Cause, ...]
    blocks: Mapping[str, str]
    logic: Mapping[str, PartLogic]
    capacities: Capacities | None = None

    @cached_property
    def causes(self) -> tuple[str, ...]:
        """The units that are common causes."""
        return tuple(group.id for group in self.groups)

    @cached_property
    def part_of(self) -> Mapping[str, str]:
        """For each event in `logic`, its part."""
        return part_of_each_event(self.logic)

    @cached_property
    def lives(self) -> LifeTable:
        """The units' lives, a row for each part number."""
        return LifeTable(self.units.values(), self.numbers)

    @cached_property
    def rounded_times(self) -> Mapping[float, AdjustedTime]:
        """The stated times of tests and stops that `parts` adjusts, and what each becomes."""
        return rounded_times({x for part in self.details.values() for x in part.schedules})

    @cached_property
    def parts(self) -> tuple[ExpandedPart, ...]:
        """What each unit is made of and how it is repaired, by part number."""
        parts, adjusted = {}, self.rounded_times
        for name, stated in self.details.items():
            part = with_schedules(stated, adjusted) if adjusted else stated
            parts[name] = part.with_certain_stops_on_calendar()
        parts |= with_repair(self.groups, parts)
        return tuple(
            parts.get(name) or ExpandedPart(self.units[name]) for name in self.graph.part_names
        )

    @cached_property
    def parts_by_name(self) -> Mapping[str, ExpandedPart]:
        """`parts`, in the same order."""
        return dict(zip(self.graph.part_names, self.parts, strict=True))

    @cached_property
    def pools(self) -> Mapping[int, ExpandedPart]:
        """The parts of `FlowGraph.pools` by their numbers, for a life with no repair."""
        if not (self.graph.flow and self.graph.flow.pools):
            return {}
        parts, names = (
            {**self.details, **without_repair(self.groups, self.details)},
            self.graph.part_names,
        )
        return {number: parts[names[number]].unrestored() for number in self.graph.flow.places}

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


def _cached_per_network(make: Callable[[Network], _Cached]) -> Callable[[Network], _Cached]:
    """Cache the function's result for as long as its network exists."""
    results: dict[int, _Cached] = {}

    def cached(network: Network) -> _Cached:
        if id(network) not in results:
            results[id(network)] = make(network)
            weakref.finalize(network, results.pop, id(network), None)
        return results[id(network)]

    return cached


@_cached_per_network
def expand(network: Network) -> Expansion:
    """The expansion of `network`, with a unit for every part of every copy."""
    return _expansion(SubsystemWriter(network), network)


@_cached_per_network
def modules(network: Network) -> Mapping[str | None, Expansion]:
    """Expansions in which a block that shares nothing is one unit.

    There is one for each such subsystem, after those within it, and the last, under None, is the
    network's. With a demand there are none, since a block is then more than working or failed.
    """
    if not network._blocks or network.demands:
        return {None: expand(network)}
    writer = SubsystemWriter(network, modular=True)
    expansions: dict[str | None, Expansion] = {None: _expansion(writer, network)}
    wanted = set(expansions[None].blocks.values())
    for name, subsystem in reversed(list(network._used_subsystems.items())):
        if name in wanted:
            expansions[name] = _expansion(writer, subsystem)
            wanted.update(expansions[name].blocks.values())
    return dict(reversed(expansions.items()))


def expand_subsystem(network: Network, name: str) -> Expansion:
    """One copy on its own, with names that leave out its block."""
    return _expansion(SubsystemWriter(network), network.subsystems[name])


def has_sampled_lives(network: Network) -> bool:
    return any(module.sampled for module in modules(network).values())


def _expansion(writer: SubsystemWriter, top: Diagram) -> Expansion:
    written = writer.write(top)
    stated = dict(nesting.parts_in(writer.network, top, lambda name, _: name in written.closed))
    events, units = ModeEvents(writer.network.mission_time), dict[str, Life]()
    has_demand = top is writer.network and writer.network.demands
    capacities = Capacities(writer.network, written.wiring, stated) if has_demand else None
    for name, part in stated.items():
        if part._has_several_events or (capacities and name in capacities.by_unit):
            events.add(name, part)
            units |= dict.fromkeys(events.logic[name].events, _PLACEHOLDER)
        else:
            units[name] = part.life or _PLACEHOLDER
    between_parts = _present(events.on_events(written.causes), units)
    events.check_names([*stated, *(cause.id for cause in between_parts)])
    cause_ids = _causes_by_part(between_parts, events.logic)
    details = {
        name: ExpandedPart.of(part)
        for name, part in stated.items()
        if (part._is_detailed or part.failure_cost or name in cause_ids)
        and name not in events.logic
        and name not in written.closed
    } | events.details
    for name, needed in capacities.needed_in_pools().items() if capacities else ():
        details[name] = replace(details[name], needed=needed)
    groups = (*between_parts, *events.own_causes)
    for name, unit in (details | without_repair(groups, details)).items():
        units[name] = unit.life if unit.is_one_unit else _life_of(unit)
    logic, bypasses, probes = add_probes(writer.network, events.logic)
    units |= probes
    if capacities:
        graph, numbers = capacities.graph(list(units), logic, cause_ids, bypasses)
    else:
        wiring = with_events(written.wiring.with_causes_in_series(cause_ids), logic, bypasses)
        graph, numbers = wiring.numbered(list(units))
    if isinstance(top, FaultTree):
        names = set() if top.is_coherent else top._wiring.negated
        negated = tuple(node for node, name in enumerate(graph.node_names) if name in names)
        graph = replace(graph, is_tree=True, negated=negated)
    closed = written.closed
    return Expansion(graph, units, numbers, details, groups, closed, events.logic, capacities)


def _present(causes: Iterable[Cause], units: Container[str]) -> list[Cause]:
    """The causes with only those members that are units. A trip or an unused component is not."""
    reduced = (x._replace(members=tuple(m for m in x.members if m in units)) for x in causes)
    return [cause for cause in reduced if cause.members]


def _causes_by_part(causes: list[Cause], logic: Mapping[str, PartLogic]) -> dict[str, list[str]]:
    """The causes that fail each part. A cause of an event fails all the units of its part."""
    part_of = part_of_each_event(logic)
    by_part: dict[str, list[str]] = {}
    for cause in causes:
        for name in dict.fromkeys(part_of.get(member, member) for member in cause.members):
            by_part.setdefault(name, []).append(cause.id)
    return by_part
