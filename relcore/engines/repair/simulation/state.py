"""The state of one history at one moment, as arrays of records that compiled code can change.

The **event calendar** is a tournament tree, so scheduling an event and finding the next one take
O(log n) time for n units.
"""

from typing import Any, NamedTuple

import numpy as np

from relcore.arrays import Floats
from relcore.engines.repair.simulation.hazard_tables import HazardTables, Records
from relcore.numerics.compiled import helper
from relcore.numerics.random_streams import split_mix


class SimulationRules(NamedTuple):
    """What stays the same throughout a run.

    `policies` has a `POLICY` for each unit. `schedules` has a row for each schedule of proof tests
    or of stops: its first time and its interval. In the long run, all the schedules are shifted by
    one random time of up to `most_shift`. `key` seeds the random numbers that belong to no unit. A
    system is `never_up` if it is down even with every part working. `long_run` and `at_point` are
    as in `RunSettings`.
    """

    tables: HazardTables
    policies: Records
    schedules: Floats
    most_shift: float
    has_stops: bool
    crews: int
    idle_when_down: bool
    never_up: bool
    long_run: bool
    at_point: bool
    key: np.uint64


Row = Any
"""One record of an array. Writing to it writes to the array."""

RUNNING, STANDING_BY, LATENT, HIDDEN, DELAYED, QUEUED, IN_REPAIR, UNREPAIRED, STOPPED = range(9)
"""The phases of a unit. In the first two it works. In the others it is down: failed while it seems
to stand by, not yet found by its part's test, in the delay before its repair, waiting for a crew,
under repair, failed with no repair, or in a planned stop."""
NONE = -1


def record(floats: str, integers: str, keys: str = "") -> np.dtype[Any]:
    """A record type with 64-bit fields: floats, signed integers and unsigned `keys`, by name."""
    kinds = ((floats, "f8"), (integers, "i8"), (keys, "u8"))
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


# One unit. Flags are integers that are 0 or 1.
#   part, life, repair   the numbers of its part and its distributions; `repair` may be NONE
#   dormancy, switch     how it behaves as a spare
#   is_restored          whether a repair, a test or a stop brings it back after a failure
#   phase                RUNNING, STANDING_BY and so on
#   age, since           it had `age` at the operating time `since`
#   ageing_rate          1 while it runs, and its dormancy while it stands by
#   failure_age          the age at which its present life ends
#   repair_time          the length of its next repair if that is already drawn, or else NONE
#   delay_time           while it is down: the length of the delay before its repair
#   run_left             for how long it may run from `since` until its stop by age
#   stop_at              the time of its next stop on a calendar, or by age once it has failed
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
    "dormancy switch initial_q biased_q age since ageing_rate failure_age repair_time "
    "delay_time run_left stop_at",
    "part life repair is_restored can_be_forced is_tracked failure_rank is_static phase "
    "next_in_queue draws",
    "key stream",
)
UNFORCED = -1

# How one unit is maintained. It never changes, so it is kept out of the state that branches copy.
#   stop_age, stop_schedule   the running time after which it is stopped, or else infinity; and the
#                             row of `SimulationRules.schedules` of its stops, or else NONE
#   stop_duration             the length of a stop
#   reaches_stop              whether more than a few of its lives reach the stop by age
#   has_repair, delay         whether it has a repair, which may take no time; and the number of the
#                             distribution of the delay before that, or else NONE
#   standby_test              the row of the test that it gets while it stands by, or else NONE
#   hands_back                whether it takes over from a later spare once it is restored
#   failure_cost, stop_cost   the cost of each failure, and of each stop
#   cost_place                its part's place among those that have such costs, or else NONE
POLICY = record(
    "stop_age stop_duration failure_cost stop_cost",
    "stop_schedule reaches_stop has_repair delay standby_test hands_back cost_place",
)

# One part.
#   first, end            its units are those from `first` to before `end`
#   first_test, end_test  the same for its rows of `SimulationRules.schedules`
#   count, needed         how many units should run, and how many must
#   running, standing_by  how many run now, and how many stand by or are LATENT
#   stopped               how many are in a planned stop
#   down                  whether the part is down
#   stage                 the number of its stage
#   path                  the number of the latest working path of that stage that it was on
#   hash                  a random number, for the hash of the set of parts that are down
#   is_biased             whether the next trial draws its units with their `biased_q`
#   likelihood_ratio      the probability of those draws with biasing, over that without
PART = record(
    "likelihood_ratio",
    "first end count needed first_test end_test running standing_by stopped down stage path hash "
    "is_biased",
)

# One stage of the network (see `stages`).
#   down          whether the stage is down
#   path          the number of the last working path that was found. Path 0 has all its parts.
#   down_on_path  how many parts of that path are down, plus 1 if the stage is never up
#   hash          the exclusive or of the hashes of its parts that are down
STAGE = record("", "down path down_on_path hash")

# The history as a whole.
#   now, operating        the calendar time, and the time for which the units have aged
#   idle_time             their difference, which grows during outages if the parts idle then
#   shift                 how much earlier than stated all the schedules are: their random phase
#   down, downtime        whether the system is down, and for how long it has been in all
#   up_since              the time at which the latest outage ended
#   units_stopped         the number of units that are in a planned stop
#   stopped_unit          the unit whose stop was the latest event, or else NONE
#   new_failures          the number of units that failed in the latest event
#   had_outage            whether an outage now would not be the first
#   stages_down           the number of stages that are down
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
    "now operating idle_time shift weight downtime up_since tracked_until further deadline",
    "down stages_down free_crews queue_head queue_tail had_outage draws units_stopped "
    "stopped_unit new_failures "
    "depth forcing forced_unit switch_failed unforced_failures ended",
    "stream",
)


class HistoryState(NamedTuple):
    """A history or a branch. `status` has one record.

    `calendar` is a binary tree in an array: node i has the children 2i and 2i + 1, and holds the
    earlier of their times. Each unit has two leaves. The subtree FAILURES has the failures and the
    stops by age, in operating time. The subtree SERVICES has, in calendar time, the tests that will
    find a failure, the ends of delays, repairs and stops, and the stops on a calendar. An event
    that is not planned has the time infinity.
    """

    units: Records
    parts: Records
    stages: Records
    status: Records
    calendar: Floats


FAILURES, SERVICES = 2, 3


def new_state(units: Records, parts: Records, stages: int) -> HistoryState:
    leaves = 1 << max(units.size - 1, 0).bit_length()
    status, calendar = np.zeros(1, STATUS), np.full(4 * leaves, np.inf)
    return HistoryState(units.copy(), parts.copy(), np.zeros(stages, STAGE), status, calendar)


@helper
def copy_state(source: HistoryState, target: HistoryState) -> None:
    for unit in range(source.units.size):
        target.units[unit] = source.units[unit]
    for part in range(source.parts.size):
        target.parts[part] = source.parts[part]
    for stage in range(source.stages.size):
        target.stages[stage] = source.stages[stage]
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
    """When the present phase of a unit that is down will end, unless it is called on before."""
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
