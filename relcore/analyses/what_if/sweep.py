"""`sweep`: a measure's figures as one parameter runs through a list of values."""

from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from dataclasses import fields, replace
from functools import partial
from typing import Any, Literal, Unpack, overload

from relcore.analyses import requests
from relcore.analyses.measures.evaluator import Evaluator, make_row
from relcore.analyses.measures.registry import AnyMeasure, evaluator_for
from relcore.analyses.requests import RunOptions
from relcore.analyses.what_if.sweep_parameters import (
    MISSION_TIME,
    OF_STRUCTURE,
    Change,
    checked_change,
)
from relcore.engines import arguments
from relcore.engines.contract import Request
from relcore.engines.registry import ENGINES
from relcore.errors import LimitError, ModelError
from relcore.model import checks
from relcore.model.kinds import Model
from relcore.model.networks.network import Network
from relcore.options import EngineName
from relcore.results.design import AvailabilitySweepPoint, Sweep, SweepPoint
from relcore.results.record import Analysis, Record
from relcore.wording import quote
from relcore.work import CancelEvent, Progress, Work

MAX_VALUES = 10_000


@overload
def sweep(
    model: Model,
    parameter: str,
    values: Iterable[float],
    *,
    parts: Iterable[str] | str | None = ...,
    relative: bool = ...,
    time: float | None = ...,
    measure: Literal["reliability"] = ...,
    **options: Unpack[RunOptions],
) -> Sweep[SweepPoint]: ...
@overload
def sweep(
    model: Model,
    parameter: str,
    values: Iterable[float],
    *,
    parts: Iterable[str] | str | None = ...,
    relative: bool = ...,
    time: float | None = ...,
    measure: Literal["availability", "cost"],
    **options: Unpack[RunOptions],
) -> Sweep[AvailabilitySweepPoint]: ...
@overload
def sweep(
    model: Model,
    parameter: str,
    values: Iterable[float],
    *,
    parts: Iterable[str] | str | None = ...,
    relative: bool = ...,
    time: float | None = ...,
    measure: AnyMeasure,
    **options: Unpack[RunOptions],
) -> Sweep[Any]: ...
def sweep(
    model: Model,
    parameter: str,
    values: Iterable[float],
    *,
    parts: Iterable[str] | str | None = None,
    relative: bool = False,
    time: float | None = None,
    measure: AnyMeasure = "reliability",
    engine: EngineName = "auto",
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
        "count", "needed", "switch", "dormancy", "beta", "mttr", "test_interval", "coverage",
        "full_interval", "crews", "delay", "maintenance_interval", "maintenance_duration",
        "maintenance_cost", "failure_cost" or "downtime_cost".
    values : iterable of float
    parts : str or iterable of str, optional
        The parts or failure modes in which it changes; by default, all that have it.
    relative : bool
        Whether the values multiply each part's own.
    time : float, optional
        By default, the mission time.
    measure : {"reliability", "availability", "cost", "throughput"}
        Availability and cost are those of the long run, with repair, and take no `time`.
        Throughput is judged as by `throughput`: without repair if there is a `time`.
    engine : optional
        As for `analyze`.
    trials, seed, confidence, progress, cancel, executor, threads : optional
        See the common parameters in `help(relcore)`.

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
    evaluator = evaluator_for(measure).suited_to([model], time)
    network = arguments.checked_network(
        model, "A sweep", coherent=False, method="what-if", measure=evaluator.measure
    )
    checks.one_of(engine, "engine", ENGINES)
    change = checked_change(network, evaluator, parameter, parts, relative)
    numbers = checked_values(values, "values")
    work = Work(progress, cancel, executor, threads)
    if parameter == MISSION_TIME:
        if time is not None:
            raise ModelError("A sweep of 'mission_time' takes neither 'time' nor 'relative'.")
        request = requests.checked_request(numbers, trials, seed, confidence, work)
        solved = _sweep_time(evaluator, network, engine, request)
    else:
        time = evaluator.checked_time(time, partial(arguments.time_or_mission, network, None))
        times = evaluator.times_to_solve(time)
        request = requests.checked_request(times, trials, seed, confidence, work)
        solved = _sweep_parameter(evaluator, change, numbers, engine, request)
    rows, results = zip(*solved, strict=True)
    exact = all(result.exact for result in results)
    return Sweep(
        **requests.heading(
            request,
            exact=exact,
            engine=evaluator.engines_used(results),
            guaranteed=engine == "bounds",
        ),
        parameter=parameter,
        parts=tuple(change.present),
        relative=relative,
        time=time,
        points=rows,
        notes=evaluator.summary_notes(note for result in results for note in result.notes),
        _measure=evaluator.measure,
    )


def _sweep_time(
    evaluator: Evaluator, network: Network, engine: EngineName, request: Request
) -> Iterator[tuple[Record, Analysis]]:
    """The model does not change with the mission time, so one result gives every row."""
    result: Any = evaluator.evaluate(network, engine, request)
    for value, point in zip(request.times.tolist(), result.points, strict=True):
        figures = evaluator.figures(result, point)
        yield make_row(evaluator.sweep_row, result, figures, value=value), result


def _sweep_parameter(
    evaluator: Evaluator, change: Change, values: list[float], engine: EngineName, request: Request
) -> Iterator[tuple[Record, Analysis]]:
    """Exact work is shared among the threads by value, and a simulation by its chunks of trials."""
    work = request.work
    # A bad value is refused before any work is done. A life's parameter is valid on an interval,
    # and does not change which engine fits, so its two extremes stand for all its values.
    to_check = set(values) if change.parameter in OF_STRUCTURE else {min(values), max(values)}
    networks = []
    for value in to_check:
        work.check()
        networks.append(change.to(value))
    engine, in_parallel = evaluator.engine_for_sweep(networks, engine, work)
    solve = partial(_solve_at, evaluator, change, engine)
    if in_parallel:
        one_thread = Work(cancel=work.cancel if work.executor is None else None, threads=1)
        yield from work.map(partial(solve, replace(request, work=one_thread)), values, "Sweeping")
        return
    for done, value in enumerate(values):
        step = requests.step_of(work, done, len(values), "Sweeping")
        yield solve(replace(request, work=step), value)


def _solve_at(
    evaluator: Evaluator, change: Change, engine: EngineName, request: Request, value: float
) -> tuple[Record, Analysis]:
    """The row for one value, and how it was found. The whole result would take too much memory."""
    result: Any = evaluator.evaluate(network := change.to(value), engine, request)
    result = evaluator.with_safety(network, result, engine, request)
    figures = evaluator.figures(result, result.points[0] if result.points else None)
    method = Analysis(**{field.name: getattr(result, field.name) for field in fields(Analysis)})
    return make_row(evaluator.sweep_row, result, figures, value=value), method


def checked_values(values: object, name: str) -> list[float]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise ModelError(f"'{name}' must be a list of numbers, not {quote(values)}.")
    numbers: list[float] = []
    for value in values:
        if len(numbers) == MAX_VALUES:
            raise LimitError(f"A sweep takes {MAX_VALUES:,} values at most.")
        numbers.append(checks.number(value, name))
    if not numbers:
        raise ModelError(f"'{name}' is empty: give at least one.")
    return numbers
