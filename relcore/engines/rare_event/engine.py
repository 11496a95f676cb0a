"""Jun's total hazard with cuts found as they are needed, and importance sampling.

The network is reduced first, and each time has trials of its own. The first chunk at a time runs
until it has used a set number of steps, and so sizes the others without a look at the clock.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from relcore.arrays import Floats
from relcore.engines.contract import Request, Solution
from relcore.engines.rare_event.estimates import Tally
from relcore.engines.rare_event.trials import run_trials, search_at
from relcore.errors import LimitError
from relcore.model.networks.network import Network
from relcore.notes import Note
from relcore.numerics.confidence_intervals import Moments
from relcore.numerics.random_streams import stream_keys
from relcore.structure.cuts.flow_network import FlowNetwork, flow_network
from relcore.structure.cuts.flow_network import fits as cut_search_fits
from relcore.structure.cuts.likely_cut import KnownCuts, look_ahead
from relcore.structure.expansion import expand
from relcore.structure.graph import Graph
from relcore.structure.reduction.series_parallel import Reduction, reduce
from relcore.work import Chunks, Work

# A step takes about 3 ns.
_STEPS_IN_CHUNK = 30_000_000
_MOST_STEPS_IN_TRIAL = 150_000_000
_AFFORDABLE_STEPS, _AFFORDABLE_FOR_A_CURVE, _FEW_TIMES = 35_000_000_000, 6_000_000_000, 8
# Past this, a run is refused unless it has so few trials that it is affordable in all.
_MOST_STEPS_A_TRIAL = _AFFORDABLE_STEPS // 10_000
_MOST_CASES = 64
_MOST_TRIALS_IN_CHUNK = 1 << 18
_MOST_PROBABILITIES = 10_000_000
_LEAD_THAT_DECIDES, _MOST_STATES_TRIED = 4, 41

_NO_VARIANCE = Note(
    "The interval has no width because the estimator has no variance here: once series and "
    "parallel parts are combined, a trial has nothing left to choose.",
    "no-variance",
)


class _Instant(NamedTuple):
    """The core's parts at one time. `works` is given where chance has no say in it."""

    p: Floats
    q: Floats
    survival: bool
    works: bool | None
    known: KnownCuts = KnownCuts.of(None)
    with_slopes: bool = False


class _Chunk(NamedTuple):
    instant: _Instant
    trials: range


@dataclass(frozen=True)
class _LaterChunks:
    """What the first chunks left to do, in pieces of their sizes."""

    instants: list[_Instant]
    firsts: list[Tally]
    trials: int

    def _pieces(self) -> Iterator[tuple[int, Chunks]]:
        for number, first in enumerate(self.firsts):
            if first.random:
                yield number, Chunks(self.trials, first.moments.count)

    def owners(self) -> Iterator[int]:
        return (number for number, chunks in self._pieces() for _ in range(len(chunks) - 1))

    def __len__(self) -> int:
        return sum(len(chunks) - 1 for _, chunks in self._pieces())

    def __iter__(self) -> Iterator[_Chunk]:
        for number, chunks in self._pieces():
            yield from (_Chunk(self.instants[number], part) for part in chunks if part.start)


def solve(network: Network, request: Request) -> Solution:
    times = _distinct_times(network, request)
    _, tallies = tallies_at(network, times, request)
    asked = [tallies[n] for n in np.searchsorted(times, request.times).clip(max=len(times) - 1)]
    points = [
        tally.point(float(time), request.confidence)
        for tally, time in zip(asked, request.times, strict=True)
    ]
    return Solution(points=tuple(points), notes=tuple(_notes(asked)))


def tallies_at(
    network: Network, times: Floats, request: Request, *, with_slopes: bool = False
) -> tuple[Reduction, list[Tally]]:
    """The trials at each time. Slopes are those of the reduced network's parts, and aim at 1-R."""
    reduction, net = _structure(expand(network).graph)
    instants = list(_instants(network, times, request.work))
    if with_slopes:
        instants = [each._replace(survival=False, with_slopes=True) for each in instants]
    branching = reduction.core.has_votes or reduction.core.require_all
    return reduction, [
        replace(each, branching=branching) for each in _tallies(net, instants, request)
    ]


