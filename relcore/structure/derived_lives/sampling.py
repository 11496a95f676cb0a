"""Lives of a pool of running units and shared spares, drawn unit by unit."""

from functools import lru_cache

import numpy as np

from relcore.arrays import Floats
from relcore.model.lifetimes.life import special
from relcore.structure.expanded_part import ExpandedPart
from relcore.work import Chunks

SAMPLES = 1 << 17
"""How many lives stand behind the estimated probabilities."""
_VALUES_AT_ONCE = 1 << 20


def lives(part: ExpandedPart, seeds: Floats) -> Floats:
    """A life for each of `seeds`, whose bits start the random numbers of its units."""
    from relcore.numerics.random_streams import fill_uniform

    keys, draws = np.array(seeds, float).ravel().view(np.uint64), 4 * len(part.spares) + 2
    found = np.empty(keys.size)
    for chunk in Chunks(keys.size, max(_VALUES_AT_ONCE // draws, 1)):
        uniform = np.empty((len(chunk), draws))
        fill_uniform(keys[chunk.start : chunk.stop], 1, uniform)
        found[chunk.start : chunk.stop] = _lives(part, uniform)
    return found.reshape(np.shape(seeds))


def _lives(part: ExpandedPart, uniform: Floats) -> Floats:
    """Each spare in turn takes the place that is first empty, and then the places run out.

    Only the first failures of the part's own units call for spares, and only the last few can be
    the fatal one. Those between are drawn as one step, so a large count costs no more.
    """
    spares, fatal = len(part.spares), part.count - part.needed + 1
    skipped = max(fatal - spares - 1, 0)
    ranks = np.arange(min(fatal + spares, part.count) - skipped)
    ranks[spares:] += skipped
    gaps = -np.log(uniform[:, : ranks.size]) / (part.count - ranks)
    if skipped:
        left = part.count - ranks[spares]
        gaps[:, spares] = -np.log1p(-special().betaincinv(skipped + 1, left, uniform[:, spares]))
    ends = part.life.time_at_reliability(np.exp(-np.cumsum(gaps, axis=1)))
    trials = np.arange(len(ends))
    for number, spare in enumerate(part.spares, 1):
        place = ends.argmin(axis=1)
        called, life = (
            ends[trials, place],
            (spare.life or part.life).time_at_reliability(uniform[:, -2 * number]),
        )
        end = np.fmax(called, life + (1 - spare.dormancy) * called)
        ends[trials, place] = np.where(uniform[:, 1 - 2 * number] < spare.switch, end, called)
    return np.sort(ends, axis=1)[:, fatal - 1 - skipped]


def estimates(part: ExpandedPart, times: Floats) -> Floats:
    """R and 1-R as shares of one fixed sample, and a density that is not known."""
    failed = np.searchsorted(_sample(part), np.minimum(times, 1e308), side="right") / SAMPLES
    # A sample may miss a rare unit that lasts for ever, and the MTTF depends on that.
    if np.isposinf(times).any():
        lasting = sum(
            s.switch > 0 and (s.life or part.life).probabilities(np.inf)[0] > 0 for s in part.spares
        )
        lasting += part.count * (part.life.probabilities(np.inf)[0] > 0)
        failed = np.minimum(failed, 1 - (lasting >= part.needed) / (2 * SAMPLES))
    return np.array([1 - failed, failed, np.full_like(failed, np.nan)])


@lru_cache(maxsize=128)
def _sample(part: ExpandedPart) -> Floats:
    return np.sort(lives(part, np.arange(1, SAMPLES + 1) / (SAMPLES + 1)))
