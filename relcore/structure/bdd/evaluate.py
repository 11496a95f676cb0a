"""R and 1-R at many times, in one pass down the BDD. The cost is nodes × times.

Probability flows from the root to the two terminals. Each terminal's total is a sum of products of
p and q with no subtraction, so both totals are accurate however small they are.
"""

from functools import partial

import numpy as np

from relcore.arrays import Floats, Indices, Ints
from relcore.numerics.compiled import kernel
from relcore.numerics.llvm import VECTOR, prefetch, propagate
from relcore.structure.bdd.diagram import BDD, TERMINALS
from relcore.structure.bdd.schedule import FAILS, WORKS
from relcore.work import Chunks, Work

# p and q are prefetched this far ahead, or a long, thin BDD would wait for memory at every level.
_LEVELS_AHEAD = 8
_CACHED_DOUBLES = 1 << 16
_MOST_BYTES = 700 << 20
# A task's size is its nodes × vectors. It must be large enough to be worth a thread, and small
# enough to end soon after the work is cancelled.
_SMALLEST_TASK, _LARGEST_TASK = 150_000, 40_000_000


def empty_p_and_q(parts: int, times: int) -> Floats:
    """An array [part, failed or working, time] for the caller to fill.

    The times are padded to a whole number of machine vectors. The extra last row is that of
    PERFECT.
    """
    p_and_q = np.empty((parts + 1, 2, -(-times // VECTOR) * VECTOR))
    p_and_q[:, :, times:], p_and_q[-1, FAILS], p_and_q[-1, WORKS] = 0, 0, 1
    return p_and_q


def evaluate(diagram: BDD, p_and_q: Floats, work: Work) -> Floats:
    """The system's [failed or working, time], from its parts' `p_and_q`."""
    vectors = p_and_q.shape[2] // VECTOR
    threads = max(min(work.thread_count, _MOST_BYTES // (16 * VECTOR * diagram.width)), 1)
    per_thread = max(-(-vectors // threads), _SMALLEST_TASK // diagram.size)
    per_task = max(min(per_thread, _LARGEST_TASK // diagram.size), 1)
    flows = Work(work.progress, work.cancel, threads=threads).map(
        partial(_flow_of_columns, diagram, p_and_q),
        Chunks(vectors * VECTOR, per_task * VECTOR),
        "Evaluating the decision diagram",
    )
    return np.minimum(np.concatenate([np.empty((2, 0)), *flows], axis=1), 1)


def _flow_of_columns(diagram: BDD, p_and_q: Floats, columns: range) -> Floats:
    width = diagram.width
    lanes = min(max(_CACHED_DOUBLES // (2 * width * VECTOR), 1) * VECTOR, len(columns))
    buffer = np.zeros(2 * width * lanes + VECTOR)
    # Align the array with a cache line of 64 bytes.
    mass = buffer[-buffer.ctypes.data % 64 // 8 :][: buffer.size - VECTOR]
    totals = np.zeros((2, len(columns)))
    flow = _flow.sized(tiny=diagram.is_tiny)
    rows = diagram.parts % len(p_and_q) * p_and_q[0].size
    for first in range(0, len(columns), lanes):
        reached = np.zeros((2, min(lanes, len(columns) - first)))
        from_column = p_and_q.ravel()[columns.start + first :]
        flow(diagram.starts, diagram.children, mass, from_column, rows, p_and_q.shape[2], reached)
        totals[:, first : first + lanes] = reached
    return totals


@kernel
def _flow(
    starts: Ints,
    children: Indices,
    mass: Floats,
    p_and_q: Floats,
    rows: Ints,
    stride: int,
    totals: Floats,
) -> None:
    """Add the probability of reaching each terminal to `totals`, with one column for each time.

    `mass` has room for the probabilities of two levels' nodes, and is zero on entry and on return.
    A level's q begins at `p_and_q[rows[level]]`, and its p `stride` further on.
    """
    lanes = totals.shape[1]
    here, there = 0, mass.size // 2
    for lane in range(lanes):
        mass[TERMINALS * lanes + lane] = 1.0
    for level in range(starts.size - 1):
        ahead = rows[min(level + _LEVELS_AHEAD, rows.size - 1)]
        for offset in (0, lanes - 1, stride, stride + lanes - 1):
            prefetch(p_and_q, ahead + offset)
        place, failed = here + TERMINALS * lanes, rows[level]
        for node in range(starts[level], starts[level + 1]):
            down, up = there + children[node, 0] * lanes, there + children[node, 1] * lanes
            propagate(mass, place, down, up, p_and_q, failed, failed + stride, lanes)
            place += lanes
        for terminal in range(TERMINALS):
            for lane in range(lanes):
                totals[terminal, lane] += mass[there + terminal * lanes + lane]
                mass[there + terminal * lanes + lane] = 0.0
        here, there = there, here
