"""The system's figures at given times, with its downtime and its number of outages until then.

The last two are the integrals of the unavailability and of the intensity of outages. These are
fitted by piecewise polynomials, with an edge at every breakpoint of every part, and the polynomials
are integrated exactly.
"""

import math
from collections.abc import Iterator

import numpy as np

from relcore.arrays import Floats
from relcore.engines.repair.contract import OverTime
from relcore.engines.repair.independent.component_process import (
    MOST_EVENTS,
    SAME_TIME,
    TOO_MANY_EVENTS,
    common_period,
)
from relcore.engines.repair.independent.piecewise import SampledPanels, fit, graded
from relcore.engines.repair.independent.renewal import AlternatingRenewal
from relcore.engines.repair.independent.system import (
    DOWN,
    OUTAGES,
    UP,
    IndependentSystem,
    naming_part,
    with_count,
)
from relcore.engines.repair.independent.tested_renewal import TestedRenewal
from relcore.errors import Declined
from relcore.notes import Note
from relcore.results.estimate import Estimate
from relcore.wording import quoted_list

# The relative error allowed in an integral.
_TOLERANCE = 1e-7
# The relative error of a unit that is solved numerically, and the largest error that still leaves
# six correct digits.
_UNIT_ERROR, _SIX_DIGITS = 1e-8, 5e-6
_STAGE = "Following each part over time"


def prepare(system: IndependentSystem, times: Floats) -> None:
    """Solve every process up to the last of `times`. This must come before any state over time."""
    positive = np.unique(times[times > 0])
    for done, (process, kind) in enumerate(system.processes.items()):
        system.work.report(done / len(system.processes), _STAGE)
        with naming_part(kind):
            process.prepare(positive if positive.size else np.array([1e-100]))
    system.work.report(1.0, _STAGE)


def over_time(system: IndependentSystem, times: Floats) -> tuple[OverTime, ...]:
    if not times.size:
        return ()
    now, later = system.at(times), times > 0
    mean, outages = now[DOWN].copy(), np.zeros((2, times.size))
    if later.any():
        totals = _totals(system, times[later])
        mean[later], outages[:, later] = totals[0] / times[later], totals[1:]
    shares = np.clip([now[UP], now[DOWN], mean], 0, 1).tolist()
    columns = [map(Estimate.exactly, column) for column in (*shares, *outages.tolist())]
    return tuple(map(OverTime, *columns))


def lost_digits_notes(system: IndependentSystem, times: Floats) -> Iterator[Note]:
    """A warning if a large count magnifies the numerical error of one unit too much.

    That happens while the number of units down is close to the number that may be. It is measured
    by changing the unit's state by its error.
    """
    large = {
        number: kind
        for number, kind in enumerate(system.kinds)
        if isinstance(kind.process, AlternatingRenewal | TestedRenewal)
        and kind.part.count * _UNIT_ERROR > _SIX_DIGITS
    }
    if not (large and times.size):
        return

    def changes(batch: Floats) -> Floats:
        states = system.states(batch)
        before = system.figures(states)[:OUTAGES]
        for number, kind in large.items():
            p, q, intensity = kind.process.at(batch)
            error = _UNIT_ERROR * np.minimum(p, q)
            states[:, number] = with_count(np.array([p - error, q + error, intensity]), kind.part)
        return np.abs(system.figures(states)[:OUTAGES] - before) / np.maximum(before, 1e-290)

    if (worst := system.in_batches(changes, times).max()) > _SIX_DIGITS:
        names = [kind.name for kind in large.values()]
        text = (
            f"The figures at a time may have only {int(-math.log10(worst))} correct digits. The "
            f"large count of {quoted_list(names)} magnifies the small numerical error of one unit."
        )
        yield Note(text, "fewer-digits", "warning", parts=names)


def _totals(system: IndependentSystem, times: Floats) -> Floats:
    """The rows of downtime, of outages and of hidden outages until each time.

    Once every part repeats itself, one period is integrated and the other periods are counted.
    """
    period = common_period(process.period for process in system.processes)
    start = max([period, *(process.settling_time for process in system.processes)])
    if not period or times.max() <= start + period:
        return _integrals(system, times)
    rest = np.mod(times - start, period)
    # Rounding must not move a time to the other side of a sudden failure.
    rest += 2 * SAME_TIME * np.minimum(times, 1e6 * period)
    within = np.where(times > start, start + rest, times)
    integrals = _integrals(system, np.append(within, [start, start + period]))
    totals: Floats = integrals[:, :-2] + np.outer(
        integrals[:, -1] - integrals[:, -2], np.round((times - within) / period)
    )
    return totals


def _integrals(system: IndependentSystem, times: Floats) -> Floats:
    """The same as `_totals`, by integrating over the whole time."""
    asked = np.unique(times)
    first, end = float(asked[0]), float(asked[-1])
    breakpoints = [np.array([0, end])]
    for process, kind in system.processes.items():
        system.work.check()
        with naming_part(kind):
            breakpoints.append(process.breakpoints(end))
    edges = np.unique(np.concatenate(breakpoints).clip(0, end))
    if edges.size > MOST_EVENTS:
        raise Declined(TOO_MANY_EVENTS)
    # Further edges are a factor of 3 apart, from well before the first time to the last.
    steps = np.arange(-6, math.log(end, 3) - math.log(first, 3))
    spread = np.exp(math.log(first) + math.log(3) * steps)
    edges = np.union1d(graded(edges, [p.transient for p in system.processes]), spread[spread < end])
    # The integral up to a time just after an edge may be far smaller than that of the whole panel,
    # so such a time becomes an edge too.
    following = asked[np.searchsorted(asked, edges[:-1], side="right")]
    edges = np.union1d(edges, following[following - edges[:-1] < np.diff(edges) / 50])
    for number in system.counted:
        edges = np.union1d(edges, system.sharp_changes(number, edges))

    def allowed(sampled: SampledPanels) -> Floats:
        """A panel's error is relative to the integral up to the next time that is asked for."""
        starts, ends, _ = sampled
        system.work.check()
        so_far = np.pad(np.abs(sampled.areas).cumsum(axis=1), ((0, 0), (1, 0)))
        following = asked[np.searchsorted(asked, starts, side="right")]
        whole = np.searchsorted(ends, following, side="right")
        # The errors of many similar panels, as between tests, add up. So each panel is allowed only
        # a share of the tolerance.
        share = np.maximum(np.minimum(30 / np.maximum(whole, 1), 1), 1e-3)
        with np.errstate(over="ignore"):
            errors: Floats = (_TOLERANCE * so_far[:, whole] * share + 1e-300) / (ends - starts)
        return errors

    tables = fit(lambda batch: system.at(batch)[DOWN:], edges, allowed)
    totals = np.maximum([table.running_integral(times) for table in tables], 0)
    sudden, outages, _ = system.sudden_outages(end)
    passed = np.searchsorted(sudden, times * (1 + SAME_TIME), side="right")
    totals[1] += np.append(0, outages.cumsum())[passed]
    return totals
