"""Everything that follows from an exact R(t): points, MTTF, B-life, hazard rate."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from relcore.arrays import Floats
from relcore.engines.contract import Request, Solution
from relcore.engines.notes import FIXED_PARTS_ONLY, NEVER_FAILS, TAIL_TOO_LONG
from relcore.model.life_table import LifeTable
from relcore.numerics.quadrature import mean_life
from relcore.results.estimate import Estimate
from relcore.results.point import Point
from relcore.work import CancelEvent, Progress, Work

_EARLIEST, _LATEST = 1e-300, 1e300
_SMALLEST_TRUSTED = 1e-290


def landmarks_of(lives: LifeTable) -> tuple[float, ...]:
    """Rising times that span the lives; by the last, every part that wears out has failed."""
    if not lives.timed.any():
        return ()
    quantiles = lives.times_at(np.tile([0.9999, 0.5, 1e-9, 1e-300], (lives.size, 1)))
    quantiles = np.clip(quantiles[lives.timed], _EARLIEST, _LATEST)
    early, late = max(quantiles[:, 0].min(), quantiles[:, 1].min() / 1e3), quantiles[:, 2].max()
    count = min(2 + int((math.log(late) - math.log(early)) / 1.4), 30)
    return (*np.geomspace(early, late, count).tolist(), 1.01 * float(quantiles[:, 3].max()))


@dataclass(frozen=True)
class ExactCurve:
    """A life distribution known exactly.

    `probabilities(times, work)` gives R and 1-R, each computed directly, and `density` gives
    -dR/dt. `landmarks` are rising positive times around which R changes; after the last it
    changes no more, and there are none if it never changes.
    """

    probabilities: Callable[[Floats, Work], tuple[Floats, Floats]]
    density: Callable[[Floats, Work], Floats]
    landmarks: tuple[float, ...]
    threads: int | None = None
    progress: Progress | None = None
    cancel: CancelEvent | None = None

    def solution(self, request: Request) -> Solution:
        """The points that `request` asks for, and the MTTF if it wants that."""
        times = np.concatenate([request.times, self.landmarks[-1:]])
        r, q = self.probabilities(times, request.work) if times.size else (times, times)
        points = tuple(
            Point(time, Estimate(up, up, up), Estimate(down, down, down))
            for time, up, down in zip(request.times.tolist(), r.tolist(), q.tolist(), strict=False)
        )
        mttf, notes = None, []
        if not self.landmarks:
            notes = [FIXED_PARTS_ONLY]
        elif self.landmarks[-1] >= _LATEST and r[-1] > 0:
            notes = [TAIL_TOO_LONG]
        elif r[-1] > _SMALLEST_TRUSTED:
            notes = [NEVER_FAILS]
        elif request.mttf:
            work = request.work
            mean = mean_life(lambda times: self.probabilities(times, work)[0], self.landmarks)
            mttf = Estimate.exactly(mean)
        return Solution(points=points, mttf=mttf, curve=self, notes=tuple(notes))

    def watched(self, progress: Progress | None, cancel: CancelEvent | None) -> "ExactCurve":
        return replace(self, progress=progress, cancel=cancel)

    @property
    def _work(self) -> Work:
        # Not the request's: its progress bar and cancel event are over by now.
        return Work(self.progress, self.cancel, threads=self.threads)

    def _at(self, times: Floats) -> tuple[Floats, Floats]:
        return self.probabilities(times, self._work)

    def time_at_failed(self, share: float, *, roughly: bool = False) -> Estimate:
        def excess(times: Floats) -> Floats:
            """Log-odds of failure less those wanted: rising, and nearly straight in ln t."""
            r, q = self._at(times)
            with np.errstate(divide="ignore"):
                return np.log(q) - np.log(r) - math.log(share / (1 - share))

        times = np.array([0.0, _EARLIEST, *self.landmarks])
        values = excess(times)
        if values[1] >= 0 or values[-1] < 1e-12:  # A share that is only approached is never met.
            return Estimate.exactly(0.0 if values[1] >= 0 else math.inf)
        while True:
            after = int(np.argmax(values >= 0))
            (early, late), (under, over) = (
                times[after - 1 : after + 1],
                values[after - 1 : after + 1],
            )
            if late - early <= 1e-13 * late:
                return Estimate.exactly(late)
            guess = under / (under - over) if math.isfinite(under - over) else 0.5
            # The secant errs by about the square of the gap in log-odds.
            if over - under < 1e-6 or (roughly and late < 1.2 * early):
                return Estimate.exactly(early * (late / early) ** guess)
            # Eight times cost the same as one: halve for safety, and surround the secant's guess.
            offsets = np.array([-0.1, -0.01, -1e-4, 0, 1e-4, 0.01, 0.1])
            fractions = np.unique(np.clip([0.5, *(guess + offsets)], 1e-9, 1 - 1e-9))
            inner = early * np.exp(fractions * math.log(late / early))
            times = np.array([early, *inner, late])
            values = np.array([under, *excess(inner), over])

    def hazard_rates(self, times: Floats) -> list[Estimate]:
        r, _ = self._at(times)
        with np.errstate(all="ignore"):
            rates = self.density(times, self._work) / r
        return [Estimate.exactly(rate) for rate in np.where(r > _SMALLEST_TRUSTED, rates, np.nan)]

    def conditional(self, time: float, age: float) -> Estimate:
        (then, later), _ = self._at(np.array([age, age + time]))
        return Estimate.exactly(min(later / then, 1) if then > _SMALLEST_TRUSTED else math.nan)

    def shares(self, edges: Floats) -> list[Estimate]:
        r, q = self._at(edges)
        lost = np.where(q[1:] < r[:-1], np.diff(q), -np.diff(r))
        return [Estimate.exactly(max(share, 0.0)) for share in lost]
