"""Bounds on the availability of independent parts, where the exact diagram is too large.

Each part's unavailability, in the long run and at each time, takes the place of its unreliability
in the `bounds` engine.
"""

from collections.abc import Collection, Iterator
from operator import itemgetter

import numpy as np

from relcore.engines import bounds
from relcore.engines.contract import Request
from relcore.engines.repair.contract import Findings, Group, OverTime
from relcore.engines.repair.independent import over_time
from relcore.engines.repair.independent.system import IndependentSystem
from relcore.errors import Declined, LimitError
from relcore.model.networks.network import Network
from relcore.notes import Note
from relcore.numerics.interval_arithmetic import between
from relcore.results.availability import SteadyState
from relcore.results.estimate import Estimate
from relcore.structure.expansion import expand
from relcore.structure.guaranteed_bounds import refine_bounds

_AVAILABILITY_ONLY = Note(
    "'bounds' gives the availability and the unavailability. 'auto' simulates the other figures.",
    "figure-not-given",
    option="engine",
)
_NO_BOUNDS = "'bounds' gives only the availability and the unavailability"
_PERIODIC = "tests, stops or constant lives make it periodic, and 'bounds' cannot average that"


def solve(network: Network, request: Request, wanted: Collection[Group]) -> Findings:
    declined = dict.fromkeys(wanted, _NO_BOUNDS)
    try:
        system, columns = IndependentSystem(network, request.work), []
        if any(process.period for process in system.processes):
            declined["steady"] = _PERIODIC
        elif "steady" in wanted:
            columns.append(system.states(np.zeros(1), long_run=True))
        steady = bool(columns)
        if timed := "over-time" in wanted:
            over_time.prepare(system, request.times)
            columns.append(system.states(request.times))
        if not columns:
            return Findings(declined=declined)
        p, q = np.clip(np.concatenate(columns, axis=2)[:2], 0, 1)
        rounds = refine_bounds(
            expand(network).graph,
            lambda chosen: (p[:, chosen][system.kind_of], q[:, chosen][system.kind_of]),
            p.shape[1],
            bounds.goal_of(request),
            request.work,
        )
        *_, bracket = map(itemgetter(1), rounds)
    except (Declined, LimitError) as reason:
        return Findings(declined=dict.fromkeys(wanted, str(reason)))
    pairs: Iterator[tuple[Estimate, Estimate]] = (
        (between(*row[:2]), between(*row[2:])) for row in zip(*bracket, strict=True)
    )
    notes = [_AVAILABILITY_ONLY]
    if (widest := bracket.relative_width.max()) > request.precision:
        text = f"The bounds {bounds.width_reached(widest, request.precision)}"
        notes.append(Note(text, "precision-not-reached", option="precision"))
    return Findings(
        steady=SteadyState(*next(pairs)) if steady else None,
        over_time=tuple(OverTime(*pair, None, None) for pair in pairs) if timed else None,
        notes=tuple(notes),
        declined=declined,
    )
