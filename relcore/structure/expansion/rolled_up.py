"""Expansions in which a part's failure modes, or a top-level subsystem block, are one part.

They are for cut sets by whole part and by subsystem. A block then stands for the parts that belong
only to it. Shared components, and common causes from outside the block, stay separate parts. A
block that can work on those alone is not rolled up.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import get_args

import numpy as np

from relcore.arrays import Floats
from relcore.errors import LimitError
from relcore.model import checks
from relcore.model.lifetimes import Fixed, Life
from relcore.model.lifetimes.life_table import LifeTable
from relcore.model.networks.network import Network
from relcore.options import Grouping
from relcore.structure.bdd.build import TooLarge
from relcore.structure.derived_lives.derived_life import fixed
from relcore.structure.expansion import Expansion, expand, expand_subsystem
from relcore.structure.expansion.modes import part_of_each_event
from relcore.structure.graph import HELPER, PERFECT, Graph
from relcore.structure.structure_function import structure_of
from relcore.wording import quote
from relcore.work import Work

_PERFECT_LIFE = Fixed(1.0)


def is_by_subsystem(by: object) -> bool:
    return checks.one_of(by, "by", get_args(Grouping)) == "subsystem"


def expand_by(network: Network, by: str, work: Work, time: float | None = None) -> Expansion:
    """With a `time`, the life of what is rolled up is its probability of failure by then."""
    expansion = expand(network)
    if is_by_subsystem(by) and network._blocks:
        if network.demands:
            raise LimitError(
                "With a demand, a subsystem can carry a share of the flow, so it is not simply "
                "working or failed in a cut set. List the cut sets by part.",
                code="option-not-taken",
                option="by",
            )
        expansion = _with_whole_blocks(network, work, time)
    if by == "part" or not expansion.logic:
        return expansion
    return with_whole_parts(
        expansion, None if time is None else np.hstack(expansion.lives.probabilities([time]))
    )


def with_whole_parts(expansion: Expansion, probabilities: Floats | None) -> Expansion:
    """The expansion in which all the events of a part are one unit, with the part's name.

    `probabilities` has a row of p and q for each part number. From those, every unit gets a fixed
    life. A counted part that can carry a share of the demand keeps its events.
    """
    names, kept = (
        expansion.graph.part_names,
        expansion.capacities.by_unit if expansion.capacities else (),
    )
    logic = {name: part for name, part in expansion.logic.items() if name not in kept}
    part_of = part_of_each_event(logic)
    units: dict[str, Life] = {part_of.get(name, name): _PERFECT_LIFE for name in expansion.units}
    if probabilities is not None:
        of_event = dict(zip(names, probabilities, strict=True))
        for name in units:
            p, q = logic[name].probabilities(of_event) if name in logic else of_event[name]
            units[name] = fixed(p, q)
    number_of = {name: number for number, name in enumerate(sorted(units))}
    # The first event of each unit stands for the part, and the other events never occur.
    firsts = {unit[0]: name for name, part in logic.items() for unit in part.units if unit}
    graph = _renumbered(expansion.graph, number_of, set(), dict.fromkeys(part_of, HELPER) | firsts)
    numbers = np.array([number_of[name] for name in units], np.int64)
    groups = tuple(
        cause._replace(members=tuple(dict.fromkeys(part_of.get(x, x) for x in cause.members)))
        for cause in expansion.groups
        if cause.id in units
    )
    return Expansion(graph, units, numbers, {}, groups, expansion.blocks, {})


def _with_whole_blocks(network: Network, work: Work, time: float | None) -> Expansion:
    flat = expand(network)
    inner = {name: expand_subsystem(network, name).graph for name in set(network._blocks.values())}
    shared = {*network.components}
    shared.update(*(flat.logic[name].events for name in network.components if name in flat.logic))
    own_parts = {
        name: [at for at, part in enumerate(graph.part_names) if part not in shared]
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
    graph = _renumbered(flat.graph, number_of, set(blocks), {})
    details = {name: part for name, part in flat.details.items() if name in units}
    groups = tuple(group for group in flat.groups if group.id in units)
    logic = {name: x for name, x in flat.logic.items() if network._block_of(name) not in blocks}
    return Expansion(graph, units, numbers, details, groups, blocks, logic)


def _renumbered(
    graph: Graph, number_of: dict[str, int], blocks: set[str], renamed: Mapping[str, str]
) -> Graph:
    """Parts that have no number never fail, and each block's inlet becomes that block's part."""
    names = (renamed.get(name, name) for name in graph.part_names)
    new = np.array([*(number_of.get(name, PERFECT) for name in names), PERFECT])
    table = graph.edge_table.copy()
    table[:, 3] = new[table[:, 3]]
    nodes = zip(graph.node_names, new[list(graph.node_parts)].tolist(), strict=True)
    node_parts = tuple(number_of[name] if name in blocks else part for name, part in nodes)
    flow = graph.flow and graph.flow.renumbered(new[:-1].tolist(), len(number_of))
    return replace(
        graph, node_parts=node_parts, edge_table=table, part_names=tuple(number_of), flow=flow
    )
