"""An independent part of a system that has a decision diagram of its own."""

from dataclasses import dataclass
from functools import cached_property

from relcore.arrays import Floats
from relcore.structure.bdd.evaluate import empty_p_and_q, evaluate
from relcore.structure.bdd.levels import BDD
from relcore.structure.bdd.schedule import FAILS, WORKS
from relcore.structure.bdd.sensitivity import (
    Differences,
    Sensitivity,
    build_differences,
    sensitivity,
)
from relcore.work import Work

_MOST_NODES_PAIRED = 20_000


@dataclass(frozen=True, eq=False)
class BDDModule:
    """The diagram's part number i is the term `members[i]`. p and q are by term and time."""

    diagram: BDD
    members: tuple[int, ...]

    def probabilities(self, p: Floats, q: Floats) -> Floats:
        """The module's own p and q."""
        rows, times = list(self.members), p.shape[1]
        p_and_q = empty_p_and_q(len(rows), times)
        p_and_q[:-1, FAILS, :times], p_and_q[:-1, WORKS, :times] = q[rows], p[rows]
        return evaluate(self.diagram, p_and_q, Work())[[WORKS, FAILS], :times]

    def sensitivity(self, p: Floats, q: Floats) -> Sensitivity:
        rows = list(self.members)
        return sensitivity(self.diagram, p[rows], q[rows], Work(), self._differences)

    @cached_property
    def _differences(self) -> Differences | None:
        is_small = self.diagram.size <= _MOST_NODES_PAIRED
        return build_differences(self.diagram, Work()) if is_small else None
