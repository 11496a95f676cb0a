"""The weights of a line's blocks, for units under load and for independent ones."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from relcore.arrays import Floats
from relcore.engines.line.block_equations import BlockSolution, solve_blocks
from relcore.engines.line.rates import exact_rates, landmarks_until
from relcore.errors import LimitError
from relcore.model.lifetimes import Life
from relcore.model.line import ConsecutiveLine
from relcore.work import Work

_MOST_LOADED_K = 2_000


class Weights(NamedTuple):
    """Each is [time, m - 1], for m from 1 to k."""

    blocks: Floats  # w_m: a survivor with m - 1 failed units behind it
    flows: Floats  # w_m times that survivor's failure rate
    heads: Floats  # v_m: m failed units at the head of the line


@dataclass(frozen=True)
class LoadedBlocks:
    """Units under a load rule. Probabilities are accurate down to `smallest`."""

    base_rate: float
    rates: Floats
    solution: BlockSolution
    smallest: float

    @property
    def k(self) -> int:
        return len(self.rates)

    def at(self, times: Floats) -> Weights:
        with np.errstate(over="ignore"):
            blocks, heads = self.solution.at(times * self.base_rate)
            return Weights(blocks, blocks * self.rates * self.base_rate, heads)

    def landmarks(self) -> Floats:
        """Times from before any failure to after the last."""
        return landmarks_until(1.01 * self.solution.edges[-1], self.base_rate)


@dataclass(frozen=True)
class IndependentBlocks:
    """Independent units, for which w_m is p q^(m-1) and v_m is q^m."""

    life: Life
    k: int
    smallest: float = 0.0

    def at(self, times: Floats) -> Weights:
        p, q = self.life.probabilities(times[:, None])
        behind = q ** np.arange(self.k)
        behind[behind < 1e-300] = 0.0  # Arithmetic on subnormal numbers is very slow.
        with np.errstate(invalid="ignore"):
            flows = self.life.density(times[:, None]) * behind
        return Weights(p * behind, flows, q * behind)

    def landmarks(self) -> Floats:
        """Times from before any failure to after the last."""
        times = self.life.time_at_reliability(np.exp(-np.geomspace(1e-15, 700, 28)))
        return np.unique(np.clip(times, 1e-300, 1e300))


Blocks = LoadedBlocks | IndependentBlocks


def blocks_of(line: ConsecutiveLine, k: int, smallest: float, work: Work) -> Blocks:
    """The weights of blocks of up to `k` of the line's units, which do not depend on n."""
    if line.life is not None:
        return IndependentBlocks(line.life, k)
    base_rate, rates = exact_rates(line.load, k)
    if k > _MOST_LOADED_K:
        raise LimitError(f"'exact' takes k up to {_MOST_LOADED_K:,} under a load, not {k:,}.")
    return LoadedBlocks(base_rate, rates, solve_blocks(rates, 1e-12 * smallest, work), smallest)
