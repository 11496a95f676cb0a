"""The probability that each of many nodes is reached, from one BDD.

An extra sink is joined to each of the nodes by a link of its own, the node's *selector*. With one
selector working and the others failed, the system works exactly when that node is reached. So a
pass down and a pass up with all selectors failed give each node's figures at its selector's level.

Each probability is a sum of products, and keeps its relative accuracy. The intensity of outages is
its derivative along the parts' failure intensities, which the same passes carry. That has terms of
both signs, whose sum is at most the intensity plus 2 × min(p, q) × the parts' total intensity.
"""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from relcore.arrays import Floats, Indices, Ints
from relcore.numerics.compiled import helper, kernel
from relcore.structure.bdd.build import TOO_WIDE, FrontierSearch, TooLarge
from relcore.structure.bdd.diagram import BDD, TERMINALS
from relcore.structure.bdd.ordering import Order, find_order
from relcore.structure.bdd.schedule import FAILS, WORKS
from relcore.structure.graph import HELPER, PERFECT, Graph
from relcore.work import Chunks, Work

# A pass holds two numbers for every node of the BDD.
_MOST_NODES, _MOST_BYTES = 40_000_000, 700 << 20
_NODES_IN_TASK, _MOST_NODES_INTERPRETED = 2_000_000, 20_000
# About the logarithm of the factor by which the extra sink multiplies the states.
_LOG_MORE_STATES = 1.0
_P, _Q, _INTENSITY = range(3)
_VALUE, _SLOPE = range(2)


class _Space(NamedTuple):
    """Working space. The last axis of each array has a probability and its derivative.

    `mass` is for reaching each node, and `failed` for having reached FAILS above each level.
    `below` and `here` are for going on to each terminal from the nodes of one level.
    """

    mass: Floats
    failed: Floats
    below: Floats
    here: Floats


