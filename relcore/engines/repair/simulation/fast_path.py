"""A fast path through the histories of `event_loop`, for independent units.

It takes single units that never wait for a crew, a delay or a test, and have no stops. Each unit's
failures and repairs then depend only on its own random numbers. So only the failures are put in
order of time, and one that overlaps no other repair, and does not take the system down alone, needs
no further work.
"""

import math

import numpy as np

from relcore.arrays import Floats, Ints
from relcore.engines.repair.simulation.accumulators import (
    Accumulators,
    record_downtime,
    record_outage,
)
from relcore.engines.repair.simulation.hazard_tables import Records, time_at
from relcore.engines.repair.simulation.path_search import PathSearch, flip_part, toggle_part
from relcore.engines.repair.simulation.state import (
    NONE,
    HistoryState,
    Row,
    SimulationRules,
    as_uniform,
    record,
    uniform,
)
from relcore.numerics.compiled import helper, inlined_kernel
from relcore.numerics.random_streams import split_mix

# A unit's key is its failure time as an integer, with its number in the last 8 bits. The smallest
# key thus gives the unit too.
MOST_FAST_UNITS = 256
_NEVER = np.iinfo(np.int64).max
# One unit in the fast path. It next `fails`, is `repaired` and `fails_again` at these times, which
# are drawn ahead so that the processor need not wait for them. `last_repaired` is the end of the
# repair of its latest failure. It has `drawn` that many numbers of its batch.
_CYCLE = record("fails repaired fails_again last_repaired", "is_single_point drawn")
# Each unit's cumulative hazards are drawn this many at a time, with vector instructions.
_BATCH = 24
# The bits of the float √½.
_ROOT_HALF = int(np.float64(math.sqrt(0.5)).view(np.int64))

FastPathWorkspace = tuple[Records, Ints, Ints, Floats]


def fast_path_workspace(units: int) -> FastPathWorkspace:
    """The units' cycles, a tournament tree of keys, a list of units down, and the batches."""
    leaves = 1 << (units - 1).bit_length()
    keys, down_units = np.full(2 * leaves, _NEVER), np.zeros(units, np.int64)
    return np.zeros(units, _CYCLE), keys, down_units, np.zeros((units, _BATCH))


@inlined_kernel
def simulate_independent(
    rules: SimulationRules,
    search: PathSearch,
    accumulators: Accumulators,
    state: HistoryState,
    scratch: FastPathWorkspace,
    first: int,
    most_steps: int,
) -> int:
    """Like `event_loop.simulate`, where `runs.has_fast_path` is true.

    `state` shows the first `size` of `down_units` as down. If only one unit is down and the system
    is up, that unit is `only_down` and is not entered in the state. Its repair ends at
    `all_up_from`.
    """
    cycles, keys, down_units, hazards = scratch
    status, horizon = state.status[0], accumulators.times[-1]
    status["weight"] = 1.0
    for number in range(cycles.size):
        cycles[number]["is_single_point"] = toggle_part(search, state, number)
        toggle_part(search, state, number)
    for row in range(accumulators.figures.shape[0]):
        for number in range(cycles.size):
            unit, cycle = state.units[number], cycles[number]
            unit["stream"], unit["draws"] = split_mix(unit["key"], first + row), 0
            cycle["fails_again"] = time_at(
                rules.tables, unit["life"], -_logarithm(1 - uniform(unit))
            )
            cycle["drawn"] = _BATCH
            _next_cycle(rules, unit, cycle, keys, hazards, number)
        status["downtime"], status["had_outage"] = 0.0, 0
        size, only_down, all_up_from, steps = 0, NONE, 0.0, search.steps[0] + 1
        while True:
            number = keys[1] & (MOST_FAST_UNITS - 1)
            cycle = cycles[np.uint64(number)]
            now, steps = cycle["fails"], steps + 1
            if steps > most_steps:
                return row
            if now < all_up_from or now > horizon or cycle["is_single_point"]:
                search.steps[0] = steps
                if only_down != NONE:
                    flip_part(state, state.parts[only_down])
                    down_units[0], size = only_down, 1
                size = _repair_until(rules, search, accumulators, row, state, scratch, size, now)
                if now > horizon:
                    break
                if toggle_part(search, state, number) and not status["down"]:
                    status["down"], status["now"] = 1, now
                    record_outage(rules, accumulators, row, state, number)
                    status["had_outage"] = 1
                down_units[size] = number
                only_down = NONE
                all_up_from = math.inf
                steps = search.steps[0]
                size += 1
                if size == 1 and not status["down"]:
                    flip_part(state, state.parts[number])
                    size, only_down, all_up_from = 0, number, cycle["repaired"]
            else:
                only_down, all_up_from = number, cycle["repaired"]
            cycle["last_repaired"] = cycle["repaired"]
            _next_cycle(rules, state.units[np.uint64(number)], cycle, keys, hazards, number)
    return int(accumulators.figures.shape[0])


