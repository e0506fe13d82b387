"""The lightest inputs on which a decoder fails."""

import logging
import secrets
from collections.abc import Iterator
from os import PathLike
from pathlib import Path
from time import monotonic
from typing import Any

import attrs
import numpy as np

from ..engine import batches
from ..engine.bench import DecoderBench, OutOfTime
from ..errors import InputError
from ..formats.answers import replay_format, write_replay
from ..parameters import Parameter
from ..protocols import Array, Channel, Code, Decoder, Layout, Method
from ..protocols.method import Failing
from ..protocols.noise import FaultSites
from ..registry.building import blame, recipe
from .parts import prepared

_log = logging.getLogger("framework")
_NUMBERS = (
    Parameter(name="count", type=int, low=1, high=10**6),
    Parameter(name="searches", type=int, low=1),
    Parameter(name="max_seconds", type=float, low=1e-3),
    Parameter(name="seed", type=int, low=0),
)


@attrs.frozen(kw_only=True, eq=False)
class Failure:
    """One input that defeats a decoder.

    Attributes:
        faults: In words: Paulis on qubits, bits, or faults in a circuit. For Gaussian noise, the samples that have any.
        row: What `decode` takes. A circuit's row ends with the true observables.
        message: What a classical code sent, and otherwise None.
    """

    faults: tuple[str, ...]
    row: Array
    message: Array | None = None

    @property
    def weight(self) -> int:
        """The number of faults."""
        return len(self.faults)


def failures(
    *,
    code: str | Code,
    decoder: str | Decoder = "auto",
    channel: str | Channel | None = None,
    count: int = 10,
    searches: int = 4,
    max_seconds: float = 60,
    method: str | Method = "splitting:chains=256",
    seed: int | None = None,
    output: str | PathLike[str] | None = None,
) -> list[Failure]:
    """The `count` lightest failures that some searches find, lightest first. There may be lighter ones.

    The channel says which faults there are, and gives the decoder's priors. By default it is the code's own, or `bsc`
    for a binary code. No further search ends after `max_seconds`. `output` gets the rows, for `decode` to replay.

    Examples:
        >>> import framework
        >>> framework.failures(code="steane", decoder="grand", seed=1)[0].weight
        2
    """
    given = count, searches, max_seconds, secrets.randbelow(10**9) if seed is None else seed
    count, searches, max_seconds, drawn = (number.convert(one) for number, one in zip(_NUMBERS, given, strict=True))
    searcher = recipe("method", method).build()
    if channel is None and "binary" in (code := recipe("code", code).build().part).offers:
        channel = "bsc:p=0.01"
    built_code, built_channel, built, compiled = prepared(decoder, code, channel)
    if built_code.part.discards or "discards" in built.part.offers:
        raise InputError("failures cannot be searched for under post-selection")
    with blame(f"code {built_code.info.name}"):
        layout: Layout = built_code.part.data_layout(built_channel.part)
    with blame(f"channel {built_channel.info.name}"):
        source = built_channel.part.noise_source(built_code.part)
    format = replay_format(Path(output), layout.kind) if output else ""
    _log.info("seed %d, --channel %s --decoder %s", drawn, built_channel.info.spec, built.info.spec)
    bench = DecoderBench(code=built_code.part, decoder=compiled, sees_truth=built.part.sees_truth)
    found: dict[tuple[int, ...], tuple[Array, Array | None]] = {}
    deadline = monotonic() + max_seconds
    for rng in (np.random.default_rng([drawn, search]) for search in range(searches)):
        try:
            with blame(f"method {searcher.info.name}"):
                failing = searcher.part.light_failures(bench, built_channel.part, rng)
        except OutOfTime:
            break
        found = dict(_rows(built_code.part, layout, failing, count)) | found if failing else found
        bench.must_stop = lambda: monotonic() > deadline
    lightest = [
        Failure(faults=_names(source, faults), row=found[faults][0], message=found[faults][1])
        for faults in sorted(found, key=lambda faults: (len(faults), faults))[:count]
    ]
    if output and lightest:
        write_replay(Path(output), np.array([one.row for one in lightest]), format, layout.observables)
    return lightest


def _rows(code: Code, layout: Layout, failing: Failing, count: int) -> Iterator[Any]:
    observation, messages = code.observe(failing.sent, failing.received), getattr(failing.sent, "message", None)
    distinct = {tuple(faults.tolist()): row for row, faults in enumerate(failing.faults) if faults is not None}
    for faults in sorted(distinct, key=len)[:count]:
        one = batches.cut(observation, slice(distinct[faults], distinct[faults] + 1))
        row = np.ravel(layout.write(one.seen))
        row = np.append(row, np.asarray(one.truth)) if layout.observables else row
        message = None if messages is None else messages[distinct[faults]]
        yield faults, (row.astype(np.uint8) if layout.kind == "bits" else row, message)


def _names(source: FaultSites, faults: tuple[int, ...]) -> tuple[str, ...]:
    if isinstance(source, FaultSites):
        return tuple(source.names(np.array(faults, np.int64)))
    return tuple(f"sample {sample}" for sample in faults)
