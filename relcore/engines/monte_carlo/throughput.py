"""The simulated throughput of independent parts, each down with a given probability.

A trial is one state of the parts. If a first few trials often lose flow, all are drawn as they are.
Otherwise they are tilted towards the likely `bottlenecks`, and weighted. In each trial the failed
parts are taken down in a random order, and each is charged the flow that it loses. The mean charge
is the part's Shapley value.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce
from operator import add

import numpy as np
from scipy import sparse

from relcore.arrays import Floats, Ints
from relcore.engines.contract import FlowFigures, Request, Solution
from relcore.engines.flow_sums import FlowSums, TrialKind
from relcore.engines.monte_carlo.bottlenecks import find_bottlenecks
from relcore.engines.monte_carlo.part_lives import PartLives
from relcore.engines.monte_carlo.tilting import TiltMixture
from relcore.engines.registry import method_named, require
from relcore.model.networks.network import Network
from relcore.notes import Note
from relcore.numerics.random_streams import Keys, fill_uniform, stream_keys
from relcore.results.estimate import Estimate
from relcore.results.point import Point
from relcore.structure.expansion import expand
from relcore.structure.expansion.places import sampled_lives
from relcore.structure.flow.flow_graph import FlowGraph
from relcore.structure.flow.max_flow import amount_when_new, capacity_network, delivered
from relcore.structure.flow.sampled_states import stepwise_losses
from relcore.structure.graph import Graph
from relcore.work import Chunks

_CELLS_IN_CHUNK = 1 << 18
# The trials are not tilted if at least this share of the first ones loses flow.
_PILOT_TRIALS, _COMMON = 256, 0.1
# With the usual number of trials, a run aims at this relative half-width of the shortfall's 95%
# interval. To reach it, a run may take this many times the trials that were asked for.
_USUAL_TRIALS, _PRECISION, _MOST_EXTENSION = 10_000, 0.035, 10
# Tilted trials that add to the estimate as few as this give no reliable upper bound.
_FEW_TRIALS, _MUCH_UNSEEN = 30, 0.2
_POOR = Note(
    "The simulation may have missed likely ways to lose flow, so the shortfall may be higher than "
    "its interval shows. Run more trials.",
    "estimate-poor",
    "warning",
    option="trials",
)


@dataclass(frozen=True)
class _Trials:
    """`keys` has a stream for each part, and a last one that chooses the tilt of the `mixture`.

    If the parts' `repair_rates` are given, a part is not charged its loss. It is charged that rate
    where its repair alone would end the shortfall, and all such charges go to one column.
    With `lives`, a part is down if the life drawn for it has ended by `time`, and `q` is not used.
    The parts are then those of `flow.by_place`, so a pool is more than up or down.
    """

    flow: FlowGraph
    q: Floats
    keys: Keys
    by_part: bool
    repair_rates: Floats | None = None
    mixture: TiltMixture | None = None
    lives: PartLives | None = None
    time: float = 0.0

    @classmethod
    def of(cls, graph: Graph, q: Floats, request: Request, *, by_part: bool) -> "_Trials":
        assert graph.flow
        added = (f"\n{place}" for place in range(graph.flow.part_count, q.size))
        keys = stream_keys(request.seed, (*graph.part_names, *added, "\n"))
        return cls(graph.flow, q, keys, by_part)

    def __call__(self, numbers: range) -> FlowSums:
        draws, count = np.empty((self.keys.size, len(numbers))), len(numbers)
        fill_uniform(self.keys, numbers.start, draws)
        chances = self._chances(numbers, draws[-1])
        trials, parts = np.nonzero(chances > draws[:-1].T)
        # Given that a part has failed, its draw is uniform below its probability.
        parts = parts[np.argsort(trials + draws[parts, trials] / chances[trials, parts] / 2)]
        trials, parts = np.ascontiguousarray(trials), np.ascontiguousarray(parts)
        flow = self.flow.by_place if self.lives else self.flow
        losses = stepwise_losses(capacity_network(flow), trials, parts)
        lost = np.bincount(trials, losses, count).astype(np.int64)
        losing, weights = np.flatnonzero(lost), np.ones(count)
        if self.mixture:
            failed = sparse.csr_array((np.ones(parts.size), (trials, parts)), shape=chances.shape)
            weights[losing] = self.mixture.weights(failed[losing])
        charges = np.zeros((count, self.flow.part_count * self.by_part))
        if self.by_part:
            np.add.at(charges, (trials, self.flow.owners[parts]), weights[trials] * losses)
        elif self.repair_rates is not None:
            ending = self._ending_rates(trials[lost[trials] > 0], parts[lost[trials] > 0], count)
            charges = (weights * ending)[:, None]
        return FlowSums.of(losing, lost[losing], weights[losing], charges)

    def _chances(self, numbers: range, draws: Floats) -> Floats:
        """The probability that each part is down, as [trial, part]."""
        if self.lives:
            lives = self.lives.of_all(np.array(numbers), np.empty((self.q.size, draws.size)))
            return (self.time >= lives.T).astype(float)
        return self.mixture.chances(draws) if self.mixture else np.tile(self.q, (draws.size, 1))

    def _ending_rates(self, trials: Ints, parts: Ints, count: int) -> Floats:
        """For each trial, the rate of the repairs among its `parts` that meet the demand."""
        assert self.repair_rates is not None
        up, rates = np.ones((count, self.q.size), bool), self.repair_rates[parts]
        up[trials, parts] = False
        for chunk in Chunks(parts.size, count):
            entries = np.array(chunk)
            repaired = up[trials[entries]]
            repaired[np.arange(entries.size), parts[entries]] = True
            rates[entries] *= delivered(self.flow, repaired) == self.flow.total
        return np.bincount(trials, rates, count).astype(float)

    def run(self, start: int, stop: int, request: Request) -> FlowSums:
        chunks = Chunks(stop - start, max(_CELLS_IN_CHUNK // self.keys.size, 1))
        shifted = [range(start + chunk.start, start + chunk.stop) for chunk in chunks]
        return reduce(add, request.work.map(self, shifted, "Simulating"))


def solve(network: Network, request: Request) -> FlowFigures:
    """The throughput without repair, at the request's one time."""
    require(method_named("monte-carlo"), network)
    expansion = expand(network)
    graph = expansion.graph
    if not (expansion.sampled or expansion.pools):
        p, q = expansion.lives.probabilities(request.times[:1])
        return of_probabilities(graph, p[:, 0], q[:, 0], request)
    # Some probabilities are only estimates, or are not independent, so the lives are drawn.
    keys = stream_keys(request.seed, (f"life of {name}" for name in graph.by_place.part_names))
    trials = _Trials.of(graph, np.empty(keys.size), request, by_part=request.by_part)
    trials = replace(
        trials, lives=PartLives(sampled_lives(expansion), keys), time=float(request.times[0])
    )
    sums, confidence = trials.run(0, request.trials, request), request.confidence
    names = graph.part_names if request.by_part else None
    return sums.figures(trials.flow, names, sums.any_loss.share(confidence), confidence, "states")


