"""Importance for availability, with each part's share of the downtime and of the outages."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from relcore.analyses import requests
from relcore.analyses.importance import noncoherent
from relcore.analyses.importance.grouped import grouped
from relcore.analyses.importance.ratios import (
    NO_FUSSELL_VESELY,
    ConditionalProbabilities,
    as_array,
    importance_measures,
)
from relcore.analyses.model_notes import notes_with_repair
from relcore.arrays import Floats
from relcore.engines.contract import Request
from relcore.engines.repair import choice, proof_test_times
from relcore.engines.repair.contract import Group
from relcore.errors import Declined, LimitError
from relcore.model.networks.network import Network
from relcore.notes import Note
from relcore.results.importance import Importance
from relcore.structure.cut_search import cut_set_failure_probabilities
from relcore.structure.expansion import expand

_NEVER_DOWN = Note(
    "The system is never down then, so ratios to its unavailability are undefined.",
    "ratios-undefined",
)
_NOT_INDEPENDENT = Note(
    "Fussell-Vesely importance is not given: it needs independent parts, solved exactly.",
    "figure-not-given",
)


def availability_importance(
    network: Network, engine: str, request: Request, by: str = "part", *, cut_sets: bool = True
) -> tuple[Importance, ...]:
    """The importance of each part, or each subsystem, at each of the request's times.

    If the request has no times, the one result is that of the long run. Without `cut_sets`, the
    work of the Fussell-Vesely importance is saved.
    """
    one_time_each = [replace(request, times=np.array([time])) for time in request.times]

    def solve(network: Network) -> tuple[Importance, ...]:
        solver = (
            partial(_solve, cut_sets=cut_sets) if network.is_coherent else noncoherent.with_repair
        )
        return tuple(
            importance_measures(network, solver(network, engine, at_time))[0]
            for at_time in one_time_each or [request]
        )

    return grouped(network, by, solve, notes_with_repair)


def _solve(
    network: Network, engine: str, request: Request, *, cut_sets: bool
) -> ConditionalProbabilities:
    """At the request's one time, or in the long run if it has none."""
    system_group: Group = "over-time" if request.times.size else "steady"
    after_tests = replace(request, times=proof_test_times.sides(network, request.times).after)
    chosen = choice.find(network, engine, after_tests, [system_group, "importance"])
    findings, parts = chosen.findings, chosen.findings.importance
    system = findings.over_time[0] if findings.over_time else findings.steady
    if parts is None or system is None or system.unavailability is None:
        reasons = (n for n in findings.notes if n.code in ("no-exact-method", "figure-not-given"))
        raise LimitError(next(reasons).text, code="engine-refuses", option="engine")
    notes, cut_set_failed = [*findings.notes], None
    if chosen.methods["importance"] != "decision-diagram":
        notes.append(_NOT_INDEPENDENT)
    elif cut_sets and (cut_set_failed := _cut_set_failed(network, request)) is None:
        notes.append(NO_FUSSELL_VESELY)
    if system.unavailability.high == 0:
        notes.append(_NEVER_DOWN)
    return ConditionalProbabilities(
        heading=requests.heading(request, exact=chosen.exact),
        part_names=expand(network).graph.part_names,
        times=request.times.tolist() or [math.inf],
        notes=[(*notes, *notes_with_repair(network, request.times))],
        system=[system.unavailability],
        birnbaum=as_array(part.birnbaum for part in parts),
        criticality=as_array(part.downtime_share for part in parts),
        if_failed=as_array(part.if_failed for part in parts),
        if_perfect=as_array(part.if_perfect for part in parts),
        cut_set_failed=cut_set_failed,
        outage_share=as_array(part.outage_share for part in parts),
    )


def _cut_set_failed(network: Network, request: Request) -> Floats | None:
    """For each part, P(a minimal cut set that contains it is down). None if that is too costly."""
    from relcore.engines.repair.unit_figures import UnitFigures

    graph, time = expand(network).graph, next(iter(request.times.tolist()), None)
    by_part = partial(cut_set_failure_probabilities, graph, request.work)
    try:
        figures = UnitFigures(network, request.work, by_part, len(graph.part_names))
        *_, failed = figures.evaluate(time)
    except (Declined, LimitError):
        return None
    return failed[:, None]
