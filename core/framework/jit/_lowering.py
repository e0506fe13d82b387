"""Shorter code for what kernels do most. It is what numba's own becomes once optimised, and takes less time to get.

Every shortcut checks that it applies, and leaves any other case to numba.
"""

import operator
from collections.abc import Callable, Sequence

from llvmlite import ir
from numba import types
from numba.core import cgutils, compiler_machinery, typed_passes
from numba.core.ir import Expr, StaticSetItem, Stmt, Var
from numba.core.typing import Signature

from ._arrays import ArrayValue, is_contiguous
from ._inference import is_scalar, reinterpreted, scalar_builtin
from ._loops import Loops
from ._pointers import Pointer

_NO_END = 2**63 - 1  # of a slice
_POWERS = operator.pow, operator.ipow  # numba has better code for a constant exponent


class _Indexing(Loops):
    def lower_expr(self, result: types.Type, expression: Expr) -> ir.Value:
        if expression.op == "static_getitem":
            whole = self.typeof(expression.value.name)
            if isinstance(whole, types.BaseTuple) and isinstance(expression.index, int):
                return self._member(expression.value, expression.index % len(whole), result)
            if signature := self.fndesc.calltypes.get(expression):
                return self.lower_getitem(result, expression, expression.value, expression.index_var, signature)
        if expression.op == "getattr":
            whole = self.typeof(expression.value.name)
            if isinstance(whole, types.BaseNamedTuple) and expression.attr in whole.fields:
                return self._member(expression.value, whole.fields.index(expression.attr), result)
            if is_contiguous(whole) and expression.attr == "shape":
                return self._array(expression.value).field("shape")
            if isinstance(whole, types.Module) and isinstance(result, types.Function | types.NumberClass):
                return self.context.get_dummy_value()
        if expression.op in ("pair_first", "pair_second") and is_scalar(result):
            return self.builder.extract_value(self.loadvar(expression.value.name), int(expression.op == "pair_second"))
        return super().lower_expr(result, expression)

    def lower_inst(self, statement: Stmt) -> None:
        if isinstance(statement, StaticSetItem) and self._has_addresses(self.typeof(statement.target.name)):
            signature = self.fndesc.calltypes[statement]
            self.lower_setitem(statement.target, statement.index_var, statement.value, signature)
        else:
            super().lower_inst(statement)

    def lower_getitem(self, result: types.Type, call: Expr, array: Var, index: Var, signature: Signature) -> ir.Value:
        found = signature.return_type
        if is_contiguous(found):
            value = self._view(array, index, found)
        else:
            address = self._address(array, index)
            value = None if address is None else self.context.unpack_value(self.builder, found, address)
        if value is None:
            return super().lower_getitem(result, call, array, index, signature)
        self.incref(found, value)
        return self.context.cast(self.builder, value, found, result)

    def lower_setitem(self, array: Var, index: Var, value: Var, signature: Signature) -> ir.Value | None:
        is_number = isinstance(self.typeof(value.name), types.Number | types.Boolean)
        address = self._address(array, index) if is_number else None
        if address is None:
            return super().lower_setitem(array, index, value, signature)
        element = self.typeof(array.name).dtype
        self.context.pack_value(self.builder, element, self.value_as(value, element), address)
        return None

    def _has_addresses(self, kind: types.Type) -> bool:
        return isinstance(kind, Pointer) or (is_contiguous(kind) and not self.context.enable_boundscheck)

    def _member(self, whole: Var, place: int, result: types.Type) -> ir.Value:
        kind = self.typeof(whole.name)[place]
        member = self.builder.extract_value(self.loadvar(whole.name), place)
        self.incref(kind, member)
        return self.context.cast(self.builder, member, kind, result)

    def _array(self, array: Var) -> ArrayValue:
        return ArrayValue(self.context, self.builder, self.typeof(array.name), self.loadvar(array.name))

    def _axes(self, index: Var) -> list[types.Type]:
        kind = self.typeof(index.name)
        return list(kind) if isinstance(kind, types.BaseTuple) else [kind]

    def _entries(self, index: Var) -> list[ir.Value]:
        value = self.loadvar(index.name)
        is_tuple = isinstance(self.typeof(index.name), types.BaseTuple)
        return cgutils.unpack_tuple(self.builder, value, len(self._axes(index))) if is_tuple else [value]

    def _address(self, array: Var, index: Var) -> ir.Value | None:
        """Of one element, if that is what the index picks."""
        kind = self.typeof(array.name)
        axes = self._axes(index)
        if not self._has_addresses(kind) or not axes or not _are_integers(axes):
            return None
        if isinstance(kind, Pointer):
            return self.builder.gep(self.loadvar(array.name), [self.value_as(index, types.intp)], inbounds=True)
        if len(axes) != kind.ndim:
            return None
        whole = self._array(array)
        return whole.address(whole.places(self._entries(index), axes))

    def _view(self, array: Var, index: Var, result: types.Array) -> ir.Value | None:
        """A row, or a stretch of one, if that is what the index picks."""
        axes = self._axes(index)
        if not self._has_addresses(self.typeof(array.name)) or not axes or not _are_integers(axes[:-1]):
            return None
        whole = self._array(array)
        if isinstance(axes[-1], types.Integer):
            return whole.row(whole.places(self._entries(index), axes), result)
        if types.unliteral(axes[-1]) != types.slice2_type:
            return None
        *leading, ends = self._entries(index)
        return whole.stretch(whole.places(leading, axes[:-1]), ends, result)


