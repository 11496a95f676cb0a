"""`analyze`: from a model and an engine's name to a result."""

from collections.abc import Iterable, Iterator
from concurrent.futures import Executor

import numpy as np

from relcore.arrays import Floats
from relcore.engines import auto
from relcore.engines.contract import CUT_RULES, INTERVALS, Request
from relcore.engines.table import ENGINES, TABLE
from relcore.errors import LimitError
from relcore.measures import options
from relcore.measures.time_grid import time_grid
from relcore.model import checks
from relcore.model.kinds import Model
from relcore.model.lifetimes import Normal
from relcore.model.network import Network
from relcore.results.result import Result, checked_times
from relcore.structure.graph import Graph
from relcore.work import CancelEvent, Progress, Work

MAX_TIMES = 100_000
_DEFAULT_POINTS = 21
_NOTABLE_TRUNCATION = 1e-3
_NAMES_IN_NOTE = 5


def analyze(
    model: Model,
    engine: str = "auto",
    *,
    times: Iterable[float] | float | None = None,
    mttf: bool = True,
    trials: int = 10_000,
    seed: int | None = None,
    confidence: float = 0.95,
    interval: str = INTERVALS[0],
    cut_rule: str = CUT_RULES[0],
    progress: Progress | None = None,
    cancel: CancelEvent | None = None,
    executor: Executor | None = None,
    threads: int | None = None,
) -> Result:
    """Reliability and unreliability at `times`, and the mean time to failure.

    Without `times`: the mission time, or else a grid over the system's life. `mttf=False`
    leaves out the MTTF, which costs an exact engine about a hundred more points. `interval` is
    the method for `monte-carlo`'s intervals, and `cut_rule` is how `hazard` picks its cuts.
    `progress(share_done, stage)` is called as work goes on, and setting the event `cancel` raises
    `Cancelled`. Simulations run on `executor` if there is one, else on `threads` threads; neither
    changes the result.

    >>> import relcore
    >>> pump = relcore.Link("s", "t", relcore.Exponential(mean=1000))
    >>> pair = relcore.Network(links=[pump, pump], sources=["s"], sinks=["t"])
    >>> round(relcore.analyze(pair, times=[100]).mttf.value, 3)
    1500.0
    """
    model = options.checked_model(model)
    checks.one_of(engine, "engine", ENGINES)
    request = Request(
        trials=options.checked_trials(trials),
        seed=options.seed_or_drawn(seed),
        confidence=options.checked_confidence(confidence),
        interval=checks.one_of(interval, "interval", INTERVALS),
        cut_rule=checks.one_of(cut_rule, "cut_rule", CUT_RULES),
        mttf=mttf,
        work=Work(progress, cancel, executor, threads),
        times=_times(model, times, cancel),
    )
    if engine == "auto":
        used, solution = auto.solve(model, request)
    else:
        used, solution = TABLE[engine], TABLE[engine].solve(model, request)
    return Result(
        engine=used.name,
        exact=used.exact,
        trials=None if used.exact else request.trials,
        seed=None if used.exact else request.seed,
        confidence=None if used.exact else request.confidence,
        points=solution.points,
        mttf=solution.mttf if mttf else None,
        notes=(*solution.notes, *model_notes(model)),
        kind="network" if isinstance(model, Network) else "consecutive",
        mean_failures=solution.mean_failures,
        cost_rate=solution.cost_rate,
        _curve=solution.curve,
    )


def _times(model: Model, times: object, cancel: CancelEvent | None) -> Floats:
    if times is not None:
        chosen = checked_times(times)
        if chosen.size > MAX_TIMES:
            raise LimitError(f"'times' has {chosen.size:,} entries; ask for {MAX_TIMES:,} at most.")
        return chosen
    if model.mission_time is not None and model.is_timed:
        return np.array([model.mission_time])
    return np.array(time_grid(model, _DEFAULT_POINTS, cancel=cancel))


def model_notes(model: Model) -> Iterator[str]:
    """What a reader of any result should know about the model itself."""
    lives = model.parts if isinstance(model, Network) else {"each unit": model.life}
    truncated = [
        f"{checks.quote(name)} ({life.truncated_share:.2%})"
        for name, life in lives.items()
        if isinstance(life, Normal) and life.truncated_share > _NOTABLE_TRUNCATION
    ]
    if truncated:
        yield f"Truncating a normal life at 0 removes a notable share of it: {_some(truncated)}."
    if not isinstance(model, Network):
        return
    if not Graph.of(model).works():
        sinks = "every sink" if model.require == "all" else "a sink"
        yield f"There is no path from a source to {sinks} even with every part working, so R = 0."
    elif not model.parts:
        yield "No node or link has a life, so the system never fails."
    if unused := [checks.quote(name) for name in model.components if name not in model.parts]:
        yield f"No node or link uses these shared components: {_some(unused)}."


def _some(names: list[str]) -> str:
    more = len(names) - _NAMES_IN_NOTE
    return ", ".join(names[:_NAMES_IN_NOTE]) + (f" and {more:,} more" if more > 0 else "")
