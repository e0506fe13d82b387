"""Many shots at a time: vector types for kernels.

Inside a kernel, `as_lanes(array)` views an array as a flat sequence of vectors: of 16 lanes if it is float32, and of 32
*short* lanes if it is int16. Vectors add and subtract with each other and with numbers. Floats also multiply and
divide, and are correctly rounded, so all processors agree. Short lanes saturate at -32768 and 32767, and also have
`>>`, `&`, `|` and `^`. A comparison gives a *mask*, an integer with a bit for each lane.

Examples:
    >>> from framework.lanes import as_lanes, short_zeros
    >>> import numba
    >>> @numba.njit
    ... def double(array):
    ...     vectors = as_lanes(array)
    ...     vectors[0] += vectors[0]
    >>> array = short_zeros(1)
    >>> array[0, :2] = 7, 30000
    >>> double(array)
    >>> array[0, :2].tolist()
    [14, 32767]
"""

import math
import operator
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.base import BaseContext
from numba.core.typing import Context, Signature
from numba.extending import intrinsic, lower_builtin, type_callable

from ..protocols import Array
from . import _floats, _shorts
from ._vectors import (
    FLOATS,
    LANES,
    PIECE,
    PIECES,
    SHORT_LANES,
    SHORTS,
    Emitter,
    Vector,
    View,
    aligned_bytes,
    built_in,
    common_vector,
    widened,
)

__all__ = [
    "ALL_LANES",
    "ALL_SHORT_LANES",
    "LANES",
    "PIECES",
    "SHORT_LANES",
    "LaneView",
    "Lanes",
    "as_lanes",
    "as_pieces",
    "decay",
    "flush_denormals",
    "fma",
    "high_product",
    "interleave_high",
    "interleave_low",
    "lane_zeros",
    "log_ratio",
    "maximum",
    "minimum",
    "piece_registers",
    "restore_denormals",
    "rounded_product",
    "scalar_fma",
    "select",
    "short_registers",
    "short_splat",
    "short_zeros",
    "splat",
    "sqrt",
    "swapped",
    "times_sign",
    "wrapping_difference",
]

ALL_LANES = 2**LANES - 1
"""The mask of all 16 float lanes."""
ALL_SHORT_LANES = 2**SHORT_LANES - 1
"""The mask of all 32 short lanes."""
Lanes: TypeAlias = Any
"""A vector, in a kernel's annotations."""
LaneView: TypeAlias = Any
"""What `as_lanes` returns, in a kernel's annotations."""

_Typed = tuple[Signature, Callable[..., ir.Value]]  # an intrinsic's types, and what writes its instructions
_Emitters: TypeAlias = dict[Vector, Emitter]


def lane_zeros(*shape: int) -> Array:
    """Float32 zeros of shape `(*shape, LANES)`, with each vector on a cache line of its own."""
    return aligned_bytes(math.prod(shape)).view(np.float32).reshape(*shape, LANES)


def short_zeros(*shape: int) -> Array:
    """Int16 zeros of shape `(*shape, SHORT_LANES)`, with each vector on a cache line of its own."""
    return aligned_bytes(math.prod(shape)).view(np.int16).reshape(*shape, SHORT_LANES)


def _lowered(emitters: _Emitters) -> Emitter:
    def lower(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, values: Sequence[ir.Value]
    ) -> ir.Value:
        vector = common_vector(signature.args, next(iter(emitters)))
        assert vector
        pairs = zip(signature.args, values, strict=True)
        return emitters[vector](builder, *(widened(context, builder, vector, *pair) for pair in pairs))

    return lower


def _operator(symbol: Any, emitters: _Emitters, *, operands: int = 2, result: types.Type | None = None) -> None:
    def typed(*kinds: types.Type) -> Any:
        vector = common_vector(kinds)
        return result or vector if vector in emitters else None

    type_callable(symbol)(lambda _: (lambda a, b: typed(a, b)) if operands == 2 else (lambda a: typed(a)))
    for kinds in ((Vector, Vector), (Vector, types.Number), (types.Number, Vector)) if operands == 2 else [(Vector,)]:
        lower_builtin(symbol, *kinds)(_lowered(emitters))


