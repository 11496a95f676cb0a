"""Every order in which units can fail until the line does (Yun and Kim's paths)."""

import math
from dataclasses import dataclass

import numpy as np

from relcore.arrays import Floats, Ints
from relcore.engines.line.rates import exact_rates
from relcore.errors import LimitError
from relcore.model.line import ConsecutiveLine
from relcore.work import Work

MOST_ORDERS = 500_000
_FATAL = -1


@dataclass(frozen=True)
class Orders:
    """The orders of one length, each array [order, failure]. Rates are in units of λ_0."""

    units: Ints
    rates: Floats  # β: of the unit that fails
    totals: Floats  # α: of all the units then working

    @property
    def length(self) -> int:
        return self.units.shape[1]

    @property
    def probabilities(self) -> Floats:
        """π, the paper's equation 2."""
        return (self.rates / self.totals).prod(axis=1)

    @property
    def mean_times(self) -> Floats:
        """E(T), the paper's equation 6."""
        return (1 / self.totals).sum(axis=1)


def list_orders(line: ConsecutiveLine, work: Work) -> tuple[float, list[Orders]]:
    """λ_0 and all orders, shortest first. Independent units all get the rate 1."""
    base_rate, rates = exact_rates(line.load, line.k)
    origin, unit, target, rate, total = _moves(line.n, rates.tolist(), work)
    first_move = np.searchsorted(origin, np.arange(origin[-1] + 2))
    states, begun, found = np.zeros(1, dtype=np.int64), np.zeros((1, 0), dtype=np.int64), []
    while len(states):
        work.check()
        # Continue each order begun by every move out of the state it has reached.
        counts = first_move[states + 1] - first_move[states]
        moves = np.repeat(first_move[states + 1] - np.cumsum(counts), counts)
        moves += np.arange(len(moves))
        begun = np.column_stack([np.repeat(begun, counts, axis=0), moves])
        fatal = target[moves] == _FATAL
        if fatal.any():
            ended = begun[fatal]
            found.append(Orders(unit[ended], rate[ended], total[ended]))
        states, begun = target[moves[~fatal]], begun[~fatal]
    return base_rate, found


def _moves(n: int, rates: list[float], work: Work) -> tuple[Ints, Ints, Ints, Floats, Floats]:
    """Each single failure in a working line: its state, unit, next state, β and α.

    Orders are counted on the way, so a refusal comes before any is listed.
    """
    states: list[frozenset[int]] = [frozenset()]
    numbers, ways_in, orders = {states[0]: 0}, [1], 1
    moves: list[tuple[int, int, int, float, float]] = []
    for origin, failed in enumerate(states):
        work.check()
        survivors = [unit for unit in range(1, n + 1) if unit not in failed]
        orders += ways_in[origin] * (len(survivors) - 1)
        if orders > MOST_ORDERS:
            raise LimitError(
                f"A line with n = {n:,} and k = {len(rates):,} can fail in more than "
                f"{MOST_ORDERS:,} orders, the most that 'paths' lists."
            )
        sides = list(zip([0, *survivors], survivors, [*survivors[1:], n + 1], strict=False))
        total = math.fsum(rates[behind - unit - 1] for _, unit, behind in sides)
        for front, unit, behind in sides:
            target = _FATAL
            if behind - front - 1 < len(rates):
                after = failed | {unit}
                target = numbers.setdefault(after, len(states))
                if target == len(states):
                    states.append(after)
                    ways_in.append(0)
                ways_in[target] += ways_in[origin]
            moves.append((origin, unit, target, rates[behind - unit - 1], total))
    origins, units, targets, betas, alphas = map(np.array, zip(*moves, strict=True))
    return origins, units, targets, betas, alphas