def shortfalls(network: Network, request: Request) -> Solution:
    """R and 1-R of a network with a demand, from separate trials at each of the request's times."""
    expansion, request = expand(network), replace(request, by_part=False)
    times, places = np.unique(request.times * network.is_timed, return_inverse=True)
    figures = []
    for done, time in enumerate(times):
        request.work.report(done / times.size, "Simulating")
        p, q = expansion.lives.probabilities([time])
        quiet = replace(request, work=request.work.quiet())
        figures.append(of_probabilities(expansion.graph, p[:, 0], q[:, 0], quiet))
    points = (
        Point(time, figures[place].demand_met, figures[place].shortfall)
        for time, place in zip(request.times.tolist(), places, strict=True)
    )
    notes = {note.code: note for at_time in figures for note in at_time.notes}
    return Solution(points=tuple(points), notes=tuple(notes.values()))


def of_probabilities(graph: Graph, p: Floats, q: Floats, request: Request) -> FlowFigures:
    """The throughput if the parts work with the probabilities `p`, and are down with `q`."""
    names = graph.part_names if request.by_part else None
    trials = _Trials.of(graph, q, request, by_part=bool(names))
    if (steps := _only_flow(trials, p)) is not None:
        return _certain(trials, steps, names, request)
    sums, any_loss, is_tilted, notes = _sample(trials, p, request)
    kind: TrialKind = "tilted states" if is_tilted else "states"
    return replace(
        sums.figures(trials.flow, names, any_loss, request.confidence, kind), notes=notes
    )


