"""A part with a count, from the processes of its units.

Identical units have a binomial number down. Staggered units differ, so their numbers down are
added up one unit at a time.
"""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.polynomial import chebyshev

from relcore.arrays import Floats
from relcore.engines.repair.independent.component_process import (
    DOWN,
    FAILED,
    FAILURES,
    ROWS_WITH_STOPS,
    STOPPED,
    STOPS,
    UP,
    ComponentProcess,
)
from relcore.engines.repair.independent.kernels import ORDER
from relcore.engines.repair.independent.piecewise import fit, relative_error
from relcore.engines.repair.independent.schedules import NO_TIMES
from relcore.engines.repair.independent.two_states import difference, jump
from relcore.structure.derived_lives.k_out_of_n import binomial, binomial_tails
from relcore.structure.expanded_part import ExpandedPart

MOST_STAGGERED = 64
"""The most staggered units of one part. The work grows with the third power of their number."""
# If more units than this are needed, and more may fail, the part's state changes sharply.
_MANY_UNITS = 30
# The points of each panel at which such a change is looked for.
_GRID = np.linspace(0, 1, 65)
# The binomial tail is below 1e-300 from this many standard deviations on.
_MOST_DEVIATIONS = 40


def with_count(state: Floats, part: ExpandedPart) -> Floats:
    """The state of a part with its count, from the `state` of one of its units."""
    if part.count == 1:
        return state

    def critical(p: Floats, q: Floats) -> Floats:
        """A unit takes the part down if exactly `needed` - 1 of the others work."""
        return part.count * binomial(part.count - 1, part.needed - 1, p, q)

    p, q, whole = state[UP], state[DOWN], np.empty_like(state)
    whole[:2] = binomial_tails(part.count, part.needed, p, q)
    factor = critical(p, q)
    whole[FAILURES] = np.where(factor > 0, state[FAILURES], 0) * factor
    if len(state) == ROWS_WITH_STOPS:
        stopped, failed = state[STOPPED], state[FAILED]
        by_stops = np.array(binomial_tails(part.count, part.needed, p + failed, stopped))
        # Where the difference is too small to subtract, the derivative gives it.
        rise, is_accurate = difference(by_stops, whole[:2])
        slope = critical(p + failed / 2, stopped + failed / 2)
        whole[STOPPED], whole[STOPS] = by_stops[DOWN], state[STOPS] * factor
        whole[FAILED] = np.where(is_accurate, rise, slope * failed)
    return whole


