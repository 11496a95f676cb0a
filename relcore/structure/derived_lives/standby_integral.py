"""Any spares behind one running unit, added one at a time.

The units so far last S. A spare with life L, dormancy d and switch p makes that
max(S, L + (1-d) S) with probability p. So, with F the spare's distribution, G that of S, and
stay = 1 - p + p F(d t),

    1-R(t) = stay G(t) + p ∫ G(s) dF(x),    x = t - (1-d) s from d t to t,

and R and the density likewise. Every term is positive, so all three keep their relative accuracy.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from relcore.arrays import Floats, Ints
from relcore.model.lifetimes import Life
from relcore.model.parts.part import Spare
from relcore.structure.derived_lives.chebyshev_table import CurveTable, tabulate
from relcore.work import Chunks

_SAME_TIME = 1e-12
_TOLERANCE, _FINEST_LEVEL, _VALUES_AT_ONCE = 1e-8, 8, 1 << 14
# The work grows with the product of the numbers of stretches before and after each spare.
_MOST_PAIRS_OF_STRETCHES = 2500


@dataclass(frozen=True, eq=False)
class _Unit:
    """One unit's life, with the attributes of a table. `rest` is its life after `onset`."""

    onset: float
    rest: Life
    starts: Floats
    scale: float
    end: float
    final: tuple[float, float]
    peaks: Floats

    @classmethod
    def of(cls, life: Life) -> "_Unit":
        onset, rest = life._from_onset()
        lasting, ending = map(float, rest.probabilities(np.inf))
        scale, end, peaks = onset, onset, []
        if rest.timed:
            levels = lasting + ending * np.array([0.75, 0.5, 0.25, 1e-15 if lasting else 1e-300])
            early, scale, late, last = rest.time_at_reliability(levels).clip(1e-200, 1e299)
            # Beside a share that lasts, no probability shows where the density ends.
            end = onset + (1e299 if lasting else last)
            peaks = [onset + scale] * bool(late - early < 0.05 * scale)
        starts = np.unique([0, onset])
        return cls(onset, rest, starts, scale, end, (lasting, ending), np.array(peaks))

    @property
    def jump(self) -> float:
        """The probability of failing exactly at the onset."""
        return 0.0 if self.rest.timed else self.final[1]

    def after(self, stretch: Any, offsets: Floats) -> Floats:
        values = np.array([*self.rest.probabilities(offsets), self.rest.density(offsets)])
        if self.onset:
            values[:, np.broadcast_to(stretch == 0, offsets.shape)] = [[1], [0], [0]]
        return values

    def since_onset(self, ages: Floats) -> Floats:
        values = self.after(1, np.maximum(ages, 0))
        values[:, ages < 0] = [[1], [0], [0]]
        return values


class _Step(NamedTuple):
    """A spare, with the life so far and its jumps at each of its starts."""

    before: CurveTable | _Unit
    jumps: Floats
    spare: _Unit
    dormancy: float
    switch: float


class _Pieces(NamedTuple):
    """Intervals of s, each for one time and within one stretch of the life so far.

    `low` is the offset at which one begins, and `age` the spare's time since onset where it ends.
    """

    time: Ints
    stretch: Ints
    low: Floats
    width: Floats
    age: Floats


def is_tractable(life: Life, spares: Sequence[Spare]) -> bool:
    """False if failure-free times and constant lives combine into too many stretches."""
    before, pairs = 1, 0
    for spare, starts in zip(spares, _starts(life, spares), strict=True):
        pairs += starts.size * (before if (spare.life or life)._from_onset()[1].timed else 1)
        if pairs > _MOST_PAIRS_OF_STRETCHES:
            return False
        before = starts.size
    return True


