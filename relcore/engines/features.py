"""The features of a network that a method may or may not take, and how each is detected.

There are three sorts. *Structural* features, such as votes, follow from the expanded graph.
*Fields* are the model's settings and the parts' fields, nested ones too. They are generated from
the field specification, so a new field becomes a feature with no change here. The others are
*combinations* of fields, such as spares that have no exact method.

A feature is looked for only when a method that does not take it is tried.
"""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from operator import not_

from relcore.model.fields import Field
from relcore.model.lifetimes import Exponential, Life
from relcore.model.lifetimes.constant import AT_ONCE
from relcore.model.networks import nesting
from relcore.model.networks.elements import SINK_FIELDS
from relcore.model.networks.network import NETWORK_FIELDS, Network
from relcore.model.parts.common_cause import same_life
from relcore.model.parts.part import FIELDS_BY_PATH
from relcore.structure.expanded_part import ExpandedPart
from relcore.structure.expansion import expand, has_sampled_lives
from relcore.structure.expansion.capacities import MOST_PLACES
from relcore.structure.expansion.causes import MEMBER_FIELDS, shared_stops
from relcore.structure.expansion.modes import MAX_EVENTS
from relcore.wording import quote

VOTES, SHARED_PARTS, ALL_SINKS = "votes", "shared parts", "sinks that must all be fed"
SAMPLED_SPARES = "spares that have no exact method"
NOT_EXPONENTIAL = "lives or repair times that are not exponential"
GENERAL_SPARES = (
    "spares with proof tests, a delay or maintenance, or with repair and times that are not "
    "exponential"
)
FIXED_WITH_SPARES = "a fixed probability with spares"
DEMAND = "demand"
LARGE_POOL = (
    f"over {MAX_EVENTS:,} units, or over {MOST_PLACES} with spares, that each carry a share of the "
    "demand"
)
BYPASSED_POOL = (
    "units with spares that each carry a share of the demand, where not all the flow passes "
    "through them"
)
# No method takes these.
_AGE_WITH_MODES = (
    "maintenance by age, rather than on a calendar, of a part whose failure modes are restored "
    "separately"
)
_STOPS_WITHOUT_FAILURES = "maintenance of a part none of whose modes makes it fail in time"
_UNLIKE_DELAYS = "members of a common cause that have different delays"
_UNLIKE_STOPS = "members of a common cause that have no repair or test, and do not stop together"
_VOTES_WITH_DEMAND = "a vote in a model with a demand"
_LARGE_BYPASSED_POOL = f"{LARGE_POOL}, unless all the flow passes through them"
_AS_CAPACITIES = "state with capacities how many of the voted routes are needed"
_AS_UNITS = "add the spares to the count, as units that run"
_AS_FEWER = "join the units into fewer, larger ones"


@dataclass(frozen=True)
class Feature:
    """Something that a network can have and that changes its figures.

    `key` is the name by which a method declares it. For a field, that is the field's path.
    `words` complete the sentence "The method does not take ...". `find(network)` gives the name of
    a part that has the feature, or else just whether the network has it. A feature that is
    `repair_only` has no effect on a life without repair, by definition. `instead` says how to
    state the model without it, where removing it would make no sense.
    """

    key: str
    words: str
    find: Callable[[Network], str | bool]
    repair_only: bool = False
    instead: str = ""

    def described_in(self, network: Network) -> str:
        """The feature in words, with a part that has it. Empty if the network does not have it."""
        part = self.find(network)
        if isinstance(part, str):
            return f"{self.words} (in {quote(part)})"
        return self.words if part else ""


def _has_setting(key: str, network: Network) -> bool:
    return key in network._fields_in_use


def _part_with_field(path: str, network: Network) -> str | bool:
    if path not in network._fields_in_use:
        return False
    return next(
        (name for name, part in nesting.parts_in(network) if path in part._fields_in_use), True
    )


def _member_with_field(path: str, network: Network) -> str | bool:
    if not {path, "common_cause"} <= network._fields_in_use:
        return False
    members = (name for group in nesting.named_groups(network) for name in group.members)
    parts = map(network._part_of, members)
    return next((name for name in parts if path in network.part(name)._fields_in_use), False)