def shortfall_and_frequency(
    graph: Graph, p: Floats, q: Floats, repair_rates: Floats, request: Request
) -> tuple[Estimate, Estimate, tuple[Note, ...]] | None:
    """In the long run, the probability of a shortfall and how often one ends. None if certain.

    A part that is down is restored at its rate in `repair_rates`.
    """
    trials = replace(_Trials.of(graph, q, request, by_part=False), repair_rates=repair_rates)
    if not graph.has_path or _only_flow(trials, p) is not None:
        return None
    sums, any_loss, _, notes = _sample(trials, p, request)
    frequency = sums.by_part[0].estimate(request.confidence)
    if not frequency.value:
        return None
    allowance = any_loss.high / sums.any_loss.estimate(request.confidence).high
    return any_loss, replace(frequency, high=frequency.high * max(allowance, 1)), notes


def _only_flow(trials: _Trials, p: Floats) -> int | None:
    """The flow, if every possible state has the same."""
    least, most = delivered(trials.flow, np.array([trials.q == 0, p > 0])).tolist()
    return most if least == most else None


def _sample(
    trials: _Trials, p: Floats, request: Request
) -> tuple[FlowSums, Estimate, bool, tuple[Note, ...]]:
    """The sums, the probability of any loss, whether the trials were tilted, and notes."""
    # The pilot has trials of its own, so that the choice does not bias the estimate.
    last = _MOST_EXTENSION * request.trials
    pilot = replace(trials, by_part=False).run(last, last + _PILOT_TRIALS, request)
    unseen, notes = 0.0, []
    if pilot.any_loss.mean < _COMMON:
        bottlenecks = find_bottlenecks(trials.flow, p, trials.q, request.seed, request.work)
        trials, unseen = replace(trials, mixture=bottlenecks.mixture), bottlenecks.unseen
    sums = trials.run(0, request.trials, request)
    precision = _PRECISION * math.sqrt(_USUAL_TRIALS / request.trials)
    needed = request.trials * sums.any_loss.relative_variance / (precision / 2) ** 2
    if (count := int(min(needed, last))) > request.trials:
        sums += trials.run(request.trials, count, request)
        text = f"The shortfall needed {count:,} trials, and not the {request.trials:,} asked for."
        notes.append(Note(text, "trials-extended", option="trials"))
    seen = sums.any_loss
    if not trials.mixture:
        return sums, seen.share(request.confidence), False, tuple(notes)
    # The untilted trials alone would have met a loss that is common enough.
    untilted = trials.mixture.shares[0]
    any_loss = seen.estimate(request.confidence, missed=1 / untilted, most=1)
    unseen *= math.exp(-unseen * untilted * seen.count / _FEW_TRIALS)
    if seen.effective_size < _FEW_TRIALS or unseen > _MUCH_UNSEEN * seen.mean:
        notes.append(_POOR)
    return sums, replace(any_loss, high=min(any_loss.high + unseen, 1)), True, tuple(notes)


def _certain(
    trials: _Trials, steps: int, names: Sequence[str] | None, request: Request
) -> FlowFigures:
    """The figures where every possible state has the same flow. Only the charges are random."""
    flow, exactly = trials.flow, Estimate.exactly
    losses = None if names is None else dict.fromkeys(names, exactly(0))
    if names and steps < capacity_network(flow).full_flow:
        sums = trials.run(0, request.trials, request)
        losses = dict(
            sums.figures(flow, names, exactly(1), request.confidence, "states").losses or {}
        )
    return FlowFigures(
        levels=((flow.amount(float(steps)), exactly(1)),),
        shortfall=exactly(steps < flow.total),
        demand_met=exactly(steps == flow.total),
        lost_share=exactly((flow.total - steps) / flow.total),
        delivered_share=exactly(steps / flow.total),
        best_flow=amount_when_new(flow),
        losses=losses,
    )
