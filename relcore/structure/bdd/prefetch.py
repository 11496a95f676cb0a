"""The processor's prefetch instruction, which numba does not offer."""

from typing import Any

from numpy.typing import NDArray

from relcore.numerics.compiled import helper_lowered_by


def _emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    from llvmlite import ir

    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    byte_pointer, option = ir.IntType(8).as_pointer(), ir.IntType(32)
    kind = ir.FunctionType(ir.VoidType(), [byte_pointer, option, option, option])
    address = builder.bitcast(builder.gep(data, [arguments[1]]), byte_pointer)
    for_reading, keep_near, is_data = option(0), option(3), option(1)
    intrinsic = builder.module.declare_intrinsic("llvm.prefetch.p0", fnty=kind)
    builder.call(intrinsic, [address, for_reading, keep_near, is_data])
    return context.get_dummy_value()


@helper_lowered_by(_emit)
def prefetch(array: NDArray[Any], at: int) -> None:
    """Ask the processor to start loading `array[at]`. It changes no result."""
