"""Short intermediate code for the commonest statements: arithmetic, loops, elements and fields.

For each element that it reads or writes, numba would copy the array's description to the stack and
search its tables for an implementation. LLVM would then have to remove the copies.
"""

import operator
from typing import Any

from numba import types
from numba.core import cgutils, ir, lowering

# numba has special code for a power with a constant exponent.
_POWERS = (operator.pow, operator.ipow)


class Lower(lowering.Lower):  # type: ignore[misc]
    """Translates one function. What it has no short way for is left to numba."""

    def lower_expr(self, result: Any, expr: Any) -> Any:
        if expr.op not in ("static_getitem", "getattr", "getiter", "iternext"):
            return super().lower_expr(result, expr)
        kind, builder = self.typeof(expr.value.name), self.builder
        if expr.op == "static_getitem" and (field := self._field(expr.value, expr.index)):
            value = builder.load(field, align=1)
            return self.context.cast(builder, value, kind.typeof(expr.index), result)
        if isinstance(kind, types.Array):
            if expr.op == "static_getitem" and isinstance(expr.index, int) and expr.index_var:
                signature = self.fndesc.calltypes[expr]
                return self.lower_getitem(result, expr, expr.value, expr.index_var, signature)
            if expr.op == "getattr" and expr.attr == "size":
                model = self.context.data_model_manager[kind]
                size = model.get(builder, self.loadvar(expr.value.name), "nitems")
                return self.context.cast(builder, size, types.intp, result)
        if expr.op == "getiter" and kind == types.range_state64_type and self._counts_by_1(expr):
            return self._start_range(self.loadvar(expr.value.name))
        if expr.op == "iternext" and kind == types.range_iter64_type:
            return self._next_in_range(self.loadvar(expr.value.name))
        return super().lower_expr(result, expr)

    def lower_inst(self, inst: Any) -> Any:
        if isinstance(inst, ir.StaticSetItem) and (field := self._field(inst.target, inst.index)):
            value = self._cast_var(inst.value, self.typeof(inst.target.name).typeof(inst.index))
            return self.builder.store(value, field, align=1)
        return super().lower_inst(inst)

    def lower_call(self, result: Any, expr: Any) -> Any:
        function, signature = self.typeof(expr.func.name), self.fndesc.calltypes[expr]
        if expr.vararg or not builtin_signature(function, signature.args):
            return super().lower_call(result, expr)
        kind = signature.return_type
        value, *others = (self._cast_var(argument, kind) for argument in expr.args)
        for other in others:
            is_better = self.context.get_function(
                operator.lt if function.typing_key is min else operator.gt,
                types.boolean(kind, kind),
            )
            value = self.builder.select(is_better(self.builder, (other, value)), other, value)
        return self.context.cast(self.builder, value, kind, result)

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

    def _counts_by_1(self, expr: Any) -> bool:
        """Whether a loop is over a call of `range` with no step."""
        call = self.func_ir.get_definition(expr.value)
        return (
            getattr(call, "op", None) == "call"
            and getattr(self.typeof(call.func.name), "typing_key", None) is range
            and 0 < len(call.args) < 3
        )

    def _start_range(self, bounds: Any) -> Any:
        """numba's iterator: the address of the next number, stop, step, and that of the count."""
        builder = self.builder
        start, stop, step = (builder.extract_value(bounds, place) for place in range(3))
        number, count = (
            cgutils.alloca_once_value(builder, x) for x in (start, builder.sub(stop, start))
        )
        return cgutils.make_anonymous_struct(builder, [number, stop, step, count])

    def _next_in_range(self, iterator: Any) -> Any:
        """The next number, and whether the range still had one."""
        builder = self.builder
        numbers, step, counts = (builder.extract_value(iterator, place) for place in (0, 2, 3))
        number, count = builder.load(numbers), builder.load(counts)
        builder.store(builder.add(number, step, flags=["nsw"]), numbers)
        builder.store(builder.sub(count, count.type(1)), counts)
        has_more = builder.icmp_signed(">", count, count.type(0))
        return cgutils.make_anonymous_struct(builder, [number, has_more])

    def _field(self, record: Any, name: Any) -> Any:
        """The address of record[name], if that is an integer or a float in a record."""
        kind = self.typeof(record.name)
        if not (isinstance(kind, types.Record) and isinstance(name, str)):
            return None
        if not isinstance(kind.typeof(name), types.Integer | types.Float):
            return None
        pointer, data = self.loadvar(record.name), self.context.get_data_type(kind.typeof(name))
        return cgutils.get_record_member(self.builder, pointer, kind.offset(name), data)

    def _element(self, array: Any, index: Any, signature: Any) -> Any:
        """The address of array[index], if that is one number or record in a contiguous array."""
        kind, index_kind = signature.args[:2]
        context, builder = self.context, self.builder
        is_tuple = isinstance(index_kind, types.BaseTuple)
        index_kinds = tuple(index_kind) if is_tuple else (index_kind,)
        if not (
            isinstance(kind, types.Array)
            and kind == self.typeof(array.name)
            and (kind.layout, kind.ndim, kind.aligned) == ("C", len(index_kinds), True)
            and (_is_number(kind.dtype) or isinstance(kind.dtype, types.Record))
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


def builtin_signature(function: Any, arguments: Any) -> Any:
    """The signature of `min`, `max` or `int` for 64-bit numbers, or None for any other call.

    numba would compile a function for each combination of their types.
    """
    kinds = tuple(map(types.unliteral, arguments))
    name = function.typing_key if isinstance(function, types.Function) else None
    if not set(kinds) <= {types.int64, types.float64}:
        return None
    if name in (min, max) and len(kinds) > 1:
        return (types.float64 if types.float64 in kinds else types.int64)(*kinds)
    return types.int64(*kinds) if name is int and len(kinds) == 1 else None


def _is_number(kind: Any) -> bool:
    return isinstance(kind, types.Integer | types.Float | types.Boolean)
