"""A kernel's named tuples, which compiled code passes by pointer, like a constant struct in C.

numba would pass each array in a tuple as seven or more arguments, to every helper that takes the
tuple. Generating and optimising those arguments takes longer than the helper's own code does.
Compiled code reads the fields of a struct by name. It cannot unpack, index or return one.
"""

import zlib
from itertools import accumulate
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils, imputils
from numba.core.registry import cpu_target
from numba.core.typing.templates import AttributeTemplate

_typeof_tuple = extending.typeof_impl.dispatch(tuple)
_WORD = 8


class Struct(types.Type):  # type: ignore[misc]
    """The type of a named tuple that Python has passed to a kernel."""

    def __init__(self, name: str, fields: dict[str, Any]) -> None:
        self.fields = fields
        # The name is a part of each helper's symbol, so it is kept short.
        super().__init__(f"{name}_{zlib.crc32(repr(fields).encode()):x}")

    @property
    def key(self) -> object:
        return self.name, *self.fields.values()


@extending.typeof_impl.register(tuple)  # type: ignore[untyped-decorator]
def _typeof(value: Any, context: Any) -> Any:
    kind = _typeof_tuple(value, context)
    if kind is None or not type(value).__module__.startswith("relcore."):
        return kind
    return Struct(type(value).__name__, dict(zip(kind.fields, kind.types, strict=True)))


@extending.register_model(Struct)
class _Layout(extending.models.PrimitiveModel):  # type: ignore[misc]
    """A pointer to the fields. A struct inside another one is stored in its place."""

    def __init__(self, manager: Any, struct: Struct) -> None:
        super().__init__(manager, struct, cgutils.voidptr_t)
        context = cpu_target.target_context
        sizes = (
            manager[kind].size
            if isinstance(kind, Struct)
            else -(-context.get_abi_sizeof(context.get_value_type(kind)) // _WORD) * _WORD
            for kind in struct.fields.values()
        )
        *offsets, self.size = accumulate(sizes, initial=0)
        self.offsets = dict(zip(struct.fields, offsets, strict=True))

    def from_argument(self, builder: Any, value: Any) -> Any:
        # LLVM may then read a field before a loop, even if the loop reads it only sometimes.
        value.attributes.dereferenceable, value.attributes.align = self.size, _WORD
        return value

    def address(self, builder: Any, pointer: Any, field: str) -> Any:
        return builder.gep(pointer, [cgutils.intp_t(self.offsets[field])], inbounds=True)


@extending.infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = Struct

    def generic_resolve(self, struct: Struct, field: str) -> Any:
        return struct.fields.get(field)


@extending.lower_getattr_generic(Struct)  # type: ignore[untyped-decorator]
def _read(context: Any, builder: Any, struct: Struct, pointer: Any, field: str) -> Any:
    kind = struct.fields[field]
    address = context.data_model_manager[struct].address(builder, pointer, field)
    if isinstance(kind, Struct):
        return address
    value = builder.load(builder.bitcast(address, context.get_value_type(kind).as_pointer()))
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return imputils.impl_ret_borrowed(context, builder, kind, value)


@extending.unbox(Struct)  # type: ignore[untyped-decorator]
def _unbox(struct: Struct, value: Any, unboxer: Any) -> Any:
    words = unboxer.context.data_model_manager[struct].size // _WORD
    memory = cgutils.alloca_once(unboxer.builder, ir.IntType(8 * _WORD), size=words)
    pointer = unboxer.builder.bitcast(memory, cgutils.voidptr_t)
    # The caller's tuple keeps the arrays alive, so their references are not counted.
    context = unboxer.context.subtarget(enable_nrt=False)
    borrowing = unboxer._replace(context=context, pyapi=context.get_python_api(unboxer.builder))
    return extending.NativeValue(pointer, is_error=_fill(struct, value, pointer, borrowing))


def _fill(struct: Struct, value: Any, pointer: Any, unboxer: Any) -> Any:
    """Store the fields of the Python tuple `value` at `pointer`. Return whether any failed."""
    builder, failed = unboxer.builder, cgutils.false_bit
    layout = unboxer.context.data_model_manager[struct]
    for index, (field, kind) in enumerate(struct.fields.items()):
        item = unboxer.pyapi.tuple_getitem(value, index)
        address = layout.address(builder, pointer, field)
        if isinstance(kind, Struct):
            error = _fill(kind, item, address, unboxer)
        elif isinstance(kind, types.Array):
            error = cgutils.is_not_null(builder, unboxer.pyapi.numba_array_adaptor(item, address))
        else:
            native = unboxer.unbox(kind, item)
            builder.store(native.value, builder.bitcast(address, native.value.type.as_pointer()))
            error = native.is_error
        failed = builder.or_(failed, error)
    return failed
