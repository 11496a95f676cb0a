"""Everything that follows from simulated lives: points, MTTF, B-life and hazard rate.

Lives arrive in chunks. A long run keeps only a fine histogram of them, so its memory does not grow
with the number of trials.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy import special

from relcore.arrays import Flags, Floats, Ints
from relcore.engines.contract import Request, Solution
from relcore.engines.notes import TAIL_TOO_LONG
from relcore.notes import Note
from relcore.numerics import confidence_intervals
from relcore.numerics.compiled import kernel
from relcore.numerics.confidence_intervals import Moments
from relcore.results.estimate import Estimate
from relcore.results.point import Point

_MOST_TRIALS_UNBINNED = 100_000
# Dropping this many of a float's 52 bits of mantissa leaves bins of a relative width of 1/4,096.
_BITS_DROPPED = 40
_WITHIN_BIN = (1 << _BITS_DROPPED) - 1
_FEW_BINS, _BINS_PER_VALUE = 50_000, 2
_LIVES_IN_CACHE = 1 << 15
_VERY_SKEWED = 0.25
_NO_NORMAL_INTERVAL = Note(
    "The normal interval has no width where no trial, or every trial, failed; "
    "the Clopper-Pearson interval is used there instead.",
    "interval-replaced",
    option="interval",
)
_ALL_LIVES_EQUAL = Note(
    "MTTF is not given: every trial had the same life, so its error cannot be estimated.",
    "mttf-not-given",
)
_SKEWED = Note(
    "A few long lives contribute much of the MTTF, so its interval may be too narrow. Run more "
    "trials.",
    "mttf-skewed",
    "warning",
    option="trials",
)


@dataclass(frozen=True)
class LifeCounts:
    """The summary of one chunk of trials.

    `failed` has the exact number of failures by each time asked for. `counts[i]` lives end at
    `ends[i]`, which in a long run is rounded up to the edge of a bin.
    """

    failed: Ints
    moments: Moments
    ends: Floats
    counts: Ints

    @classmethod
    def of(cls, lives: Floats, times: Floats, trials: int) -> "LifeCounts":
        """The summary of `lives`, from a run of `trials` in all. A life may be 0 or infinite."""
        rounding = _rounding(trials)
        if rounding and (counted := _counted(lives, times)):
            pieces = np.array_split(lives, -(-lives.size // _LIVES_IN_CACHE))
            return cls(counted[0], sum(map(Moments.of, pieces), Moments()), *counted[1:])
        lives = np.sort(lives) + 0.0  # Adding turns -0.0 into 0.0.
        failed = np.searchsorted(lives, times, side="right")
        moments = Moments.of(lives[: np.searchsorted(lives, np.inf)])
        bits = lives.view(np.int64)
        bits += rounding
        bits &= ~rounding
        starts = _run_starts(lives)
        return cls(failed, moments, lives[starts], np.diff(starts, append=lives.size))


def _rounding(trials: int) -> int:
    return 0 if trials <= _MOST_TRIALS_UNBINNED else _WITHIN_BIN


def _bin_numbers(values: Floats) -> Ints:
    numbers = values.view(np.int64) + _WITHIN_BIN
    numbers >>= _BITS_DROPPED
    return numbers


def _bin_ends(numbers: Ints) -> Floats:
    return (numbers << _BITS_DROPPED).view(np.float64)


def _span(values: Floats) -> range | None:
    """The bins from the least value's to the greatest's, if counting in them all beats sorting."""
    extremes = np.array([values.min(), values.max()])
    first, last = _bin_numbers(extremes).tolist()
    is_dense = last - first < _BINS_PER_VALUE * values.size
    return range(first, last + 1) if is_dense and extremes[0] > 0 and extremes[1] < np.inf else None


def _counted(lives: Floats, times: Floats) -> tuple[Ints, Floats, Ints] | None:
    """`failed`, `ends` and `counts` by a counting sort; None where sorting is quicker."""
    if (span := _span(lives)) is None:
        return None
    counts, has_time = np.zeros(len(span), dtype=np.int64), np.zeros(len(span), dtype=bool)
    # Only the lives that share a bin with a time need to be compared with it.
    bins_of_times = np.clip(_bin_numbers(times + 0.0) - span.start, 0, len(span) - 1)
    has_time[bins_of_times] = True
    near = np.empty(lives.size // 8, dtype=np.int64)
    if (copied := _count(lives.view(np.int64), span.start, has_time, counts, near)) < 0:
        return None
    failed = np.searchsorted(np.sort(near[:copied].view(np.float64)), times, side="right")
    failed += np.cumsum(counts * ~has_time)[bins_of_times]
    held = np.flatnonzero(counts > 0)
    return failed, _bin_ends(held + span.start), counts[held]


@kernel
def _count(bits: Ints, first_bin: int, has_time: Flags, counts: Ints, near: Ints) -> int:
    """Count the lives with these `bits` by bin, and copy to `near` those whose bin has a time.

    Returns how many were copied, or -1 if they do not fit.
    """
    copied = 0
    for life in bits:
        number = np.uint64((life + _WITHIN_BIN >> _BITS_DROPPED) - first_bin)
        counts[number] += 1
        if has_time[number]:
            if copied == near.size:
                return -1
            near[copied], copied = life, copied + 1
    return copied


def _run_starts(ordered: Floats) -> Ints:
    return np.flatnonzero(np.concatenate([[True], ordered[1:] != ordered[:-1]]))


def _merged(bins: list[tuple[Floats, Ints]], trials: int) -> tuple[Floats, Ints]:
    ends, counts = (np.concatenate(column) for column in zip(*bins, strict=True))
    if _rounding(trials) and (span := _span(ends)):
        totals = np.bincount(_bin_numbers(ends) - span.start, counts)
        held = np.flatnonzero(totals > 0)
        return _bin_ends(held + span.start), totals[held].astype(np.int64)
    order = np.argsort(ends, kind="stable")
    starts = _run_starts(ends[order])
    return ends[order[starts]], np.add.reduceat(counts[order], starts)


def sampled_solution(
    chunk_counts: Iterable[LifeCounts], request: Request, no_mean: Note | None
) -> Solution:
    """The solution from a run's chunks, in their order. `no_mean` says why there is no MTTF."""
    failed, moments = np.zeros(request.times.size, dtype=np.int64), Moments()
    bins: list[tuple[Floats, Ints]] = []
    for chunk in chunk_counts:
        failed += chunk.failed
        moments += chunk.moments
        bins.append((chunk.ends, chunk.counts))
        # Merge while the threads still work, but not before the new bins outnumber the old.
        if sum(ends.size for ends, _ in bins[1:]) > max(bins[0][0].size, _FEW_BINS):
            bins = [_merged(bins, request.trials)]
    ends, counts = _merged(bins, request.trials)
    curve = SampledCurve(ends, np.cumsum(counts), request.confidence, request.interval)
    points = tuple(map(curve.point, request.times.tolist(), failed.tolist()))
    mttf, notes = (None, [no_mean]) if no_mean else _mean(moments, request)
    if request.interval == "normal" and np.isin(failed, (0, request.trials)).any():
        notes.append(_NO_NORMAL_INTERVAL)
    return Solution(points=points, mttf=mttf, curve=curve, notes=tuple(notes))


