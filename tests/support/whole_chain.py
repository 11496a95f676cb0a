"""A repaired system's whole Markov chain, unit by unit, in decimal arithmetic of 120 digits.

Nothing is lumped or cut off, and no code is shared with the engines. A system is given as its
exponential or fixed parts by name, and a function that says whether it works with a set failed.
"""

from collections import defaultdict
from decimal import Context, Decimal, localcontext
from functools import cached_property, wraps
from itertools import product
from math import prod
from typing import NamedTuple

import numpy as np

RUNS, WAITS, DOWN, IMMUNE = range(4)
SLOWLY = Decimal("1e-60")


def precisely(function):
    @wraps(function)
    def precise(*args, **kwargs):
        with localcontext(Context(prec=120)):
            return function(*args, **kwargs)

    return precise


class Unit(NamedTuple):
    part: str
    life: object
    repair: object
    dormancy: float
    switch: float
    first: int


def units_of(name, part):
    waits = (part.spares[0].dormancy, part.spares[0].switch) if part.spares else (0, 1)
    yield from [Unit(name, part.life, part.repair, *waits, RUNS)] * part.count
    for spare in part.spares:
        yield Unit(name, spare.life, spare.repair, spare.dormancy, spare.switch, WAITS)


def changed(status, unit, to):
    return (*status[:unit], to, *status[unit + 1 :])


