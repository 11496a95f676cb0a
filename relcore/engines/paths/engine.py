"""The `paths` engine: Kim and Choi's three phases.

Phase I merges series and parallel links. Phase II lists the paths of what remains. Phase III
applies inclusion-exclusion to them. With m paths that has up to 2^m terms, but equal unions of
paths are merged, which leaves far fewer.
"""

from collections.abc import Iterable
from contextvars import ContextVar

import numpy as np

from relcore.arrays import Floats
from relcore.engines.contract import Request, Solution
from relcore.engines.curves.exact import solve_formula
from relcore.engines.paths.block_merging import reduce_with_blocks
from relcore.engines.paths.polynomial import Polynomial
from relcore.errors import LimitError
from relcore.model.networks.network import Network
from relcore.structure.expansion import expand
from relcore.structure.graph import Graph
from relcore.structure.paths import list_paths
from relcore.structure.search_budget import MAX_SEARCH_STEPS, BudgetExhausted, SearchBudget
from relcore.work import Work

MAX_PATHS = ContextVar("MAX_PATHS", default=5_000)
MAX_TERMS = ContextVar("MAX_TERMS", default=200_000)
MAX_BRACKETS = ContextVar("MAX_BRACKETS", default=50_000)
_VALUES_AT_ONCE = 200_000


class ThreePhases:
    """The three phases for one graph. `terms` maps each union of paths to its coefficient.

    In unions and in `paths`, bit i stands for part `parts[i]` of the reduced network.
    """

    def __init__(self, graph: Graph, work: Work) -> None:
        self.reduction = reduce_with_blocks(graph)
        core = self.reduction.core
        listed = list_paths(core, MAX_PATHS.get(), work)
        if not listed.complete:
            raise _too_large(f"over {len(listed.items):,} paths")
        self.routes = listed.items
        paths = [route.parts(core) for route in self.routes]
        # With the parts in the order in which paths reach them, the most subexpressions are shared.
        steps = sorted({(step, part) for path in paths for step, part in enumerate(path)})
        self.parts = list(dict.fromkeys(part for _, part in steps))
        bit = {part: 1 << place for place, part in enumerate(self.parts)}
        self.paths = [sum(bit[part] for part in path) for path in paths]
        effort = SearchBudget(work, MAX_SEARCH_STEPS.get())
        try:
            self.terms = _merged_unions(self.paths, effort)
            self._sum = Polynomial(self.terms, self.parts, effort)
            if self._sum.size > MAX_BRACKETS.get():
                raise BudgetExhausted
        except BudgetExhausted:
            raise _too_large(f"{len(paths):,} paths, with too many different unions") from None
        self.batch = max(_VALUES_AT_ONCE // max(self._sum.size, len(graph.part_names) // 20), 1)

    def probabilities(self, p: Floats, q: Floats) -> tuple[Floats, Floats]:
        """R and 1-R from p and q of the original parts, each [part, time]."""
        return self._sum.probabilities(*self.reduction.probabilities(p, q))

    def birnbaum(self, p: Floats, q: Floats) -> Floats:
        blocks, terms = self.reduction.blocks, list(self.reduction.terms)
        p, q = blocks.probabilities(p, q)
        birnbaum = np.zeros_like(p)
        birnbaum[terms] = self._sum.derivatives(p[terms], q[terms])
        blocks.propagate_birnbaum(birnbaum, p, q)
        return birnbaum[: blocks.part_count]


def _merged_unions(paths: Iterable[int], effort: SearchBudget) -> dict[int, int]:
    """Phase III, a path at a time: P(A or path) = P(A) + P(path) - P(A and path).

    A part counts once in a union (the paper's * operator), so equal unions merge, and most cancel.
    """
    terms: dict[int, int] = {}
    for path in dict.fromkeys(paths):
        effort.spend(len(terms))
        if len(terms) > MAX_TERMS.get():
            raise BudgetExhausted
        for union, coefficient in [(0, -1), *terms.items()]:
            if merged := terms.pop(union | path, 0) - coefficient:
                terms[union | path] = merged
    return terms


def _too_large(size: str) -> LimitError:
    return LimitError(f"This network is too large for 'paths': once reduced it has {size}.")


def solve(network: Network, request: Request) -> Solution:
    expansion = expand(network)
    return solve_formula(ThreePhases(expansion.graph, request.work), expansion.lives, request)
