"""Common causes as parts of their own, and their members with what is left of their lives.

For a life with no repair, the group's `split` says how a member's life is divided. For the figures
with repair, a cause is always a rate, and its share is that of a member's failures in the long run.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from relcore.errors import ModelError
from relcore.model.lifetimes import Exponential, Fixed, Life
from relcore.model.parts.common_cause import Cause, same_life
from relcore.structure.derived_lives.shares import hazard_share, probability_share
from relcore.structure.expanded_part import ExpandedPart

_NEVER_FAILS = Fixed(1.0)
# Shares that add up to 1 can leave this much by rounding.
_ROUNDING = 1e-14


def causes_of(causes: Sequence[Cause]) -> dict[str, list[Cause]]:
    """For each member, the causes that fail it."""
    found: defaultdict[str, list[Cause]] = defaultdict(list)
    for cause in causes:
        for name in cause.members:
            found[name].append(cause)
    return dict(found)


def without_repair(
    causes: Sequence[Cause], parts: Mapping[str, ExpandedPart]
) -> dict[str, ExpandedPart]:
    """The members and then the causes, for a life with no repair."""
    found = {
        name: _split(parts[name], _share_left(own), own[0].split)
        for name, own in causes_of(causes).items()
    }
    for cause in causes:
        whole = ExpandedPart(parts[cause.members[0]].life)
        found[cause.id] = _split(whole, cause.share, cause.split)
    return found


def with_repair(
    causes: Sequence[Cause], parts: Mapping[str, ExpandedPart]
) -> dict[str, ExpandedPart]:
    """The members and then the causes, for the figures with repair.

    A cause strikes at the constant rate share / MTTF, and a member's own life is stretched in time
    by one over the share that is left. What is never restored has no long run, and takes its share
    of the hazard.
    """
    found = {}
    for name, own in causes_of(causes).items():
        part, share = parts[name], _share_left(own)
        if share < _ROUNDING:
            found[name] = _split(part, 0.0, "hazard")
        elif part.repair or part.tests:
            found[name] = _with_life(part, _stretched(part.life, share))
        else:
            found[name] = _split(part, share, "hazard")
    for cause in causes:
        whole = _as_part([parts[name] for name in cause.members])
        if whole.repair or whole.tests:
            rate = 1 / min(max(whole.life.mean_time, 1e-300), 1e300)
            whole = replace(whole, life=Exponential(rate))
        found[cause.id] = _split(whole, cause.share, "hazard")
    return found


def _share_left(causes: Sequence[Cause]) -> float:
    return max(1 - sum(cause.share for cause in causes), 0)


def _as_part(members: Sequence[ExpandedPart]) -> ExpandedPart:
    """One unit like the members, whose failure is found as soon as that of any of them is.

    A member with neither a test nor a repair is never restored, so it starts no repair either.
    """
    life, repair = members[0].life, members[0].repair
    if repair and not all(member.tests for member in members):
        return ExpandedPart(life, repair)
    tests = {(test.start, test.interval): test for member in members for test in member.tests}
    return ExpandedPart(life, repair, tuple(tests.values()))


def _split(part: ExpandedPart, share: float, how: str) -> ExpandedPart:
    """The part with that share of its hazard, or of its probability of failure."""
    if not part.life.timed:
        return _with_life(part, probability_share(part.life, share))
    if share == 0:
        return ExpandedPart(_NEVER_FAILS, count=part.count, needed=part.needed)
    shared = hazard_share if how == "hazard" else probability_share
    return _with_life(part, shared(part.life, share))


def _stretched(life: Life, share: float) -> Life:
    """The life that lasts 1 / `share` times as long."""
    try:
        return replace(life, data=None, error_factor=None).scaled(1 / share)
    except ModelError:  # It is longer than any number can hold.
        return hazard_share(life, share)


def _with_life(part: ExpandedPart, life: Life) -> ExpandedPart:
    """The part, with `life` for each unit of its own make."""
    spares = (replace(s, life=life) if same_life(s.life, part.life) else s for s in part.spares)
    return replace(part, life=life, spares=tuple(spares))
