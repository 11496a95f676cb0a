"""Kim and Choi's second and third phases: the reduced network's paths, and the terms of the sum."""

import heapq
import math
from dataclasses import dataclass, replace
from itertools import accumulate

from relcore.engines import arguments
from relcore.engines.dispatch import advising
from relcore.engines.path_and_cut_sets import Path, named_path, part_names
from relcore.engines.paths.engine import ThreePhases
from relcore.engines.paths.reduction_steps import LinkIds, core_edges, with_single_units
from relcore.model import checks
from relcore.model.networks.network import Network
from relcore.results.display import Table
from relcore.results.record import Record
from relcore.structure.expansion import expand
from relcore.work import CancelEvent, Progress, Work


@dataclass(frozen=True)
class Term(Record):
    """A union of paths in the inclusion-exclusion sum.

    Attributes
    ----------
    coefficient : int
        Its sign and multiplicity, once equal unions are merged.
    parts : tuple of str
        The parts in the union.
    paths : tuple of int
        The positions of the paths that lie within it.
    probability : float
        The probability that all its parts work.
    running_sum : float
        The sum of the terms as far as this one, in floating point.
    """

    coefficient: int
    parts: tuple[str, ...]
    paths: tuple[int, ...]
    probability: float
    running_sum: float = 0.0


@dataclass(frozen=True, kw_only=True)
class InclusionExclusion(Record, Table):
    """R as the sum of coefficient × probability over the unions of paths.

    Ids are those of the reduced network, `reduction_steps(...).network()`.

    Attributes
    ----------
    time : float
        The time of the probabilities.
    paths : tuple of Path
        The paths of the reduced network.
    terms : tuple of Term
        The first terms, beginning with the single paths.
    term_count : int
        How many terms there are in all.
    reliability, unreliability : float
        The system's, from all the terms.
    """

    time: float
    paths: tuple[Path, ...]
    terms: tuple[Term, ...]
    term_count: int
    reliability: float
    unreliability: float

    _rows_field = "terms"


def inclusion_exclusion(
    network: Network,
    *,
    time: float | None = None,
    limit: int = 1000,
    progress: Progress | None = None,
    cancel: CancelEvent | None = None,
) -> InclusionExclusion:
    """The steps of the `paths` engine: Kim and Choi's second and third phases.

    Parameters
    ----------
    network : Network
        The network or block diagram.
    time : float, optional
        By default the mission time.
    limit : int
        The most terms to list.
    progress, cancel : optional
        See the common parameters in `help(relcore)`.

    Returns
    -------
    InclusionExclusion
        The paths and the terms of the sum.

    Examples
    --------
    >>> from relcore import Fixed, Link, Network
    >>> ends = {"A": "sm", "B": "mt", "C": "mt"}
    >>> links = [Link(a, b, Fixed(0.9), id=name) for name, (a, b) in ends.items()]
    >>> network = Network(links=links, sources=["s"], sinks=["t"])
    >>> round(relcore.inclusion_exclusion(network).reliability, 6)
    0.891
    """
    network = arguments.checked_network(network, "Inclusion-exclusion", method="traces")
    time = arguments.time_or_mission(network, time)
    expansion = expand(with_single_units(network, time))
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
