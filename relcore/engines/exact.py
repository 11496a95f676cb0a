"""The `exact` engine: series-parallel reduction, and then a binary decision diagram (BDD).

It lists neither paths nor states. Building the BDD is the main cost, and grows exponentially with
the width of the network. After that, each time costs one pass over the BDD.

A subsystem that shares no part with the rest of the model is a *module*. `NestedSystem` solves each
module once for all its copies, and uses the result as the life of one part.
"""

from copy import copy
from functools import cached_property, partial

import numpy as np
from numpy.typing import ArrayLike

from relcore.arrays import Floats, Ints
from relcore.engines.contract import FlowFigures, Request, Solution
from relcore.engines.curves.exact import ExactCurve
from relcore.engines.curves.landmarks import landmarks_and_jumps
from relcore.engines.notes import COMES_AND_GOES
from relcore.errors import Declined, LimitError
from relcore.model.lifetimes.life_table import LifeTable
from relcore.model.networks.network import Network
from relcore.results.estimate import Estimate
from relcore.results.point import Point
from relcore.structure.bdd.build import TooLarge
from relcore.structure.bdd.schedule import FAILS, WORKS
from relcore.structure.bdd.sensitivity import Sensitivity
from relcore.structure.expansion import Expansion, expand, modules
from relcore.structure.expansion.places import conditional_lives
from relcore.structure.graph import Graph
from relcore.structure.structure_function import StructureFunction, structure_of
from relcore.work import Chunks, Work

RELATIVE_ERROR = 1e-9
_QUICK_DIAGRAM = 200_000
# A batch has a probability for each part and time. A small batch stays in the processor's cache,
# but a large BDD needs many times at once to keep the threads busy.
_FEW_PROBABILITIES, _MOST_PROBABILITIES = 250_000, 4_000_000


