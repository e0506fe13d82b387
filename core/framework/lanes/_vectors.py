"""The vector types, as numba sees them."""

from collections.abc import Callable, Sequence

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.base import BaseContext
from numba.core.registry import cpu_target
from numba.extending import models, register_model

from ..protocols import Array

LANES = 16
SHORT_LANES = 32
_CACHE_LINE = 64  # bytes, which one vector fills
Emitter = Callable[..., ir.Value]  # it writes the instructions of one operation


class Vector(types.Type):  # type: ignore[misc]
    def __init__(self, name: str, element: types.Type, form: ir.VectorType) -> None:
        super().__init__(name)
        self.element, self.form = element, form


class View(types.Type):  # type: ignore[misc]
    def __init__(self, vector: Vector) -> None:
        super().__init__(f"{vector.name}View")
        self.vector = vector


register_model(Vector)(lambda manager, kind: models.PrimitiveModel(manager, kind, kind.form))
register_model(View)(lambda manager, kind: models.PrimitiveModel(manager, kind, kind.vector.form.as_pointer()))
FLOATS = Vector("Lanes", types.float32, ir.VectorType(ir.FloatType(), LANES))
SHORTS = Vector("ShortLanes", types.int16, ir.VectorType(ir.IntType(16), SHORT_LANES))


def _registers_per_vector() -> int:
    *_, features = cpu_target.target_context.codegen().magic_tuple()
    return 1 if "+avx512bw" in features else 2 if "+avx2" in features else 4


PIECES = _registers_per_vector()
PIECE = Vector(f"ShortPiece{PIECES}", types.int16, ir.VectorType(ir.IntType(16), SHORT_LANES // PIECES))


def aligned_bytes(vectors: int, make: Callable[..., Array] = np.zeros) -> Array:
    """Room for so many vectors. One that lies in two cache lines would cost double."""
    raw = make(_CACHE_LINE * (vectors + 1), np.uint8)
    start = -raw.ctypes.data % _CACHE_LINE
    return raw[start : start + _CACHE_LINE * vectors]


def common_vector(kinds: Sequence[types.Type], default: Vector | None = None) -> Vector | None:
    """The type of an operation on these operands, if they go together. Short lanes take no fractions."""
    vector = next((kind for kind in kinds if isinstance(kind, Vector)), default)
    number = types.Integer if vector in (SHORTS, PIECE) else (types.Number, types.Boolean)
    return vector if all(kind == vector or isinstance(kind, number) for kind in kinds) else None


def widened(context: BaseContext, builder: ir.IRBuilder, vector: Vector, kind: types.Type, value: ir.Value) -> ir.Value:
    """A number fills all lanes. A whole number that does not fit in 16 bits saturates."""
    if kind == vector:
        return value
    if vector != FLOATS:
        value, kind = context.cast(builder, value, kind, types.int64), types.int64
        for sign, end in ((">", value.type(2**15 - 1)), ("<", value.type(-(2**15)))):
            value = builder.select(builder.icmp_signed(sign, value, end), end, value)
    element = context.cast(builder, value, kind, vector.element)
    first = builder.insert_element(ir.Constant(vector.form, None), element, cgutils.int32_t(0))
    return builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(ir.IntType(32), vector.form.count), None))


def built_in(name: str) -> Emitter:
    def emit(builder: ir.IRBuilder, *values: ir.Value) -> ir.Value:
        form = values[0].type
        suffix = f"v{form.count}{form.element.intrinsic_name}" if isinstance(form, ir.VectorType) else "f32"
        signature = ir.FunctionType(form, [form] * len(values))
        return builder.call(cgutils.get_or_insert_function(builder.module, signature, f"llvm.{name}.{suffix}"), values)

    return emit
