"""Everything that follows from an exact R(t): points, MTTF, B-life and hazard rate.

`ExactCurve` takes R as a function of time. `solve_formula` makes one from R as a function of the
parts' probabilities. The MTTF is a quadrature of sixty or more values of R.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Protocol

import numpy as np

from relcore.arrays import Floats
from relcore.engines.contract import Request, Solution
from relcore.engines.curves.landmarks import EARLIEST, LATEST, landmarks_and_jumps
from relcore.engines.notes import FIXED_PARTS_ONLY, NEVER_FAILS, TAIL_TOO_LONG
from relcore.model.lifetimes.life_table import LifeTable
from relcore.numerics.mean_life import FIRST_TIME, mean_life
from relcore.results.estimate import Estimate
from relcore.results.point import Point
from relcore.work import CancelEvent, Chunks, Progress, Work

_SMALLEST_TRUSTED = 1e-290


@dataclass(frozen=True)
class ExactCurve:
    """A life distribution that is known exactly.

    `probabilities(times, work)` gives R and 1-R, each computed directly, and `density` gives
    -dR/dt. `landmarks` are rising positive times that cover the range in which R changes. R is
    constant after the last, and there are none if it is always constant. `jumps` are the times at
    which R may be discontinuous. `reliability` gives R alone, where that is quicker. `work` is for
    questions that are asked after the solution, such as a B-life.
    """

    probabilities: Callable[[Floats, Work], tuple[Floats, Floats]]
    density: Callable[[Floats, Work], Floats]
    landmarks: tuple[float, ...]
    jumps: tuple[float, ...] = ()
    reliability: Callable[[Floats, Work], Floats] | None = None
    work: Work = field(default_factory=Work)

    def solution(self, request: Request) -> Solution:
        """The points that `request` asks for, and the MTTF if it wants that."""
        # The MTTF starts from R at the landmarks. The last one shows whether there is an MTTF.
        probes = (
            (FIRST_TIME, *self.landmarks)
            if request.mttf and self.landmarks
            else self.landmarks[-1:]
        )
        times = np.concatenate([request.times, probes])
        r, q = self.probabilities(times, request.work) if times.size else (times, times)
        points = tuple(
            Point(time, Estimate(up, up, up), Estimate(down, down, down))
            for time, up, down in zip(request.times.tolist(), r.tolist(), q.tolist(), strict=False)
        )
        mttf, notes = None, []
        if not self.landmarks:
            notes = [FIXED_PARTS_ONLY]
        elif self.landmarks[-1] >= LATEST and r[-1] > 0:
            notes = [TAIL_TOO_LONG]
        elif r[-1] > _SMALLEST_TRUSTED:
            notes = [NEVER_FAILS]
        elif request.mttf:
            reliability = self.reliability or (lambda *asked: self.probabilities(*asked)[0])
            mean = mean_life(
                lambda times: reliability(times, request.work),
                self.landmarks,
                self.jumps,
                r[-len(probes) :],
            )
            mttf = Estimate.exactly(mean)
        # The request's progress bar and cancel event no longer apply when the curve is used later.
        curve = replace(self, work=Work(threads=request.work.threads))
        return Solution(points=points, mttf=mttf, curve=curve, notes=tuple(notes))

    def watched(self, progress: Progress | None, cancel: CancelEvent | None) -> "ExactCurve":
        return replace(self, work=replace(self.work, progress=progress, cancel=cancel))

    def time_at_failed(self, share: float, *, roughly: bool = False) -> Estimate:
        """The time by which that share of the systems has failed, by bisection and secant steps."""

        def excess(times: Floats) -> Floats:
            """The log-odds of failure minus the target. It rises almost linearly in ln t."""
            r, q = self.probabilities(times, self.work)
            with np.errstate(divide="ignore"):
                return np.log(q) - np.log(r) - math.log(share / (1 - share))

        times = np.sort([0.0, EARLIEST, *self.landmarks, *self.jumps])
        values = excess(times)
        if values[1] >= 0 or values[-1] < 1e-12:  # R may approach the target and never reach it.
            return Estimate.exactly(0.0 if values[1] >= 0 else math.inf)
        while True:
            after = int(np.argmax(values >= 0))
            early, late = times[after - 1 : after + 1]
            under, over = values[after - 1 : after + 1]
            span = math.log(late) - math.log(early) if late > 2 * early else math.log(late / early)
            if span <= 1e-13:
                return Estimate.exactly(late)
            guess = under / (under - over) if math.isfinite(under - over) else 0.5
            # The error of the secant is about the square of the gap in log-odds.
            if over - under < 1e-6 or (roughly and late < 1.2 * early):
                return Estimate.exactly(early * (late / early) ** guess)
            # Eight times cost the same as one. So try the midpoint, which is safe, and seven times
            # around the secant's estimate.
            offsets = np.array([-0.1, -0.01, -1e-4, 0, 1e-4, 0.01, 0.1])
            fractions = np.unique(np.clip([0.5, *(guess + offsets)], 1e-9, 1 - 1e-9))
            inner = late * np.exp((fractions - 1) * span)
            times = np.array([early, *inner, late])
            values = np.array([under, *excess(inner), over])

    def hazard_rates(self, times: Floats) -> list[Estimate]:
        r, _ = self.probabilities(times, self.work)
        with np.errstate(all="ignore"):
            rates = self._densities(times) / r
        return [Estimate.exactly(rate) for rate in np.where(r > _SMALLEST_TRUSTED, rates, np.nan)]

    def _densities(self, times: Floats) -> Floats:
        """The density. Where it is infinity times an importance of 0, its limit from the right."""
        density = self.density(times, self.work)
        for at in np.flatnonzero(np.isnan(density)):
            step = (
                4 * math.ulp(times[at]) if times[at] else max(1e-80 * self.landmarks[0], EARLIEST)
            )
            near, far = self.density(times[at] + step * np.array([1, 1e4]), self.work)
            if not np.isnan(near - far):
                density[at] = (
                    near if math.isclose(near, far, rel_tol=1e-3) else np.inf if near > far else 0
                )
        return density

    def conditional(self, time: float, age: float) -> Estimate:
        (then, later), _ = self.probabilities(np.array([age, age + time]), self.work)
        return Estimate.exactly(min(later / then, 1) if then > _SMALLEST_TRUSTED else math.nan)

    def shares(self, edges: Floats) -> list[Estimate]:
        r, q = self.probabilities(edges, self.work)
        lost = np.where(q[1:] < r[:-1], np.diff(q), -np.diff(r))
        return [Estimate.exactly(max(share, 0.0)) for share in lost]


class Formula(Protocol):
    """An exact formula for R in terms of p and q, each [part, time], for `batch` times at once."""

    batch: int

    def probabilities(self, p: Floats, q: Floats) -> tuple[Floats, Floats]:
        """R and 1-R."""

    def birnbaum(self, p: Floats, q: Floats) -> Floats:
        """The derivative of R by each part's p, [part, time]."""


def solve_formula(formula: Formula, lives: LifeTable, request: Request) -> Solution:
    timed = _FormulaOverTime(formula, lives)
    curve = ExactCurve(timed.probabilities, timed.density, *landmarks_and_jumps(lives))
    return curve.solution(request)


@dataclass(frozen=True)
class _FormulaOverTime:
    formula: Formula
    lives: LifeTable

    def probabilities(self, times: Floats, work: Work) -> tuple[Floats, Floats]:
        r, q = np.empty((2, times.size))
        for batch in Chunks(times.size, self.formula.batch):
            r[batch], q[batch] = self.formula.probabilities(*self.lives.probabilities(times[batch]))
            work.report(batch.stop / times.size, "Adding up")
        return r, q

    def density(self, times: Floats, work: Work) -> Floats:
        density = np.empty(times.size)
        for batch in Chunks(times.size, self.formula.batch):
            work.check()
            birnbaum = self.formula.birnbaum(*self.lives.probabilities(times[batch]))
            with np.errstate(invalid="ignore"):  # An infinite density times 0 is undefined.
                density[batch] = (birnbaum * self.lives.densities(times[batch])).sum(axis=0)
        return density
