"""Short intermediate code for the commonest statements: arithmetic, and the elements of arrays.

For each element that it reads or writes, numba would copy the array's description to the stack and
search its tables for an implementation. LLVM would then have to remove the copies.
"""

import operator
from typing import Any

from numba import types
from numba.core import cgutils, lowering

# numba has special code for a power with a constant exponent.
_POWERS = (operator.pow, operator.ipow)


class Lower(lowering.Lower):  # type: ignore[misc]
    """Translates one function. What it has no short way for is left to numba."""

    def lower_getitem(self, result: Any, expr: Any, array: Any, index: Any, signature: Any) -> Any:
        pointer = self._element(array, index, signature)
        if pointer is None:
            return super().lower_getitem(result, expr, array, index, signature)
        dtype = signature.args[0].dtype
        value = self.context.unpack_value(self.builder, dtype, pointer)
        return self.context.cast(self.builder, value, dtype, result)

    def lower_setitem(self, array: Any, index: Any, value: Any, signature: Any) -> Any:
        pointer = self._element(array, index, signature)
        if pointer is None:
            return super().lower_setitem(array, index, value, signature)
        dtype = signature.args[0].dtype
        return self.context.pack_value(self.builder, dtype, self._cast_var(value, dtype), pointer)

    def lower_binop(self, result: Any, expr: Any, operation: Any) -> Any:
        signature = self.fndesc.calltypes[expr]
        if operation in _POWERS or not all(map(_is_number, signature.args)):
            return super().lower_binop(result, expr, operation)
        operands = map(self._cast_var, (expr.lhs, expr.rhs), signature.args)
        value = self.context.get_function(operation, signature)(self.builder, tuple(operands))
        return self.context.cast(self.builder, value, signature.return_type, result)

    def delvar(self, name: str) -> None:
        """Release a variable, which takes no code unless references are counted."""
        if self.context.enable_nrt:
            super().delvar(name)

    def _element(self, array: Any, index: Any, signature: Any) -> Any:
        """The address of array[index], if that is one number in a contiguous array."""
        kind, index_kind = signature.args[:2]
        context, builder = self.context, self.builder
        is_tuple = isinstance(index_kind, types.BaseTuple)
        index_kinds = tuple(index_kind) if is_tuple else (index_kind,)
        if not (
            isinstance(kind, types.Array)
            and kind == self.typeof(array.name)
            and (kind.layout, kind.ndim, kind.aligned) == ("C", len(index_kinds), True)
            and _is_number(kind.dtype)
            and index_kinds
            and all(isinstance(each, types.Integer) for each in index_kinds)
            and not context.enable_boundscheck
        ):
            return None
        model, description = context.data_model_manager[kind], self.loadvar(array.name)
        indices, offset = self._cast_var(index, index_kind), None
        for axis, axis_kind in enumerate(index_kinds):
            place = builder.extract_value(indices, axis) if is_tuple else indices
            place = context.cast(builder, place, axis_kind, types.intp)
            length = builder.extract_value(description, [model.get_field_position("shape"), axis])
            if axis_kind.signed:
                is_negative = cgutils.is_neg_int(builder, place)
                place = builder.select(is_negative, builder.add(place, length), place)
            offset = place if offset is None else builder.add(builder.mul(offset, length), place)
        return builder.gep(model.get(builder, description, "data"), [offset])


def _is_number(kind: Any) -> bool:
    return isinstance(kind, types.Integer | types.Float | types.Boolean)
