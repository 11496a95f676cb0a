"""The life of one running unit with any spares, by adding one spare at a time.

Let the units so far last S, with the distribution G. A spare has the life L, with the distribution
F, ages at the share d of the full rate while it waits (its dormancy), and takes over with the
probability p (its switch). If it takes over, the life becomes max(S, L + (1 - d) S). So

    1 - R(t) = [1 - p + p F(d t)] G(t) + p ∫ G(s) dF(x),    x = t - (1 - d) s from d t to t.

The bracket is the probability that the spare adds nothing. R and the density have the same form.
Every term is positive, so all three keep their relative accuracy.

The integral is split wherever either life starts, jumps or has a narrow peak. Each interval takes
the tanh-sinh rule (Takahasi and Mori, 1974), which allows an infinite density at its ends. After
each spare, the result is stored as a `ChebyshevTable`, so the work is linear in the number of
spares unless they add starts. In the code, `extra_ageing` is 1 - d.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from relcore.arrays import Floats, Ints
from relcore.model.lifetimes import Life
from relcore.model.parts.records import Spare
from relcore.structure.derived_lives.chebyshev_table import ChebyshevTable, tabulate
from relcore.work import Chunks

# Times with a smaller relative difference count as equal.
_SAME_TIME = 1e-12
# The rule's step is halved until a sum changes by less than this share, or this many times.
_TOLERANCE, _FINEST_LEVEL = 1e-8, 8
# It is also halved while the points miss more than this much of the spare's distribution.
_MOST_MISSED = 0.01
# Integrands are evaluated in batches of this many points.
_VALUES_AT_ONCE = 1 << 14
# The work grows with the product of the numbers of segments before and after each spare.
_MOST_PAIRS_OF_SEGMENTS = 2500


@dataclass(frozen=True, eq=False)
class _UnitLife:
    """One unit's life, with the same attributes as a `ChebyshevTable`.

    It cannot end before `onset`, and `rest` is the life from then on. `scale` is a typical life.
    """

    onset: float
    rest: Life
    starts: Floats
    scale: float
    end: float
    final: tuple[float, float]
    peaks: Floats

    @classmethod
    def of(cls, life: Life) -> "_UnitLife":
        onset, rest = life._from_onset()
        never_ends, ends = map(float, rest.probabilities(np.inf))
        scale, end, peaks = onset, onset, []
        if rest.timed:
            levels = never_ends + ends * np.array(
                [0.75, 0.5, 0.25, 1e-15 if never_ends else 1e-300]
            )
            early, scale, late, last = rest.time_at_reliability(levels).clip(1e-200, 1e299)
            # If the life may last for ever, R is too close to its limit to show where the density
            # ends.
            end = onset + (1e299 if never_ends else last)
            peaks = [onset + scale] * bool(late - early < 0.25 * scale)
        starts = np.unique([0, onset])
        return cls(onset, rest, starts, scale, end, (never_ends, ends), np.array(peaks))

    @property
    def jump(self) -> float:
        """The probability of failing exactly at the onset."""
        return 0.0 if self.rest.timed else self.final[1]

    def after(self, segment: Any, offsets: Floats) -> Floats:
        """As `ChebyshevTable.after`. With a positive onset, segment 0 is the time before it."""
        values = np.array([*self.rest.probabilities(offsets), self.rest.density(offsets)])
        if self.onset:
            values[:, np.broadcast_to(segment == 0, offsets.shape)] = [[1], [0], [0]]
        return values

    def since_onset(self, ages: Floats) -> Floats:
        """R, 1 - R and the density at ages that are counted from the onset, and may be negative."""
        values = self.after(1, np.maximum(ages, 0))
        values[:, ages < 0] = [[1], [0], [0]]
        return values


class _AddedSpare(NamedTuple):
    """A spare, and the life `before` it is added.

    `jumps` has the probability that this life ends exactly at each of its starts.
    """

    before: ChebyshevTable | _UnitLife
    jumps: Floats
    spare: _UnitLife
    dormancy: float
    switch: float


class _Intervals(NamedTuple):
    """Intervals of s in the integral, each within one `segment` of the life so far.

    `time` is the index of the time t that an interval belongs to. `low` is the offset in the
    segment at which it begins, and `age` is the spare's time since its onset where it ends.
    """

    time: Ints
    segment: Ints
    low: Floats
    width: Floats
    age: Floats


def is_tractable(life: Life, spares: Sequence[Spare]) -> bool:
    """False if failure-free times and constant lives combine into too many segments."""
    before, pairs = 1, 0
    for spare, starts in zip(spares, _starts_after_each(life, spares), strict=True):
        pairs += starts.size * (before if (spare.life or life)._from_onset()[1].timed else 1)
        if pairs > _MOST_PAIRS_OF_SEGMENTS:
            return False
        before = starts.size
    return True


def standby_table(life: Life, spares: Sequence[Spare]) -> ChebyshevTable:
    """The life of one running unit with `life`, followed by the `spares` in order."""
    before: ChebyshevTable | _UnitLife = _UnitLife.of(life)
    assert isinstance(before, _UnitLife)
    jumps, scale = np.where(before.starts == before.onset, before.jump, 0), before.scale
    for spare, starts in zip(spares, _starts_after_each(life, spares), strict=True):
        unit = _UnitLife.of(spare.life or life)
        added = _AddedSpare(before, jumps, unit, spare.dormancy, spare.switch)
        (never_ends, ends), (spare_never_ends, spare_ends) = before.final, unit.final
        spare_never_ends = spare.switch * spare_never_ends
        spare_ends = 1 - spare.switch + spare.switch * spare_ends
        final = (never_ends + ends * spare_never_ends, ends * spare_ends)
        scale = max(scale, unit.scale)
        jumps = _jumps(added, starts)
        before = tabulate(
            partial(_with_spare, added), starts, scale or 1, before.end + unit.end, final
        )
    assert isinstance(before, ChebyshevTable)
    return before


def _starts_after_each(life: Life, spares: Sequence[Spare]) -> Iterator[Floats]:
    """After each spare is added: 0, and the times at which the life may jump or have a kink."""
    times = np.array([life._from_onset()[0]])
    for spare in spares:
        onset, dormancy = (spare.life or life)._from_onset()[0], spare.dormancy
        before_onset = dormancy * times < onset
        kept = times if spare.switch < 1 else times[~before_onset]
        onset_while_waiting = [onset / dormancy] if dormancy and before_onset.any() else []
        times = np.unique(
            [*kept, *(onset + (1 - dormancy) * times[before_onset]), *onset_while_waiting]
        )
        times = times[(np.diff(times, prepend=-1) > _SAME_TIME * times) & (times < 1e299)]
        yield np.union1d(0, times)


def _since(origins: Any, offsets: Any, time: float) -> Floats:
    """The time from `time` to `origins` + `offsets`.

    Where the origin is `time` itself, the offset keeps all its digits.
    """
    between = origins - time
    return np.asarray(np.where(np.abs(between) < 2 * _SAME_TIME * time, 0, between) + offsets)


def _age_if_waiting(added: _AddedSpare, origins: Any, offsets: Any) -> Floats:
    """The age, counted from its onset, of a spare that has waited until `origins` + `offsets`."""
    if not added.dormancy:
        return np.full(np.shape(origins), -added.spare.onset)
    return added.dormancy * _since(origins, offsets, added.spare.onset / added.dormancy)


def _adds_nothing(added: _AddedSpare, waited: Floats) -> Floats:
    """The probability that the spare's switch fails, or that it has failed while waiting."""
    return np.asarray(1 - added.switch + added.switch * added.spare.since_onset(waited)[1])


