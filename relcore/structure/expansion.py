"""The one step from a model to a plain structure over independent units.

Engines and analyses read a model's logic and lives only through `expand`, so whatever a model can
state costs them nothing. The names in the graph lead back to the user's own.
"""

import weakref
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from relcore.arrays import Ints
from relcore.model.life_table import LifeTable
from relcore.model.lifetimes import Life
from relcore.model.network import Network
from relcore.structure.derived_lives import life_of
from relcore.structure.derived_lives.derived_life import is_exact
from relcore.structure.expanded_part import ExpandedPart
from relcore.structure.graph import PERFECT, Graph


@dataclass(frozen=True, eq=False)
class Expansion:
    """`units` has each independent unit's life by name, in the model's order.

    `numbers` has each one's part number in `graph`, in the same order. `details` has the units
    of which more is said than a life.
    """

    graph: Graph
    units: Mapping[str, Life]
    numbers: Ints
    details: Mapping[str, ExpandedPart]

    @cached_property
    def lives(self) -> LifeTable:
        """The units' lives, a row for each part number."""
        return LifeTable(self.units.values(), self.numbers)

    @cached_property
    def parts(self) -> tuple[ExpandedPart, ...]:
        """What each unit is made of and how it is repaired, by part number."""
        return tuple(
            self.details.get(name) or ExpandedPart(self.units[name])
            for name in self.graph.part_names
        )


_expanded: dict[int, Expansion] = {}


def expand(network: Network) -> Expansion:
    """The expansion of `network`, made once for as long as that lives."""
    if id(network) not in _expanded:
        _expanded[id(network)] = _numbered(network)
        weakref.finalize(network, _expanded.pop, id(network), None)
    return _expanded[id(network)]


def _numbered(network: Network) -> Expansion:
    """The elements are read as they lie in memory, and only their numbers are put in order."""
    nodes, links, parts = network.nodes, network.links, network.parts
    ids = [*(node.id for node in nodes), *(link.id for link in links), *network.components]
    place = dict(zip(ids, range(len(ids)), strict=True))
    by_id = np.array(sorted(place.values(), key=ids.__getitem__))
    id_at = np.array(ids, dtype=object)

    def places(names: Iterable[str | None]) -> Ints:
        return np.array([PERFECT if name is None else place[name] for name in names], np.int64)

    def ranked(chosen: Ints) -> tuple[Ints, Ints]:
        """The `chosen` places in the order of their ids, and each place's rank among them."""
        order, rank = by_id[np.isin(by_id, chosen)], np.full(len(ids) + 1, PERFECT)
        rank[order] = np.arange(order.size)
        return order, rank

    starts, ends = places(link.start for link in links), places(link.end for link in links)
    directed = np.array([link.directed for link in links], np.int64)
    part_places = places(parts)
    (by_node, node), (by_part, part) = ranked(np.arange(len(nodes))), ranked(part_places)
    by_edge, _ = ranked(len(nodes) + np.flatnonzero(starts != ends))
    part_of = part[places(element.part for element in network.elements)]
    table = np.stack([node[starts], node[ends], directed, part_of[len(nodes) :]], axis=1)
    graph = Graph(
        node_names=tuple(id_at[by_node]),
        node_parts=tuple(part_of[by_node].tolist()),
        votes=tuple(np.array([each.vote or 1 for each in nodes])[by_node].tolist()),
        edge_table=table[by_edge - len(nodes)],
        edge_names=tuple(id_at[by_edge]),
        part_names=tuple(id_at[by_part]),
        sources=tuple(sorted(node[places(network.sources)].tolist())),
        sinks=tuple(sorted(node[places(network.sinks)].tolist())),
        require_all=network.require == "all" and len(network.sinks) > 1,
    )
    details = {name: ExpandedPart.of(each) for name, each in network.detailed_parts.items()}
    units = (
        {**parts, **{name: life_of(each) for name, each in details.items()}} if details else parts
    )
    return Expansion(graph, units, part[part_places], details)


def sampled_parts(network: Network) -> list[str]:
    """The parts whose lives can only be sampled."""
    expansion = expand(network)
    return [name for name in expansion.details if not is_exact(expansion.units[name])]
