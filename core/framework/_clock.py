"""The time that each thread has spent on compiling or loading kernels, which is no working time."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from time import perf_counter


class _Pauses(threading.local):
    depth = 0  # one kernel's compilation can set off another's
    began = 0.0
    total = 0.0


_pauses = _Pauses()


def paused_seconds() -> float:
    return _pauses.total


def pause() -> None:
    if not _pauses.depth:
        _pauses.began = perf_counter()
    _pauses.depth += 1


def resume() -> None:
    _pauses.depth -= 1
    if not _pauses.depth:
        _pauses.total += perf_counter() - _pauses.began


@contextmanager
def paused() -> Iterator[None]:
    pause()
    try:
        yield
    finally:
        resume()
