"""Conditional probabilities in a fault tree with 'not' or 'xor' gates.

There a failure can make the top event less likely, but the single pass over the BDD assumes that it
never does. So the top event's probability is evaluated twice for each event: once with the event
certain, and once with it impossible.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from relcore.analyses import requests
from relcore.analyses.importance.ratios import ConditionalProbabilities
from relcore.analyses.model_notes import notes_with_repair, notes_without_repair
from relcore.arrays import Floats
from relcore.engines.contract import Request
from relcore.engines.exact import RELATIVE_ERROR, ExactSystem
from relcore.errors import LimitError
from relcore.model.networks.network import Network
from relcore.notes import Note
from relcore.results.estimate import Estimate
from relcore.work import Chunks, Work

_PROBABILITIES_AT_ONCE, _ROUNDING = 1_000_000, 1e-15
_SIGNED = Note(
    "With 'not' or 'xor' gates a failure can make the top event less likely. Such an event has a "
    "negative Birnbaum importance and criticality. The tree has no minimal cut sets, so there is "
    "no Fussell-Vesely importance, and there are no shares of the outages.",
    "signed-importance",
)
_CANNOT_OCCUR = Note(
    "The top event cannot occur then, so ratios to its probability are undefined.",
    "ratios-undefined",
)


def without_repair(tree: Network, engine: str, request: Request) -> ConditionalProbabilities:
    """At each of the request's times."""
    if not requests.solves_exactly([tree], engine, request.work):
        why = f"; {requests.why_simulated(tree)}" if engine == "auto" else ". Use 'exact'"
        text = f"Importance in a tree with 'not' or 'xor' gates is not simulated{why}."
        raise LimitError(text, code="engine-refuses", option="engine")
    system = ExactSystem(tree)
    _, top = system.probabilities(request.times, request.work)
    rows = _given_each_event(system, request.work, *system.lives.probabilities(request.times))
    return _from_rows(system, request, top, rows, notes_without_repair(tree))


def with_repair(tree: Network, engine: str, request: Request) -> ConditionalProbabilities:
    """At the request's one time, or in the long run if it has none."""
    from relcore.engines.repair.noncoherent import only_exactly
    from relcore.engines.repair.unit_figures import UnitFigures

    system, time = ExactSystem(tree), next(iter(request.times.tolist()), None)
    with only_exactly(engine):
        given_each = partial(_given_each_event, system, request.work)
        figures = UnitFigures(tree, request.work, given_each, 4 * system.lives.size)
        _, top, rows = figures.evaluate(time)
    notes = notes_with_repair(tree, request.times)
    return replace(
        _from_rows(system, request, np.array([top]), rows, notes),
        times=[math.inf if time is None else time],
        outage_share=np.array([[[math.nan]]]),
    )


def _given_each_event(system: ExactSystem, work: Work, p: Floats, q: Floats) -> Floats:
    """Four blocks with a row for each part: Q₁, Q₀, q Q₁ and q Q₀. The columns are times.

    The products are taken here because, under proof tests, it is they that must be averaged.
    """
    (parts, times), structure = p.shape, system.structure(work)
    top = np.empty(2 * parts * times)
    for cases in Chunks(top.size, max(_PROBABILITIES_AT_ONCE // max(parts, 1), 1)):
        work.report(cases.start / top.size, "Computing the importance of the events")
        perfect, part, at = np.unravel_index(np.array(cases), (2, parts, times))
        up, down, columns = p[:, at], q[:, at], np.arange(len(cases))
        up[part, columns], down[part, columns] = perfect, 1 - perfect
        top[cases.start : cases.stop] = structure.of(up, down, work.quiet())[1]
    conditional = top.reshape(2, parts, times)
    return np.vstack([*conditional, *(conditional * q)])


def _from_rows(
    system: ExactSystem, request: Request, top: Floats, rows: Floats, notes: Sequence[Note]
) -> ConditionalProbabilities:
    names = system.graph.part_names
    if_failed, if_perfect, q_if_failed, q_if_perfect = rows.reshape(4, len(names), top.size)
    with np.errstate(all="ignore"):
        signed = {
            "birnbaum": _with_rounding_error(if_failed, if_perfect),
            "criticality": _with_rounding_error(q_if_failed / top, q_if_perfect / top),
        }
    return ConditionalProbabilities(
        heading=requests.heading(request, exact=True),
        part_names=names,
        times=request.times.tolist(),
        notes=[(_SIGNED, *[_CANNOT_OCCUR] * (value == 0), *notes) for value in top.tolist()],
        system=[Estimate.exactly(value) for value in top],
        birnbaum=signed["birnbaum"],
        criticality=signed["criticality"],
        if_failed=if_failed[None],
        if_perfect=if_perfect[None],
        has_interval={name: low < high for name, (_, low, high) in signed.items()},
    )


def _with_rounding_error(first: Floats, second: Floats) -> Floats:
    """`first` minus `second` as (value, low, high), with a width only where digits were lost."""
    value, error = first - second, _ROUNDING * np.maximum(first, second)
    error = np.where(error > RELATIVE_ERROR * np.abs(value), error, 0)
    return np.array([value, value - error, value + error])
