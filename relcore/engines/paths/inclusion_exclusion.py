"""Kim and Choi's second and third phases: the reduced network's paths, and the terms of the sum."""

import heapq
import math
from dataclasses import dataclass, replace
from itertools import accumulate

from relcore.engines import arguments
from relcore.engines.dispatch import advising
from relcore.engines.path_and_cut_sets import Path, named_path, part_names
from relcore.engines.paths.engine import ThreePhases
from relcore.engines.paths.reduction_steps import LinkIds, core_edges
from relcore.model import checks
from relcore.model.network import Network
from relcore.results.record import Record
from relcore.structure.expansion import expand
from relcore.work import CancelEvent, Progress, Work


@dataclass(frozen=True)
class Term(Record):
    """A union of paths, with the `probability` that all its `parts` work.

    `paths` are the positions of the paths that lie within it. `running_sum` adds up the terms as
    far as this one, in floating point.
    """

    coefficient: int
    parts: tuple[str, ...]
    paths: tuple[int, ...]
    probability: float
    running_sum: float = 0.0


@dataclass(frozen=True, kw_only=True)
class InclusionExclusion(Record):
    """R as the sum of coefficient × probability over `term_count` terms, single paths first.

    Ids are those of the reduced network, `reduction_steps(...).network()`.
    """

    time: float
    paths: tuple[Path, ...]
    terms: tuple[Term, ...]
    term_count: int
    reliability: float
    unreliability: float


def inclusion_exclusion(
    network: Network,
    *,
    time: float | None = None,
    limit: int = 1000,
    progress: Progress | None = None,
    cancel: CancelEvent | None = None,
) -> InclusionExclusion:
    """The `paths` engine's working, at `time` or else the mission time; `limit` terms at most."""
    network = arguments.checked_network(network, "Inclusion-exclusion")
    time, expansion = arguments.time_or_mission(network, time), expand(network)
    limit = checks.whole_number(limit, "limit", least=1)
    work = Work(progress, cancel)
    with advising("paths", network, work):
        phases = ThreePhases(expansion.graph, work)
    p, q = expansion.lives.probabilities([time])
    (reliability,), (unreliability,) = phases.probabilities(p, q)
    works, ids = phases.reduction.probabilities(p, q)[0][:, 0].tolist(), LinkIds(expansion.graph)
    names = tuple(map(ids.of, core_edges(phases.reduction)))
    core = replace(phases.reduction.core, edge_names=names)

    def term(union: int) -> Term:
        work.check()
        parts = [part for bit, part in enumerate(phases.parts) if union >> bit & 1]
        return Term(
            phases.terms[union],
            part_names(core, parts),
            tuple(number for number, path in enumerate(phases.paths) if path & union == path),
            math.prod((works[part] for part in parts), start=1.0),
        )

    terms = [term(union) for union in heapq.nsmallest(limit, phases.terms, key=int.bit_count)]
    terms.sort(key=lambda term: (len(term.paths), term.paths))
    sums = accumulate(term.coefficient * term.probability for term in terms)
    return InclusionExclusion(
        time=time,
        paths=tuple(named_path(core, route) for route in phases.routes),
        terms=tuple(replace(t, running_sum=total) for t, total in zip(terms, sums, strict=True)),
        term_count=len(phases.terms),
        reliability=float(reliability),
        unreliability=float(unreliability),
    )
