"""`interval_curve`: the system's long-run figures against one part's maintenance interval."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from relcore.analyses import requests
from relcore.analyses.maintenance.best_intervals import best_intervals, maintained_parts
from relcore.analyses.maintenance.plans import maintenance_of, with_intervals
from relcore.analyses.redundancy.costs import check_running_costs
from relcore.analyses.repair.solution import solve_with_repair
from relcore.analyses.what_if.sweep import checked_values, sweep
from relcore.engines import arguments
from relcore.engines.registry import engine_names
from relcore.errors import LimitError, ModelError
from relcore.model import checks
from relcore.model.kinds import Model
from relcore.model.lifetimes import Constant, Life
from relcore.model.lifetimes.constant import AT_ONCE
from relcore.model.networks.elements import Link
from relcore.model.networks.network import Network
from relcore.model.parts.maintenance import Maintenance
from relcore.notes import Note
from relcore.options import EngineName, IntervalMeasure
from relcore.results.availability import SteadyState
from relcore.results.estimate import Estimate
from relcore.results.maintenance import IntervalCurve, IntervalPoint
from relcore.wording import quoted_list
from relcore.work import CancelEvent, Progress, Work

_POINTS, _SIMULATED_POINTS = 40, 10
_UNIT = "the unit"
_NO_MINIMUM = Note(
    "This model has no exact figures, so the curve is simulated and no best interval is given.",
    "no-best-interval",
)
_BARE_LIFE = Note(
    "The unit is replaced when it fails or reaches the interval, and that takes no time.",
    "age-replacement",
)


def interval_curve(
    model: Model | Life,
    part: str | None = None,
    *,
    measure: IntervalMeasure = "cost",
    intervals: Iterable[float] | None = None,
    failure_cost: float | None = None,
    maintenance_cost: float | None = None,
    uncertainty: bool = True,
    draws: int = 200,
    engine: EngineName = "auto",
    trials: int = 10_000,
    seed: int | None = None,
    confidence: float = 0.95,
    progress: Progress | None = None,
    cancel: CancelEvent | None = None,
) -> IntervalCurve:
    """The running cost and the unavailability against one part's interval, with the best one.

    The other parts keep their intervals.

    Parameters
    ----------
    model : Network or Life
        A life stands for one unit that is replaced by age, in no time. It may not be constant.
    part : str, optional
        It may be left out if only one part has `maintenance`.
    measure : {"cost", "availability"}
        The figure that the best interval makes least: the running cost, or the unavailability.
    intervals : iterable of float, optional
        By default, a range around the best and the present interval.
    failure_cost, maintenance_cost : float, optional
        Only for a life, which needs both: the cost of a failure, and of a planned replacement.
    uncertainty, draws : optional
        As for `best_intervals`.
    engine : optional
        As for `availability`.
    trials, seed, confidence, progress, cancel : optional
        See the common parameters in `help(relcore)`.

    Returns
    -------
    IntervalCurve

    Examples
    --------
    >>> belt = relcore.Weibull(2.5, 1000)
    >>> curve = relcore.interval_curve(belt, failure_cost=5, maintenance_cost=1)
    >>> curve.best.interval, round(curve.best.cost_rate.value, 5)
    (493.047, 0.00346)
    """
    by_cost = checks.one_of(measure, "measure", ("cost", "availability")) == "cost"
    checks.one_of(engine, "engine", engine_names("availability"))
    is_bare = isinstance(model, Life)
    network = _network_of(model, measure, failure_cost, maintenance_cost)
    names = maintained_parts(network, part and checks.text(part, "part"))
    if len(names) > 1:
        text = f"Name the part whose interval is to change: {quoted_list(names, 'or')}."
        raise ModelError(text, code="part-needed", option="part")
    (name,), work = names, Work(progress, cancel)
    present = maintenance_of(network, name).interval
    if by_cost:
        check_running_costs(network)
    request = requests.checked_request([], trials, seed, confidence, work)
    values = None if intervals is None else checked_values(intervals, "intervals")
    try:
        found = best_intervals(
            network,
            measure,
            parts=name,
            uncertainty=uncertainty,
            draws=draws,
            seed=seed,
            confidence=confidence,
            progress=requests.step_of(work, 0, 2, "Searching for the interval").progress,
            cancel=cancel,
        )
    except LimitError as refusal:
        if refusal.note.code != "no-exact-method" or engine == "exact":
            raise
        found = None
    best = found.intervals[name] if found else None
    if values is None:
        count = _POINTS if found and engine != "monte-carlo" else _SIMULATED_POINTS
        values = _range(network, name, [best or present, *[present] * (not is_bare)], count)
    values = sorted({*values, *[present] * (not is_bare), *([best] if best else [])})
    request = replace(request, work=requests.step_of(work, 1, 2, "Sweeping"))
    options: dict[str, Any] = requests.run_options(request) | {"engine": engine}
    swept = sweep(
        network, "maintenance_interval", values, parts=name, measure="availability", **options
    )
    unmaintained = solve_with_repair(
        with_intervals(network, {name: None}),
        engine,
        replace(request, work=work.quiet()),
        long_run=True,
    )
    points = {row.value: _point(network, row.value, row.steady) for row in swept.points}
    run_to_failure = _point(network, math.inf, unmaintained.steady)
    on_best = found.notes if found else [_NO_MINIMUM]
    notes = [*on_best, *(note for note in swept.notes if note.code != "engine-chosen")]
    if is_bare:
        notes = [_BARE_LIFE, *(note for note in notes if note.code != "repair-assumptions")]
    return IntervalCurve(
        **requests.heading(
            request,
            exact=swept.exact and unmaintained.exact,
            engine=swept.engine if engine == "bounds" else None,
            guaranteed=engine == "bounds",
        ),
        part=name,
        measure=measure,
        points=tuple(points.values()),
        best=points[best] if best else run_to_failure if found else None,
        current=None if is_bare else points[present],
        run_to_failure=run_to_failure,
        uncertainty=found.uncertainty.get(name) if found else None,
        notes=tuple(dict.fromkeys(notes)),
        _found=found,
    )


def _network_of(
    model: Model | Life, measure: str, failure_cost: float | None, maintenance_cost: float | None
) -> Network:
    if not isinstance(model, Life):
        if failure_cost is not None or maintenance_cost is not None:
            text = "'failure_cost' and 'maintenance_cost' are for a life. A model states its own."
            raise ModelError(text, code="option-not-taken", option="failure_cost")
        return arguments.checked_network(model, "The curve of a maintenance interval")
    if failure_cost is None or maintenance_cost is None or measure != "cost":
        text = "A life alone is judged by cost: give its 'failure_cost' and 'maintenance_cost'."
        raise ModelError(text, code="no-running-costs", option="failure_cost")
    if not model.timed:
        raise ModelError("A fixed probability does not age, so it has no replacement interval.")
    if isinstance(model, Constant):
        raise ModelError(
            "A constant life has no best interval to search for. If a replacement costs less than "
            f"a failure, replace the unit just before the age {model.time:.10g}. Otherwise let it "
            "run to failure.",
            code="no-best-interval",
        )
    stop = Maintenance(float(model.time_at_reliability(0.5)), cost=maintenance_cost)
    unit = Link(
        "s", "t", model, id=_UNIT, repair=AT_ONCE, failure_cost=failure_cost, maintenance=stop
    )
    return Network(links=[unit], sources=["s"], sinks=["t"])


def _range(network: Network, name: str, marked: list[float], count: int) -> list[float]:
    """Intervals from well below those that are `marked` to well above, evenly in proportion."""
    low = max(min(marked) / 4, min(2 * maintenance_of(network, name).duration, *marked))
    # An odd factor keeps a calendar from falling into step with another by chance.
    intervals: list[float] = np.geomspace(low, max(marked) * math.pi * 1.25, count).tolist()
    return intervals


def _point(network: Network, interval: float, steady: SteadyState) -> IntervalPoint:
    """Without its maintenance, a model may have nothing left that costs."""
    is_free = network.has_running_costs and steady.unavailability and not steady.cost_rate
    cost_rate = Estimate.exactly(0) if is_free else steady.cost_rate
    return IntervalPoint(interval, cost_rate, steady.unavailability)
