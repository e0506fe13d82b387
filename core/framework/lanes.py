"""Sixteen shots at a time: a vector type for kernels.

Inside a kernel, `as_lanes(array)` views a float32 array whose last axis is `LANES` as a flat sequence of
vectors. Vectors add, subtract, multiply and divide with each other and with numbers. A comparison gives a
*mask*, an integer with a bit for each lane. Every operation is correctly rounded, so all processors agree.
"""

import math
import operator
import platform
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils, config
from numba.core.codegen import get_host_cpu_features
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from .protocols import Array

__all__ = [
    "ALL_LANES",
    "LANES",
    "Lanes",
    "as_lanes",
    "decay",
    "flush_denormals",
    "fma",
    "lane_zeros",
    "log_ratio",
    "maximum",
    "minimum",
    "restore_denormals",
    "select",
    "splat",
    "sqrt",
    "times_sign",
]

LANES = 16
ALL_LANES = 2**LANES - 1
Lanes: TypeAlias = Any

_FLOATS = ir.VectorType(ir.FloatType(), LANES)
_INTEGERS = ir.VectorType(ir.IntType(32), LANES)
_SIGN_BIT = -(2**31)
_MANTISSA_BITS = 23
_CACHE_LINE = 64
_X86 = ("x86_64", "amd64")


def lane_zeros(*shape: int) -> Array:
    """Zeros of shape (*shape, LANES), with each vector on a cache line of its own."""
    size = 4 * LANES * math.prod(shape)
    raw = np.zeros(size + _CACHE_LINE, np.uint8)
    start = -raw.ctypes.data % _CACHE_LINE
    return raw[start : start + size].view(np.float32).reshape(*shape, LANES)


class _Vector(types.Type):  # type: ignore[misc]
    pass


class _View(types.Type):  # type: ignore[misc]
    pass


_vector, _view = _Vector("Lanes"), _View("LanesView")
register_model(_Vector)(lambda manager, kind: models.PrimitiveModel(manager, kind, _FLOATS))
register_model(_View)(lambda manager, kind: models.PrimitiveModel(manager, kind, _FLOATS.as_pointer()))


def _floats(value: float) -> Any:
    return ir.Constant(_FLOATS, [float(np.float32(value))] * LANES)


def _integers(value: int) -> Any:
    return ir.Constant(_INTEGERS, [value] * LANES)


