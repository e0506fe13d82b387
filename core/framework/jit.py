"""Compilation of kernels. Importing this module imports numba, so import kernel modules on first use."""

import sys
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar, cast

import numba
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic

__all__ = ["inline", "kernel", "lean_kernel", "population", "prefetch", "trailing_zeros"]

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile with strict IEEE arithmetic, so that every processor gives the same counts."""
    return _cached(function)


def lean_kernel(function: _Function) -> _Function:
    """A kernel that makes no arrays, and so can pass views and tuples around without counting references."""
    return _cached(function, _nrt=False)


def _cached(function: _Function, **options: Any) -> _Function:
    compiled = numba.njit(function, nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)
    # With no writable cache folder, or no source file, each process compiles for itself.
    with suppress(RuntimeError):
        compiled.enable_caching()
        # numba watches only the kernel's own file, and would keep stale code when a helper in another one changes.
        if hasattr(index := getattr(compiled._cache, "_cache_file", None), "_source_stamp"):
            index._source_stamp = index._source_stamp, _helpers_stamp(function.__module__)  # type: ignore[union-attr]
    return cast(_Function, compiled)


def _helpers_stamp(module: str) -> list[tuple[str, int]]:
    """Checksums of the modules whose functions and classes a module uses, within its package and this one."""
    packages, found, waiting = {module.partition(".")[0], "framework"}, {module}, [module]
    while waiting:
        for value in list(getattr(sys.modules.get(waiting.pop()), "__dict__", {}).values()):
            name = value.__name__ if isinstance(value, ModuleType) else getattr(value, "__module__", None)
            if isinstance(name, str) and name.partition(".")[0] in packages and name not in found:
                found.add(name)
                waiting += [name] * (not isinstance(value, ModuleType))  # a package's contents depend on what ran
    return [(name, _checksum(name)) for name in sorted(found)]


@cache
def _checksum(module: str) -> int:
    try:
        return zlib.crc32(Path(sys.modules[module].__file__ or "").read_bytes())
    except (OSError, KeyError, AttributeError):
        return 0


def inline(function: _Function) -> _Function:
    """Compile a helper into each kernel that calls it."""
    return cast(
        _Function, numba.njit(function, error_model="numpy", forceinline=True, no_cfunc_wrapper=True, _nrt=False)
    )


def _trailing_zeros(_context: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(numba.boolean, False))

    return numba.int64(numba.uint64), generate


trailing_zeros: Callable[[Any], int] = intrinsic(_trailing_zeros)


def _population(_context: Any, word: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return numba.int64(numba.uint64), generate


population: Callable[[Any], int] = intrinsic(_population)  # the number of set bits


def _prefetch(_context: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
        form = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, *[cgutils.int32_t] * 3])
        read_data_and_keep = [cgutils.int32_t(flag) for flag in (0, 3, 1)]
        builder.call(
            builder.module.declare_intrinsic("llvm.prefetch", [cgutils.voidptr_t], form), [address, *read_data_and_keep]
        )

    return numba.void(array, numba.int64), generate


# Start loading an array's element, by its flat index, into the cache. Any index is safe.
prefetch: Callable[[Any, Any], None] = intrinsic(_prefetch)
