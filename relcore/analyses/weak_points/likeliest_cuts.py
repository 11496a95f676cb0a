"""Where a network is likeliest to break: its ranked minimal cuts and single points of failure."""

import math
from dataclasses import dataclass

from relcore.engines import arguments
from relcore.errors import LimitError
from relcore.model import checks
from relcore.model.network import Network
from relcore.results.record import Record
from relcore.structure.cuts.ranked import ranked_cuts
from relcore.structure.cuts.single_points import single_points
from relcore.structure.expansion import expand
from relcore.work import CancelEvent, Progress, Work

MOST_RANKED_CUTS = 1000


@dataclass(frozen=True, slots=True)
class RankedCut(Record):
    """Parts whose joint failure fails the system, and the probability that all have failed."""

    parts: tuple[str, ...]
    probability: float


@dataclass(frozen=True, kw_only=True)
class RankedCuts(Record):
    """Minimal cuts at `time`, likeliest first. `complete` says that the network has no other."""

    time: float
    cuts: tuple[RankedCut, ...]
    complete: bool
    notes: tuple[str, ...] = ()


def likeliest_cuts(
    network: Network,
    *,
    time: float | None = None,
    count: int = 10,
    progress: Progress | None = None,
    cancel: CancelEvent | None = None,
) -> RankedCuts:
    """The `count` likeliest minimal cuts at `time`, or else at the mission time.

    No cut left out is likelier than the last one given.
    """
    graph = expand(arguments.checked_network(network, "Ranking cuts")).graph
    time = arguments.time_or_mission(network, time)
    count = checks.whole_number(count, "count", least=1)
    if count > MOST_RANKED_CUTS:
        raise LimitError(f"At most {MOST_RANKED_CUTS:,} cuts can be ranked, not {count:,}.")
    if not graph.works():
        note = "The system does not work even with every part working, so no cut is needed."
        return RankedCuts(time=time, cuts=(), complete=True, notes=(note,))
    q = expand(network).lives.probabilities([time])[1][:, 0]
    work = Work(progress=progress, cancel=cancel)
    cuts: list[RankedCut] = []
    complete, notes = False, []
    try:
        for parts in ranked_cuts(graph, q, count, work):
            if len(cuts) == count:
                break
            names = tuple(graph.part_names[part] for part in sorted(parts))
            cuts.append(RankedCut(names, math.prod(sorted(q[list(parts)].tolist()))))
            work.report(len(cuts) / count, "Ranking cuts")
        else:
            complete = True
    except LimitError as reason:
        if len(cuts) < count:
            notes.append(f"The list stops at {len(cuts)} of {count} cuts: {reason}.")
    cuts.sort(key=lambda cut: (-cut.probability, len(cut.parts), cut.parts))
    return RankedCuts(time=time, cuts=tuple(cuts), complete=complete, notes=tuple(notes))


def single_points_of_failure(network: Network) -> tuple[str, ...]:
    """The ids of the parts whose failure alone fails the system, in order."""
    graph = expand(arguments.checked_network(network, "Finding single points of failure")).graph
    return tuple(graph.part_names[part] for part in single_points(graph))
