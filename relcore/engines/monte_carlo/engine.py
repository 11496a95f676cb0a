"""The `monte-carlo` engine: Lee's simulation of the system's life.

A trial draws a life for every part. A path lasts as long as its weakest part, and the system as
long as its best path. That is a widest-path search, so a trial's cost is about proportional to the
size of the network. With a demand, the parts fail in the order of their lives until the maximum
flow falls short of it. One set of trials gives the whole curve and the MTTF.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from relcore.arrays import Floats, Ints
from relcore.engines.contract import FlowFigures, Request, Solution
from relcore.engines.curves.sampled import LifeCounts, sampled_solution
from relcore.engines.monte_carlo.mttf_tail import with_tail
from relcore.engines.monte_carlo.part_lives import PartLives
from relcore.engines.monte_carlo.screening import Screen
from relcore.engines.notes import FIXED_PARTS_ONLY, NEVER_FAILS
from relcore.engines.registry import method_named, require
from relcore.model.networks.network import Network
from relcore.notes import Note
from relcore.numerics.llvm import LANES
from relcore.numerics.random_streams import stream_keys
from relcore.results.estimate import Estimate
from relcore.structure import critical_parts, widest_path
from relcore.structure.expansion import expand
from relcore.structure.expansion.places import sampled_lives
from relcore.structure.flow import sampled_states
from relcore.structure.flow.max_flow import capacity_network
from relcore.structure.widest_path import ArcTable
from relcore.work import Chunks

# Larger blocks do not fit the processor's cache. With smaller ones, threads wait for the GIL.
_LIVES_IN_CACHE = 1 << 17
_MOST_TRIALS_IN_CHUNK = 1 << 18
# A chunk is large enough to be worth a thread, and small enough to be cancelled promptly.
_SMALLEST_CHUNK, _LARGEST_CHUNK = 1 << 18, 1 << 22
# With a demand a trial takes far longer.
_CHUNK_WITH_DEMAND = 1 << 17
# A run has enough chunks that the threads finish close together.
_CHUNKS = 32
# A run with fewer lives is over in a moment, and need not wait for screening to be compiled.
_LIVES_TO_SCREEN = 1 << 22


class Sampler:
    """A network's simulated lives. A trial's outcome depends on the seed and its number alone.

    `trials` says how many will be asked of `lives` in all. It only chooses the quicker method.
    """

    def __init__(self, network: Network, seed: int, trials: int = 0) -> None:
        # Several analyses sample lives without going through the engine's `solve`.
        require(method_named("monte-carlo"), network)
        expansion = expand(network)
        graph, self.table = expansion.graph, expansion.lives
        if graph.has_bypassed_pool:
            graph, self.table = graph.by_place, sampled_lives(expansion)
        self.graph = graph
        self.routes = capacity_network(graph.flow) if graph.flow else ArcTable.of(graph)
        self.parts = PartLives(self.table, stream_keys(seed, graph.part_names))
        self.size = max(len(graph.part_names), graph.edge_count, 1)
        self._screen = None
        if isinstance(self.routes, ArcTable) and trials * self.size >= _LIVES_TO_SCREEN:
            self._screen = Screen.of(self.routes, self.parts)

    def __getstate__(self) -> dict[str, object]:
        # Workers get a copy with every chunk, and need only the arrays.
        return {name: value for name, value in vars(self).items() if name != "graph"}

    def chunks(self, trials: int) -> Chunks:
        """The chunks of a run. They do not depend on the threads or workers that compute them."""
        lives = min(max(trials * self.size // _CHUNKS, _SMALLEST_CHUNK), _LARGEST_CHUNK)
        lives = lives if isinstance(self.routes, ArcTable) else _CHUNK_WITH_DEMAND
        return Chunks(trials, min(_whole_lanes(lives // self.size), _MOST_TRIALS_IN_CHUNK))

    def blocks(self, trials: range) -> Iterator[Floats]:
        """The parts' lives as [part, trial], a block at a time, padded to a multiple of `LANES`.

        Each block may overwrite the one before.
        """
        for numbers, space in self._blocks(np.arange(len(trials)) + trials.start):
            yield self.parts.of_all(numbers, space)

    def _blocks(self, trials: Ints) -> Iterator[tuple[Ints, Floats]]:
        """The numbers of each block's trials, and the space for its lives."""
        width = _whole_lanes(min(_LIVES_IN_CACHE // self.size, trials.size))
        space = np.empty((self.table.size, width))
        for first in range(0, trials.size, width):
            yield trials.take(np.arange(first, first + width), mode="clip"), space

    def system_lives(self, part_lives: Floats) -> Floats:
        """The system's life in each trial of a block."""
        lives = np.empty(part_lives.shape[1])
        if isinstance(self.routes, ArcTable):
            widest_path.system_lives(self.routes, part_lives, lives)
        else:
            sampled_states.system_lives(self.routes, part_lives, lives)
        return lives

    def count_critical(self, part_lives: Floats, trials: int, time: float, counts: Ints) -> None:
        """Count the critical parts in the first `trials` of a block; see `critical_parts`."""
        if isinstance(self.routes, ArcTable):
            critical_parts.count_critical(self.routes, part_lives, trials, time, counts)
        else:
            sampled_states.count_critical(self.routes, part_lives, trials, time, counts)

    def lives(self, trials: range) -> Floats:
        """The system's life in each of `trials`."""
        lives = self._screened(trials)
        in_doubt, done = np.flatnonzero(np.isnan(lives)), 0
        for numbers, space in self._blocks(in_doubt + trials.start):
            places, done = in_doubt[done : done + numbers.size], done + numbers.size
            lives[places] = self.system_lives(self.parts.of_all(numbers, space))[: places.size]
        return lives

    def _screened(self, trials: range) -> Floats:
        """The system's life in the trials that screening decides, and NaN in the others."""
        if self._screen is None:
            return np.full(len(trials), np.nan)
        others = self.parts.others.size
        width = _whole_lanes(min(_LIVES_IN_CACHE // others, len(trials)) if others else len(trials))
        lives, drawn = np.empty(_whole_lanes(len(trials))), np.empty((others, width))
        for first in range(0, len(trials), width):
            start = trials.start + first
            if others:
                drawn = self.parts.of_others(np.arange(start, start + width), drawn)
            self._screen.fill(start, drawn, lives[first : first + width])
        return lives[: len(trials)]

    def why_no_mean(self) -> Note | None:
        """The note on an MTTF that does not exist, which a sample might not reveal."""
        if not self.table.timed.any():
            return FIXED_PARTS_ONLY
        lasting, _ = self.table.probabilities(np.inf)
        return NEVER_FAILS if self.graph.works(np.flatnonzero(lasting == 0).tolist()) else None


def _whole_lanes(trials: int) -> int:
    return max(-(-trials // LANES), 1) * LANES


def _count_lives(sampler: Sampler, times: Floats, total: int, trials: range) -> LifeCounts:
    return LifeCounts.of(sampler.lives(trials), times, total)


def solve(network: Network, request: Request) -> Solution:
    sampler = Sampler(network, request.seed, request.trials)
    task = partial(_count_lives, sampler, request.times, request.trials)
    chunk_counts = request.work.map(task, sampler.chunks(request.trials), "Simulating")
    no_mean = sampler.why_no_mean()
    solution = sampled_solution(chunk_counts, request, no_mean)
    if not no_mean and solution.mttf is None:
        # The system's life rises with each part's life. So if it is the same for the shortest and
        # the longest lives of the parts, it is certain.
        extremes = np.tile([1 - 2**-53, 2**-53], (sampler.table.size, LANES // 2))
        shortest, longest = sampler.system_lives(sampler.table.times_at(extremes))[:2].tolist()
        if shortest == longest < math.inf:
            return replace(solution, mttf=Estimate.exactly(longest), notes=())
    return with_tail(solution, sampler.graph, sampler.table, request)


def throughput(network: Network, request: Request) -> FlowFigures:
    from relcore.engines.monte_carlo.throughput import solve

    return solve(network, request)
