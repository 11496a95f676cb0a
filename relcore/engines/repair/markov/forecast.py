"""How the effort of a chain grows with its depth, by counting and without building it."""

import math

import numpy as np

from relcore.arrays import Floats
from relcore.engines.repair.markov.explore import Extent
from relcore.engines.repair.markov.system import System

MOST_DEPTH = 60


def efforts(system: System, extent: Extent) -> Floats:
    """Roughly the number of moves at each depth from 0, if no outage ends the chain."""
    top = min(system.units, MOST_DEPTH)
    factorials = np.array([float(math.factorial(n)) for n in range(top + 1)])
    down, kinds = np.arange(top + 1), len(system.makes)
    sets = sequences = np.eye(1, top + 1)[0]
    for make in system.makes:
        sets = np.convolve(sets, np.ones(min(make.units, top) + 1))[: top + 1]
        sequences = np.convolve(sequences, 1 / factorials[: make.units + 1])[: top + 1]
    states, repairs = sets, np.minimum(down, kinds)
    if system.has_queue:
        repairs = np.minimum(down, system.crews or 0)
        waiting = down - repairs
        orders = factorials / factorials[repairs]
        ordered = np.maximum(sequences * orders, sets)
        shuffled = np.minimum(sets * orders / factorials[waiting], ordered)
        is_long = (waiting > 1) & extent.shuffled
        states = np.where(is_long, shuffled, ordered)
        repairs = repairs * np.where(is_long, np.minimum(waiting, kinds), 1)
    failures = states * np.minimum(system.units - down, kinds)
    return 1 + np.cumsum(states * repairs) + np.append(0, np.cumsum(failures)[:-1])


def most_down(system: System, until_outage: bool) -> int:
    """A bound on the number of units that are down at once."""
    return sum(_most_down(system, until_outage))


def usually_down(system: System, until_outage: bool, horizon: float) -> float:
    """Roughly the mean number of running units that are down at `horizon`, on the low side."""
    total = 0.0
    for group, most in zip(system.groups, _most_down(system, until_outage), strict=True):
        if group.makes:
            failing, repairing = group.makes[0][:2]
            either = failing + repairing
            down = group.count * failing / either * -math.expm1(-either * horizon)
            if system.crews:
                # The crews may not keep up with the failures.
                backlog = group.count - system.crews * repairing / failing
                down = max(down, backlog * -math.expm1(-failing * horizon))
            total += min(down, most)
    return total


def _most_down(system: System, until_outage: bool) -> list[int]:
    """By group. Where an outage stops the failures, a vital part loses no more than it takes."""
    most = [group.units for group in system.groups]
    for at, group in enumerate(system.groups if until_outage or system.idle_when_down else ()):
        if group.needed is not None and group.units > MOST_DEPTH:
            failed = [other.dead + (other is group) for other in system.groups]
            most[at] = group.units if system.works(np.array([failed]))[0] else group.fatal
    return most
