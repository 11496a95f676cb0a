"""The line page's computations, as background jobs."""

from dataclasses import dataclass, replace
from typing import Any

import relcore
from dashboard.widgets import jobs
from relcore import ConsecutiveLine, Costs, Estimate, Optimum, Point, Result

_LONGEST_SEARCHED_WHOLE = 1000
_MOST_K_BEYOND = 100
_MOST_K_CACHED = 10
_LONGEST_SEARCHED_UNASKED = 500


@dataclass(frozen=True)
class Answer:
    """A result over a grid of times, with the point at the mission time kept apart."""

    result: Result
    mission: Point | None
    b10: Estimate
    hazard: tuple[Estimate, ...]


def answer(slot: str, line: ConsecutiveLine, **options: Any) -> Answer | None:
    # An exact result holds its blocks' weights, which take about 0.2 MB for each k.
    return jobs.run(slot, _answer, line, label="Solving", keep=line.k <= _MOST_K_CACHED, **options)


def search(line: ConsecutiveLine) -> Optimum | None:
    """Every k at the line's costs. The search ignores k, costs and labels, so it is cached."""
    bare = ConsecutiveLine(n=line.n, k=1, load=line.load, life=line.life, costs=Costs(0, 1, 0))
    found = jobs.run(
        "line-search",
        relcore.optimize,
        bare,
        max_k=None if line.n <= _LONGEST_SEARCHED_WHOLE else _MOST_K_BEYOND,
        label="Trying every k",
        slow=line.n > _LONGEST_SEARCHED_UNASKED,
    )
    return found.with_costs(line.costs) if found and line.costs else found


def _answer(
    line: ConsecutiveLine, times: tuple[float, ...] = (), seed: int = 1, **options: Any
) -> Answer:
    grid = times or relcore.time_grid(line, cancel=options["cancel"])
    mission = () if line.mission_time is None else (line.mission_time,)
    result = relcore.analyze(line, times=(*grid, *mission), seed=seed, **options)
    at_mission = result.points[-1] if mission or not line.is_timed else None
    # The figures name their engine, so the note that `auto` chose an exact one adds nothing.
    notes = tuple(n for n in result.notes if not (result.exact and n.code == "engine-chosen"))
    result = replace(result, points=result.points[: len(grid)], notes=notes)
    local = {name: options[name] for name in ("progress", "cancel")}
    return Answer(result, at_mission, result.b_life(**local), result.hazard_rate(**local))
