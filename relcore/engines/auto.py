"""Choosing engines: an exact one where it fits, and else the best method for each time.

Plain simulation then gives the curve and the MTTF. The times at which it sees too few failures, or
too few survivors, go on to the engines for rare events, and each keeps its narrowest interval. The
choice depends on the model and the request alone, never on the clock, so it repeats.
"""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from relcore.engines import dispatch
from relcore.engines.contract import Request, Solution, unwatched
from relcore.engines.notes import apart_from_mttf
from relcore.engines.registry import Engine
from relcore.errors import LimitError
from relcore.model.kinds import Model
from relcore.notes import Note
from relcore.results.point import Point

# A time is passed on if its interval is wider than this, relative to the smaller of R and 1-R,
_VAGUE = 0.1
# unless that is so common that more trials are the remedy. It goes no further once it is sharp.
_COMMON, _SHARP = 0.15, 0.002
_TIMES_IN_NOTE = 4


def solve(model: Model, request: Request) -> Solution:
    """The solution, which names its `engine` and has a note that says why."""
    *preferred, last_resort = dispatch.automatic(model, "curve")
    for engine in preferred:
        try:
            solution = dispatch.solve(engine, model, request)
        except LimitError:
            continue
        return _chosen(solution, engine.name, "the model fits its budget")
    why = "the model is too large for " + " and ".join(f"'{e.name}'" for e in preferred)
    if not preferred:
        why = "no exact engine takes this model"
    crude = dispatch.solve(last_resort, model, request)
    best = {point.time: replace(point, engine=last_resort.name) for point in crude.points}
    vague = [time for time, point in best.items() if _is_vague(point)]
    # The mission time comes first, and then those that are known least.
    vague.sort(key=lambda time: (time != model.mission_time, -_width(best[time])))
    notes: list[Note] = []
    engines = dispatch.automatic(model, "rare-failures")
    for engine in engines:
        if waiting := [time for time in vague if _width(best[time]) > _SHARP]:
            request.interim(_combined(crude, best, notes, why))
            notes += _refine(engine, model, request, waiting, best)
    if engines and (left := [time for time in vague if _is_vague(best[time])]):
        notes.append(_still_vague(left, len(vague)))
    return _combined(crude, best, notes, why)


def _refine(
    engine: Engine, model: Model, request: Request, times: list[float], best: dict[float, Point]
) -> Iterable[Note]:
    """Improve `best` at as many of the first `times` as the engine can afford."""
    asked = replace(request, mttf=False, modest=True, interim=unwatched)
    while times and not dispatch.fits(engine, model, replace(asked, times=np.array(times))):
        times = times[: len(times) // 3]
    try:
        found = (
            dispatch.solve(engine, model, replace(asked, times=np.array(times))) if times else None
        )
    except LimitError:
        found = None
    request.work.check()
    better = (
        [point for point in found.points if _span(point) < _span(best[point.time])] if found else []
    )
    for point in better:
        best[point.time] = replace(point, band=best[point.time].band, engine=engine.name)
    notes = apart_from_mttf(found.notes) if found and better else ()
    return (note for note in notes if note.code != "precision-not-reached")


def _span(point: Point) -> float:
    """The interval's width, on the smaller of R and 1-R, where no digit of it is lost."""
    smaller = min(point.reliability, point.unreliability, key=lambda each: each.value)
    return smaller.high - smaller.low


def _width(point: Point) -> float:
    smaller = min(point.reliability.value, point.unreliability.value)
    return _span(point) / smaller if smaller else math.inf if _span(point) else 0.0


def _is_vague(point: Point) -> bool:
    return (
        _width(point) > _VAGUE and min(point.reliability.value, point.unreliability.value) < _COMMON
    )


def _combined(crude: Solution, best: dict[float, Point], notes: list[Note], why: str) -> Solution:
    points = tuple(best[point.time] for point in crude.points)
    used = Counter(point.engine or "" for point in best.values())
    main = max(used, key=used.__getitem__, default=crude.engine)
    if set(used) <= {crude.engine}:
        return _chosen(replace(crude, notes=(*notes, *crude.notes)), main, why)
    if crude.mttf is not None:
        text = f"MTTF and B-lives come from '{crude.engine}'."
        notes = [*notes, Note(text, "curve-from-other-engine")]
    solution = replace(crude, points=points, notes=(*notes, *crude.notes))
    if len(used) == 1:
        return _chosen(solution, main, f"{why} and failures are rare")
    shares = (
        f"'{name}' at {_listed([time for time in sorted(best) if best[time].engine == name])}"
        for name in used
    )
    text = f"'auto' chose {'; '.join(shares)}: {why}."
    note = Note(text, "engine-chosen", option="engine")
    return replace(solution, engine=main, notes=(note, *solution.notes))


def _still_vague(times: Sequence[float], among: int) -> Note:
    when = _listed(sorted(times))
    text = f"The interval is wide at {when}, where few trials fail or few survive."
    if among > 1:
        return Note(
            f"{text} Asked for one time alone, 'auto' can spend more on it.",
            "few-failures",
            "warning",
            option="times",
        )
    return Note(f"{text} More trials narrow it.", "few-failures", "warning", option="trials")


def _listed(times: Sequence[float]) -> str:
    if len(times) > _TIMES_IN_NOTE:
        return f"{len(times):,} times from {times[0]:g} to {times[-1]:g}"
    return "t = " + ", ".join(f"{time:g}" for time in times)


def _chosen(solution: Solution, engine: str, why: str) -> Solution:
    note = Note(f"'auto' chose '{engine}': {why}.", "engine-chosen", option="engine")
    return replace(solution, engine=engine, notes=(note, *solution.notes))
