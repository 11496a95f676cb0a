"""Lives that follow from other lives: a part with its count and spares, or a share of a life.

The engines for systems without repair see each part as one unit with one life. `life_of` finds that
life, in closed form where it can. Otherwise it is a `DerivedLife`:

- `derived_life` has that base class, which finds quantiles and the mean from R(t).
- `k_out_of_n` is for units that all age from the start: a count, and hot spares.
- `spares` is for spares that wait. It chooses among a Markov chain, `standby_integral`, which adds
  one spare at a time by integration, and sampling.
- `chebyshev_table` stores such a life, which is slow to compute, so that it is quick to read.
- `running_units` has the distribution of the number of units that run, for a capacity.
- `shares` splits a life between a common cause and its members.

docs/methods/standby.md describes the methods, their accuracy and their limits.
"""

from relcore.model.lifetimes import Exponential, Gamma, Life
from relcore.model.parts.records import Spare
from relcore.structure.derived_lives.k_out_of_n import k_out_of_n_life
from relcore.structure.derived_lives.spares import WithSpares
from relcore.structure.expanded_part import ExpandedPart


def life_of(part: ExpandedPart) -> Life:
    """The life of the whole part, with its count and spares, if nothing is repaired."""
    part = part.unrestored()
    spares = part.spares
    others = [(spare.life or part.life, spare.switch) for spare in spares]
    if all(
        spare.dormancy == 1 or not life.timed
        for spare, (life, _) in zip(spares, others, strict=True)
    ):
        return k_out_of_n_life(part.life, part.count, part.needed, others)
    if _is_erlang(part.life, spares) and part.needed == part.count:
        return Gamma(len(spares) + 1, part.life.mean_time / part.count)
    return WithSpares(part)


def _is_erlang(life: Life, spares: tuple[Spare, ...]) -> bool:
    """Whether the units are exponential, with identical cold spares whose switches never fail."""
    return isinstance(life, Exponential) and all(spare == Spare(life) for spare in spares)
