"""Common causes as parts of their own, and their members with what is left of their lives."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from relcore.model.common_cause import Cause, same_life
from relcore.model.part import PartData
from relcore.structure.derived_lives.shares import hazard_share, probability_share
from relcore.structure.expanded_part import ExpandedPart


def split(
    groups: Sequence[Cause], parts: Mapping[str, PartData]
) -> tuple[dict[str, ExpandedPart], dict[str, list[str]]]:
    """The members and then the causes, and for each member the causes that fail it."""
    causes: dict[str, ExpandedPart] = {}
    groups_of: defaultdict[str, list[Cause]] = defaultdict(list)
    for group in groups:
        # A component that stands nowhere is no part.
        names = [name for name in group.members if name in parts]
        if members := [ExpandedPart.of(parts[name]) for name in names]:
            tests = {(test.start, test.interval): test for each in members for test in each.tests}
            whole = ExpandedPart(members[0].life, members[0].repair, tuple(tests.values()))
            causes[group.id] = _with_share(whole, group.share, group.split)
        for name in names:
            groups_of[name].append(group)
    alone = {
        name: _with_share(
            ExpandedPart.of(parts[name]), max(1 - sum(g.share for g in own), 0), own[0].split
        )
        for name, own in groups_of.items()
    }
    return alone | causes, {name: [g.id for g in own] for name, own in groups_of.items()}


def _with_share(part: ExpandedPart, share: float, how: str) -> ExpandedPart:
    """The part, with only that share of the failures of each unit of its own make."""
    by_hazard, is_single = how == "hazard" and part.life.timed, part.count == 1 and not part.spares
    if part.life.timed and (share == 0 or (is_single and not by_hazard)):
        return replace(part, share=share)
    life = (hazard_share if by_hazard else probability_share)(part.life, share)
    spares = (replace(s, life=life) if same_life(s.life, part.life) else s for s in part.spares)
    return replace(part, life=life, spares=tuple(spares))
