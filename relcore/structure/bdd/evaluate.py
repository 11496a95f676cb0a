"""R and 1-R at many times, in passes up the BDD. The cost is nodes × times.

A node's R is q times the R of one child plus p times that of the other. Its 1-R follows the same
rule from the opposite values at the terminals. Nothing is subtracted, so both are accurate however
small they are.

A record is two vectors, which fill a cache line. It has R and 1-R at four times, or R alone at
eight. A pass computes as many records for each node as fit the processor's cache.
"""

from functools import partial

import numpy as np

from relcore.arrays import Floats, Indices, Ints
from relcore.numerics.compiled import kernel
from relcore.numerics.llvm import VECTOR, prefetch, weigh_children
from relcore.structure.bdd.diagram import BDD, TERMINALS
from relcore.structure.bdd.schedule import FAILS, WORKS
from relcore.work import Chunks, Work

# p and q are prefetched this far ahead, or a long, thin BDD would wait for memory at every level.
_LEVELS_AHEAD = 8
_RECORD_BYTES = 2 * VECTOR * 8
_CACHED_BYTES, _MOST_BYTES = 128 << 10, 500 << 20
# A task's size is its nodes × records. It must be large enough to be worth a thread, and small
# enough to end soon after the work is cancelled.
_SMALLEST_TASK, _LARGEST_TASK = 600_000, 40_000_000


def empty_p_and_q(parts: int, times: int) -> Floats:
    """An array [part, failed or working, time] for the caller to fill.

    The times are padded to a whole number of machine vectors. The extra last row is that of
    PERFECT.
    """
    p_and_q = np.empty((parts + 1, 2, -(-times // VECTOR) * VECTOR))
    p_and_q[:, :, times:], p_and_q[-1, FAILS], p_and_q[-1, WORKS] = 0, 0, 1
    return p_and_q


def evaluate(
    diagram: BDD, p_and_q: Floats, work: Work, terminals: tuple[int, ...] = (FAILS, WORKS)
) -> Floats:
    """The probability of reaching each of `terminals`, by time, from the parts' `p_and_q`."""
    p_and_q = np.ascontiguousarray(p_and_q)
    count = p_and_q.shape[2] // VECTOR * len(terminals)
    # The number of the vector in each half of each record. With an odd count, the last is repeated.
    vectors = np.minimum(np.arange(count + count % 2), count - 1).reshape(-1, 2)
    columns = vectors // len(terminals) * VECTOR
    threads = max(min(work.thread_count, _MOST_BYTES // (2 * _RECORD_BYTES * diagram.width)), 1)
    per_thread = max(-(-len(columns) // threads), _SMALLEST_TASK // diagram.size)
    per_task = max(min(per_thread, _LARGEST_TASK // diagram.size), 1)
    roots = Work(work.progress, work.cancel, threads=threads).map(
        partial(_records_of_root, diagram, p_and_q, columns, (terminals * 2)[:2]),
        Chunks(len(columns), per_task),
        "Evaluating the decision diagram",
    )
    by_vector = np.concatenate([np.empty((0, 2, VECTOR)), *roots]).reshape(-1, VECTOR)[:count]
    by_terminal = by_vector.reshape(-1, len(terminals), VECTOR).transpose(1, 0, 2)
    return np.minimum(by_terminal.reshape(len(terminals), -1), 1)


def _records_of_root(
    diagram: BDD, p_and_q: Floats, columns: Ints, terminals: tuple[int, ...], records: range
) -> Floats:
    """[record, half, VECTOR]. `terminals` says which terminal each half of a record is about."""
    width, rows = diagram.width, diagram.parts % len(p_and_q)
    most_in_pass = max(_CACHED_BYTES // (2 * _RECORD_BYTES * width), 1)
    passes = -(-len(records) // most_in_pass)
    in_pass = -(-len(records) // passes)
    buffer = np.empty((2 * in_pass * width + 1) * 2 * VECTOR)
    aligned = buffer[-buffer.ctypes.data % _RECORD_BYTES // 8 :][: buffer.size - 2 * VECTOR]
    values = aligned.reshape(2, in_pass, width, 2, VECTOR)
    values[:, :, :TERMINALS] = np.equal.outer((FAILS, WORKS), terminals)[..., None]
    roots, up = np.empty((len(records), 2, VECTOR)), _up.sized(tiny=diagram.is_tiny)
    for start in range(0, len(records), in_pass):
        # The last pass may overlap the one before it, so that all have the same size.
        first = min(start, len(records) - in_pass)
        up(
            diagram.starts,
            diagram.children,
            p_and_q,
            rows,
            columns[records.start + first :][:in_pass],
            values,
        )
        roots[first : first + in_pass] = values[0, :, TERMINALS]
    return roots


@kernel
def _up(
    starts: Ints, children: Indices, p_and_q: Floats, rows: Ints, columns: Ints, values: Floats
) -> None:
    """Compute `values` for each level in turn, from the last. The root ends in side 0."""
    times = p_and_q.shape[2]
    for level in range(rows.size - 1, -1, -1):
        ahead = rows[level - _LEVELS_AHEAD if level > _LEVELS_AHEAD else 0] * 2 * times
        for column in range(columns[0, 0], columns[-1, 1] + 1, 2 * VECTOR):
            prefetch(p_and_q, ahead + column)
            prefetch(p_and_q, ahead + column + times)
        first, end = starts[level], starts[level + 1]
        weigh_children(children, first, end, p_and_q, rows[level], columns, values, level & 1)
