"""How far `hazard` and `rare-event` cut crude simulation's variance, against q or against time."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from relcore.analyses.efficiency import stopwatch
from relcore.engines import arguments, dispatch
from relcore.engines.contract import CUT_RULES, Request
from relcore.engines.registry import TABLE
from relcore.errors import LimitError, ModelError
from relcore.model import checks
from relcore.model.lifetimes import Fixed
from relcore.model.network import Network
from relcore.notes import Note
from relcore.results.record import Record
from relcore.structure.expansion import expand
from relcore.work import CancelEvent, Progress, Work

_NO_VARIANCE = Note(
    "Where a ratio is infinite and exact, the estimator has no variance.", "no-variance"
)
_NO_SPREAD = Note(
    "Where a sampled ratio is infinite or far above the exact one, the trials missed the rare "
    "branches that hold the variance.",
    "variance-missed",
    "warning",
)
_OUT_OF_REACH = Note(
    "Where 'hazard' has no exact ratio, its recursion was too large. A sampled ratio can be far "
    "too high, since trials miss rare branches.",
    "variance-sampled",
    "warning",
)


@dataclass(frozen=True, kw_only=True)
class RatioPoint(Record):
    """Crude simulation's variance over an engine's, per trial, `at` one q or time.

    `exact` and `sampled` are None where not known, and infinite where there is no spread.
    `speedup` is the exact ratio, or else the sampled, times crude's seconds per trial over these.
    """

    at: float
    engine: str
    cut_rule: str | None
    exact: float | None
    sampled: float | None
    seconds_per_trial: float
    speedup: float | None


@dataclass(frozen=True, kw_only=True)
class VarianceRatios(Record):
    """Points against "q" or "time". `notes` holds an engine's refusal, if there was one."""

    against: str
    trials: int
    seed: int
    points: tuple[RatioPoint, ...]
    notes: tuple[str, ...]


class _Place(NamedTuple):
    at: float
    network: Network
    request: Request


class _Measured(NamedTuple):
    exact: float | None
    sampled: float | None
    seconds: float


def variance_ratios(
    network: Network,
    *,
    q: Iterable[float] | float | None = None,
    times: Iterable[float] | float | None = None,
    cut_rules: Iterable[str] = CUT_RULES,
    trials: int = 10_000,
    seed: int | None = None,
    progress: Progress | None = None,
    cancel: CancelEvent | None = None,
) -> VarianceRatios:
    """The ratios of `hazard`, by each of `cut_rules`, and of `rare-event`.

    Give `q`, values for the failure probability of every part alike, or else `times`, at which
    the parts have their own lives. Seconds are processor time on one thread.
    """
    network = arguments.checked_network(network, "Comparing variances")
    rules = arguments.checked_choices(cut_rules, "cut_rules", CUT_RULES)
    request = Request(
        times=np.zeros(1),
        trials=arguments.checked_trials(trials),
        seed=arguments.seed_or_drawn(seed),
        mttf=False,
        work=Work(cancel=cancel, threads=1),
    )
    places = list(_places(network, q, times, request))
    points, notes = _study(places, rules, Work(progress, cancel)) if places else ([], [])
    return VarianceRatios(
        against="time" if q is None else "q",
        trials=request.trials,
        seed=request.seed,
        points=tuple(points),
        notes=(*notes, *_remarks(points)),
    )


def _places(network: Network, q: object, times: object, request: Request) -> Iterator[_Place]:
    if (q is None) == (times is None):
        raise ModelError("Give either 'q' or 'times'.")
    if q is None:
        for time in arguments.checked_times(times).tolist():
            yield _Place(time, network, replace(request, times=np.array([time])))
        return
    for given in checks.several(q):
        value = checks.number(given, "q", least=0, most=1)
        lives = dict.fromkeys(network.parts, Fixed(unreliability=value))
        yield _Place(value, network.with_lives(lives), request)


def _study(
    places: list[_Place], rules: list[str], work: Work
) -> tuple[list[RatioPoint], list[str]]:
    _, network, request = places[len(places) // 2]
    crude = stopwatch.engine_seconds_per_trial("monte-carlo", network, request)
    hazard = _Hazard(network, request.work)
    points: list[RatioPoint] = []
    refusals: dict[str, str] = {}
    curves = [("rare-event", None), *(("hazard", rule) for rule in rules)]
    for number, (engine, rule) in enumerate(curves):
        for done, place in enumerate(places, number * len(places)):
            work.report(done / len(curves) / len(places), f"{engine} {rule or ''}".strip())
            if engine in refusals:
                break
            try:
                exact, sampled, seconds = hazard.at(place, rule) if rule else _rare_event(place)
            except LimitError as refusal:
                refusals[engine] = refusal.note
                break
            each, ratio = seconds / request.trials, sampled if exact is None else exact
            points.append(
                RatioPoint(
                    at=place.at,
                    engine=engine,
                    cut_rule=rule,
                    exact=exact,
                    sampled=sampled,
                    seconds_per_trial=each,
                    speedup=ratio * crude / each if ratio is not None and each else None,
                )
            )
    return points, list(refusals.values())


class _Hazard:
    """Lists the cuts when first asked, and once for all places."""

    def __init__(self, network: Network, work: Work) -> None:
        from relcore.engines.hazard.ratio import HazardRatios

        self._graph = expand(network).graph
        self._ratios = cache(partial(HazardRatios, self._graph, work=work))

    def at(self, place: _Place, rule: str) -> _Measured:
        lives, request = expand(place.network).lives, place.request
        p, q = (column[:, 0] for column in lives.probabilities(request.times))
        run = partial(self._ratios().sampled, p, q, rule, seed=request.seed)
        run(trials=2)
        sampled, seconds = stopwatch.timed(partial(run, trials=request.trials))
        return _Measured(self._ratios().exact(p, q, rule), sampled, seconds)


def _rare_event(place: _Place) -> _Measured:
    solve = partial(dispatch.solve, TABLE["rare-event"], place.network)
    solve(replace(place.request, trials=2))
    solution, seconds = stopwatch.timed(partial(solve, place.request))
    ratio = solution.points[0].variance_ratio
    if ratio is None or math.isnan(ratio.value):
        return _Measured(None, None, seconds)
    if ratio.exact:
        return _Measured(ratio.value, None, seconds)
    return _Measured(None, ratio.value, seconds)


def _remarks(points: list[RatioPoint]) -> Iterator[str]:
    hazard = [point for point in points if point.engine == "hazard"]
    if any(point.exact == math.inf for point in points):
        yield _NO_VARIANCE
    if any(point.exact is None for point in hazard):
        yield _OUT_OF_REACH
    if any(point.exact and (point.sampled or 0) > 3 * point.exact for point in hazard):
        yield _NO_SPREAD
