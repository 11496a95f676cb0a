"""The line page's computations, as background jobs."""

from dataclasses import dataclass, replace
from typing import Any

import relcore
from dashboard.widgets import jobs
from relcore import ConsecutiveLine, Costs, Estimate, Optimum, Point, Result

_MOST_UNITS_FOR_EVERY_K = 1000
_MOST_K_OF_A_LONGER_LINE = 100
_MOST_K_CACHED = 10
_MOST_UNITS_WITHOUT_RUN = 500


@dataclass(frozen=True)
class LineAnswer:
    """A result over a grid of times, with the point at the mission time kept apart."""

    result: Result
    mission: Point | None
    b10: Estimate
    hazard: tuple[Estimate, ...]


def answer(slot: str, line: ConsecutiveLine, **options: Any) -> LineAnswer | None:
    # An exact result holds its blocks' weights, which take about 0.2 MB for each k.
    return jobs.run(slot, _answer, line, label="Solving", keep=line.k <= _MOST_K_CACHED, **options)


def search(line: ConsecutiveLine) -> Optimum | None:
    """The figures for every k. The cached job does not depend on k, the costs or the labels."""
    bare = ConsecutiveLine(n=line.n, k=1, load=line.load, life=line.life, costs=Costs(0, 1, 0))
    optimum = jobs.run(
        "line-search",
        relcore.optimize,
        bare,
        max_k=None if line.n <= _MOST_UNITS_FOR_EVERY_K else _MOST_K_OF_A_LONGER_LINE,
        label="Trying every k",
        slow=line.n > _MOST_UNITS_WITHOUT_RUN,
    )
    return optimum.with_costs(line.costs) if optimum and line.costs else optimum


def _answer(
    line: ConsecutiveLine, times: tuple[float, ...] = (), seed: int = 1, **options: Any
) -> LineAnswer:
    grid = times or relcore.time_grid(line, cancel=options["cancel"])
    mission = () if line.mission_time is None else (line.mission_time,)
    result = relcore.analyze(line, times=(*grid, *mission), seed=seed, **options)
    at_mission = result.points[-1] if mission or not line.is_timed else None
    # The figures name their engine, so the note that `auto` chose an exact one adds nothing.
    notes = tuple(n for n in result.notes if not (result.exact and n.code == "engine-chosen"))
    result = replace(result, points=result.points[: len(grid)], notes=notes)
    local = {name: options[name] for name in ("progress", "cancel")}
    return LineAnswer(result, at_mission, result.b_life(**local), result.hazard_rate(**local))
