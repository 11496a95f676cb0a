"""The best designs of a system whose parts fail, and are restored, independently."""

import math
from collections.abc import Callable
from functools import cache, cached_property

import numpy as np

from relcore.analyses import requests
from relcore.analyses.allocation import pareto_fronts as fronts
from relcore.analyses.allocation.choices import Choices
from relcore.analyses.allocation.decomposition import Plan
from relcore.analyses.allocation.goal import Found, Goal
from relcore.analyses.allocation.pareto_fronts import Front
from relcore.analyses.allocation.search import Search
from relcore.arrays import Floats, Ints
from relcore.errors import LimitError
from relcore.model.networks.network import Network
from relcore.structure.bdd.build import TooLarge
from relcore.structure.expansion import expand
from relcore.structure.structure_function import structure_of
from relcore.work import Work

_MOST_NODES = 4_000_000
_ALLOWANCE = 40_000_000
_MOST_ENTRIES_LISTED = 2_000_000
_GREEDY_NODE_VISITS, _FEWEST_ROUNDS, _MOST_ROUNDS = 100_000_000, 16, 200
_GUIDES = (0.25, 0.05, 0.12, 0.4, 0.6, 0.85)


def solve(
    choices: Choices, states: Callable[[Network], Floats], goal: Goal, effort: float, work: Work
) -> Found:
    """`states` gives the p and q of one copy of each part of a model, by part number.

    The first pass is for the whole front. If it had to drop designs, a second looks only at those
    that are cheap enough to matter, and if that had to as well, a third bounds what was missed.
    """
    designs = _Designs(choices, states, work)

    def search(
        ceiling: int, guides: Callable[[], Ints], stage: str, **kind: bool
    ) -> tuple[Front, bool]:
        terms = cache(lambda: designs.plan.blocks.probabilities(*designs.states(guides())))
        step = requests.step_of(work, 0, 1, stage)
        one = Search(designs.plan, ceiling, effort * _ALLOWANCE, terms, step, **kind)
        return one.front(designs.parts), one.exact

    whole, is_exact = search(designs.dearest, designs.guides, "Finding the front")
    listed = designs.listed(whole, goal)
    if is_exact:
        return designs.found(listed, whole_front=listed.shape[1] == whole.size)
    known, listed = designs.best_of(listed, designs.greedy)
    best = goal.best(known)
    if best is None or (goal.ceiling is not None and goal.ceiling >= designs.dearest):
        # The most reliable design of all is among the greedy ones.
        return designs.found(listed, whole_front=False)
    ceiling = int(known.cost[best]) if goal.ceiling is None else goal.ceiling
    nearby = np.searchsorted(known.cost, np.array([1, 0.6, 1.4]) * ceiling, side="right") - 1
    guides = listed[:, nearby]
    near, is_exact = search(ceiling, lambda: guides, "Searching closer")
    _, listed = designs.best_of(listed, designs.listed(near, goal))
    if is_exact:
        return designs.found(listed, whole_front=False)
    bound, _ = search(ceiling, lambda: guides, "Bounding the gap", keeps_designs=False)
    return designs.found(listed, whole_front=False)._replace(bound=bound)


