"""Allocation for a system whose parts fail, and are restored, independently.

It takes up to three passes of `FrontSearch`, each with the same budget of work.

1. The first is for the whole Pareto front. If it is exact, that is the answer.
2. Otherwise the best design so far limits the cost that is worth looking at, as the incumbent does
   in branch and bound. The second pass looks only below that cost, and is often exact.
3. If it is not, a relaxed pass bounds how much better a design that was missed could be.

A greedy heuristic supplies good designs, which guide the passes that must drop some.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache, cached_property
from typing import TypeAlias

import numpy as np

from relcore.analyses import requests
from relcore.analyses.allocation import pareto_fronts
from relcore.analyses.allocation.decomposition import Decomposition
from relcore.analyses.allocation.pareto_fronts import Front
from relcore.analyses.allocation.problem import DesignSpace, Goal, Option, SolvedFront
from relcore.analyses.allocation.search import FrontSearch
from relcore.arrays import Floats, Ints
from relcore.errors import LimitError
from relcore.model.networks.network import Network
from relcore.structure.bdd.build import TooLarge
from relcore.structure.derived_lives.k_out_of_n import binomial_tails
from relcore.structure.expansion import expand
from relcore.structure.expansion.rolled_up import expand_by, with_whole_parts
from relcore.structure.structure_function import structure_of
from relcore.work import Work

_MOST_NODES = 4_000_000
_WORK_PER_PASS = 40_000_000
_MOST_ENTRIES_LISTED = 2_000_000
_GREEDY_NODE_VISITS, _FEWEST_ROUNDS, _MOST_ROUNDS = 100_000_000, 16, 200
# A pass that must drop partial designs judges them against a few good *reference designs*. Those of
# the first pass are at these shares of the greedy path.
_REFERENCE_POSITIONS = (0.25, 0.05, 0.12, 0.4, 0.6, 0.85)
# Those of the later passes are at these multiples of the cost limit.
_REFERENCE_COSTS = (1, 0.6, 1.4)

PartProbabilities: TypeAlias = Callable[[Network], Floats]
"""Gives the p and the q of each unit of the expansion of a model, by part number."""


def solve(
    space: DesignSpace, part_probabilities: PartProbabilities, goal: Goal, effort: float, work: Work
) -> SolvedFront:
    return search_table(OptionTable(space, part_probabilities, work), goal, effort, work)


def search_table(table: "OptionTable", goal: Goal, effort: float, work: Work) -> SolvedFront:
    def search(
        cost_limit: int, references: Callable[[], Ints], stage: str, *, relaxed: bool = False
    ) -> tuple[Front, bool]:
        blocks = table.decomposition.blocks
        terms = cache(lambda: blocks.probabilities(*table.probabilities(references())))
        step, budget = requests.step_of(work, 0, 1, stage), effort * _WORK_PER_PASS
        one_pass = FrontSearch(
            table.decomposition, cost_limit, budget, terms, step, relaxed=relaxed
        )
        return one_pass.front(table.part_fronts), one_pass.is_exact

    whole, is_exact = search(table.highest_cost, table.reference_designs, "Finding the front")
    designs = table.designs_of(whole, goal)
    if is_exact:
        return table.solved_front(designs, is_complete=designs.shape[1] == whole.size)

    known, designs = table.non_dominated(designs, table.greedy_designs)
    best = goal.best_row(known)
    affords_all = goal.cost_limit is not None and goal.cost_limit >= table.highest_cost
    if best is None or (affords_all and goal.q_cost is None):
        # The most reliable design of all is among the greedy ones, so this answer is proved.
        return table.solved_front(designs, is_complete=False)
    cost_limit = int(known.cost[best]) if goal.cost_limit is None else goal.cost_limit
    if goal.q_cost is not None:
        # A more expensive design would cost more in all even if it were the most reliable.
        saving = goal.q_cost * (known.q[best] - known.q[-1])
        cost_limit = int(min(cost_limit, int(known.cost[best]) + saving))
    rows = np.searchsorted(known.cost, np.array(_REFERENCE_COSTS) * cost_limit, side="right") - 1
    references = designs[:, rows]
    affordable, is_exact = search(cost_limit, lambda: references, "Searching within the cost limit")
    _, designs = table.non_dominated(designs, table.designs_of(affordable, goal))
    if is_exact:
        return table.solved_front(designs, is_complete=False)

    bound, _ = search(cost_limit, lambda: references, "Bounding the gap", relaxed=True)
    return table.solved_front(designs, is_complete=False)._replace(bound=bound)


def _of_copies(copies: Ints, needed: int, p: Floats, q: Floats) -> tuple[Floats, Floats]:
    """For each option, the probabilities that `needed` of its copies work, and that fewer do."""
    if needed == 1:
        # This is 1 - qⁿ, in a form that stays precise when p is small.
        precise = -np.expm1(copies * np.log1p(-p.clip(0, 0.5)))
        return np.where(p < 0.5, precise, 1 - q**copies), q**copies
    works, fails = np.zeros(p.size), np.ones(p.size)
    for count in set(copies[copies >= needed].tolist()):
        rows = copies == count
        works[rows], fails[rows] = binomial_tails(count, needed, p[rows], q[rows])
    return works, fails


class OptionTable:
    """Each part's non-dominated options, and operations on whole designs.

    A set of designs is an array by part and design. Each entry is a row of that part's front.
    `costs` replace those of the options, and are in the same order.
    """

    def __init__(
        self,
        space: DesignSpace,
        part_probabilities: PartProbabilities,
        work: Work,
        costs: Sequence[Ints] = (),
    ) -> None:
        self._space, self._work, network = space, work, space.network
        if space.copies_needed:
            network = network.with_fields(
                {name: {"capacity": None} for name in space.copies_needed}
            )
        graph = expand_by(network, "whole-part", work).graph
        try:
            self.decomposition = Decomposition(structure_of(graph, work, _MOST_NODES))
        except TooLarge as cause:
            raise LimitError(
                f"Allocation needs exact figures, and this model is too large: {cause}. Allocate "
                "within one subsystem, or enter a subsystem as one part."
            ) from None

        @cache
        def of_type(unit_type: int) -> Floats:
            model = space.with_unit_type(unit_type)
            if not (expansion := expand(model)).logic:
                return part_probabilities(model)
            whole = with_whole_parts(expansion, part_probabilities(model).T)
            return np.array(whole.lives.probabilities([0.0]))[..., 0]

        self.part_fronts: list[Front] = []
        # For each part: its number, and the number of the option in each row of its front.
        self._option_numbers: dict[str, tuple[int, Ints]] = {}
        # For each part: the p and q of every option.
        self._option_probabilities: dict[str, Floats] = {}
        replaced = dict(zip(space.options, costs, strict=False))
        for number, name in enumerate(graph.part_names):
            work.check()
            unit_types, copies, cost = np.array(space.options.get(name, [Option(0, 1, 0)])).T
            p, q = np.array([of_type(unit_type)[:, number] for unit_type in unit_types.tolist()]).T
            works, fails = _of_copies(copies, space.copies_needed.get(name, 1), p, q)
            self._option_probabilities[name] = np.array([works, fails])
            cost = np.asarray(replaced.get(name, cost))
            rows = pareto_fronts.pareto_rows(cost, works, fails)
            front = Front(cost - cost.min(), works, fails).take(rows)
            self.part_fronts.append(front._replace(origins=((number, np.arange(rows.size)),)))
            self._option_numbers[name] = number, rows
        # All the parts' fronts end to end, and where each one starts.
        self._sizes = np.array([front.size for front in self.part_fronts])
        self._starts = np.cumsum(self._sizes) - self._sizes
        self._cost = np.concatenate([front.cost for front in self.part_fronts])
        self._p = np.concatenate([front.p for front in self.part_fronts])
        self._q = np.concatenate([front.q for front in self.part_fronts])
        self.highest_cost = int(sum(front.cost[-1] for front in self.part_fronts))

    def probabilities(self, designs: Ints) -> tuple[Floats, Floats]:
        """The parts' p and q, by part and design."""
        rows = self._starts[:, None] + designs
        return self._p[rows], self._q[rows]

    def system_probabilities(self, options: Ints) -> Floats:
        """The system's p and q for any designs, given as option numbers by part with a cost."""
        chosen, only = dict(zip(self._space.parts, options, strict=True)), 0 * options[0]
        by_part = [pq[:, chosen.get(name, only)] for name, pq in self._option_probabilities.items()]
        return self.decomposition.probabilities(*np.stack(by_part, axis=1))

    def designs_of(self, front: Front, goal: Goal) -> Ints:
        """The designs of a front, or as many as a result can hold, with the best among them."""
        most = max(_MOST_ENTRIES_LISTED // len(self.part_fronts), 2)
        if front.size > most:
            evenly_spaced = np.linspace(0, front.size - 1, most).round().astype(np.int64)
            front = front.take(np.unique(np.append(evenly_spaced, goal.best_row(front) or 0)))
        designs = np.zeros((len(self.part_fronts), front.size), np.int64)
        pareto_fronts.backtrack(front.origins, designs)
        return designs

    def non_dominated(self, *sets: Ints) -> tuple[Front, Ints]:
        """The Pareto front of these designs, each evaluated again, and the designs on it."""
        self._work.check()
        designs = np.hstack(sets)
        cost = self._cost[self._starts[:, None] + designs].sum(axis=0)
        p, q = self.decomposition.probabilities(*self.probabilities(designs))
        # The smaller of the two is the more precise, and rounding must not reorder the larger.
        p, q = np.where(p < q, p, 1 - q), np.where(p < q, 1 - p, q)
        rows = pareto_fronts.pareto_rows(cost, p, q)
        return Front(cost, p, q).take(rows), designs[:, rows]

    def solved_front(self, designs: Ints, *, is_complete: bool) -> SolvedFront:
        front, designs = self.non_dominated(designs)
        priced = (self._option_numbers[name] for name in self._space.parts)
        options = np.array([by_row[designs[number]] for number, by_row in priced])
        return SolvedFront(front, options, is_complete)

    @cached_property
    def greedy_designs(self) -> Ints:
        """A path from the cheapest design to the most reliable.

        Each round makes the upgrades with the largest gain for their cost. The gain is estimated
        from the Birnbaum importance, which takes one pass over the diagram. A large model makes
        several upgrades in a round, so that the number of rounds is limited.
        """
        structure, last_rows = self.decomposition.structure, self._sizes - 1
        visits_per_round = structure.diagram.size + 100 * self.decomposition.top
        rounds = np.clip(_GREEDY_NODE_VISITS // visits_per_round, _FEWEST_ROUNDS, _MOST_ROUNDS)
        upgrades_per_round = math.ceil(last_rows.sum() / rounds)
        part_of = np.repeat(np.arange(self._sizes.size), self._sizes)
        path = [np.zeros_like(last_rows)]
        while (path[-1] < last_rows).any():
            self._work.check()
            design = path[-1].copy()
            p, q = self.probabilities(design[:, None])
            birnbaum = structure.sensitivity(p, q, self._work.quiet(), precise=False).birnbaum
            current = (self._starts + design)[part_of]
            upgrades = np.flatnonzero(np.arange(part_of.size) > current)
            gain = birnbaum[part_of[upgrades], 0] * (self._q[current[upgrades]] - self._q[upgrades])
            price = self._cost[upgrades] - self._cost[current[upgrades]]
            ranked = upgrades[np.argsort(-gain / price, kind="stable")]
            best_of_each_part = np.sort(np.unique(part_of[ranked], return_index=True)[1])
            chosen = ranked[best_of_each_part[:upgrades_per_round]]
            design[part_of[chosen]] = chosen - self._starts[part_of[chosen]]
            path.append(design)
        return np.column_stack(path)

    def reference_designs(self) -> Ints:
        path = self.greedy_designs
        return path[:, (np.array(_REFERENCE_POSITIONS) * path.shape[1]).astype(np.int64)]
