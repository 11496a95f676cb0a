"""Choosing an engine: an exact one where it fits, else the simulation that suits the question.

The choice depends on the model and the request alone, never on the clock, so it repeats.
"""

from collections.abc import Sequence
from dataclasses import replace

from relcore.engines import dispatch
from relcore.engines.contract import Request, Solution
from relcore.engines.notes import apart_from_mttf
from relcore.engines.registry import Engine
from relcore.errors import LimitError
from relcore.model.kinds import Model
from relcore.notes import Note
from relcore.results.point import Point

_RARE = 0.01
_ENOUGH_FAILURES = 100
_FEW_TIMES = 4
_ASK_ALONE = Note(
    "Few trials failed by the mission time. Asked for that time alone, 'auto' can be more precise.",
    "few-failures-at-mission",
    option="times",
)


def solve(model: Model, request: Request) -> tuple[Engine, Solution]:
    """The engine chosen, and its solution with a note that says why."""
    *preferred, last_resort = dispatch.automatic(model, "curve")
    for engine in preferred:
        try:
            solution = dispatch.solve(engine, model, request)
        except LimitError:
            continue
        return _chosen(engine, "the model fits its budget", solution)
    why = "the model is too large for " + " and ".join(f"'{e.name}'" for e in preferred)
    crude = dispatch.solve(last_resort, model, request)
    at_mission = [point for point in crude.points if point.time == model.mission_time]
    for engine in dispatch.automatic(model, "rare-failures"):
        if not _failures_are_rare(crude.points, model, request):
            if _failures_are_rare(at_mission, model, request):
                crude = crude.noted(_ASK_ALONE)
            break
        if not dispatch.fits(engine, model, request):
            why += f". Few trials failed, but '{engine.name}' is too slow or cannot take this model"
            continue
        try:
            rare = dispatch.solve(engine, model, replace(request, mttf=False))
        except LimitError:
            why += f" and for '{engine.name}'"
            continue
        both = replace(crude, points=rare.points, notes=apart_from_mttf(rare.notes) + crude.notes)
        if model.is_timed:
            source = f"MTTF and B-lives come from as many '{last_resort.name}' trials."
            both = both.noted(Note(source, "curve-from-other-engine"))
        return _chosen(engine, f"{why} and failures are rare", both)
    return _chosen(last_resort, why, crude)


def _failures_are_rare(points: Sequence[Point], model: Model, request: Request) -> bool:
    """Whether too few trials failed. Few fail early on any curve, so that is judged by its end."""
    shares = [p.unreliability.value for p in points if p.time > 0 or not model.is_timed]
    share = (min if len(shares) <= _FEW_TIMES else max)(shares, default=1.0)
    return share < _RARE and share * request.trials < _ENOUGH_FAILURES


def _chosen(engine: Engine, why: str, solution: Solution) -> tuple[Engine, Solution]:
    note = Note(f"'auto' chose '{engine.name}': {why}.", "engine-chosen", option="engine")
    return engine, replace(solution, notes=(note, *solution.notes))
