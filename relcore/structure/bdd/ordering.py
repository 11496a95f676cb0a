"""An order of the links that keeps the frontier, and so the diagram, small.

Sweeps are scored by the size they predict, and the search goes on only while it costs much less
than the diagram would.
"""

from typing import NamedTuple

import numpy as np

from relcore.arrays import Floats, Ints
from relcore.structure.bdd.prediction import items_of, predict_order
from relcore.structure.bdd.sweeps import PLAIN_SWEEPS, search
from relcore.structure.graph import Graph

_TINY_EDGES = 16
_MOST_LINK_VISITS = 200_000
_THIN = 20  # Predicted nodes a link, below which no other order could repay its search.


class Order(NamedTuple):
    """Edge numbers in order, and the predicted ln(states) after each."""

    edges: Ints
    log_states: Floats


def find_order(core: Graph) -> Order | None:
    """A good order for a reduced graph, or None if every one tried is far too wide."""
    items = items_of(core)
    count = core.edge_count
    tiny = count <= _TINY_EDGES
    best, log_states = np.empty(count, dtype=np.int64), np.empty(count)
    size, done, wanted = np.inf, 0, 2
    while done < wanted:
        size = search.sized(tiny=tiny)(items, done, wanted, size, best, log_states)
        # A sweep costs about as much as ten diagram nodes a link.
        worthwhile = min(size / 40, _MOST_LINK_VISITS) // count if size < 1e12 else 16
        at_least = PLAIN_SWEEPS if size > _THIN * count else 0
        done, wanted = wanted, 0 if tiny else max(min(int(worthwhile), 4 * wanted), at_least)
    if size == np.inf:
        return None
    if core.has_votes:
        best = _with_votes_settled(core, best)
        predict_order.sized(tiny=tiny)(items, best, log_states)
    return Order(best, log_states)


def _with_votes_settled(core: Graph, order: Ints) -> Ints:
    """Delay each input of a vote until all that feeds it is dealt with, so a count is enough."""
    place = np.argsort(order).astype(float).tolist()
    settled = [-1.0] * len(core.node_names)
    nudge = 1 / (len(place) + 1)
    waiting = dict.fromkeys(core.reached())
    while waiting:
        current, waiting = waiting, {}
        for tail in current:
            for head, edge in core.arcs_from[tail]:
                if core.votes[head] > 1:
                    place[edge] = max(place[edge], settled[tail] + nudge)
                latest = max(settled[tail], place[edge])
                if latest > settled[head] and head != core.sources[0]:
                    settled[head], waiting[head] = latest, None
    return np.argsort(place, kind="stable")
