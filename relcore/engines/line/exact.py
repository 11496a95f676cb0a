"""The block equations: exact for long lines.

A unit depends only on those behind it, so a survivor shields all in front of it and the line
factors into blocks. `weights` gives each block's probability and `cuttings` puts them together.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from relcore.arrays import Floats
from relcore.engines.contract import Request, Solution
from relcore.engines.curves.exact import ExactCurve
from relcore.engines.line.block_equations import Blocks, blocks_of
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
    """Whether the blocks are short, so that they are quick to try, and the engine takes them."""
    try:
        return line.k <= _SMALL_K and bool(_blocks(line, request.work))
    except LimitError:
        return False


def _blocks(line: ConsecutiveLine, work: Work) -> Blocks:
    if line.n * line.k > MOST_N_TIMES_K:
        raise LimitError(
            f"'exact' takes a line with n × k up to {MOST_N_TIMES_K:,}, and this one has "
            f"{line.n * line.k:,}."
        )
    # Following the weights further down takes more spans of time, each costing k².
    return blocks_of(line, line.k, 1e-100 if line.k <= _SMALL_K else 1e-32, work)


def solve(line: ConsecutiveLine, request: Request) -> Solution:
    blocks = _blocks(line, request.work)
    values = _Values(line.n, blocks)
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
class _Values:
    n: int
    blocks: Blocks

    def probabilities(self, times: Floats, work: Work) -> tuple[Floats, Floats]:
        working, failed, _ = self._evaluate(times, work, dense=False)
        # The two sums are separate; dividing by their total keeps the larger from passing 1.
        return working / (working + failed), failed / (working + failed)

    def density(self, times: Floats, work: Work) -> Floats:
        return self._evaluate(times, work, dense=True)[2]

    def _evaluate(self, times: Floats, work: Work, dense: bool) -> Floats:
        def evaluate(part: Floats) -> Floats:
            return curve_values(self.n, *self.blocks.at(part), dense)

        tasks = 1 + int(len(times) * self.n * (self.blocks.k + 20) / _STEPS_A_TASK)
        parts = np.array_split(times, tasks)
        values = np.hstack(list(work.local().map(evaluate, parts, "Summing over the blocks")))
        untrusted = values[:2] < self.blocks.smallest
        values[:2][untrusted] = 0.0
        values[2, untrusted.any(axis=0) & (times > 0)] = 0.0
        return values
