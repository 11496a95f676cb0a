"""One network through several engines: answers, times, and the effort that a precision takes."""

import math
import uuid
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from relcore.analyses import requests
from relcore.analyses.efficiency import stopwatch
from relcore.engines import arguments, dispatch
from relcore.engines.contract import CUT_RULES, Request
from relcore.engines.notes import apart_from_mttf
from relcore.engines.registry import TABLE
from relcore.errors import LimitError
from relcore.model import checks
from relcore.model.elements import Node
from relcore.model.network import Network
from relcore.results.point import Point
from relcore.results.record import Record
from relcore.structure.expansion import expand
from relcore.work import CancelEvent, Progress, Work


@dataclass(frozen=True, kw_only=True)
class EngineRun(Record):
    """An engine's `point`, or else its `refusal`. Only a simulation has `seconds_per_trial`."""

    engine: str
    exact: bool
    point: Point | None = None
    refusal: str | None = None
    seconds: float | None = None
    seconds_per_trial: float | None = None
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class EngineEffort(Record):
    """What a simulation needs for a precision; NaN where its variance is unknown.

    `exact` says that the trials follow from an exact variance, not a sampled one. `speedup` is
    the variance ratio that counts time: crude's variance times seconds per trial, over this one's.
    """

    engine: str
    trials: float
    seconds: float
    speedup: float
    exact: bool


@dataclass(frozen=True, kw_only=True)
class EngineComparison(Record):
    """A run for each engine, all asked the same question."""

    time: float
    trials: int
    seed: int
    confidence: float
    cut_rule: str
    runs: tuple[EngineRun, ...]

    @property
    def best(self) -> EngineRun | None:
        """The run with the narrowest interval: an exact one, if there is any."""
        widths = {run: _width(run.point) for run in self.runs if run.point is not None}
        return min(widths, key=lambda run: (not run.exact, widths[run]), default=None)

    def effort(self, precision: float = 0.01) -> tuple[EngineEffort, ...]:
        """What each simulation needs for an interval of ±`precision`, by the normal approximation.

        The precision is relative to the smaller of R and 1-R.
        """
        precision = checks.number(precision, "precision", above=0, most=1)
        return tuple(
            self._effort(run, precision) for run in self.runs if not run.exact and run.point
        )

    def _effort(self, run: EngineRun, precision: float) -> EngineEffort:
        from relcore.numerics.intervals import normal_quantile

        best, point, seconds = self.best or run, run.point, run.seconds or 0.0
        assert best.point is not None
        assert point is not None
        found = point.variance_ratio
        ratio, exact = (found.value, found.exact) if found else (1.0, best.exact)
        if exact and math.isinf(ratio):
            return EngineEffort(
                engine=run.engine, trials=1, seconds=seconds, speedup=math.inf, exact=True
            )
        small, large = sorted((best.point.reliability.value, best.point.unreliability.value))
        if small == 0:
            small = ratio = math.nan
        # One crude trial's squared margin, relative to the value.
        crude_margin = normal_quantile(self.confidence) ** 2 * large / small
        if run.engine == "hazard" and not exact and _width(point) > 0:
            # Its sample variance misses rare branches; its interval allows for them.
            ratio = min(ratio, crude_margin / self.trials * (2 * small / _width(point)) ** 2)
        trials = _trials_needed(run.engine, crude_margin / ratio, precision, self.confidence)
        each = {other.engine: other.seconds_per_trial or math.nan for other in self.runs}
        return EngineEffort(
            engine=run.engine,
            trials=trials,
            seconds=max(seconds - each[run.engine] * self.trials, 0) + each[run.engine] * trials,
            speedup=ratio * each.get("monte-carlo", math.nan) / each[run.engine],
            exact=exact,
        )


def compare_engines(
    network: Network,
    *,
    time: float | None = None,
    engines: Iterable[str] = tuple(TABLE),
    trials: int = 10_000,
    seed: int | None = None,
    confidence: float = 0.95,
    cut_rule: str = CUT_RULES[0],
    progress: Progress | None = None,
    cancel: CancelEvent | None = None,
) -> EngineComparison:
    """R and 1-R at `time`, or else at the mission time, by each of `engines`.

    Seconds are processor time on one thread. They leave out compiling, and include building the
    engine's diagram or list. A refusal is recorded, not raised.
    """
    network = arguments.checked_network(network, "Comparing engines")
    time = arguments.time_or_mission(network, time)
    names = arguments.checked_choices(engines, "engines", TABLE)
    work, runs = Work(progress, cancel, threads=1), []
    request = requests.checked_request(time, trials, seed, confidence, work)
    request = replace(request, cut_rule=checks.one_of(cut_rule, "cut_rule", CUT_RULES), mttf=False)
    for done, name in enumerate(names):
        work.report(done / len(names), name)
        own = requests.step_of(work, done, len(names), name)
        try:
            with dispatch.advising(name, network, request):
                runs.append(_run(name, network, replace(request, work=own)))
        except LimitError as refusal:
            runs.append(EngineRun(engine=name, exact=TABLE[name].exact, refusal=refusal.note))
    return EngineComparison(
        time=time,
        trials=request.trials,
        seed=request.seed,
        confidence=request.confidence,
        cut_rule=cut_rule,
        runs=tuple(runs),
    )


def _run(name: str, network: Network, request: Request) -> EngineRun:
    engine, each = TABLE[name], None
    if engine.exact:
        dispatch.solve(engine, network, replace(request, work=request.work.quiet()))
    elif name == "hazard":
        each = _hazard_seconds_per_trial(network, request)
    else:
        each = stopwatch.engine_seconds_per_trial(name, network, request)
    # A loose node changes no answer, but no cache knows the network that has it.
    unseen = replace(network, nodes=[*network.nodes, Node(uuid.uuid4().hex)])
    solution, seconds = stopwatch.timed(lambda: dispatch.solve(engine, unseen, request))
    return EngineRun(
        engine=name,
        exact=engine.exact,
        point=solution.points[0],
        seconds=seconds,
        seconds_per_trial=each,
        notes=apart_from_mttf(solution.notes),
    )


def _hazard_seconds_per_trial(network: Network, request: Request) -> float:
    """Apart from the engine, whose list of cuts and exact variance can outweigh its trials."""
    from relcore.engines.hazard.ratio import HazardRatios

    expansion = expand(network)
    ratios = HazardRatios(expansion.graph, work=request.work.quiet())
    p, q = (column[:, 0] for column in expansion.lives.probabilities(request.times))
    return stopwatch.seconds_per_trial(
        lambda trials: ratios.sampled(p, q, request.cut_rule, trials=trials, seed=request.seed)
    )


def _trials_needed(engine: str, one_trial: float, precision: float, confidence: float) -> float:
    """From `one_trial`'s squared margin, relative to the value."""
    from relcore.engines.rare_event.tally import least_margin

    # The squared margin is usual / trials + (unseen / trials)², in squared precisions.
    usual = one_trial / precision / precision
    unseen = least_margin(confidence) / precision if engine == "rare-event" else 0
    return float(np.ceil((usual + math.hypot(usual, 2 * unseen)) / 2))


def _width(point: Point) -> float:
    smaller = min(point.reliability, point.unreliability, key=lambda estimate: estimate.value)
    return smaller.high - smaller.low
