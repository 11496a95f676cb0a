"""Notes on how the demands, the common causes and the times of tests and stops were interpreted."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import compress

from relcore.model.lifetimes import Exponential
from relcore.model.lifetimes.life_table import LifeTable
from relcore.model.networks import nesting
from relcore.model.networks.network import Network
from relcore.notes import Note
from relcore.results.digits import format_number
from relcore.structure.expansion import expand
from relcore.structure.expansion.rounded_intervals import (
    MOST_INTERVALS,
    AdjustedTime,
    near_ratios,
    with_times,
)
from relcore.structure.flow.max_flow import amount_when_new
from relcore.wording import format_list, quoted_list

_TIMES_IN_NOTE = 5
# Units by age get a warning if they stop together more than this many times on average.
_STOPS_IN_STEP = 10


def on_demands(network: Network) -> Iterator[Note]:
    if not network.demands and "capacity" in network._fields_in_use:
        text = "No sink has a demand, so the capacities limit nothing: any path is enough."
        yield Note(text, "capacities-not-used")
    elif network.demands and (others := [x for x in network.sinks if x not in network.demands]):
        text = f"These sinks have no demand, so they need not be fed: {quoted_list(others)}."
        yield Note(text, "sinks-without-demand", parts=others)


def on_unmet_demand(network: Network) -> Note:
    graph = expand(network).graph
    flow = graph.flow
    assert flow
    most, demand = (
        f"{format_number(amount, 12)} {network.flow_unit}".rstrip()
        for amount in (amount_when_new(flow), flow.amount(flow.total))
    )
    text = f"Even with every part working, only {most} of the demand of {demand} is met, so R = 0."
    cut_off = sorted(set(flow.sinks) - set(graph.reached()))
    return Note(
        text, "no-path", "warning", parts=filter(None, (graph.node_names[x] for x in cut_off))
    )


def on_alpha_factors(network: Network) -> Iterator[Note]:
    if groups := {
        prefix + group.id: None for prefix, group in nesting.groups(network) if group.alpha
    }:
        text = (
            f"The alpha factors of {quoted_list(groups)} are used with the formula for "
            "non-staggered testing. It gives the common causes a larger share than that for "
            "staggered testing."
        )
        yield Note(text, "alpha-non-staggered")


def on_causes_with_repair(network: Network) -> Iterator[Note]:
    """Notes on the common causes that are modelled differently with repair than without."""
    expansion = expand(network)
    parts = expansion.parts_by_name
    restored, unrestored = [], []
    for cause in (cause for cause in expansion.groups if parts[cause.id].life.timed):
        part, life = parts[cause.id], expansion.details[cause.members[0]].life
        if not (part.repair or part.tests):
            unrestored += [cause.id] * (cause.split == "probability")
        elif cause.split == "probability" or not isinstance(life, Exponential):
            restored.append(cause.id)
    if restored:
        text = (
            "With repair, a common cause occurs at a constant rate, which is its share of a "
            "member's failures in the long run. The members' own lives are lengthened to make "
            f"up for it, and the way of splitting is not used: {quoted_list(restored)}."
        )
        yield Note(text, "cause-as-rate", parts=restored)
    if unaffected := [
        cause.id
        for cause in expansion.groups
        if any(parts[name].maintenance for name in cause.members)
        and not parts[cause.id].maintenance
    ]:
        text = (
            "Planned stops renew a common cause only if all its members stop together. So no stop "
            f"prevents or ends these: {quoted_list(unaffected)}."
        )
        yield Note(text, "cause-not-maintained", parts=unaffected)
    if unrestored:
        text = (
            "In these figures a common cause is a rate, so it is split by hazard and not by "
            f"probability, although it is never repaired: {quoted_list(unrestored)}."
        )
        yield Note(text, "cause-as-rate", parts=unrestored)


def on_short_full_intervals(network: Network) -> Iterator[Note]:
    """A short mission makes a test that misses failures look better than one that misses none."""
    names = [
        name
        for name, test in (network._proof_tests.items() if network._has_several_events else ())
        if test.is_partial and (test.full_interval or network.mission_time or 0) < test.interval
    ]
    if names:
        text = (
            f"The failures that the tests of {quoted_list(names)} miss are found sooner than those "
            "that they find, because the full test interval, or else the mission time, is shorter "
            "than the test interval. That is optimistic, so check these times."
        )
        yield Note(text, "full-interval-short", "warning", parts=names, option="mission_time")


def on_rounded_times(network: Network) -> Iterator[Note]:
    expansion = expand(network)
    if not (rounded := expansion.rounded_times):
        return
    names = [
        name
        for name, part in expansion.details.items()
        if any(x.interval in rounded or x.first in rounded for x in part.schedules)
    ]
    event = _scheduled_event(network)
    text = (
        f"The {event} times of {quoted_list(names)} are in a simple ratio to another interval, "
        f"except for rounding. They are taken to be in it, so that they stay synchronised: "
        f"{_ratios(rounded, 'as')}."
    )
    yield Note(text, "test-times-rounded", parts=names)


def on_drifting_tests(network: Network) -> Iterator[Note]:
    expansion = expand(network)
    intervals = {x.interval for part in expansion.parts for x in part.tests} | {
        with_times(part.calendar, expansion.rounded_times).interval
        for part in expansion.details.values()
        if part.calendar
    }
    event = _scheduled_event(network)
    effect = (
        "Schedules that are not in a simple ratio drift apart, which can make the long "
        "run of redundant parts 10% too good or more. If a ratio is meant, state it exactly."
    )
    if len(intervals) > MOST_INTERVALS:
        text = f"With over {MOST_INTERVALS:,} different {event} intervals, all are taken as stated."
        yield Note(f"{text} {effect}", "test-times-drift", "warning")
    elif near := near_ratios(intervals):
        names = [
            name
            for name, part in expansion.details.items()
            if any(x.interval in near for x in part.schedules)
        ]
        text = f"These {event} intervals are taken as stated, although {_ratios(near, 'is near')}."
        yield Note(f"{text} {effect}", "test-times-drift", "warning", parts=names)


def on_stops_in_step(network: Network) -> Iterator[Note]:
    """A warning if units by age have one interval and duration, and seldom fail before their stop.

    The long run is then exact, but it is reached only after a great many stops.
    """
    parts, alike = expand(network).parts_by_name, defaultdict[tuple[float, float], list[str]](list)
    for name, part in parts.items():
        if (stop := part.maintenance) and stop.duration and not (part.calendar or part.spares):
            alike[stop.interval, stop.duration] += [name] * min(part.count, 2)
    names: list[str] = []
    for (age, _), units in alike.items():
        if len(units) > 1:
            _, failed = LifeTable([parts[name].life for name in units]).probabilities(age)
            # A failure of either unit of a pair moves their stops apart.
            seldom = [*compress(units, 2 * _STOPS_IN_STEP * failed[:, 0] < 1)]
            names += dict.fromkeys(seldom) if len(seldom) > 1 else ()
    if names:
        text = (
            f"The units of {quoted_list(names)} have the same interval by age and seldom fail, so "
            f"they stop together for over {_STOPS_IN_STEP} intervals from new. In the long run "
            "they stop independently, so its figures can be far from those of a mission. Use a "
            "calendar if the stops are meant to come together, or in turn."
        )
        yield Note(text, "stops-in-step", "warning", parts=names)


def _scheduled_event(network: Network) -> str:
    if not network.has_maintenance:
        return "test"
    return "test or stop" if network.has_proof_tests else "stop"


def _ratios(times: Mapping[float, AdjustedTime], relation: str) -> str:
    pairs = [
        f"{stated:.15g} {relation} "
        f"{'' if adjusted.ratio == 1 else f'{adjusted.ratio} × '}{adjusted.of:.15g}"
        for stated, adjusted in sorted(times.items())
    ]
    return format_list(pairs, most=_TIMES_IN_NOTE)
