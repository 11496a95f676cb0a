"""One independent part of an expanded model, with all that engines need to know of it."""

from dataclasses import dataclass, fields, replace

from relcore.model.lifetimes import Life
from relcore.model.lifetimes.constant import AT_ONCE
from relcore.model.parts.maintenance import Maintenance
from relcore.model.parts.part import PART_FIELDS, PartData
from relcore.model.parts.records import ProofTest, Spare


@dataclass(frozen=True)
class ExpandedPart:
    """`count` units run, each with `life` and `repair`, and the part works while `needed` do.

    A failure is found at once, or else at the first test of any of the schedules in `tests`. A
    unit with no `repair` is restored at that test, and with neither it is never restored. A
    `repair` is `AT_ONCE` only where there are no tests.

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
        return is_own_restored or any(spare.repair or self.tests for spare in self.spares)

    @property
    def own_unit(self) -> Spare:
        """One of the part's own units as a `Spare`, since it waits as the first spare does."""
        first = self.spares[0] if self.spares else Spare()
        return Spare(self.life, repair=self.repair, dormancy=first.dormancy, switch=first.switch)

    @classmethod
    def of(cls, part: PartData) -> "ExpandedPart":
        """The part with its defaults filled in.

        Any other field of the part is copied if this class has an attribute of the same name. A
        method cannot see a field that has none, so it must not declare it in the registry.
        """
        assert part.life is not None

        def repair_of(unit: PartData | Spare) -> Life | None:
            repair = unit.repair or part.repair
            return None if part.test and repair == AT_ONCE else repair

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
