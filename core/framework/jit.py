"""Compilation of kernels. Importing this module imports numba, so import kernel modules on first use."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from numba.extending import intrinsic

__all__ = ["inline", "kernel", "trailing_zeros"]

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile with strict IEEE arithmetic, so that every processor gives the same counts."""
    compiled = numba.njit(function, nogil=True, error_model="numpy")
    # With no writable cache folder, or no source file, each process compiles for itself.
    with suppress(RuntimeError):
        compiled.enable_caching()
    return cast(_Function, compiled)


def inline(function: _Function) -> _Function:
    """Compile a helper into each kernel that calls it."""
    return cast(_Function, numba.njit(function, error_model="numpy", forceinline=True, _nrt=False))


def _trailing_zeros(_context: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(numba.boolean, False))

    return numba.int64(numba.uint64), generate


trailing_zeros: Callable[[Any], int] = intrinsic(_trailing_zeros)
