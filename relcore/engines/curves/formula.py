"""From R as a function of the parts' probabilities to R as a function of time."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from relcore.arrays import Floats
from relcore.engines.contract import Request, Solution
from relcore.engines.curves.exact import ExactCurve
from relcore.engines.curves.landmarks import landmarks_and_jumps
from relcore.model.lifetimes.life_table import LifeTable
from relcore.work import Chunks, Work


class Formula(Protocol):
    """An exact formula over p and q, each [part, time], for `batch` times at once."""

    batch: int

    def probabilities(self, p: Floats, q: Floats) -> tuple[Floats, Floats]:
        """R and 1-R."""

    def birnbaum(self, p: Floats, q: Floats) -> Floats:
        """The derivative of R by each part's p, [part, time]."""


def solve_formula(formula: Formula, lives: LifeTable, request: Request) -> Solution:
    timed = _Timed(formula, lives)
    curve = ExactCurve(timed.probabilities, timed.density, *landmarks_and_jumps(lives))
    return curve.solution(request)


@dataclass(frozen=True)
class _Timed:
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
