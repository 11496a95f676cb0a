"""The capacities and demands of a model, as the `FlowGraph` of its expansion.

The units of a counted part are separate events if their number matters, which it does where those
that are needed cannot carry the whole demand. Any other part stays one unit. So does a pool,
whose units are too many or, with spares, not independent. It needs all the units that can add to
the flow, and `FlowGraph.pools` says what it carries with fewer.

Modes, counts and common causes are not written into the wiring, as they are without a demand. They
become the banks of the user's own nodes and links, because each added node would double the cuts
that the exact method has to follow.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from relcore.arrays import Ints
from relcore.errors import LimitError
from relcore.model.networks import nesting
from relcore.model.networks.elements import Node
from relcore.model.networks.network import Network
from relcore.model.parts.part import PartData
from relcore.structure.cuts.single_points import single_points
from relcore.structure.expansion.modes import MAX_EVENTS, PartLogic
from relcore.structure.expansion.wiring import Wiring, ranked
from relcore.structure.flow.flow_graph import Bank, FlowGraph, Pool
from relcore.structure.flow.steps import in_steps
from relcore.structure.graph import PERFECT, Graph
from relcore.wording import quote

MOST_PLACES = 100
"""With a larger count, a pool is only up or down."""


class Capacities:
    """Those of a network that has a demand, whose `wiring` has the parts that are `stated`.

    Some counted parts can carry less than all their units do, but more than nothing. Those that
    have spares, or too many units, are `pools`, and the others are taken `by_unit`.
    """

    def __init__(self, network: Network, wiring: Wiring, stated: Mapping[str, PartData]) -> None:
        self._stated = stated
        # The nodes and links whose capacity is not that of a part, by their kind and name.
        self._limits = {
            (isinstance(element, Node), prefix + element.id): element
            for prefix, diagram in nesting.copies(network)
            for element in diagram.elements
            if element.life is None and element.capacity is not None
        }
        demands = {sink: demand for sink, demand in network.demands.items() if demand}
        rated = (x.capacity for x in (*stated.values(), *self._limits.values()))
        self._steps = in_steps([x for x in rated if x is not None], demands.values())
        node_of = dict(zip(network.sinks, ranked(wiring.node_names)[1][wiring.sinks], strict=True))
        sinks = (int(node_of[name]) for name in demands)
        self._demands = dict(sorted(zip(sinks, self._steps.demands, strict=True)))
        self._total = sum(self._steps.demands)
        graph, _ = wiring.numbered(list(stated))
        self._graph = replace(graph, sinks=tuple(self._demands), require_all=False)
        divisible = [
            name
            for name, part in stated.items()
            if part.units_needed < (part.count or 1)
            and 0 < self._carried(part, part.units_needed) < self._total
        ]
        self.pools = tuple(
            name
            for name in divisible
            if stated[name].spares or (stated[name].count or 1) > MAX_EVENTS
        )
        self.by_unit = dict.fromkeys(name for name in divisible if name not in self.pools).keys()
        self._check_size()

    @cached_property
    def limited(self) -> frozenset[str]:
        """The parts with which a copy in parallel would carry more than they do alone."""
        graph, limits = self._graph, self._limits
        nodes = zip(graph.node_names, graph.node_parts, strict=True)
        parts = [part for name, part in nodes if (True, name) in limits]
        parts += [edge.part for edge in graph.edges if (False, edge.name) in limits]
        return frozenset(graph.part_names[part] for part in parts if part != PERFECT) | {
            name
            for name, part in self._stated.items()
            if self._carried(part, part.units_needed) < self._total
        }

    @cached_property
    def units_for_demand(self) -> Mapping[str, int]:
        """For the limited parts that all the flow passes, the number of units that carry it all."""
        graph = self._graph
        names = (graph.part_names[x] for x in single_points(graph) if x not in graph.shared_parts)
        each = {name: self._carried(self._stated[name], 1) for name in names}
        return {name: -(-self._total // x) for name, x in each.items() if 0 < x < self._total}

    def needed_in_pools(self) -> dict[str, int]:
        """How many units each pool needs to carry all that it can."""
        parts = {name: self._stated[name] for name in self.pools}
        return {
            name: min(-(-self._total // self._carried(part, 1)), part.count or 1)
            for name, part in parts.items()
        }

    @cached_property
    def large_pools(self) -> list[str]:
        return [name for name in self.pools if (self._stated[name].count or 1) > MOST_PLACES]

    def _check_size(self) -> None:
        counts = {name: self._stated[name].count or 1 for name in self.by_unit}
        if sum(counts.values()) > MAX_EVENTS:
            name = max(counts, key=counts.__getitem__)
            raise LimitError(
                f"With a demand, each unit of {quote(name)} is followed separately, and a model "
                f"can have {MAX_EVENTS:,} such units. Join them into fewer, larger units.",
                parts=[name],
            )

    def _carried(self, part: PartData, units: int) -> int:
        if part.capacity is None:
            return self._total
        return min(units * self._steps.capacities[part.capacity], self._total)

    def graph(
        self,
        units: Sequence[str],
        logic: Mapping[str, PartLogic],
        cause_ids: Mapping[str, Sequence[str]],
        bypasses: Mapping[str, str],
    ) -> tuple[Graph, Ints]:
        """The graph and the numbers of the `units` in it."""
        graph, demands, (_, numbers) = self._graph, self._demands, ranked(units)
        number_of = dict(zip(units, numbers.tolist(), strict=True))

        def row(events: Sequence[str]) -> tuple[int, ...]:
            return tuple(map(number_of.__getitem__, events))

        banks: list[Bank] = []
        for name in graph.part_names:
            part = self._stated[name]
            causes, rows, needed, _ = logic.get(name) or ((), ((name,),), 1, ())
            capacity = self._carried(part, (part.count or 1) // len(rows))
            are_alike = len(rows) > 1 and not (part.maintenance and part.maintenance.stagger)
            banks.append(
                Bank(capacity, tuple(map(row, rows)), needed, row(causes), name, are_alike)
            )
        pools = tuple(
            Pool(
                bank=graph.part_names.index(name),
                part=number_of[name],
                places=self._stated[name].count or 1,
                capacity=self._carried(self._stated[name], 1),
                needed=self._stated[name].units_needed,
                bypass=name not in self.units_for_demand,
            )
            for name in self.pools
            if name not in self.large_pools
        )
        causes = tuple(sorted({cause for ids in cause_ids.values() for cause in ids}))
        bank_of = {cause: number for number, cause in enumerate(causes, len(banks))}
        banks += (Bank(self._total, (row([cause]),), name=cause) for cause in causes)

        def banks_at(is_node: bool, name: str, part: int) -> tuple[int, ...]:
            found: list[int] = []
            if part == PERFECT and not self._limits:
                return ()
            if part != PERFECT:
                found += part, *map(bank_of.__getitem__, cause_ids.get(graph.part_names[part], ()))
            if limit := self._limits.get((is_node, name)):
                found.append(len(banks))
                banks.append(Bank(self._carried(limit, limit.count or 1)))
            return tuple(dict.fromkeys(found))

        nodes = zip(graph.node_names, graph.node_parts, strict=True)
        node_banks = tuple(banks_at(True, name, part) for name, part in nodes)
        tails, heads, directed, parts = graph.edge_table.T.tolist()
        edge_banks = tuple(map(partial(banks_at, False), graph.edge_names, parts))
        flow = FlowGraph(
            banks=tuple(banks),
            node_banks=node_banks,
            edge_banks=edge_banks,
            edges=tuple(zip(tails, heads, map(bool, directed), strict=True)),
            sources=graph.sources,
            sinks=tuple(demands),
            demands=tuple(demands.values()),
            step=self._steps.step,
            part_count=len(units),
            bypasses=tuple((number_of[x], number_of[probe]) for x, probe in bypasses.items()),
            pools=pools,
        )
        table = np.array(graph.edge_table)
        table[:, 3] = PERFECT
        return replace(
            graph,
            node_parts=(PERFECT,) * len(node_banks),
            edge_table=table,
            part_names=tuple(sorted(units)),
            require_all=len(demands) > 1,
            flow=flow,
        ), numbers
