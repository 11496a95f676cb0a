"""The `exact` engine for a line of any length, by its block equations.

A unit's load depends only on the failed units directly behind it. So a working unit makes all those
in front of it independent of those behind it, and the line splits into blocks. `block_equations`
gives each block's probability, and `block_recursion` combines them.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from relcore.arrays import Floats
from relcore.engines.contract import Request, Solution
from relcore.engines.curves.exact import ExactCurve
from relcore.engines.line.block_equations import BlockWeights, blocks_of
from relcore.engines.line.block_recursion import block_means, curve_values
from relcore.engines.line.costs import NO_FAILURE_TIME, with_exact_means
from relcore.engines.notes import TAIL_TOO_LONG
from relcore.errors import LimitError
from relcore.model.line import ConsecutiveLine
from relcore.notes import Note
from relcore.work import Work

MOST_N_TIMES_K = 20_000_000
_STEPS_A_TASK = 1e8
_SMALL_K = 100


def fits(line: ConsecutiveLine, request: Request) -> bool:
    """Whether k is small enough for a quick try, and the engine then takes the line."""
    try:
        return line.k <= _SMALL_K and bool(_blocks(line, request.work))
    except LimitError:
        return False


def _blocks(line: ConsecutiveLine, work: Work) -> BlockWeights:
    if line.n * line.k > MOST_N_TIMES_K:
        raise LimitError(
            f"'exact' takes a line with n × k up to {MOST_N_TIMES_K:,}, and this one has "
            f"{line.n * line.k:,}."
        )
    # To resolve smaller weights takes more spans of time, each of which costs k².
    return blocks_of(line, line.k, 1e-100 if line.k <= _SMALL_K else 1e-32, work)


def solve(line: ConsecutiveLine, request: Request) -> Solution:
    blocks = _blocks(line, request.work)
    values = _LineCurve(line.n, blocks)
    landmarks = tuple(blocks.landmarks().tolist()) if line.is_timed else ()
    curve = ExactCurve(values.probabilities, values.density, landmarks)
    solution = curve.solution(replace(request, mttf=False))
    if not line.is_timed:
        return solution.noted(NO_FAILURE_TIME)
    if request.mttf:
        (life,), (failures,) = block_means(line.n, range(line.k, line.k + 1), blocks, request.work)
        solution = replace(solution, notes=() if math.isfinite(life) else (TAIL_TOO_LONG,))
        solution = with_exact_means(solution, line, None if solution.notes else life, failures)
    if blocks.smallest and any(
        point.time > 0 and 0 in (point.reliability.value, point.unreliability.value)
        for point in solution.points
    ):
        text = f"A probability below {blocks.smallest:g} is given as 0."
        return solution.noted(Note(text, "underflow", "warning"))
    return solution


@dataclass(frozen=True)
class _LineCurve:
    n: int
    blocks: BlockWeights

    def probabilities(self, times: Floats, work: Work) -> tuple[Floats, Floats]:
        working, failed, _ = self._evaluate(times, work, with_density=False)
        # The two sums are separate. Dividing by their total keeps the larger from exceeding 1.
        return working / (working + failed), failed / (working + failed)

    def density(self, times: Floats, work: Work) -> Floats:
        return self._evaluate(times, work, with_density=True)[2]

    def _evaluate(self, times: Floats, work: Work, with_density: bool) -> Floats:
        def evaluate(part: Floats) -> Floats:
            return curve_values(self.n, self.blocks.at(part), with_density)

        tasks = 1 + int(len(times) * self.n * (self.blocks.k + 20) / _STEPS_A_TASK)
        parts = np.array_split(times, tasks)
        values = np.hstack(list(work.local().map(evaluate, parts, "Summing over the blocks")))
        untrusted = values[:2] < self.blocks.smallest
        values[:2][untrusted] = 0.0
        values[2, untrusted.any(axis=0) & (times > 0)] = 0.0
        return values
