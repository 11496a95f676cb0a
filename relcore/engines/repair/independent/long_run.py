"""The system's figures in the long run, as averages over time.

Without proof tests, calendars or constant cycles, each part's long-run state is constant and there
is nothing to average. Otherwise some states are periodic. Parts whose periods have a simple ratio
stay synchronised, so the system's figures must be averaged over their common period: the product of
the parts' own averages would be wrong. Groups of parts with unrelated periods have independent
phases, so their averages are nested integrals. The outages at the instants of stops are a sum.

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
from relcore.engines.repair.independent import two_states
from relcore.engines.repair.independent.component_process import FAILURES, STOPS, ComponentProcess
from relcore.engines.repair.independent.piecewise import distinct_times, fit, graded, relative_error
from relcore.engines.repair.independent.schedules import (
    MOST_EVENTS,
    NO_TIMES,
    common_period,
    is_among,
    period_ratio,
    periodic_times,
)
from relcore.engines.repair.independent.system import (
    PLANNED_OUTAGES,
    IndependentSystem,
    check_order_is_known,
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
# No simple ratio of periods puts an event at this share of a period.
_CLEAR_OF_ROUNDING = math.pi * 1e-9
_ANY_TIME = np.zeros(1)
_NO_PERIOD = "the common period of the parts' tests, stops or cycles is too long"


class _PeriodicState(NamedTuple):
    """The long-run state of the kinds with one process.

    Its `breakpoints`, and its sudden `failures` and `stops`, are those within one period. `jumps`
    is as `IndependentSystem.jumps_of`.
    """

    kinds: slice
    period: float
    breakpoints: Floats
    transient: tuple[float, float]
    failures: Floats
    stops: Floats
    states: Callable[[Floats], Floats]
    jumps: Callable[[Floats], Floats]

    def only_state(self, times: Floats) -> Floats:
        """The state of a single kind."""
        return self.states(times)[:, 0]


_Group = list[_PeriodicState]


def averages(system: IndependentSystem, *, shares: bool) -> Floats:
    """The long-run mean of each row of the system's figures."""
    states, groups = _states_and_groups(system)
    figures, rows = partial(system.figures, shares=shares), system.row_count(shares=shares)
    means = _nested_mean(system, groups, states, figures, rows)[:, 0]
    for group in groups if system.counts_outages else ():
        others = [other for other in groups if other is not group]
        _add_sudden_outages(means, system, group, others, states, shares)
    return means


def mean_of(
    system: IndependentSystem, function: Callable[[Floats, Floats], Floats], rows: int
) -> Floats:
    """The long-run means of the `rows` of `function(p, q)`, whose arguments are [part, time].

    It must be linear in each part's p and q, as every probability and expectation is.
    """
    states, groups = _states_and_groups(system)
    means = _nested_mean(system, groups, states, lambda x: function(*x[:2, system.kind_of]), rows)
    return means[:, 0]


def failure_rates(unit: ComponentProcess) -> Floats:
    """The long-run failures for each unit of time, of each unit that the process solves."""

    if not unit.period:
        return unit.long_run(_ANY_TIME)[FAILURES].ravel()

    def intensities(times: Floats) -> Floats:
        return unit.long_run(times)[FAILURES].reshape(-1, times.size)

    rates = _mean_over_period([unit_state := _periodic_state(unit)], intensities, 1)
    if (times := _drop_times([unit_state._replace(stops=NO_TIMES)])).size:
        both = two_states.jump(unit.state, times, times > 0, long_run=True)
        rates += both[1, 0].sum() / unit.period
    return rates


def _states_and_groups(system: IndependentSystem) -> tuple[Floats, list[_Group]]:
    """One column of states, and the groups of those that must be averaged over their phases."""
    states = system.states(_ANY_TIME, long_run=True)
    periodics = [_of_kinds(system, process) for process in system.processes if process.period]
    if not periodics:
        return states, []
    if any(periodic.failures.size for periodic in periodics):
        # Constant lives can end together, so all the parts are followed over one common period.
        return states, [periodics]
    copies, groups = np.bincount(system.kind_of), []
    for group in _synchronised_groups(periodics, system.work):
        system.work.check()
        if len(group) == 1 and copies[group[0].kinds].sum() == 1 and len(periodics) > 1:
            # A single part that is synchronised with no other is replaced by its mean.
            mean = states[:, group[0].kinds.start, 0]
            mean[:] = _mean_over_period(group, group[0].only_state, mean.size)
            if (times := _drop_times(group)).size:
                mean[STOPS] = group[0].jumps(times)[two_states.DROPS].sum() / group[0].period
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
    return states, groups


def _periodic_state(process: ComponentProcess) -> _PeriodicState:
    """The times of a process, for integrals over its period. It belongs to no kind yet."""
    return _PeriodicState(
        slice(0),
        process.period,
        process.long_run_breakpoints(),
        process.transient,
        process.long_run_failures(),
        process.long_run_stops(),
        process.long_run,
        lambda times: NO_TIMES,
    )


def _of_kinds(system: IndependentSystem, process: ComponentProcess) -> _PeriodicState:
    system.work.check()
    with naming_part(system.processes[process]):
        periodic = _periodic_state(process)
    kinds, edges = system.kinds_of[process], np.append(periodic.breakpoints, [0, process.period])
    peaks = [system.sharp_changes(n, edges, long_run=True) for n in range(kinds.start, kinds.stop)]
    return periodic._replace(
        kinds=kinds,
        breakpoints=np.concatenate([periodic.breakpoints, *peaks]),
        states=partial(system.states_of, process, long_run=True),
        jumps=partial(system.jumps_of, process, long_run=True),
    )


