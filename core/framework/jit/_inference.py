"""Type inference that asks numba each question once.

numba finds the type of `a + b` by trying every meaning of `+` in turn, and does so again at each use.
"""

import operator
from collections.abc import Hashable, Mapping, Sequence
from functools import cache

from numba import types
from numba.core import typing, utils
from numba.core.registry import cpu_target
from numba.core.typing import Signature

from ._arrays import is_contiguous

_Named = Mapping[str, types.Type]
_VIEWS = "array.view", (types.Integer, "view"), (types.Float, "view")


def is_scalar(kind: types.Type) -> bool:
    return isinstance(kind, types.Integer | types.Float | types.Boolean)


def scalar_builtin(function: types.Type, arguments: Sequence[types.Type]) -> object:
    """`min`, `max` or `int`, if this is such a call on numbers. numba would compile a whole function for it."""
    if not isinstance(function, types.Function) or not all(map(is_scalar, arguments)):
        return None
    called = function.typing_key
    if called is int and len(arguments) == 1:
        return int
    is_extreme = called is min or called is max
    has_flag = any(isinstance(kind, types.Boolean) for kind in arguments)
    return called if is_extreme and len(arguments) == 2 and not has_flag else None


def reinterpreted(function: types.Type, arguments: Sequence[types.Type]) -> types.Type | None:
    """The type of the result, if this is `x.view(dtype)` on a number or a contiguous array, and keeps the size."""
    is_view = isinstance(function, types.BoundFunction) and function.typing_key in _VIEWS
    if not is_view or len(arguments) != 1 or not isinstance(arguments[0], types.NumberClass):
        return None
    whole = function.this
    before = whole.dtype if is_contiguous(whole) else whole
    after = arguments[0].dtype
    if not all(isinstance(kind, types.Integer | types.Float) for kind in (before, after)):
        return None
    if before.bitwidth != after.bitwidth:
        return None
    return whole.copy(dtype=after) if is_contiguous(whole) else after


def _ignores_constants(function: types.Type, arguments: Sequence[types.Type]) -> bool:
    """`x + 1` has the type of `x + 2`."""
    is_operator = isinstance(function, types.Function) and function.typing_key in utils.OPERATORS_TO_BUILTINS
    return is_operator and all(map(is_scalar, arguments)) and not isinstance(arguments[0], types.Literal)


class _Remembering(typing.Context):  # type: ignore[misc]
    """It shares all its tables with numba's own context."""

    __slots__ = ("_signatures",)

    def __init__(self, shared: typing.Context) -> None:
        self.__dict__ = shared.__dict__
        self._signatures: dict[Hashable, tuple[Signature, object]] = {}

    def resolve_function_type(self, function: object, arguments: Sequence[types.Type], named: _Named) -> Signature:
        if not named and (viewed := reinterpreted(function, arguments)) is not None:
            return typing.signature(viewed, *arguments, recvr=function.this)
        if named or not isinstance(function, types.Function | types.NumberClass):
            return super().resolve_function_type(function, arguments, named)
        if builtin := scalar_builtin(function, arguments):
            return self._scalar_signature(builtin, tuple(map(types.unliteral, arguments)))
        if _ignores_constants(function, arguments):
            arguments = tuple(map(types.unliteral, arguments))
        question = function, tuple(arguments)
        if question in self._signatures:
            signature, implementation = self._signatures[question]
            if function.get_impl_key(signature) == implementation:  # other flags may have compiled another since
                return signature
        signature = super().resolve_function_type(function, arguments, named)
        if signature is not None:
            self._signatures[question] = signature, function.get_impl_key(signature)
        return signature

    def resolve_setitem(self, target: types.Type, index: types.Type, value: types.Type) -> Signature:
        return self.resolve_function_type(self.resolve_value_type(operator.setitem), (target, index, value), {})

    def _scalar_signature(self, builtin: object, arguments: Sequence[types.Type]) -> Signature:
        if builtin is not int:
            return self.unify_types(*arguments)(*arguments)
        (given,) = arguments
        return given(given) if isinstance(given, types.Integer) else types.intp(given)


@cache
def remembering_context(counts_references: bool) -> typing.Context:
    """Kernels that count references get other implementations than lean ones, so each kind has its own."""
    return _Remembering(cpu_target.typing_context)