def _widened(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    if kind == _vector:
        return value
    first = builder.insert_element(_floats(0), context.cast(builder, value, kind, types.float32), cgutils.int32_t(0))
    return builder.shuffle_vector(first, first, _integers(0))


def _lowered(emit: Callable[..., Any]) -> Callable[..., Any]:
    """Wrap an emitter of vector instructions, so that numbers among its arguments fill all lanes."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return emit(builder, *(_widened(context, builder, *pair) for pair in zip(signature.args, values, strict=True)))

    return lower


def _binary(symbol: Any, emit: Callable[..., Any], result: Any = _vector) -> None:
    type_callable(symbol)(lambda _: lambda one, other: result if _vector in (one, other) else None)
    for kinds in ((_Vector, _Vector), (_Vector, types.Number), (types.Number, _Vector)):
        lower_builtin(symbol, *kinds)(_lowered(emit))


def _unary(symbol: Any, emit: Callable[..., Any]) -> None:
    type_callable(symbol)(lambda _: lambda one: _vector if one == _vector else None)
    lower_builtin(symbol, _Vector)(_lowered(emit))


def _comparison(sign: str) -> Callable[..., Any]:
    return lambda builder, one, other: builder.zext(
        builder.bitcast(builder.fcmp_ordered(sign, one, other), ir.IntType(LANES)), ir.IntType(64)
    )


def _on_bits(builder: Any, instruction: Callable[..., Any], value: Any, bits: Any) -> Any:
    return builder.bitcast(instruction(builder.bitcast(value, _INTEGERS), bits), _FLOATS)


for _name, _emit in (("add", "fadd"), ("sub", "fsub"), ("mul", "fmul"), ("truediv", "fdiv")):
    for _symbol in (_name, f"i{_name}"):
        _binary(getattr(operator, _symbol), getattr(ir.IRBuilder, _emit))
for _name, _sign in (("lt", "<"), ("le", "<="), ("gt", ">"), ("ge", ">=")):
    _binary(getattr(operator, _name), _comparison(_sign), types.int64)
_unary(operator.neg, ir.IRBuilder.fneg)
_unary(abs, lambda builder, one: _on_bits(builder, builder.and_, one, _integers(~_SIGN_BIT)))

type_callable(operator.getitem)(lambda _: lambda view, index: _vector if view == _view else None)
type_callable(operator.setitem)(lambda _: lambda view, index, value: types.none if view == _view else None)


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.gep(values[0], [context.cast(builder, values[1], signature.args[1], types.intp)])


def _load(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.load(_address(context, builder, signature, values), align=4)


def _store(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    value = _widened(context, builder, signature.args[2], values[2])
    builder.store(value, _address(context, builder, signature, values), align=4)
    return context.get_dummy_value()


lower_builtin(operator.getitem, _View, types.Integer)(_load)
lower_builtin(operator.setitem, _View, types.Integer, types.Any)(_store)


def _as_lanes(_context: Any, array: Any) -> Any:
    def lower(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return builder.bitcast(context.make_array(array)(context, builder, values[0]).data, _FLOATS.as_pointer())

    return (_view(array), lower) if array.dtype == types.float32 and array.layout == "C" else None


def _select(_context: Any, mask: Any, chosen: Any, other: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        bits = builder.trunc(context.cast(builder, values[0], mask, types.int64), ir.IntType(LANES))
        options = (_widened(context, builder, *pair) for pair in zip(signature.args[1:], values[1:], strict=True))
        return builder.select(builder.bitcast(bits, ir.VectorType(ir.IntType(1), LANES)), *options)

    return _vector(mask, chosen, other), lower


def _minimum(builder: Any, one: Any, other: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", one, other), one, other)


def _maximum(builder: Any, one: Any, other: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", one, other), one, other)


def _times_sign(builder: Any, value: Any, sign: Any) -> Any:
    return _on_bits(builder, builder.xor, value, builder.and_(builder.bitcast(sign, _INTEGERS), _integers(_SIGN_BIT)))


def _built_in(name: str) -> Callable[..., Any]:
    def emit(builder: Any, *values: Any) -> Any:
        form = ir.FunctionType(_FLOATS, [_FLOATS] * len(values))
        return builder.call(cgutils.get_or_insert_function(builder.module, form, f"llvm.{name}.v{LANES}f32"), values)

    return emit


def _has_fma() -> bool:
    if platform.machine().lower() not in _X86:
        return True
    features = (get_host_cpu_features() if config.CPU_FEATURES is None else config.CPU_FEATURES).split(",")
    return "+fma" in features and "-avx" not in features


def _fma_in_doubles(builder: Any, *values: Any) -> Any:
    """LLVM would call the C library for each lane. Rounding twice changes one last bit in about 2^29."""
    a, b, c = (builder.fpext(value, ir.VectorType(ir.DoubleType(), LANES)) for value in values)
    return builder.fptrunc(builder.fadd(builder.fmul(a, b), c), _FLOATS)


_fma = _built_in("fma") if _has_fma() else _fma_in_doubles


def _polynomial(builder: Any, x: Any, coefficients: list[float]) -> Any:
    total = _floats(coefficients[-1])
    for coefficient in reversed(coefficients[:-1]):
        total = _fma(builder, total, x, _floats(coefficient))
    return total


def _decay(builder: Any, x: Any) -> Any:
    # Adding 1.5 * 2^23 rounds to a whole power of two, and leaves that power in the low bits.
    slope, rounder = _floats(-1 / math.log(2)), _floats(1.5 * 2**_MANTISSA_BITS)
    rounded = _fma(builder, x, slope, rounder)
    rest = _fma(builder, x, slope, builder.fsub(rounder, rounded))
    series = _polynomial(builder, rest, [math.log(2) ** term / math.factorial(term) for term in range(7)])
    return _on_bits(
        builder, builder.add, series, builder.shl(builder.bitcast(rounded, _INTEGERS), _integers(_MANTISSA_BITS))
    )


def _log_ratio(builder: Any, top: Any, bottom: Any) -> Any:
    # Take out the nearest power of two. What is left is 2 atanh(s), with s below 0.21.
    gap = builder.sub(builder.bitcast(top, _INTEGERS), builder.bitcast(bottom, _INTEGERS))
    power = builder.ashr(builder.add(gap, _integers(2 ** (_MANTISSA_BITS - 1))), _integers(_MANTISSA_BITS))
    top = _on_bits(builder, builder.sub, top, builder.shl(power, _integers(_MANTISSA_BITS)))
    s = builder.fdiv(builder.fsub(top, bottom), builder.fadd(top, bottom))
    series = _polynomial(builder, builder.fmul(s, s), [2, 2 / 3, 2 / 5, 2 / 7])
    return _fma(builder, series, s, builder.fmul(builder.sitofp(power, _FLOATS), _floats(math.log(2))))


def _control_register(builder: Any, instruction: str, cell: Any) -> None:
    if platform.machine().lower() in _X86:  # other processors are not slowed by denormal numbers
        form = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t])
        function = cgutils.get_or_insert_function(builder.module, form, f"llvm.x86.sse.{instruction}")
        builder.call(function, [builder.bitcast(cell, cgutils.voidptr_t)])


def _flush_denormals(_context: Any) -> Any:
    def lower(_context: Any, builder: Any, _signature: Any, _values: Any) -> Any:
        cell = cgutils.alloca_once_value(builder, cgutils.int32_t(0))
        _control_register(builder, "stmxcsr", cell)
        before = builder.load(cell)
        builder.store(builder.or_(before, cgutils.int32_t(0x8040)), cell)
        _control_register(builder, "ldmxcsr", cell)
        return before

    return types.int32(), lower


def _restore_denormals(_context: Any, before: Any) -> Any:
    def lower(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        _control_register(builder, "ldmxcsr", cgutils.alloca_once_value(builder, values[0]))
        return context.get_dummy_value()

    return types.none(types.int32), lower


def _function(emit: Callable[..., Any], arguments: int) -> Callable[..., Lanes]:
    lower = _lowered(emit)
    typers = (
        lambda _, a: (_vector(a), lower),
        lambda _, a, b: (_vector(a, b), lower),
        lambda _, a, b, c: (_vector(a, b, c), lower),
    )
    function: Callable[..., Lanes] = intrinsic(typers[arguments - 1])
    return function


as_lanes: Callable[[Array], Any] = intrinsic(_as_lanes)  # valid while the array lives; indices are not checked
select: Callable[[Any, Lanes, Lanes], Lanes] = intrinsic(_select)  # the second argument where the mask is set
splat = _function(lambda _, value: value, 1)  # a number in every lane
minimum = _function(_minimum, 2)
maximum = _function(_maximum, 2)
times_sign = _function(_times_sign, 2)  # the first argument, negated where the second has its sign bit set
fma = _function(_fma, 3)  # a * b + c
sqrt = _function(_built_in("sqrt"), 1)
decay = _function(_decay, 1)  # exp(-x), for x from -85 to 85
log_ratio = _function(_log_ratio, 2)  # log(a / b), for positive normal numbers
flush_denormals: Callable[[], int] = intrinsic(_flush_denormals)  # treat them as zero, until restored
restore_denormals: Callable[[int], None] = intrinsic(_restore_denormals)
