"""One network through several engines: answers, times, and the effort that a precision takes."""

import math
import uuid
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from relcore.analyses import requests
from relcore.analyses.efficiency import stopwatch
from relcore.engines import arguments, dispatch
from relcore.engines.auto import interval_width
from relcore.engines.contract import CUT_RULES, Request
from relcore.engines.notes import apart_from_mttf
from relcore.engines.registry import ENGINES, TABLE
from relcore.errors import LimitError
from relcore.model import checks
from relcore.model.networks.elements import Node
from relcore.model.networks.network import Network
from relcore.model.trees.fault_tree import FaultTree
from relcore.model.trees.gates import Event
from relcore.notes import Note
from relcore.options import CutRule, EngineName
from relcore.results.display import Table
from relcore.results.point import Point
from relcore.results.record import Record
from relcore.structure.expansion import expand
from relcore.work import CancelEvent, Progress, Work


@dataclass(frozen=True, kw_only=True)
class EngineRun(Record):
    """One engine's answer, or its refusal.

    Attributes
    ----------
    engine : str
        Its name.
    exact : bool
        False for a simulation.
    point : Point or None
        R and 1-R; None if it refused.
    refusal : Note or None
        Why it refused, and what to use instead.
    seconds : float or None
        Processor time on one thread.
    seconds_per_trial : float or None
        The cost of one more trial of a simulation.
    notes : tuple of Note
        The engine's notes on the point.
    """

    engine: str
    exact: bool
    point: Point | None = None
    refusal: Note | None = None
    seconds: float | None = None
    seconds_per_trial: float | None = None
    notes: tuple[Note, ...] = ()


@dataclass(frozen=True, kw_only=True)
class EngineEffort(Record):
    """What a simulation needs for a precision. The figures are NaN where its variance is unknown.

    Attributes
    ----------
    engine : str
        Its name.
    trials, seconds : float
        The trials needed, and their processor time.
    speedup : float
        Crude simulation's variance times its seconds per trial, over this engine's.
    exact : bool
        Whether the trials follow from an exact variance, not a sampled one.
    """

    engine: str
    trials: float
    seconds: float
    speedup: float
    exact: bool


@dataclass(frozen=True, kw_only=True)
class EngineComparison(Record, Table):
    """A run for each engine, all asked the same question.

    Attributes
    ----------
    time : float
        The time at which R was asked for.
    trials, seed : int
        Those of every simulation.
    confidence : float
        The level of the intervals.
    cut_rule : str
        The rule that `hazard` used.
    runs : tuple of EngineRun
        In the order asked.
    """

    time: float
    trials: int
    seed: int
    confidence: float
    cut_rule: str
    runs: tuple[EngineRun, ...]

    _rows_field = "runs"

    @property
    def best(self) -> EngineRun | None:
        """The run with the narrowest interval: an exact one, if there is any."""
        widths = {run: interval_width(run.point) for run in self.runs if run.point is not None}
        return min(widths, key=lambda run: (not run.exact, widths[run]), default=None)

    def effort(self, precision: float = 0.01) -> tuple[EngineEffort, ...]:
        """What each simulation needs for a precision, by the normal approximation.

        Parameters
        ----------
        precision : float
            Half the interval's width, relative to the smaller of R and 1-R.

        Returns
        -------
        tuple of EngineEffort
            One for each simulation that answered.
        """
        precision = checks.number(precision, "precision", above=0, most=1)
        return tuple(
            self._effort(run, precision)
            for run in self.runs
            if TABLE[run.engine].samples and run.point
        )

    def _effort(self, run: EngineRun, precision: float) -> EngineEffort:
        from relcore.numerics.confidence_intervals import normal_quantile

        best, point, seconds = self.best or run, run.point, run.seconds or 0.0
        assert best.point is not None
        assert point is not None
        own_ratio = point.variance_ratio
        ratio, exact = (own_ratio.value, own_ratio.exact) if own_ratio else (1.0, best.exact)
        if exact and math.isinf(ratio):
            return EngineEffort(
                engine=run.engine, trials=1, seconds=seconds, speedup=math.inf, exact=True
            )
        small, large = sorted((best.point.reliability.value, best.point.unreliability.value))
        if small == 0:
            small = ratio = math.nan
        # One crude trial's squared margin, relative to the value.
        crude_margin = normal_quantile(self.confidence) ** 2 * large / small
        if run.engine == "hazard" and not exact and interval_width(point) > 0:
            # Its sample variance misses rare outcomes, but its interval allows for them.
            ratio = min(
                ratio, crude_margin / self.trials * (2 * small / interval_width(point)) ** 2
            )
        trials = _trials_needed(run.engine, crude_margin / ratio, precision, self.confidence)
        per_trial = {other.engine: other.seconds_per_trial or math.nan for other in self.runs}
        return EngineEffort(
            engine=run.engine,
            trials=trials,
            seconds=max(seconds - per_trial[run.engine] * self.trials, 0)
            + per_trial[run.engine] * trials,
            speedup=ratio * per_trial.get("monte-carlo", math.nan) / per_trial[run.engine],
            exact=exact,
        )


