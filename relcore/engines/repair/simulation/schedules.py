"""The times of proof tests and of planned stops, in compiled code.

A *schedule* is a first time and an interval. A part's proof tests, the test of a waiting spare and
the stops on a calendar are all rows of one table of schedules.

All that happens at one instant is one change of the system. So a stop that takes a unit down is
processed after every other event of its instant, and times that differ only by rounding are the
same instant.
"""

import math

import numpy as np

from relcore.engines.repair.simulation.state import (
    NONE,
    SERVICES,
    HistoryState,
    Row,
    SimulationRules,
    schedule,
)
from relcore.numerics.compiled import helper

SAME_INSTANT = 2.0**-47
"""Two times are the same instant if they differ by no more than this share."""


@helper
def next_on_schedule(rules: SimulationRules, status: Row, row: int, time: float) -> float:
    """The first time of a schedule that is not before `time`. It is infinite for the row NONE."""
    if row == NONE:
        return math.inf
    first, interval = rules.schedules[row, 0], rules.schedules[row, 1]
    passed = np.ceil((time + status["shift"] - first) / interval)
    stated = first + interval * (passed if rules.long_run else max(passed, 0.0))
    return float(max(stated - status["shift"], time))


@helper
def next_test(rules: SimulationRules, status: Row, part: Row, time: float) -> float:
    """When a failure of the part at `time` is found. Without tests, that is `time` itself."""
    earliest = math.inf if part["first_test"] < part["end_test"] else time
    for row in range(part["first_test"], part["end_test"]):
        earliest = min(earliest, next_on_schedule(rules, status, row, time))
    return earliest


@helper
def end_of_instant(status: Row, time: float) -> float:
    """The latest time that is the same instant as `time`."""
    return float(time + SAME_INSTANT * (abs(time) + status["shift"]) + 1e-300)


@helper
def place_of_stop(rules: SimulationRules, state: HistoryState, number: int) -> float:
    """The time under which the event calendar has the unit's stop at `stop_at`."""
    time = float(state.units[number]["stop_at"])
    return (
        end_of_instant(state.status[0], time) if rules.policies[number]["stop_duration"] else time
    )


@helper
def schedule_service(rules: SimulationRules, state: HistoryState, number: int, time: float) -> None:
    """Schedule the end of the unit's phase at `time`, or its stop if that comes first."""
    if rules.has_stops:
        time = min(time, place_of_stop(rules, state, number))
    schedule(state.calendar, SERVICES, number, time)
