"""From a part as the model states it to its course."""

from dataclasses import replace

import numpy as np

from relcore.arrays import Floats
from relcore.engines.repair.independent.closed_forms import Clockwork, Memoryless, Pool, Unrepaired
from relcore.engines.repair.independent.course import Course
from relcore.engines.repair.independent.proof_tests import Tested, TestedMemoryless
from relcore.engines.repair.independent.renewal import Renewed
from relcore.engines.repair.markov.chain import Declined
from relcore.engines.repair.markov.groups import rate_of
from relcore.model.lifetimes import Constant, Life
from relcore.model.lifetimes.life import special
from relcore.structure.expanded_part import ExpandedPart
from relcore.work import Work


def is_restored(part: ExpandedPart) -> bool:
    own = part.life.timed and bool(part.repair or part.tests)
    return own or any(spare.repair or part.tests for spare in part.spares)


def unit_of(part: ExpandedPart, whole_life: Life) -> tuple[ExpandedPart, ExpandedPart]:
    """What must be solved, and the part that `combined` makes of it.

    `whole_life` is that of the part with its spares, were nothing repaired.
    """
    if part.spares:
        whole = part if is_restored(part) else ExpandedPart(whole_life)
        return whole, ExpandedPart(part.life)
    single = part.count == 1 and part.share == 1
    return (part if single else replace(part, count=1, needed=1, share=1.0)), part


def course_of(unit: ExpandedPart, work: Work) -> Course:
    life, repair = unit.life, unit.repair
    if unit.spares:
        return Pool(unit, work)
    if not is_restored(unit):
        return Unrepaired(life)
    rate = rate_of(life)
    if unit.tests:
        if isinstance(life, Constant):
            raise Declined("a constant life is proof tested")
        if rate and not repair:
            return TestedMemoryless(rate, unit.tests)
        return Tested(life, repair, unit.tests, work)
    assert repair
    if rate and (repair_rate := rate_of(repair)):
        return Memoryless(rate, repair_rate)
    if isinstance(life, Constant) and isinstance(repair, Constant):
        return Clockwork(life.time, repair.time)
    return Renewed(life, repair, work)


def combined(state: Floats, part: ExpandedPart) -> Floats:
    """The state of `part`, with its count and its share, from that of one unit."""
    p, q, intensity = state
    if part.count > 1:
        functions, needed, fatal = special(), part.needed, part.count - part.needed + 1
        # A failure matters while exactly `needed` units work, the failing one among them.
        critical = functions.xlogy(needed - 1, p) + functions.xlogy(fatal - 1, q)
        with np.errstate(invalid="ignore"):
            intensity = intensity * np.exp(critical - functions.betaln(needed, fatal))
        # Both tails come from the smaller of p and q, which has the digits.
        rare = q < p
        p, q = (
            np.where(
                rare, functions.betaincc(fatal, needed, q), functions.betainc(needed, fatal, p)
            ),
            np.where(
                rare, functions.betainc(fatal, needed, q), functions.betaincc(needed, fatal, p)
            ),
        )
    return np.array([1 - part.share + part.share * p, part.share * q, part.share * intensity])
