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
from ._builtins import is_scalar, stand_in

_VIEWS = "array.view", (types.Integer, "view"), (types.Float, "view")


def reinterpreted(function: types.Type, arguments: Sequence[types.Type]) -> types.Type | None:
    """The type of the result, if this is `x.view(dtype)` on a number or a contiguous array, and keeps the size."""
    is_view = isinstance(function, types.BoundFunction) and function.typing_key in _VIEWS
    if not is_view or len(arguments) != 1 or not isinstance(arguments[0], types.NumberClass):
        return None
    whole = function.this
    before = whole.dtype if is_contiguous(whole) else whole
    after = arguments[0].dtype
    are_real = all(isinstance(kind, types.Integer | types.Float) for kind in (before, after))
    if not are_real or before.bitwidth != after.bitwidth:
        return None
    return whole.copy(dtype=after) if is_contiguous(whole) else after


def _ignores_constants(function: types.Type, arguments: Sequence[types.Type]) -> bool:
    """`x + 1` has the type of `x + 2`."""
    is_operator = isinstance(function, types.Function) and function.typing_key in utils.OPERATORS_TO_BUILTINS
    return is_operator and all(map(is_scalar, arguments)) and not isinstance(arguments[0], types.Literal)


def _without_constants(index: types.Type) -> types.Type:
    is_tuple = isinstance(index, types.BaseAnonymousTuple)
    return types.Tuple([types.unliteral(axis) for axis in index]) if is_tuple else types.unliteral(index)


class _Remembering(typing.Context):  # type: ignore[misc]
    """It shares all its tables with numba's own context."""

    __slots__ = ("_items", "_signatures")

    def __init__(self, shared: typing.Context) -> None:
        self.__dict__ = shared.__dict__  # type: ignore[misc]
        self._signatures: dict[Hashable, tuple[Signature, object]] = {}
        self._items: dict[tuple[types.Type, types.Type], Signature | None] = {}

    def resolve_function_type(
        self, function: types.Type, arguments: Sequence[types.Type], named: Mapping[str, types.Type]
    ) -> Signature | None:
        if not named and (viewed := reinterpreted(function, arguments)) is not None:
            return typing.signature(viewed, *arguments, recvr=function.this)
        if function is operator.getitem and not named:
            return self._item(*arguments)
        if named or not isinstance(function, types.Function | types.NumberClass):
            return super().resolve_function_type(function, arguments, named)
        plain = tuple(map(types.unliteral, arguments) if _ignores_constants(function, arguments) else arguments)
        if (function, plain) in self._signatures:
            signature, implementation = self._signatures[function, plain]
            if function.get_impl_key(signature) == implementation:  # other flags may have compiled another since
                return signature
        signature = self._ask(function, plain)
        if signature is not None:
            self._signatures[function, plain] = signature, function.get_impl_key(signature)
        return signature

    def _item(self, whole: types.Type, index: types.Type) -> Signature | None:
        """Of an array, `x[1]` has the type of `x[2]`."""
        if is_contiguous(whole) and all(map(is_scalar, index if isinstance(index, types.BaseTuple) else [index])):
            index = _without_constants(index)
        if self._items.get((whole, index)) is None:
            self._items[whole, index] = super().resolve_function_type(operator.getitem, (whole, index), {})
        return self._items[whole, index]

    def resolve_setitem(self, target: types.Type, index: types.Type, value: types.Type) -> Signature | None:
        return self.resolve_function_type(self.resolve_value_type(operator.setitem), (target, index, value), {})

    def _ask(self, function: types.Type, arguments: Sequence[types.Type]) -> Signature | None:
        shortcut = stand_in(function, arguments) if isinstance(function, types.Function) else None
        if shortcut is None:
            return super().resolve_function_type(function, arguments, {})
        other = self.resolve_value_type(shortcut)
        signature = other.get_call_type(self, arguments, {})
        function._impl_keys[signature.args] = other.get_impl_key(signature)
        return signature


@cache
def remembering_context(counts_references: bool) -> typing.Context:
    """Kernels that count references get other implementations than lean ones, so each kind has its own."""
    return _Remembering(cpu_target.typing_context)
