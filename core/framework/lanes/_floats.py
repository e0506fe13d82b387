"""Instructions for lanes of 32-bit floats."""

import math
import platform

import numpy as np
from llvmlite import ir
from numba.core import cgutils, config
from numba.core.codegen import get_host_cpu_features

from ._vectors import FLOATS, LANES, Emitter, built_in

_FLOATS = FLOATS.form
_INTEGERS = ir.VectorType(ir.IntType(32), LANES)
_SIGN_BIT = -(2**31)
_MANTISSA_BITS = 23
_X86 = ("x86_64", "amd64")


def _floats(value: float) -> ir.Value:
    return ir.Constant(_FLOATS, [float(np.float32(value))] * LANES)


def _integers(value: int) -> ir.Value:
    return ir.Constant(_INTEGERS, [value] * LANES)


def _on_bits(builder: ir.IRBuilder, instruction: Emitter, value: ir.Value, bits: ir.Value) -> ir.Value:
    return builder.bitcast(instruction(builder.bitcast(value, _INTEGERS), bits), _FLOATS)


def compare(builder: ir.IRBuilder, sign: str, one: ir.Value, other: ir.Value) -> ir.Value:
    return builder.fcmp_ordered(sign, one, other)


def absolute(builder: ir.IRBuilder, value: ir.Value) -> ir.Value:
    return _on_bits(builder, builder.and_, value, _integers(~_SIGN_BIT))


def times_sign(builder: ir.IRBuilder, value: ir.Value, sign: ir.Value) -> ir.Value:
    return _on_bits(builder, builder.xor, value, builder.and_(builder.bitcast(sign, _INTEGERS), _integers(_SIGN_BIT)))


def swapped(builder: ir.IRBuilder, value: ir.Value, distance: ir.Value) -> ir.Value:
    result = value
    for known in (1, 2, 4, 8):  # a constant distance leaves one of them
        shuffled = builder.shuffle_vector(value, value, ir.Constant(_INTEGERS, [lane ^ known for lane in range(LANES)]))
        result = builder.select(builder.icmp_signed("==", distance, distance.type(known)), shuffled, result)
    return result


def _has_fma() -> bool:
    if platform.machine().lower() not in _X86:
        return True
    features = (get_host_cpu_features() if config.CPU_FEATURES is None else config.CPU_FEATURES).split(",")
    return "+fma" in features and "-avx" not in features


def _fma_in_doubles(builder: ir.IRBuilder, *values: ir.Value) -> ir.Value:
    """LLVM would call the C library for each lane. Rounding twice changes one last bit in about 2^29."""
    form = values[0].type
    doubles = ir.VectorType(ir.DoubleType(), LANES) if form == _FLOATS else ir.DoubleType()
    a, b, c = (builder.fpext(value, doubles) for value in values)
    return builder.fptrunc(builder.fadd(builder.fmul(a, b), c), form)


fma = built_in("fma") if _has_fma() else _fma_in_doubles


def _polynomial(builder: ir.IRBuilder, x: ir.Value, coefficients: list[float]) -> ir.Value:
    total = _floats(coefficients[-1])
    for coefficient in reversed(coefficients[:-1]):
        total = fma(builder, total, x, _floats(coefficient))
    return total


def decay(builder: ir.IRBuilder, x: ir.Value) -> ir.Value:
    # Adding 1.5 * 2^23 rounds to a whole power of two, and leaves that power in the low bits.
    slope, rounder = _floats(-1 / math.log(2)), _floats(1.5 * 2**_MANTISSA_BITS)
    rounded = fma(builder, x, slope, rounder)
    rest = fma(builder, x, slope, builder.fsub(rounder, rounded))
    series = _polynomial(builder, rest, [math.log(2) ** term / math.factorial(term) for term in range(7)])
    return _on_bits(
        builder, builder.add, series, builder.shl(builder.bitcast(rounded, _INTEGERS), _integers(_MANTISSA_BITS))
    )


def log_ratio(builder: ir.IRBuilder, top: ir.Value, bottom: ir.Value) -> ir.Value:
    # Take out the nearest power of two. What is left is 2 atanh(s), with s below 0.21.
    gap = builder.sub(builder.bitcast(top, _INTEGERS), builder.bitcast(bottom, _INTEGERS))
    power = builder.ashr(builder.add(gap, _integers(2 ** (_MANTISSA_BITS - 1))), _integers(_MANTISSA_BITS))
    top = _on_bits(builder, builder.sub, top, builder.shl(power, _integers(_MANTISSA_BITS)))
    s = builder.fdiv(builder.fsub(top, bottom), builder.fadd(top, bottom))
    series = _polynomial(builder, builder.fmul(s, s), [2, 2 / 3, 2 / 5, 2 / 7])
    return fma(builder, series, s, builder.fmul(builder.sitofp(power, _FLOATS), _floats(math.log(2))))


def control_register(builder: ir.IRBuilder, instruction: str, cell: ir.Value) -> None:
    if platform.machine().lower() in _X86:  # other processors are not slowed by denormal numbers
        form = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t])
        function = cgutils.get_or_insert_function(builder.module, form, f"llvm.x86.sse.{instruction}")
        builder.call(function, [builder.bitcast(cell, cgutils.voidptr_t)])
