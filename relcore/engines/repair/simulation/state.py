"""The state of one history at one moment, as arrays of records that compiled code can change.

The **event calendar** is a tournament tree, so scheduling an event and finding the next one take
O(log n) time for n units.

Whether the **system is up** needs a search of the graph, in time linear in its size. Most events
need none. The system stays up while every part of the last working path that was found is up; a
failure cannot bring it up; and a repair cannot take it down. The results of earlier searches are
also cached, by a hash of the set of parts that are down.
"""

from typing import Any, NamedTuple

import numpy as np

from relcore.arrays import Floats, Ints
from relcore.engines.repair.simulation.hazard_tables import HazardTables, Records
from relcore.numerics.compiled import helper
from relcore.numerics.random_streams import split_mix
from relcore.structure.graph import PERFECT, Graph


class SimulationRules(NamedTuple):
    """What stays the same throughout a run.

    `tests` has a row for each schedule of proof tests: its first time and its interval. `key` seeds
    the random numbers that belong to no unit. `long_run` and `at_point` are as in `RunSettings`.
    """

    tables: HazardTables
    tests: Floats
    crews: int
    idle_when_down: bool
    long_run: bool
    at_point: bool
    key: np.uint64


Row = Any
"""One record of an array. Writing to it writes to the array."""

RUNNING, STANDING_BY, HIDDEN, QUEUED, IN_REPAIR, UNREPAIRED = range(6)
"""The phases of a unit. In the first two it works. In the others it is down: not yet found by a
test, waiting for a crew, under repair, or never to be repaired."""
NONE = -1


def record(floats: str, integers: str, keys: str = "") -> np.dtype[Any]:
    """A record type with 64-bit fields: floats, signed integers and unsigned `keys`, by name."""
    kinds = ((floats, "f8"), (integers, "i8"), (keys, "u8"))
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()])


# One unit. Flags are integers that are 0 or 1.
#   part, life, repair   the numbers of its part and its distributions; `repair` may be NONE
#   dormancy, switch     how it behaves as a spare
#   is_restored          whether a repair or a test brings it back after a failure
#   phase                RUNNING, STANDING_BY and so on
#   age, since           it had `age` at the operating time `since`
#   ageing_rate          1 while it runs, and its dormancy while it stands by
#   failure_age          the age at which its present life ends
#   repair_time          the length of its next repair if that is already drawn, or else NONE
#   next_in_queue        the unit that waits for a crew behind it
#   key, stream, draws   the seeds of its random numbers for all trials and for this one, and
#                        how many it has used
# For importance sampling:
#   is_static            whether its first random number decides if it is down for the whole run
#   initial_q, biased_q  the true and the biased probability that this number means a failure
#   can_be_forced        whether branches may force it to fail
#   is_tracked           whether this history or branch leaves its failures to further branches
#   failure_rank         while it is down: the place of its failure among the forced ones, from 1;
#                        or UNFORCED for a tracked failure that came by itself; or else 0
UNIT = record(
    "dormancy switch initial_q biased_q age since ageing_rate failure_age repair_time",
    "part life repair is_restored can_be_forced is_tracked failure_rank is_static phase "
    "next_in_queue draws",
    "key stream",
)
UNFORCED = -1

# One part.
#   first, end            its units are those from `first` to before `end`
#   first_test, end_test  the same for its rows of `SimulationRules.tests`
#   count, needed         how many units should run, and how many must
#   running, standing_by  how many do now
#   down                  whether the part is down
#   on_path               whether it is on the last working path that was found
#   hash                  a random number, for the hash of the set of parts that are down
#   is_biased             whether the next trial draws its units with their `biased_q`
#   likelihood_ratio      the probability of those draws with biasing, over that without
PART = record(
    "likelihood_ratio",
    "first end count needed first_test end_test running standing_by down on_path is_biased",
    "hash",
)

