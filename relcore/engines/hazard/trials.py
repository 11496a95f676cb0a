"""A network's list of minimal cut sets, and runs of Jun's trials over it, in chunks."""

import math
from collections.abc import Iterator, Sequence
from contextvars import ContextVar
from dataclasses import dataclass
from functools import partial
from itertools import accumulate

import numpy as np

from relcore.arrays import Floats
from relcore.engines.hazard.kernel import RULE_CODES, HazardProblem, TrialLog, run_trials
from relcore.errors import LimitError
from relcore.numerics.confidence_intervals import Moments
from relcore.numerics.random_streams import Keys, fill_uniform, stream_keys
from relcore.structure.cut_search import Cut, list_cuts
from relcore.structure.graph import Graph
from relcore.structure.search_budget import MAX_SEARCH_STEPS
from relcore.work import Chunks, Work

MAX_CUTS = ContextVar("MAX_CUTS", default=10_000)

# The trials of a chunk share work, but in the worst case each goes through the whole list alone.
_MOST_TRIALS_IN_CHUNK, _ENTRIES_IN_CHUNK = 1 << 12, 1 << 24
_UNIFORMS_IN_CHUNK = 1 << 22


@dataclass(frozen=True)
class HazardSample:
    """The moments of the trials' `values`, and of each value plus the probability it dropped."""

    values: Moments
    with_dropped: Moments

    def __add__(self, other: "HazardSample") -> "HazardSample":
        return HazardSample(self.values + other.values, self.with_dropped + other.with_dropped)

    def variance_ratio(self) -> float:
        """Crude simulation's variance over the sample variance; infinite if the latter is 0."""
        values = self.values
        mean = min(values.mean, 1.0)
        # The mean of equal values is rounded, which leaves a tiny false variance.
        if values.squares <= 1e-26 * values.count:
            return math.inf
        return mean / values.unit * (1 - mean) / values.unit * (values.count - 1) / values.squares


class CutTable:
    """The minimal cut sets as arrays for the kernel. Their order breaks every tie between them."""

    def __init__(self, cuts: Sequence[Cut], part_names: Sequence[str]) -> None:
        self.cuts, self.part_names = cuts, part_names
        self.starts = np.array([0, *accumulate(map(len, cuts))], dtype=np.int64)
        self.members = np.array([part for cut in cuts for part in sorted(cut)], dtype=np.int64)

    @classmethod
    def of(cls, graph: Graph, work: Work) -> "CutTable":
        max_cuts = MAX_CUTS.get()
        listed = list_cuts(graph, max_cuts, work, effort=MAX_SEARCH_STEPS.get())
        if not listed.complete:
            how_many = f"over {max_cuts:,}" if len(listed.items) == max_cuts else "too many to list"
            raise LimitError(
                f"The 'hazard' engine needs every minimal cut set, and this network has {how_many}."
            )
        return cls(listed.items, graph.part_names)

    def problem(self, p: Floats, q: Floats, rule: str) -> HazardProblem:
        p, q = np.array(p, dtype=float), np.array(q, dtype=float)
        return HazardProblem(self.starts, self.members, p, q, RULE_CODES[rule], survival=False)

    def sample(
        self, problems: Sequence[HazardProblem], trials: int, seed: int, work: Work
    ) -> Iterator[HazardSample]:
        """A sample for each problem. All use the same random numbers, so that a curve is smooth."""
        size = min(
            _MOST_TRIALS_IN_CHUNK,
            _ENTRIES_IN_CHUNK // (self.members.size + 1) + 1,
            _UNIFORMS_IN_CHUNK // (len(self.part_names) + 1) + 1,
        )
        chunks = Chunks(trials, size)
        task = partial(_run_chunk, problems, chunks, stream_keys(seed, self.part_names))
        empty = total = HazardSample(Moments(), Moments())
        for sample in work.map(task, range(len(problems) * len(chunks)), "Simulating"):
            total += sample
            if total.values.count == trials:
                yield total
                total = empty


def _run_chunk(
    problems: Sequence[HazardProblem], chunks: Chunks, keys: Keys, number: int
) -> HazardSample:
    problem, first = problems[number // len(chunks)], number % len(chunks) * chunks.size
    trials = min(chunks.size, chunks.total - first)
    uniform, record = np.empty((keys.size, trials)), TrialLog.blank(problem, trials)
    fill_uniform(keys, first, uniform)
    run_trials(problem, uniform, record)
    return HazardSample(Moments.of(record.values), Moments.of(record.values + record.dropped))
