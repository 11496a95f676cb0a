"""The flow in each state of a Markov chain, and each part's Shapley value in what that state loses.

The part that is last to fail is any of the n that are down, with equal probability. So a state's
Shapley values are the mean, over those parts, of the values without that part plus what its failure
loses. That recursion subtracts only whole numbers.
"""

from dataclasses import replace

import numpy as np

from relcore.arrays import Floats, Ints
from relcore.engines.contract import FlowFigures
from relcore.engines.repair.markov.lumping import Mixture
from relcore.engines.throughput import figures_of
from relcore.errors import Declined
from relcore.notes import Note
from relcore.numerics.markov_chain import TOO_LARGE
from relcore.structure.bdd.build import TooLarge
from relcore.structure.flow.levels import flow_levels
from relcore.structure.flow.max_flow import delivered
from relcore.structure.markov.error_bounds import (
    BoundedValues,
    TruncatedChain,
    largest_relative_error,
)
from relcore.structure.markov.truncation import SIX_DIGITS
from relcore.work import Work

# The most pairs of a state and a level or a part.
_MOST_CELLS = 20_000_000


class LostFlow:
    """The throughput of a mixture at the first of `times`, or in the long run if there is none.

    A state is given by the numbers of parts down in each group. Its rewards are 1 for the level of
    flow that it has, the share of the demand that it loses, and, if they are wanted `by_part`, the
    Shapley value of each group as such a share.
    """

    def __init__(self, mixture: Mixture, times: Floats, work: Work, *, by_part: bool) -> None:
        assert mixture.logic.flow
        self._graph, self._logic, self._flow = mixture.graph, mixture.logic, mixture.logic.flow
        self._times, self._work, self._by_part = times, work, by_part
        try:
            self._levels = flow_levels(self._flow, work.quiet()).flows
        except TooLarge as reason:
            raise Declined(str(reason)) from None

    def of_chain(self, chain: TruncatedChain) -> BoundedValues:
        """The mean rewards. An error is relative to the lost share, where that is the larger."""
        self._check_size(len(chain.space.local))
        failed = chain.space.tables.failed[chain.space.local]
        distinct, places = np.unique(failed, axis=0, return_inverse=True)
        flows, total = self._delivered(distinct), self._flow.total
        columns = [flows[:, None] == self._levels, (total - flows) / total]
        columns += [self._shapley_values(distinct) / total] if self._by_part else []
        values, bound, truncated = chain.means(
            np.column_stack(columns)[places.ravel()], self._times
        )
        # A system that can lose nothing has nothing to compare an error with.
        lost_share = values[self._levels.size] if chain.system.can_go_down else 1.0
        scales = np.maximum(values, lost_share)
        error = largest_relative_error(np.full_like(values, bound), scales)
        return BoundedValues(values, scales, error, truncated)

    def figures(self, means: Floats, error: float) -> FlowFigures:
        """From the mean rewards and their `error`. The parts of a group share its loss equally."""
        probabilities, (lost_share,), of_groups = np.split(
            means.clip(0), self._levels.size + np.arange(2)
        )
        groups, losses = self._logic.groups[: len(self._graph.part_names)], None
        if self._by_part:
            losses = self._flow.total * (of_groups / np.bincount(groups))[groups]
        figures = figures_of(self._graph, self._levels, probabilities, losses)
        if probabilities.min() >= (least := lost_share * error / SIX_DIGITS):
            return figures
        text = (
            "The Markov chain leaves out the rarest states. So a level's probability, or a part's "
            f"lost share, may have fewer than six correct digits if it is below {least:.0e}."
        )
        return replace(figures, notes=(Note(text, "fewer-digits"),))

    def _check_size(self, states: int) -> None:
        self._work.check()
        if states * (self._levels.size + self._flow.part_count) > _MOST_CELLS:
            raise Declined(TOO_LARGE)

    def _delivered(self, failed: Ints) -> Ints:
        return delivered(self._flow, failed[:, self._logic.groups] <= self._logic.ranks)

    def _shapley_values(self, failed: Ints) -> Floats:
        """The states with each number of parts down are a layer. It follows from the one below."""
        down, one_of = failed.sum(axis=1), np.eye(failed.shape[1], dtype=failed.dtype)
        layers, from_above, count = [], failed[:0], 0
        for size in range(down.max(), -1, -1):
            own = failed[down == size]
            self._check_size(count := count + len(own) + len(from_above))
            states, places = np.unique(np.vstack([own, from_above]), axis=0, return_inverse=True)
            rows, groups = states.nonzero()
            layers.append((states, *np.split(places.ravel(), [len(own)]), rows, groups))
            from_above = states[rows] - one_of[groups]
        shapley = np.zeros(failed.shape)
        values_below, flows_below = shapley[:0], down[:0]
        for size, (states, of_own, of_above, rows, groups) in enumerate(reversed(layers)):
            self._work.check()
            flows, values = self._delivered(states), np.zeros(states.shape)
            terms = values_below + one_of[groups] * (flows_below - flows[rows])[:, None]
            np.add.at(values, rows, terms * states[rows, groups, None] / max(size, 1))
            shapley[down == size] = values[of_own]
            values_below, flows_below = values[of_above], flows[of_above]
        return shapley
