"""The `rare-event` engine: it plans the trials at each time, and runs them in chunks.

Series and parallel parts are combined first, and each time has its own trials. The first chunk at a
time runs until it has used a fixed number of steps, and the later chunks have as many trials as it
finished. So the chunks depend on the model and the seed, and never on the clock.

With a demand, each time is left to the importance sampling of `monte_carlo.throughput`.
"""

from collections.abc import Callable, Iterator
from contextvars import ContextVar
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from relcore.arrays import Floats
from relcore.engines.contract import Request, Solution
from relcore.engines.rare_event.estimates import TrialStatistics
from relcore.engines.rare_event.trials import run_trials, search_at
from relcore.errors import LimitError
from relcore.model.networks.network import Network
from relcore.notes import Note
from relcore.numerics.confidence_intervals import Moments
from relcore.numerics.random_streams import stream_keys
from relcore.structure.cuts.flow_network import FlowNetwork, flow_network
from relcore.structure.cuts.flow_network import fits as cut_search_fits
from relcore.structure.cuts.heuristic_cut import KnownCuts, find_known_cuts
from relcore.structure.expansion import expand
from relcore.structure.graph import Graph
from relcore.structure.reduction.series_parallel import Reduction, reduce
from relcore.work import Chunks, Work

# A step takes about 3 ns.
STEPS_IN_CHUNK = ContextVar("STEPS_IN_CHUNK", default=30_000_000)
MOST_STEPS_IN_TRIAL = ContextVar("MOST_STEPS_IN_TRIAL", default=150_000_000)
_AFFORDABLE_STEPS, _AFFORDABLE_FOR_A_CURVE, _FEW_TIMES = 35_000_000_000, 6_000_000_000, 8
# A run whose trials cost more than this each is refused, unless its total cost is affordable.
_MOST_STEPS_A_TRIAL = _AFFORDABLE_STEPS // 10_000
# With a demand, a trial costs about this many steps for each link and each part.
_STEPS_WITH_DEMAND = 50
MOST_CASES = ContextVar("MOST_CASES", default=64)
_MOST_TRIALS_IN_CHUNK = 1 << 18
_MOST_PROBABILITIES = 10_000_000
_LEAD_THAT_DECIDES, _MOST_STATES_TRIED = 4, 41

_NO_VARIANCE = Note(
    "The interval has no width because the estimator has no variance here: once series and "
    "parallel parts are combined, a trial makes no random choice.",
    "no-variance",
)


class _TimePoint(NamedTuple):
    """The reduced network's probabilities at one time. `works` is None unless it is certain."""

    p: Floats
    q: Floats
    survival: bool
    works: bool | None
    known: KnownCuts = KnownCuts.of(None)
    with_derivatives: bool = False


class _TrialChunk(NamedTuple):
    time_point: _TimePoint
    trials: range


@dataclass(frozen=True)
class _LaterChunks:
    """The trials that remain after the first chunk at each time, in chunks of the same size."""

    time_points: list[_TimePoint]
    first_chunks: list[TrialStatistics]
    trials: int

    def _pieces(self) -> Iterator[tuple[int, Chunks]]:
        for number, first in enumerate(self.first_chunks):
            if first.random:
                yield number, Chunks(self.trials, first.moments.count)

    def time_numbers(self) -> Iterator[int]:
        return (number for number, chunks in self._pieces() for _ in range(len(chunks) - 1))

    def __len__(self) -> int:
        return sum(len(chunks) - 1 for _, chunks in self._pieces())

    def __iter__(self) -> Iterator[_TrialChunk]:
        for number, chunks in self._pieces():
            yield from (
                _TrialChunk(self.time_points[number], part) for part in chunks if part.start
            )


def solve(network: Network, request: Request) -> Solution:
    if network.demands:
        from relcore.engines.monte_carlo.throughput import shortfalls  # It imports much of SciPy.

        return shortfalls(network, request)
    times = _distinct_times(network, request)
    _, all_statistics = statistics_at(network, times, request)
    asked = [
        all_statistics[n] for n in np.searchsorted(times, request.times).clip(max=len(times) - 1)
    ]
    points = [
        statistics.point(float(time), request.confidence)
        for statistics, time in zip(asked, request.times, strict=True)
    ]
    return Solution(points=tuple(points), notes=tuple(_notes(asked)))


def statistics_at(
    network: Network, times: Floats, request: Request, *, with_derivatives: bool = False
) -> tuple[Reduction, list[TrialStatistics]]:
    """The trials at each time. Derivatives are those of 1-R, by the reduced network's parts."""
    reduction, net = _structure(network)
    time_points = list(_time_points(network, times, request.work))
    if with_derivatives:
        time_points = [
            at_time._replace(survival=False, with_derivatives=True) for at_time in time_points
        ]
    branching = reduction.core.has_votes or reduction.core.require_all
    return reduction, [
        replace(at_time, branching=branching) for at_time in _run_all(net, time_points, request)
    ]


