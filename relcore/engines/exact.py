"""Exact reliability: reduction, then a decision diagram. It lists neither paths nor states.

Exact reliability of nested subsystems, each of which is solved once for all its copies.
"""

from copy import copy
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from relcore.arrays import Floats, Ints
from relcore.engines.contract import Request, Solution
from relcore.engines.curves.exact import ExactCurve
from relcore.engines.curves.landmarks import landmarks_and_jumps
from relcore.engines.notes import COMES_AND_GOES
from relcore.errors import LimitError
from relcore.model.lifetimes.life_table import LifeTable
from relcore.model.networks.network import Network
from relcore.results.estimate import Estimate
from relcore.results.point import Point
from relcore.structure.bdd.build import TooLarge
from relcore.structure.bdd.sensitivity import Sensitivity
from relcore.structure.expansion import Expansion, expand, modules
from relcore.structure.graph import Graph
from relcore.structure.structure_function import StructureFunction, structure_of
from relcore.work import Chunks, Work

RELATIVE_ERROR = 1e-9
_QUICK_DIAGRAM = 200_000
# The probabilities in a batch, one for each part and time. Few stay in the processor's cache, but a
# large diagram needs many times at once to share among threads.
_FEW_PROBABILITIES, _MOST_PROBABILITIES = 250_000, 4_000_000


