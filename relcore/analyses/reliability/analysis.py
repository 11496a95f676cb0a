"""`analyze`: from a model and an engine's name to a result."""

from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from dataclasses import replace

import numpy as np

from relcore.analyses import requests
from relcore.analyses.model_notes import notes_without_repair
from relcore.analyses.reliability.drawn_reliability import drawn_reliability
from relcore.analyses.reliability.time_grid import time_grid
from relcore.analyses.uncertainty.propagation import checked_draws, with_uncertainty
from relcore.arrays import Floats
from relcore.engines import arguments, auto, dispatch
from relcore.engines.contract import CUT_RULES, INTERVALS, Request, Solution
from relcore.engines.method import kind_of
from relcore.engines.registry import ENGINES, TABLE
from relcore.model import checks
from relcore.model.kinds import Model, checked_model
from relcore.model.trees.fault_tree import FaultTree
from relcore.options import CutRule, EngineName, IntervalMethod
from relcore.results.result import Result
from relcore.work import CancelEvent, Progress, Work

_DEFAULT_POINTS = 21


def analyze(
    model: Model,
    engine: EngineName = "auto",
    *,
    times: Iterable[float] | float | None = None,
    mttf: bool = True,
    trials: int = 10_000,
    seed: int | None = None,
    confidence: float = 0.95,
    interval: IntervalMethod = INTERVALS[0],
    cut_rule: CutRule = CUT_RULES[0],
    precision: float = 1e-4,
    uncertainty: bool = False,
    draws: int = 1000,
    interim: Callable[[Result], object] | None = None,
    progress: Progress | None = None,
    cancel: CancelEvent | None = None,
    executor: Executor | None = None,
    threads: int | None = None,
) -> Result:
    """Reliability and unreliability at given times, and the mean time to failure (MTTF).

    Parameters
    ----------
    model : Network or ConsecutiveLine
        The system.
    engine : str
        One of `ENGINES`; see `engines_for`. "auto" is exact where that fits, and else
        simulates.
    times : float or iterable of float, optional
        By default the mission time, or else a grid over the system's life.
    mttf : bool
        False leaves out the MTTF, which costs an exact engine sixty or more further points.
    interval : str
        The method for the intervals of `monte-carlo`; one of `INTERVALS`.
    precision : float
        The width that "bounds" aims for, relative to the smaller of R and 1-R.
    uncertainty : bool
        Adds bands at `confidence` for the uncertainty of R(t) and the MTTF that comes from fitted
        lives and error factors. It also ranks the lives by the uncertainty that each adds.
    draws : int
        How many times the uncertain lives are drawn for that.
    interim : callable, optional
        Called with each valid but unfinished result, by "bounds", and by "auto" if "exact" fails.
    trials, seed, confidence, cut_rule, progress, cancel, executor, threads : optional
        See the common parameters in `help(relcore)`.

    Returns
    -------
    Result
        A point for each time, the MTTF, and notes. B-lives and hazard rates follow from it.

    Examples
    --------
    >>> import relcore
    >>> pump = relcore.Link("s", "t", relcore.Exponential(mean=1000))
    >>> pair = relcore.Network(links=[pump, pump], sources=["s"], sinks=["t"])
    >>> round(relcore.analyze(pair, times=[100]).mttf.value, 3)
    1500.0
    """
    arguments.check_lives_known(model := checked_model(model))
    checks.one_of(engine, "engine", ENGINES)
    checks.one_of(interval, "interval", INTERVALS)
    checks.one_of(cut_rule, "cut_rule", CUT_RULES)
    work = Work(progress, cancel, executor, threads)
    request = requests.checked_request([], trials, seed, confidence, work)
    request = replace(
        request, times=_times(model, times, cancel), interval=interval, cut_rule=cut_rule, mttf=mttf
    )
    request = replace(request, precision=arguments.checked_precision(precision))
    if interim is not None:
        request = replace(request, interim=lambda early: interim(_result(model, request, early)))
    draws = checked_draws(draws)
    result = _result(model, request, solve_without_repair(model, engine, request))
    if uncertainty:
        return with_uncertainty(result, model, drawn_reliability, draws, seed, request)
    return result


def solve_without_repair(model: Model, engine: str, request: Request) -> Solution:
    """The solution of "auto" or of one engine. A refusal says which engines to use instead."""
    if engine == "auto":
        return auto.solve(model, request)
    with dispatch.advising(engine, model, request):
        return dispatch.solve(TABLE[engine], model, request)


def _result(model: Model, request: Request, solution: Solution) -> Result:
    engine = TABLE[solution.engine]
    # With bounds at every time, 'auto' may still have simulated the curve and the MTTF.
    simulated = solution.curve is not None and model.is_timed
    guaranteed = (
        "guarantee" in engine.gives and not simulated and all(p.guaranteed for p in solution.points)
    )
    heading = requests.heading(
        request, exact=engine.exact, engine=engine.name, guaranteed=guaranteed
    )
    return Result(
        **heading,
        guaranteed=guaranteed,
        points=solution.points,
        mttf=solution.mttf if request.mttf else None,
        notes=(*solution.notes, *notes_without_repair(model)),
        kind="fault-tree" if isinstance(model, FaultTree) else kind_of(model),
        mean_failures=solution.mean_failures,
        cost_rate=solution.cost_rate,
        _curve=solution.curve,
    )


def _times(model: Model, times: object, cancel: CancelEvent | None) -> Floats:
    if times is not None:
        return arguments.checked_times(times)
    if model.mission_time is not None and model.is_timed:
        return np.array([model.mission_time])
    return np.array(time_grid(model, _DEFAULT_POINTS, cancel=cancel))
