"""Minimal cut sets: parts whose joint failure fails the system, with no part to spare."""

import math
from collections.abc import Iterator

from relcore.structure.bounded_search import Listing, SearchBudget, reading_ranks, take
from relcore.structure.cuts.boundary import boundary_cuts
from relcore.structure.cuts.branching import branching_cuts
from relcore.structure.graph import Graph
from relcore.work import Work

Cut = tuple[int, ...]


def iter_cuts(graph: Graph, work: Work, *, effort: float = math.inf) -> Iterator[Cut]:
    """Each minimal cut set once, as part numbers. If the system never works, the empty set.

    Raises `BudgetExhausted` after `effort` steps in all, or `MAX_SEARCH_STEPS` without a find:
    votes, shared parts and "all" can bring dead ends.
    """
    plain = not (graph.has_votes or graph.shared_parts or graph.require_all)
    search, budget = boundary_cuts if plain else branching_cuts, SearchBudget(work, effort)
    for cut in search(graph, budget) if graph.works() else [()]:
        budget.found()
        yield cut


def list_cuts(graph: Graph, most: int, work: Work, *, effort: float = math.inf) -> Listing[Cut]:
    """Up to `most` minimal cut sets in dictionary order, like Jun's list for the bridge."""
    found = take(iter_cuts(graph, work, effort=effort), most, len, work, "Listing minimal cut sets")
    rank = reading_ranks(graph.part_names).__getitem__
    cuts = [tuple(sorted(cut, key=rank)) for cut in found.items]
    return Listing(sorted(cuts, key=lambda cut: list(map(rank, cut))), found.complete)