class _Designs:
    """A design here is a column with a row of each part's front."""

    def __init__(self, choices: Choices, states: Callable[[Network], Floats], work: Work) -> None:
        self._work, graph = work, expand(choices.network).graph
        try:
            self.plan = Plan(structure_of(graph, work, _MOST_NODES))
        except TooLarge as cause:
            raise LimitError(
                f"Allocation needs exact figures, and this model is too large: {cause}. Allocate "
                "within one subsystem, or enter a subsystem as one part."
            ) from None
        state_with = cache(lambda make: states(choices.with_make(make)))
        self.parts: list[Front] = []
        self._options: dict[str, tuple[int, Ints]] = {}
        for number, name in enumerate(graph.part_names):
            work.check()
            own = [(o.make, o.copies, o.cost) for o in choices.options.get(name, ())]
            makes, copies, cost = np.array(own or [(0, 1, 0)]).T
            p, q = np.array([state_with(make)[:, number] for make in makes.tolist()]).T
            # 1 - qⁿ, with the digits of a small p.
            any_works = np.where(
                p < 0.5, -np.expm1(copies * np.log1p(-p.clip(0, 0.5))), 1 - q**copies
            )
            rows = fronts.pareto_rows(cost, any_works, q**copies)
            front = Front(cost - cost[0], any_works, q**copies).take(rows)
            self.parts.append(front._replace(picks=((number, np.arange(rows.size)),)))
            self._options[name] = number, rows
        self._choices = choices
        self._sizes = np.array([part.size for part in self.parts])
        self._first = np.cumsum(self._sizes) - self._sizes
        self._cost = np.concatenate([part.cost for part in self.parts])
        self._p = np.concatenate([part.p for part in self.parts])
        self._q = np.concatenate([part.q for part in self.parts])
        self.dearest = int(sum(part.cost[-1] for part in self.parts))

    def states(self, designs: Ints) -> tuple[Floats, Floats]:
        rows = self._first[:, None] + designs
        return self._p[rows], self._q[rows]

    def listed(self, front: Front, goal: Goal) -> Ints:
        """The designs of a front, or as many as a result can hold, with the best among them."""
        most = max(_MOST_ENTRIES_LISTED // len(self.parts), 2)
        if front.size > most:
            spread = np.linspace(0, front.size - 1, most).round().astype(np.int64)
            front = front.take(np.unique(np.append(spread, goal.best(front) or 0)))
        designs = np.zeros((len(self.parts), front.size), np.int64)
        fronts.trace(front.picks, designs)
        return designs

    def best_of(self, *groups: Ints) -> tuple[Front, Ints]:
        """The front of these designs, each solved anew, and the designs that are on it."""
        self._work.check()
        designs = np.hstack(groups)
        cost = self._cost[self._first[:, None] + designs].sum(axis=0)
        p, q = self.plan.probabilities(*self.states(designs))
        # The smaller of the two has the digits, and rounding must not reorder the larger.
        p, q = np.where(p < q, p, 1 - q), np.where(p < q, 1 - p, q)
        rows = fronts.pareto_rows(cost, p, q)
        return Front(cost, p, q).take(rows), designs[:, rows]

    def found(self, designs: Ints, *, whole_front: bool) -> Found:
        front, designs = self.best_of(designs)
        options = (self._options[name] for name in self._choices.parts)
        return Found(front, np.array([rows[designs[n]] for n, rows in options]), whole_front)

    @cached_property
    def greedy(self) -> Ints:
        """From the cheapest design to the best, by the changes that gain most for their cost."""
        structure, last = self.plan.structure, self._sizes - 1
        visits = structure.diagram.size + 100 * self.plan.top
        rounds = np.clip(_GREEDY_NODE_VISITS // visits, _FEWEST_ROUNDS, _MOST_ROUNDS)
        at_once, owner = math.ceil(last.sum() / rounds), np.repeat(np.arange(last.size), last + 1)
        path = [np.zeros_like(last)]
        while (path[-1] < last).any():
            self._work.check()
            design = path[-1].copy()
            p, q = self.states(design[:, None])
            birnbaum = structure.sensitivity(p, q, self._work.quiet(), precise=False).birnbaum
            now = (self._first + design)[owner]
            better = np.flatnonzero(np.arange(owner.size) > now)
            gain = birnbaum[owner[better], 0] * (self._q[now[better]] - self._q[better])
            price = self._cost[better] - self._cost[now[better]]
            ranked = better[np.argsort(-gain / price, kind="stable")]
            firsts = np.sort(np.unique(owner[ranked], return_index=True)[1])
            chosen = ranked[firsts[:at_once]]
            design[owner[chosen]] = chosen - self._first[owner[chosen]]
            path.append(design)
        return np.column_stack(path)

    def guides(self) -> Ints:
        return self.greedy[:, (np.array(_GUIDES) * self.greedy.shape[1]).astype(np.int64)]