@helper
def _next_cycle(
    rules: SimulationRules, unit: Row, cycle: Row, keys: Ints, hazards: Floats, number: int
) -> None:
    """Move the unit on to its next failure, and draw the repair and the life after that."""
    fails = cycle["fails"] = cycle["fails_again"]
    key = np.float64(fails).view(np.int64) & -MOST_FAST_UNITS | number
    node = np.uint64((keys.size >> 1) + number)
    keys[node] = key
    while node > np.uint64(1):
        key = min(key, keys[node ^ np.uint64(1)])
        node >>= np.uint64(1)
        keys[node] = key
    drawn, row = np.uint64(cycle["drawn"]), np.uint64(number)
    if drawn == _BATCH:
        stream, first = unit["stream"], unit["draws"] + 1
        for place in range(hazards.shape[1]):
            hazards[row, place] = -_logarithm(as_uniform(split_mix(stream, first + place)))
        drawn, unit["draws"] = np.uint64(0), unit["draws"] + _BATCH
    repair, life = hazards[row, drawn], hazards[row, drawn + np.uint64(1)]
    cycle["drawn"] = drawn + np.uint64(2)
    cycle["repaired"] = fails + time_at(rules.tables, unit["repair"], repair)
    cycle["fails_again"] = cycle["repaired"] + time_at(rules.tables, unit["life"], life)


@helper
def _logarithm(x: float) -> float:
    """ln x, by the series for artanh. A call to the C library would not be vectorised.

    With x = m 2^e and m between √½ and √2, ln x = e ln 2 + 2 artanh((m - 1) / (m + 1)).
    """
    bits = np.float64(x).view(np.int64)
    exponent = (bits - _ROOT_HALF) >> 52
    near_one = np.int64(bits - (exponent << 52)).view(np.float64)
    ratio = (near_one - 1) / (near_one + 1)
    square, series = ratio * ratio, 0.0
    for odd in range(19, 0, -2):
        series = series * square + 2 / odd
    return float(ratio * series + exponent * math.log(2))


@helper
def _repair_until(
    rules: SimulationRules,
    search: PathSearch,
    accumulators: Accumulators,
    row: int,
    state: HistoryState,
    scratch: FastPathWorkspace,
    size: int,
    now: float,
) -> int:
    """End the repairs that are due by `now`, or all of them if that is after the last time.

    Returns the number of units that are still down.
    """
    (cycles, _, down_units, _), status = scratch, state.status[0]
    while size:
        soonest = 0
        for place in range(1, size):
            repaired = cycles[down_units[place]]["last_repaired"]
            if repaired < cycles[down_units[soonest]]["last_repaired"]:
                soonest = place
        repaired = cycles[down_units[soonest]]["last_repaired"]
        if repaired > now and now <= accumulators.times[-1]:
            break
        is_down = toggle_part(search, state, down_units[soonest])
        size -= 1
        down_units[soonest] = down_units[size]
        if status["down"] and not is_down:
            record_downtime(rules, accumulators, row, status, repaired, False)
            status["down"] = 0
            status["downtime"] += repaired - status["now"]
    return size
