"""Instructions for lanes of 16-bit integers. Sums saturate, where plain integers would wrap round."""

from llvmlite import ir

from ._vectors import SHORT_LANES, SHORTS, Emitter, built_in

add, subtract = built_in("sadd.sat"), built_in("ssub.sat")
_WIDE = ir.VectorType(ir.IntType(32), SHORT_LANES)
_ZERO = ir.Constant(SHORTS.form, None)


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


def interleaver(first: int) -> Emitter:
    picks = [first + lane // 2 + SHORT_LANES * (lane % 2) for lane in range(SHORT_LANES)]
    return lambda builder, one, other: builder.shuffle_vector(one, other, ir.Constant(_WIDE, picks))