class ExactSystem:
    """A network's exact functions of time. The BDD stays in the cache, so this object is small."""

    def __init__(self, model: Network | Expansion) -> None:
        expansion = expand(model) if isinstance(model, Network) else model
        self.graph, self.lives = expansion.graph, expansion.lives
        if self.graph.has_bypassed_pool:
            self.graph, self.lives = self.graph.by_place, conditional_lives(expansion)

    def structure(self, work: Work) -> StructureFunction:
        try:
            return structure_of(self.graph, work)
        except TooLarge as cause:
            raise LimitError(f"This network is too large for 'exact': {cause}.") from None

    def curve(self) -> ExactCurve:
        landmarks, jumps = landmarks_and_jumps(self.lives)
        return ExactCurve(self.probabilities, self.density, landmarks, jumps, self.reliability)

    def probabilities(self, times: Floats, work: Work) -> tuple[Floats, Floats]:
        """R and 1-R."""
        r, q = self._outcomes((WORKS, FAILS), times, work)
        return r, q

    def reliability(self, times: Floats, work: Work) -> Floats:
        """R alone, which takes half as long as R and 1-R."""
        return self._outcomes((WORKS,), times, work).ravel()

    def _outcomes(self, terminals: tuple[int, ...], times: Floats, work: Work) -> Floats:
        structure, outcomes = self.structure(work), np.empty((len(terminals), times.size))
        for batch in self._batches(times, work):
            fill = partial(self.lives.fill, times[batch])
            outcomes[:, batch] = structure.outcomes(terminals, fill, batch.stop - batch.start, work)
        return outcomes

    def sensitivity(self, times: Floats, work: Work, weights: Floats | None = None) -> Sensitivity:
        """The parts' Birnbaum importance, accurate singly or, with `weights`, in sum."""
        return self.sensitivity_to(*self.lives.probabilities(times), work, weights)

    def sensitivity_at(self, times: Floats, work: Work, *, precise: bool) -> Sensitivity:
        """The same, where the caller decides whether the slower, precise pass is needed."""
        p, q = self.lives.probabilities(times)
        return self.structure(work).sensitivity(p, q, work, precise=precise)

    def sensitivity_to(
        self, p: Floats, q: Floats, work: Work, weights: Floats | None = None
    ) -> Sensitivity:
        """The same, where the parts have these probabilities."""
        structure = self.structure(work)
        quick = structure.sensitivity(p, q, work, precise=False)
        error, birnbaum = quick.error, quick.birnbaum
        if weights is not None:
            error, birnbaum = (error * weights).sum(axis=0), (birnbaum * weights).sum(axis=0)
        if np.any(error > RELATIVE_ERROR * birnbaum):
            return structure.sensitivity(p, q, work, precise=True)
        return quick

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
        held = min(max(self.structure(work).diagram.size, _FEW_PROBABILITIES), _MOST_PROBABILITIES)
        size = 8 * max(held // max(8 * self.lives.size, 1), 1)
        return [slice(batch.start, batch.stop) for batch in Chunks(times.size, size)]


_ModuleValues = dict[str | None, Floats]
"""For each module, the rows R, 1-R and perhaps the density."""


class NestedSystem:
    """Has the methods of `ExactSystem`. Figures by part follow the part numbers of `graph`."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._modules = {
            name: _SubsystemModule(expansion) for name, expansion in modules(network).items()
        }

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
            life: None
            for module in self._modules.values()
            for life in module.expansion.units.values()
        }
        return ExactCurve(self.probabilities, self.density, *landmarks_and_jumps(LifeTable(lives)))

    def probabilities(self, times: Floats, work: Work) -> tuple[Floats, Floats]:
        times, asked = np.unique(times, return_inverse=True)
        r, q = self._solved(times, work)[None][:, asked]
        return r, q

    def density(self, times: Floats, work: Work) -> Floats:
        times, asked = np.unique(times, return_inverse=True)
        return self._solved(times, work, with_density=True)[None][2, asked]

    def _solved(self, times: Floats, work: Work, *, with_density: bool = False) -> _ModuleValues:
        solved: _ModuleValues = {}
        for name, module in self._modules.items():
            system = module.with_solved_blocks(solved, times)
            density = [system.density(times, work)] if with_density else []
            solved[name] = np.array([*system.probabilities(times, work), *density])
        return solved

    def sensitivity(self, times: Floats, work: Work) -> Sensitivity:
        quick = self.sensitivity_at(times, work, precise=False)
        if np.any(quick.error > RELATIVE_ERROR * quick.birnbaum):
            return self.sensitivity_at(times, work, precise=True)
        return quick

    def sensitivity_at(self, times: Floats, work: Work, *, precise: bool) -> Sensitivity:
        """By the chain rule: a part's importance in its block, times the block's in the system."""
        times, asked = np.unique(times, return_inverse=True)
        solved: _ModuleValues = {}
        within: dict[str | None, Floats] = {}
        for name, module in self._modules.items():
            in_module = module.with_solved_blocks(solved, times).sensitivity_at(
                times, work, precise=precise
            )
            solved[name], figures = np.array(in_module[3:]), np.array(in_module[:3])
            pieces = [figures[:, module.own_rows]]
            for subsystem, rows in module.block_rows.items():
                (outer, error, rest), inner = figures[:, rows, None], within[subsystem]
                chained = [
                    outer * inner[0],
                    error * inner[0] + outer * inner[1],
                    rest + outer * inner[2],
                ]
                pieces.append(np.reshape(chained, (3, rows.size * inner.shape[1], times.size)))
            within[name] = np.concatenate(pieces, axis=1)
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


class _SubsystemModule:
    def __init__(self, expansion: Expansion) -> None:
        self.expansion, self.system = expansion, ExactSystem(expansion)
        rows: dict[str | None, list[int]] = {None: []}
        for row, name in enumerate(expansion.graph.part_names):
            rows.setdefault(expansion.blocks.get(name), []).append(row)
        self.own_rows = rows.pop(None)
        self.block_rows = {subsystem: np.array(numbers) for subsystem, numbers in rows.items()}

    def with_solved_blocks(self, solved: _ModuleValues, times: Floats) -> ExactSystem:
        """The system whose blocks have their values from `solved`, at the rising `times` only."""
        system, blocks = (
            copy(self.system),
            [(rows, solved[n]) for n, rows in self.block_rows.items()],
        )
        system.lives = _LivesWithBlocks(system.lives, times, blocks)
        return system


class _LivesWithBlocks(LifeTable):
    """A table of lives in which the rows of blocks have precomputed values at certain times."""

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
    """A `NestedSystem` if the network has modules, and otherwise an `ExactSystem`."""
    if len(expansions := modules(network)) == 1:
        return ExactSystem(expansions[None])
    return NestedSystem(network)


def fits(network: Network, request: Request) -> bool:
    """Whether the diagram is small enough to be built at once."""
    try:
        graphs = (ExactSystem(module).graph for module in modules(network).values())
        return all(structure_of(graph, request.work, _QUICK_DIAGRAM) for graph in graphs)
    except TooLarge:
        return False


def solve(network: Network, request: Request) -> Solution:
    if not network.is_coherent:
        return _top_event_probabilities(network, request)
    system = exact_system(network)
    system.structure(request.work)
    return system.curve().solution(request)


def throughput(network: Network, request: Request) -> FlowFigures:
    from relcore.engines.throughput import exact_figures

    expansion = expand(network)
    p, q = expansion.lives.probabilities(request.times)
    try:
        return exact_figures(
            expansion.graph, expansion.pools, lambda figures, _: figures(p, q)[:, 0], request
        )
    except Declined as cause:
        raise LimitError(f"There is no exact method for the throughput: {cause}.") from None
    except TooLarge as cause:
        raise LimitError(f"This network is too large for 'exact': {cause}.") from None


def _top_event_probabilities(tree: Network, request: Request) -> Solution:
    """A tree with 'not' or 'xor' gates has a probability at each time, but no life distribution."""
    r, q = ExactSystem(tree).probabilities(request.times, request.work)
    points = map(Point, request.times.tolist(), map(Estimate.exactly, r), map(Estimate.exactly, q))
    return Solution(points=tuple(points), notes=(COMES_AND_GOES,))
