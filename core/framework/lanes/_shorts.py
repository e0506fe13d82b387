"""Instructions for lanes of 16-bit integers. Sums saturate, where plain integers would wrap round."""

from collections.abc import Sequence

from llvmlite import ir
from numba.core import cgutils

from ._vectors import PIECE, PIECES, SHORT_LANES, SHORTS, Emitter, built_in

add, subtract = built_in("sadd.sat"), built_in("ssub.sat")
_WIDE = ir.VectorType(ir.IntType(32), SHORT_LANES)
_ZERO = ir.Constant(SHORTS.form, None)
# By the number of pieces. LLVM does not find this instruction by itself.
_ROUNDED_PRODUCTS = {1: "llvm.x86.avx512.pmul.hr.sw.512", 2: "llvm.x86.avx2.pmul.hr.sw"}


def compare(builder: ir.IRBuilder, sign: str, one: ir.Value, other: ir.Value) -> ir.Value:
    return builder.icmp_signed(sign, one, other)


def negate(builder: ir.IRBuilder, value: ir.Value) -> ir.Value:
    return subtract(builder, _ZERO, value)


def absolute(builder: ir.IRBuilder, value: ir.Value) -> ir.Value:
    return built_in("smax")(builder, value, negate(builder, value))


def times_sign(builder: ir.IRBuilder, value: ir.Value, sign: ir.Value) -> ir.Value:
    return builder.select(compare(builder, "<", sign, _ZERO), negate(builder, value), value)


def shift_right(builder: ir.IRBuilder, value: ir.Value, places: ir.Value) -> ir.Value:
    return builder.ashr(value, built_in("umin")(builder, places, ir.Constant(SHORTS.form, [15] * SHORT_LANES)))


def high_product(builder: ir.IRBuilder, one: ir.Value, other: ir.Value) -> ir.Value:
    product = builder.mul(builder.sext(one, _WIDE), builder.sext(other, _WIDE))
    return builder.trunc(builder.ashr(product, ir.Constant(_WIDE, [16] * SHORT_LANES)), SHORTS.form)


def rounded_product(builder: ir.IRBuilder, one: ir.Value, other: ir.Value) -> ir.Value:
    if PIECES not in _ROUNDED_PRODUCTS:
        product = builder.mul(builder.sext(one, _WIDE), builder.sext(other, _WIDE))
        rounded = builder.add(product, ir.Constant(_WIDE, [2**14] * SHORT_LANES))
        return builder.trunc(builder.ashr(rounded, ir.Constant(_WIDE, [15] * SHORT_LANES)), SHORTS.form)
    form = ir.FunctionType(PIECE.form, [PIECE.form] * 2)
    instruction = cgutils.get_or_insert_function(builder.module, form, _ROUNDED_PRODUCTS[PIECES])
    if PIECES == 1:
        return builder.call(instruction, [one, other])
    low, high = (
        builder.call(instruction, [_picked(builder, one, one, half), _picked(builder, other, other, half)])
        for half in (range(SHORT_LANES // 2), range(SHORT_LANES // 2, SHORT_LANES))
    )
    return _picked(builder, low, high, range(SHORT_LANES))


def _picked(builder: ir.IRBuilder, one: ir.Value, other: ir.Value, lanes: Sequence[int]) -> ir.Value:
    """The lanes of `other` are numbered after those of `one`."""
    return builder.shuffle_vector(one, other, ir.Constant(ir.VectorType(ir.IntType(32), len(lanes)), list(lanes)))


def interleaver(first: int) -> Emitter:
    picks = [first + lane // 2 + SHORT_LANES * (lane % 2) for lane in range(SHORT_LANES)]
    return lambda builder, one, other: _picked(builder, one, other, picks)