class SinkDiagram(NamedTuple):
    """A BDD whose parts from `part_count` on are selectors. `levels` has the level of each."""

    diagram: BDD
    part_count: int
    levels: Ints

    @classmethod
    def of(cls, graph: Graph, work: Work) -> "SinkDiagram":
        """For a graph with one perfect source, in which every node can be reached."""
        order = find_order(graph)
        if order is None:
            raise TooLarge(TOO_WIDE)
        part_count, sinks = len(graph.part_names), np.array(graph.sinks)
        numbers, extra = np.arange(sinks.size), np.full(sinks.size, len(graph.node_names))
        selectors = np.stack([sinks, extra, np.ones_like(sinks), part_count + numbers], axis=1)
        with_selectors = replace(
            graph,
            node_names=(*graph.node_names, HELPER),
            node_parts=(*graph.node_parts, PERFECT),
            votes=(*graph.votes, 1),
            edge_table=np.concatenate([graph.edge_table, selectors]),
            edge_names=graph.edge_names + (HELPER,) * sinks.size,
            part_names=graph.part_names + (HELPER,) * sinks.size,
            sinks=(len(graph.node_names),),
            require_all=False,
        )
        # A selector follows the last link of its node, so it does not widen the frontier.
        last_link = np.zeros(len(graph.node_names), dtype=np.int64)
        ends = graph.edge_table[order.edges, :2].ravel()
        np.maximum.at(last_link, ends, np.arange(ends.size) // 2)
        after = last_link[sinks]
        log_states = order.log_states + _LOG_MORE_STATES
        order = Order(
            np.insert(order.edges, after + 1, graph.edge_count + numbers),
            np.insert(log_states, after + 1, log_states[after]),
        )
        diagram = FrontierSearch.in_order(with_selectors, order).build(work, _MOST_NODES)
        return cls(diagram, part_count, diagram.parts.argsort()[-sinks.size :])

    def figures(self, states: Floats, work: Work) -> Floats:
        """The sinks' states from the parts', both as [p, q or intensity; part or sink; case]."""
        diagram, cases = self.diagram, states.shape[2]
        of_levels = np.zeros((cases, diagram.parts.size, 3))
        is_part = (diagram.parts != PERFECT) & (diagram.parts < self.part_count)
        of_levels[:, is_part] = states[:, diagram.parts[is_part]].T
        of_levels[:, diagram.parts == PERFECT, _P] = of_levels[:, self.levels, _Q] = 1
        threads = max(min(work.thread_count, _MOST_BYTES // (16 * diagram.size)), 1)
        passes = Work(cancel=work.cancel, threads=threads).map(
            partial(_passes, diagram, of_levels),
            Chunks(cases, max(_NODES_IN_TASK // diagram.size, 1)),
            "Evaluating the decision diagram",
        )
        at_selectors = np.concatenate([figures[:, self.levels] for figures in passes])
        (q, q_slope), (p, p_slope) = at_selectors.transpose(2, 3, 1, 0)
        return np.array([p, q, np.where(q < p, q_slope, -p_slope)])


def _passes(diagram: BDD, of_levels: Floats, cases: range) -> Floats:
    """[case, level, terminal, value or derivative], if the level's part is known to work."""
    levels = diagram.parts.size
    figures = np.zeros((len(cases), levels, TERMINALS, 2))
    below, here = two_levels = np.zeros((2, diagram.width, TERMINALS, 2))
    two_levels[:, :TERMINALS, :, _VALUE] = np.eye(TERMINALS)
    space = _Space(np.empty((diagram.size, 2)), np.zeros((levels + 1, 2)), below, here)
    _in_each_case.sized(tiny=diagram.size * len(of_levels) <= _MOST_NODES_INTERPRETED)(
        diagram.starts, diagram.children, of_levels[cases.start : cases.stop], space, figures
    )
    return figures


@kernel
def _in_each_case(
    starts: Ints, children: Indices, of_levels: Floats, space: _Space, out: Floats
) -> None:
    for case in range(len(out)):
        _down(starts, children, of_levels[case], space.mass, space.failed)
        _up(starts, children, of_levels[case], space, out[case])


@helper
def _down(starts: Ints, children: Indices, of_levels: Floats, mass: Floats, failed: Floats) -> None:
    """With every selector failed, no probability reaches WORKS."""
    for node in range(len(mass)):
        mass[node, _VALUE], mass[node, _SLOPE] = 0.0 if node else 1.0, 0.0
    for level in range(starts.size - 1):
        lost, lost_slope = failed[level, _VALUE], failed[level, _SLOPE]
        for node in range(starts[level], starts[level + 1]):
            for works in range(2):
                chance = of_levels[level, _P if works else _Q]
                change = of_levels[level, _INTENSITY] * (1 - 2 * works)
                value = chance * mass[node, _VALUE]
                slope = chance * mass[node, _SLOPE] + change * mass[node, _VALUE]
                child = children[node, works]
                if child >= TERMINALS:
                    mass[starts[level + 1] + child - TERMINALS, _VALUE] += value
                    mass[starts[level + 1] + child - TERMINALS, _SLOPE] += slope
                elif child == FAILS:
                    lost, lost_slope = lost + value, lost_slope + slope
        failed[level + 1, _VALUE], failed[level + 1, _SLOPE] = lost, lost_slope


@helper
def _up(starts: Ints, children: Indices, of_levels: Floats, space: _Space, out: Floats) -> None:
    mass, below, here = space.mass, space.below, space.here
    for level in range(starts.size - 2, -1, -1):
        p, q, intensity = of_levels[level, _P], of_levels[level, _Q], of_levels[level, _INTENSITY]
        for end in range(TERMINALS):
            total = 0.0 if end == WORKS else space.failed[level, _VALUE]
            slope = 0.0 if end == WORKS else space.failed[level, _SLOPE]
            for node in range(starts[level], starts[level + 1]):
                down, up = children[node, 0], children[node, 1]
                if_down, if_up = below[down, end, _VALUE], below[up, end, _VALUE]
                place = node - starts[level] + TERMINALS
                here[place, end, _VALUE] = q * if_down + p * if_up
                here[place, end, _SLOPE] = (
                    q * below[down, end, _SLOPE]
                    + p * below[up, end, _SLOPE]
                    + intensity * (if_down - if_up)
                )
                total += mass[node, _VALUE] * if_up
                slope += mass[node, _SLOPE] * if_up + mass[node, _VALUE] * below[up, end, _SLOPE]
            out[level, end, _VALUE], out[level, end, _SLOPE] = total, slope
        below, here = here, below
