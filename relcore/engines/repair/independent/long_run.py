"""The system's figures averaged over all time.

Periodic parts keep in step, so their figures are averaged over a common period. The figures are
linear in each part's state. So where a part meets the others at many phases alike, its state may be
averaged over those phases first, and that shortens the period.
"""

import math
from collections.abc import Callable
from itertools import compress
from operator import not_
from typing import NamedTuple

import numpy as np

from relcore.arrays import Floats
from relcore.engines.repair.independent.component_process import (
    MOST_EVENTS,
    DeterministicRenewal,
    common_period,
    ratio,
    repeated,
)
from relcore.engines.repair.independent.piecewise import distinct, fit, relative
from relcore.engines.repair.independent.system import (
    OUTAGES,
    IndependentSystem,
    combined,
    naming,
    sharp_changes,
)
from relcore.errors import Declined
from relcore.numerics.quadrature import integrate
from relcore.work import Work

_TOLERANCE = 1e-8
_FEW_EVENTS = 1000
_MOST_NESTED = 3
_NO_PERIOD = "the parts' tests or cycles take too long to come round together"


class _PeriodicState(NamedTuple):
    """The state of one kind of part, which repeats."""

    kind: int
    period: float
    landmarks: Floats
    state: Callable[[Floats], Floats]


def averages(system: IndependentSystem, *, shares: bool) -> Floats:
    """The mean of each row of the system's figures."""
    states = system.states(np.zeros(1), long_run=True)
    rhythms = [_rhythm(system, k) for k, kind in enumerate(system.kinds) if kind.process.period]
    if any(isinstance(process, DeterministicRenewal) for process in system.processes):
        mean = _mean(system, [rhythms], states, shares)[:, 0]
        return mean + _sudden(system, common_period(r.period for r in rhythms), shares)
    copies = np.bincount(system.kind_of)
    groups = []
    for group in _in_step(rhythms, system.work):
        system.work.check()
        if len(group) == 1 and copies[group[0].kind] == 1 and len(rhythms) > 1:
            states[:, group[0].kind, 0] = _over_period(group, group[0].state, 3)
            continue
        events = _events(group)
        for place, rhythm in enumerate(group):
            system.work.check()
            if copies[rhythm.kind] == 1 and len(group) > 1 and events > _FEW_EVENTS:
                group[place] = _folded(rhythm, {r.period for r in group if r is not rhythm})
                events = events if group[place] is rhythm else _events(group)
        groups.append(group)
    if len(groups) > _MOST_NESTED:
        raise Declined(_NO_PERIOD)
    return _mean(system, groups, states, shares)[:, 0]


def _rhythm(system: IndependentSystem, number: int) -> _PeriodicState:
    process, part, _ = kind = system.kinds[number]
    system.work.check()
    with naming(kind):
        landmarks = process.long_run_landmarks()
        edges = np.append(landmarks, [0, process.period])
        landmarks = np.append(
            landmarks, sharp_changes(process.long_run, part, edges, process.period)
        )
    return _PeriodicState(
        number, process.period, landmarks, lambda t: combined(process.long_run(t), part)
    )


def _in_step(rhythms: list[_PeriodicState], work: Work) -> list[list[_PeriodicState]]:
    """Groups whose phases are independent of one another's."""
    groups: list[list[float]] = []
    for period in dict.fromkeys(rhythm.period for rhythm in rhythms):
        work.check()
        related = [any(ratio(period, other) for other in group) for group in groups]
        joined = [each for group in compress(groups, related) for each in group]
        groups = [*compress(groups, map(not_, related)), [*joined, period]]
    _check_no_three_in_step(np.array([1 / group[0] for group in groups]), work)
    found: list[list[_PeriodicState]] = [[] for _ in groups]
    group_of = {period: own for own, group in zip(found, groups, strict=True) for period in group}
    for rhythm in rhythms:
        group_of[rhythm.period].append(rhythm)
    return found


def _check_no_three_in_step(frequencies: Floats, work: Work) -> None:
    """Three periods can keep in step though no two do, as when 1/a + 1/b = 1/c."""
    multiples = np.outer(np.sort(frequencies), np.arange(1, 13))
    for place in range(2, len(multiples)):
        work.check()
        lower, highest = np.sort(multiples[:place].ravel()), multiples[place]
        wanted = np.abs(np.add.outer(highest, np.append(-lower[::-1], lower)))
        slack = 1e-14 * highest[0]
        found = np.searchsorted(lower, wanted - slack).clip(max=lower.size - 1)
        if (np.abs(lower[found] - wanted) < slack).any():
            raise Declined(_NO_PERIOD)


def _events(group: list[_PeriodicState]) -> float:
    period = common_period(rhythm.period for rhythm in group)
    return max(period / rhythm.period * rhythm.landmarks.size for rhythm in group)


def _folded(rhythm: _PeriodicState, others: set[float]) -> _PeriodicState:
    """The mean of `rhythm` over all its phases that the `others` cannot tell apart."""
    count = 0
    for other in others:
        simple = ratio(rhythm.period, other)
        if simple is None or (count := math.gcd(count, simple.numerator)) == 1:
            return rhythm
    if count > MOST_EVENTS:
        return rhythm
    period = rhythm.period / count

    def mean(times: Floats) -> Floats:
        phases = np.add.outer(times, period * np.arange(count))
        means: Floats = rhythm.state(phases.ravel()).reshape(3, *phases.shape).mean(axis=2)
        return means

    edges = distinct(np.append(rhythm.landmarks % period, [0, period]), rhythm.period)
    tables = fit(mean, edges, relative(1e-300), rhythm.period)

    def state(times: Floats) -> Floats:
        return np.array([table(times % period) for table in tables])

    return _PeriodicState(rhythm.kind, period, edges[:-1], state)


def _mean(
    system: IndependentSystem, groups: list[list[_PeriodicState]], states: Floats, shares: bool
) -> Floats:
    """The figures for each column of `states`, averaged over the phase of each group."""
    if not groups:
        return system.figures(states, shares=shares)
    group, *others = groups
    columns = states.shape[2]

    def figures(times: Floats) -> Floats:
        varied = states.repeat(times.size, axis=2)
        for rhythm in group:
            system.work.check()
            varied[:, rhythm.kind] = np.tile(rhythm.state(times), columns)
        return _mean(system, others, varied, shares).reshape(-1, times.size)

    size = columns * max(system.row_count(shares=shares), system.kind_of.size)
    return _over_period(group, figures, size).reshape(-1, columns)


def _over_period(
    group: list[_PeriodicState], functions: Callable[[Floats], Floats], size: int
) -> Floats:
    if _events(group) > MOST_EVENTS:
        raise Declined(_NO_PERIOD)
    period = common_period(rhythm.period for rhythm in group)
    marks = np.concatenate([[0, period], *(repeated(r.landmarks, r.period, period) for r in group)])
    # The second period is taken, as the quadrature cannot step to either side of 0.
    marks = distinct(period + marks)
    return integrate(functions, marks[[0, -1]], _TOLERANCE, jumps=marks, size=size) / period


def _sudden(system: IndependentSystem, period: float, shares: bool) -> Floats:
    """What the ends of constant lives add to the figures."""
    _, outages, failing = system.sudden_outages(period, long_run=True)
    added, parts = np.zeros(system.row_count(shares=shares)), system.kind_of.size
    added[OUTAGES] = outages.sum()
    if shares:
        failing = failing[system.kind_of]
        if (failing.sum(axis=0) > 1).any():
            raise Declined("constant lives end together, so no one part begins the outage")
        added[3 + 2 * parts : 3 + 3 * parts] = failing @ outages
    return added / period
