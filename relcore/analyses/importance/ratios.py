"""The importance measures, derived in one place from any solver's conditional probabilities.

Q is the system's unreliability or unavailability. Q₁ is Q given that a part has failed, and Q₀ is Q
given that it works. The part is critical when the system works with it and fails without it.

    Birnbaum        Q₁ - Q₀, the probability that the part is critical
    criticality     P(the part is critical and has failed) / Q
    RAW             Q₁ / Q = 1 + P(the part is critical and works) / Q
    RRW             Q / Q₀ = 1 / (1 - criticality)
    Fussell-Vesely  P(a minimal cut set that contains the part has failed) / Q

RAW and RRW each have two forms, and a solver supplies the one that it can compute accurately. An
exact solver gives Q₀, because 1 - criticality loses digits for a part that causes nearly every
failure. A simulation without repair gives the forms that are relative to Q, because their intervals
are much narrower than a quotient of two estimates from the same trials.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from relcore.arrays import Flags, Floats
from relcore.model.networks.network import Network
from relcore.notes import Note
from relcore.results.estimate import Estimate
from relcore.results.importance import (
    MEASURES,
    AvailabilityImportance,
    Importance,
    PartDowntime,
    PartImportance,
)
from relcore.structure.expansion import expand

NO_FUSSELL_VESELY = Note(
    "Fussell-Vesely importance is not given: the minimal cut sets have too many shared parts to "
    "evaluate exactly.",
    "figure-not-given",
)
_OPPOSITE_BOUNDS = [0, 2, 1]


@dataclass(frozen=True, kw_only=True)
class ConditionalProbabilities:
    """What a solver finds for each part, at each of some times.

    An array is indexed by (value, low, high), part and time. The first axis may have length 1 if
    the figure is exact. Either `if_failed` or `relative_increase` must be given.
    """

    heading: Mapping[str, Any]
    """The fields of the result that say how it was found."""
    part_names: Sequence[str]
    times: Sequence[float]
    notes: Sequence[Sequence[Note]]
    """The notes for each time."""
    system: Sequence[Estimate]
    """Q at each time."""
    birnbaum: Floats
    criticality: Floats
    if_failed: Floats | None = None
    """Q₁."""
    relative_increase: Floats | None = None
    """P(the part is critical and works) / Q."""
    if_perfect: Floats | None = None
    """Q₀. Without it, RRW follows from the criticality."""
    cut_set_failed: Floats | None = None
    """By part and time: P(a minimal cut set that contains the part has failed)."""
    outage_share: Floats | None = None
    """With repair only: the share of the system's outages that begin with the part's failure."""
    has_interval: Mapping[str, Flags | bool] | None = None
    """For each measure, by part and time, whether to report its interval.

    By default an interval is reported wherever its two bounds differ.
    """


def as_array(estimates: Iterable[Estimate], shape: tuple[int, ...] = (1, -1)) -> Floats:
    """Estimates that fill a `shape` of (times, parts) row by row, as [bound, part, time]."""
    bounds = [(estimate.value, estimate.low, estimate.high) for estimate in estimates]
    return np.array(bounds, dtype=float).reshape(*shape, 3).T


def importance_measures(
    network: Network, solved: ConditionalProbabilities
) -> tuple[Importance, ...]:
    """One result for each time, with the parts in the model's order."""
    measures = _ratios(solved, is_coherent=network.is_coherent)
    has_interval = solved.has_interval
    if has_interval is None:
        has_interval = {name: bounds[1] < bounds[2] for name, bounds in measures.items()}
    shape, with_repair = solved.birnbaum.shape[1:], solved.outage_share is not None
    masks = {
        name: np.broadcast_to(mask, shape)
        for name, mask in has_interval.items()
        if np.count_nonzero(mask)
    }
    row_of = {name: row for row, name in enumerate(solved.part_names)}
    model_order = [row_of[name] for name in expand(network).units]
    results: list[Importance] = []
    for at, (time, system) in enumerate(zip(solved.times, solved.system, strict=True)):
        intervals: list[dict[str, Estimate]] = [{} for _ in row_of]
        for name, mask in masks.items():
            for row in np.flatnonzero(mask[:, at]).tolist():
                intervals[row][name] = Estimate(*measures[name][:, row, at].tolist())
        values = {name: bounds[0, :, at].tolist() for name, bounds in measures.items()}
        parts = _part_records(solved.part_names, values, intervals)
        fields = {
            **solved.heading,
            "time": time,
            "unreliability": system,
            "components": tuple(parts[row] for row in model_order),
            "notes": tuple(solved.notes[at]),
        }
        results.append(
            AvailabilityImportance(**fields, unavailability=system)
            if with_repair
            else Importance(**fields)
        )
    return tuple(results)


def _ratios(solved: ConditionalProbabilities, *, is_coherent: bool) -> dict[str, Floats]:
    """Each measure by (value, low, high), part and time. Division by 0 gives infinity or NaN."""
    system = as_array(solved.system, (len(solved.times), 1))
    shape = (3, *solved.birnbaum.shape[1:])
    with np.errstate(all="ignore"):
        if solved.if_failed is not None:
            raw = solved.if_failed / system[_OPPOSITE_BOUNDS]
        else:
            assert solved.relative_increase is not None
            raw = 1 + solved.relative_increase
        if solved.if_perfect is not None:
            rrw = system / np.broadcast_to(solved.if_perfect, shape)[_OPPOSITE_BOUNDS]
        else:
            rrw = 1 / (1 - solved.criticality)
        if is_coherent:  # A failure never helps, so a ratio below 1 is rounding or sampling error.
            raw, rrw = np.maximum(raw, 1), np.maximum(rrw, 1)
        measures = {
            "birnbaum": solved.birnbaum,
            "criticality": solved.criticality,
            "raw": raw,
            "rrw": rrw,
        }
        if solved.cut_set_failed is not None:
            measures["fussell_vesely"] = np.minimum(solved.cut_set_failed / system[0], 1)
    if solved.outage_share is not None:
        measures |= {"downtime_share": solved.criticality, "outage_share": solved.outage_share}
    return {name: np.broadcast_to(bounds, shape) for name, bounds in measures.items()}


def _part_records(
    names: Sequence[str], values: Mapping[str, list[float]], intervals: list[dict[str, Estimate]]
) -> list[PartImportance]:
    columns = (
        names,
        *(values[measure] for measure in MEASURES),
        intervals,
        values.get("fussell_vesely", [None] * len(names)),
    )
    if "outage_share" not in values:
        return list(map(PartImportance, *columns))
    return [
        PartDowntime(*fields, downtime_share=downtime, outage_share=outages)
        for *fields, downtime, outages in zip(
            *columns, values["downtime_share"], values["outage_share"], strict=True
        )
    ]
