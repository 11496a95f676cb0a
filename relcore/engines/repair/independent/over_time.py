"""The system's figures at given times, with its downtime and its number of outages until then.

The last two are the integrals of the unavailability and of the intensity of outages. These are
fitted by piecewise polynomials, with an edge at every breakpoint of every part, and the polynomials
are integrated exactly. The outages at the instants of stops are added to that.
"""

import math
from collections.abc import Callable, Collection, Iterator
from functools import partial

import numpy as np

from relcore.arrays import Floats
from relcore.engines.repair.contract import OverTime
from relcore.engines.repair.independent import two_states
from relcore.engines.repair.independent.age_replacement import AgeReplacement
from relcore.engines.repair.independent.component_process import (
    DOWN,
    FAILURES,
    ComponentProcess,
)
from relcore.engines.repair.independent.counts import with_count
from relcore.engines.repair.independent.piecewise import SampledPanels, distinct_times, fit, graded
from relcore.engines.repair.independent.schedules import (
    MOST_EVENTS,
    NO_TIMES,
    SAME_TIME,
    TOO_MANY_EVENTS,
    common_period,
    is_among,
)
from relcore.engines.repair.independent.system import (
    HIDDEN_OUTAGES,
    OUTAGES,
    PLANNED,
    UNPLANNED,
    IndependentSystem,
    check_order_is_known,
    naming_part,
)
from relcore.errors import Declined
from relcore.notes import Note
from relcore.results.estimate import Estimate
from relcore.wording import quoted_list
from relcore.work import Work

# The relative error allowed in an integral.
_TOLERANCE = 1e-7
# The relative error of a unit that is solved numerically, and the largest error that still leaves
# six correct digits.
_UNIT_ERROR, _SIX_DIGITS = 1e-8, 5e-6
_STAGE = "Following each part over time"
# With maintenance, each of these takes a few seconds: solving this many stops by age, and an
# integral with this product of its first edges and its tabulated processes.
_MOST_STOPS, _MOST_EDGES_TIMES_TABLES = 3000, 100_000
_EDGES_OF_A_STOP = 4
_TOO_MANY_STOPS = "the parts have too many planned stops to follow them all up to that time"


def prepare(system: IndependentSystem, times: Floats) -> None:
    """Solve every process up to the last of `times`. This must come before any state over time."""
    positive = np.unique(times[times > 0])
    if sum(unit.stops_to_solve(times.max(initial=0)) for unit in _by_age(system)) > _MOST_STOPS:
        raise Declined(_TOO_MANY_STOPS)
    for done, (process, kind) in enumerate(system.processes.items()):
        system.work.report(done / len(system.processes), _STAGE)
        with naming_part(kind):
            process.prepare(positive if positive.size else np.array([1e-100]))
    system.work.report(1.0, _STAGE)


def _by_age(system: IndependentSystem) -> list[AgeReplacement]:
    return [process for process in system.processes if isinstance(process, AgeReplacement)]


def check_size(system: IndependentSystem, times: Floats) -> None:
    """Decline before any part is solved, if the stops by age alone make the integrals too large."""
    stops = {unit.stops: unit.stops_to_solve(times.max(initial=0)) for unit in _by_age(system)}
    _check_edges(system, _EDGES_OF_A_STOP * sum(stops.values()))


def _check_edges(system: IndependentSystem, count: float) -> None:
    tables = sum(unit.is_tabulated for process in system.processes for unit in process.units)
    if system.has_stops and count * tables > _MOST_EDGES_TIMES_TABLES:
        raise Declined(_TOO_MANY_STOPS)


