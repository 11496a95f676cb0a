"""All the hand-written LLVM: instructions that numba does not offer, or emits too slowly.

The Python body of each function does the same as its LLVM, and runs when a kernel is interpreted.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from relcore.arrays import Flags, Floats, Indices, Ints
from relcore.numerics.compiled import helper_lowered_by

VECTOR = 4  # The number of doubles in a vector. Two vectors fill a cache line.
LANES = 64
"""The number of trials solved together, so that every inner loop uses vector instructions."""


def _emit_prefetch(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    from llvmlite import ir

    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    byte_pointer, int32 = ir.IntType(8).as_pointer(), ir.IntType(32)
    function_type = ir.FunctionType(ir.VoidType(), [byte_pointer, int32, int32, int32])
    address = builder.bitcast(builder.gep(data, [arguments[1]]), byte_pointer)
    for_reading, keep_in_cache, is_data = int32(0), int32(3), int32(1)
    intrinsic = builder.module.declare_intrinsic("llvm.prefetch.p0", fnty=function_type)
    builder.call(intrinsic, [address, for_reading, keep_in_cache, is_data])
    return context.get_dummy_value()


@helper_lowered_by(_emit_prefetch)
def prefetch(array: NDArray[Any], at: int) -> None:
    """Ask the processor to start loading `array[at]`. It changes no result."""


def _emit_weigh_children(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """`weigh_children` as vector instructions, which numba does not find for it."""
    from llvmlite import ir
    from numba.core import cgutils

    children, first, end, p_and_q, row, columns, values, side = (
        context.make_array(kind)(context, builder, argument) if hasattr(kind, "ndim") else argument
        for kind, argument in zip(signature.args, arguments, strict=True)
    )
    number, vector = ir.IntType(64), ir.VectorType(ir.DoubleType(), VECTOR)
    _, records, width, _, _ = cgutils.unpack_tuple(builder, values.shape)
    times = cgutils.unpack_tuple(builder, p_and_q.shape)[2]

    def element(array: Any, *index_and_sizes: Any) -> Any:
        """The address of array[i, j, ...], from i, the size of j's axis, j, and so on."""
        at, *rest = (number(n) if isinstance(n, int) else n for n in index_and_sizes)
        for size, index in zip(rest[::2], rest[1::2], strict=True):
            at = builder.add(builder.mul(at, size), index)
        return builder.gep(array.data, [at])

    def load(address: Any) -> Any:
        return builder.load(builder.bitcast(address, vector.as_pointer()), align=8, typ=vector)

    with cgutils.for_range(builder, records) as loop:
        weights = [
            [load(element(p_and_q, row, 2, state, times, column)) for state in range(2)]
            for column in (builder.load(element(columns, loop.index, 2, half)) for half in range(2))
        ]

        def value(side: Any, node: Any, half: int) -> Any:
            return element(values, side, records, loop.index, width, node, 2, half, VECTOR, 0)

        below = builder.sub(number(1), side)
        with cgutils.for_range_slice(builder, first, end, number(1)) as (node, count):
            down, up = (
                builder.zext(builder.load(element(children, node, 2, state)), number)
                for state in range(2)
            )
            for half, (q, p) in enumerate(weights):
                total = builder.fadd(
                    builder.fmul(q, load(value(below, down, half))),
                    builder.fmul(p, load(value(below, up, half))),
                )
                target = value(side, builder.add(count, number(2)), half)
                builder.store(total, builder.bitcast(target, vector.as_pointer()), align=8)
    return context.get_dummy_value()


@helper_lowered_by(_emit_weigh_children)
def weigh_children(
    children: Indices,
    first: int,
    end: int,
    p_and_q: Floats,
    row: int,
    columns: Ints,
    values: Floats,
    side: int,
) -> None:
    """Give the BDD nodes `first` to `end` the value q × one child's + p × the other child's.

    `values` is [side, record, node of a level, half, VECTOR]. The children are read from the other
    side, and the nodes are written to `side`, after the two terminals. `p_and_q[row]` has q and p
    by time, and each half of a record takes the times from `columns[record, half]` onwards. Every
    array must be contiguous.
    """
    q, p = p_and_q[row][:, columns[:, None, :, None] + np.arange(VECTOR)]
    (down, up), below = children[first:end].T, values[1 - side]
    values[side, :, 2 : 2 + end - first] = q * below[:, down] + p * below[:, up]


def _emit_widen(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """`widen` with all the lanes in registers. numba would keep them in memory."""
    from llvmlite import ir
    from numba.core import cgutils

    node, part, first, last = arguments[5:]
    shape = context.make_array(signature.args[0])(context, builder, arguments[0]).shape
    floor = builder.sub(builder.extract_value(shape, 0), node.type(1))
    nodes, parts, tails, links, improved = (
        context.make_array(signature.args[at])(context, builder, arguments[at]).data
        for at in range(5)
    )
    vector = ir.VectorType(context.get_value_type(signature.args[0].dtype), LANES)

    def address(array: Any, row: Any) -> Any:
        element = builder.gep(array, [builder.mul(row, row.type(LANES))])
        return builder.bitcast(element, vector.as_pointer())

    def load(array: Any, row: Any) -> Any:
        return builder.load(address(array, row), align=4, typ=vector)

    def choose(comparison: str, a: Any, b: Any) -> Any:
        return builder.select(builder.fcmp_ordered(comparison, a, b), a, b)

    widest = cgutils.alloca_once(builder, vector)
    builder.store(vector(None), widest)
    with cgutils.for_range_slice(builder, first, last, first.type(1)) as (arc, _):
        tail, link = (builder.load(builder.gep(array, [arc])) for array in (tails, links))
        through = choose("<", load(nodes, tail), load(parts, link))
        builder.store(choose(">", builder.load(widest), through), widest)
    life = choose("<", builder.load(widest), load(parts, part))
    is_longer = builder.fcmp_ordered(">", life, choose(">", load(nodes, node), load(nodes, floor)))
    builder.store(life, address(nodes, node), align=4)
    lanes = builder.bitcast(is_longer, ir.IntType(LANES))
    any_lane = builder.icmp_unsigned("!=", lanes, lanes.type(0))
    builder.store(builder.zext(any_lane, ir.IntType(8)), builder.gep(improved, [node]))
    return context.get_dummy_value()


@helper_lowered_by(_emit_widen)
def widen(
    nodes: NDArray[Any],
    parts: NDArray[Any],
    tails: Ints,
    links: Ints,
    improved: Flags,
    node: int,
    part: int,
    first: int,
    last: int,
) -> None:
    """Set a node's life from its own `part` and its inputs `first` to `last`, in LANES trials.

    Input i comes from the node `tails[i]` through the part `links[i]`. No number is negative.
    `improved[node]` says whether any life has risen, and is above that of the last node.
    """
    through = np.minimum(nodes[tails[first:last]], parts[links[first:last]])
    life = np.minimum(through.max(axis=0, initial=0), parts[part])
    improved[node] = (life > np.maximum(nodes[node], nodes[-1])).any()
    nodes[node] = life
