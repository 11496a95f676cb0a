"""A network's list of minimal cuts, and runs of Jun's trials over it."""

import math
from collections.abc import Iterator, Sequence
from contextvars import ContextVar
from dataclasses import dataclass
from functools import partial
from itertools import accumulate

import numpy as np

from relcore.arrays import Floats
from relcore.engines.hazard.kernel import RULE_CODES, Problem, TrialLog, run_trials
from relcore.errors import LimitError
from relcore.numerics.confidence_intervals import Moments
from relcore.numerics.random_streams import Keys, fill_uniform, stream_keys
from relcore.structure.bounded_search import MAX_SEARCH_STEPS
from relcore.structure.cuts.minimal import Cut, list_cuts
from relcore.structure.graph import Graph
from relcore.work import Chunks, Work

MAX_CUTS = ContextVar("MAX_CUTS", default=10_000)

# Trials in a chunk share work, but each may also go through the whole list on its own.
_MOST_TRIALS_IN_CHUNK, _ENTRIES_IN_CHUNK = 1 << 12, 1 << 24
_UNIFORMS_IN_CHUNK = 1 << 22


@dataclass(frozen=True)
class Sample:
    """The trials' `values`, and the values plus what each dropped, whose true mean is known."""

    values: Moments
    accounted: Moments

    def __add__(self, other: "Sample") -> "Sample":
        return Sample(self.values + other.values, self.accounted + other.accounted)

    def variance_ratio(self) -> float:
        """Crude simulation's variance over the sample variance; infinite if there is no spread."""
        values = self.values
        mean = min(values.mean, 1.0)
        # The mean of equal values is rounded, which leaves a trace of spread.
        if values.squares <= 1e-26 * values.count:
            return math.inf
        return mean / values.unit * (1 - mean) / values.unit * (values.count - 1) / values.squares


class CutTable:
    """The minimal cuts in list order, which breaks every tie between them."""

    def __init__(self, cuts: Sequence[Cut], part_names: Sequence[str]) -> None:
        self.cuts, self.part_names = cuts, part_names
        self.starts = np.array([0, *accumulate(map(len, cuts))], dtype=np.int64)
        self.members = np.array([part for cut in cuts for part in sorted(cut)], dtype=np.int64)

    @classmethod
    def of(cls, graph: Graph, work: Work) -> "CutTable":
        max_cuts = MAX_CUTS.get()
        found = list_cuts(graph, max_cuts, work, effort=MAX_SEARCH_STEPS)
        if not found.complete:
            how_many = f"over {max_cuts:,}" if len(found.items) == max_cuts else "too many to list"
            raise LimitError(
                f"The 'hazard' engine needs every minimal cut, and this network has {how_many}."
            )
        return cls(found.items, graph.part_names)

    def problem(self, p: Floats, q: Floats, rule: str) -> Problem:
        p, q = np.array(p, dtype=float), np.array(q, dtype=float)
        return Problem(self.starts, self.members, p, q, RULE_CODES[rule], survival=False)

    def sample(
        self, problems: Sequence[Problem], trials: int, seed: int, work: Work
    ) -> Iterator[Sample]:
        """A sample for each problem, all from the same random numbers, so a curve is smooth."""
        size = min(
            _MOST_TRIALS_IN_CHUNK,
            _ENTRIES_IN_CHUNK // (self.members.size + 1) + 1,
            _UNIFORMS_IN_CHUNK // (len(self.part_names) + 1) + 1,
        )
        chunks = Chunks(trials, size)
        task = partial(_run_chunk, problems, chunks, stream_keys(seed, self.part_names))
        nothing = total = Sample(Moments(), Moments())
        for sample in work.map(task, range(len(problems) * len(chunks)), "Simulating"):
            total += sample
            if total.values.count == trials:
                yield total
                total = nothing


def _run_chunk(problems: Sequence[Problem], chunks: Chunks, keys: Keys, number: int) -> Sample:
    problem, first = problems[number // len(chunks)], number % len(chunks) * chunks.size
    trials = min(chunks.size, chunks.total - first)
    uniform, record = np.empty((keys.size, trials)), TrialLog.blank(problem, trials)
    fill_uniform(keys, first, uniform)
    run_trials(problem, uniform, record)
    return Sample(Moments.of(record.values), Moments.of(record.values + record.dropped))
