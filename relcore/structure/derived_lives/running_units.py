"""The number of a part's units that run, when spares take the places of those that fail.

At least k run just while the same part would work if it needed k. So the methods for a part's life,
and its Markov chain, give the whole distribution.
"""

from dataclasses import replace

import numpy as np

from relcore.arrays import Floats
from relcore.errors import Declined
from relcore.structure.derived_lives import life_of
from relcore.structure.derived_lives.derived_life import is_exact
from relcore.structure.expanded_part import ExpandedPart
from relcore.structure.markov import pool
from relcore.structure.markov.unit_groups import rate_of
from relcore.work import Work


def running_units(part: ExpandedPart, time: float | None, work: Work) -> Floats:
    """The probability that each number of units runs, from 0, at `time` or in the long run.

    A part that is restored must have a Markov chain. Raises `Declined` if there is no exact method.
    """
    tails = (_at_least(replace(part, needed=k), time, work) for k in range(1, part.count + 1))
    p, q = np.array([(1.0, 0.0), *tails, (0.0, 1.0)]).T
    # The difference of the smaller probabilities is the more precise.
    return np.where(q[1:] < p[:-1], np.diff(q), -np.diff(p)).clip(0)


def _at_least(part: ExpandedPart, time: float | None, work: Work) -> tuple[float, float]:
    if all(rate_of(unit.life or part.life) for unit in (part.own_unit, *part.spares)):
        if time is None:
            return pool.long_run(part, work)[:2]
        p, q, _ = pool.over_time(part, np.array(time), work)
    elif is_exact(life := life_of(part)):
        p, q = life.probabilities(np.inf if time is None else time)
    else:
        raise Declined("the life of a part with its spares can only be simulated")
    return float(p), float(q)