def fits(network: Network, request: Request) -> bool:
    """Whether the engine takes the network, and would finish in about a minute on two cores.

    A whole curve gets less. It counts the steps of a first chunk at up to three of the times,
    whatever the seed.
    """
    try:
        times = _distinct_times(network, request)
        tried = np.unique(np.concatenate([times[:1], times[len(times) // 2 :][:1], times[-1:]]))
        _, net = _structure(expand(network).graph)
        steps = []
        for instant in _instants(network, tried, request.work):
            first = _first_chunk(net, np.uint64(0), request.trials, instant)
            steps.append(
                first.steps * (request.trials / first.moments.count if first.random else 1)
            )
    except LimitError:
        return False
    budget = _AFFORDABLE_STEPS if len(times) <= _FEW_TIMES else _AFFORDABLE_FOR_A_CURVE
    return sum(steps) * len(times) <= budget * len(tried)


def _distinct_times(network: Network, request: Request) -> Floats:
    times = np.unique(request.times) if network.is_timed else np.zeros(1)
    if len(times) * (parts := len(expand(network).units)) > _MOST_PROBABILITIES:
        raise LimitError(
            f"The 'rare-event' engine simulates each time apart, and {len(times):,} times are too "
            f"many for {parts:,} parts."
        )
    return times


@lru_cache(maxsize=4)
def _structure(graph: Graph) -> tuple[Reduction, FlowNetwork]:
    reduction = reduce(graph)
    return reduction, flow_network(
        reduction.core, all_cases=cut_search_fits(reduction.core, _MOST_CASES)
    )


def _instants(network: Network, times: Floats, work: Work) -> Iterator[_Instant]:
    reduction, net = _structure(expand(network).graph)
    core = reduction.core
    by_cases = cut_search_fits(core, _MOST_CASES)
    all_p, all_q = reduction.probabilities(*expand(network).lives.probabilities(times))
    for p, q in zip(all_p.T.copy(), all_q.T.copy(), strict=True):
        work.check()
        if not core.works(np.flatnonzero(p == 0).tolist()):
            yield _Instant(p, q, survival=True, works=False)
        elif core.works(np.flatnonzero(q > 0).tolist()):
            yield _Instant(p, q, survival=False, works=True)
        else:
            known = KnownCuts.of(None) if by_cases else look_ahead(net, search_at(net, p, q))
            yield _Instant(p, q, survival=_mostly_fails(core, q), works=None, known=known)


def _mostly_fails(core: Graph, q: Floats) -> bool:
    """A rough look at which of R and 1-R is the smaller. Near a half, either will do."""
    rng, lead = np.random.default_rng(0), 0
    for _ in range(_MOST_STATES_TRIED):
        lead += -1 if core.works(np.flatnonzero(rng.random(len(q)) < q).tolist()) else 1
        if abs(lead) == _LEAD_THAT_DECIDES:
            break
    return lead > 0


def _tallies(net: FlowNetwork, instants: list[_Instant], request: Request) -> list[Tally]:
    (key,) = stream_keys(request.seed, ["rare-event"])
    first = partial(_first_chunk, net, key, request.trials)
    tallies = list(request.work.map(first, instants, "Starting the trials"))
    later = _LaterChunks(instants, list(tallies), request.trials)
    outcomes = request.work.map(partial(_later_chunk, net, key), later, "Simulating")
    for tally, number in zip(outcomes, later.owners(), strict=True):
        tallies[number] += tally
    return tallies


def _first_chunk(net: FlowNetwork, key: np.uint64, trials: int, instant: _Instant) -> Tally:
    p, q, survival, works, known, with_slopes = instant
    if works is not None:
        return Tally(Moments(trials), survival=not works, random=False)
    done = run_trials(
        net,
        p,
        q,
        known,
        survival=survival,
        with_slopes=with_slopes,
        key=key,
        trials=range(min(trials, _MOST_TRIALS_IN_CHUNK)),
        enough_steps=_STEPS_IN_CHUNK,
        most_steps=_MOST_STEPS_IN_TRIAL,
    )
    if not done.values.size:
        raise LimitError(
            "The network is too large for the 'rare-event' engine: one trial needs too many "
            "searches for a cut."
        )
    each = done.steps / done.values.size
    if done.random and each > _MOST_STEPS_A_TRIAL and each * trials > _AFFORDABLE_STEPS:
        raise LimitError(
            f"The network is too large for {trials:,} trials of the 'rare-event' engine, each of "
            f"which needs many searches for a cut; it can run "
            f"{int(_AFFORDABLE_STEPS / each / 2):,}."
        )
    return Tally.of(done, survival=survival)


def _later_chunk(net: FlowNetwork, key: np.uint64, chunk: _Chunk) -> Tally:
    p, q, survival, _, known, with_slopes = chunk.instant
    done = run_trials(
        net, p, q, known, survival=survival, with_slopes=with_slopes, key=key, trials=chunk.trials
    )
    return Tally.of(done, survival=survival)


def _notes(tallies: list[Tally]) -> Iterator[Note]:
    if tallies and not any(tally.random for tally in tallies):
        yield _NO_VARIANCE
    if dominated := sum(tally.is_dominated for tally in tallies):
        where = f" at {dominated} of the {len(tallies)} times" if len(tallies) > 1 else ""
        text = f"A few trials carry most of the estimate{where}, so the truth may be well above it"
        text += " and the interval has been widened. Use more trials."
        yield Note(text, "estimate-poor", "warning", option="trials")
