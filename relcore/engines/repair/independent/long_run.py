"""The system's figures in the long run, as averages over time.

Without proof tests or constant cycles, each part's long-run state is constant and there is nothing
to average. Otherwise some states are periodic. Parts whose periods have a simple ratio stay
synchronised, so the system's figures must be averaged over their common period: the product of the
parts' own averages would be wrong. Groups of parts with unrelated periods have independent phases,
so their averages are nested integrals.

The figures are linear in each part's state. So where the other parts cannot distinguish several
phases of one part, its state is averaged over those phases first, which shortens the common period.
"""

import math
from collections.abc import Callable
from functools import partial
from itertools import compress
from operator import not_
from typing import NamedTuple

import numpy as np

from relcore.arrays import Floats
from relcore.engines.repair.independent.component_process import (
    MOST_EVENTS,
    ComponentProcess,
    DeterministicRenewal,
    common_period,
    period_ratio,
    periodic_times,
)
from relcore.engines.repair.independent.piecewise import distinct_times, fit, graded, relative_error
from relcore.engines.repair.independent.system import (
    OUTAGES,
    SYSTEM_ROWS,
    IndependentSystem,
    naming_part,
)
from relcore.errors import Declined
from relcore.numerics.quadrature import integrate
from relcore.work import Work

# The relative error allowed in an average.
_TOLERANCE = 1e-8
# A common period with no more breakpoints than this is not worth shortening.
_FEW_EVENTS = 1000
# The most nested integrals. Each multiplies the work by its number of points.
_MOST_NESTED = 3
_NO_PERIOD = "the common period of the parts' tests or cycles is too long"


class _PeriodicState(NamedTuple):
    """The long-run state of the kinds with one process, and its breakpoints within one period."""

    kinds: slice
    period: float
    breakpoints: Floats
    transient: tuple[float, float]
    states: Callable[[Floats], Floats]

    def only_state(self, times: Floats) -> Floats:
        """The state of a single kind."""
        return self.states(times)[:, 0]


def averages(system: IndependentSystem, *, shares: bool) -> Floats:
    """The long-run mean of each row of the system's figures."""
    states = system.states(np.zeros(1), long_run=True)
    periodics = [_periodic_state(system, process) for process in system.processes if process.period]
    if any(isinstance(process, DeterministicRenewal) for process in system.processes):
        # Constant lives can end together, so all the parts are followed over one common period.
        mean = _nested_mean(system, [periodics], states, shares)[:, 0]
        return mean + _sudden_outage_rates(
            system, common_period(member.period for member in periodics), shares
        )
    copies = np.bincount(system.kind_of)
    groups = []
    for group in _synchronised_groups(periodics, system.work):
        system.work.check()
        if len(group) == 1 and copies[group[0].kinds].sum() == 1 and len(periodics) > 1:
            # A single part that is synchronised with no other is replaced by its mean.
            states[:, group[0].kinds.start, 0] = _mean_over_period(group, group[0].only_state, 3)
            continue
        events = _breakpoint_count(group)
        for place, periodic in enumerate(group):
            system.work.check()
            if copies[periodic.kinds].sum() == 1 and len(group) > 1 and events > _FEW_EVENTS:
                group[place] = _averaged_over_phases(
                    periodic, {member.period for member in group if member is not periodic}
                )
                events = events if group[place] is periodic else _breakpoint_count(group)
        groups.append(group)
    if len(groups) > _MOST_NESTED:
        raise Declined(_NO_PERIOD)
    return _nested_mean(system, groups, states, shares)[:, 0]


def _periodic_state(system: IndependentSystem, process: ComponentProcess) -> _PeriodicState:
    system.work.check()
    with naming_part(system.processes[process]):
        breakpoints = process.long_run_breakpoints()
    kinds, edges = system.kinds_of[process], np.append(breakpoints, [0, process.period])
    peaks = [system.sharp_changes(n, edges, long_run=True) for n in range(kinds.start, kinds.stop)]
    return _PeriodicState(
        kinds,
        process.period,
        np.concatenate([breakpoints, *peaks]),
        process.transient,
        partial(system.states_of, process, long_run=True),
    )


def _synchronised_groups(periodics: list[_PeriodicState], work: Work) -> list[list[_PeriodicState]]:
    """Groups whose periods have simple ratios. Different groups have independent phases."""
    groups: list[list[float]] = []
    for period in dict.fromkeys(periodic.period for periodic in periodics):
        work.check()
        related = [any(period_ratio(period, other) for other in group) for group in groups]
        joined = [other for group in compress(groups, related) for other in group]
        groups = [*compress(groups, map(not_, related)), [*joined, period]]
    _check_no_resonance(np.array([1 / group[0] for group in groups]), work)
    members: list[list[_PeriodicState]] = [[] for _ in groups]
    group_of = {
        period: states for states, group in zip(members, groups, strict=True) for period in group
    }
    for periodic in periodics:
        group_of[periodic.period].append(periodic)
    return members


