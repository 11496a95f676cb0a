"""The arrays that hold one history at one moment."""

from typing import Any, NamedTuple

import numpy as np

from relcore.arrays import Floats
from relcore.engines.repair.simulation.tables import Records
from relcore.numerics.compiled import helper
from relcore.numerics.random_streams import split_mix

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
