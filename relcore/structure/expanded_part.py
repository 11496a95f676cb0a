"""One independent part of an expanded model, with all that engines need to know of it."""

import math
from dataclasses import dataclass, fields, replace

from relcore.model.lifetimes import Life
from relcore.model.lifetimes.constant import AT_ONCE
from relcore.model.parts.maintenance import Basis, Maintenance
from relcore.model.parts.part import PART_FIELDS, PartData
from relcore.model.parts.records import ProofTest, Spare

Recurring = ProofTest | Maintenance
"""A schedule: something that happens at its `start`, and after every `interval` from then on."""


@dataclass(frozen=True)
class ExpandedPart:
    """`count` units run, each with `life` and `repair`, and the part works while `needed` do.

    A failure is found at once, or else at the first test of any of the schedules in `tests`. A
    unit with no `repair` is restored at that test, and with neither it is never restored. A
    `repair` is `AT_ONCE` only where there are no tests, or where a `delay` comes before it.

    `spares` have their `life` and `repair` filled in. When a running unit fails, the waiting ones
    are tried in a fixed order, the part's own units first. A restored unit runs at once if fewer
    than `count` do, and otherwise waits; the part's own units then wait as its first spare does.
    """

    life: Life
    repair: Life | None = None
    tests: tuple[ProofTest, ...] = ()
    count: int = 1
    needed: int = 1
    spares: tuple[Spare, ...] = ()
    delay: Life | None = None
    maintenance: Maintenance | None = None
    failure_cost: float | None = None
    hand_back: bool | None = None

    @property
    def is_one_unit(self) -> bool:
        """Whether `life` is the life of the whole part."""
        return self.count == 1 and not self.spares

    @property
    def is_restored(self) -> bool:
        """Whether any of its units is ever repaired, or restored at a proof test."""
        is_own_restored = self.life.timed and bool(self.repair or self.tests or self.maintenance)
        return is_own_restored or any(x.repair or x.test or self.tests for x in self.spares)

    @property
    def calendar(self) -> Maintenance | None:
        """Its maintenance, if that is on a calendar."""
        plan = self.maintenance
        return plan if plan and plan.basis == Basis.CALENDAR else None

    @property
    def schedules(self) -> tuple[Recurring, ...]:
        """Its tests, those of its spares, and its stops on a calendar."""
        others = (*(spare.test for spare in self.spares), self.calendar)
        return (*self.tests, *filter(None, others))

    @property
    def is_staggered(self) -> bool:
        return bool(self.count > 1 and self.maintenance and self.maintenance.stagger)

    def unit(self, number: int) -> "ExpandedPart":
        """One of the `count` units, numbered from 0, with its own turn if they are staggered."""
        plan = self.maintenance
        if plan and plan.stagger:
            first = plan.start + number * plan.interval / self.count
            plan = replace(plan, first=first, stagger=None)
        return replace(self, count=1, needed=1, maintenance=plan)

    def unrestored(self) -> "ExpandedPart":
        """The same units and spares, with only what matters to a life without repair."""
        spares = tuple(
            replace(spare, life=spare.life or self.life, repair=None, test=None)
            for spare in self.spares
            if spare.switch > 0
        )
        return ExpandedPart(self.life, count=self.count, needed=self.needed, spares=spares)

    def with_certain_stops_on_calendar(self) -> "ExpandedPart":
        """The same part, with a calendar for maintenance by age whose times cannot vary.

        Only a repair or a test can start the interval again, and only after a failure. A unit that
        does not take over again from its spare stands by, and its interval waits.
        """
        plan = self.maintenance
        if not plan or self.calendar or (self.spares and not self.hand_back):
            return self
        onset, rest = self.life._from_onset()
        can_fail = onset < plan.interval if rest.timed else onset <= plan.interval
        if can_fail and (self.repair or self.tests):
            return self
        period = max(plan.interval + plan.duration, math.nextafter(plan.duration, math.inf))
        return replace(
            self, maintenance=replace(plan, basis=Basis.CALENDAR, interval=period, first=plan.start)
        )

    @property
    def own_unit(self) -> Spare:
        """One of the part's own units as a `Spare`, since it waits as the first spare does.

        That spare's test is no repair, so it applies only to a unit that has one or is tested.
        """
        first = self.spares[0] if self.spares else Spare()
        test = first.test if self.repair or self.tests else None
        return replace(first, life=self.life, repair=self.repair, test=test)

    @classmethod
    def of(cls, part: PartData) -> "ExpandedPart":
        """The part with its defaults filled in.

        Any other field of the part is copied if this class has an attribute of the same name. A
        method cannot see a field that has none, so it must not declare it in the registry.
        """
        assert part.life is not None

        def repair_of(unit: PartData | Spare) -> Life | None:
            repair = unit.repair or part.repair
            return None if part.test and repair == AT_ONCE and not part.delay else repair

        spares = tuple(
            replace(spare, life=spare.life or part.life, repair=repair_of(spare))
            for spare in part.spares or ()
        )
        # A coverage is a matter for `expansion.modes`. Only the times of the tests are kept here.
        tests = (ProofTest(part.test.interval, part.test.first),) if part.test else ()
        copied = {key: getattr(part, key) for key in _COPIED_FIELDS}
        copied["repair"] = repair_of(part)
        return cls(
            tests=tests, count=part.count or 1, needed=part.units_needed, spares=spares, **copied
        )


_COPIED_FIELDS = [
    field.name
    for field in fields(ExpandedPart)
    if field.name in PART_FIELDS and field.name not in ("count", "needed", "spares")
]
