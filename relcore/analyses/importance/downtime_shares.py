"""Importance on availability: each part's share of the downtime and of the outages."""

from dataclasses import replace
from functools import partial

import numpy as np

from relcore.analyses import requests
from relcore.analyses.importance.fussell_vesely import NOT_WEIGHED, failed_with
from relcore.analyses.model_notes import notes_with_repair
from relcore.engines.contract import Request
from relcore.engines.repair import choice, proof_test_times
from relcore.engines.repair.contract import Group, PartShares
from relcore.errors import LimitError
from relcore.model.networks.network import Network
from relcore.notes import Note
from relcore.numerics.interval_arithmetic import clipped, quotient
from relcore.results.estimate import Estimate
from relcore.results.importance import AvailabilityImportance, PartDowntime
from relcore.structure.bdd.build import TooLarge
from relcore.structure.expansion import expand

_NEVER_DOWN = Note(
    "The system is never down then, so ratios to its unavailability are undefined.",
    "ratios-undefined",
)
_NOT_ON_DIAGRAM = Note(
    "Fussell-Vesely importance is not given: it needs independent parts, solved exactly.",
    "figure-not-given",
)


def downtime_shares(network: Network, engine: str, request: Request) -> AvailabilityImportance:
    """At the request's one time, or in the long run if it has none."""
    total: Group = "over-time" if request.times.size else "steady"
    after = replace(request, times=proof_test_times.sides(network, request.times).after)
    chosen = choice.find(network, engine, after, [total, "importance"])
    found = chosen.findings
    system = found.over_time[0] if found.over_time else found.steady
    if found.importance is None or system is None or system.unavailability is None:
        missing = (n for n in found.notes if n.code in ("no-exact-method", "figure-not-given"))
        raise LimitError(next(missing).text, code="engine-refuses", option="engine")
    expansion, down = expand(network), system.unavailability
    shares = dict(zip(expansion.graph.part_names, found.importance, strict=True))
    is_on_diagram = chosen.methods["importance"] == "decision-diagram"
    with_cuts, on_cuts = (
        _with_cuts(network, request, down.value) if is_on_diagram else ({}, [_NOT_ON_DIAGRAM])
    )
    parts = (_measures(name, shares[name], down) for name in expansion.units)
    return AvailabilityImportance(
        **requests.heading(request, exact=chosen.exact),
        time=float(request.times[0]) if request.times.size else np.inf,
        unreliability=down,
        unavailability=down,
        components=tuple(replace(part, fussell_vesely=with_cuts.get(part.id)) for part in parts),
        notes=(
            *found.notes,
            *on_cuts,
            *[_NEVER_DOWN] * (down.high == 0),
            *notes_with_repair(network, request.times),
        ),
    )


def _with_cuts(
    network: Network, request: Request, down: float
) -> tuple[dict[str, float], list[Note]]:
    """Fussell-Vesely importance, or else a note on why there is none."""
    from relcore.engines.repair.unit_figures import UnitFigures
    from relcore.errors import Declined

    graph, time = expand(network).graph, next(iter(request.times.tolist()), None)
    weigh = partial(failed_with, graph, request.work)
    try:
        *_, failed = UnitFigures(network, request.work, weigh, len(graph.part_names)).found(time)
    except (Declined, TooLarge, LimitError):
        return {}, [NOT_WEIGHED]
    with np.errstate(all="ignore"):
        return dict(zip(graph.part_names, np.minimum(failed / down, 1).tolist(), strict=True)), []


def _measures(name: str, shares: PartShares, down: Estimate) -> PartDowntime:
    measures = {
        "birnbaum": shares.birnbaum,
        "criticality": shares.downtime_share,
        "raw": clipped(quotient(shares.if_failed, down), least=1),
        "rrw": clipped(quotient(down, shares.if_perfect), least=1),
        "downtime_share": shares.downtime_share,
        "outage_share": shares.outage_share,
    }
    intervals = {key: found for key, found in measures.items() if found.low < found.high}
    values = {key: found.value for key, found in measures.items()}
    return PartDowntime(name, **values, intervals=intervals)
