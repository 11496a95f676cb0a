"""All the hand-written LLVM: instructions that numba does not offer, or emits too slowly.

The Python body of each procedure says what it does, and runs where a kernel is interpreted.
"""

from typing import Any

from numpy.typing import NDArray

from relcore.arrays import Floats
from relcore.numerics.compiled import helper_lowered_by

VECTOR = 8  # The doubles in a cache line.


def _emit_prefetch(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    from llvmlite import ir

    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    byte_pointer, option = ir.IntType(8).as_pointer(), ir.IntType(32)
    kind = ir.FunctionType(ir.VoidType(), [byte_pointer, option, option, option])
    address = builder.bitcast(builder.gep(data, [arguments[1]]), byte_pointer)
    for_reading, keep_near, is_data = option(0), option(3), option(1)
    intrinsic = builder.module.declare_intrinsic("llvm.prefetch.p0", fnty=kind)
    builder.call(intrinsic, [address, for_reading, keep_near, is_data])
    return context.get_dummy_value()


@helper_lowered_by(_emit_prefetch)
def prefetch(array: NDArray[Any], at: int) -> None:
    """Ask the processor to start loading `array[at]`. It changes no result."""


def _emit_pass_on(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """`pass_on` as vector instructions. numba's own loop is three times slower at eight lanes."""
    from llvmlite import ir
    from numba.core import cgutils

    _, place, down, up, _, q, p, lanes = arguments
    mass, shares = (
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

        held = load(mass, place)
        builder.store(vector(None), address(mass, place), align=8)
        for child, row in ((down, q), (up, p)):
            total = builder.fadd(load(mass, child), builder.fmul(held, load(shares, row)))
            builder.store(total, address(mass, child), align=8)
    return context.get_dummy_value()


@helper_lowered_by(_emit_pass_on)
def pass_on(
    mass: Floats, place: int, down: int, up: int, shares: Floats, q: int, p: int, lanes: int
) -> None:
    """Move `lanes` values from `place` on to `down` and `up`, in the shares at `q` and at `p`."""
    held = mass[place : place + lanes]
    mass[down : down + lanes] += held * shares[q : q + lanes]
    mass[up : up + lanes] += held * shares[p : p + lanes]
    held[:] = 0
