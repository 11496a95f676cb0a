"""From a part as the model states it to its course."""

from dataclasses import replace

from relcore.engines.repair.independent.closed_forms import Clockwork, Memoryless, Pool, Unrepaired
from relcore.engines.repair.independent.course import Course
from relcore.engines.repair.independent.proof_tests import Tested, TestedMemoryless
from relcore.engines.repair.independent.renewal import Renewed
from relcore.engines.repair.markov.chain import Declined
from relcore.engines.repair.markov.groups import rate_of
from relcore.model.lifetimes import Constant, Life
from relcore.structure.derived_lives import life_of
from relcore.structure.derived_lives.derived_life import is_exact
from relcore.structure.expanded_part import ExpandedPart
from relcore.work import Work


def is_restored(part: ExpandedPart) -> bool:
    own = part.life.timed and bool(part.repair or part.tests)
    return own or any(spare.repair or part.tests for spare in part.spares)


def unit_of(part: ExpandedPart) -> tuple[ExpandedPart, ExpandedPart]:
    """What must be solved, and the part that `combined` makes of it."""
    if part.spares:
        return (part if is_restored(part) else ExpandedPart(life_of(part))), ExpandedPart(part.life)
    return (part if part.count == 1 else replace(part, count=1, needed=1)), part


def check_exact(life: Life) -> None:
    if not is_exact(life):
        raise Declined("the life with its spares can only be simulated")


def course_of(unit: ExpandedPart, work: Work) -> Course:
    life, repair = unit.life, unit.repair
    if unit.spares:
        return Pool(unit, work)
    if not is_restored(unit):
        check_exact(life)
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
