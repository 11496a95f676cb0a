"""The probability of each level of flow, and what each part's failures take from the mean flow.

A pass down a diagram carries the probability of each state, from the distributions of its members.
So the distribution of the flow takes one pass over the tree, from the parts, and nothing is
subtracted. A pass back gives the mean loss of flow given each outcome of each term.
"""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from relcore.arrays import Floats, Indices, Ints
from relcore.structure.bdd.build import TooLarge
from relcore.structure.flow.diagrams import MOST_ENTRIES
from relcore.structure.flow.flow_graph import FlowGraph
from relcore.structure.flow.terms import FlowTree, flow_tree
from relcore.structure.graph import PERFECT
from relcore.work import Work

_VALUES_AT_ONCE = 4_000_000
_Distributions = dict[int, Floats]
"""By term, an array [outcome, case]."""


class FlowLevels:
    """`flows` are the possible flows in steps, rising, and capped at the demands.

    p and q are by part number and case.
    """

    def __init__(self, flow: FlowGraph, tree: FlowTree) -> None:
        self._total, self._top = flow.total, tree.flow.term
        self._diagrams = dict(enumerate(tree.diagrams, flow.part_count))
        self._size = sum(table.size for diagram in tree.diagrams for table in diagram.tables)
        self.flows: Ints = tree.flow.values

    def probabilities(self, p: Floats, q: Floats, work: Work) -> Floats:
        """By level and case."""
        levels = np.empty((self.flows.size, p.shape[1]))
        for cases, outcomes in self._batches(p, q):
            self._forward(outcomes, work, None)
            levels[:, cases] = outcomes[self._top]
        return np.minimum(levels, 1)

    def gains(self, p: Floats, q: Floats, work: Work) -> Floats:
        """By part and case, how many steps higher the mean flow is if the part never fails."""
        gains = np.zeros(p.shape)
        for cases, outcomes in self._batches(p, q):
            self._forward(outcomes, work, masses := [])
            losses = {self._top: np.outer(self._total - self.flows, outcomes[PERFECT])}
            for term, (members, tables) in reversed(self._diagrams.items()):
                loss = losses.pop(term)
                for member, table in zip(reversed(members), reversed(tables), strict=True):
                    work.check()
                    following = loss[table]
                    losses[member] = np.einsum("sc,soc->oc", masses.pop(), following)
                    loss = np.einsum("oc,soc->sc", outcomes[member], following)
            for part in losses.keys() - {PERFECT}:
                gains[part, cases] = losses[part][0] - losses[part][1]
        return np.maximum(gains, 0) * q

    def _batches(self, p: Floats, q: Floats) -> Iterator[tuple[slice, _Distributions]]:
        in_batch = max(_VALUES_AT_ONCE // (self._size + 1), 1)
        for first in range(0, p.shape[1], in_batch):
            cases = slice(first, first + in_batch)
            parts = np.stack([q[:, cases], p[:, cases]], axis=1)
            yield cases, {PERFECT: np.ones((1, parts.shape[2])), **dict(enumerate(parts))}

    def _forward(self, outcomes: _Distributions, work: Work, masses: list[Floats] | None) -> None:
        """Add the diagrams to `outcomes`, and the probabilities of their states to `masses`."""
        for term, (members, tables) in self._diagrams.items():
            mass = outcomes[PERFECT]
            for level, (member, table) in enumerate(zip(members, tables, strict=True), 1):
                work.check()
                if masses is not None:
                    masses.append(mass)
                count = len(tables[level]) if level < len(tables) else 0
                mass = _summed(table, mass[:, None] * outcomes[member], count)
            outcomes[term] = mass


def _summed(table: Indices, weights: Floats, count: int) -> Floats:
    """The `weights` [state, outcome, case], added up by next state, in at least `count` rows."""
    cases = weights.shape[2]
    places = table if cases == 1 else table[:, :, None] * cases + np.arange(cases)
    return np.bincount(places.ravel(), weights.ravel(), count * cases).reshape(-1, cases)


@lru_cache(maxsize=2)
def _entry(flow: FlowGraph) -> list[FlowLevels | str]:
    """A place for the levels, or for the reason why they do not fit."""
    return []


forget_levels = _entry.cache_clear


def flow_levels(flow: FlowGraph, work: Work) -> FlowLevels:
    """The levels of `flow`, which are cached. Raises `TooLarge` if their diagrams do not fit."""
    if not (entry := _entry(flow)):
        try:
            entry.append(FlowLevels(flow, flow_tree(flow, 0, work, MOST_ENTRIES // 2)))
        except TooLarge as refusal:
            entry.append(str(refusal))
    if isinstance(entry[0], str):
        raise TooLarge(entry[0])
    return entry[0]
