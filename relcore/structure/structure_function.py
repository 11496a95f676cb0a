"""A graph's structure function: its series and parallel blocks, and the BDD over them.

It depends only on the graph, so it is built once and cached for all lives and times. This module
also chooses how to build the BDD: by frontier search (`bdd/`), by applying gates (`gates/`), or
for a demand from the diagrams of the flow (`flow/`).

A term is a part, or a block or module that combines other terms. Terms are numbered after the parts
in `reduction.blocks`.
"""

import threading
from collections import OrderedDict
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from relcore.arrays import Floats
from relcore.model.lifetimes.life_table import LifeTable
from relcore.structure.bdd.build import MAX_DIAGRAM_NODES, FrontierSearch, TooLarge, build_diagram
from relcore.structure.bdd.diagram import BDD
from relcore.structure.bdd.evaluate import empty_p_and_q, evaluate
from relcore.structure.bdd.schedule import FAILS, WORKS
from relcore.structure.bdd.sensitivity import (
    DifferenceDiagram,
    Sensitivity,
    build_difference_diagram,
    sensitivity,
)
from relcore.structure.cuts.families import CutSets
from relcore.structure.flow.levels import forget_levels
from relcore.structure.flow.threshold import threshold_structure
from relcore.structure.gates.apply import MOST_STEPS, Effort
from relcore.structure.gates.circuit import circuit_of
from relcore.structure.gates.modules import Modules, solve_circuit
from relcore.structure.gates.race import build_tree
from relcore.structure.graph import PERFECT, Graph
from relcore.structure.reduction.blocks import BDDModule
from relcore.structure.reduction.series_parallel import Reduction, reduce
from relcore.work import Work

_MOST_TOPOLOGIES = 64
_MOST_BYTES = 600 << 20
_BYTES_PER_LINK = 1500
_NODES_TO_TRY_GATES, _STEPS_TO_TRY_GATES, _STEPS_PER_NODE = 100_000, 4_000_000, 5


@dataclass
class StructureFunction:
    """The system's reliability as a function of its parts' p and q, indexed by part and time."""

    reduction: Reduction | Modules
    diagram: BDD
    differences: DifferenceDiagram | None = None
    differences_tried: bool = False

    def probabilities(self, lives: LifeTable, times: Floats, work: Work) -> tuple[Floats, Floats]:
        """R and 1-R at each of the `times`."""
        return self.evaluated(partial(lives.fill, times), times.size, work)

    def of(self, p: Floats, q: Floats, work: Work) -> tuple[Floats, Floats]:
        """R and 1-R, where the parts have these probabilities."""

        def fill(all_p: Floats, all_q: Floats) -> None:
            all_p[: len(p)], all_q[: len(q)] = p, q

        return self.evaluated(fill, p.shape[1], work)

    def evaluated(
        self, fill: Callable[[Floats, Floats], None], count: int, work: Work
    ) -> tuple[Floats, Floats]:
        """R and 1-R in `count` cases, whose parts' p and q `fill` writes into the first rows."""
        r, q = self.outcomes((WORKS, FAILS), fill, count, work)
        return r, q

    def outcomes(
        self,
        terminals: tuple[int, ...],
        fill: Callable[[Floats, Floats], None],
        count: int,
        work: Work,
    ) -> Floats:
        """The same as the probability of each of `terminals`, [terminal, case]."""
        blocks = self.reduction.blocks
        p_and_q = empty_p_and_q(blocks.part_count + len(blocks.blocks), count)
        p, q = p_and_q[:, WORKS, :count], p_and_q[:, FAILS, :count]
        fill(p, q)
        blocks.fill(p, q)
        return evaluate(self._diagram_of_terms, p_and_q, work, terminals)[:, :count]

    @cached_property
    def _diagram_of_terms(self) -> BDD:
        """The BDD with its parts renumbered as terms, so that their p and q need not be copied."""
        terms = np.array([*self.reduction.terms, PERFECT])
        return replace(self.diagram, parts=terms[self.diagram.parts])

    def sensitivity(self, p: Floats, q: Floats, work: Work, *, precise: bool) -> Sensitivity:
        """Each part's Birnbaum importance. `precise` avoids cancellation if memory allows."""
        if precise and not self.differences_tried:
            self.differences = build_difference_diagram(self.diagram, work)
            self.differences_tried = True
            _cache.trim()
        blocks, terms = self.reduction.blocks, list(self.reduction.terms)
        p, q = blocks.probabilities(p, q)
        pairs = self.differences if precise else None
        core = sensitivity(self.diagram, p[terms], q[terms], work, pairs)
        birnbaum, error, if_perfect = np.zeros((3, *p.shape))
        if_perfect[:] = core.unreliability
        birnbaum[terms], error[terms], if_perfect[terms] = core[:3]
        blocks.propagate_birnbaum(birnbaum, p, q)
        blocks.propagate_birnbaum(error, p, q)
        blocks.propagate_if_perfect(if_perfect, birnbaum, p, q)
        parts = slice(blocks.part_count)
        return Sensitivity(birnbaum[parts], error[parts], if_perfect[parts], *core[3:])

    @cached_property
    def top(self) -> BDDModule:
        """The whole system as one more module, whose members are the last terms."""
        return BDDModule(self.diagram, self.reduction.terms)

    @cached_property
    def cut_sets(self) -> CutSets:
        """All the minimal cut sets. Nothing is computed until one of its methods is called."""
        return CutSets(self.reduction.blocks, self.top)

    @property
    def diagram_bytes(self) -> int:
        return self.diagram.children.nbytes + sum(a.nbytes for a in self.differences or ())


