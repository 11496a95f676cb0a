"""The importance of several events as a whole: a mode in all units, a part, or a subsystem block.

It follows from that of two probes, which `structure.expansion.probes` describes. The expansion adds
them for modes and parts, and this module adds them to blocks. The method is valid even where a
block shares parts with the rest of the system.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import count
from typing import TypeAlias

from relcore.analyses.redundancy.duplication import ids_in
from relcore.model.lifetimes import Fixed
from relcore.model.networks.elements import Link, Node
from relcore.model.networks.network import Network
from relcore.model.networks.subsystem import Subsystem
from relcore.model.unique_names import numbered_names, unused_name
from relcore.notes import Note
from relcore.numerics.interval_arithmetic import clipped, total
from relcore.results.estimate import Estimate
from relcore.results.importance import Importance, PartDowntime, PartImportance
from relcore.structure.expansion import expand
from relcore.structure.expansion.probes import EventSet, event_sets, with_probes
from relcore.structure.expansion.rolled_up import is_by_subsystem
from relcore.structure.flow.max_flow import amount_when_new

Solver: TypeAlias = Callable[[Network], Sequence[Importance]]
NoteFinder: TypeAlias = Callable[[Network], Sequence[Note]]


def grouped(
    network: Network, by: str, solve: Solver, notes_on: NoteFinder
) -> tuple[Importance, ...]:
    """The importance in the grouping `by`, from what `solve` gives for single events."""
    by_events = partial(_by_event_sets, by, solve, notes_on)
    return (
        _by_subsystem(network, by_events, notes_on) if is_by_subsystem(by) else by_events(network)
    )


def _by_event_sets(
    by: str, solve: Solver, notes_on: NoteFinder, network: Network
) -> tuple[Importance, ...]:
    logic = expand(network).logic if network._has_several_events or network.demands else {}
    if not (sets := list(event_sets(logic, by))):
        return tuple(solve(network))
    set_of = {event: events for events in sets for event in events.events}
    probes = {name for events in sets for name in (events.series_probe, events.parallel_probe)}

    def merged(components: Sequence[PartImportance]) -> tuple[PartImportance, ...]:
        by_id = {part.id: part for part in components}

        def of_set(events: EventSet) -> PartImportance:
            series, parallel = by_id[events.series_probe], by_id[events.parallel_probe]
            whole = _as_one(events.name, series, parallel, [by_id[x] for x in events.events])
            # The parallel probe is in exactly those cut sets that have any of the events.
            return replace(whole, fussell_vesely=parallel.fussell_vesely)

        rows = dict.fromkeys(set_of.get(name, name) for name in by_id if name not in probes)
        return tuple(by_id[row] if isinstance(row, str) else of_set(row) for row in rows)

    return _solved_with_probes(network, with_probes(network, by), solve, notes_on, merged)


def _solved_with_probes(
    network: Network,
    probed: Network,
    solve: Solver,
    notes_on: NoteFinder,
    merged: Callable[[Sequence[PartImportance]], tuple[PartImportance, ...]],
) -> tuple[Importance, ...]:
    # The notes on the probed model may name the probes, so those of the original replace them.
    on_probed, on_original = set(notes_on(probed)), notes_on(network)
    return tuple(
        replace(
            result,
            components=merged(result.components),
            notes=(
                *(n for n in result.notes if n not in on_probed and n.code != "rounding"),
                *on_original,
            ),
        )
        for result in solve(probed)
    )


def _by_subsystem(network: Network, solve: Solver, notes_on: NoteFinder) -> tuple[Importance, ...]:
    """What `solve` gives, with each of the network's own blocks in place of the parts in it."""
    if not network._blocks:
        return tuple(solve(network))
    taken = {*network.components}
    for diagram in network._used_subsystems.values():
        taken.update(element.id for element in (*diagram.elements, *diagram.common_cause))
    prefixes = (f"probe {number} " for number in count(1))
    prefix = next(
        prefix for prefix in prefixes if not any(name.startswith(prefix) for name in taken)
    )
    probed = {
        name: _probed_subsystem(network.subsystems[name], prefix, _full_flow(network, name))
        for name in set(network._blocks.values())
    }
    changed = replace(network, subsystems={**network.subsystems, **probed})
    merged = partial(_blocks_in_place_of_parts, network, prefix)
    return _solved_with_probes(network, changed, solve, notes_on, merged)


def _full_flow(network: Network, subsystem: str) -> float | None:
    """With a demand, what the subsystem carries when all its parts work. A probe adds no more."""
    if not network.demands:
        return None
    alone = network.subsystem(subsystem)
    ids = {*ids_in(alone), *network.components}
    sink = Node(unused_name("sink", ids), demand=sum(network.demands.values()))
    names = numbered_names("outlet", ids)
    outlets = [Link(x, sink.id, id=next(names), directed=True) for x in alone.sinks]
    fed = replace(
        alone, nodes=[*alone.nodes, sink], links=[*alone.links, *outlets], sinks=[sink.id]
    )
    flow = expand(fed).graph.flow
    assert flow
    return amount_when_new(flow)


def _probed_subsystem(subsystem: Subsystem, prefix: str, capacity: float | None) -> Subsystem:
    series, joined, out = (prefix + name for name in ("series", "met", "out"))
    vote = len(subsystem.sinks) if subsystem.require == "all" else 1
    link_ends = [
        *((series, source) for source in subsystem.sources),
        *((sink, joined) for sink in subsystem.sinks),
        (joined, out),
    ]
    links = [Link(*ends, id=f"{prefix}{n}", directed=True) for n, ends in enumerate(link_ends)]
    links.append(Link(series, out, Fixed(0.0), id=prefix + "parallel", directed=True))
    return replace(
        subsystem,
        nodes=[
            *subsystem.nodes,
            Node(series, Fixed(1.0)),
            Node(joined, vote=vote),
            Node(out, capacity=capacity),
        ],
        links=[*subsystem.links, *links],
        sources=[series],
        sinks=[out],
    )


def _blocks_in_place_of_parts(
    network: Network, prefix: str, components: Sequence[PartImportance]
) -> tuple[PartImportance, ...]:
    members: defaultdict[str, dict[str, PartImportance]] = defaultdict(dict)
    for part in components:
        members[network._block_of(part.id) or part.id][part.id] = part
    return tuple(
        _of_block(name, parts, f"{name}/{prefix}") if name in network._blocks else parts[name]
        for name, parts in members.items()
    )


def _of_block(name: str, parts: dict[str, PartImportance], prefix: str) -> PartImportance:
    return _as_one(name, parts[prefix + "series"], parts[prefix + "parallel"], [*parts.values()])


def _as_one(
    name: str, series: PartImportance, parallel: PartImportance, members: Sequence[PartImportance]
) -> PartImportance:
    """The importance of the `members` together, from that of their two probes."""
    measures = {
        "birnbaum": _total([series, parallel], "birnbaum"),
        "criticality": parallel._estimate("criticality"),
        "raw": series._estimate("raw"),
        "rrw": parallel._estimate("rrw"),
    }
    if isinstance(series, PartDowntime):
        measures["downtime_share"] = measures["criticality"]
        measures["outage_share"] = _total(members, "outage_share")
    intervals = {key: measure for key, measure in measures.items() if measure.low < measure.high}
    return type(series)(
        name, **{key: measure.value for key, measure in measures.items()}, intervals=intervals
    )


def _total(parts: Sequence[PartImportance], measure: str) -> Estimate:
    """The probability of one of several events that exclude each other."""
    return clipped(total([part._estimate(measure) for part in parts]), most=1)
