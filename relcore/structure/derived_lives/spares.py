"""The life of a part whose spares wait, by the best method that applies to it.

The exact methods all give a `ChebyshevTable`:

- Exponential units of which many may fail, with identical cold spares: the life without spares,
  plus a sum of exponential times.
- Other exponential units, if several run or there are over two spares: the part's Markov chain.
- One running unit with any lives: `standby_integral`.

Any other part is sampled unit by unit, and its probabilities are then estimates.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from relcore.arrays import Floats
from relcore.errors import LimitError
from relcore.model.lifetimes import Exponential, Gamma, Life
from relcore.model.lifetimes.life import special
from relcore.model.parts.records import Spare
from relcore.structure.derived_lives.chebyshev_table import ChebyshevTable, tabulate
from relcore.structure.derived_lives.derived_life import DerivedLife
from relcore.structure.derived_lives.k_out_of_n import k_out_of_n_life
from relcore.structure.derived_lives.standby_integral import is_tractable, standby_table
from relcore.structure.expanded_part import ExpandedPart
from relcore.work import Chunks, Work

# The sum is used for a part that tolerates this many failed units. With fewer, the Markov chain is
# quick enough, and with more the sum is slow too.
_TOLERATED_IN_SUM = range(100, 100_001)
# Each switch that can fail adds one integration to the sum.
_MOST_SWITCHES_IN_SUM = 4
SAMPLES = 1 << 17
"""The number of sampled lives from which probabilities are estimated."""
# Random numbers are drawn in batches of this size, which bounds the memory.
_VALUES_AT_ONCE = 1 << 20


@dataclass(frozen=True)
class WithSpares(DerivedLife):
    """The life of `part`, from its table if it has one, and otherwise from samples."""

    part: ExpandedPart

    @property
    def exact(self) -> bool:
        return _table(self.part) is not None

    @property
    def source_lives(self) -> tuple[Life, ...]:
        return (self.part.life, *(spare.life for spare in self.part.spares if spare.life))

    def _jumps(self) -> Floats:
        table = _table(self.part)
        return np.empty(0) if table is None else table.starts[1:]

    def _seed_times(self) -> Floats:
        table = _table(self.part)
        assert table is not None
        segments, lows, highs = table.panels
        times = table.starts[segments.astype(int)] + np.exp(np.linspace(lows, highs, 32))
        return np.append(times, 1.0001 * table.end or 1)

    def _values(self, t: Floats) -> Floats:
        """The rows R, 1 - R and the density."""
        table = _table(self.part)
        values = _estimates(self.part, t.ravel()) if table is None else table.at(t.ravel())
        return values.reshape(3, *t.shape)

    def _probabilities(self, t: Floats) -> tuple[Floats, Floats]:  # type: ignore[override]
        p, q, _ = self._values(t)
        return p, q

    def _density(self, t: Floats) -> Floats:  # type: ignore[override]
        return np.asarray(self._values(t)[2])

    def _inverse(self, r: Floats) -> Floats:  # type: ignore[override]
        return super()._inverse(r) if self.exact else _sampled_lives(self.part, r)


@lru_cache(maxsize=4096)
def _table(part: ExpandedPart) -> ChebyshevTable | None:
    """The exact life, or None if no exact method applies."""
    with np.errstate(all="ignore"):
        try:
            if part.count - part.needed in _TOLERATED_IN_SUM and _is_short_sum(part):
                return _as_sum(part)
            return _by_chain(part) if part.count > 1 or part.spares[2:] else _by_integrals(part)
        except LimitError:
            return _by_integrals(part) if part.count == 1 and part.spares[2:] else None


def _is_short_sum(part: ExpandedPart) -> bool:
    """Whether `_as_sum` applies: identical exponential cold spares, with few imperfect switches."""
    return (
        isinstance(part.life, Exponential)
        and all(spare.life in (None, part.life) and not spare.dormancy for spare in part.spares)
        and sum(spare.switch < 1 for spare in part.spares) <= _MOST_SWITCHES_IN_SUM
    )


def _as_sum(part: ExpandedPart) -> ChebyshevTable:
    """The life without spares, plus the time to one failure for each spare that takes over.

    Exponential units do not age, so these times are independent of each other.
    """
    mean, perfect_switches = (
        part.life.mean_time / part.count,
        sum(spare.switch == 1 for spare in part.spares),
    )
    added = [Spare(Gamma(perfect_switches, mean))] if perfect_switches else []
    added += [
        Spare(Exponential(mean=mean), switch=spare.switch)
        for spare in part.spares
        if spare.switch < 1
    ]
    return standby_table(k_out_of_n_life(part.life, part.count, part.needed), added)


def _by_integrals(part: ExpandedPart) -> ChebyshevTable | None:
    if not is_tractable(part.life, part.spares):
        return None
    return standby_table(part.life, part.spares)


def _by_chain(part: ExpandedPart) -> ChebyshevTable:
    """Raises `LimitError` unless every unit is exponential and the chain is small."""
    from relcore.structure.markov import pool
    from relcore.structure.markov.unit_groups import rate_of

    if any(rate_of(spare.life or part.life) is None for spare in (Spare(), *part.spares)):
        raise LimitError("A life is not exponential.")
    means = [(spare.life or part.life).mean_time for spare in part.spares]
    fatal = part.count - part.needed + 1
    # No state of the chain lasts longer on average than `stay`, and no path has more than `steps`
    # states. That bounds the time by which R has underflowed.
    stay, steps = max(part.life.mean_time, *means) / part.needed, fatal + len(means)
    return tabulate(
        lambda _, times: np.array(pool.over_time(part, times, Work())),
        np.zeros(1),
        part.life.mean_time * steps / part.count,
        stay * (3 * steps + 800),
        (0.0, 1.0),
    )


def _sampled_lives(part: ExpandedPart, seeds: Floats) -> Floats:
    """One life for each of `seeds`, whose bits are the key of its units' random numbers."""
    spares, fatal = len(part.spares), part.count - part.needed + 1
    skipped, lives = max(fatal - spares - 1, 0), [np.empty(0)]
    for uniform in _uniform_rows(seeds, 4 * spares + 2):
        ends = _ends(part, uniform, min(fatal + spares, part.count), skipped)
        lives.append(ends[:, fatal - 1 - skipped].copy())
    return np.concatenate(lives).reshape(np.shape(seeds))


