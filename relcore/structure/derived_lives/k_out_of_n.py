"""Units that all age from the start: a count, and spares that are hot or have a fixed life.

The part then works while enough units do, whatever the order in which they took over.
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

# Past this count, the rounding of a probability near 1 would show in its power.
_MANY = 100_000
# Past this many units both up and down, the logarithms of a binomial probability cancel too much.
_MANY_OF_EACH = 1000
Other = tuple[Life, float]
"""A spare's life, and the probability that it takes over."""


def running_together(life: Life, count: int, needed: int, others: Sequence[Other] = ()) -> Life:
    unlike = tuple(other for other in others if other != (life, 1))
    count += len(others) - len(unlike)
    if not unlike and (count == 1 or isinstance(life, Constant)):
        return life
    if not unlike and needed == count and not isinstance(life, DerivedLife):
        return hazard_share(life, count)
    whole = Running(life, count, needed, unlike)
    return whole if any(each.timed for each in whole.made_of) else fixed(*whole.probabilities(0))


@dataclass(frozen=True)
class Running(DerivedLife):
    """`needed` must work, of `count` units with `life` and the `others`."""

    life: Life
    count: int
    needed: int
    others: tuple[Other, ...]

    @property
    def made_of(self) -> tuple[Life, ...]:
        return (self.life, *(life for life, _ in self.others))

    def _jumps(self) -> Floats:
        onsets = (life._from_onset() for life in set(self.made_of))
        return np.array([onset for onset, rest in onsets if not rest.timed])

    def _probabilities(self, t: Floats) -> tuple[Floats, Floats]:  # type: ignore[override]
        p, q = self.life.probabilities(t)
        works, fails = np.zeros((2, *p.shape))
        for good, chance in enumerate(self._good_others(t)[0]):
            enough, too_few = binomial_tails(self.count, self.needed - good, p, q)
            works, fails = works + chance * enough, fails + chance * too_few
        return np.minimum(works, 1), np.minimum(fails, 1)

    def _density(self, t: Floats) -> Floats:  # type: ignore[override]
        """The rate of losing a unit while just enough work."""
        (p, q), own = self.life.probabilities(t), _without_jumps(self.life, t)
        density = np.zeros(p.shape)
        for good, (chance, losing) in enumerate(zip(*self._good_others(t), strict=True)):
            last = self.count * binomial(self.count - 1, self.needed - good - 1, p, q)
            density += chance * last * own + losing * binomial(self.count, self.needed - good, p, q)
        return density

    def _good_others(self, t: Floats) -> tuple[Floats, Floats]:
        """The probability that just so many of the others would work, and the flow out of that."""
        chances, flows = np.zeros((2, len(self.others) + 1, *np.shape(t)))
        chances[0] = 1
        for life, switch in self.others:
            p, q = life.probabilities(t)
            p, q, density = switch * p, 1 - switch + switch * q, switch * _without_jumps(life, t)
            flows[1:] = flows[1:] * q + flows[:-1] * p + chances[:-1] * density
            chances[1:] = chances[1:] * q + chances[:-1] * p
            chances[0] *= q
        return chances, flows


def _without_jumps(life: Life, t: Floats) -> Floats:
    return life.density(t) if life._from_onset()[1].timed else np.zeros(np.shape(t))


def binomial_tails(count: int, needed: int, p: Floats, q: Floats) -> tuple[Any, Any]:
    """The probabilities that at least `needed` work and that fewer do."""
    if not 0 < needed <= count:
        return (1.0, 0.0) if needed <= 0 else (0.0, 1.0)
    fatal = count - needed + 1
    mostly_works = q < fatal / (count + 1)
    # The smaller tail is computed, from the chance of what makes it happen.
    a, b = np.where(mostly_works, fatal, needed), np.where(mostly_works, needed, fatal)
    chance, other = np.where(mostly_works, [q, p], [p, q])
    tail = special().betainc(a, b, chance)
    if count > _MANY:
        tail = np.where(chance > other, special().betaincc(b, a, other), tail)
    return tuple(np.where(mostly_works, [1 - tail, tail], [tail, 1 - tail]))


def binomial(count: int, working: int, p: Floats, q: Floats) -> Any:
    """The binomial probability."""
    if not 0 <= working <= count:
        return 0.0
    failed, reliable, smaller = count - working, q < p, np.minimum(p, q)
    if min(working, failed) > _MANY_OF_EACH:
        from scipy.stats import binom

        return binom.pmf(np.where(reliable, failed, working), count, smaller)
    logarithm = special().xlogy(np.where(reliable, failed, working), smaller)
    logarithm = logarithm + special().xlog1py(np.where(reliable, working, failed), -smaller)
    return np.exp(logarithm - special().betaln(working + 1, failed + 1)) / (count + 1)
