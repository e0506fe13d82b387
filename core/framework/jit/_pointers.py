"""Arrays as bare addresses. numba passes an array as seven values, and a pointer as one."""

import operator
from collections.abc import Callable, Sequence
from typing import TypeVar

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.base import BaseContext
from numba.core.datamodel.manager import DataModelManager
from numba.core.typing import Context, Signature
from numba.extending import intrinsic, models, register_model, type_callable

_Arrays = TypeVar("_Arrays")


class Pointer(types.Type):  # type: ignore[misc]
    def __init__(self, element: types.Type) -> None:
        super().__init__(f"Pointer({element})")
        self.dtype = element


@register_model(Pointer)
class _PointerModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: DataModelManager, kind: Pointer) -> None:
        super().__init__(manager, kind, manager.lookup(kind.dtype).get_data_type().as_pointer())


def _loaded(pointer: types.Type, index: types.Type) -> types.Type | None:
    return pointer.dtype if isinstance(pointer, Pointer) and isinstance(index, types.Integer) else None


def _stored(pointer: types.Type, index: types.Type, value: types.Type) -> types.Type | None:
    return None if _loaded(pointer, index) is None else types.none


type_callable(operator.getitem)(lambda _: _loaded)
type_callable(operator.setitem)(lambda _: _stored)


def _bare_type(kind: types.Type) -> types.Type:
    if isinstance(kind, types.Array) and kind.layout == "C":
        return Pointer(kind.dtype)
    if isinstance(kind, types.BaseNamedTuple):
        return types.BaseTuple.from_types([_bare_type(member) for member in kind], kind.instance_class)
    return kind


def _bare_value(context: BaseContext, builder: ir.IRBuilder, kind: types.Type, value: ir.Value) -> ir.Value:
    if isinstance(kind, types.Array) and kind.layout == "C":
        return context.make_array(kind)(context, builder, value).data
    if isinstance(kind, types.BaseNamedTuple):
        members = zip(kind, cgutils.unpack_tuple(builder, value), strict=True)
        return context.make_tuple(builder, _bare_type(kind), [_bare_value(context, builder, *one) for one in members])
    if context.enable_nrt:
        context.nrt.incref(builder, kind, value)
    return value


def _as_pointers(_context: Context, arrays: types.Type) -> tuple[Signature, Callable[..., ir.Value]]:
    def generate(
        context: BaseContext, builder: ir.IRBuilder, _signature: Signature, values: Sequence[ir.Value]
    ) -> ir.Value:
        return _bare_value(context, builder, arrays, values[0])

    return _bare_type(arrays)(arrays), generate


as_pointers: Callable[[_Arrays], _Arrays] = intrinsic(_as_pointers)
"""`as_pointers(arrays)`: a contiguous array, or a named tuple of such, as bare addresses with a flat index each."""