def _jumps(added: _AddedSpare, starts: Floats) -> Floats:
    """The probability that the life with the spare ends exactly at each of its new `starts`."""
    old, onset, extra_ageing = added.before.starts, added.spare.onset, 1 - added.dormancy
    waited = _age_if_waiting(added, old, 0)
    times = [old, onset + extra_ageing * old]
    masses = [_adds_nothing(added, waited), (waited < 0) * added.switch * added.spare.jump]
    masses = [mass * added.jumps for mass in masses]
    if not extra_ageing and onset and added.spare.jump:
        # This is a hot spare with a constant life. If the life so far ends earlier, it now ends
        # when the spare's does.
        last = np.searchsorted(old, onset * (1 - 2 * _SAME_TIME)) - 1
        failed = added.before.after(last, np.array([onset * (1 - _SAME_TIME) - old[last]]))[1]
        times[1], masses[1] = np.array([onset]), added.switch * added.spare.jump * failed
    places = np.searchsorted(starts, np.concatenate(times) * (1 + 2 * _SAME_TIME), "right") - 1
    return np.bincount(places, np.concatenate(masses), starts.size).astype(float)


def _with_spare(added: _AddedSpare, origins: Floats, offsets: Floats) -> Floats:
    """R, 1 - R and the density of the life with the spare, at `origins` + `offsets`."""
    before, spare, extra_ageing = added.before, added.spare, 1 - added.dormancy
    waited, values = _age_if_waiting(added, origins, offsets), np.zeros((3, offsets.size))
    adds_nothing = _adds_nothing(added, waited)
    values[0] = added.switch * spare.since_onset(_since(origins, offsets, spare.onset))[0]
    # A row for each start of the life so far: the time since that start, and the age of a spare
    # that took over then. A last row closes the last segment.
    elapsed = [_since(origins, offsets, start) for start in before.starts]
    ages = [_since(origins, offsets, spare.onset + extra_ageing * start) for start in before.starts]
    elapsed, ages = ([*rows, np.full(offsets.size, -np.inf)] for rows in (elapsed, ages))
    intervals, widths = [], np.diff([*before.starts, np.inf])
    for segment, jump in enumerate(added.jumps):
        now = (elapsed[segment] >= 0) & (elapsed[segment + 1] < 0) & (adds_nothing > 0)
        values[:, now] += adds_nothing[now] * before.after(segment, elapsed[segment][now])
        reached = (elapsed[segment] >= 0) & (ages[segment] >= 0)
        if spare.rest.timed:
            age = ages[segment][reached]
            if jump:
                values[2, reached] += added.switch * jump * spare.rest.density(age)
            width = np.fmin(
                np.minimum(elapsed[segment][reached], widths[segment]), age / extra_ageing
            )
            last_age = np.maximum(np.maximum(ages[segment + 1], waited), 0)[reached]
            intervals += _split_at_peaks(added, segment, np.flatnonzero(reached), width, last_age)
        elif extra_ageing:
            # The spare's life is constant, so the integral has only one point.
            now = reached & (ages[segment + 1] < 0) & (waited < 0)
            shifted = (
                before.after(segment, ages[segment][now] / extra_ageing)
                / np.c_[[1, 1, extra_ageing]]
            )
            values[:, now] += added.switch * spare.jump * shifted
    if intervals:
        _add_integrals(
            added, _Intervals(*map(np.concatenate, zip(*intervals, strict=True))), values
        )
    return values


