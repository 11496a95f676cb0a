"""L(k) and N(k) from the weights of the blocks, for one k or for many at once."""

import functools
from collections.abc import Callable

import numpy as np
from numpy.polynomial import legendre

from relcore.arrays import Floats
from relcore.engines.line.costs import most_failures
from relcore.engines.line.cuttings import mean_integrands
from relcore.engines.line.weights import Blocks, IndependentBlocks
from relcore.model.lifetimes import Exponential
from relcore.work import Work

_NODES = 16
# This bounds the last terms of a panel's series. Gauss's rule errs by about their square.
_TOLERANCE = 1e-8
_MOST_HALVINGS = 40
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
    # Lives are at least about this long, which says how small an R(t) t is of no account.
    short_life = edges[early].max(initial=edges[0])

    def integrands(times: Floats) -> Floats:
        negligible = 1e-16 * (short_life / np.maximum(times, short_life))
        return mean_integrands(n, ks[0], *blocks.at(times), negligible)[:, :wanted]

    def in_tasks(times: Floats) -> Floats:
        tasks = 1 + int(len(times) * n * sum(ks) / _STEPS_A_TASK)
        parts = np.array_split(times, min(tasks, len(times)))
        return np.concatenate(list(work.local().map(integrands, parts, "Integrating over time")))

    totals = _integrate(in_tasks, edges)
    totals[0] += edges[0]
    totals[0, integrands(edges[-1:])[0, 0] * edges[-1] > 1e-9 * totals[0]] = np.inf
    return totals


def _integrate(function: Callable[[Floats], Floats], edges: Floats) -> Floats:
    """The integral from the first edge to the last of positive functions, [time, i, j].

    Gauss panels in ln t are halved until each integral is accurate relative to itself.
    """
    nodes, rule = _gauss()
    starts, widths = edges[:-1], np.log(edges[1:]) - np.log(edges[:-1])
    total = np.zeros(function(edges[:1]).shape[1:])
    for halvings in range(_MOST_HALVINGS + 1):
        if len(starts) == 0:
            break
        times = starts[:, None] * np.exp(widths[:, None] * nodes)
        values = function(times.ravel()).reshape(*times.shape, *total.shape)
        area, *last_terms = np.einsum("rn,pn,pnij->rpij", rule, times * widths[:, None], values)
        allowed = _TOLERANCE * (total + area.sum(axis=0))
        rough = (np.abs(last_terms).sum(axis=0) > allowed).any(axis=(1, 2))
        rough &= halvings < _MOST_HALVINGS
        total += area[~rough].sum(axis=0)
        starts, widths = starts[rough], widths[rough] / 2
        starts, widths = np.concatenate([starts, starts * np.exp(widths)]), np.tile(widths, 2)
    return total


@functools.cache
def _gauss() -> tuple[Floats, Floats]:
    """Nodes on [0, 1], and the rows that give the mean and the last two Legendre coefficients."""
    nodes, _ = legendre.leggauss(_NODES)
    to_series = np.linalg.inv(legendre.legvander(nodes, _NODES - 1)).astype(float)
    return (nodes + 1) / 2, to_series[[0, -2, -1]]
