"""Compilation of kernels. Importing this module imports numba, so import kernel modules on first use."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils, event
from numba.core.base import BaseContext
from numba.core.typing import Context, Signature
from numba.extending import intrinsic

from .. import _clock
from ._cache import attach_cache
from ._compiler import Compiled, KernelCompiler, ScalarCompiler
from ._pointers import Pointer, as_pointers

__all__ = [
    "as_pointers",
    "fill",
    "inline",
    "kernel",
    "lean_kernel",
    "population",
    "prefetch",
    "scalar_kernel",
    "trailing_zeros",
]

_Typed = tuple[Signature, Callable[..., ir.Value]]  # an intrinsic's types, and what writes its instructions
_Function = TypeVar("_Function", bound=Callable[..., Any])


class _Compilations(event.Listener):  # type: ignore[misc]
    """A kernel that only a rare shot needs is compiled in the middle of a run. That is no working time."""

    def on_start(self, _: event.Event) -> None:
        _clock.pause()

    def on_end(self, _: event.Event) -> None:
        _clock.resume()


event.register("numba:compiler_lock", _Compilations())


def kernel(function: _Function) -> _Function:
    """Compile with strict IEEE arithmetic, so that every processor gives the same counts."""
    return _cached(function)


def lean_kernel(function: _Function) -> _Function:
    """A kernel that makes no arrays, and so can pass views and tuples around without counting references."""
    return _cached(function, _nrt=False)


def scalar_kernel(function: _Function) -> _Function:
    """A lean kernel whose loops are too short or irregular to gain from being vectorised. It compiles sooner."""
    return _cached(function, ScalarCompiler, _nrt=False)


def _cached(function: _Function, pipeline: type[KernelCompiler] = KernelCompiler, **options: bool) -> _Function:
    compiled = Compiled.of(function, pipeline, nogil=True, **options)
    attach_cache(compiled)
    return cast(_Function, compiled)


def inline(function: _Function) -> _Function:
    """Compile a helper into each kernel that calls it."""
    return cast(_Function, Compiled.of(function, forceinline=True, _nrt=False))


@inline
def fill(array: np.ndarray, value: float) -> None:
    """Set every element of a flat array. It compiles much sooner than `array.fill`."""
    for index in range(len(array)):
        array[index] = value


def _trailing_zeros(_context: Context, word: types.Type) -> _Typed:
    def generate(
        context: BaseContext, builder: ir.IRBuilder, _signature: Signature, arguments: Sequence[ir.Value]
    ) -> ir.Value:
        return builder.cttz(arguments[0], context.get_constant(numba.boolean, False))

    return numba.int64(numba.uint64), generate


trailing_zeros: Callable[[int | np.integer], int] = intrinsic(_trailing_zeros)
"""`trailing_zeros(word)`: the place of the lowest set bit."""


def _population(_context: Context, word: types.Type) -> _Typed:
    def generate(
        _context: BaseContext, builder: ir.IRBuilder, _signature: Signature, arguments: Sequence[ir.Value]
    ) -> ir.Value:
        return builder.ctpop(arguments[0])

    return numba.int64(numba.uint64), generate


population: Callable[[int | np.integer], int] = intrinsic(_population)
"""`population(word)`: the number of set bits."""


def _prefetch(_context: Context, array: types.Type, index: types.Type) -> _Typed:
    def generate(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, arguments: Sequence[ir.Value]
    ) -> None:
        is_bare = isinstance(array, Pointer)
        data = arguments[0] if is_bare else context.make_array(array)(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
        form = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, *[cgutils.int32_t] * 3])
        read_data_and_keep = [cgutils.int32_t(flag) for flag in (0, 3, 1)]
        builder.call(
            builder.module.declare_intrinsic("llvm.prefetch", [cgutils.voidptr_t], form), [address, *read_data_and_keep]
        )

    return numba.void(array, numba.int64), generate


prefetch: Callable[[np.ndarray, int | np.integer], None] = intrinsic(_prefetch)
"""`prefetch(array, index)`: start loading an element, by its flat index, into the cache. Any index is safe."""