class StaggeredUnits(ComponentProcess):
    """A whole part whose units are stopped in turn. It is down while `fatal` of them are."""

    def __init__(self, units: Sequence[ComponentProcess], needed: int) -> None:
        self._units, self._fatal = units, len(units) - needed + 1
        self.period, self.transient = units[0].period, units[0].transient
        self.settling_time = max(unit.settling_time for unit in units)

    @property
    def units(self) -> Sequence[ComponentProcess]:
        return self._units

    def prepare(self, times: Floats) -> None:
        # The last unit runs longest until its first stop, and its solution serves the others.
        for unit in reversed(self._units):
            unit.prepare(times)

    def at(self, times: Floats) -> Floats:
        return self._whole(times, long_run=False)

    def long_run(self, times: Floats) -> Floats:
        return self._whole(times, long_run=True)

    def _whole(self, times: Floats, *, long_run: bool) -> Floats:
        # `down[j]` is the probability that j of the units so far are down, or in the last row that
        # at least j are. `failing[j]` is the intensity of failures while j other units are down.
        down, failing = np.zeros((2, self._fatal + 1, times.size))
        down[0], stopped = 1, np.zeros(times.size)
        for unit in self._units:
            state = unit.state(times, long_run=long_run)
            failing = _with_one_more(failing, state[UP], state[DOWN]) + down * state[FAILURES]
            down, stopped = _with_one_more(down, state[UP], state[DOWN]), stopped + state[STOPPED]
        q, by_stops = down[-1], stopped >= self._fatal
        return np.array([down[:-1].sum(axis=0), q, failing[-2], by_stops, q * ~by_stops, 0 * q])

    def jump(self, times: Floats, *, long_run: bool) -> Floats:
        """The part's two states at a jump. One unit may return just as the next is stopped."""
        down = np.zeros((self._fatal + 1, self._fatal + 1, times.size))
        down[0, 0] = 1
        for unit in self._units:
            is_dropping = unit.is_dropping(times, long_run=long_run)
            both = jump(unit.state, times, is_dropping, long_run=long_run)
            # For each state of the unit before the jump, the numbers down after it.
            was_down, was_up = (
                _with_one_more(down.swapaxes(0, 1), up, not_up).swapaxes(0, 1)
                for not_up, up in both
            )
            down = was_up + _with_one_more(was_down, 0, 1)
        outcomes = slice(-1, None), slice(-1)
        return np.array([[down[a, b].sum(axis=(0, 1)) for b in outcomes] for a in outcomes])

    def _of_all(self, times_of: Callable[[ComponentProcess], Floats]) -> Floats:
        return np.concatenate([times_of(unit) for unit in self._units])

    def breakpoints(self, end: float) -> Floats:
        return self._of_all(lambda unit: unit.breakpoints(end))

    def long_run_breakpoints(self) -> Floats:
        return self._of_all(lambda unit: unit.long_run_breakpoints())

    def sudden_failures(self, end: float) -> Floats:
        return self._of_all(lambda unit: unit.sudden_failures(end))

    def sudden_stops(self, end: float) -> Floats:
        return self._of_all(lambda unit: unit.sudden_stops(end))

    def long_run_failures(self) -> Floats:
        return self._of_all(lambda unit: unit.long_run_failures())

    def long_run_stops(self) -> Floats:
        return self._of_all(lambda unit: unit.long_run_stops())


def _with_one_more(down: Floats, p: Floats | float, q: Floats | float) -> Floats:
    """The distribution of the number of units down, with one more unit. The last row is a tail."""
    more = down * p
    more[1:] += down[:-1] * q
    more[-1] += down[-1] * q
    return more


def sharp_changes(
    unit: Callable[[Floats], Floats], part: ExpandedPart, edges: Floats, origin: float
) -> Floats:
    """The times within `edges` at which a part with many units has a narrow peak of outages.

    They are where one unit's q crosses the share of the units that may be down, or has a turning
    point close to that share. An integral could miss such a peak, so it is found from the smooth
    state of one `unit`. `origin` is as for `fit`.
    """
    fatal = part.count - part.needed + 1
    if (smaller := min(fatal, part.needed)) <= _MANY_UNITS:
        return NO_TIMES
    # The smaller of p and q is used, because it has all its digits.
    threshold, row = smaller / (part.count + 1), int(fatal < part.needed)
    (table,) = fit(
        lambda times: unit(times)[row : row + 1], edges, relative_error(1e-7 * threshold), origin
    )
    times = table.edges[:-1, None] + np.diff(table.edges)[:, None] * _GRID
    values = table.series @ chebyshev.chebvander(2 * _GRID - 1, ORDER - 1).T
    # About the distance from the threshold, in standard deviations of the number of units.
    deviations = (values / threshold - 1) * np.sqrt(smaller)
    crosses = np.diff(deviations > 0, axis=1)
    before, after = deviations[:, :-1][crosses], deviations[:, 1:][crosses]
    crossings = times[:, :-1][crosses] + np.diff(times)[crosses] * before / (before - after)
    distances = np.abs(deviations).ravel()
    # Rounding errors give a flat curve many false turning points, so the distances are rounded to a
    # quarter first.
    steps = np.round(distances * 4)
    places = np.flatnonzero(np.diff(steps, prepend=np.inf))
    around = np.pad(steps[places], 1, constant_values=np.inf)
    turns = places[
        (around[1:-1] < np.minimum(around[:-2], around[2:]))
        & (distances[places] < _MOST_DEVIATIONS)
    ]
    return np.append(crossings, times.ravel()[turns])