class _StructureCache:
    """The most recently used structures, within a limit on their memory.

    For a graph that is too large, the entry is the text of the reason.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._entries: OrderedDict[Graph, StructureFunction | str] = OrderedDict()

    def get(self, graph: Graph) -> StructureFunction | str | None:
        with self._lock:
            if (entry := self._entries.get(graph)) is not None:
                self._entries.move_to_end(graph)
            return entry

    def put(self, graph: Graph, entry: StructureFunction | str) -> None:
        with self._lock:
            self._entries[graph] = entry
        self.trim()

    def trim(self, least_kept: int = 1) -> None:
        with self._lock:
            sizes = [
                _BYTES_PER_LINK * graph.edge_count + getattr(entry, "diagram_bytes", 0)
                for graph, entry in self._entries.items()
            ]
            while len(sizes) > _MOST_TOPOLOGIES or (
                len(sizes) > least_kept and sum(sizes) > _MOST_BYTES
            ):
                self._entries.popitem(last=False)
                del sizes[0]

    def clear(self) -> None:
        with self._lock:
            self._entries.clear()


_cache = _StructureCache()


def forget_structures() -> None:
    _cache.clear()
    forget_levels()


def _build(graph: Graph, work: Work, budget: int) -> tuple[Reduction | Modules, BDD]:
    """The two builders race for a fault tree's BDD. A network's is built by frontier search.

    For a large network without loops, applying gates is tried first, and is kept if its BDD is
    smaller than frontier search predicts.
    """
    if graph.flow:
        return threshold_structure(graph.flow, work, budget)
    steps = MOST_STEPS if budget == MAX_DIAGRAM_NODES else _STEPS_PER_NODE * budget
    if graph.is_tree and (circuit := circuit_of(graph)):
        return build_tree(graph, circuit, Effort(steps, budget), work)
    reduction = reduce(graph)
    work.check()
    search: FrontierSearch | TooLarge | None
    try:
        search = FrontierSearch.of(reduction.core)
    except TooLarge as refusal:
        search = refusal
    size = (
        min(np.exp(search.predicted).sum(), budget)
        if isinstance(search, FrontierSearch)
        else budget
    )
    if search and size >= _NODES_TO_TRY_GATES and (circuit := circuit_of(reduction.core)):
        effort = Effort(int(min(size, steps, _STEPS_TO_TRY_GATES)), int(size))
        with suppress(TooLarge):
            return solve_circuit(circuit, Modules(reduction.blocks, reduction.terms), effort, work)
    if isinstance(search, TooLarge):
        raise search
    return reduction, search.build(work, budget) if search else build_diagram(reduction.core, work)


def structure_of(graph: Graph, work: Work, budget: int = MAX_DIAGRAM_NODES) -> StructureFunction:
    """The structure of `graph`. Raises `TooLarge` if its diagram has over `budget` nodes."""
    entry = _cache.get(graph)
    if entry is None:
        if budget == MAX_DIAGRAM_NODES:
            # A single diagram that is over the cache's limit leaves no room to build another.
            _cache.trim(least_kept=0)
        try:
            entry = StructureFunction(*_build(graph, work, budget))
        except TooLarge as refusal:
            if budget < MAX_DIAGRAM_NODES:
                raise
            entry = str(refusal)
        _cache.put(graph, entry)
    if isinstance(entry, str):
        raise TooLarge(entry)
    if entry.diagram.size > budget:
        raise TooLarge(f"its decision diagram has over {budget:,} nodes")
    return entry
