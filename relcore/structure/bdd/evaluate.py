"""R and 1-R for many times, in one pass down the diagram.

Probability flows from the root to the two terminals. Each terminal's total is a sum of products
of p and q, so both are accurate however small.
"""

from functools import partial
from typing import Any

import numpy as np

from relcore.arrays import Floats, Indices, Ints
from relcore.numerics.compiled import helper_lowered_by, kernel
from relcore.structure.bdd.levels import TERMINALS, Diagram
from relcore.structure.bdd.prefetch import prefetch
from relcore.structure.bdd.schedule import FAILS, WORKS
from relcore.work import Chunks, Work

_VECTOR = 8  # Doubles in a cache line.
_LEVELS_AHEAD = 8  # In a long, thin diagram, each level would wait for its p and q.
_CACHED_DOUBLES = 1 << 16
_MOST_BYTES = 700 << 20
# In nodes times vectors: worth handing to a thread, and short enough to cancel promptly.
_SMALLEST_TASK, _LARGEST_TASK = 150_000, 40_000_000


def empty_odds(parts: int, times: int) -> Floats:
    """[part, failed or working, time] to fill in, in whole vectors. PERFECT's row is last."""
    odds = np.empty((parts + 1, 2, -(-times // _VECTOR) * _VECTOR))
    odds[:, :, times:], odds[-1, FAILS], odds[-1, WORKS] = 0, 0, 1
    return odds


def evaluate(diagram: Diagram, odds: Floats, work: Work) -> Floats:
    """The system's [failed or working, time], from its parts' `odds`."""
    vectors = odds.shape[2] // _VECTOR
    threads = max(min(work.thread_count, _MOST_BYTES // (16 * _VECTOR * diagram.width)), 1)
    share = max(-(-vectors // threads), _SMALLEST_TASK // diagram.size)
    per_task = max(min(share, _LARGEST_TASK // diagram.size), 1)
    flows = Work(work.progress, work.cancel, threads=threads).map(
        partial(_flow_of_columns, diagram, odds),
        Chunks(vectors * _VECTOR, per_task * _VECTOR),
        "Evaluating the decision diagram",
    )
    return np.minimum(np.concatenate([np.empty((2, 0)), *flows], axis=1), 1)


def _flow_of_columns(diagram: Diagram, odds: Floats, columns: range) -> Floats:
    width = diagram.width
    lanes = min(max(_CACHED_DOUBLES // (2 * width * _VECTOR), 1) * _VECTOR, len(columns))
    room = np.zeros(2 * width * lanes + _VECTOR)
    mass = room[-room.ctypes.data % 64 // 8 :][: room.size - _VECTOR]
    totals = np.zeros((2, len(columns)))
    flow = _flow.sized(tiny=diagram.is_tiny)
    rows = diagram.parts % len(odds) * odds[0].size
    for first in range(0, len(columns), lanes):
        reached = np.zeros((2, min(lanes, len(columns) - first)))
        shares = odds.ravel()[columns.start + first :]
        flow(diagram.starts, diagram.children, mass, shares, rows, odds.shape[2], reached)
        totals[:, first : first + lanes] = reached
    return totals


@kernel
def _flow(
    starts: Ints,
    children: Indices,
    mass: Floats,
    odds: Floats,
    rows: Ints,
    stride: int,
    totals: Floats,
) -> None:
    """`mass` holds two levels, zero on entry and on return.

    A level's q begins at `odds[rows[level]]`, and its p `stride` further on.
    """
    lanes = totals.shape[1]
    here, there = 0, mass.size // 2
    for lane in range(lanes):
        mass[TERMINALS * lanes + lane] = 1.0
    for level in range(starts.size - 1):
        ahead = rows[min(level + _LEVELS_AHEAD, rows.size - 1)]
        for offset in (0, lanes - 1, stride, stride + lanes - 1):
            prefetch(odds, ahead + offset)
        place, failed = here + TERMINALS * lanes, rows[level]
        for node in range(starts[level], starts[level + 1]):
            down, up = there + children[node, 0] * lanes, there + children[node, 1] * lanes
            _divide(mass, place, down, up, odds, failed, failed + stride, lanes)
            place += lanes
        for terminal in range(TERMINALS):
            for lane in range(lanes):
                totals[terminal, lane] += mass[there + terminal * lanes + lane]
                mass[there + terminal * lanes + lane] = 0.0
        here, there = there, here


def _divide_in_vectors(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """`_divide` as vector instructions. numba's own loop is three times slower at eight lanes."""
    from llvmlite import ir
    from numba.core import cgutils

    _, place, down, up, _, failed, working, lanes = arguments
    mass, odds = (
        context.make_array(signature.args[at])(context, builder, arguments[at]).data
        for at in (0, 4)
    )
    vector = ir.VectorType(ir.DoubleType(), _VECTOR)
    with cgutils.for_range_slice(builder, lanes.type(0), lanes, lanes.type(_VECTOR)) as (lane, _):

        def address(array: Any, offset: Any) -> Any:
            element = builder.gep(array, [builder.add(offset, lane)])
            return builder.bitcast(element, vector.as_pointer())

        def load(array: Any, offset: Any) -> Any:
            return builder.load(address(array, offset), align=8, typ=vector)

        held = load(mass, place)
        builder.store(vector(None), address(mass, place), align=8)
        for child, row in ((down, failed), (up, working)):
            total = builder.fadd(load(mass, child), builder.fmul(held, load(odds, row)))
            builder.store(total, address(mass, child), align=8)
    return context.get_dummy_value()


@helper_lowered_by(_divide_in_vectors)
def _divide(
    mass: Floats,
    place: int,
    down: int,
    up: int,
    odds: Floats,
    failed: int,
    working: int,
    lanes: int,
) -> None:
    """Move the mass at `place` on to its two children, in the shares q and p."""
    held = mass[place : place + lanes]
    mass[down : down + lanes] += held * odds[failed : failed + lanes]
    mass[up : up + lanes] += held * odds[working : working + lanes]
    held[:] = 0
