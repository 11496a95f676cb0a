"""All the hand-written LLVM: instructions that numba does not offer, or emits too slowly.

The Python body of each function does the same as its LLVM, and runs when a kernel is interpreted.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from relcore.arrays import Flags, Floats, Ints
from relcore.numerics.compiled import helper_lowered_by

VECTOR = 8  # The number of doubles in a cache line.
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


def _emit_propagate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """`propagate` as vector instructions. numba's own loop takes three times as long."""
    from llvmlite import ir
    from numba.core import cgutils

    _, place, down, up, _, q, p, lanes = arguments
    mass, p_and_q = (
        context.make_array(signature.args[at])(context, builder, arguments[at]).data
        for at in (0, 4)
    )
    vector = ir.VectorType(ir.DoubleType(), VECTOR)
    with cgutils.for_range_slice(builder, lanes.type(0), lanes, lanes.type(VECTOR)) as (lane, _):

        def address(array: Any, offset: Any) -> Any:
            element = builder.gep(array, [builder.add(offset, lane)])
            return builder.bitcast(element, vector.as_pointer())

        def load(array: Any, offset: Any) -> Any:
            return builder.load(address(array, offset), align=8, typ=vector)

        values = load(mass, place)
        builder.store(vector(None), address(mass, place), align=8)
        for child, row in ((down, q), (up, p)):
            total = builder.fadd(load(mass, child), builder.fmul(values, load(p_and_q, row)))
            builder.store(total, address(mass, child), align=8)
    return context.get_dummy_value()


@helper_lowered_by(_emit_propagate)
def propagate(
    mass: Floats, place: int, down: int, up: int, p_and_q: Floats, q: int, p: int, lanes: int
) -> None:
    """Move the probability of a BDD node to its two children, for `lanes` times at once.

    `place`, `down` and `up` are the offsets in `mass` of the node, of its child if the part has
    failed, and of its child if the part works. `q` and `p` are the offsets in `p_and_q` of the
    part's unreliability and reliability. The node's own values are left at zero.
    """
    values = mass[place : place + lanes]
    mass[down : down + lanes] += values * p_and_q[q : q + lanes]
    mass[up : up + lanes] += values * p_and_q[p : p + lanes]
    values[:] = 0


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
