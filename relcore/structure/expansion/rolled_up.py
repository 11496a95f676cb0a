"""An expansion in which each top-level subsystem block is one part, for cut sets by subsystem.

A block then stands for the parts that belong only to it. Shared components, and common causes from
outside the block, stay separate parts. A block that can work on those alone is not rolled up.
"""

from dataclasses import replace

import numpy as np

from relcore.errors import LimitError
from relcore.model import checks
from relcore.model.lifetimes import Fixed, Life
from relcore.model.lifetimes.life_table import LifeTable
from relcore.model.networks.network import Network
from relcore.structure.bdd.build import TooLarge
from relcore.structure.derived_lives.derived_life import fixed
from relcore.structure.expansion import Expansion, expand, expand_subsystem
from relcore.structure.graph import PERFECT, Graph
from relcore.structure.structure_function import structure_of
from relcore.wording import quote
from relcore.work import Work

_PERFECT_LIFE = Fixed(1.0)


def is_by_subsystem(by: object) -> bool:
    return checks.one_of(by, "by", ("part", "subsystem")) == "subsystem"


def expand_by(network: Network, by: str, work: Work, time: float | None = None) -> Expansion:
    """With a `time`, a block's life is the probability that its own parts fail it by then."""
    flat = expand(network)
    if not is_by_subsystem(by) or not network._blocks:
        return flat
    inner = {name: expand_subsystem(network, name).graph for name in set(network._blocks.values())}
    own_parts = {
        name: [at for at, part in enumerate(graph.part_names) if part not in network.components]
        for name, graph in inner.items()
    }
    rolled_up = {name for name, graph in inner.items() if not graph.works(own_parts[name])}
    blocks = {block: name for block, name in network._blocks.items() if name in rolled_up}
    units: dict[str, Life] = dict.fromkeys(blocks, _PERFECT_LIFE)
    for block, name in blocks.items() if time is not None else ():
        lives = [
            flat.units.get(f"{block}/{part}", _PERFECT_LIFE) for part in inner[name].part_names
        ]
        try:
            structure = structure_of(inner[name], work)
        except TooLarge as cause:
            text = f"The subsystem {quote(name)} is too large to solve as one part: {cause}."
            raise LimitError(text, option="by") from None
        (p,), (q,) = structure.probabilities(LifeTable(lives), np.array([time]), work)
        units[block] = fixed(p, q)
    units |= {
        name: life for name, life in flat.units.items() if network._block_of(name) not in blocks
    }
    number_of = {name: number for number, name in enumerate(sorted(units))}
    numbers = np.array([number_of[name] for name in units], np.int64)
    graph = _renumbered(flat.graph, number_of, set(blocks))
    details = {name: part for name, part in flat.details.items() if name in units}
    groups = tuple(group for group in flat.groups if group.id in units)
    return Expansion(graph, units, numbers, details, groups, blocks)


def _renumbered(graph: Graph, number_of: dict[str, int], blocks: set[str]) -> Graph:
    """Parts that have no number never fail, and each block's inlet becomes that block's part."""
    new = np.array([*(number_of.get(name, PERFECT) for name in graph.part_names), PERFECT])
    table = graph.edge_table.copy()
    table[:, 3] = new[table[:, 3]]
    nodes = zip(graph.node_names, new[list(graph.node_parts)].tolist(), strict=True)
    node_parts = tuple(number_of[name] if name in blocks else part for name, part in nodes)
    return replace(graph, node_parts=node_parts, edge_table=table, part_names=tuple(number_of))
