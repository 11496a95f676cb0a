"""The life of a part whose spares wait, by the best method that there is for it."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from relcore.arrays import Floats
from relcore.errors import LimitError
from relcore.model.lifetimes import Exponential, Gamma, Life
from relcore.model.lifetimes.life import special
from relcore.model.parts.part import Spare
from relcore.structure.derived_lives.chebyshev_table import CurveTable, tabulate
from relcore.structure.derived_lives.derived_life import DerivedLife
from relcore.structure.derived_lives.k_out_of_n import running_together
from relcore.structure.derived_lives.standby_integral import is_tractable, standby_table
from relcore.structure.expanded_part import ExpandedPart
from relcore.work import Chunks, Work

# The work grows with the number of failed units that a part tolerates, and much faster in a chain.
_FAILED_IN_SUM = range(100, 100_001)
_MOST_SWITCHES_IN_SUM = 4


@dataclass(frozen=True)
class WithSpares(DerivedLife):
    """Without a table, lives are drawn unit by unit, and the probabilities are estimates."""

    part: ExpandedPart

    @property
    def exact(self) -> bool:
        return _table(self.part) is not None

    @property
    def made_of(self) -> tuple[Life, ...]:
        return (self.part.life, *(spare.life for spare in self.part.spares if spare.life))

    def _jumps(self) -> Floats:
        table = _table(self.part)
        return np.empty(0) if table is None else table.starts[1:]

    def _outline(self) -> Floats:
        table = _table(self.part)
        assert table is not None
        stretches, lows, highs = table.panels
        times = table.starts[stretches.astype(int)] + np.exp(np.linspace(lows, highs, 32))
        return np.append(times, 1.0001 * table.end or 1)

    def _values(self, t: Floats) -> Floats:
        table = _table(self.part)
        values = estimates(self.part, t.ravel()) if table is None else table.at(t.ravel())
        return values.reshape(3, *t.shape)

    def _probabilities(self, t: Floats) -> tuple[Floats, Floats]:  # type: ignore[override]
        p, q, _ = self._values(t)
        return p, q

    def _density(self, t: Floats) -> Floats:  # type: ignore[override]
        return np.asarray(self._values(t)[2])

    def _inverse(self, r: Floats) -> Floats:  # type: ignore[override]
        return super()._inverse(r) if self.exact else lives(self.part, r)


@lru_cache(maxsize=4096)
def _table(part: ExpandedPart) -> CurveTable | None:
    with np.errstate(all="ignore"):
        try:
            if part.count - part.needed in _FAILED_IN_SUM and _is_short_sum(part):
                return _as_sum(part)
            return _by_chain(part) if part.count > 1 or part.spares[2:] else _by_integrals(part)
        except LimitError:
            return _by_integrals(part) if part.count == 1 and part.spares[2:] else None


def _is_short_sum(part: ExpandedPart) -> bool:
    return (
        isinstance(part.life, Exponential)
        and all(spare.life in (None, part.life) and not spare.dormancy for spare in part.spares)
        and sum(spare.switch < 1 for spare in part.spares) <= _MOST_SWITCHES_IN_SUM
    )


def _as_sum(part: ExpandedPart) -> CurveTable:
    """Each spare that takes over adds the time to one failure among all the running units.

    Exponential units do not age, so these times are independent of the life without spares.
    """
    mean, sure = part.life.mean_time / part.count, sum(s.switch == 1 for s in part.spares)
    added = [Spare(Gamma(sure, mean))] if sure else []
    added += [Spare(Exponential(mean=mean), switch=s.switch) for s in part.spares if s.switch < 1]
    return standby_table(running_together(part.life, part.count, part.needed), added)


def _by_integrals(part: ExpandedPart) -> CurveTable | None:
    if not is_tractable(part.life, part.spares):
        return None
    return standby_table(part.life, part.spares)


def _by_chain(part: ExpandedPart) -> CurveTable:
    """Raises `LimitError` unless every unit is exponential and the chain is small."""
    from relcore.structure.markov import pool
    from relcore.structure.markov.unit_groups import rate_of

    if any(rate_of(spare.life or part.life) is None for spare in (Spare(), *part.spares)):
        raise LimitError("A life is not exponential.")
    means = [(spare.life or part.life).mean_time for spare in part.spares]
    fatal = part.count - part.needed + 1
    # No state of the chain lasts longer, on average, than the best unit shared among `needed`.
    stay, steps = max(part.life.mean_time, *means) / part.needed, fatal + len(means)
    return tabulate(
        lambda _, times: np.array(pool.over_time(part, times, Work())),
        np.zeros(1),
        part.life.mean_time * steps / part.count,
        stay * (3 * steps + 800),
        (0.0, 1.0),
    )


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
