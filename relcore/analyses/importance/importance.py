"""Which parts matter most: Birnbaum, criticality, and risk achievement and reduction worth."""

from collections.abc import Iterable
from concurrent.futures import Executor
from typing import Literal, Unpack, overload

from relcore.analyses import requests
from relcore.analyses.measures.registry import AnyMeasure, probability_evaluator_for
from relcore.analyses.requests import RunOptions
from relcore.engines import arguments
from relcore.model.kinds import Model
from relcore.options import EngineName, Grouping
from relcore.results.importance import AvailabilityImportance, Importance
from relcore.work import CancelEvent, Progress, Work


@overload
def importance(
    model: Model,
    time: float | None = ...,
    *,
    measure: Literal["availability"],
    by: Grouping = ...,
    **options: Unpack[RunOptions],
) -> AvailabilityImportance: ...
@overload
def importance(
    model: Model,
    time: float | None = ...,
    *,
    measure: AnyMeasure = ...,
    by: Grouping = ...,
    **options: Unpack[RunOptions],
) -> Importance: ...
def importance(
    model: Model,
    time: float | None = None,
    *,
    measure: AnyMeasure = "reliability",
    by: Grouping = "part",
    engine: EngineName = "auto",
    trials: int = 10_000,
    seed: int | None = None,
    confidence: float = 0.95,
    progress: Progress | None = None,
    cancel: CancelEvent | None = None,
    executor: Executor | None = None,
    threads: int | None = None,
) -> Importance:
    """Every part's Birnbaum, criticality and Fussell-Vesely importance, RAW and RRW, at one time.

    Parameters
    ----------
    model : Network
        The system.
    time : float, optional
        By default, the model's mission time; for availability, the long run.
    measure : {"reliability", "availability"}
        Availability takes repair into account, and adds the shares of downtime and of outages.
    by : {"part", "whole-part", "subsystem"}
        A part with failure modes is shown as those, unless this is "whole-part" or "subsystem".
        With "subsystem", each node that is a subsystem is measured whole, in place of its parts.
    engine : {"auto", "exact", "monte-carlo"}
        "auto" is "exact" where that fits, and otherwise "monte-carlo", or "rare-event" for up to
        eight times at which few trials fail.
    trials, seed, confidence, progress, cancel, executor, threads : optional
        See the common parameters in `help(relcore)`.

    Returns
    -------
    Importance or AvailabilityImportance

    Examples
    --------
    >>> pump = relcore.Link("s", "a", relcore.Exponential(rate=0.001), id="pump")
    >>> valve = relcore.Link("a", "t", relcore.Fixed(0.99), id="valve")
    >>> model = relcore.Network(links=[pump, valve], sources=["s"], sinks=["t"])
    >>> [(part.id, round(part.birnbaum, 4)) for part in relcore.importance(model, 100).components]
    [('pump', 0.99), ('valve', 0.9048)]
    """
    evaluator = probability_evaluator_for(measure, "Importance")
    network = arguments.checked_network(
        model, "Importance", coherent=False, method="importance", measure=evaluator.measure
    )
    work = Work(progress, cancel, executor, threads)
    time = evaluator.optional_time(network, time)
    request = requests.checked_request([] if time is None else time, trials, seed, confidence, work)
    return evaluator.importance(network, engine, request, by)[0]


@overload
def importance_over_time(
    model: Model,
    times: Iterable[float],
    *,
    measure: Literal["availability"],
    by: Grouping = ...,
    **options: Unpack[RunOptions],
) -> tuple[AvailabilityImportance, ...]: ...
@overload
def importance_over_time(
    model: Model,
    times: Iterable[float],
    *,
    measure: AnyMeasure = ...,
    by: Grouping = ...,
    **options: Unpack[RunOptions],
) -> tuple[Importance, ...]: ...
def importance_over_time(
    model: Model,
    times: Iterable[float],
    *,
    measure: AnyMeasure = "reliability",
    by: Grouping = "part",
    engine: EngineName = "auto",
    trials: int = 10_000,
    seed: int | None = None,
    confidence: float = 0.95,
    progress: Progress | None = None,
    cancel: CancelEvent | None = None,
    executor: Executor | None = None,
    threads: int | None = None,
) -> tuple[Importance, ...]:
    """Every part's importance at several times.

    Parameters
    ----------
    model : Network
        The system.
    times : iterable of float
        A simulation uses one set of trials for all of them.
    measure : {"reliability", "availability"}
        As for `importance`.
    by : {"part", "whole-part", "subsystem"}
        A part with failure modes is shown as those, unless this is "whole-part" or "subsystem".
        With "subsystem", each node that is a subsystem is measured whole, in place of its parts.
    engine : {"auto", "exact", "monte-carlo"}
        "auto" is "exact" where that fits, and otherwise "monte-carlo", or "rare-event" for up to
        eight times at which few trials fail.
    trials, seed, confidence, progress, cancel, executor, threads : optional
        See the common parameters in `help(relcore)`.

    Returns
    -------
    tuple of Importance
        One for each time.

    Examples
    --------
    >>> pump = relcore.Link("s", "a", relcore.Exponential(rate=0.001), id="pump")
    >>> valve = relcore.Link("a", "t", relcore.Fixed(0.99), id="valve")
    >>> model = relcore.Network(links=[pump, valve], sources=["s"], sinks=["t"])
    >>> early, late = relcore.importance_over_time(model, [100, 1000])
    >>> round(early.components[1].birnbaum, 4), round(late.components[1].birnbaum, 4)
    (0.9048, 0.3679)
    """
    evaluator = probability_evaluator_for(measure, "Importance")
    network = arguments.checked_network(
        model, "Importance", coherent=False, method="importance", measure=evaluator.measure
    )
    work = Work(progress, cancel, executor, threads)
    request = requests.checked_request(times, trials, seed, confidence, work)
    if evaluator.measure.long_run and not request.times.size:
        return ()  # A request with no times would ask for the long run.
    return evaluator.importance(network, engine, request, by)
