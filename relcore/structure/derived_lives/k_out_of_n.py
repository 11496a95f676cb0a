"""The life of k out of n units that all age from the start.

These are a part's count, and its spares if they are hot or have a fixed probability. The order in
which spares take over then does not matter: the part works while enough units do. The identical
units follow the binomial distribution, at a cost that does not depend on their number. The m spares
that differ from them are added by convolution, in O(m²) time.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from relcore.arrays import Floats
from relcore.model.lifetimes import Constant, Life
from relcore.model.lifetimes.life import special
from relcore.structure.derived_lives.derived_life import DerivedLife, fixed
from relcore.structure.derived_lives.shares import hazard_share

# With more units, the rounding error of a probability near 1 would show in its power.
_MANY = 100_000
# With more units both up and down, the logarithms in a binomial probability cancel too much.
_MANY_OF_EACH = 1000
HotSpare = tuple[Life, float]
"""A spare's life, and the probability that it takes over."""


def k_out_of_n_life(life: Life, count: int, needed: int, spares: Sequence[HotSpare] = ()) -> Life:
    """The life of `count` units and the `spares`, of which `needed` must work."""
    unlike = tuple(spare for spare in spares if spare != (life, 1))
    count += len(spares) - len(unlike)
    if not unlike and (count == 1 or isinstance(life, Constant)):
        return life
    if not unlike and needed == count and not isinstance(life, DerivedLife):
        return hazard_share(life, count)
    derived = KOutOfN(life, count, needed, unlike)
    return (
        derived
        if any(source.timed for source in derived.source_lives)
        else fixed(*derived.probabilities(0))
    )


@dataclass(frozen=True)
class KOutOfN(DerivedLife):
    """Works while `needed` do, of `count` units with `life` and the `spares`."""

    life: Life
    count: int
    needed: int
    spares: tuple[HotSpare, ...]

    @property
    def source_lives(self) -> tuple[Life, ...]:
        return (self.life, *(life for life, _ in self.spares))

    def _jumps(self) -> Floats:
        onsets = (life._from_onset() for life in set(self.source_lives))
        return np.array([onset for onset, rest in onsets if not rest.timed])

    def _probabilities(self, t: Floats) -> tuple[Floats, Floats]:  # type: ignore[override]
        p, q = self.life.probabilities(t)
        works, fails = np.zeros((2, *p.shape))
        for working, chance in enumerate(self._working_spares(t)[0]):
            enough, too_few = binomial_tails(self.count, self.needed - working, p, q)
            works, fails = works + chance * enough, fails + chance * too_few
        return np.minimum(works, 1), np.minimum(fails, 1)

    def _density(self, t: Floats) -> Floats:  # type: ignore[override]
        """The rate at which a unit or a spare fails while exactly `needed` of them work."""
        (p, q), unit_density = self.life.probabilities(t), _continuous_density(self.life, t)
        density = np.zeros(p.shape)
        for working, (chance, flow) in enumerate(zip(*self._working_spares(t), strict=True)):
            critical = self.count * binomial(self.count - 1, self.needed - working - 1, p, q)
            density += chance * critical * unit_density + flow * binomial(
                self.count, self.needed - working, p, q
            )
        return density

    def _working_spares(self, t: Floats) -> tuple[Floats, Floats]:
        """For each number of spares, the probability that exactly so many would work if called.

        Also returns the rate of the probability that passes from each number to the one below.
        """
        chances, flows = np.zeros((2, len(self.spares) + 1, *np.shape(t)))
        chances[0] = 1
        for life, switch in self.spares:
            p, q = life.probabilities(t)
            p = switch * p
            q = 1 - switch + switch * q
            density = switch * _continuous_density(life, t)
            flows[1:] = flows[1:] * q + flows[:-1] * p + chances[:-1] * density
            chances[1:] = chances[1:] * q + chances[:-1] * p
            chances[0] *= q
        return chances, flows


def _continuous_density(life: Life, t: Floats) -> Floats:
    """The density, or 0 for a life that can end only at one moment."""
    return life.density(t) if life._from_onset()[1].timed else np.zeros(np.shape(t))


def binomial_tails(count: int, needed: int, p: Floats, q: Floats) -> tuple[Any, Any]:
    """The probabilities that at least `needed` of `count` units work, and that fewer do.

    Each unit works with the probability p and fails with q.
    """
    if not 0 < needed <= count:
        return (1.0, 0.0) if needed <= 0 else (0.0, 1.0)
    fatal = count - needed + 1
    mostly_works = q < fatal / (count + 1)
    # The smaller tail is computed, by the incomplete beta function. The larger is 1 minus that.
    a, b = np.where(mostly_works, fatal, needed), np.where(mostly_works, needed, fatal)
    chance, other = np.where(mostly_works, [q, p], [p, q])
    tail = special().betainc(a, b, chance)
    if count > _MANY:
        tail = np.where(chance > other, special().betaincc(b, a, other), tail)
    return tuple(np.where(mostly_works, [1 - tail, tail], [tail, 1 - tail]))


def binomial(count: int, working: int, p: Floats, q: Floats) -> Any:
    """The probability that exactly `working` of `count` units work."""
    if not 0 <= working <= count:
        return 0.0
    failed, reliable, smaller = count - working, q < p, np.minimum(p, q)
    if min(working, failed) > _MANY_OF_EACH:
        from scipy.stats import binom

        return binom.pmf(np.where(reliable, failed, working), count, smaller)
    logarithm = special().xlogy(np.where(reliable, failed, working), smaller)
    logarithm = logarithm + special().xlog1py(np.where(reliable, working, failed), -smaller)
    return np.exp(logarithm - special().betaln(working + 1, failed + 1)) / (count + 1)
