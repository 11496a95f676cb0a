"""The importance of each subsystem block as a whole.

Two probes are put into every block. One is in series with it and never fails, so its importance
says what the block's failure would do. The other is in parallel and never works, so its importance
says what a perfect block would do. Neither changes the system, and both hold even where the block
shares parts with the rest.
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
    for diagram in network._used.values():
        taken.update(each.id for each in (*diagram.elements, *diagram.common_cause))
    stems = (f"probe {number} " for number in count(1))
    stem = next(stem for stem in stems if not any(name.startswith(stem) for name in taken))
    probed = {
        name: _probed(network.subsystems[name], stem) for name in set(network._blocks.values())
    }
    changed = replace(network, subsystems={**network.subsystems, **probed})
    theirs, ours = set(notes_on(changed)), notes_on(network)
    return tuple(
        replace(
            found,
            components=_rolled_up(network, found.components, stem),
            notes=(*(n for n in found.notes if n not in theirs and n.code != "rounding"), *ours),
        )
        for found in solve(changed)
    )


def _probed(subsystem: Subsystem, stem: str) -> Subsystem:
    series, met, out = (stem + name for name in ("series", "met", "out"))
    vote = len(subsystem.sinks) if subsystem.require == "all" else 1
    ways = [
        *((series, source) for source in subsystem.sources),
        *((s, met) for s in subsystem.sinks),
        (met, out),
    ]
    links = [Link(*ends, id=f"{stem}{n}", directed=True) for n, ends in enumerate(ways)]
    links.append(Link(series, out, Fixed(0.0), id=stem + "parallel", directed=True))
    return replace(
        subsystem,
        nodes=[*subsystem.nodes, Node(series, Fixed(1.0)), Node(met, vote=vote), Node(out)],
        links=[*subsystem.links, *links],
        sources=[series],
        sinks=[out],
    )


def _rolled_up(
    network: Network, parts: Sequence[PartImportance], stem: str
) -> tuple[PartImportance, ...]:
    members: defaultdict[str, dict[str, PartImportance]] = defaultdict(dict)
    for part in parts:
        members[network._block_of(part.id) or part.id][part.id] = part
    return tuple(
        _of_block(name, own, f"{name}/{stem}") if name in network._blocks else own[name]
        for name, own in members.items()
    )


def _of_block(name: str, parts: dict[str, PartImportance], stem: str) -> PartImportance:
    series, parallel = parts[stem + "series"], parts[stem + "parallel"]
    measures = {
        "birnbaum": _total([series, parallel], "birnbaum"),
        "criticality": parallel._estimate("criticality"),
        "raw": series._estimate("raw"),
        "rrw": parallel._estimate("rrw"),
    }
    if isinstance(series, PartDowntime):
        measures["downtime_share"] = measures["criticality"]
        measures["outage_share"] = _total(list(parts.values()), "outage_share")
    intervals = {key: found for key, found in measures.items() if found.low < found.high}
    return type(series)(
        name, **{key: found.value for key, found in measures.items()}, intervals=intervals
    )


def _total(parts: Sequence[PartImportance], measure: str) -> Estimate:
    """The probability of one of several events that exclude each other."""
    return clipped(total([part._estimate(measure) for part in parts]), most=1)
