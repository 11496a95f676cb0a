"""The importance of each subsystem block as a whole.

Two dummy parts, called probes, are added to every block. One is in series with it and never fails,
so its importance gives the effect of the block's failure. The other is in parallel and never works,
so its importance gives the effect of a perfect block. Neither changes the system's behaviour, and
the method is valid even where the block shares parts with the rest of the system.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import count

from relcore.model.lifetimes import Fixed
from relcore.model.networks.elements import Link, Node
from relcore.model.networks.network import Network
from relcore.model.networks.subsystem import Subsystem
from relcore.notes import Note
from relcore.numerics.interval_arithmetic import clipped, total
from relcore.results.estimate import Estimate
from relcore.results.importance import Importance, PartDowntime, PartImportance


def by_subsystem(
    network: Network,
    solve: Callable[[Network], Sequence[Importance]],
    notes_on: Callable[[Network], Sequence[Note]],
) -> tuple[Importance, ...]:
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
        name: _with_probes(network.subsystems[name], prefix)
        for name in set(network._blocks.values())
    }
    changed = replace(network, subsystems={**network.subsystems, **probed})
    # The notes on the changed model may name the probes, so those of the original replace them.
    on_changed, on_original = set(notes_on(changed)), notes_on(network)
    return tuple(
        replace(
            result,
            components=_blocks_in_place_of_parts(network, result.components, prefix),
            notes=(
                *(n for n in result.notes if n not in on_changed and n.code != "rounding"),
                *on_original,
            ),
        )
        for result in solve(changed)
    )


def _with_probes(subsystem: Subsystem, prefix: str) -> Subsystem:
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
        nodes=[*subsystem.nodes, Node(series, Fixed(1.0)), Node(joined, vote=vote), Node(out)],
        links=[*subsystem.links, *links],
        sources=[series],
        sinks=[out],
    )


def _blocks_in_place_of_parts(
    network: Network, components: Sequence[PartImportance], prefix: str
) -> tuple[PartImportance, ...]:
    members: defaultdict[str, dict[str, PartImportance]] = defaultdict(dict)
    for part in components:
        members[network._block_of(part.id) or part.id][part.id] = part
    return tuple(
        _of_block(name, parts, f"{name}/{prefix}") if name in network._blocks else parts[name]
        for name, parts in members.items()
    )


def _of_block(name: str, parts: dict[str, PartImportance], prefix: str) -> PartImportance:
    series, parallel = parts[prefix + "series"], parts[prefix + "parallel"]
    measures = {
        "birnbaum": _total([series, parallel], "birnbaum"),
        "criticality": parallel._estimate("criticality"),
        "raw": series._estimate("raw"),
        "rrw": parallel._estimate("rrw"),
    }
    if isinstance(series, PartDowntime):
        measures["downtime_share"] = measures["criticality"]
        measures["outage_share"] = _total(list(parts.values()), "outage_share")
    intervals = {key: measure for key, measure in measures.items() if measure.low < measure.high}
    return type(series)(
        name, **{key: measure.value for key, measure in measures.items()}, intervals=intervals
    )


def _total(parts: Sequence[PartImportance], measure: str) -> Estimate:
    """The probability of one of several events that exclude each other."""
    return clipped(total([part._estimate(measure) for part in parts]), most=1)
