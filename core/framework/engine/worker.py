"""What runs in a worker: unpack a point once, then serve its tasks."""

import os
import pickle
import signal
import threading
import time
from collections.abc import Callable, Hashable
from typing import Any

import attrs
import numpy as np

from ..errors import one_line
from .chain import Chain
from .jobs import FIGURES, Report, Task

_KEPT = 3
_local = threading.local()  # compiled decoders need not be thread-safe


@attrs.frozen(kw_only=True)
class Parcel:
    """A pickled job. The code travels apart, so that a worker builds it once for all its points."""

    code_key: Hashable
    code: bytes
    job_key: Hashable
    job: bytes


def serve(parcel: Parcel, task: Task) -> Report:
    def unpack() -> Chain:
        code = _recent("codes", parcel.code_key, lambda: pickle.loads(parcel.code))
        return Chain(attrs.evolve(pickle.loads(parcel.job), code=code))

    try:
        chain: Chain = _recent("chains", parcel.job_key, unpack)
    except Exception as error:
        return failed(f"a worker could not load the point's parts: {one_line(error)}")
    return chain.run(task)


def failed(message: str) -> Report:
    return Report(table=np.empty((0, FIGURES)), failure=message)


def _recent(shelf: str, key: Hashable, make: Callable[[], Any]) -> Any:
    kept = _local.__dict__.setdefault(shelf, {})
    kept[key] = kept.pop(key) if key in kept else make()
    if len(kept) > _KEPT:
        del kept[next(iter(kept))]
    return kept[key]


def initialize(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end when the parent does, even if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
