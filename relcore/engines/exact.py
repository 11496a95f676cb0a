"""Exact reliability: reduction, then a decision diagram. It lists neither paths nor states."""

from typing import TYPE_CHECKING

import numpy as np

from relcore.arrays import Floats
from relcore.engines.contract import Request, Solution
from relcore.engines.curves.exact import ExactCurve
from relcore.engines.curves.landmarks import landmarks_and_jumps
from relcore.errors import LimitError
from relcore.model.networks.network import Network
from relcore.structure.bdd.build import TooLarge
from relcore.structure.bdd.sensitivity import Sensitivity
from relcore.structure.expansion import Expansion, expand, modules
from relcore.structure.structure_function import StructureFunction, structure_of
from relcore.work import Chunks, Work

if TYPE_CHECKING:
    from relcore.engines.nested import NestedSystem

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


def exact_system(network: Network) -> "ExactSystem | NestedSystem":
    """The system whose subsystems, where they share nothing, are solved once for all copies."""
    if len(found := modules(network)) == 1:
        return ExactSystem(found[None])
    from relcore.engines.nested import NestedSystem

    return NestedSystem(network)


def fits(network: Network, request: Request) -> bool:
    """Whether the diagram is small enough to be built at once."""
    try:
        found = modules(network).values()
        return all(structure_of(each.graph, request.work, _QUICK_DIAGRAM) for each in found)
    except TooLarge:
        return False


def solve(network: Network, request: Request) -> Solution:
    system = exact_system(network)
    system.structure(request.work)
    return system.curve().solution(request)
