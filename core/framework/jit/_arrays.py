"""Elements, rows and stretches of contiguous arrays, in a few instructions each."""

from collections.abc import Mapping, Sequence

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.base import BaseContext

_ZERO = cgutils.intp_t(0)


def is_contiguous(kind: types.Type) -> bool:
    return type(kind) is types.Array and kind.layout == "C" and kind.aligned


class ArrayValue:
    """A contiguous array in a kernel. It writes the instructions that take it apart."""

    def __init__(self, context: BaseContext, builder: ir.IRBuilder, kind: types.Array, value: ir.Value) -> None:
        self._context = context
        self._builder = builder
        self._kind = kind
        self._value = value
        self._model = context.data_model_manager[kind]

    def field(self, name: str, *axis: int) -> ir.Value:
        return self._builder.extract_value(self._value, [self._model.get_field_position(name), *axis])

    def places(self, indices: Sequence[ir.Value], kinds: Sequence[types.Integer]) -> list[ir.Value]:
        return list(map(self._place, range(len(indices)), indices, kinds))

    def _place(self, axis: int, index: ir.Value, kind: types.Integer) -> ir.Value:
        """A negative index counts from the end."""
        builder = self._builder
        index = self._context.cast(builder, index, kind, types.intp)
        is_known_forward = isinstance(kind, types.IntegerLiteral) and kind.literal_value >= 0
        if is_known_forward or not kind.signed:
            return index
        is_backward = builder.icmp_signed("<", index, _ZERO)
        return builder.select(is_backward, builder.add(index, self.field("shape", axis)), index)

    def address(self, places: Sequence[ir.Value]) -> ir.Value:
        """Of the first element with these leading indices."""
        builder = self._builder
        flat = places[0]
        for axis in range(1, self._kind.ndim):
            flat = builder.mul(flat, self.field("shape", axis))
            if axis < len(places):
                flat = builder.add(flat, places[axis])
        return builder.gep(self.field("data"), [flat])

    def row(self, places: Sequence[ir.Value], result: types.Array) -> ir.Value:
        """`array[places]`"""
        return self._view(places, self.field("shape", len(places)), result)

    def stretch(self, places: Sequence[ir.Value], ends: ir.Value, result: types.Array) -> ir.Value:
        """`array[*places, start:stop]`, where `ends` is that slice."""
        builder = self._builder
        start, stop = (self._end(len(places), builder.extract_value(ends, side)) for side in range(2))
        length = self._at_least_zero(builder.sub(stop, start))
        return self._view([*places, start], length, result)

    def viewed_as(self, result: types.Array) -> ir.Value:
        """`array.view(dtype)`, with elements of the same size."""
        fields = {name: self.field(name) for name in ("meminfo", "parent", "nitems", "itemsize", "shape", "strides")}
        element = self._context.get_data_type(result.dtype)
        fields["data"] = self._builder.bitcast(self.field("data"), element.as_pointer())
        return self._joined(fields, result)

    def _end(self, axis: int, index: ir.Value) -> ir.Value:
        size = self.field("shape", axis)
        index = self._at_least_zero(self._place(axis, index, types.intp))
        return self._builder.select(self._builder.icmp_signed("<", index, size), index, size)

    def _at_least_zero(self, number: ir.Value) -> ir.Value:
        return self._builder.select(self._builder.icmp_signed("<", number, _ZERO), _ZERO, number)

    def _view(self, places: Sequence[ir.Value], length: ir.Value, result: types.Array) -> ir.Value:
        builder = self._builder
        first_axis = self._kind.ndim - result.ndim
        shape = [length, *(self.field("shape", axis) for axis in range(first_axis + 1, self._kind.ndim))]
        strides = [self.field("strides", axis) for axis in range(first_axis, self._kind.ndim)]
        count = length
        for size in shape[1:]:
            count = builder.mul(count, size)
        fields = {name: self.field(name) for name in ("meminfo", "parent", "itemsize")}
        fields["nitems"] = count
        fields["data"] = self.address(places)
        fields["shape"] = cgutils.pack_array(builder, shape)
        fields["strides"] = cgutils.pack_array(builder, strides)
        return self._joined(fields, result)

    def _joined(self, fields: Mapping[str, ir.Value], result: types.Array) -> ir.Value:
        model = self._context.data_model_manager[result]
        array = model.get_value_type()(ir.Undefined)
        for name, value in fields.items():
            array = model.set(self._builder, array, value, name)
        return array
