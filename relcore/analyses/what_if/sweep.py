"""R and MTTF, or the availability, as one parameter runs through a list of values."""

import math
from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import Any

from relcore.analyses import requests
from relcore.analyses.reliability.analysis import analyze
from relcore.analyses.repair import what_if
from relcore.analyses.what_if.sweep_parameters import (
    MISSION_TIME,
    OF_STRUCTURE,
    Change,
    checked_change,
)
from relcore.engines import arguments
from relcore.engines.contract import Request
from relcore.engines.registry import ENGINES, TABLE
from relcore.engines.repair import choice
from relcore.errors import LimitError, ModelError
from relcore.model import checks
from relcore.model.kinds import Model
from relcore.model.networks.network import Network
from relcore.results.availability_design import AvailabilitySweepPoint
from relcore.results.design import Sweep, SweepPoint
from relcore.results.measures import AVAILABILITY
from relcore.results.result import Result
from relcore.wording import quote
from relcore.work import CancelEvent, Progress, Work

MAX_VALUES = 10_000


def sweep(
    model: Model,
    parameter: str,
    values: Iterable[float],
    *,
    parts: Iterable[str] | str | None = None,
    relative: bool = False,
    time: float | None = None,
    measure: str = "reliability",
    engine: str = "auto",
    trials: int = 10_000,
    seed: int | None = None,
    confidence: float = 0.95,
    progress: Progress | None = None,
    cancel: CancelEvent | None = None,
    executor: Executor | None = None,
    threads: int | None = None,
) -> Sweep[Any]:
    """R at `time` (or the mission time) and the MTTF, with `parameter` at each of `values`.

    A simulation uses common random numbers for all the values.

    Parameters
    ----------
    model : Network
    parameter : str
        One of `sweep_parameters`: a life's, as a model file names it, "vote", "mission_time",
        "count", "needed", "switch", "dormancy", "beta", "mttr", "test_interval" or "crews".
    values : iterable of float
    parts : str or iterable of str, optional
        Where it changes; by default, in all that have it.
    relative : bool
        Whether the values multiply each part's own.
    time : float, optional
        By default, the mission time.
    measure : {"reliability", "availability"}
        Availability is that of the long run, with repair, and takes no `time`.
    engine, trials, seed, confidence, progress, cancel, executor, threads : optional
        As for `analyze`.

    Returns
    -------
    Sweep

    Examples
    --------
    >>> import relcore
    >>> pump = relcore.Link("s", "t", relcore.Exponential(mean=1000))
    >>> pair = relcore.Network(links=[pump, pump], sources=["s"], sinks=["t"], mission_time=100)
    >>> [round(point.mttf.value) for point in relcore.sweep(pair, "mean", [1000, 2000]).points]
    [1500, 3000]
    """
    network = arguments.checked_network(model, "A sweep", coherent=False)
    checks.one_of(engine, "engine", ENGINES)
    change = checked_change(network, measure, parameter, parts, relative)
    numbers = _checked_values(values)
    work = Work(progress, cancel, executor, threads)
    if arguments.is_availability(measure):
        if engine not in (names := choice.engine_names()):
            text = f"The '{engine}' engine gives no availability. Use one of {', '.join(names)}."
            raise ModelError(text, code="engine-refuses", option="engine")
        request = requests.long_run_request(time, trials, seed, confidence, work)
        return _availability_sweep(change, numbers, engine, request)
    if parameter != MISSION_TIME:
        time = arguments.time_or_mission(network, time)
    elif time is not None:
        raise ModelError("A sweep of 'mission_time' takes neither 'time' nor 'relative'.")
    times = numbers if time is None else [time]
    request = requests.checked_request(times, trials, seed, confidence, work)
    if time is None:
        results = [_analyzed(network, engine, request)]
    else:
        results = list(_results(change, numbers, engine, request))
    found = [(result, point) for result in results for point in result.points]
    engines = " + ".join(dict.fromkeys(result.engine for result in results))
    return Sweep(
        **requests.heading(request, exact=all(result.exact for result in results), engine=engines),
        parameter=parameter,
        parts=tuple(change.present),
        relative=relative,
        time=time,
        points=tuple(
            SweepPoint(value, result.engine, point.reliability, point.unreliability, result.mttf)
            for value, (result, point) in zip(numbers, found, strict=True)
        ),
        notes=tuple(dict.fromkeys(note for result in results for note in result.notes)),
    )


def _availability_sweep(
    change: Change, values: list[float], engine: str, request: Request
) -> Sweep[AvailabilitySweepPoint]:
    # A value that is out of bounds is refused before any work is done.
    for value in {min(values), max(values)}:
        request.work.check()
        change.to(value)
    results = what_if.long_runs(map(change.to, values), len(values), engine, request, "Sweeping")
    return Sweep(
        **what_if.summary(request, results),
        parameter=change.parameter,
        parts=tuple(change.present),
        relative=change.relative,
        time=math.inf,
        _measure=AVAILABILITY,
        points=tuple(
            AvailabilitySweepPoint(value, result.engine, result.steady)
            for value, result in zip(values, results, strict=True)
        ),
    )


def _results(
    change: Change, values: list[float], engine: str, request: Request
) -> Iterator[Result]:
    """Exact work is shared out by value, and a simulation by its chunks of trials."""
    work = request.work
    # A bad value is refused before any work is done; the bounds on a life are intervals.
    shapes = [change.to(value) for value in {min(values), max(values)}]
    if change.parameter in OF_STRUCTURE:
        shapes = [change.to(value) for value in set(values)]
    if engine in ("auto", "exact") and requests.solves_exactly(shapes, engine, work):
        engine = "exact"
    if engine != "auto" and TABLE[engine].exact:
        alone = Work(cancel=work.cancel if work.executor is None else None, threads=1)
        task = partial(_analyzed_at, change, engine, replace(request, work=alone))
        yield from work.map(task, values, "Sweeping")
        return
    for done, value in enumerate(values):
        step = replace(request, work=requests.step_of(work, done, len(values), "Sweeping"))
        yield _analyzed_at(change, engine, step, value)


def _analyzed_at(change: Change, engine: str, request: Request, value: float) -> Result:
    return _analyzed(change.to(value), engine, request)


def _analyzed(network: Network, engine: str, request: Request) -> Result:
    result = analyze(network, engine, times=request.times, **requests.run_options(request))
    return replace(result, _curve=None)


def _checked_values(values: object) -> list[float]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise ModelError(f"'values' must be a list of numbers, not {quote(values)}.")
    numbers: list[float] = []
    for value in values:
        if len(numbers) == MAX_VALUES:
            raise LimitError(f"A sweep takes {MAX_VALUES:,} values at most.")
        numbers.append(checks.number(value, "values"))
    if not numbers:
        raise ModelError("'values' is empty: give at least one.")
    return numbers