def _part_that(has_feature: Callable[[ExpandedPart], object], network: Network) -> str | bool:
    """The first part that has the feature, among the parts as the methods with repair see them."""
    parts = expand(network).parts_by_name.items()
    return next((name for name, part in parts if has_feature(part)), False)


def _is_exponential(part: ExpandedPart) -> bool:
    times = [part.life, part.repair]
    for spare in part.spares:
        times += spare.life, spare.repair
    for time in times:
        if time is not None and type(time) is not Exponential and not _has_constant_rate(time):
            return False
    return True


def _has_constant_rate(time: Life) -> bool:
    """A Weibull or gamma life of shape 1 is exponential too."""
    # This is imported here because `import relcore` does not need it.
    from relcore.structure.markov.unit_groups import rate_of

    return rate_of(time) is not None


def _has_time_not_exponential(part: ExpandedPart) -> bool:
    """A part with a fixed probability does not count, since that is a constant unavailability."""
    return part.life.timed and not _is_exponential(part)


def _has_general_repaired_spares(part: ExpandedPart) -> bool:
    if not part.spares:
        return False
    if part.maintenance or any(spare.test for spare in part.spares):
        return True
    return part.is_restored and (bool(part.tests or part.delay) or not _is_exponential(part))


def _part_with_maintained_modes(
    has_feature: Callable[[list[ExpandedPart]], bool], network: Network
) -> str | bool:
    """The first maintained part with several events that has the feature.

    `has_feature` gets those events of its first unit that have maintenance.
    """
    if not (network.has_maintenance and network._has_several_events):
        return False
    expansion = expand(network)
    for name, logic in expansion.logic.items():
        events = map(expansion.parts_by_name.__getitem__, logic.units[0])
        if network.part(name).maintenance and has_feature([x for x in events if x.maintenance]):
            return name
    return False


def _are_renewed_separately(events: list[ExpandedPart]) -> bool:
    return len(events) > 1 and not all(event.calendar for event in events)


def _cause_whose_members(
    have_feature: Callable[[list[ExpandedPart]], bool], network: Network
) -> str | bool:
    if network._fields_in_use.isdisjoint({"delay", "maintenance"}):
        return False
    expansion = expand(network)
    for cause in expansion.groups:
        members = [expansion.details[name] for name in cause.members]
        if have_feature([member.with_certain_stops_on_calendar() for member in members]):
            return cause.id
    return False


def _have_unlike_delays(members: list[ExpandedPart]) -> bool:
    return not all(same_life(member.delay, members[0].delay) for member in members)


def _are_restored_only_by_unlike_stops(members: list[ExpandedPart]) -> bool:
    if any(member.repair or member.tests for member in members):
        return False
    return any(member.maintenance for member in members) and not shared_stops(members)


def _parts_can_wait_for_a_crew(network: Network) -> bool:
    return network.crews is not None and network.crews < sum(
        part.count * (part.repair not in (None, AT_ONCE) and part.life.timed)
        + sum(spare.repair not in (None, AT_ONCE) for spare in part.spares)
        for part in expand(network).parts
    )


def _restored_parts_idle(network: Network) -> bool:
    return network.idle_when_down and any(part.is_restored for part in expand(network).parts)


def _part_with_tests(network: Network) -> str | bool:
    return _part_that(lambda part: part.tests and part.life.timed, network)


def _vote_with_demand(network: Network) -> str | bool:
    """A subsystem that needs all its sinks has a vote at its outlet."""
    for prefix, diagram in nesting.copies(network) if network.demands else ():
        if prefix and diagram.require == "all" and len(diagram.sinks) > 1:
            return prefix[:-1]
        for node in diagram.nodes:
            if (node.vote or 1) > 1:
                return prefix + node.id
    return False


def _pool(network: Network, *, large: bool, bypassed: bool) -> str | bool:
    if not (network.demands and (capacities := expand(network).capacities)):
        return False
    pools = (x for x in capacities.pools if (x in capacities.large_pools) == large)
    return next((x for x in pools if (x not in capacities.units_for_demand) == bypassed), False)