class WholeChain:
    """A state is each unit's status, and the units to repair in the order in which they failed."""

    @precisely
    def __init__(self, parts, works, crews=None, idle_when_down=False):
        self.parts, self.works, self.crews, self.idle = parts, works, crews, idle_when_down
        self.units = [unit for name, part in parts.items() for unit in units_of(name, part)]
        self.start = defaultdict(Decimal)
        for draws in product(*map(self._draws, parts)):
            status = tuple(each for _, drawn in draws for each in drawn)
            if chance := prod((chance for chance, _ in draws), start=Decimal(1)):
                self.start[status, ()] += chance
        self.moves, waiting = {}, list(self.start)
        while waiting:
            if (state := waiting.pop()) not in self.moves:
                self.moves[state] = [move for move in self._moves(*state) if move[1]]
                waiting += [head for head, _ in self.moves[state]]
        self.failed = {state: self._failed(state[0]) for state in self.moves}
        self.up = {state: works(failed) for state, failed in self.failed.items()}

    def _draws(self, name):
        part, units = self.parts[name], [unit for unit in self.units if unit.part == name]
        if part.life.timed:
            return [(Decimal(1), tuple(unit.first for unit in units))]
        q = Decimal(float(part.life.probabilities(0.0)[1]))
        draws = product((DOWN, IMMUNE), repeat=len(units))
        return [(prod(q if each == DOWN else 1 - q for each in drawn), drawn) for drawn in draws]

    def _having(self, status, name, *wanted):
        return [at for at, u in enumerate(self.units) if u.part == name and status[at] in wanted]

    def _failed(self, status):
        return frozenset(
            name
            for name, part in self.parts.items()
            if len(self._having(status, name, RUNS, IMMUNE)) < part.needed
        )

    def _moves(self, status, queue):
        for at in queue[: self.crews]:
            unit = self.units[at]
            full = len(self._having(status, unit.part, RUNS)) == self.parts[unit.part].count
            after = changed(status, at, WAITS if full else RUNS)
            if full and self.parts[unit.part].hand_back:
                last = max(self._having(status, unit.part, RUNS))
                after = changed(changed(after, at, RUNS), max(last, at), WAITS)
            rate = 1 / Decimal(unit.repair.mean_time)
            yield self._state(after, tuple(other for other in queue if other != at)), rate
        if self.idle and not self.works(self._failed(status)):
            return
        for at, unit in enumerate(self.units):
            if status[at] in (RUNS, WAITS):
                rate, state = 1 / Decimal(unit.life.mean_time), self._fall(status, queue, at)
                if status[at] == WAITS:
                    yield state, rate * Decimal(unit.dormancy)
                    continue
                for spare in self._having(status, unit.part, WAITS):
                    switch = Decimal(self.units[spare].switch)
                    yield (changed(state[0], spare, RUNS), state[1]), rate * switch
                    rate, state = rate * (1 - switch), self._fall(*state, spare)
                yield state, rate

    def _fall(self, status, queue, at):
        joined = (*queue, at) if self.units[at].repair else queue
        return self._state(changed(status, at, DOWN), joined)

    def _state(self, status, queue):
        served = queue[: self.crews]
        return status, (*sorted(served), *queue[len(served) :])

    def _outage_rate(self, state, part=None):
        return sum(
            rate
            for head, rate in self.moves[state]
            if self.up[state] and not self.up[head] and part in (None, *self._new(state, head))
        )

    def _new(self, state, head):
        return self.failed[head] - self.failed[state]

    def _generator(self, until_outage):
        rows = {state: defaultdict(Decimal) for state in self.moves}
        for state, moves in self.moves.items():
            for head, rate in moves if self.up[state] or not until_outage else ():
                rows[state][head] += rate
                rows[state][state] -= rate
        return rows

    def _discounted(self, until_outage):
        """The time in each state, discounted very slowly: x (s - Q) = start, by Gauss."""
        equations = {state: defaultdict(Decimal, {state: SLOWLY}) for state in self.moves}
        for state, row in self._generator(until_outage).items():
            for head, rate in row.items():
                equations[head][state] -= rate
        right = {state: self.start.get(state, Decimal(0)) for state in self.moves}
        order = sorted(self.moves, key=lambda state: -state[0].count(DOWN))
        for at, pivot in enumerate(order):
            for other in (other for other in order[at + 1 :] if pivot in equations[other]):
                factor = equations[other][pivot] / equations[pivot][pivot]
                for state, value in equations[pivot].items():
                    equations[other][state] -= factor * value
                del equations[other][pivot]
                right[other] -= factor * right[pivot]
        found = {}
        for pivot in reversed(order):
            known = sum(v * found[s] for s, v in equations[pivot].items() if s != pivot)
            found[pivot] = (right[pivot] - known) / equations[pivot][pivot]
        return found

    @cached_property
    def _long_run(self):
        return {state: SLOWLY * time for state, time in self._discounted(False).items()}

    def _at(self, time, until_outage=False):
        """Each state's probability and its integral, by the plain Taylor series."""
        rows, time = self._generator(until_outage), Decimal(time)
        reach = time * max(-row[state] for state, row in rows.items())
        if reach > 40:
            return self._squared(rows, time, int(reach).bit_length() + 20)
        term = dict(self.start)
        now, spent = defaultdict(Decimal), defaultdict(Decimal)
        for order in range(1, 60 + int(7 * reach)):
            following = defaultdict(Decimal)
            for state, value in term.items():
                now[state] += value
                spent[state] += (value := value * time / order)
                for head, rate in rows[state].items():
                    following[head] += value * rate
            term = following
        return now, spent

    def _squared(self, rows, time, halvings):
        step = time / 2**halvings
        generator = np.array([[row.get(head, 0) * step for head in rows] for row in rows.values()])
        term, matrix, integral = np.eye(len(rows), dtype=object) * Decimal(1), 0, 0
        for order in range(1, 16):
            matrix, integral = matrix + term, integral + term * step / order
            term = term @ generator / order
        start = np.array([self.start.get(state, Decimal(0)) for state in rows])
        spent = start @ integral
        for _ in range(halvings):
            spent, matrix = spent + spent @ matrix, matrix @ matrix
        return dict(zip(rows, start @ matrix, strict=True)), dict(zip(rows, spent, strict=True))

    def _means(self, weights):
        figures = self.up.get, lambda state: not self.up[state], self._outage_rate
        return [float(sum(w * figure(s) for s, w in weights.items())) for figure in figures]

    @precisely
    def steady(self):
        """A, U and the frequency. One that is really 0 comes out below 1e-40."""
        return self._means(self._long_run)

    @precisely
    def over_time(self, time):
        """A, U, the mean U and the expected outages."""
        now, spent = map(self._means, self._at(time))
        return [now[0], now[1], spent[1] / time if time else now[1], spent[2]]

    @precisely
    def unit_failures(self, time=None):
        """By part: the units that have gone down by `time`, or their long-run rate."""
        weights = self._long_run if time is None else self._at(time)[1]
        totals = dict.fromkeys(self.parts, 0.0)
        for state, weight in weights.items():
            for (status, _), rate in self.moves[state]:
                for unit, old, new in zip(self.units, state[0], status, strict=True):
                    totals[unit.part] += float(weight * rate) * (old != new == DOWN)
        return totals

    @precisely
    def intensity(self, time):
        return self._means(self._at(time)[0])[2]

    @precisely
    def first_outage(self, time):
        return self._means(self._at(time, until_outage=True)[0])[:2]

    @precisely
    def mttff(self):
        mean = self._means(self._discounted(True))[0]
        return mean if mean < 1e45 else float("inf")

    @precisely
    def importance(self, time=None):
        """By name: Birnbaum's measure, shares of downtime and outages, and U without and with."""
        weights = self._long_run if time is None else self._at(time)[0]
        _, down, outages = self._means(weights)
        found = {}
        for name in self.parts:
            sums = np.zeros(5, dtype=object)
            for state, weight in weights.items():
                failed = self.failed[state]
                without, with_it = not self.works(failed | {name}), not self.works(failed - {name})
                critical, rate = without and not with_it, self._outage_rate(state, name)
                figures = critical, critical and name in failed, rate, without, with_it
                sums += [weight * figure for figure in figures]
            totals = [1, down if down > 1e-40 else 1, outages if outages > 1e-40 else 1, 1, 1]
            found[name] = sums.astype(float) / totals
        return found
