"""Common causes as separate parts, and their members with the independent share of their failures.

For a life with no repair, the group's `split` says how a member's life is divided. For the figures
with repair, a cause always has a rate, and its share is that of a member's failures in the long
run.

A cause has its members' delay, and costs as much as the failures of all the units that it fails.
Planned stops renew it only if all its members stop together. Otherwise no stop prevents or ends it.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache

from relcore.errors import ModelError
from relcore.model.lifetimes import Exponential, Fixed, Life
from relcore.model.parts.common_cause import Cause, same_life
from relcore.model.parts.maintenance import Maintenance
from relcore.structure.derived_lives.shares import hazard_share, probability_share
from relcore.structure.expanded_part import ExpandedPart

MEMBER_FIELDS = frozenset(
    {"life", "repair", "test", "test.interval", "test.first", "count", "needed", "capacity"}
    | {"spares", "spares.life", "spares.repair", "spares.dormancy", "spares.switch"}
    | {"hand_back", "spares.test", "spares.test.interval", "spares.test.first"}
    | {"spares.test.coverage", "spares.test.full_interval"}
    | {"delay", "maintenance", "maintenance.interval", "maintenance.duration"}
    | {"maintenance.basis", "maintenance.first", "maintenance.stagger"}
    # `modes` turns these into members that have only the fields above.
    | {"test.coverage", "test.full_interval", "modes", "modes.id", "modes.life", "modes.repair"}
    | {"modes.beta", "modes.effect", "modes.test", "modes.test.interval", "modes.test.first"}
    | {"modes.test.coverage", "modes.test.full_interval"}
)
"""The fields of a member that this module handles. A member with any other field is refused."""

_NEVER_FAILS = Fixed(1.0)
# Only a part with a life in time can have maintenance.
_NEVER_FAILS_IN_TIME = Exponential(1e-300)
# Shares that add up to 1 can leave this much by rounding.
_ROUNDING = 1e-14


def causes_of(causes: Sequence[Cause]) -> dict[str, list[Cause]]:
    """For each member, the causes that fail it."""
    by_member: defaultdict[str, list[Cause]] = defaultdict(list)
    for cause in causes:
        for name in cause.members:
            by_member[name].append(cause)
    return dict(by_member)


def without_repair(
    causes: Sequence[Cause], parts: Mapping[str, ExpandedPart]
) -> dict[str, ExpandedPart]:
    """The members and then the causes, for a life with no repair."""
    divided = {
        name: _split(parts[name], _independent_share(member_causes), member_causes[0].split)
        for name, member_causes in causes_of(causes).items()
    }
    for cause in causes:
        whole = ExpandedPart(parts[cause.members[0]].life)
        divided[cause.id] = _split(whole, cause.share, cause.split)
    return divided


def with_repair(
    causes: Sequence[Cause], parts: Mapping[str, ExpandedPart]
) -> dict[str, ExpandedPart]:
    """The members and then the causes, for the figures with repair.

    A cause occurs at the constant rate share / MTTF, and a member's own life is multiplied by one
    over its independent share. A part that is never restored has no long run, so its hazard is
    divided instead.
    """
    divided = {}
    for name, member_causes in causes_of(causes).items():
        part, share = parts[name], _independent_share(member_causes)
        if share < _ROUNDING and part.maintenance:
            own_life = _with_life(
                replace(part, repair=None, delay=None, tests=()), _NEVER_FAILS_IN_TIME
            )
            divided[name] = own_life.with_certain_stops_on_calendar()
        elif share < _ROUNDING:
            divided[name] = _split(part, 0.0, "hazard")
        elif part.repair or part.tests:
            longer = _with_life(part, _scaled_up(part.life, share))
            divided[name] = longer.with_certain_stops_on_calendar()
        else:
            divided[name] = _split(part, share, "hazard")
    for cause in causes:
        whole = _cause_with_repair([parts[name] for name in cause.members])
        if whole.repair or whole.tests:
            rate = 1 / min(max(whole.life.mean_time, 1e-300), 1e300)
            whole = replace(whole, life=Exponential(rate))
        divided[cause.id] = _split(whole, cause.share, "hazard")
    return divided


def _independent_share(causes: Sequence[Cause]) -> float:
    return max(1 - sum(cause.deducted for cause in causes), 0)


def _cause_with_repair(members: Sequence[ExpandedPart]) -> ExpandedPart:
    """One unit like the members, whose failure is found as soon as that of any member is found.

    A member with neither a test nor a repair is never restored, so it does not start a repair.
    """
    repaired = next((member for member in members if member.repair), members[0])
    cost = sum((m.failure_cost or 0) * (m.count + len(m.spares)) for m in members)
    cause = ExpandedPart(
        members[0].life,
        repaired.repair,
        delay=repaired.delay,
        maintenance=shared_stops(members),
        failure_cost=cost or None,
    )
    if cause.repair and not all(member.tests for member in members):
        return cause
    tests = {(test.start, test.interval): test for member in members for test in member.tests}
    return replace(cause, tests=tuple(tests.values()))


def shared_stops(members: Sequence[ExpandedPart]) -> Maintenance | None:
    """The calendar, without its cost, on which all the units of the members stop together."""
    plans = {
        replace(plan, cost=0.0, first=plan.start, stagger=None)
        if (plan := member.calendar) and not (member.spares or member.is_staggered)
        else None
        for member in members
    }
    return plans.pop() if len(plans) == 1 else None


# The units of a part have equal events, and an edit of a model leaves most events as they are.
@lru_cache(maxsize=1024)
def _split(part: ExpandedPart, share: float, how: str) -> ExpandedPart:
    """The part with that share of its hazard, or of its probability of failure."""
    if not part.life.timed:
        return _with_life(part, probability_share(part.life, share))
    if share == 0:
        return ExpandedPart(_NEVER_FAILS, count=part.count, needed=part.needed)
    shared = hazard_share if how == "hazard" else probability_share
    return _with_life(part, shared(part.life, share))


@lru_cache(maxsize=1024)
def _scaled_up(life: Life, share: float) -> Life:
    """The life that lasts 1 / `share` times as long."""
    try:
        return replace(life, data=None, error_factor=None).scaled(1 / share)
    except ModelError:  # The scaled life would overflow a float.
        return hazard_share(life, share)


def _with_life(part: ExpandedPart, life: Life) -> ExpandedPart:
    """The part with a new `life`, which its spares of the same type get too."""
    spares = (replace(s, life=life) if same_life(s.life, part.life) else s for s in part.spares)
    return replace(part, life=life, spares=tuple(spares))
