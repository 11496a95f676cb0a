"""Lee's method: draw a life for every part, and the system's life follows.

One set of trials gives the whole curve and the MTTF.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from relcore.arrays import Floats
from relcore.engines.contract import Request, Solution
from relcore.engines.curves.sampled import Tally, sampled_solution
from relcore.engines.monte_carlo.mttf_tail import with_tail
from relcore.engines.notes import FIXED_PARTS_ONLY, NEVER_FAILS
from relcore.model.networks.network import Network
from relcore.notes import Note
from relcore.numerics.random_streams import fill_uniform, stream_keys
from relcore.results.estimate import Estimate
from relcore.structure.expansion import expand
from relcore.structure.widest_path import LANES, Routes, system_lives
from relcore.work import Chunks

# Larger blocks leave the cache; smaller ones make threads queue for the interpreter.
_LIVES_IN_CACHE = 1 << 17
_MOST_TRIALS_IN_CHUNK = 1 << 18
# A chunk draws enough lives to repay handing it to a thread, and few enough to cancel promptly.
_SMALLEST_CHUNK, _LARGEST_CHUNK = 1 << 18, 1 << 22
# A run has enough chunks that the threads finish close together.
_CHUNKS = 32


class Sampler:
    """A network's simulated lives. A trial's outcome depends on the seed and its number alone."""

    def __init__(self, network: Network, seed: int) -> None:
        expansion = expand(network)
        graph = expansion.graph
        self.graph, self.table = graph, expansion.lives
        # A life too short for a float must not count as failed from the start.
        shortest = self.table.times_at(np.full((self.table.size, 1), 1 - 2**-53))[:, 0]
        early = self.table.timed & (shortest == 0)
        if early.any():
            early &= self.table.probabilities(0)[1][:, 0] == 0
        self.underflowing = np.flatnonzero(early)
        self.routes = Routes.of(graph)
        self.keys = stream_keys(seed, graph.part_names)
        self.size = max(len(graph.part_names), graph.edge_count, 1)

    def __getstate__(self) -> dict[str, object]:
        # Workers get a copy with every chunk, and need only the arrays.
        return {name: value for name, value in vars(self).items() if name != "graph"}

    def chunks(self, trials: int) -> Chunks:
        """A run cut into pieces, the same way wherever they are to be computed."""
        lives = min(max(trials * self.size // _CHUNKS, _SMALLEST_CHUNK), _LARGEST_CHUNK)
        return Chunks(trials, min(_whole_lanes(lives // self.size), _MOST_TRIALS_IN_CHUNK))

    def blocks(self, trials: range) -> Iterator[Floats]:
        """The parts' lives, [part, trial], a block at a time, padded to whole lanes.

        Each block may overwrite the one before.
        """
        width = _whole_lanes(min(_LIVES_IN_CACHE // self.size, len(trials)))
        uniform = np.empty((self.keys.size, width))
        for first in trials[::width]:
            fill_uniform(self.keys, first, uniform)
            lives = self.table.times_at(uniform)
            lives[self.underflowing] = np.maximum(lives[self.underflowing], math.ulp(0))
            yield lives

    def outlast(self, part_lives: Floats) -> Floats:
        """The system's life in each trial of a block."""
        lives = np.empty(part_lives.shape[1])
        system_lives(self.routes, part_lives, lives)
        return lives

    def lives(self, trials: range) -> Floats:
        """The system's life in each of `trials`."""
        return np.concatenate([self.outlast(block) for block in self.blocks(trials)])[: len(trials)]

    def why_no_mean(self) -> Note | None:
        """The note on an MTTF that does not exist, which a sample might not reveal."""
        if not self.table.timed.any():
            return FIXED_PARTS_ONLY
        lasting, _ = self.table.probabilities(np.inf)
        return NEVER_FAILS if self.graph.works(np.flatnonzero(lasting == 0).tolist()) else None


def _whole_lanes(trials: int) -> int:
    return max(-(-trials // LANES), 1) * LANES


def _tally(sampler: Sampler, times: Floats, total: int, trials: range) -> Tally:
    return Tally.of(sampler.lives(trials), times, total)


def solve(network: Network, request: Request) -> Solution:
    sampler = Sampler(network, request.seed)
    task = partial(_tally, sampler, request.times, request.trials)
    tallies = request.work.map(task, sampler.chunks(request.trials), "Simulating")
    no_mean = sampler.why_no_mean()
    solution = sampled_solution(tallies, request, no_mean)
    if not no_mean and solution.mttf is None:
        # The system's life rises with each part's. If its extremes agree, it is certain.
        extremes = np.tile([1 - 2**-53, 2**-53], (sampler.table.size, LANES // 2))
        shortest, longest = sampler.outlast(sampler.table.times_at(extremes))[:2].tolist()
        if shortest == longest < math.inf:
            return replace(solution, mttf=Estimate.exactly(longest), notes=())
    return with_tail(solution, expand(network), request)
