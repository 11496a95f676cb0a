"""Common causes as separate parts, and their members with the independent share of their failures.

For a life with no repair, the group's `split` says how a member's life is divided. For the figures
with repair, a cause always has a rate, and its share is that of a member's failures in the long
run.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache

from relcore.errors import ModelError
from relcore.model.lifetimes import Exponential, Fixed, Life
from relcore.model.parts.common_cause import Cause, same_life
from relcore.structure.derived_lives.shares import hazard_share, probability_share
from relcore.structure.expanded_part import ExpandedPart

MEMBER_FIELDS = frozenset(
    {"life", "repair", "test", "test.interval", "test.first", "count", "needed"}
    | {"spares", "spares.life", "spares.repair", "spares.dormancy", "spares.switch"}
    # `modes` turns these into members that have only the fields above.
    | {"test.coverage", "test.full_interval", "modes", "modes.id", "modes.life", "modes.repair"}
    | {"modes.beta", "modes.effect", "modes.test", "modes.test.interval", "modes.test.first"}
    | {"modes.test.coverage", "modes.test.full_interval"}
)
"""The fields of a member that this module handles. A member with any other field is refused."""

_NEVER_FAILS = Fixed(1.0)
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
        if share < _ROUNDING:
            divided[name] = _split(part, 0.0, "hazard")
        elif part.repair or part.tests:
            divided[name] = _with_life(part, _scaled_up(part.life, share))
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
    life, repair = members[0].life, next((m.repair for m in members if m.repair), None)
    if repair and not all(member.tests for member in members):
        return ExpandedPart(life, repair)
    tests = {(test.start, test.interval): test for member in members for test in member.tests}
    return ExpandedPart(life, repair, tuple(tests.values()))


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
