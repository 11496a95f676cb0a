"""The parts of an expanded model as tables of parts, units, policies and schedules."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from relcore.engines.repair.simulation.hazard_tables import Records
from relcore.engines.repair.simulation.state import NONE, PART, POLICY, UNIT
from relcore.model.lifetimes import Life
from relcore.model.lifetimes.constant import AT_ONCE
from relcore.model.parts.records import Spare
from relcore.structure.expanded_part import ExpandedPart, Recurring

_UNIT_COLUMNS = ("part", "life", "repair", "dormancy", "switch", "is_restored")
# If a smaller share of the lives reaches a stop by age, the unit starts as if it had none.
_FEW_LIVES = 1e-3


class UnitTables:
    """The fields of `PART`, `UNIT` and `POLICY` that the parts state, with what they refer to.

    `distributions` has the number of each life, repair and delay. `schedules` has the first time
    and the interval of each schedule, and `costly_parts` the parts whose failures or stops cost
    something.
    """

    def __init__(self, parts: Sequence[ExpandedPart]) -> None:
        self.distributions: dict[Life, int] = {}
        self.schedules: list[tuple[float, float]] = []
        self.costly_parts: list[int] = []
        self.parts: Records = np.zeros(len(parts), PART)
        units, policies = list[tuple[float, ...]](), list[tuple[float, ...]]()
        for number, (row, part) in enumerate(zip(self.parts, parts, strict=True)):
            row["first"], row["first_test"] = len(units), len(self.schedules)
            self.schedules += [(test.start, test.interval) for test in part.tests]
            row["end_test"] = len(self.schedules)
            row["count"], row["needed"] = part.count, part.needed
            if part.failure_cost or (part.maintenance and part.maintenance.cost):
                self.costly_parts.append(number)
            for unit, of_unit, count in _kinds_of_unit(part):
                units += [self._unit(number, unit, of_unit)] * count
                policies += [self._policy(number, unit, of_unit)] * count
            row["end"] = len(units)
        self.units: Records = np.zeros(len(units), UNIT)
        for column, values in zip(_UNIT_COLUMNS, zip(*units, strict=True), strict=False):
            self.units[column] = values
        self.policies: Records = np.array(policies, POLICY)

    def _number(self, time: Life | None) -> int:
        if time is None or time == AT_ONCE:
            return NONE
        return self.distributions.setdefault(time, len(self.distributions))

    def _row(self, schedule: Recurring | None) -> int:
        if schedule is None:
            return NONE
        self.schedules.append((schedule.start, schedule.interval))
        return len(self.schedules) - 1

    def _unit(self, number: int, unit: Spare, part: ExpandedPart) -> tuple[float, ...]:
        """The `_UNIT_COLUMNS` of a unit of the part `number`."""
        life = unit.life or part.life
        life_number = self.distributions.setdefault(life, len(self.distributions))
        repair = self._number(unit.repair) if life.timed else NONE
        is_restored = life.timed and bool(
            unit.repair or unit.test or part.tests or part.maintenance
        )
        return number, life_number, repair, unit.dormancy, unit.switch, is_restored

    def _policy(self, number: int, unit: Spare, part: ExpandedPart) -> tuple[float, ...]:
        """The fields of `POLICY`, in their order."""
        life, plan = unit.life or part.life, part.maintenance
        has_repair = life.timed and bool(unit.repair)
        age = plan.interval if plan and not part.calendar else math.inf
        is_costly = self.costly_parts[-1:] == [number]
        return (
            age,
            plan.duration if plan else 0.0,
            part.failure_cost or 0.0,
            plan.cost if plan else 0.0,
            self._row(part.calendar),
            age < math.inf and float(life.probabilities(age)[0]) > _FEW_LIVES,
            has_repair,
            self._number(part.delay) if has_repair else NONE,
            self._row(unit.test) if life.timed else NONE,
            bool(part.hand_back and part.spares),
            len(self.costly_parts) - 1 if is_costly else NONE,
        )


def _kinds_of_unit(part: ExpandedPart) -> list[tuple[Spare, ExpandedPart, int]]:
    """For equal units in a row: the unit, the part with its maintenance, and their number."""
    own = part.own_unit
    kinds = [(own, part, part.count)]
    if part.is_staggered:
        kinds = [(own, part.unit(place), 1) for place in range(part.count)]
    unmaintained = replace(part, maintenance=None) if part.maintenance else part
    return kinds + [(spare, unmaintained, 1) for spare in part.spares]
