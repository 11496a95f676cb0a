"""The life of a part with its count and its spares, as one unit."""

from dataclasses import replace

from relcore.model.lifetimes import Exponential, Gamma, Life
from relcore.model.parts.part import Spare
from relcore.structure.derived_lives.k_out_of_n import running_together
from relcore.structure.derived_lives.spares import WithSpares
from relcore.structure.expanded_part import ExpandedPart


def life_of(part: ExpandedPart) -> Life:
    """How long the whole part lasts with no repair."""
    spares = tuple(
        replace(spare, life=spare.life or part.life, repair=None)
        for spare in part.spares
        if spare.switch > 0
    )
    others = [(spare.life or part.life, spare.switch) for spare in spares]
    if all(s.dormancy == 1 or not life.timed for s, (life, _) in zip(spares, others, strict=True)):
        return running_together(part.life, part.count, part.needed, others)
    if _is_erlang(part.life, spares) and part.needed == part.count:
        return Gamma(len(spares) + 1, part.life.mean_time / part.count)
    return WithSpares(ExpandedPart(part.life, None, (), part.count, part.needed, spares))


def _is_erlang(life: Life, spares: tuple[Spare, ...]) -> bool:
    return isinstance(life, Exponential) and all(spare == Spare(life) for spare in spares)
