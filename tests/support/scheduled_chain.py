"""A reference for maintenance: the whole Markov chain of a few units, from instant to instant.

All random times are exponential. Tests and stops are at whole times, where they map each state of
the system to another. It shares no code with relcore.
"""

from dataclasses import dataclass
from functools import reduce
from itertools import product

import numpy as np
from scipy.linalg import expm

UP, HIDDEN, DELAYED, REPAIRING, STOPPED = range(5)
FIGURES = ("downtime", "planned", "outages", "planned outages")


@dataclass(frozen=True)
class Unit:
    """`test` is (first, interval), and `stops` is (first, interval, duration)."""

    life: float
    repair: float | None = None
    delay: float | None = None
    test: tuple | None = None
    stops: tuple | None = None

    def generator(self):
        rates = np.zeros((5, 5))
        rates[UP, self._found() if self.repair and not self.test else HIDDEN] = 1 / self.life
        rates[DELAYED, REPAIRING] = 1 / (self.delay or np.inf)
        rates[REPAIRING, UP] = 1 / (self.repair or np.inf)
        return rates - np.diag(rates.sum(axis=1))

    def _found(self):
        return DELAYED if self.delay else REPAIRING if self.repair else UP

    def begins_stop(self, time):
        return bool(self.stops) and _is_due(time, *self.stops[:2])

    def after(self, state, time):
        if self.stops and _is_due(time - self.stops[2], *self.stops[:2]):
            return UP
        if self.begins_stop(time):
            return STOPPED
        return (
            self._found() if state == HIDDEN and self.test and _is_due(time, *self.test) else state
        )


def _is_due(time, first, interval):
    return time >= first and (time - first) % interval == 0


def totals(units, works, end):
    """For each whole time up to `end`: U, and the totals of `FIGURES` and of each unit's failures.

    `works` takes a flag for each unit.
    """
    states = list(product(range(5), repeat=len(units)))
    number, eye = {state: n for n, state in enumerate(states)}, np.eye(5)
    rates = sum(
        reduce(np.kron, [unit.generator() if n == k else eye for n in range(len(units))])
        for k, unit in enumerate(units)
    )
    up = np.array([works([x == UP for x in state]) for state in states])
    by_stops = [not works([x != STOPPED for x in state]) for state in states]
    failing = [[(x == UP) / unit.life for x, unit in zip(s, units, strict=True)] for s in states]
    rewards = np.column_stack([~up, by_stops, up * rates[:, ~up].sum(axis=1), 0 * up, failing])
    size = len(states)
    step = expm(
        np.block([[rates, rewards], [np.zeros((rewards.shape[1], size + rewards.shape[1]))]])
    )
    now, rows = np.eye(len(step))[0], []
    for time in range(end + 1):
        now = now @ step if time else now
        maps = [[unit.after(x, time) for x in range(5)] for unit in units]
        targets = [number[tuple(m[x] for m, x in zip(maps, s, strict=True))] for s in states]
        now[size + 2 : size + 4] += now[:size] @ (up & ~up[targets])
        now[:size] = np.bincount(targets, now[:size], size)
        rows.append([now[:size] @ ~up, *now[size:]])
    return np.array(rows)