def _mean(moments: Moments, request: Request) -> tuple[Estimate | None, list[Note]]:
    if moments.count < request.trials:
        return None, [TAIL_TOO_LONG]
    if moments.squares == 0:
        return None, [_ALL_LIVES_EQUAL]
    mttf, is_skewed = moments.interval(request.confidence), moments.skewness_of_mean > _VERY_SKEWED
    return replace(mttf, low=max(mttf.low, 0.0)), [_SKEWED] if is_skewed else []


@dataclass(frozen=True)
class SampledCurve:
    """A sampled life distribution: `failed_by[i]` lives had ended by `ends[i]`."""

    ends: Floats
    failed_by: Ints
    confidence: float
    method: str

    @property
    def trials(self) -> int:
        return int(self.failed_by[-1])

    def watched(self, progress: object, cancel: object) -> "SampledCurve":
        """The same curve. Nothing here takes long enough to report progress or be cancelled."""
        return self

    def point(self, time: float, failed: int) -> Point:
        reliability = self._share(self.trials - failed, self.trials)
        r, half = (
            reliability.value,
            confidence_intervals.band_half_width(self.trials, self.confidence),
        )
        band = Estimate(r, max(r - half, 0.0), min(r + half, 1.0))
        return Point(time, reliability, self._share(failed, self.trials), band=band)

    def _share(self, hits: int, trials: int) -> Estimate:
        return confidence_intervals.share(hits, trials, self.confidence, self.method)

    def _bin(self, index: int) -> tuple[float, float, int, int]:
        """Where a bin starts and ends, and how many lives had ended by each."""
        end, before = float(self.ends[index]), int(self.failed_by[index - 1]) if index else 0
        width = math.ulp(end) * _rounding(self.trials) if 0 < end < math.inf else 0.0
        return end - width, end, before, int(self.failed_by[index])

    def _failed(self, time: float) -> int:
        """The number of lives that ended by `time`, if those in a bin are evenly spread."""
        index = int(np.searchsorted(self.ends, time, side="right"))
        if index == self.ends.size:
            return self.trials
        start, end, before, after = self._bin(index)
        return before + (
            round((after - before) * (time - start) / (end - start)) if time > start else 0
        )

    def _ranked(self, rank: int) -> float:
        """The life of that rank, counting from 1."""
        if not 1 <= rank <= self.trials:
            return 0.0 if rank < 1 else math.inf
        start, end, before, after = self._bin(int(np.searchsorted(self.failed_by, rank)))
        return (
            end if start == end else start + (end - start) * (rank - before) / (after - before + 1)
        )

    def time_at_failed(self, share: float, *, roughly: bool = False) -> Estimate:
        """A sample quantile. Its interval is a pair of order statistics, at binomial quantiles."""
        n, tail = self.trials, (1 - self.confidence) / 2

        def binomial_quantile(level: float) -> int:
            low, high = 0, n
            while low < high:
                middle = (low + high) // 2
                enough = special.betaincc(middle + 1, n - middle, share) >= level
                low, high = (low, middle) if enough else (middle + 1, high)
            return low

        return Estimate(
            self._ranked(max(math.ceil(round(n * share, 6)), 1)),
            self._ranked(binomial_quantile(tail)),
            self._ranked(binomial_quantile(1 - tail) + 1),
        )

    def hazard_rates(self, times: Floats) -> list[Estimate]:
        """Failures divided by the time at risk, in a window that narrows as the trials grow."""
        first, last = self._failed(0.0), self._failed(np.finfo(float).max)
        quartiles = [self._ranked(first + 1 + (last - first) * k // 4) for k in (1, 3)]
        spread = quartiles[1] - quartiles[0] if last - first > 1 else max(times, default=0.0)
        half = 0.5 * spread * max(last - first, 1) ** -0.2
        counts = np.diff(self.failed_by, prepend=0)
        rates = []
        for time in times.tolist():
            start, end = max(time - half, 0.0), time + half
            inside = slice(*np.searchsorted(self.ends, [start, end], side="right"))
            at_risk = float(counts[inside] @ (self.ends[inside] - start))
            at_risk += (self.trials - self._failed(end)) * (end - start)
            rates.append(
                confidence_intervals.rate(int(counts[inside].sum()), at_risk, self.confidence)
            )
        return rates

    def conditional(self, time: float, age: float) -> Estimate:
        survivors = self.trials - self._failed(age)
        if survivors == 0:
            return Estimate(math.nan, 0.0, 1.0)
        return self._share(self.trials - self._failed(age + time), survivors)

    def shares(self, edges: Floats) -> list[Estimate]:
        failed = map(self._failed, edges.tolist())
        return [self._share(later - before, self.trials) for before, later in pairwise(failed)]