class ExactSystem:
    """A network's exact functions of time. The diagram stays in the cache, so this is small."""

    def __init__(self, model: Network | Expansion) -> None:
        expansion = expand(model) if isinstance(model, Network) else model
        self.graph, self.lives = expansion.graph, expansion.lives

    def structure(self, work: Work) -> StructureFunction:
        try:
            return structure_of(self.graph, work)
        except TooLarge as cause:
            raise LimitError(f"This network is too large for 'exact': {cause}.") from None

    def curve(self) -> ExactCurve:
        return ExactCurve(self.probabilities, self.density, *landmarks_and_jumps(self.lives))

    def probabilities(self, times: Floats, work: Work) -> tuple[Floats, Floats]:
        """R and 1-R."""
        structure = self.structure(work)
        r, q = np.empty((2, times.size))
        for batch in self._batches(times, work):
            r[batch], q[batch] = structure.probabilities(self.lives, times[batch], work)
        return r, q

    def sensitivity(self, times: Floats, work: Work, weights: Floats | None = None) -> Sensitivity:
        """Birnbaum importance and its kin, accurate for each part or else in a weighted sum."""
        return self.sensitivity_to(*self.lives.probabilities(times), work, weights)

    def sensitivity_at(self, times: Floats, work: Work, *, precise: bool) -> Sensitivity:
        """The same, where the caller judges whether the quick way is accurate enough."""
        p, q = self.lives.probabilities(times)
        return self.structure(work).sensitivity(p, q, work, precise=precise)

    def sensitivity_to(
        self, p: Floats, q: Floats, work: Work, weights: Floats | None = None
    ) -> Sensitivity:
        """The same, where the parts have these probabilities."""
        structure = self.structure(work)
        found = structure.sensitivity(p, q, work, precise=False)
        error, birnbaum = found.error, found.birnbaum
        if weights is not None:
            error, birnbaum = (error * weights).sum(axis=0), (birnbaum * weights).sum(axis=0)
        if np.any(error > RELATIVE_ERROR * birnbaum):
            return structure.sensitivity(p, q, work, precise=True)
        return found

    def density(self, times: Floats, work: Work) -> Floats:
        """-dR/dt: each part's density times the probability that the part is critical."""
        density = np.empty(times.size)
        for batch in self._batches(times, work):
            parts = self.lives.densities(times[batch])
            finite = np.where(np.isinf(parts), 0, parts)
            birnbaum = self.sensitivity(times[batch], work, finite).birnbaum
            # An infinite density times an importance of 0 is undefined here, and gives NaN.
            with np.errstate(invalid="ignore"):
                density[batch] = (birnbaum * parts).sum(axis=0)
        return density

    def _batches(self, times: Floats, work: Work) -> list[slice]:
        held = np.clip(self.structure(work).diagram.size, _FEW_PROBABILITIES, _MOST_PROBABILITIES)
        size = 8 * max(int(held) // max(8 * self.lives.size, 1), 1)
        return [slice(batch.start, batch.stop) for batch in Chunks(times.size, size)]


_Solved = dict[str | None, Floats]
"""For each module, the rows R, 1-R and perhaps the density."""


class NestedSystem:
    """Offers what an `ExactSystem` does. A figure for each part is in the rows of `graph`."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._modules = {name: _Module(each) for name, each in modules(network).items()}

    @property
    def graph(self) -> Graph:
        return expand(self._network).graph

    @property
    def lives(self) -> LifeTable:
        return expand(self._network).lives

    def structure(self, work: Work) -> None:
        for module in self._modules.values():
            module.system.structure(work)

    def curve(self) -> ExactCurve:
        lives = {
            life: None for each in self._modules.values() for life in each.expansion.units.values()
        }
        return ExactCurve(self.probabilities, self.density, *landmarks_and_jumps(LifeTable(lives)))

    def probabilities(self, times: Floats, work: Work) -> tuple[Floats, Floats]:
        times, asked = np.unique(times, return_inverse=True)
        r, q = self._solved(times, work)[None][:, asked]
        return r, q

    def density(self, times: Floats, work: Work) -> Floats:
        times, asked = np.unique(times, return_inverse=True)
        return self._solved(times, work, with_density=True)[None][2, asked]

    def _solved(self, times: Floats, work: Work, *, with_density: bool = False) -> _Solved:
        solved: _Solved = {}
        for name, module in self._modules.items():
            system = module.given(solved, times)
            density = [system.density(times, work)] if with_density else []
            solved[name] = np.array([*system.probabilities(times, work), *density])
        return solved

    def sensitivity(self, times: Floats, work: Work) -> Sensitivity:
        found = self.sensitivity_at(times, work, precise=False)
        if np.any(found.error > RELATIVE_ERROR * found.birnbaum):
            return self.sensitivity_at(times, work, precise=True)
        return found

    def sensitivity_at(self, times: Floats, work: Work, *, precise: bool) -> Sensitivity:
        """By the chain rule: a part matters to its block, and the block to the system."""
        times, asked = np.unique(times, return_inverse=True)
        solved: _Solved = {}
        within: dict[str | None, Floats] = {}
        for name, module in self._modules.items():
            own = module.given(solved, times).sensitivity_at(times, work, precise=precise)
            solved[name], figures = np.array(own[3:]), np.array(own[:3])
            found = [figures[:, module.own_rows]]
            for subsystem, rows in module.block_rows.items():
                (outer, error, rest), inner = figures[:, rows, None], within[subsystem]
                passed = [
                    outer * inner[0],
                    error * inner[0] + outer * inner[1],
                    rest + outer * inner[2],
                ]
                found.append(np.reshape(passed, (3, rows.size * inner.shape[1], times.size)))
            within[name] = np.concatenate(found, axis=1)
        return Sensitivity(*within[None][:, self._order][..., asked], *solved[None][:, asked])

    @cached_property
    def _order(self) -> list[int]:
        """For each part of `graph`, its row among the figures that `sensitivity_at` gathers."""
        within: dict[str | None, list[str]] = {}
        for name, module in self._modules.items():
            names = module.expansion.graph.part_names
            within[name] = [names[row] for row in module.own_rows] + [
                f"{names[row]}/{part}"
                for subsystem, rows in module.block_rows.items()
                for row in rows
                for part in within[subsystem]
            ]
        row_of = {name: row for row, name in enumerate(within[None])}
        return [row_of[name] for name in self.graph.part_names]


class _Module:
    def __init__(self, expansion: Expansion) -> None:
        self.expansion, self.system = expansion, ExactSystem(expansion)
        rows: dict[str | None, list[int]] = {None: []}
        for row, name in enumerate(expansion.graph.part_names):
            rows.setdefault(expansion.blocks.get(name), []).append(row)
        self.own_rows = rows.pop(None)
        self.block_rows = {subsystem: np.array(own) for subsystem, own in rows.items()}

    def given(self, solved: _Solved, times: Floats) -> ExactSystem:
        """The system with its blocks as `solved`, for use at any of the rising `times`."""
        system, blocks = (
            copy(self.system),
            [(rows, solved[n]) for n, rows in self.block_rows.items()],
        )
        system.lives = _WithBlocks(system.lives, times, blocks)
        return system


class _WithBlocks(LifeTable):
    """A table in which some rows have values that are known at certain times."""

    def __init__(self, lives: LifeTable, times: Floats, blocks: list[tuple[Ints, Floats]]) -> None:
        vars(self).update(vars(lives), _times=times, _blocks=blocks)

    _times: Floats
    _blocks: list[tuple[Ints, Floats]]

    def fill(self, times: Floats, p: Floats, q: Floats) -> None:
        super().fill(times, p, q)
        for rows, values in self._blocks:
            p[rows], q[rows] = values[:2, np.searchsorted(self._times, times)]

    def densities(self, times: ArrayLike) -> Floats:
        density = super().densities(times)
        for rows, values in self._blocks:
            density[rows] = values[2, np.searchsorted(self._times, times)]
        return density


def exact_system(network: Network) -> ExactSystem | NestedSystem:
    """The system whose subsystems, where they share nothing, are solved once for all copies."""
    if len(found := modules(network)) == 1:
        return ExactSystem(found[None])
    return NestedSystem(network)


def fits(network: Network, request: Request) -> bool:
    """Whether the diagram is small enough to be built at once."""
    try:
        found = modules(network).values()
        return all(structure_of(each.graph, request.work, _QUICK_DIAGRAM) for each in found)
    except TooLarge:
        return False


def solve(network: Network, request: Request) -> Solution:
    if not network.is_coherent:
        return _top_event_probabilities(network, request)
    system = exact_system(network)
    system.structure(request.work)
    return system.curve().solution(request)


def _top_event_probabilities(tree: Network, request: Request) -> Solution:
    """A tree with 'not' or 'xor' gates has a probability at each time, but no life distribution."""
    r, q = ExactSystem(tree).probabilities(request.times, request.work)
    points = map(Point, request.times.tolist(), map(Estimate.exactly, r), map(Estimate.exactly, q))
    return Solution(points=tuple(points), notes=(COMES_AND_GOES,))
