"""`min`, `max` and `int` on numbers. For each of them numba would compile a whole function."""

import operator
from collections.abc import Callable, Sequence

from llvmlite import ir
from numba import types
from numba.core.base import BaseContext
from numba.core.typing import Context, Signature
from numba.extending import intrinsic

_Typed = tuple[Signature, Callable[..., ir.Value]]  # an intrinsic's types, and what writes its instructions
_Intrinsic = Callable[..., object]


def is_scalar(kind: types.Type) -> bool:
    return isinstance(kind, types.Integer | types.Float | types.Boolean)


def _extreme(beats: Callable[..., object]) -> _Intrinsic:
    """As in Python, the first stays unless the second `beats` it. That decides what becomes of a NaN."""

    def generate(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, values: Sequence[ir.Value]
    ) -> ir.Value:
        first, second = values
        compare = context.get_function(beats, types.boolean(*signature.args))
        return builder.select(compare(builder, (second, first)), second, first)

    def typed(context: Context, first: types.Type, second: types.Type) -> _Typed:
        common = context.unify_types(types.unliteral(first), types.unliteral(second))
        return common(common, common), generate

    extreme: _Intrinsic = intrinsic(typed)
    return extreme


def _whole(_context: Context, number: types.Type) -> _Typed:
    def generate(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, values: Sequence[ir.Value]
    ) -> ir.Value:
        return context.cast(builder, values[0], signature.args[0], signature.return_type)

    given = types.unliteral(number)
    return (given if isinstance(given, types.Integer) else types.intp)(given), generate


_EXTREMES = {min: _extreme(operator.lt), max: _extreme(operator.gt)}
_WHOLE: _Intrinsic = intrinsic(_whole)


def stand_in(function: types.Function, arguments: Sequence[types.Type]) -> _Intrinsic | None:
    """What does the work of this call, if it is one of those."""
    if function.typing_key is int and len(arguments) == 1 and is_scalar(arguments[0]):
        return _WHOLE
    if len(arguments) == 2 and all(isinstance(kind, types.Integer | types.Float) for kind in arguments):
        return _EXTREMES.get(function.typing_key)
    return None