# The history as a whole.
#   now, operating        the calendar time, and the time for which the units have aged
#   idle_time             their difference, which grows during outages if the parts idle then
#   test_shift            how much earlier than stated all the tests are: their random phase
#   down, downtime        whether the system is down, and for how long it has been in all
#   had_outage            whether an outage now would not be the first
#   down_on_path          how many of the parts `on_path` are down; positive if no path is known
#   hash                  the exclusive or of the hashes of the parts that are down
#   free_crews, queue_head, queue_tail   the crews, and the first and last unit that wait for one
#   stream, draws         the random numbers that belong to no unit
# For importance sampling (see `failure_biasing`):
#   weight                the likelihood ratio, by which all that it records is multiplied
#   depth                 the number of forced failures: 0 in a history, and more in a branch
#   forced_unit, forcing  the unit of the latest of them, and whether that is still to be processed
#   further, deadline     copied from the `FORCED_FAILURE` of that unit
#   switch_failed         whether a spare's switch has failed since that failure
#   tracked_until         the time until which the failures of tracked units count as tracked
#   unforced_failures     the number of units whose `failure_rank` is UNFORCED
#   ended                 whether the branch is over
STATUS = record(
    "now operating idle_time test_shift weight downtime tracked_until further deadline",
    "down down_on_path free_crews queue_head queue_tail had_outage draws "
    "depth forcing forced_unit switch_failed unforced_failures ended",
    "hash stream",
)


class HistoryState(NamedTuple):
    """A history or a branch. `status` has one record.

    `calendar` is a binary tree in an array: node i has the children 2i and 2i + 1, and holds the
    earlier of their times. Each unit has two leaves. The subtree FAILURES has the failures, in
    operating time. The subtree SERVICES has, in calendar time, the tests that will find a failure
    and the ends of repairs. An event that is not planned has the time infinity.
    """

    units: Records
    parts: Records
    status: Records
    calendar: Floats


FAILURES, SERVICES = 2, 3


def new_state(units: Records, parts: Records) -> HistoryState:
    leaves = 1 << max(units.size - 1, 0).bit_length()
    return HistoryState(
        units.copy(), parts.copy(), np.zeros(1, STATUS), np.full(4 * leaves, np.inf)
    )


@helper
def copy_state(source: HistoryState, target: HistoryState) -> None:
    for unit in range(source.units.size):
        target.units[unit] = source.units[unit]
    for part in range(source.parts.size):
        target.parts[part] = source.parts[part]
    for node in range(source.calendar.size):
        target.calendar[node] = source.calendar[node]
    target.status[0] = source.status[0]


@helper
def schedule(calendar: Floats, root: int, unit: int, time: float) -> None:
    """Set the time of the unit's event in the subtree `root`."""
    node = np.uint64(root * (calendar.size >> 2) + unit)
    calendar[node] = time
    while node > np.uint64(SERVICES):
        time = min(time, calendar[node ^ np.uint64(1)])
        node >>= np.uint64(1)
        calendar[node] = time


@helper
def service_due(state: HistoryState, unit: int) -> float:
    """When a test will find the unit's failure, or its repair will end."""
    return float(state.calendar[SERVICES * (state.calendar.size >> 2) + unit])


@helper
def earliest_unit(calendar: Floats, root: int) -> int:
    """The unit whose event is first in the subtree `root`. In a tie, it is the lowest number."""
    node, leaves = root, calendar.size >> 2
    while node < 2 * leaves:
        node = 2 * node + (calendar[np.uint64(2 * node + 1)] < calendar[np.uint64(2 * node)])
    return node - root * leaves


@helper
def uniform(owner: Row) -> float:
    """The next random number in (0, 1) from the stream of a unit or of a status."""
    owner["draws"] += 1
    return as_uniform(split_mix(owner["stream"], owner["draws"]))


@helper
def as_uniform(bits: np.uint64) -> float:
    return float((np.int64(bits >> np.uint64(12)) + 0.5) * 2.0**-52)