def _of_fields(
    fields: Iterable[Field], find: Callable[[str, Network], str | bool]
) -> Iterator[Feature]:
    for field in fields:
        if field.changes_behaviour:
            words = f"the field '{field.label}'"
            yield Feature(field.path, words, partial(find, field.path), field.repair_only)


def on_members(handled: Collection[str]) -> Iterator[Feature]:
    """A feature for each field that common causes do not handle in their members.

    No method declares these. So a member of a common cause that has a new field is refused until
    `structure.expansion.causes` says what the field means for the cause.
    """
    unhandled = (field for path, field in FIELDS_BY_PATH.items() if path not in handled)
    for feature in _of_fields(unhandled, _member_with_field):
        words = f"{feature.words} on a member of a common cause"
        yield replace(feature, key=f"common_cause/{feature.key}", words=words)


_ALL_FEATURES = (
    Feature(VOTES, VOTES, lambda network: expand(network).graph.has_votes),
    Feature(SHARED_PARTS, SHARED_PARTS, lambda network: bool(expand(network).graph.shared_parts)),
    Feature(ALL_SINKS, ALL_SINKS, lambda network: expand(network).graph.require_all),
    *_of_fields((*NETWORK_FIELDS.values(), *SINK_FIELDS.values()), _has_setting),
    *_of_fields(FIELDS_BY_PATH.values(), _part_with_field),
    *on_members(MEMBER_FIELDS),
    Feature(_VOTES_WITH_DEMAND, _VOTES_WITH_DEMAND, _vote_with_demand, instead=_AS_CAPACITIES),
    Feature(
        BYPASSED_POOL, BYPASSED_POOL, partial(_pool, large=False, bypassed=True), instead=_AS_UNITS
    ),
    Feature(LARGE_POOL, LARGE_POOL, partial(_pool, large=True, bypassed=False), instead=_AS_FEWER),
    Feature(
        _LARGE_BYPASSED_POOL,
        _LARGE_BYPASSED_POOL,
        partial(_pool, large=True, bypassed=True),
        instead=_AS_FEWER,
    ),
    Feature(SAMPLED_SPARES, SAMPLED_SPARES, has_sampled_lives),
    Feature(NOT_EXPONENTIAL, NOT_EXPONENTIAL, partial(_part_that, _has_time_not_exponential)),
    Feature(
        GENERAL_SPARES,
        GENERAL_SPARES,
        partial(_part_that, _has_general_repaired_spares),
        repair_only=True,
    ),
    Feature(
        FIXED_WITH_SPARES,
        FIXED_WITH_SPARES,
        partial(_part_that, lambda part: part.spares and not part.life.timed),
    ),
    *(
        Feature(words, words, partial(find, test), repair_only=True)
        for words, find, test in (
            (_AGE_WITH_MODES, _part_with_maintained_modes, _are_renewed_separately),
            (_STOPS_WITHOUT_FAILURES, _part_with_maintained_modes, not_),
            (_UNLIKE_DELAYS, _cause_whose_members, _have_unlike_delays),
            (_UNLIKE_STOPS, _cause_whose_members, _are_restored_only_by_unlike_stops),
        )
    ),
)
FEATURES = {feature.key: feature for feature in _ALL_FEATURES}

# These fields can be stated and still have no effect, as when there is a crew for every unit. They
# count only where they have one.
for _key, _words, _find in (
    ("crews", "parts that can wait for a repair crew", _parts_can_wait_for_a_crew),
    ("idle_when_down", "parts that idle while the system is down", _restored_parts_idle),
    ("test", "proof tests", _part_with_tests),
    ("modes.test", "proof tests", _part_with_tests),
):
    FEATURES[_key] = replace(FEATURES[_key], words=_words, find=_find)
FEATURES[DEMAND] = replace(FEATURES[DEMAND], words="a demand")


def features_in(network: Network, keys: Collection[str]) -> list[str]:
    """Those of the features `keys` that the network has, in words.

    A nested field is left to its parent, if that is among the `keys` too.
    """
    outermost = (FEATURES[key] for key in keys if key.rpartition(".")[0] not in keys)
    return list(dict.fromkeys(filter(None, (x.described_in(network) for x in outermost))))