def standby_table(life: Life, spares: Sequence[Spare]) -> CurveTable:
    before: CurveTable | _Unit = _Unit.of(life)
    assert isinstance(before, _Unit)
    jumps, scale = np.where(before.starts == before.onset, before.jump, 0), before.scale
    for spare, starts in zip(spares, _starts(life, spares), strict=True):
        unit = _Unit.of(spare.life or life)
        step = _Step(before, jumps, unit, spare.dormancy, spare.switch)
        (lasting, ending), (outlasts, ends) = before.final, unit.final
        outlasts, ends = spare.switch * outlasts, 1 - spare.switch + spare.switch * ends
        final, scale = (lasting + ending * outlasts, ending * ends), max(scale, unit.scale)
        jumps = _jumps(step, starts)
        before = tabulate(
            partial(_with_spare, step), starts, scale or 1, before.end + unit.end, final
        )
    assert isinstance(before, CurveTable)
    return before


def _starts(life: Life, spares: Sequence[Spare]) -> Iterator[Floats]:
    """After each spare, 0 and the times at which the life may jump or bend."""
    marks = np.array([life._from_onset()[0]])
    for spare in spares:
        onset, dormancy = (spare.life or life)._from_onset()[0], spare.dormancy
        fresh = dormancy * marks < onset
        kept = marks if spare.switch < 1 else marks[~fresh]
        worn = [onset / dormancy] if dormancy and fresh.any() else []
        marks = np.unique([*kept, *(onset + (1 - dormancy) * marks[fresh]), *worn])
        marks = marks[(np.diff(marks, prepend=-1) > _SAME_TIME * marks) & (marks < 1e299)]
        yield np.union1d(0, marks)


def _since(origins: Any, offsets: Any, time: float) -> Floats:
    """The time since `time`. Where that is the origin, an offset keeps all its digits."""
    between = origins - time
    return np.asarray(np.where(np.abs(between) < 2 * _SAME_TIME * time, 0, between) + offsets)


def _waited(step: _Step, origins: Any, offsets: Any) -> Floats:
    """The time since its onset of a spare that has only waited."""
    if not step.dormancy:
        return np.full(np.shape(origins), -step.spare.onset)
    return step.dormancy * _since(origins, offsets, step.spare.onset / step.dormancy)


def _stays(step: _Step, waited: Floats) -> Floats:
    """The probability that the spare adds nothing."""
    return np.asarray(1 - step.switch + step.switch * step.spare.since_onset(waited)[1])


def _jumps(step: _Step, starts: Floats) -> Floats:
    old, onset, pace = step.before.starts, step.spare.onset, 1 - step.dormancy
    waited = _waited(step, old, 0)
    times, masses = (
        [old, onset + pace * old],
        [_stays(step, waited), (waited < 0) * step.switch * step.spare.jump],
    )
    masses = [mass * step.jumps for mass in masses]
    if not pace and onset and step.spare.jump:
        # All that ended before a hot spare's constant life now ends with it.
        last = np.searchsorted(old, onset * (1 - 2 * _SAME_TIME)) - 1
        failed = step.before.after(last, np.array([onset * (1 - _SAME_TIME) - old[last]]))[1]
        times[1], masses[1] = np.array([onset]), step.switch * step.spare.jump * failed
    places = np.searchsorted(starts, np.concatenate(times) * (1 + 2 * _SAME_TIME), "right") - 1
    return np.bincount(places, np.concatenate(masses), starts.size).astype(float)


def _with_spare(step: _Step, origins: Floats, offsets: Floats) -> Floats:
    before, spare, pace = step.before, step.spare, 1 - step.dormancy
    waited, values = _waited(step, origins, offsets), np.zeros((3, offsets.size))
    stays = _stays(step, waited)
    values[0] = step.switch * spare.since_onset(_since(origins, offsets, spare.onset))[0]
    # A row for each start: the time since, and the age of a spare that took over then.
    elapsed = [_since(origins, offsets, start) for start in before.starts]
    ages = [_since(origins, offsets, spare.onset + pace * start) for start in before.starts]
    elapsed, ages = ([*rows, np.full(offsets.size, -np.inf)] for rows in (elapsed, ages))
    pieces, widths = [], np.diff([*before.starts, np.inf])
    for stretch, jump in enumerate(step.jumps):
        now = (elapsed[stretch] >= 0) & (elapsed[stretch + 1] < 0) & (stays > 0)
        values[:, now] += stays[now] * before.after(stretch, elapsed[stretch][now])
        reached = (elapsed[stretch] >= 0) & (ages[stretch] >= 0)
        if spare.rest.timed:
            age = ages[stretch][reached]
            if jump:
                values[2, reached] += step.switch * jump * spare.rest.density(age)
            width = np.fmin(np.minimum(elapsed[stretch][reached], widths[stretch]), age / pace)
            last_age = np.maximum(np.maximum(ages[stretch + 1], waited), 0)[reached]
            pieces += _cut(step, stretch, np.flatnonzero(reached), width, last_age)
        elif pace:
            now = reached & (ages[stretch + 1] < 0) & (waited < 0)
            found = before.after(stretch, ages[stretch][now] / pace) / np.c_[[1, 1, pace]]
            values[:, now] += step.switch * spare.jump * found
    if pieces:
        _add_integrals(step, _Pieces(*map(np.concatenate, zip(*pieces, strict=True))), values)
    return values


