"""Shorter code for what kernels do most. It is what numba's own becomes once optimised, and takes less time to get."""

from llvmlite import ir
from numba import types
from numba.core import cgutils, compiler_machinery, lowering, typed_passes
from numba.core.ir import Expr, Var
from numba.core.typing import Signature

from ._pointers import Pointer


class _Lower(lowering.Lower):  # type: ignore[misc]
    def alloca(self, name: str, kind: types.Type) -> ir.Value:
        """With no notes for a debugger, and no zeros unless a reference may be counted."""
        form = self.context.get_value_type(kind)
        if self._is_counted(kind):
            return cgutils.alloca_once(self.builder, form)
        with self.builder.goto_entry_block():
            return self.builder.alloca(form)

    def delvar(self, name: str) -> None:
        if self._is_counted(self.typeof(name)):
            super().delvar(name)

    def _is_counted(self, kind: types.Type) -> bool:
        return bool(self.context.enable_nrt and self.context.data_model_manager[kind].contains_nrt_meminfo())

    def lower_getitem(self, result: types.Type, call: Expr, array: Var, index: Var, signature: Signature) -> ir.Value:
        address = self._address(array, index)
        if address is None:
            return super().lower_getitem(result, call, array, index, signature)
        element = self.typeof(array.name).dtype
        return self.context.cast(
            self.builder, self.context.unpack_value(self.builder, element, address), element, result
        )

    def lower_setitem(self, array: Var, index: Var, value: Var, signature: Signature) -> ir.Value | None:
        given = self.typeof(value.name)
        address = self._address(array, index) if isinstance(given, types.Number | types.Boolean) else None
        if address is None:
            return super().lower_setitem(array, index, value, signature)
        element = self.typeof(array.name).dtype
        stored = self.context.cast(self.builder, self.loadvar(value.name), given, element)
        self.context.pack_value(self.builder, element, stored, address)
        return None

    def _address(self, array: Var, index: Var) -> ir.Value | None:
        """Of one element of a contiguous array, if that is what the index picks."""
        kind = self.typeof(array.name)
        picker = self.typeof(index.name)
        axes = list(picker) if isinstance(picker, types.BaseTuple) else [picker]
        if not all(isinstance(axis, types.Integer) for axis in axes):
            return None
        builder = self.builder
        if isinstance(kind, Pointer):
            place = self.context.cast(builder, self.loadvar(index.name), picker, types.intp)
            return builder.gep(self.loadvar(array.name), [place], inbounds=True)
        is_plain = type(kind) is types.Array and kind.layout == "C" and kind.aligned
        if not is_plain or kind.ndim != len(axes) or self.context.enable_boundscheck:
            return None
        model = self.context.data_model_manager[kind]
        fields = self.loadvar(array.name)
        indices = self.loadvar(index.name)
        places = cgutils.unpack_tuple(builder, indices) if isinstance(picker, types.BaseTuple) else [indices]
        flat = None
        for number, (axis, given) in enumerate(zip(axes, places, strict=True)):
            size = builder.extract_value(fields, [model.get_field_position("shape"), number])
            place = self.context.cast(builder, given, axis, types.intp)
            if axis.signed:
                place = builder.select(builder.icmp_signed("<", place, place.type(0)), builder.add(place, size), place)
            flat = place if flat is None else builder.add(builder.mul(flat, size), place)
        return builder.gep(model.get(builder, fields, "data"), [flat])


@compiler_machinery.register_pass(mutates_CFG=True, analysis_only=False)
class ShortLowering(typed_passes.NativeLowering):  # type: ignore[misc]
    _name = "framework_lowering"
    lowering_class = _Lower