def _check_no_resonance(frequencies: Floats, work: Work) -> None:
    """Decline if three periods are synchronised though no two are, as when 1/a + 1/b = 1/c.

    Multiples of the frequencies up to 12 are tried.
    """
    multiples = np.outer(np.sort(frequencies), np.arange(1, 13))
    for place in range(2, len(multiples)):
        work.check()
        lower, highest = np.sort(multiples[:place].ravel()), multiples[place]
        wanted = np.abs(np.add.outer(highest, np.append(-lower[::-1], lower)))
        slack = 1e-14 * highest[0]
        nearest = np.searchsorted(lower, wanted - slack).clip(max=lower.size - 1)
        if (np.abs(lower[nearest] - wanted) < slack).any():
            raise Declined(_NO_PERIOD)


def _breakpoint_count(group: list[_PeriodicState]) -> float:
    """The most breakpoints that one of the states has in their common period."""
    period = common_period(periodic.period for periodic in group)
    return max(period / periodic.period * periodic.breakpoints.size for periodic in group)


def _averaged_over_phases(periodic: _PeriodicState, others: set[float]) -> _PeriodicState:
    """The state averaged over the phases that parts with the `others` periods cannot distinguish.

    If this period is a/b of each other period, and `count` divides every a, then shifting the state
    by 1/`count` of its period does not change the system's average.
    """
    count = 0
    for other in others:
        simple = period_ratio(periodic.period, other)
        if simple is None or (count := math.gcd(count, simple.numerator)) == 1:
            return periodic
    if count > MOST_EVENTS:
        return periodic
    period = periodic.period / count

    def mean(times: Floats) -> Floats:
        phases = np.add.outer(times, period * np.arange(count))
        means: Floats = periodic.only_state(phases.ravel()).reshape(3, *phases.shape).mean(axis=2)
        return means

    edges = distinct_times(np.append(periodic.breakpoints % period, [0, period]), periodic.period)
    tables = fit(mean, edges, relative_error(1e-300), periodic.period)

    def states(times: Floats) -> Floats:
        return np.array([[table(times % period)] for table in tables])

    return periodic._replace(period=period, breakpoints=edges[:-1], states=states)


def _nested_mean(
    system: IndependentSystem, groups: list[list[_PeriodicState]], states: Floats, shares: bool
) -> Floats:
    """The figures for each column of `states`, averaged over the phase of each group in turn."""
    if not groups:
        return system.figures(states, shares=shares)
    group, *others = groups
    columns = states.shape[2]

    def figures(times: Floats) -> Floats:
        varied = states.repeat(times.size, axis=2)
        by_column = varied.reshape(*states.shape, times.size)
        for periodic in group:
            system.work.check()
            by_column[:, periodic.kinds] = periodic.states(times)[:, :, None]
        return _nested_mean(system, others, varied, shares).reshape(-1, times.size)

    size = columns * max(system.row_count(shares=shares), system.kind_of.size)
    in_batches = partial(system.in_batches, figures, columns=columns)
    return _mean_over_period(group, in_batches, size).reshape(-1, columns)


def _mean_over_period(
    group: list[_PeriodicState], functions: Callable[[Floats], Floats], size: int
) -> Floats:
    """The means of the `size` rows of `functions` over the group's common period."""
    if _breakpoint_count(group) > MOST_EVENTS:
        raise Declined(_NO_PERIOD)
    period = common_period(periodic.period for periodic in group)
    edges = np.concatenate(
        [
            [0, period],
            *(periodic_times(member.breakpoints, member.period, period) for member in group),
        ]
    )
    # The second period is integrated, because the quadrature cannot evaluate just before time 0.
    jumps = distinct_times(period + edges)
    inner = np.setdiff1d(graded(jumps, [member.transient for member in group]), jumps[1:-1])
    return integrate(functions, inner, _TOLERANCE, jumps=jumps, size=size) / period


def _sudden_outage_rates(system: IndependentSystem, period: float, shares: bool) -> Floats:
    """What the ends of constant lives add to each row of the figures, for each unit of time."""
    _, outages, failing = system.sudden_outages(period, long_run=True)
    added, parts = np.zeros(system.row_count(shares=shares)), system.kind_of.size
    added[OUTAGES] = outages.sum()
    if shares:
        failing = failing[system.kind_of]
        if (failing.sum(axis=0) > 1).any():
            raise Declined("constant lives end together, so no single part causes the outage")
        added[SYSTEM_ROWS + 2 * parts : SYSTEM_ROWS + 3 * parts] = failing @ outages
    return added / period