def _are_integers(kinds: Sequence[types.Type]) -> bool:
    return all(isinstance(kind, types.Integer) for kind in kinds)


class _Lower(_Indexing):
    def lower_binop(self, result: types.Type, expression: Expr, operation: Callable[..., object]) -> ir.Value:
        if operation in _POWERS:
            return super().lower_binop(result, expression, operation)
        signature = self.fndesc.calltypes[expression]
        operands = list(map(self.value_as, (expression.lhs, expression.rhs), signature.args))
        value = self._applied(operation, signature.args, operands)
        return self.context.cast(self.builder, value, signature.return_type, result)

    def _applied(
        self, operation: Callable[..., object], kinds: Sequence[types.Type], operands: Sequence[ir.Value]
    ) -> ir.Value:
        typing = self.context.typing_context
        function = typing.resolve_value_type(operation)
        signature = typing.resolve_function_type(function, kinds, {})
        return self.context.get_function(function, signature)(self.builder, operands)

    def lower_call(self, result: types.Type, call: Expr) -> ir.Value:
        signature = self.fndesc.calltypes[call]
        value = None if call.kws or call.vararg else self._builtin(call.func, call.args, signature)
        if value is None:
            return super().lower_call(result, call)
        return self.context.cast(self.builder, value, signature.return_type, result)

    def _reinterpreted(self, method: Var, result: types.Type) -> ir.Value:
        whole = self.loadvar(method.name)
        if is_scalar(result):
            return self.builder.bitcast(whole, self.context.get_value_type(result))
        view = ArrayValue(self.context, self.builder, self.typeof(method.name).this, whole).viewed_as(result)
        self.incref(result, view)
        return view

    def _builtin(self, callee: Var, arguments: Sequence[Var], signature: Signature) -> ir.Value | None:
        function = self.typeof(callee.name)
        kinds = [self.typeof(argument.name) for argument in arguments]
        returned = signature.return_type
        if reinterpreted(function, kinds) is not None:
            return self._reinterpreted(callee, returned)
        scalar = scalar_builtin(function, kinds)
        if scalar is int or (isinstance(function, types.NumberClass) and is_scalar(returned) and is_scalar(kinds[0])):
            return self.value_as(arguments[0], returned)
        if scalar:
            # As in Python, the first stays unless the second beats it, which decides what becomes of a NaN.
            first, second = (self.value_as(argument, returned) for argument in arguments)
            beats = self._applied(operator.lt if scalar is min else operator.gt, (returned,) * 2, (second, first))
            return self.builder.select(beats, second, first)
        called = function.typing_key if isinstance(function, types.Function) else None
        if called is len and is_contiguous(kinds[0]) and kinds[0].ndim:
            return self._array(arguments[0]).field("shape", 0)
        if called is range:
            ends = list(map(self.value_as, arguments, signature.args))
            number = ends[0].type
            ends = [number(0), *ends] if len(ends) == 1 else ends
            return self._struct(returned, [*ends, number(1)][:3])
        if called is slice and len(arguments) == 2 and all(kind == types.none or is_scalar(kind) for kind in kinds):
            start, stop = (
                cgutils.intp_t(default) if kind == types.none else self.value_as(argument, types.intp)
                for argument, kind, default in zip(arguments, kinds, (0, _NO_END), strict=True)
            )
            return self._struct(returned, [start, stop, cgutils.intp_t(1)])
        return None

    def _struct(self, kind: types.Type, members: Sequence[ir.Value]) -> ir.Value:
        return cgutils.make_anonymous_struct(self.builder, members, self.context.get_value_type(kind))


@compiler_machinery.register_pass(mutates_CFG=True, analysis_only=False)
class ShortLowering(typed_passes.NativeLowering):  # type: ignore[misc]
    _name = "framework_lowering"
    lowering_class = _Lower