def _split_at_peaks(
    added: _AddedSpare, segment: int, times: Ints, width: Floats, age: Floats
) -> list[_Intervals]:
    """The intervals, split at narrow peaks, because the rule's points are densest at the ends."""
    extra_ageing, start = 1 - added.dormancy, added.before.starts[segment]
    peaks = (*added.before.peaks, added.before.end)
    # Each edge has its distance from both ends, because only the shorter one keeps its digits.
    cuts = [(0 * width + (peak - start), width - (peak - start)) for peak in peaks]
    for peak in added.spare.peaks if extra_ageing else ():
        to_end = (peak - added.spare.onset - age) / extra_ageing
        cuts.append((width - to_end, to_end))
    edges = np.clip([(0 * width, width), *cuts, (width, 0 * width)], 0, width).swapaxes(0, 1)
    order = np.lexsort([-edges[1], edges[0]], axis=0)
    from_start, to_end = np.take_along_axis(edges, order[None], axis=1)
    is_near_end = to_end[:-1] < from_start[1:]
    widths = np.where(is_near_end, -np.diff(to_end, axis=0), np.diff(from_start, axis=0))
    pieces = rows, columns = np.nonzero(widths > 0)
    ages = age[columns] + extra_ageing * to_end[1:][pieces]
    segments = np.full(rows.size, segment)
    return [_Intervals(times[columns], segments, from_start[pieces], widths[pieces], ages)]