def place_lives(part: ExpandedPart, seeds: Floats) -> Floats:
    """As [place, seed], the rising times at which the places of its running units become empty."""
    rows = _uniform_rows(seeds, part.count + 2 * len(part.spares))
    with np.errstate(invalid="ignore"):
        return np.concatenate([_ends(part, uniform, part.count, 0) for uniform in rows]).T


def _uniform_rows(seeds: Floats, draws: int) -> Iterator[Floats]:
    """A row of random numbers for each seed, in batches."""
    from relcore.numerics.random_streams import fill_uniform

    keys = np.array(seeds, float).ravel().view(np.uint64)
    for chunk in Chunks(keys.size, max(_VALUES_AT_ONCE // draws, 1)):
        uniform = np.empty((len(chunk), draws))
        fill_uniform(keys[chunk.start : chunk.stop], 1, uniform)
        yield uniform


def _ends(part: ExpandedPart, uniform: Floats, places: int, skipped: int) -> Floats:
    """For each row of `uniform`, the rising times at which the first `places` become empty.

    Each spare in turn takes the place of a running unit that is empty first, and extends it. The
    part fails when too many are empty.

    The failures of the part's own units are drawn in order, as exponential spacings of the
    cumulative hazard (Rényi's representation). Only the first few call for spares, and only the
    last few can be the fatal one. Those between can be `skipped` with one beta variable, so a large
    count costs no more than a small one.
    """
    spares, ranks = len(part.spares), np.arange(places - skipped)
    ranks[spares:] += skipped
    gaps = -np.log(uniform[:, : ranks.size]) / (part.count - ranks)
    if skipped:
        left = part.count - ranks[spares]
        gaps[:, spares] = -np.log1p(-special().betaincinv(skipped + 1, left, uniform[:, spares]))
    ends = part.life.time_at_reliability(np.exp(-np.cumsum(gaps, axis=1)))
    trials = np.arange(len(ends))
    for number, spare in enumerate(part.spares, 1):
        place = ends.argmin(axis=1)
        called = ends[trials, place]
        life = (spare.life or part.life).time_at_reliability(uniform[:, -2 * number])
        end = np.fmax(called, life + (1 - spare.dormancy) * called)
        ends[trials, place] = np.where(uniform[:, 1 - 2 * number] < spare.switch, end, called)
    return np.sort(ends, axis=1)


def _estimates(part: ExpandedPart, times: Floats) -> Floats:
    """R and 1 - R as shares of one fixed sample. The density is not known, and is NaN."""
    failed = np.searchsorted(_sample(part), np.minimum(times, 1e308), side="right") / SAMPLES
    # The sample may miss the rare case that the part lasts for ever, which makes the mean life
    # infinite.
    if np.isposinf(times).any():
        may_last = sum(
            spare.switch > 0 and (spare.life or part.life).probabilities(np.inf)[0] > 0
            for spare in part.spares
        )
        may_last += part.count * (part.life.probabilities(np.inf)[0] > 0)
        failed = np.minimum(failed, 1 - (may_last >= part.needed) / (2 * SAMPLES))
    return np.array([1 - failed, failed, np.full_like(failed, np.nan)])


@lru_cache(maxsize=128)
def _sample(part: ExpandedPart) -> Floats:
    return np.sort(_sampled_lives(part, np.arange(1, SAMPLES + 1) / (SAMPLES + 1)))
