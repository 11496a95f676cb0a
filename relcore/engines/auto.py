"""The `auto` engine: an exact engine if the model fits one, and otherwise the best for each time.

If no exact engine fits, crude simulation gives the curve and the MTTF. The times at which it sees
too few failures, or too few survivors, then go to the engines for rare events, and each time keeps
its narrowest interval. The choice depends only on the model and the request, never on the clock, so
it is repeatable.
"""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from relcore.engines import dispatch
from relcore.engines.contract import Request, Solution, ignore_interim
from relcore.engines.notes import apart_from_mttf
from relcore.engines.registry import Engine
from relcore.errors import LimitError
from relcore.model.kinds import Model
from relcore.notes import Note
from relcore.results.point import Point
from relcore.wording import format_list, quoted_list

# A time goes to the engines for rare events if its interval is wider than this, relative to the
# smaller of R and 1-R.
_WIDE = 0.1
# A time does not go there if that probability is above _COMMON, since more trials are then enough.
# Once an interval's relative width is below _NARROW, no further engine is tried.
_COMMON, _NARROW = 0.15, 0.002
_TIMES_IN_NOTE = 4


def solve(model: Model, request: Request) -> Solution:
    """The solution, which names its `engine` and has a note that says why."""
    *preferred, last_resort = dispatch.curve_engines(model)
    for engine in preferred:
        try:
            solution = dispatch.solve(engine, model, request)
        except LimitError:
            continue
        return _chosen(solution, engine.name, "the model is small enough for it")
    if last_resort.exact:  # The simulation does not take the model.
        with dispatch.advising(last_resort.name, model, request):
            solution = dispatch.solve(last_resort, model, request)
        return _chosen(solution, last_resort.name, "no simulation takes this model")
    why = f"the model is too large for {quoted_list(engine.name for engine in preferred)}"
    if not preferred:
        why = "no exact engine takes this model"
    crude = dispatch.solve(last_resort, model, request)
    best = {point.time: replace(point, engine=last_resort.name) for point in crude.points}
    wide = [time for time, point in best.items() if _is_wide(point)]
    # The mission time comes first, and then those with the least precise results.
    wide.sort(key=lambda time: (time != model.mission_time, -_relative_width(best[time])))
    notes: list[Note] = []
    engines = dispatch.automatic(model, "rare-failures")
    for engine in engines:
        if waiting := [time for time in wide if _relative_width(best[time]) > _NARROW]:
            request.interim(_combined(crude, best, notes, why))
            notes += _refine(engine, model, request, waiting, best)
    if engines and (left := [time for time in wide if _is_wide(best[time])]):
        notes.append(_on_wide_intervals(left, len(wide)))
    return _combined(crude, best, notes, why)


def _refine(
    engine: Engine, model: Model, request: Request, times: list[float], best: dict[float, Point]
) -> Iterable[Note]:
    """Improve `best` at as many of the first `times` as the engine can afford."""
    asked = replace(request, mttf=False, modest=True, interim=ignore_interim)
    while times and not dispatch.fits(engine, model, replace(asked, times=np.array(times))):
        times = times[: len(times) // 3]
    refined = Solution(points=())
    if times:
        with suppress(LimitError):
            refined = dispatch.solve(engine, model, replace(asked, times=np.array(times)))
    request.work.check()
    better = [
        point
        for point in refined.points
        if interval_width(point) < interval_width(best[point.time])
    ]
    for point in better:
        best[point.time] = replace(point, band=best[point.time].band, engine=engine.name)
    notes = apart_from_mttf(refined.notes) if better else ()
    return (note for note in notes if note.code != "precision-not-reached")


def interval_width(point: Point) -> float:
    """The width of the interval on the smaller of R and 1-R, where rounding loses no digits."""
    smaller = min(point.reliability, point.unreliability, key=lambda estimate: estimate.value)
    return smaller.high - smaller.low


def _relative_width(point: Point) -> float:
    smaller = min(point.reliability.value, point.unreliability.value)
    return (
        interval_width(point) / smaller if smaller else math.inf if interval_width(point) else 0.0
    )


def _is_wide(point: Point) -> bool:
    return (
        _relative_width(point) > _WIDE
        and min(point.reliability.value, point.unreliability.value) < _COMMON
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
        f"'{name}' at "
        f"{_times_in_words([time for time in sorted(best) if best[time].engine == name])}"
        for name in used
    )
    text = f"'auto' chose {'; '.join(shares)}: {why}."
    note = Note(text, "engine-chosen", option="engine")
    return replace(solution, engine=main, notes=(note, *solution.notes))


def _on_wide_intervals(times: Sequence[float], among: int) -> Note:
    when = _times_in_words(sorted(times))
    text = f"The interval is wide at {when}, where few trials fail or few survive."
    if among > 1:
        return Note(
            f"{text} Ask for that time alone, and 'auto' can spend more work on it.",
            "few-failures",
            "warning",
            option="times",
        )
    return Note(f"{text} More trials narrow it.", "few-failures", "warning", option="trials")


def _times_in_words(times: Sequence[float]) -> str:
    if len(times) > _TIMES_IN_NOTE:
        return f"{len(times):,} times from {times[0]:g} to {times[-1]:g}"
    return "t = " + format_list(f"{time:g}" for time in times)


def _chosen(solution: Solution, engine: str, why: str) -> Solution:
    note = Note(f"'auto' chose '{engine}': {why}.", "engine-chosen", option="engine")
    return replace(solution, engine=engine, notes=(note, *solution.notes))