def _synchronised_groups(periodics: list[_PeriodicState], work: Work) -> list[_Group]:
    """Groups whose periods have simple ratios. Different groups have independent phases."""
    groups: list[list[float]] = []
    for period in dict.fromkeys(periodic.period for periodic in periodics):
        work.check()
        related = [any(period_ratio(period, other) for other in group) for group in groups]
        joined = [other for group in compress(groups, related) for other in group]
        groups = [*compress(groups, map(not_, related)), [*joined, period]]
    _check_no_resonance(np.array([1 / group[0] for group in groups]), work)
    members: list[_Group] = [[] for _ in groups]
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


def _breakpoint_count(group: _Group) -> float:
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

    def mean(rows: Callable[[Floats], Floats], times: Floats) -> Floats:
        phases = np.add.outer(times, period * np.arange(count))
        means: Floats = rows(phases.ravel()).reshape(-1, 1, *phases.shape).mean(axis=3)
        return means

    edges = distinct_times(np.append(periodic.breakpoints % period, [0, period]), periodic.period)
    tables = fit(partial(mean, periodic.states), edges, relative_error(1e-300), periodic.period)

    def states(times: Floats) -> Floats:
        return np.array([[table(times % period)] for table in tables])

    def jumps(times: Floats) -> Floats:
        """The state can jump only at an edge, so each edge is evaluated once for all its times."""
        both, on_edge = _unchanged(states(times)), is_among(times, edges, period)
        if on_edge.any():
            nearest = ((edges[1:] + edges[:-1]) / 2).searchsorted(times[on_edge] % period)
            used, places = np.unique(nearest, return_inverse=True)
            both[..., on_edge] = mean(periodic.jumps, periodic.period + edges[used])[..., places]
        return both

    stops = periodic.stops % period
    return periodic._replace(
        period=period, breakpoints=edges[:-1], stops=stops, states=states, jumps=jumps
    )


def _unchanged(states: Floats) -> Floats:
    """The `jumps` of states that do not change."""
    return two_states.unchanged(states).reshape(4, *states.shape[1:])


def _nested_mean(
    system: IndependentSystem,
    groups: list[_Group],
    states: Floats,
    function: Callable[[Floats], Floats],
    rows: int,
) -> Floats:
    """The `function` of each column of `states`, averaged over the phase of each group in turn."""
    if not groups:
        return function(states)
    group, *others = groups
    columns = states.shape[2]

    def figures(times: Floats) -> Floats:
        varied = states.repeat(times.size, axis=2)
        by_column = varied.reshape(*states.shape, times.size)
        for periodic in group:
            system.work.check()
            by_column[:, periodic.kinds] = periodic.states(times)[:, :, None]
        return _nested_mean(system, others, varied, function, rows).reshape(-1, times.size)

    size = columns * max(rows, system.kind_of.size)
    in_batches = partial(system.in_batches, figures, columns=columns)
    return _mean_over_period(group, in_batches, size).reshape(-1, columns)


def _mean_over_period(group: _Group, functions: Callable[[Floats], Floats], size: int) -> Floats:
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


def _drop_times(group: _Group) -> Floats:
    """The times of all the sudden failures and stops in one common period, well after time 0."""
    period = common_period(periodic.period for periodic in group)
    drops = [(np.append(x.failures, x.stops), x.period) for x in group]
    if not any(phases.size for phases, _ in drops):
        return NO_TIMES
    # A drop at the end of a period must not be counted again at its start.
    start = period * _CLEAR_OF_ROUNDING
    times = np.concatenate([periodic_times(*drop, start + period) for drop in drops])
    return distinct_times(period + times[times > start])


def _add_sudden_outages(
    means: Floats,
    system: IndependentSystem,
    group: _Group,
    others: list[_Group],
    states: Floats,
    shares: bool,
) -> None:
    """Add the outages at the instants of the `group`, at which the `others` have any phase."""
    if not (times := _drop_times(group)).size:
        return

    def at_any_phase(periodic: _PeriodicState) -> _PeriodicState:
        return periodic._replace(states=lambda times: _unchanged(periodic.states(times)))

    def outages(batch: Floats) -> Floats:
        jumps = _unchanged(states).repeat(batch.size, axis=2)
        for periodic in group:
            jumps[:, periodic.kinds] = periodic.jumps(batch)
        for periodic in (periodic for periodic in group if periodic.failures.size):
            check_order_is_known(jumps[..., is_among(batch, periodic.failures, periodic.period)])
        function = partial(system.sudden_outages, shares=shares)
        return _nested_mean(system, unchanging, jumps, function, len(rows))

    rows = system.outage_rows(shares=shares)
    unchanging = [[*map(at_any_phase, other)] for other in others]
    rates = system.in_batches(outages, times) / common_period(x.period for x in group)
    means[rows] += rates.sum(axis=1)
    if system.splits_downtime:
        is_stop = np.any([is_among(times, x.stops, x.period) for x in group], axis=0)
        means[PLANNED_OUTAGES] += rates[0, is_stop].sum()
