"""Compiled kernels on disk. Whatever is wrong with the cache costs a compilation, and no more.

numba keeps one index for all versions of a function, and writes it before the code that it points to. A failed write,
or two processors writing at once, can so leave it pointing to the wrong code. Here a file's name is a digest of
everything that its code depends on, so a file is either right or absent.
"""

import hashlib
import pickle
import sys
import zlib
from collections.abc import Hashable, Iterator
from contextlib import AbstractContextManager, suppress
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.core import caching, serialize
from numba.core.base import BaseContext
from numba.core.compiler import CompileResult
from numba.core.dispatcher import Dispatcher

from ._compilations import turn_at


def attach_cache(dispatcher: Dispatcher) -> None:
    # With no writable folder, no source file, or a numba that has moved these parts, each process compiles for itself.
    with suppress(Exception):
        dispatcher._cache = Cache(dispatcher.py_func)


class Cache(caching.FunctionCache):  # type: ignore[misc]
    def __init__(self, function: FunctionType) -> None:
        super().__init__(function)
        sources = self._impl.locator.get_source_stamp(), _helpers_stamp(function.__module__)
        self._cache_file = _Files(Path(self.cache_path), self._impl.filename_base, _digest(sources), function)

    def has(self, signature: Hashable, context: BaseContext) -> bool:
        with suppress(Exception):
            return self._cache_file.has(self._index_key(signature, context.codegen()))
        return False

    def turn(self) -> AbstractContextManager[None]:
        """While one worker compiles the kernel, the others wait for its file."""
        return turn_at(Path(self.cache_path, f"{self._impl.filename_base}.lock"))

    def load_overload(self, signature: Hashable, context: BaseContext) -> Any:
        with suppress(Exception):
            return super().load_overload(signature, context)

    def save_overload(self, signature: Hashable, compiled: CompileResult) -> None:
        with suppress(Exception):
            super().save_overload(signature, compiled._replace(type_annotation=""))  # its text is slow to make


class _Files:
    """A key names a signature and a processor."""

    def __init__(self, folder: Path, function: str, sources: str, compiled_from: FunctionType) -> None:
        self._folder = folder
        self._function = function
        self._sources = sources
        self._compiled_from = compiled_from

    def has(self, key: tuple[Hashable, ...]) -> bool:
        return (self._folder / f"{self._name(key)}.1.nbc").exists()

    def load(self, key: tuple[Hashable, ...]) -> Any:
        checksum, content = self._entry(key).load(key)
        return pickle.loads(content) if zlib.crc32(content) == checksum else None

    def save(self, key: tuple[Hashable, ...], compiled: Any) -> None:
        current, name = f"{self._function}.{self._sources}.", self._name(key)
        for path in self._folder.glob(f"{self._function}.*.nb[ic]"):
            if path.name.startswith(name) or not path.name.startswith(current):  # damaged, or of older sources
                path.unlink(missing_ok=True)
        content = serialize.dumps(compiled)
        self._entry(key).save(key, (zlib.crc32(content), content))

    def flush(self) -> None:
        for path in self._folder.glob(f"{self._function}.*.nb[ic]"):
            path.unlink(missing_ok=True)

    def _name(self, key: tuple[Hashable, ...]) -> str:
        signature, *rest = key
        constants = sorted(_constants(self._compiled_from, set()))
        return f"{self._function}.{self._sources}.{_digest(str(signature), rest, numba.__version__, constants)}"

    def _entry(self, key: tuple[Hashable, ...]) -> Any:
        return caching.IndexDataCacheFile(str(self._folder), self._name(key), self._sources)


def _digest(*content: Any) -> str:
    return hashlib.sha256(repr(content).encode()).hexdigest()[:12]


def _constants(function: FunctionType, seen: set[FunctionType]) -> Iterator[tuple[str, str]]:
    """The global values that numba freezes into a kernel and its helpers, whichever module they came from."""
    seen.add(function)
    names = _names_in(function.__code__)
    spaces = [function.__globals__]
    for space in spaces:
        for name in names & space.keys():
            value = getattr(space[name], "py_func", space[name])
            if isinstance(value, ModuleType):
                if not any(vars(value) is known for known in spaces):
                    spaces.append(vars(value))
            elif isinstance(value, FunctionType):
                if value is not space[name] and value not in seen:
                    yield from _constants(value, seen)
            elif (frozen := _frozen(value)) is not None:
                yield name, frozen


def _names_in(code: CodeType) -> set[str]:
    inner = (_names_in(constant) for constant in code.co_consts if isinstance(constant, CodeType))
    return set(code.co_names).union(*inner)


def _frozen(value: object) -> str | None:
    if isinstance(value, np.ndarray):
        return f"{value.dtype}{value.shape}{zlib.crc32(value.tobytes())}"
    if isinstance(value, tuple):
        return repr([_frozen(entry) for entry in value])
    return repr(value) if isinstance(value, int | float | complex | str | bytes | np.generic) else None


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