def compare_engines(
    network: Network,
    *,
    time: float | None = None,
    engines: Iterable[EngineName] = ENGINES[1:],
    trials: int = 10_000,
    seed: int | None = None,
    confidence: float = 0.95,
    cut_rule: CutRule = CUT_RULES[0],
    progress: Progress | None = None,
    cancel: CancelEvent | None = None,
) -> EngineComparison:
    """R and 1-R at one time by each of several engines, and what each answer costs.

    Seconds are processor time on one thread. They leave out compiling, and include building the
    engine's diagram or list.

    Parameters
    ----------
    network : Network
        The network or block diagram.
    time : float, optional
        By default the mission time.
    engines : iterable of str
        By default all.
    trials, seed, confidence, cut_rule, progress, cancel : optional
        See the common parameters in `help(relcore)`.

    Returns
    -------
    EngineComparison
        A run for each engine. A refusal is recorded, not raised.

    Examples
    --------
    >>> from relcore import Fixed, Link, Network
    >>> ends = {"A": "sm", "B": "mt", "C": "mt"}
    >>> links = [Link(a, b, Fixed(0.9), id=name) for name, (a, b) in ends.items()]
    >>> network = Network(links=links, sources=["s"], sinks=["t"])
    >>> comparison = relcore.compare_engines(network, engines=["exact", "states"])
    >>> [round(run.point.reliability.value, 6) for run in comparison.runs]
    [0.891, 0.891]
    """
    network = arguments.checked_network(network, "Comparing engines", method="traces")
    time = arguments.time_or_mission(network, time)
    names = arguments.checked_choices(engines, "engines", TABLE)
    work, runs = Work(progress, cancel, threads=1), []
    request = requests.checked_request(time, trials, seed, confidence, work)
    request = replace(request, cut_rule=checks.one_of(cut_rule, "cut_rule", CUT_RULES), mttf=False)
    for done, name in enumerate(names):
        work.report(done / len(names), name)
        step = requests.step_of(work, done, len(names), name)
        try:
            with dispatch.advising(name, network, request):
                runs.append(_run(name, network, replace(request, work=step)))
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


@stopwatch.machine_code_only()
def _run(name: str, network: Network, request: Request) -> EngineRun:
    engine, per_trial = TABLE[name], None
    if not engine.samples:
        request = replace(request, modest=True)
        dispatch.solve(engine, network, replace(request, work=request.work.quiet()))
    elif name == "hazard":
        per_trial = _hazard_seconds_per_trial(network, request)
    else:
        per_trial = stopwatch.engine_seconds_per_trial(name, network, request)
    # An unconnected node changes no answer, but it makes a network that is in no cache. So the time
    # includes building the engine's diagram or list.
    unique_id = uuid.uuid4().hex
    uncached = (
        replace(network, events=[*network.events, Event(unique_id, state=True)])
        if isinstance(network, FaultTree)
        else replace(network, nodes=[*network.nodes, Node(unique_id)])
    )
    solution, seconds = stopwatch.timed(lambda: dispatch.solve(engine, uncached, request))
    return EngineRun(
        engine=name,
        exact=engine.exact,
        point=solution.points[0],
        seconds=seconds,
        seconds_per_trial=per_trial,
        notes=apart_from_mttf(solution.notes),
    )


def _hazard_seconds_per_trial(network: Network, request: Request) -> float:
    """Timed without the engine, whose cut list and exact variance can cost more than its trials."""
    from relcore.engines.hazard.engine import HazardRatios

    expansion = expand(network)
    ratios = HazardRatios(expansion.graph, request.work.quiet())
    problem = ratios.problem(expansion.lives, request)
    return stopwatch.seconds_per_trial(partial(ratios.sampled, problem, request.seed))


def _trials_needed(engine: str, one_trial: float, precision: float, confidence: float) -> float:
    """The trials for a `precision`, from the squared relative margin of `one_trial`."""
    from relcore.engines.rare_event.estimates import least_margin

    # In units of the squared precision, the squared margin is usual / trials + (unseen / trials)².
    usual = one_trial / precision / precision
    unseen = least_margin(confidence) / precision if engine == "rare-event" else 0
    return float(np.ceil((usual + math.hypot(usual, 2 * unseen)) / 2))
