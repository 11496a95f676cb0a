"""The system at given times, with its downtime and its outages until then."""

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
from relcore.engines.repair.independent.piecewise import Sampled, fit
from relcore.engines.repair.independent.proof_tests import Tested
from relcore.engines.repair.independent.renewal import AlternatingRenewal
from relcore.engines.repair.independent.system import (
    DOWN,
    OUTAGES,
    UP,
    IndependentSystem,
    combined,
    naming,
    sharp_changes,
)
from relcore.errors import Declined
from relcore.notes import Note
from relcore.results.estimate import Estimate
from relcore.wording import quoted_list

_TOLERANCE = 1e-7
# The relative error of a unit that is solved numerically, and the most that six digits allow.
_UNIT_ERROR, _SIX_DIGITS = 1e-8, 5e-6
_STAGE = "Following each part over time"


def prepare(system: IndependentSystem, times: Floats) -> None:
    positive = np.unique(times[times > 0])
    for done, (process, kind) in enumerate(system.processes.items()):
        system.work.report(done / len(system.processes), _STAGE)
        with naming(kind):
            process.prepare(positive if positive.size else np.array([1e-100]))
    system.work.report(1.0, _STAGE)


def over_time(system: IndependentSystem, times: Floats) -> tuple[OverTime, ...]:
    if not times.size:
        return ()
    now, later = system.at(times), times > 0
    mean, outages = now[DOWN].copy(), np.zeros(times.size)
    if later.any():
        downtime, outages[later] = _totals(system, times[later])
        mean[later] = downtime / times[later]
    shares = np.clip([now[UP], now[DOWN], mean], 0, 1).tolist()
    columns = [map(Estimate.exactly, column) for column in (*shares, outages.tolist())]
    return tuple(map(OverTime, *columns))


def on_lost_digits(system: IndependentSystem, times: Floats) -> Iterator[Note]:
    """Near the number of units that may be down, a large count magnifies the error of one unit."""
    large = {
        number: kind
        for number, kind in enumerate(system.kinds)
        if isinstance(kind.process, AlternatingRenewal | Tested)
        and kind.part.count * _UNIT_ERROR > _SIX_DIGITS
    }
    if not (large and times.size):
        return

    def changes(some: Floats) -> Floats:
        states = system.states(some)
        before = system.figures(states)[:OUTAGES]
        for number, kind in large.items():
            p, q, intensity = kind.process.at(some)
            error = _UNIT_ERROR * np.minimum(p, q)
            states[:, number] = combined(np.array([p - error, q + error, intensity]), kind.part)
        return np.abs(system.figures(states)[:OUTAGES] - before) / np.maximum(before, 1e-290)

    if (worst := system.in_batches(changes, times).max()) > _SIX_DIGITS:
        names = [kind.name for kind in large.values()]
        text = (
            f"The figures at a time may have only {int(-math.log10(worst))} correct digits. The "
            f"large count of {quoted_list(names)} magnifies the small numerical error of one unit."
        )
        yield Note(text, "fewer-digits", "warning", parts=names)


def _totals(system: IndependentSystem, times: Floats) -> Floats:
    """The downtime and the outages. Once all parts repeat themselves, periods are only counted."""
    period = common_period(process.period for process in system.processes)
    start = max((process.settled for process in system.processes), default=0) + period
    if not period or times.max() <= start + period:
        return _integrals(system, times)
    rest = np.mod(times - start, period)
    # Rounding must not move a time to the other side of a sudden failure.
    rest += 2 * SAME_TIME * np.minimum(times, 1e6 * period)
    within = np.where(times > start, start + rest, times)
    found = _integrals(system, np.append(within, [start, start + period]))
    totals: Floats = found[:, :-2] + np.outer(
        found[:, -1] - found[:, -2], np.round((times - within) / period)
    )
    return totals


def _integrals(system: IndependentSystem, times: Floats) -> Floats:
    asked = np.unique(times)
    first, end = float(asked[0]), float(asked[-1])
    steps = np.arange(-6, math.log(end, 3) - math.log(first, 3))
    marks = [np.exp(math.log(first) + math.log(3) * steps)]
    for process, kind in system.processes.items():
        system.work.check()
        with naming(kind):
            marks.append(process.landmarks(end))
    edges = np.unique(np.concatenate(marks))
    edges = np.concatenate([[0], edges[(edges > 0) & (edges < end)], [end]])
    # Just after an edge an integral may be far below its panel's, and needs a panel of its own.
    following = asked[np.searchsorted(asked, edges[:-1], side="right")]
    edges = np.union1d(edges, following[following - edges[:-1] < np.diff(edges) / 50])
    if edges.size > MOST_EVENTS:
        raise Declined(TOO_MANY_EVENTS)
    for kind in (kind for kind in system.kinds if kind.part.count > 1):
        system.work.check()
        with naming(kind):
            edges = np.union1d(edges, sharp_changes(kind.process.at, kind.part, edges))

    def allowed(sampled: Sampled) -> Floats:
        """A panel's error counts against the integral up to the next time that is asked for."""
        starts, ends, _ = sampled
        system.work.check()
        so_far = np.pad(np.abs(sampled.areas).cumsum(axis=1), ((0, 0), (1, 0)))
        following = asked[np.searchsorted(asked, starts, side="right")]
        whole = np.searchsorted(ends, following, side="right")
        # Many like panels, as between tests, err alike, so each gets only its share.
        share = np.maximum(np.minimum(30 / np.maximum(whole, 1), 1), 1e-3)
        with np.errstate(over="ignore"):
            errors: Floats = (_TOLERANCE * so_far[:, whole] * share + 1e-300) / (ends - starts)
        return errors

    tables = fit(lambda some: system.at(some)[DOWN:], edges, allowed)
    totals = np.maximum([table.running_integral(times) for table in tables], 0)
    sudden, outages, _ = system.sudden_outages(end)
    passed = np.searchsorted(sudden, times * (1 + SAME_TIME), side="right")
    totals[1] += np.append(0, outages.cumsum())[passed]
    return totals
