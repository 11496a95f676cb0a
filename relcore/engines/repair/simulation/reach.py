"""Whether the system is up, after one part has changed.

Most changes need no search: the system is up while all its witnesses are, no failure mends it,
and no repair breaks it. States that were searched before are remembered by a 64-bit mark.
"""

from typing import NamedTuple

import numpy as np

from relcore.arrays import Ints
from relcore.engines.repair.simulation.state import NONE, State, record
from relcore.engines.repair.simulation.tables import Records
from relcore.numerics.compiled import helper
from relcore.structure.graph import PERFECT, Graph

_NODE = record("", "part votes is_source is_sink first end missing support traced")
_ARC = record("", "tail head part next_support")
_MEMO = record("", "answer", "mark")
_MEMO_SIZE = 1 << 13
_UNKNOWN, _UP, _DOWN = range(3)
_ARCS_IN_A_STEP = 8


class Reach(NamedTuple):
    """The graph, with room to search it. `steps[0]` counts all the kernel's work, in events."""

    nodes: Records
    arcs: Records
    sinks_needed: int
    queue: Ints
    memo: Records
    steps: Ints


def graph_records(graph: Graph) -> tuple[Records, Records, int]:
    """The nodes, the arcs in the order of their tails, and how many sinks must be reached."""
    ways = graph.arcs[np.argsort(graph.arcs[:, 0], kind="stable")]
    nodes, arcs = np.zeros(len(graph.node_names), _NODE), np.zeros(len(ways), _ARC)
    arcs["tail"], arcs["head"], arcs["part"] = *ways.T[:2], graph.edge_table[ways[:, 2], 3]
    first = np.searchsorted(ways[:, 0], np.arange(nodes.size + 1))
    nodes["first"], nodes["end"] = first[:-1], first[1:]
    nodes["part"], nodes["votes"] = graph.node_parts, graph.votes
    nodes["is_source"][list(graph.sources)] = nodes["is_sink"][list(graph.sinks)] = 1
    return nodes, arcs, len(graph.sinks) if graph.require_all else 1


def new_reach(nodes: Records, arcs: Records, sinks_needed: int) -> Reach:
    queue, memo = np.zeros(nodes.size, np.int64), np.zeros(_MEMO_SIZE, _MEMO)
    return Reach(nodes.copy(), arcs.copy(), sinks_needed, queue, memo, np.zeros(1, np.int64))


@helper
def flip(state: State, number: int) -> None:
    """Turn a part from up to down or back, leaving the clock's `down` as it was."""
    part, clock = state.parts[number], state.clock[0]
    part["down"] ^= 1
    clock["mark"] ^= part["mark"]
    clock["broken"] += part["witness"] * (2 * part["down"] - 1)


@helper
def is_down(reach: Reach, state: State) -> bool:
    clock = state.clock[0]
    if clock["broken"] == 0:
        return False
    memo = reach.memo[clock["mark"] & np.uint64(_MEMO_SIZE - 1)]
    if memo["answer"] == _UNKNOWN or memo["mark"] != clock["mark"]:
        reach.steps[0] += 1 + (reach.arcs.size + reach.nodes.size) // _ARCS_IN_A_STEP
        found = _search(reach.nodes, reach.arcs, state.parts, reach.queue, reach.sinks_needed)
        if found:
            _name_witnesses(reach.nodes, reach.arcs, state.parts, reach.queue, found)
            clock["broken"] = 0
        memo["mark"], memo["answer"] = clock["mark"], _UP if found else _DOWN
    return bool(memo["answer"] == _DOWN)


@helper
def _works(parts: Records, part: int) -> bool:
    return part == PERFECT or not parts[part]["down"]


@helper
def _search(nodes: Records, arcs: Records, parts: Records, queue: Ints, sinks: int) -> int:
    """How much of `queue` it takes to reach enough sinks, or 0. Nodes list the arcs they used."""
    size = done = 0
    for number in range(nodes.size):
        node = nodes[number]
        node["missing"], node["support"], node["traced"] = node["votes"], NONE, node["is_sink"]
        if node["is_source"] and _works(parts, node["part"]):
            node["missing"], queue[size] = 0, number
            size += 1
    while done < size:
        node = nodes[queue[done]]
        done += 1
        sinks -= node["is_sink"]
        if sinks == 0:
            return done
        for number in range(node["first"], node["end"]):
            arc = arcs[number]
            head = nodes[arc["head"]]
            if head["missing"] and _works(parts, arc["part"]) and _works(parts, head["part"]):
                arc["next_support"], head["support"] = head["support"], number
                head["missing"] -= 1
                if head["missing"] == 0:
                    queue[size] = arc["head"]
                    size += 1
    return 0


@helper
def _name_witnesses(nodes: Records, arcs: Records, parts: Records, queue: Ints, size: int) -> None:
    """Trace the sinks' supports back. A node's supports all stand before it in the queue."""
    for part in range(parts.size):
        parts[part]["witness"] = 0
    for place in range(size - 1, -1, -1):
        node = nodes[queue[place]]
        if node["traced"]:
            if node["part"] != PERFECT:
                parts[node["part"]]["witness"] = 1
            support = node["support"]
            while support != NONE:
                arc = arcs[support]
                if arc["part"] != PERFECT:
                    parts[arc["part"]]["witness"] = 1
                nodes[arc["tail"]]["traced"], support = 1, arc["next_support"]
