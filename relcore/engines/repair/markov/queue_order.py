"""Which queues are worth keeping in order, where their orders are too many to list."""

import numpy as np
from numpy.typing import NDArray

from relcore.arrays import Floats
from relcore.engines.repair.markov.system import System

Queues = NDArray[np.int16]
"""Rows of makes: those under repair, then those that wait, padded with the number of makes."""

_LENGTH_POWER = 4
_TIE = 1e-9


def waiting_in(system: System, queues: Queues) -> NDArray[np.int64]:
    return np.asarray((queues[:, system.crews :] != len(system.makes)).sum(axis=1))


def priorities(system: System, queues: Queues) -> Floats:
    """The logarithm of a rough probability of each queue, times the harm of losing its order.

    It decides only where effort goes, and is the same for every order of those that wait.
    """
    crews = system.crews or 0
    failing = np.array([make.rate * make.units for make in system.makes])
    loads = failing / [make.repair_rate or np.inf for make in system.makes]
    service = crews * failing[loads > 0].sum() / loads.sum()
    served = np.log(np.append(np.where(loads > 0, loads, 1), 1))
    waits = np.log(np.append(failing / service, 1))
    found = _LENGTH_POWER * np.log(np.maximum(waiting_in(system, queues), 1))
    for place, makes in enumerate(queues.T):
        found += (served if place < crews else waits)[makes]
    return np.asarray(found)


def thresholds(system: System, shuffled: Queues, sizes: list[int]) -> list[float]:
    """For each size, the priority above which the `shuffled` queues have that many orders."""
    orders, repeats = np.ones((2, len(shuffled)))
    waiting = shuffled[:, system.crews :]
    for place in range(1, waiting.shape[1]):
        repeats = np.where(waiting[:, place] == waiting[:, place - 1], repeats + 1, 1)
        orders *= np.where(waiting[:, place] == len(system.makes), 1, (place + 1) / repeats)
    found = priorities(system, shuffled)
    best = np.argsort(-found)
    cuts = np.searchsorted(np.cumsum(orders[best]), sizes, side="right")
    return list(dict.fromkeys((np.append(found[best], -np.inf)[cuts] + _TIE).tolist()))