def fits(network: Network, request: Request) -> bool:
    """Whether the engine takes the network, and would finish in about a minute on two cores.

    A request for many times has a smaller budget. The cost is measured by a first chunk at up to
    three of the times, with a fixed seed.
    """
    try:
        times = _distinct_times(network, request)
        budget = _AFFORDABLE_STEPS if len(times) <= _FEW_TIMES else _AFFORDABLE_FOR_A_CURVE
        if flow := expand(network).graph.flow:
            size = len(flow.edges) + flow.part_count
            return _STEPS_WITH_DEMAND * size * max(request.trials, 10_000) * len(times) <= budget
        tried = np.unique(np.concatenate([times[:1], times[len(times) // 2 :][:1], times[-1:]]))
        _, net = _structure(network)
        steps = []
        for time_point in _time_points(network, tried, request.work):
            first = _first_chunk_task(net, np.uint64(0), request.trials)(time_point)
            steps.append(
                first.steps * (request.trials / first.moments.count if first.random else 1)
            )
    except LimitError:
        return False
    return sum(steps) * len(times) <= budget * len(tried)


def _distinct_times(network: Network, request: Request) -> Floats:
    times = np.unique(request.times) if network.is_timed else np.zeros(1)
    if len(times) * (parts := len(expand(network).units)) > _MOST_PROBABILITIES:
        raise LimitError(
            f"The 'rare-event' engine simulates each time separately, and {len(times):,} times are "
            f"too many for {parts:,} parts."
        )
    return times


def _structure(network: Network) -> tuple[Reduction, FlowNetwork]:
    return _cached_structure(expand(network).graph, MOST_CASES.get())


@lru_cache(maxsize=4)
def _cached_structure(graph: Graph, most_cases: int) -> tuple[Reduction, FlowNetwork]:
    reduction = reduce(graph)
    return reduction, flow_network(
        reduction.core, all_cases=cut_search_fits(reduction.core, most_cases)
    )


def _time_points(network: Network, times: Floats, work: Work) -> Iterator[_TimePoint]:
    reduction, net = _structure(network)
    core = reduction.core
    by_cases = cut_search_fits(core, MOST_CASES.get())
    all_p, all_q = reduction.probabilities(*expand(network).lives.probabilities(times))
    for p, q in zip(all_p.T.copy(), all_q.T.copy(), strict=True):
        work.check()
        if not core.works(np.flatnonzero(p == 0).tolist()):
            yield _TimePoint(p, q, survival=True, works=False)
        elif core.works(np.flatnonzero(q > 0).tolist()):
            yield _TimePoint(p, q, survival=False, works=True)
        else:
            known = KnownCuts.of(None) if by_cases else find_known_cuts(net, search_at(net, p, q))
            yield _TimePoint(p, q, survival=_mostly_fails(core, q), works=None, known=known)


def _mostly_fails(core: Graph, q: Floats) -> bool:
    """Whether R seems to be below 1/2, from a few random states. Near 1/2 either answer will do."""
    rng, lead = np.random.default_rng(0), 0
    for _ in range(_MOST_STATES_TRIED):
        lead += -1 if core.works(np.flatnonzero(rng.random(len(q)) < q).tolist()) else 1
        if abs(lead) == _LEAD_THAT_DECIDES:
            break
    return lead > 0


def _run_all(
    net: FlowNetwork, time_points: list[_TimePoint], request: Request
) -> list[TrialStatistics]:
    (key,) = stream_keys(request.seed, ["rare-event"])
    first = _first_chunk_task(net, key, request.trials)
    all_statistics = list(request.work.map(first, time_points, "Starting the trials"))
    later = _LaterChunks(time_points, list(all_statistics), request.trials)
    outcomes = request.work.map(partial(_later_chunk, net, key), later, "Simulating")
    for statistics, number in zip(outcomes, later.time_numbers(), strict=True):
        all_statistics[number] += statistics
    return all_statistics


def _first_chunk_task(
    net: FlowNetwork, key: np.uint64, trials: int
) -> Callable[[_TimePoint], TrialStatistics]:
    """The limits are read here, since a worker of the caller's executor would not see them."""
    return partial(_first_chunk, net, key, trials, STEPS_IN_CHUNK.get(), MOST_STEPS_IN_TRIAL.get())


def _first_chunk(
    net: FlowNetwork,
    key: np.uint64,
    trials: int,
    enough_steps: int,
    most_steps: int,
    time_point: _TimePoint,
) -> TrialStatistics:
    p, q, survival, works, known, with_derivatives = time_point
    if works is not None:
        return TrialStatistics(Moments(trials), survival=not works, random=False)
    finished = run_trials(
        net,
        p,
        q,
        known,
        survival=survival,
        with_derivatives=with_derivatives,
        key=key,
        trials=range(min(trials, _MOST_TRIALS_IN_CHUNK)),
        enough_steps=enough_steps,
        most_steps=most_steps,
    )
    if not finished.values.size:
        raise LimitError(
            "The network is too large for the 'rare-event' engine: one trial needs too many "
            "searches for a cut set."
        )
    steps_per_trial = finished.steps / finished.values.size
    if (
        finished.random
        and steps_per_trial > _MOST_STEPS_A_TRIAL
        and steps_per_trial * trials > _AFFORDABLE_STEPS
    ):
        raise LimitError(
            f"The network is too large for {trials:,} trials of the 'rare-event' engine, each of "
            f"which needs many searches for a cut set. It can run "
            f"{int(_AFFORDABLE_STEPS / steps_per_trial / 2):,}."
        )
    return TrialStatistics.of(finished, survival=survival)


def _later_chunk(net: FlowNetwork, key: np.uint64, chunk: _TrialChunk) -> TrialStatistics:
    p, q, survival, _, known, with_derivatives = chunk.time_point
    finished = run_trials(
        net,
        p,
        q,
        known,
        survival=survival,
        with_derivatives=with_derivatives,
        key=key,
        trials=chunk.trials,
    )
    return TrialStatistics.of(finished, survival=survival)


def _notes(all_statistics: list[TrialStatistics]) -> Iterator[Note]:
    if all_statistics and not any(statistics.random for statistics in all_statistics):
        yield _NO_VARIANCE
    if dominated := sum(statistics.is_dominated for statistics in all_statistics):
        where = (
            f" at {dominated} of the {len(all_statistics)} times" if len(all_statistics) > 1 else ""
        )
        text = f"A few trials contribute most of the estimate{where}, so the true value may be"
        text += " much higher. The interval has been widened. Use more trials."
        yield Note(text, "estimate-poor", "warning", option="trials")