@helper
def age_at(unit: Row, operating: float) -> float:
    """The age of a working unit at an operating time."""
    return float(unit["age"] + unit["ageing_rate"] * (operating - unit["since"]))


# A node's outgoing arcs are those from `first` to before `end`. During a search, `missing` counts
# the inputs that it still needs for its vote. `support` is the last arc that gave it one, and an
# arc's `next_support` is the one before. `traced` marks the nodes of the working path.
_NODE = record("", "part votes is_source is_sink first end missing support traced")
_ARC = record("", "tail head part next_support")
# An entry in the cache of searches, and their number.
_MEMO = record("", "answer", "hash")
_MEMO_SIZE = 1 << 13
_UNKNOWN, _UP, _DOWN = range(3)
# A search of this many arcs or nodes costs about as much as one event.
_ARCS_IN_A_STEP = 8


class PathSearch(NamedTuple):
    """The graph, with the working arrays and the cache of its searches.

    `steps[0]` counts all the work of the compiled code, in steps of about one event.
    """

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


def new_path_search(nodes: Records, arcs: Records, sinks_needed: int) -> PathSearch:
    queue, memo = np.zeros(nodes.size, np.int64), np.zeros(_MEMO_SIZE, _MEMO)
    return PathSearch(nodes.copy(), arcs.copy(), sinks_needed, queue, memo, np.zeros(1, np.int64))


@helper
def toggle_part(state: HistoryState, number: int) -> None:
    """Change a part from up to down, or back. The caller must update the system's `down`."""
    part, status = state.parts[number], state.status[0]
    part["down"] ^= 1
    status["hash"] ^= part["hash"]
    status["down_on_path"] += part["on_path"] * (2 * part["down"] - 1)


@helper
def is_down(search: PathSearch, state: HistoryState) -> bool:
    """Whether the system is down, with its parts as they are now."""
    status = state.status[0]
    if status["down_on_path"] == 0:
        return False
    memo = search.memo[status["hash"] & np.uint64(_MEMO_SIZE - 1)]
    if memo["answer"] == _UNKNOWN or memo["hash"] != status["hash"]:
        search.steps[0] += 1 + (search.arcs.size + search.nodes.size) // _ARCS_IN_A_STEP
        visited = _find_path(
            search.nodes, search.arcs, state.parts, search.queue, search.sinks_needed
        )
        if visited:
            _mark_path(search.nodes, search.arcs, state.parts, search.queue, visited)
            status["down_on_path"] = 0
        memo["hash"], memo["answer"] = status["hash"], _UP if visited else _DOWN
    return bool(memo["answer"] == _DOWN)


@helper
def _works(parts: Records, part: int) -> bool:
    return part == PERFECT or not parts[part]["down"]


@helper
def _find_path(nodes: Records, arcs: Records, parts: Records, queue: Ints, sinks: int) -> int:
    """Search breadth first from the sources until enough sinks are reached.

    Returns the number of nodes of `queue` that were visited, or 0 if the system is down.
    """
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
def _mark_path(nodes: Records, arcs: Records, parts: Records, queue: Ints, size: int) -> None:
    """Set `on_path` for the parts that the last search used to reach the sinks.

    It follows the supports backwards from the sinks. One pass is enough, because a node's supports
    all come before it in the queue.
    """
    for part in range(parts.size):
        parts[part]["on_path"] = 0
    for place in range(size - 1, -1, -1):
        node = nodes[queue[place]]
        if node["traced"]:
            if node["part"] != PERFECT:
                parts[node["part"]]["on_path"] = 1
            support = node["support"]
            while support != NONE:
                arc = arcs[support]
                if arc["part"] != PERFECT:
                    parts[arc["part"]]["on_path"] = 1
                nodes[arc["tail"]]["traced"], support = 1, arc["next_support"]
