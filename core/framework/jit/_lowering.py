"""Shorter code for what kernels do most. It is what numba's own becomes once optimised, and takes less time to get.

Every shortcut checks that it applies, and leaves any other case to numba.
"""

import operator
from collections.abc import Callable, Sequence

from llvmlite import ir
from numba import types
from numba.core import cgutils, compiler_machinery, typed_passes
from numba.core.ir import Expr, Var
from numba.core.typing import Signature

from ._arrays import ArrayValue, is_contiguous
from ._builtins import is_scalar
from ._indexing import Indexing
from ._inference import reinterpreted
from ._loops import Loops

_NO_END = 2**63 - 1  # of a slice
_POWERS = operator.pow, operator.ipow  # numba has better code for a constant exponent


class _Lower(Indexing, Loops):
    def lower_binop(self, result: types.Type, expression: Expr, operation: Callable[..., object]) -> ir.Value:
        if operation in _POWERS:
            return super().lower_binop(result, expression, operation)
        signature = self.fndesc.calltypes[expression]
        operands = list(map(self.value_as, (expression.lhs, expression.rhs), signature.args))
        typing = self.context.typing_context
        function = typing.resolve_value_type(operation)
        implementation = self.context.get_function(function, typing.resolve_function_type(function, signature.args, {}))
        return self.context.cast(self.builder, implementation(self.builder, operands), signature.return_type, result)

    def lower_call(self, result: types.Type, call: Expr) -> ir.Value:
        signature = self.fndesc.calltypes[call]
        value = None if call.kws or call.vararg else self._short_call(call.func, call.args, signature)
        if value is None:
            return super().lower_call(result, call)
        return self.context.cast(self.builder, value, signature.return_type, result)

    def _short_call(self, callee: Var, arguments: Sequence[Var], signature: Signature) -> ir.Value | None:
        function = self.typeof(callee.name)
        kinds = [self.typeof(argument.name) for argument in arguments]
        result = signature.return_type
        if reinterpreted(function, kinds) is not None:
            return self._reinterpreted(callee, result)
        if isinstance(function, types.NumberClass) and is_scalar(result) and is_scalar(kinds[0]):
            return self.value_as(arguments[0], result)
        called = function.typing_key if isinstance(function, types.Function) else None
        if called is len and is_contiguous(kinds[0]) and kinds[0].ndim:
            return self.array_value(arguments[0]).field("shape", 0)
        if called is range:
            return self._range(list(map(self.value_as, arguments, signature.args)), result)
        if called is slice and len(arguments) == 2 and all(kind == types.none or is_scalar(kind) for kind in kinds):
            ends = self._end(arguments[0], 0), self._end(arguments[1], _NO_END)
            return self.struct(result, [*ends, cgutils.intp_t(1)])
        return None

    def _reinterpreted(self, method: Var, result: types.Type) -> ir.Value:
        whole = self.loadvar(method.name)
        if is_scalar(result):
            return self.builder.bitcast(whole, self.context.get_value_type(result))
        view = ArrayValue(self.context, self.builder, self.typeof(method.name).this, whole).viewed_as(result)
        self.incref(result, view)
        return view

    def _range(self, given: Sequence[ir.Value], result: types.Type) -> ir.Value:
        number = given[0].type
        start, stop = (number(0), given[0]) if len(given) == 1 else given[:2]
        step = given[2] if len(given) == 3 else number(1)
        return self.struct(result, [start, stop, step])

    def _end(self, end: Var, default: int) -> ir.Value:
        return cgutils.intp_t(default) if self.typeof(end.name) == types.none else self.value_as(end, types.intp)


@compiler_machinery.register_pass(mutates_CFG=True, analysis_only=False)
class ShortLowering(typed_passes.NativeLowering):  # type: ignore[misc]
    _name = "framework_lowering"
    lowering_class = _Lower
