"""Importance in a tree with 'not' or 'xor' gates, where a failure can lower the top's probability.

The quick pass over the diagram takes every failure to do harm. Here the top event's probability is
found with each event certain and with it impossible, as the measures are defined.
"""

import math
from functools import partial

import numpy as np

from relcore.analyses import requests
from relcore.analyses.model_notes import notes_with_repair, notes_without_repair
from relcore.arrays import Floats
from relcore.engines.contract import Request
from relcore.engines.exact import RELATIVE_ERROR, ExactSystem
from relcore.errors import LimitError
from relcore.model.networks.network import Network
from relcore.notes import Note
from relcore.results.estimate import Estimate
from relcore.results.importance import (
    AvailabilityImportance,
    Importance,
    PartDowntime,
    PartImportance,
)
from relcore.structure.expansion import expand
from relcore.work import Chunks, Work

_PROBABILITIES_AT_ONCE, _ROUNDING = 1_000_000, 1e-15
_SIGNED = Note(
    "With 'not' or 'xor' gates a failure can make the top event less likely. Such an event has a "
    "negative Birnbaum importance and criticality. There are no minimal cut sets to weigh for "
    "Fussell-Vesely importance, and no shares of the outages.",
    "signed-importance",
)
_NEVER_HOLDS = Note(
    "The top event cannot hold then, so ratios to its probability are undefined.",
    "ratios-undefined",
)


def without_repair(tree: Network, engine: str, request: Request) -> tuple[Importance, ...]:
    if not requests.solves_exactly([tree], engine, request.work):
        why = f"; {requests.why_simulated(tree)}" if engine == "auto" else ". Use 'exact'"
        text = f"Importance in a tree with 'not' or 'xor' gates is not simulated{why}."
        raise LimitError(text, code="engine-refuses", option="engine")
    system = ExactSystem(tree)
    _, totals = system.probabilities(request.times, request.work)
    rows = _given_each(system, request.work, *system.lives.probabilities(request.times))
    return tuple(
        Importance(
            **requests.heading(request, exact=True),
            time=time,
            unreliability=Estimate.exactly(total),
            components=_measures(tree, total, own),
            notes=(_SIGNED, *[_NEVER_HOLDS] * (total == 0), *notes_without_repair(tree)),
        )
        for time, total, own in zip(request.times.tolist(), totals.tolist(), rows.T, strict=True)
    )


def with_repair(tree: Network, engine: str, request: Request) -> AvailabilityImportance:
    """At the request's one time, or in the long run if it has none."""
    from relcore.engines.repair.noncoherent import only_exactly
    from relcore.engines.repair.unit_figures import UnitFigures

    system, time = ExactSystem(tree), next(iter(request.times.tolist()), None)
    with only_exactly(engine):
        more = partial(_given_each, system, request.work)
        _, total, rows = UnitFigures(tree, request.work, more, 4 * system.lives.size).found(time)
    parts = (
        PartDowntime(
            *(p.id, p.birnbaum, p.criticality, p.raw, p.rrw, p.intervals),
            downtime_share=p.criticality,
            outage_share=math.nan,
        )
        for p in _measures(tree, total, rows)
    )
    return AvailabilityImportance(
        **requests.heading(request, exact=True),
        time=math.inf if time is None else time,
        unreliability=Estimate.exactly(total),
        unavailability=Estimate.exactly(total),
        components=tuple(parts),
        notes=(_SIGNED, *[_NEVER_HOLDS] * (total == 0), *notes_with_repair(tree, request.times)),
    )


def _given_each(system: ExactSystem, work: Work, p: Floats, q: Floats) -> Floats:
    """Four blocks with a row for each part: Q with it failed, with it perfect, and each times q."""
    (parts, times), structure = p.shape, system.structure(work)
    found = np.empty(2 * parts * times)
    for some in Chunks(found.size, max(_PROBABILITIES_AT_ONCE // max(parts, 1), 1)):
        work.report(some.start / found.size, "Weighing the events")
        perfect, part, at = np.unravel_index(np.array(some), (2, parts, times))
        up, down, columns = p[:, at], q[:, at], np.arange(len(some))
        up[part, columns], down[part, columns] = perfect, 1 - perfect
        found[some.start : some.stop] = structure.of(up, down, work.quiet())[1]
    both = found.reshape(2, parts, times)
    return np.vstack([*both, *(both * q)])


def _measures(tree: Network, total: float, rows: Floats) -> tuple[PartImportance, ...]:
    expansion, found = expand(tree), []
    by_part = rows.reshape(4, -1).T[expansion.numbers]
    for name, (failed, perfect, *weighted) in zip(expansion.units, by_part, strict=True):
        with np.errstate(all="ignore"):
            signed = {
                "birnbaum": _difference(failed, perfect),
                "criticality": _difference(*np.divide(weighted, total)),
            }
            raw, rrw = np.divide([failed, total], [total, perfect]).tolist()
        blurred = {key: each for key, each in signed.items() if each.low < each.high}
        birnbaum, criticality = (each.value for each in signed.values())
        found.append(PartImportance(name, birnbaum, criticality, raw, rrw, blurred))
    return tuple(found)


def _difference(one: float, other: float) -> Estimate:
    """With an interval where the subtraction has cost digits."""
    value, error = float(one - other), float(_ROUNDING * max(one, other))
    if error > RELATIVE_ERROR * abs(value):
        return Estimate(value, value - error, value + error)
    return Estimate.exactly(value)