def _cut(step: _Step, stretch: int, times: Ints, width: Floats, age: Floats) -> list[_Pieces]:
    """The intervals, cut at narrow peaks: the rule below is finest at the ends of a piece."""
    pace, start = 1 - step.dormancy, step.before.starts[stretch]
    cuts = [np.full_like(width, peak - start) for peak in (*step.before.peaks, step.before.end)]
    cuts += [width - (peak - step.spare.onset - age) / pace for peak in step.spare.peaks if pace]
    edges = np.sort(np.clip([0 * width, *cuts, width], 0, width), axis=0)
    low, high = edges[:-1], edges[1:]
    rows, columns = np.nonzero(high > low)
    low, high = low[rows, columns], high[rows, columns]
    ages = age[columns] + pace * (width[columns] - high)
    return [_Pieces(times[columns], np.full(rows.size, stretch), low, high - low, ages)]


def _add_integrals(step: _Step, pieces: _Pieces, values: Floats) -> None:
    """The tanh-sinh rule, whose step is halved for each piece until its time's values settle."""
    active, known = np.arange(pieces.time.size), values.copy()
    # A table steps down to 0 where it is negligible, and no rule settles across that step.
    noise = 1e-248 if isinstance(step.before, CurveTable) else 1e-298
    sums: Floats = np.zeros((3, active.size))
    for level in range(_FINEST_LEVEL + 1):
        earlier = sums[:, active]
        for chunk in Chunks(active.size, max(_VALUES_AT_ONCE // _rule(level)[0].size, 1)):
            some = active[chunk.start : chunk.stop]
            chosen = _Pieces._make(column[some] for column in pieces)
            sums[:, some] = 0.5 * sums[:, some] + _sum(step, chosen, level)
        values[:] = known + [np.bincount(pieces.time, row, values.shape[1]) for row in sums]
        allowed = _TOLERANCE * values[:, pieces.time[active]] + noise
        active = active[(np.abs(sums[:, active] - earlier) > allowed).any(axis=0) | (level == 0)]
        if not active.size:
            break


def _sum(step: _Step, pieces: _Pieces, level: int) -> Floats:
    (from_low, to_high, weights), pace = _rule(level), 1 - step.dormancy
    width = pieces.width[:, None]
    values = step.before.after(pieces.stretch[:, None], pieces.low[:, None] + width * from_low)
    values *= step.spare.rest.density(pieces.age[:, None] + pace * width * to_high) * width
    # An offset too small for a float can meet an infinite density, but carries no weight.
    values[~np.isfinite(values)] = 0
    return np.asarray(values @ weights * step.switch * [[pace], [pace], [1]])


@cache
def _rule(level: int) -> tuple[Floats, Floats, Floats]:
    """The points that a level adds, as distances from both ends of [0, 1], and their weights."""
    spacing, most = 0.25 / 2**level, 21 * 2**level
    steps = np.arange(-most + 1, most, 2) if level else np.arange(-most, most + 1)
    odds = np.exp(2 * np.sinh(steps * spacing))
    from_low, to_high = odds / (1 + odds), 1 / (1 + odds)
    return from_low, to_high, 2 * spacing * np.cosh(steps * spacing) * from_low * to_high