def _add_integrals(added: _AddedSpare, intervals: _Intervals, values: Floats) -> None:
    """Add the integrals to `values`. Each interval's step is halved until its sum converges."""
    active, known = np.arange(intervals.time.size), values.copy()
    # A table steps down to 0 where it is negligible, and no rule converges across that step.
    noise = 1e-248 if isinstance(added.before, ChebyshevTable) else 1e-298
    # Two coarse rules agree if both step over the peak of the spare's density. But the sums for R
    # and 1 - R must add up to the probability that the spare takes over and fails in the interval.
    ages = intervals.age + np.outer([0, 1 - added.dormancy], intervals.width)
    at_first, at_last = added.spare.rest.probabilities(ages)[0]
    least_total = added.switch * (at_first - at_last - _MOST_MISSED)
    sums: Floats = np.zeros((3, active.size))
    for level in range(_FINEST_LEVEL + 1):
        earlier = sums[:, active]
        for chunk in Chunks(active.size, max(_VALUES_AT_ONCE // _tanh_sinh_rule(level)[0].size, 1)):
            batch = active[chunk.start : chunk.stop]
            chosen = _Intervals._make(column[batch] for column in intervals)
            sums[:, batch] = 0.5 * sums[:, batch] + _level_sum(added, chosen, level)
        values[:] = known + [np.bincount(intervals.time, row, values.shape[1]) for row in sums]
        allowed = _TOLERANCE * values[:, intervals.time[active]] + noise
        has_changed = (np.abs(sums[:, active] - earlier) > allowed).any(axis=0) | (level == 0)
        active = active[has_changed | (sums[0, active] + sums[1, active] < least_total[active])]
        if not active.size:
            break


def _level_sum(added: _AddedSpare, intervals: _Intervals, level: int) -> Floats:
    """The weighted sum over the points that one level of the rule adds, as [row, interval]."""
    (from_low, to_high, weights), extra_ageing = _tanh_sinh_rule(level), 1 - added.dormancy
    width = intervals.width[:, None]
    values = added.before.after(
        intervals.segment[:, None], intervals.low[:, None] + width * from_low
    )
    values *= (
        added.spare.rest.density(intervals.age[:, None] + extra_ageing * width * to_high) * width
    )
    # An offset that underflows to 0 can meet an infinite density, but it has no weight.
    values[~np.isfinite(values)] = 0
    return np.asarray(values @ weights * added.switch * [[extra_ageing], [extra_ageing], [1]])


@cache
def _tanh_sinh_rule(level: int) -> tuple[Floats, Floats, Floats]:
    """The points that a level adds, as distances from both ends of [0, 1], and their weights."""
    spacing, most = 0.25 / 2**level, 21 * 2**level
    steps = np.arange(-most + 1, most, 2) if level else np.arange(-most, most + 1)
    odds = np.exp(2 * np.sinh(steps * spacing))
    from_low, to_high = odds / (1 + odds), 1 / (1 + odds)
    return from_low, to_high, 2 * spacing * np.cosh(steps * spacing) * from_low * to_high
