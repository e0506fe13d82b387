"""How a point gets to a worker, which unpacks it once and then serves its tasks."""

import logging
import os
import pickle
import signal
import sys
import threading
import time
import uuid
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from typing import Any, TypeVar, cast

import attrs
import numpy as np

from ...errors import InputError, one_line
from ...registry.building import Built
from ..chain import Chain
from ..planning.jobs import FIGURES, Job, Report, Task
from .versions import installed_versions, packages_of

_KEPT, _PARCELS_KEPT = 3, 256
_Kept = TypeVar("_Kept")
_local = threading.local()  # compiled decoders need not be thread-safe


@attrs.frozen(kw_only=True)
class Parcel:
    """A pickled job. The code travels apart, so that a worker builds it once for all its points."""

    code_key: Hashable
    code: bytes
    job_key: Hashable
    job: bytes
    packages: tuple[str, ...]  # whose versions the worker reports


class Packer:
    """Makes the parcels of one run. A part that cannot be pickled is named at once."""

    def __init__(self, jobs: Sequence[Job]) -> None:
        import cloudpickle

        self._run = uuid.uuid4().hex  # a cluster's workers outlive a run, and their caches must not
        self._packages = packages_of(jobs)
        self._pickles: dict[int, bytes] = {}
        self._parcels: dict[Hashable, Parcel] = {}
        for built in (built for job in jobs for built in (job.code, job.channel, job.decoder, *job.metrics)):
            try:
                if id(built) not in self._pickles:
                    self._pickles[id(built)] = cloudpickle.dumps(built)
            except Exception as error:
                who = f"{built.part.kind} {built.info.name}"
                raise InputError(f"{who} cannot be sent to workers: {one_line(error)}") from None

    def parcel(self, job: Job) -> Parcel:
        import cloudpickle

        def pack() -> Parcel:
            return Parcel(
                code_key=(self._run, id(job.code)),
                code=self._pickles[id(job.code)],
                job_key=(self._run, job.setting.key),
                job=cloudpickle.dumps(attrs.evolve(job, code=Built(None, job.code.info))),
                packages=self._packages,
            )

        return _recent(self._parcels, job, pack, _PARCELS_KEPT)


def serve(parcel: Parcel, task: Task) -> Report:
    def unpack() -> Chain:
        code = _recent(_shelf("codes"), parcel.code_key, lambda: pickle.loads(parcel.code))
        return Chain(attrs.evolve(pickle.loads(parcel.job), code=code))

    versions = installed_versions(parcel.packages)
    try:
        chain: Chain = _recent(_shelf("chains"), parcel.job_key, unpack)
    except Exception as error:
        report = failed(f"a worker could not load the point's parts: {one_line(error)}")
    else:
        report = chain.run(task)
    return attrs.evolve(report, versions=versions)


def failed(message: str) -> Report:
    return Report(table=np.empty((0, FIGURES)), failure=message)


def _shelf(name: str) -> dict[Hashable, Any]:
    return cast(dict[Hashable, Any], _local.__dict__.setdefault(name, {}))


def _recent(kept: dict[Hashable, _Kept], key: Hashable, make: Callable[[], _Kept], most: int = _KEPT) -> _Kept:
    kept[key] = kept.pop(key) if key in kept else make()
    if len(kept) > most:
        del kept[next(iter(kept))]
    return kept[key]


def initialize(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end when the parent does, even if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    logging.getLogger("framework").setLevel(logging.ERROR)  # the parent has given the same warnings

    def watch() -> None:
        _wait_for_end(parent)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _wait_for_end(parent: int) -> None:
    if sys.platform == "win32":  # there, an orphan keeps its parent's number
        import _winapi

        with suppress(OSError):  # it has already gone
            _winapi.WaitForSingleObject(_winapi.OpenProcess(_winapi.SYNCHRONIZE, False, parent), _winapi.INFINITE)
    else:
        while os.getppid() == parent:
            time.sleep(0.5)
