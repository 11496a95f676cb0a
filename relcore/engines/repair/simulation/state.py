"""The arrays that hold one history at one moment."""

from typing import Any, NamedTuple

import numpy as np

from relcore.arrays import Floats, Ints
from relcore.engines.repair.simulation.hazard_tables import Records, Tables
from relcore.numerics.compiled import helper
from relcore.numerics.random_streams import split_mix
from relcore.structure.graph import PERFECT, Graph


class Rules(NamedTuple):
    """What no event changes. `tests` has rows of first time and interval."""

    tables: Tables
    tests: Floats
    crews: int
    idles: bool
    long_run: bool
    at_point: bool
    key: np.uint64


Row = Any
"""One record of an array. Writing to it writes to the array."""

RUNNING, STANDING_BY, HIDDEN, QUEUED, IN_REPAIR, LOST = range(6)
NONE = -1


def record(floats: str, integers: str, keys: str = "") -> np.dtype[Any]:
    kinds = ((floats, "f8"), (integers, "i8"), (keys, "u8"))
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()])


# A unit had `age` at the operating time `since`, ages at `pace`, and fails at the age `span`.
# It is `settled` if one draw decides whether it is down for the whole run. It then is with the
# probability `chance`, or `tilted` in a trial that biases it. It is `sampled` if branches may force
# it to fail, and `covered` if this one does. While it is down, `level` is the place of its failure
# among the forced ones, OLDER_FAILURE, or 0; and its `repair_time` may have been drawn ahead.
UNIT = record(
    "dormancy switch chance tilted age since pace span repair_time",
    "part life repair restored sampled covered level settled phase behind draws",
    "key stream",
)
OLDER_FAILURE = -1
# A part has the units `first` to `end`, and the schedules `first_test` to `end_test`. It is a
# `witness` if it is in the latest set of parts that was found to keep the system up. `ratio` is
# the likelihood ratio of its draws for all time, between a trial that `is_tilted` and a plain one.
PART = record(
    "ratio",
    "first end count needed first_test end_test running standing_by down witness is_tilted",
    "mark",
)
# Operating time is `now` less `lag`. `broken` counts the witnesses that are down, and `mark` is
# the exclusive or of the marks of all the parts that are. A branch has `depth` forced failures, and
# is `forcing` while it carries out the latest, that of `forced_unit`. `older_failures` counts the
# units that are down after covered failures which it did not force. `further` and `deadline` are
# those of that failure's plan.
CLOCK = record(
    "now operating lag test_shift weight downtime covered_until further deadline",
    "down broken free_crews queue_head queue_tail had_outage draws "
    "depth forcing forced_unit switch_failed older_failures ended",
    "mark stream",
)


class State(NamedTuple):
    """`due` is a tournament tree with two leaves for each unit.

    Under node 2 are the failures, in operating time. Under node 3 are the tests that will find
    a failure and the ends of repairs, in calendar time.
    """

    units: Records
    parts: Records
    clock: Records
    due: Floats


FAILURES, SERVICES = 2, 3


def new_state(units: Records, parts: Records) -> State:
    leaves = 1 << max(units.size - 1, 0).bit_length()
    return State(units.copy(), parts.copy(), np.zeros(1, CLOCK), np.full(4 * leaves, np.inf))


@helper
def copy_state(source: State, target: State) -> None:
    for unit in range(source.units.size):
        target.units[unit] = source.units[unit]
    for part in range(source.parts.size):
        target.parts[part] = source.parts[part]
    for node in range(source.due.size):
        target.due[node] = source.due[node]
    target.clock[0] = source.clock[0]


@helper
def schedule(due: Floats, root: int, unit: int, time: float) -> None:
    node = np.uint64(root * (due.size >> 2) + unit)
    due[node] = time
    while node > np.uint64(SERVICES):
        time = min(time, due[node ^ np.uint64(1)])
        node >>= np.uint64(1)
        due[node] = time


@helper
def service_due(state: State, unit: int) -> float:
    """When a test will find the unit's failure, or its repair will end."""
    return float(state.due[SERVICES * (state.due.size >> 2) + unit])


@helper
def earliest(due: Floats, root: int) -> int:
    """The unit that is due first under `root`; of several, the one with the lowest number."""
    node, leaves = root, due.size >> 2
    while node < 2 * leaves:
        node = 2 * node + (due[np.uint64(2 * node + 1)] < due[np.uint64(2 * node)])
    return node - root * leaves


@helper
def uniform(owner: Row) -> float:
    """The next number of a unit's or a clock's stream, within (0, 1)."""
    owner["draws"] += 1
    return as_uniform(split_mix(owner["stream"], owner["draws"]))


@helper
def as_uniform(bits: np.uint64) -> float:
    return float((np.int64(bits >> np.uint64(12)) + 0.5) * 2.0**-52)


@helper
def age_at(unit: Row, operating: float) -> float:
    return float(unit["age"] + unit["pace"] * (operating - unit["since"]))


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