def _ordered(sign: str, finish: Emitter) -> _Emitters:
    """Compare two vectors, and hand `finish` the flags and both."""

    def emitter(compare: Emitter) -> Emitter:
        return lambda builder, one, other: finish(builder, compare(builder, sign, one, other), one, other)

    return {FLOATS: emitter(_floats.compare), SHORTS: emitter(_shorts.compare), PIECE: emitter(_shorts.compare)}


def _as_mask(builder: ir.IRBuilder, flags: ir.Value, *_: ir.Value) -> ir.Value:
    return builder.zext(builder.bitcast(flags, ir.IntType(flags.type.count)), ir.IntType(64))


_ARITHMETIC: dict[str, _Emitters] = {
    "add": {FLOATS: ir.IRBuilder.fadd, SHORTS: _shorts.add, PIECE: _shorts.add},
    "sub": {FLOATS: ir.IRBuilder.fsub, SHORTS: _shorts.subtract, PIECE: _shorts.subtract},
    "mul": {FLOATS: ir.IRBuilder.fmul},
    "truediv": {FLOATS: ir.IRBuilder.fdiv},
    "rshift": {SHORTS: _shorts.shift_right},
    "xor": {SHORTS: ir.IRBuilder.xor},
    "and": {SHORTS: ir.IRBuilder.and_},
    "or": {SHORTS: ir.IRBuilder.or_},
}
for _name, _emitters in _ARITHMETIC.items():
    for _symbol in (f"__{_name}__", f"__i{_name}__"):
        _operator(getattr(operator, _symbol), _emitters)
for _name, _sign in (("lt", "<"), ("le", "<="), ("gt", ">"), ("ge", ">=")):
    _operator(getattr(operator, _name), _ordered(_sign, _as_mask), result=types.int64)
_operator(operator.neg, {FLOATS: ir.IRBuilder.fneg, SHORTS: _shorts.negate}, operands=1)
_operator(abs, {FLOATS: _floats.absolute, SHORTS: _shorts.absolute}, operands=1)


def _stored(view: types.Type, index: types.Type, value: types.Type) -> types.Type | None:
    return types.none if isinstance(view, View) and common_vector([view.vector, value]) else None


type_callable(operator.getitem)(lambda _: lambda view, index: view.vector if isinstance(view, View) else None)
type_callable(operator.setitem)(lambda _: _stored)


def _address(context: BaseContext, builder: ir.IRBuilder, signature: Signature, values: Sequence[ir.Value]) -> ir.Value:
    return builder.gep(values[0], [context.cast(builder, values[1], signature.args[1], types.intp)])


def _load(context: BaseContext, builder: ir.IRBuilder, signature: Signature, values: Sequence[ir.Value]) -> ir.Value:
    alignment = signature.args[0].vector.element.bitwidth // 8
    return builder.load(_address(context, builder, signature, values), align=alignment)


