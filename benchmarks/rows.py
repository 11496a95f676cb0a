"""The rows of the benchmarks' table."""

import sys
from dataclasses import dataclass

import numpy as np

from benchmarks.timing import Timing
from dashboard.formatting.digits import duration
from relcore import format_number


@dataclass(frozen=True)
class Row:
    work: str
    ours: str
    other: str
    ratio: float | None

    def __str__(self) -> str:
        ratio = "" if self.ratio is None else f"{format_number(self.ratio, 3)}x"
        return f"| {self.work} | {self.ours} | {self.other} | {ratio} |"


def cost(timing: Timing) -> str:
    return f"{duration(timing.seconds)}, {timing.megabytes:,.0f} MB"


def faster(work: str, us: Timing, them: Timing, peer: str) -> Row:
    return Row(work, cost(us), f"{peer} {cost(them)}", them.seconds / us.seconds)


def agree(work: str, found: object, expected: object, tolerance: float) -> None:
    if not np.allclose(found, expected, rtol=tolerance, atol=0):
        sys.exit(f"{work}: the answers disagree: {found} and {expected}")