def over_time(system: IndependentSystem, times: Floats) -> tuple[OverTime, ...]:
    if not times.size:
        return ()
    figures, later = system.at(times), times > 0
    # The rows become integrals. At time 0, a mean is the value there, and a count starts.
    now, means = figures[:OUTAGES].copy(), [DOWN] + [PLANNED, UNPLANNED] * system.splits_downtime
    figures[[OUTAGES, HIDDEN_OUTAGES]] = 0
    if later.any():
        figures[DOWN:, later] = _totals(system.processes, partial(_of_system, system), times[later])
        figures[means] /= np.where(later, times, 1)
    if system.splits_downtime:
        figures[OUTAGES] += system.outage_at_start()
    figures[means] = figures[means].clip(0, 1)
    rows = [*now.clip(0, 1), *figures[[DOWN, OUTAGES, HIDDEN_OUTAGES, *means[1:]]]]
    return tuple(map(OverTime, *(map(Estimate.exactly, row.tolist()) for row in rows)))


def failure_counts(unit: ComponentProcess, times: Floats, work: Work) -> Floats:
    """The expected failures by each time, of each unit that the process solves: [unit, time]."""

    def intensities(times: Floats) -> Floats:
        return unit.at(times)[FAILURES].reshape(-1, times.size)

    def integrals(times: Floats) -> Floats:
        edges = _edges([unit], [unit.breakpoints(times.max())], times)
        totals = _integrals(intensities, edges, times, work)
        if (sudden := _until(unit.sudden_failures(times.max()), times.max())).size:
            both = two_states.jump(unit.state, sudden, sudden > 0, long_run=False)
            totals += _sums_until(times, sudden, both[1, 0])
        return totals

    if not (later := times > 0).any():
        return np.zeros_like(intensities(times))
    return _totals([unit], integrals, np.where(later, times, times.max())) * later


def lost_digits_notes(system: IndependentSystem, times: Floats) -> Iterator[Note]:
    """A warning if a large count magnifies the numerical error of one unit too much.

    That happens while the number of units down is close to the number that may be. It is measured
    by changing the unit's state by its error.
    """
    large = {
        number: kind
        for number, kind in enumerate(system.kinds)
        if kind.process.is_tabulated and kind.part.count * _UNIT_ERROR > _SIX_DIGITS
    }
    if not (large and times.size):
        return

    def changes(batch: Floats) -> Floats:
        states = system.states(batch)
        before = system.figures(states)[:OUTAGES]
        for number, kind in large.items():
            p, q, intensity = kind.process.at(batch)[:3]
            error = _UNIT_ERROR * np.minimum(p, q)
            states[:3, number] = with_count(np.array([p - error, q + error, intensity]), kind.part)
        return np.abs(system.figures(states)[:OUTAGES] - before) / np.maximum(before, 1e-290)

    if (worst := system.in_batches(changes, times).max()) > _SIX_DIGITS:
        names = [kind.name for kind in large.values()]
        text = (
            f"The figures at a time may have only {int(-math.log10(worst))} correct digits. The "
            f"large count of {quoted_list(names)} magnifies the small numerical error of one unit."
        )
        yield Note(text, "fewer-digits", "warning", parts=names)


def _totals(
    processes: Collection[ComponentProcess], integrate: Callable[[Floats], Floats], times: Floats
) -> Floats:
    """What `integrate(times)` gives, for figures that follow from the states of the `processes`.

    Once every process repeats itself, one period is integrated and the other periods are counted.
    """
    period = common_period(process.period for process in processes)
    start = max([period, *(process.settling_time for process in processes)])
    if not period or times.max() <= start + period:
        return integrate(times)
    rest = np.mod(times - start, period)
    # Rounding must not move a time to the other side of a sudden failure.
    rest += 2 * SAME_TIME * np.minimum(times, 1e6 * period)
    within = np.where(times > start, start + rest, times)
    integrals = integrate(np.append(within, [start, start + period]))
    totals: Floats = integrals[:, :-2] + np.outer(
        integrals[:, -1] - integrals[:, -2], np.round((times - within) / period)
    )
    return totals


