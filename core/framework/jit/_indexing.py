"""Indices and attributes: the elements and views of arrays, and the members of tuples."""

from collections.abc import Sequence

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.ir import Expr, StaticSetItem, Stmt, Var
from numba.core.typing import Signature

from ._arrays import ArrayValue, is_contiguous
from ._builtins import is_scalar
from ._pointers import Pointer
from ._statements import Statements


class Indexing(Statements):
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
                return self.array_value(expression.value).field("shape")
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

    def array_value(self, array: Var) -> ArrayValue:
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
        whole = self.array_value(array)
        return whole.address(whole.places(self._entries(index), axes))

    def _view(self, array: Var, index: Var, result: types.Array) -> ir.Value | None:
        """A row, or a stretch of one, if that is what the index picks."""
        axes = self._axes(index)
        if not self._has_addresses(self.typeof(array.name)) or not axes or not _are_integers(axes[:-1]):
            return None
        whole = self.array_value(array)
        if isinstance(axes[-1], types.Integer):
            return whole.row(whole.places(self._entries(index), axes), result)
        if types.unliteral(axes[-1]) != types.slice2_type:
            return None
        *leading, ends = self._entries(index)
        return whole.stretch(whole.places(leading, axes[:-1]), ends, result)


def _are_integers(kinds: Sequence[types.Type]) -> bool:
    return all(isinstance(kind, types.Integer) for kind in kinds)
