"""A network's ranked minimal cut sets and single points of failure."""

import math
from dataclasses import dataclass

import numpy as np

from relcore.analyses.measures.registry import AnyMeasure, probability_evaluator_for
from relcore.analyses.model_notes import model_notes
from relcore.arrays import Floats
from relcore.engines import arguments
from relcore.errors import Declined, LimitError, ModelError
from relcore.model import checks
from relcore.model.networks.network import Network
from relcore.notes import Note
from relcore.options import Grouping
from relcore.results.display import Table
from relcore.results.record import Record
from relcore.structure.cut_search import ranked_cuts
from relcore.structure.cuts.single_points import single_points
from relcore.structure.derived_lives.spares import SAMPLES
from relcore.structure.expansion import expand
from relcore.structure.expansion.rolled_up import expand_by, is_by_subsystem, with_whole_parts
from relcore.wording import quoted_list
from relcore.work import CancelEvent, Progress, Work

MOST_RANKED_CUTS = 1000


@dataclass(frozen=True, slots=True)
class RankedCut(Record):
    """A minimal cut set and its probability.

    Attributes
    ----------
    parts : tuple of str
        The parts whose joint failure fails the system.
    probability : float
        The probability that all of them have failed.
    """

    parts: tuple[str, ...]
    probability: float


@dataclass(frozen=True, kw_only=True)
class RankedCuts(Record, Table):
    """The likeliest minimal cut sets at one time.

    Attributes
    ----------
    time : float
        The time at which the probabilities hold; infinite for the long run.
    cuts : tuple of RankedCut
        The likeliest first.
    complete : bool
        Whether the network has no other minimal cut set.
    notes : tuple of Note
        Why the list is shorter than was asked, if it is not complete.
    """

    time: float
    cuts: tuple[RankedCut, ...]
    complete: bool
    notes: tuple[Note, ...] = ()

    _rows_field = "cuts"
    _empty_columns = ("parts", "probability")


def likeliest_cuts(
    network: Network,
    *,
    time: float | None = None,
    count: int = 10,
    by: Grouping = "part",
    measure: AnyMeasure = "reliability",
    progress: Progress | None = None,
    cancel: CancelEvent | None = None,
) -> RankedCuts:
    """The likeliest minimal cut sets, found without listing the others.

    Parameters
    ----------
    network : Network
        The system.
    time : float, optional
        By default, the model's mission time; for availability, the long run.
    count : int
        How many to find, at most 1,000.
    by : {"part", "whole-part", "subsystem"}
        A part with failure modes is shown as those, unless this is "whole-part" or "subsystem".
        With "subsystem", a node that is a subsystem stands for all the parts that only it has.
    measure : {"reliability", "availability"}
        With "availability" the parts are repaired, and must be independent. It is not by subsystem.
    progress, cancel : optional
        See the common parameters in `help(relcore)`.

    Returns
    -------
    RankedCuts
        No minimal cut set left out is likelier than the last one given.

    Examples
    --------
    >>> pump = relcore.Link("s", "a", relcore.Exponential(rate=0.001), id="pump")
    >>> valve = relcore.Link("a", "t", relcore.Fixed(0.99), id="valve")
    >>> model = relcore.Network(links=[pump, valve], sources=["s"], sinks=["t"])
    >>> ranked = relcore.likeliest_cuts(model, time=100)
    >>> [(cut.parts, round(cut.probability, 4)) for cut in ranked.cuts]
    [(('pump',), 0.0952), (('valve',), 0.01)]
    """
    evaluator = probability_evaluator_for(measure, "Ranking minimal cut sets")
    network = arguments.checked_network(
        network, "Ranking minimal cut sets", method="cut-sets", measure=evaluator.measure
    )
    work, repaired = Work(progress=progress, cancel=cancel), evaluator.measure.with_repair
    if repaired and is_by_subsystem(by):
        text = "With repair, cut sets are ranked by part and not by subsystem. Leave out 'by'."
        raise ModelError(text, code="option-not-taken", option="by")
    at_time = evaluator.optional_time(network, time)
    time = math.inf if at_time is None else at_time
    graph = (expansion := expand_by(network, by, work.quiet(), time)).graph
    count = checks.whole_number(count, "count", least=1)
    if count > MOST_RANKED_CUTS:
        text = f"At most {MOST_RANKED_CUTS:,} minimal cut sets can be ranked, not {count:,}."
        raise LimitError(text, option="count")
    if not graph.has_path:
        no_path = tuple(note for note in model_notes(network) if note.code == "no-path")
        return RankedCuts(time=time, cuts=(), complete=True, notes=no_path)
    q = (
        _unavailabilities(network, at_time, by, work)
        if repaired
        else expansion.lives.probabilities([time])[1]
    )[:, 0]
    cuts: list[RankedCut] = []
    complete, notes = False, []
    if sampled := expand(network).sampled:
        text = (
            f"The spares of {quoted_list(sampled)} have no exact method. Their probabilities are "
            f"estimates from {SAMPLES:,} simulated lives, so small ones are rough or 0."
        )
        notes.append(Note(text, "spares-simulated", "warning", parts=sampled))
    try:
        for parts in ranked_cuts(graph, q, count, work):
            if len(cuts) == count:
                break
            names = tuple(graph.part_names[part] for part in sorted(parts))
            cuts.append(RankedCut(names, math.prod(sorted(q[list(parts)].tolist()))))
            work.report(len(cuts) / count, "Ranking minimal cut sets")
        else:
            complete = True
    except LimitError as reason:
        if len(cuts) < count:
            text = f"The list stops at {len(cuts)} of {count} minimal cut sets: {reason}."
            notes.append(Note(text, "list-incomplete", "warning"))
    cuts.sort(key=lambda cut: (-cut.probability, len(cut.parts), cut.parts))
    return RankedCuts(time=time, cuts=tuple(cuts), complete=complete, notes=tuple(notes))


def _unavailabilities(network: Network, time: float | None, by: str, work: Work) -> Floats:
    from relcore.engines.repair.independent.method import unit_probabilities

    try:
        p, q = unit_probabilities(network, time, work)
    except Declined as reason:
        text = f"Cut sets cannot be ranked by their parts' unavailabilities: {reason}."
        raise LimitError(text, code="no-exact-method", option="measure") from None
    if by == "part" or not (expansion := expand(network)).logic:
        return q
    return with_whole_parts(expansion, np.hstack([p, q])).lives.probabilities([0.0])[1]


def single_points_of_failure(network: Network) -> tuple[str, ...]:
    """The parts whose failure alone fails the system.

    Parameters
    ----------
    network : Network
        The system.

    Returns
    -------
    tuple of str
        Their ids, sorted. A part with failure modes is shown as those. Empty if the system does not
        work to begin with.

    Examples
    --------
    >>> pump = relcore.Link("s", "a", relcore.Exponential(rate=0.001), id="pump")
    >>> valve = relcore.Link("a", "t", relcore.Fixed(0.99), id="valve")
    >>> model = relcore.Network(links=[pump, valve], sources=["s"], sinks=["t"])
    >>> relcore.single_points_of_failure(relcore.duplicate(model, "pump"))
    ('valve',)
    """
    network = arguments.checked_network(network, "Finding single points of failure", method="logic")
    graph = expand(network).graph
    return tuple(graph.part_names[part] for part in single_points(graph))