def _of_system(system: IndependentSystem, times: Floats) -> Floats:
    """The integrals of the system's figures from the row DOWN on, with its sudden outages."""
    end, breakpoints = float(times.max()), []
    for process, kind in system.processes.items():
        system.work.check()
        with naming_part(kind):
            breakpoints.append(process.breakpoints(end))
    edges = _edges(system.processes, breakpoints, times)
    _check_edges(system, edges.size)
    for number in system.counted:
        edges = np.union1d(edges, system.sharp_changes(number, edges))
    totals = _integrals(lambda batch: system.at(batch)[DOWN:], edges, times, system.work)
    if system.counts_outages:
        totals[OUTAGES - DOWN] += _sudden_outages(system, times)
    return totals


def _sudden_outages(system: IndependentSystem, times: Floats) -> Floats:
    """The expected outages until each time at the instants of stops and of constant lives' ends."""
    end, processes = float(times.max()), system.processes
    failures = np.concatenate([NO_TIMES, *(process.sudden_failures(end) for process in processes)])
    drops = np.concatenate([failures, *(process.sudden_stops(end) for process in processes)])
    if not (drops := _until(drops, end)).size:
        return np.zeros(times.size)

    def outages(batch: Floats) -> Floats:
        jumps = np.hstack([system.jumps_of(x, batch, long_run=False) for x in processes])
        check_order_is_known(jumps[..., is_among(batch, failures)])
        return system.sudden_outages(jumps)

    return _sums_until(times, drops, system.in_batches(outages, drops)[0])


def _until(events: Floats, end: float) -> Floats:
    """The distinct events after time 0 and up to `end`."""
    events = events[(events > 0) & (events <= end * (1 + SAME_TIME))]
    return distinct_times(events) if events.size else events


def _sums_until(times: Floats, events: Floats, values: Floats) -> Floats:
    return np.append(0, values.cumsum())[events.searchsorted(times * (1 + SAME_TIME), side="right")]


def _edges(
    processes: Collection[ComponentProcess], breakpoints: list[Floats], times: Floats
) -> Floats:
    """The first edges of the panels for integrals up to the `times`."""
    asked = np.unique(times)
    first, end = float(asked[0]), float(asked[-1])
    edges = np.unique(np.concatenate([[0, end], *breakpoints]).clip(0, end))
    if edges.size > MOST_EVENTS:
        raise Declined(TOO_MANY_EVENTS)
    # Further edges are a factor of 3 apart, from well before the first time to the last.
    steps = np.arange(-6, math.log(end, 3) - math.log(first, 3))
    spread = np.exp(math.log(first) + math.log(3) * steps)
    edges = np.union1d(graded(edges, [p.transient for p in processes]), spread[spread < end])
    # The integral up to a time just after an edge may be far smaller than that of the whole panel,
    # so such a time becomes an edge too.
    following = asked[np.searchsorted(asked, edges[:-1], side="right")]
    return np.union1d(edges, following[following - edges[:-1] < np.diff(edges) / 50])


def _integrals(
    functions: Callable[[Floats], Floats], edges: Floats, times: Floats, work: Work
) -> Floats:
    """The integral of each row of `functions` from 0 to each time."""
    asked = np.unique(times)

    def allowed(sampled: SampledPanels) -> Floats:
        """A panel's error is relative to the integral up to the next time that is asked for."""
        starts, ends, _ = sampled
        work.check()
        so_far = np.pad(np.abs(sampled.areas).cumsum(axis=1), ((0, 0), (1, 0)))
        following = asked[np.searchsorted(asked, starts, side="right")]
        whole = np.searchsorted(ends, following, side="right")
        # The errors of many similar panels, as between tests, add up. So each panel is allowed only
        # a share of the tolerance.
        share = np.maximum(np.minimum(30 / np.maximum(whole, 1), 1), 1e-3)
        with np.errstate(over="ignore"):
            errors: Floats = (_TOLERANCE * so_far[:, whole] * share + 1e-300) / (ends - starts)
        return errors

    tables = fit(functions, edges, allowed)
    return np.maximum([table.running_integral(times) for table in tables], 0)
