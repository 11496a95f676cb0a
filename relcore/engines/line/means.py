"""L(k) and N(k) from the weights of the blocks, for one k or for many at once."""

import numpy as np

from relcore.arrays import Floats
from relcore.engines.line.costs import most_failures
from relcore.engines.line.cuttings import mean_integrands
from relcore.engines.line.weights import Blocks, IndependentBlocks
from relcore.model.lifetimes import Exponential
from relcore.numerics.quadrature import integrate
from relcore.work import Work

_TOLERANCE = 5e-8
_STEPS_A_TASK = 4e8
_MEMORYLESS = Exponential(rate=1.0)


def block_means(n: int, ks: range, blocks: Blocks, work: Work) -> tuple[Floats, Floats]:
    """L(k) and N(k) for each of `ks`, whose last is the k of `blocks`.

    L is infinite where the tail of the units' life reaches past 1e300.
    """
    if isinstance(blocks, IndependentBlocks) and blocks.life != _MEMORYLESS:
        # Independent units fail in a random order whatever their life, and so N is the same.
        memoryless = IndependentBlocks(_MEMORYLESS, blocks.k)
        life = _integrals(n, ks, blocks, work, wanted=1)[0]
        return life, block_means(n, ks, memoryless, work)[1]
    life, failures = _integrals(n, ks, blocks, work, wanted=2)
    return life, np.clip(failures, np.array(ks), [most_failures(n, k) for k in ks])


def _integrals(n: int, ks: range, blocks: Blocks, work: Work, wanted: int) -> Floats:
    edges = blocks.landmarks()
    early = blocks.at(edges).heads[:, 0] * n < 1
    # The line lives at least about this long, so a far smaller R(t) × t is negligible.
    short_life = edges[early].max(initial=edges[0])

    def integrands(times: Floats) -> Floats:
        negligible = 1e-16 * (short_life / np.maximum(times, short_life))
        return mean_integrands(n, ks[0], *blocks.at(times), negligible)[:, :wanted]

    def in_tasks(times: Floats) -> Floats:
        tasks = 1 + int(len(times) * n * sum(ks) / _STEPS_A_TASK)
        parts = np.array_split(times, min(tasks, len(times)))
        values = np.concatenate(list(work.local().map(integrands, parts, "Integrating over time")))
        return values.reshape(len(times), -1).T

    totals = integrate(in_tasks, edges, _TOLERANCE, logarithmic=True, size=wanted * len(ks))
    totals = totals.reshape(wanted, len(ks))
    totals[0] += edges[0]
    totals[0, integrands(edges[-1:])[0, 0] * edges[-1] > 1e-9 * totals[0]] = np.inf
    return totals