def _store(context: BaseContext, builder: ir.IRBuilder, signature: Signature, values: Sequence[ir.Value]) -> ir.Value:
    vector = signature.args[0].vector
    value = widened(context, builder, vector, signature.args[2], values[2])
    builder.store(value, _address(context, builder, signature, values), align=vector.element.bitwidth // 8)
    return context.get_dummy_value()


lower_builtin(operator.getitem, View, types.Integer)(_load)
lower_builtin(operator.setitem, View, types.Integer, types.Any)(_store)


def _viewer(vectors: dict[types.Type, Vector]) -> Callable[[Array], LaneView]:
    """`vectors` has the type for each element of an array."""

    def lower(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, values: Sequence[ir.Value]
    ) -> ir.Value:
        place = context.data_model_manager[signature.args[0]].get_field_position("data")
        data = builder.extract_value(values[0], place)
        return builder.bitcast(data, signature.return_type.vector.form.as_pointer())

    def typed(_context: Context, array: types.Type) -> _Typed | None:
        vector = vectors.get(array.dtype)
        return (View(vector)(array), lower) if vector and array.layout == "C" else None

    viewer: Callable[[Array], LaneView] = intrinsic(typed)
    return viewer


def _registers(vector: Vector) -> Callable[[], LaneView]:
    def lower(
        _context: BaseContext, builder: ir.IRBuilder, _signature: Signature, _values: Sequence[ir.Value]
    ) -> ir.Value:
        room = cgutils.alloca_once(builder, ir.ArrayType(vector.form, 16))
        return builder.bitcast(room, vector.form.as_pointer())

    registers: Callable[[], LaneView] = intrinsic(lambda _: (View(vector)(), lower))
    return registers


def _select(_context: Context, mask: types.Type, chosen: types.Type, other: types.Type) -> _Typed | None:
    def lower(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, values: Sequence[ir.Value]
    ) -> ir.Value:
        vector, count = signature.return_type, signature.return_type.form.count
        bits = builder.trunc(context.cast(builder, values[0], mask, types.int64), ir.IntType(count))
        pairs = zip(signature.args[1:], values[1:], strict=True)
        options = (widened(context, builder, vector, *pair) for pair in pairs)
        return builder.select(builder.bitcast(bits, ir.VectorType(ir.IntType(1), count)), *options)

    vector = common_vector([chosen, other], FLOATS)
    return (vector(mask, chosen, other), lower) if vector else None


def _swapped(_context: Context, vector: types.Type, distance: types.Type) -> _Typed | None:
    def lower(
        _context: BaseContext, builder: ir.IRBuilder, _signature: Signature, values: Sequence[ir.Value]
    ) -> ir.Value:
        return _floats.swapped(builder, *values)

    return (FLOATS(FLOATS, types.int64), lower) if vector == FLOATS else None


def _scalar_fma(_context: Context, _a: types.Type, _b: types.Type, _c: types.Type) -> _Typed:
    def lower(
        _context: BaseContext, builder: ir.IRBuilder, _signature: Signature, values: Sequence[ir.Value]
    ) -> ir.Value:
        return _floats.fma(builder, *values)

    return types.float32(types.float32, types.float32, types.float32), lower


def _flush_denormals(_context: Context) -> _Typed:
    def lower(
        _context: BaseContext, builder: ir.IRBuilder, _signature: Signature, _values: Sequence[ir.Value]
    ) -> ir.Value:
        cell = cgutils.alloca_once_value(builder, cgutils.int32_t(0))
        _floats.control_register(builder, "stmxcsr", cell)
        before = builder.load(cell)
        builder.store(builder.or_(before, cgutils.int32_t(0x8040)), cell)
        _floats.control_register(builder, "ldmxcsr", cell)
        return before

    return types.int32(), lower


def _restore_denormals(_context: Context, before: types.Type) -> _Typed:
    def lower(
        context: BaseContext, builder: ir.IRBuilder, _signature: Signature, values: Sequence[ir.Value]
    ) -> ir.Value:
        _floats.control_register(builder, "ldmxcsr", cgutils.alloca_once_value(builder, values[0]))
        return context.get_dummy_value()

    return types.none(types.int32), lower


def _function(emitters: _Emitters, arguments: int) -> Callable[..., Lanes]:
    """With numbers alone as arguments, it has the first type of `emitters`."""

    def typed(*kinds: types.Type) -> Any:
        vector = common_vector(kinds, next(iter(emitters)))
        return (vector(*kinds), _lowered(emitters)) if vector and vector in emitters else None

    typers = (lambda _, a: typed(a), lambda _, a, b: typed(a, b), lambda _, a, b, c: typed(a, b, c))
    function: Callable[..., Lanes] = intrinsic(typers[arguments - 1])
    return function


as_lanes = _viewer({types.float32: FLOATS, types.int16: SHORTS})
"""`as_lanes(array)`: a contiguous array as vectors. It is valid while the array lives, and checks no index."""
short_registers = _registers(SHORTS)
"""`short_registers()`: room for 16 short vectors until the kernel returns. With constant indices it needs no memory."""
as_pieces = _viewer({types.int16: PIECE})
"""`as_pieces(array)`: each short vector as `PIECES` pieces, of which each fills one register of this processor.

A loop that holds many vectors runs faster on one piece at a time. Pieces have `+`, `-`, `minimum`, `maximum`,
`wrapping_difference` and comparisons.
"""
piece_registers = _registers(PIECE)
"""`piece_registers()`: as `short_registers`, for 16 pieces."""
select: Callable[[int, Lanes, Lanes], Lanes] = intrinsic(_select)
"""`select(mask, a, b)`: a in the lanes of the mask, and b in the others."""
swapped: Callable[[Lanes, int], Lanes] = intrinsic(_swapped)
"""`swapped(a, distance)`: in each float lane i, the lane i ^ distance. The distance is 1, 2, 4 or 8."""
splat = _function({FLOATS: lambda _, value: value}, 1)
"""`splat(x)`: a number in every float lane."""
short_splat = _function({SHORTS: lambda _, value: value}, 1)
"""`short_splat(x)`: a whole number in every short lane."""
minimum = _function(_ordered("<", ir.IRBuilder.select), 2)
"""`minimum(a, b)`, lane by lane."""
maximum = _function(_ordered(">", ir.IRBuilder.select), 2)
"""`maximum(a, b)`, lane by lane."""
times_sign = _function({FLOATS: _floats.times_sign, SHORTS: _shorts.times_sign}, 2)
"""`times_sign(a, b)`: a, negated where b has its sign bit set."""
wrapping_difference = _function({SHORTS: ir.IRBuilder.sub, PIECE: ir.IRBuilder.sub}, 2)
"""`wrapping_difference(a, b)`: a - b in short lanes, modulo 65536. Processors do twice as many of these as of `-`."""
high_product = _function({SHORTS: _shorts.high_product}, 2)
"""`high_product(a, b)`: a * b / 65536 in short lanes, rounded down. It scales by a fraction."""
rounded_product = _function({SHORTS: _shorts.rounded_product}, 2)
"""`rounded_product(a, b)`: a * b / 32768 in short lanes, rounded to the nearest, and upwards from a half."""
interleave_low = _function({SHORTS: _shorts.interleaver(0)}, 2)
"""`interleave_low(a, b)`: the short lanes a0, b0, a1, b1 and so on, up to b15. Five rounds of it transpose."""
interleave_high = _function({SHORTS: _shorts.interleaver(SHORT_LANES // 2)}, 2)
"""`interleave_high(a, b)`: the same from a16 and b16 on."""
fma = _function({FLOATS: _floats.fma}, 3)
"""`fma(a, b, c)`: a * b + c, rounded once."""
scalar_fma: Callable[[np.float32, np.float32, np.float32], np.float32] = intrinsic(_scalar_fma)
"""`scalar_fma(a, b, c)`: what `fma` does in one lane, on float32 numbers."""
sqrt = _function({FLOATS: built_in("sqrt")}, 1)
"""`sqrt(a)`, lane by lane."""
decay = _function({FLOATS: _floats.decay}, 1)
"""`decay(x)`: exp(-x), for x from -85 to 85."""
log_ratio = _function({FLOATS: _floats.log_ratio}, 2)
"""`log_ratio(a, b)`: log(a / b), for positive normal numbers."""
flush_denormals: Callable[[], int] = intrinsic(_flush_denormals)
"""`flush_denormals()`: treat denormal floats as zero. It returns the state to restore."""
restore_denormals: Callable[[int], None] = intrinsic(_restore_denormals)
"""`restore_denormals(state)`: undo `flush_denormals`."""
