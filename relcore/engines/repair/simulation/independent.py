"""A shortcut through the same histories, for single units that never wait for anything.

Each unit's failures and repairs then depend on its own stream alone. So only failures are put in
order, and one that overlaps no other repair, and is not fatal alone, needs no further thought.
"""

import math

import numpy as np

from relcore.arrays import Floats, Ints
from relcore.engines.repair.simulation.ledger import Ledger, book_downtime, book_outage
from relcore.engines.repair.simulation.plant import Plant, Rules, Study
from relcore.engines.repair.simulation.reach import Reach, flip, is_down
from relcore.engines.repair.simulation.state import NONE, Row, State, as_uniform, record, uniform
from relcore.engines.repair.simulation.tables import Records, time_at
from relcore.numerics.compiled import helper, inlined_kernel
from relcore.numerics.random_streams import split_mix

# A unit's number takes the last bits of its failure time, so the least key names the unit too.
_MOST_UNITS = 256
_NEVER = np.iinfo(np.int64).max
# The next failure, the end of its repair and the failure after it are drawn ahead, so that the
# processor need not wait for them. `back` is the end of the repair of the latest failure.
_CYCLE = record("fails mended fails_again back", "fatal drawn")
# Each unit's cumulative hazards are drawn this many at a time, by vector instructions.
_BATCH = 24
_ROOT_HALF = int(np.float64(math.sqrt(0.5)).view(np.int64))

Scratch = tuple[Records, Ints, Ints, Floats]


def applies(plant: Plant, study: Study) -> bool:
    units, parts, rules = plant.units, plant.parts, plant.rules
    plain = study.warm_up is None and not (study.until_outage or study.importance)
    single = 0 < units.size == parts.size <= min(_MOST_UNITS, rules.crews)
    simple = (units["sampled"] & units["restored"]).all() and not rules.tests.size
    return bool(plain and single and simple and plant.works and not (rules.idles or study.branches))


def room(units: int) -> Scratch:
    """The cycles, a tournament tree of keys, a list of the units that are out, and the draws."""
    leaves = 1 << (units - 1).bit_length()
    keys, out = np.full(2 * leaves, _NEVER), np.zeros(units, np.int64)
    return np.zeros(units, _CYCLE), keys, out, np.zeros((units, _BATCH))


@inlined_kernel
def simulate_independent(
    rules: Rules,
    reach: Reach,
    ledger: Ledger,
    state: State,
    scratch: Scratch,
    first: int,
    most_steps: int,
) -> int:
    """As `kernel.simulate`. The state has the first `size` of `out` down; `lone` is left out."""
    cycles, keys, out, hazards = scratch
    clock, horizon = state.clock[0], ledger.times[-1]
    clock["broken"], clock["weight"] = 1, 1.0
    is_down(reach, state)
    for number in range(cycles.size):
        flip(state, number)
        cycles[number]["fatal"] = is_down(reach, state)
        flip(state, number)
    for row in range(ledger.figures.shape[0]):
        for number in range(cycles.size):
            unit, cycle = state.units[number], cycles[number]
            unit["stream"], unit["draws"] = split_mix(unit["key"], first + row), 0
            cycle["fails_again"] = time_at(rules.tables, unit["life"], -_log(1 - uniform(unit)))
            cycle["drawn"] = _BATCH
            _move_on(rules, unit, cycle, keys, hazards, number)
        clock["downtime"], clock["had_outage"] = 0.0, 0
        size, lone, quiet_from, steps = 0, NONE, 0.0, reach.steps[0] + 1
        while True:
            number = keys[1] & (_MOST_UNITS - 1)
            cycle = cycles[np.uint64(number)]
            now, steps = cycle["fails"], steps + 1
            if steps > most_steps:
                return row
            if now < quiet_from or now > horizon or cycle["fatal"]:
                reach.steps[0] = steps
                if lone != NONE:
                    flip(state, lone)
                    out[0], size = lone, 1
                size = _mend_until(rules, reach, ledger, row, state, scratch, size, now)
                if now > horizon:
                    break
                flip(state, number)
                if not clock["down"] and is_down(reach, state):
                    clock["down"], clock["now"] = 1, now
                    book_outage(rules, ledger, row, clock, number)
                    clock["had_outage"] = 1
                out[size], lone, quiet_from, steps = number, NONE, math.inf, reach.steps[0]
                size += 1
                if size == 1 and not clock["down"]:
                    flip(state, number)
                    size, lone, quiet_from = 0, number, cycle["mended"]
            else:
                lone, quiet_from = number, cycle["mended"]
            cycle["back"] = cycle["mended"]
            _move_on(rules, state.units[np.uint64(number)], cycle, keys, hazards, number)
    return int(ledger.figures.shape[0])


@helper
def _move_on(rules: Rules, unit: Row, cycle: Row, keys: Ints, hazards: Floats, number: int) -> None:
    fails = cycle["fails"] = cycle["fails_again"]
    key = np.float64(fails).view(np.int64) & -_MOST_UNITS | number
    node = np.uint64((keys.size >> 1) + number)
    keys[node] = key
    while node > np.uint64(1):
        key = min(key, keys[node ^ np.uint64(1)])
        node >>= np.uint64(1)
        keys[node] = key
    drawn, own = np.uint64(cycle["drawn"]), np.uint64(number)
    if drawn == _BATCH:
        stream, first = unit["stream"], unit["draws"] + 1
        for place in range(hazards.shape[1]):
            hazards[own, place] = -_log(as_uniform(split_mix(stream, first + place)))
        drawn, unit["draws"] = np.uint64(0), unit["draws"] + _BATCH
    repair, life = hazards[own, drawn], hazards[own, drawn + np.uint64(1)]
    cycle["drawn"] = drawn + np.uint64(2)
    cycle["mended"] = fails + time_at(rules.tables, unit["repair"], repair)
    cycle["fails_again"] = cycle["mended"] + time_at(rules.tables, unit["life"], life)


@helper
def _log(x: float) -> float:
    """The logarithm, by the series for artanh. A call to the C library would not be vectorised."""
    bits = np.float64(x).view(np.int64)
    exponent = (bits - _ROOT_HALF) >> 52
    near_one = np.int64(bits - (exponent << 52)).view(np.float64)
    ratio = (near_one - 1) / (near_one + 1)
    square, series = ratio * ratio, 0.0
    for odd in range(19, 0, -2):
        series = series * square + 2 / odd
    return float(ratio * series + exponent * math.log(2))


@helper
def _mend_until(
    rules: Rules,
    reach: Reach,
    ledger: Ledger,
    row: int,
    state: State,
    scratch: Scratch,
    size: int,
    now: float,
) -> int:
    """End the repairs due by `now`, or all if that is past the last time. Returns those left."""
    (cycles, _, out, _), clock = scratch, state.clock[0]
    while size:
        soonest = 0
        for place in range(1, size):
            if cycles[out[place]]["back"] < cycles[out[soonest]]["back"]:
                soonest = place
        back = cycles[out[soonest]]["back"]
        if back > now and now <= ledger.times[-1]:
            break
        flip(state, out[soonest])
        size -= 1
        out[soonest] = out[size]
        if clock["down"] and not is_down(reach, state):
            book_downtime(rules, ledger, row, clock, back)
            clock["down"] = 0
            clock["downtime"] += back - clock["now"]
    return size
