"""The band that the parts' data leave on the system. Nothing here draws."""

from contextvars import ContextVar
from typing import Any

import relcore
from dashboard.computing import repair
from dashboard.computing.analyses import AnalysisRequest
from relcore import Availability, Result

DRAWS = ContextVar("DRAWS", default=1000)
_TIMES = 31


def solve(request: AnalysisRequest, **work: Any) -> Result | Availability:
    network, settings = request.network, request.settings
    asked = {"uncertainty": True, "draws": DRAWS.get(), **work}
    if request.with_repair:
        options = repair.options(settings)
        return relcore.availability(network, times=[], first_outage=False, **options, **asked)
    times = sorted({*relcore.time_grid(network, _TIMES, cancel=work["cancel"]), request.time})
    return relcore.analyze(network, times=times, **settings.options, **asked)


def notes(found: Result | Availability) -> list[relcore.Note]:
    return [
        note for note in found.notes if note.option == "uncertainty" or note.code == "stale-fit"
    ]
