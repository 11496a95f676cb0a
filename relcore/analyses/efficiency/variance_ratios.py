"""How much `hazard` and `rare-event` reduce crude simulation's variance, against q or time."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from relcore.analyses.efficiency import stopwatch
from relcore.engines import arguments, dispatch
from relcore.engines.contract import CUT_RULES, Request
from relcore.engines.registry import TABLE
from relcore.errors import LimitError, ModelError
from relcore.model import checks
from relcore.model.networks.network import Network
from relcore.notes import Note
from relcore.options import CutRule
from relcore.results.display import Table
from relcore.results.record import Record
from relcore.structure.expansion import expand
from relcore.work import CancelEvent, Progress, Work

if TYPE_CHECKING:
    from relcore.engines.hazard.engine import HazardRatios

_NO_VARIANCE = Note(
    "Where a ratio is infinite and exact, the estimator has no variance.", "no-variance"
)
_VARIANCE_MISSED = Note(
    "Where a sampled ratio is infinite or far above the exact one, the trials missed the rare "
    "outcomes that cause the variance.",
    "variance-missed",
    "warning",
)
_NO_EXACT_RATIO = Note(
    "Where 'hazard' has no exact ratio, its recursion was too large. A sampled ratio can be far "
    "too high, since trials miss rare outcomes.",
    "variance-sampled",
    "warning",
)


@dataclass(frozen=True, kw_only=True)
class RatioPoint(Record):
    """Crude simulation's variance over an engine's, per trial.

    Attributes
    ----------
    at : float
        The parts' unreliability q, or the time.
    engine : str
        Its name.
    cut_rule : str or None
        The rule, if the engine has one.
    exact, sampled : float or None
        The ratio; None where it is not known, and infinite where there is no variance.
    seconds_per_trial : float
        Processor time on one thread.
    speedup : float or None
        The exact ratio, or else the sampled, times crude's seconds per trial over these.
    """

    at: float
    engine: str
    cut_rule: str | None
    exact: float | None
    sampled: float | None
    seconds_per_trial: float
    speedup: float | None


@dataclass(frozen=True, kw_only=True)
class VarianceRatios(Record, Table):
    """Variance ratios against the parts' unreliability or against time.

    Attributes
    ----------
    against : str
        "q" or "time".
    trials, seed : int
        Those of every simulation.
    points : tuple of RatioPoint
        For each engine and cut rule in turn.
    notes : tuple of Note
        Cautions, and the refusal of any engine that refused.
    """

    against: str
    trials: int
    seed: int
    points: tuple[RatioPoint, ...]
    notes: tuple[Note, ...]

    _rows_field = "points"


class _RatioCase(NamedTuple):
    """One value of q or of the time, `at`, with the network and the request that go with it."""

    at: float
    network: Network
    request: Request


_Measured = tuple[float | None, float | None, float]
"""The exact ratio, the sampled ratio, and the seconds that the trials took."""


def variance_ratios(
    network: Network,
    *,
    q: Iterable[float] | float | None = None,
    times: Iterable[float] | float | None = None,
    cut_rules: Iterable[CutRule] = CUT_RULES,
    trials: int = 10_000,
    seed: int | None = None,
    progress: Progress | None = None,
    cancel: CancelEvent | None = None,
) -> VarianceRatios:
    """How far `hazard` and `rare-event` reduce the variance of crude simulation.

    Parameters
    ----------
    network : Network
        The network or block diagram.
    q : float or iterable of float, optional
        Values for the unreliability of every unit alike, as in `Network.with_unreliability`.
        Give this or `times`.
    times : float or iterable of float, optional
        Times at which the parts have their own lives.
    cut_rules : iterable of str
        The rules to try for `hazard`; by default all of `CUT_RULES`.
    trials, seed, progress, cancel : optional
        See the common parameters in `help(relcore)`.

    Returns
    -------
    VarianceRatios
        A point for each engine, cut rule, and q or time.

    Examples
    --------
    >>> from relcore import Fixed, Link, Network
    >>> ends = {"A": "sm", "B": "mt", "C": "mt"}
    >>> links = [Link(a, b, Fixed(0.9), id=name) for name, (a, b) in ends.items()]
    >>> network = Network(links=links, sources=["s"], sinks=["t"])
    >>> ratios = relcore.variance_ratios(network, q=0.1, cut_rules=["first"], seed=1)
    >>> [(point.engine, point.exact > 1000) for point in ratios.points]
    [('rare-event', True), ('hazard', True)]
    """
    network = arguments.checked_network(network, "Comparing variances", method="traces")
    rules = arguments.checked_choices(cut_rules, "cut_rules", CUT_RULES)
    request = Request(
        times=np.zeros(1),
        trials=arguments.checked_trials(trials),
        seed=arguments.seed_or_drawn(seed),
        mttf=False,
        work=Work(cancel=cancel, threads=1),
    )
    cases = list(_cases(network, q, times, request))
    points, notes = _measure_all(cases, rules, Work(progress, cancel)) if cases else ([], [])
    return VarianceRatios(
        against="time" if q is None else "q",
        trials=request.trials,
        seed=request.seed,
        points=tuple(points),
        notes=(*notes, *_cautions(points)),
    )


def _cases(network: Network, q: object, times: object, request: Request) -> Iterator[_RatioCase]:
    if (q is None) == (times is None):
        raise ModelError("Give either 'q' or 'times'.")
    if q is None:
        for time in arguments.checked_times(times).tolist():
            yield _RatioCase(time, network, replace(request, times=np.array([time])))
        return
    for stated in checks.several(q):
        value = checks.number(stated, "q", least=0, most=1)
        yield _RatioCase(value, network.with_unreliability(value), request)


@stopwatch.machine_code_only()
def _measure_all(
    cases: list[_RatioCase], rules: list[str], work: Work
) -> tuple[list[RatioPoint], list[Note]]:
    from relcore.engines.hazard.engine import HazardRatios  # It imports scipy.

    _, network, request = cases[len(cases) // 2]
    crude = stopwatch.engine_seconds_per_trial("monte-carlo", network, request)
    ratios = cache(partial(HazardRatios, expand(network).graph, request.work))
    points: list[RatioPoint] = []
    refusals: dict[str, Note] = {}
    curves = [("rare-event", None), *(("hazard", rule) for rule in rules)]
    for number, (engine, rule) in enumerate(curves):
        for done, case in enumerate(cases, number * len(cases)):
            work.report(done / len(curves) / len(cases), f"{engine} {rule or ''}".strip())
            if engine in refusals:
                break
            try:
                with dispatch.advising(engine, case.network, case.request):
                    dispatch.check_taken(TABLE[engine], case.network)
                    measured = _hazard(ratios(), case, rule) if rule else _rare_event(case)
            except LimitError as refusal:
                refusals[engine] = refusal.note
                break
            exact, sampled, seconds = measured
            per_trial, ratio = seconds / request.trials, sampled if exact is None else exact
            points.append(
                RatioPoint(
                    at=case.at,
                    engine=engine,
                    cut_rule=rule,
                    exact=exact,
                    sampled=sampled,
                    seconds_per_trial=per_trial,
                    speedup=ratio * crude / per_trial if ratio is not None and per_trial else None,
                )
            )
    return points, list(refusals.values())


def _hazard(ratios: "HazardRatios", case: _RatioCase, rule: str) -> _Measured:
    request = replace(case.request, cut_rule=rule)
    problem = ratios.problem(expand(case.network).lives, request)
    run = partial(ratios.sampled, problem, request.seed)
    run(2)
    return ratios.exact(problem), *stopwatch.timed(partial(run, request.trials))


def _rare_event(case: _RatioCase) -> _Measured:
    solve = partial(dispatch.solve, TABLE["rare-event"], case.network)
    solve(replace(case.request, trials=2))
    solution, seconds = stopwatch.timed(partial(solve, case.request))
    ratio = solution.points[0].variance_ratio
    if ratio is None or math.isnan(ratio.value):
        return None, None, seconds
    return (ratio.value, None, seconds) if ratio.exact else (None, ratio.value, seconds)


def _cautions(points: list[RatioPoint]) -> Iterator[Note]:
    hazard = [point for point in points if point.engine == "hazard"]
    if any(point.exact == math.inf for point in points):
        yield _NO_VARIANCE
    if any(point.exact is None for point in hazard):
        yield _NO_EXACT_RATIO
    if any(point.exact and (point.sampled or 0) > 3 * point.exact for point in hazard):
        yield _VARIANCE_MISSED
