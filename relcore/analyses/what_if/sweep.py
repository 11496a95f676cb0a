"""R and MTTF as one parameter runs through a list of values."""

from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from relcore.analyses import requests
from relcore.analyses.reliability.analysis import analyze
from relcore.engines import arguments
from relcore.engines.contract import Request
from relcore.engines.registry import ENGINES, TABLE
from relcore.errors import LimitError, ModelError
from relcore.model import checks
from relcore.model.checks import quote
from relcore.model.kinds import Model
from relcore.model.lifetimes import Life
from relcore.model.network import Network
from relcore.results.design import Sweep, SweepPoint
from relcore.results.result import Result
from relcore.work import CancelEvent, Progress, Work

MAX_VALUES = 10_000
_MISSION_TIME, _VOTE = "mission_time", "vote"


def sweep_parameters(model: Model) -> dict[str, dict[str, float]]:
    """What can be swept: for each parameter, its present value in each part or vote that has it.

    Parameters
    ----------
    model : Network

    Returns
    -------
    dict of str to dict of str to float
        "mission_time" belongs to no part, so its dictionary is empty.

    Examples
    --------
    >>> import relcore
    >>> pump = relcore.Link("s", "t", relcore.Exponential(mean=1000), id="pump")
    >>> relcore.sweep_parameters(relcore.Network(links=[pump], sources=["s"], sinks=["t"]))
    {'mean': {'pump': 1000.0}, 'rate': {'pump': 0.001}, 'mission_time': {}}
    """
    network = arguments.checked_network(model, "A sweep")
    found: dict[str, dict[str, float]] = {}
    stated = {life: _parameters(life) for life in set(network.parts.values())}
    for part, life in network.parts.items():
        for parameter, value in stated[life].items():
            found.setdefault(parameter, {})[part] = value
    if votes := {node.id: float(node.vote) for node in network.nodes if node.vote is not None}:
        found[_VOTE] = votes
    return found | ({_MISSION_TIME: {}} if network.is_timed else {})


def sweep(
    model: Model,
    parameter: str,
    values: Iterable[float],
    *,
    parts: Iterable[str] | str | None = None,
    relative: bool = False,
    time: float | None = None,
    engine: str = "auto",
    trials: int = 10_000,
    seed: int | None = None,
    confidence: float = 0.95,
    progress: Progress | None = None,
    cancel: CancelEvent | None = None,
    executor: Executor | None = None,
    threads: int | None = None,
) -> Sweep:
    """R at `time` (or the mission time) and the MTTF, with `parameter` at each of `values`.

    A simulation uses common random numbers for all the values.

    Parameters
    ----------
    model : Network
    parameter : str
        A life's, as a model file names it, or "vote" or "mission_time".
    values : iterable of float
    parts : str or iterable of str, optional
        Where it changes; by default, in all that have it.
    relative : bool
        Whether the values multiply each part's own.
    time : float, optional
        By default, the mission time.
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
    network = arguments.checked_network(model, "A sweep")
    checks.one_of(engine, "engine", ENGINES)
    change = _Change(network, parameter, _present_values(network, parameter, parts), relative)
    numbers = _checked_values(values)
    if parameter != _MISSION_TIME:
        time = arguments.time_or_mission(network, time)
    elif time is not None or relative:
        raise ModelError("A sweep of 'mission_time' takes neither 'time' nor 'relative'.")
    work = Work(progress, cancel, executor, threads)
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


@dataclass(frozen=True)
class _Change:
    """One parameter of some of a network's parts or votes, with its `present` value in each."""

    network: Network
    parameter: str
    present: dict[str, float]
    relative: bool

    def to(self, value: float) -> Network:
        new = {name: value * old if self.relative else value for name, old in self.present.items()}
        with checks.at(f"At {value:g}"):
            return self._with_votes(new) if self.parameter == _VOTE else self._with_lives(new)

    def _with_votes(self, votes: dict[str, Any]) -> Network:
        nodes = [replace(n, vote=votes[n.id]) if n.id in votes else n for n in self.network.nodes]
        return replace(self.network, nodes=nodes)

    def _with_lives(self, values: dict[str, float]) -> Network:
        lives = {}
        for part, value in values.items():
            life = self.network.parts[part]
            kept = life.to_dict() if self.parameter in life.form.names else {"dist": life.dist}
            with checks.at(f"part {quote(part)}"):
                lives[part] = Life.from_dict(kept | {self.parameter: value})
        return self.network.with_lives(lives)


def _results(
    change: _Change, values: list[float], engine: str, request: Request
) -> Iterator[Result]:
    """Exact work is shared out by value, and a simulation by its chunks of trials."""
    work = request.work
    # A bad value is refused before any work is done; the bounds on a life are intervals.
    shapes = [change.to(value) for value in {min(values), max(values)}]
    if change.parameter == _VOTE:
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


def _analyzed_at(change: _Change, engine: str, request: Request, value: float) -> Result:
    return _analyzed(change.to(value), engine, request)


def _analyzed(network: Network, engine: str, request: Request) -> Result:
    result = analyze(network, engine, times=request.times, **requests.run_options(request))
    return replace(result, _curve=None)


def _parameters(life: Life) -> dict[str, float]:
    """Those of the life's form, or of all the forms of a family with a single parameter."""
    if len(life.form.names) == 1:
        return dict(life._equivalents())
    return {each.name: getattr(life, each.name) or 0.0 for each in life.form.parameters}


def _present_values(network: Network, parameter: str, parts: object) -> dict[str, float]:
    known = sweep_parameters(network)
    if not known:
        raise ModelError("There is nothing to sweep: no node or link has a life.")
    present = known[checks.one_of(parameter, "parameter", known)]
    if parts is None:
        return present
    names = [checks.text(name, "parts") for name in checks.several(parts)]
    if not names:
        raise ModelError("'parts' is empty: name some, or leave it out to change them all.")
    for name in names:
        if name not in present:
            if own := [other for other, owners in known.items() if name in owners]:
                raise ModelError(f"{quote(name)} has no '{parameter}'; it has {', '.join(own)}.")
            raise ModelError(f"There is no part {quote(name)}.{checks.suggestion(name, present)}")
    return {name: present[name] for name in names}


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
