"""A decoder set up for the user's own shots, on as many threads as pay."""

import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from time import perf_counter
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from ...algebra import Bits
from ...engine.execution.pool import usable_cores
from ...engine.scoring import as_estimate
from ...errors import InputError, warn
from ...families.circuits import CircuitCode, CircuitExperiment
from ...families.soft import SoftDecoder
from ...protocols import Array, Channel, Code, CompiledDecoder, Decoder, Estimate, Layout
from ...registry.building import blame
from ..parts import decoder_for, with_channel
from .shots import Batch, Shots

if TYPE_CHECKING:
    import stim

_FIRST_ROWS = 64
_CALL_SECONDS = 0.1


@attrs.frozen(eq=False)
class Decoded:
    """The answers to a user's own data.

    `values` is a row of bits for each shot: a correction (x|z), logical flips, or the message.

    If the true answers are known, `mistaken` marks the shots whose answer differs from them. A decoder
    with soft output fills in `confidence`, the chance that each answer is right, and on request the bits' `llrs`.
    With `soft` or `priors`, `llrs` are the a posteriori ones, and `extrinsic` the same less the priors.
    """

    values: Array
    failed: Array
    mistaken: Array | None = None
    confidence: Array | None = None
    llrs: Array | None = None
    extrinsic: Array | None = None


@attrs.frozen(eq=False)
class Answers:
    """For one batch: what the user gets, and the estimate that metrics read."""

    batch: Batch
    decoded: Decoded
    estimate: Estimate


class Reader:
    """`needs` are traits that the decoder must offer. With several `models`, the shots take them in turn."""

    def __init__(
        self,
        code: str | Code,
        decoder: str | Decoder,
        channel: str | Channel | None,
        *,
        logical: bool,
        soft: bool = False,
        needs: Iterable[str] = (),
    ) -> None:
        self.code, self.channel = with_channel(code, channel, assume_noise=True)
        asked = "auto:offering=soft-output" if soft and decoder == "auto" else decoder
        self.decoder = decoder_for(asked, self.code, self.channel, needs)
        self._logical = logical
        self._is_soft = soft
        self._variants: Sequence[Code] = [self.code.part]
        self._local = threading.local()
        self._set_up = threading.Lock()
        if soft and "soft-output" not in self.decoder.part.offers:
            raise InputError(f"decoder {self.decoder.info.spec} gives no LLRs; `framework list traits` says which do")
        with blame(f"code {self.code.info.name}"):
            self.layout: Layout = self.code.part.data_layout(self.channel.part)
            for warning in self.code.part.data_warnings():
                warn(warning)

    def shots(self, **sources: Any) -> Shots:
        part = self.code.part
        source = part.error_model(self.channel.part).source if isinstance(part, CircuitCode) else None
        circuit = part.noisy_circuit(None) if hasattr(source, "num_measurements") else None
        return Shots(layout=self.layout, answer_bits=self._answer_bits, circuit=circuit, **sources)

    @property
    def _answer_bits(self) -> int:
        part = self.code.part
        return int(self.layout.observables or (2 * part.k if "stabilizers" in part.offers else part.k))

    def assume(self, models: Sequence["stim.DetectorErrorModel"]) -> None:
        """Decode shot i with model i modulo their number, in place of the circuit's own."""
        part = self.code.part
        if not isinstance(part, CircuitExperiment):
            raise InputError("only a circuit can be decoded with another error model")
        self._variants = [part._assuming(model) for model in models]
        for variant in self._variants:
            with blame(f"decoder {self.decoder.info.name} on the given model"):
                self.decoder.part.check(variant, self.channel.part)

    def prefer_soft(self) -> None:
        """A decoder that has no confidence may still have LLRs."""
        offers = self.decoder.part.offers
        self._is_soft = "soft-output" in offers and "confidence" not in offers and "bits" in self.code.part.offers

    def answers(self, shots: Shots, workers: int | None, priors: Array | None = None) -> Iterator[Answers]:
        """In order. Kernels let go of the interpreter, so threads share the work once it proves slow."""
        if shots.actual is not None and "stabilizers" in self.code.part.offers and not self._logical:
            raise InputError("the true answers of a stabilizer code are its logical flips, so add --logical")
        pace = _Pace()
        count = 0
        threads = workers or usable_cores()
        pool = ThreadPoolExecutor(threads)
        waiting: deque[Future[Answers]] = deque()
        try:
            for batch in pace.pieces(shots.batches()):
                told = None if priors is None else np.atleast_2d(priors)[count : count + len(batch)]
                work = pace.timed(self._answer, batch, count, told, shots.name)
                count += len(batch)
                if threads > 1 and pace.is_slow:
                    waiting.append(pool.submit(work))
                    if len(waiting) > 2 * threads:
                        yield waiting.popleft().result()
                else:
                    yield work()
            while waiting:
                yield waiting.popleft().result()
        finally:
            pool.shutdown(cancel_futures=True)
        if priors is not None and len(np.atleast_2d(priors)) != count:
            raise InputError(f"{shots.name} has {count} shots, but the priors have {len(np.atleast_2d(priors))} rows")

    def _compiled(self) -> list[CompiledDecoder]:
        """Each thread has its own."""
        if not hasattr(self._local, "decoders"):
            with self._set_up, blame(f"decoder {self.decoder.info.name} on code {self.code.info.name}"):
                alone = self.decoder.part.standalone()
                self._local.decoders = [alone.compile(code, self.channel.part) for code in self._variants]
        return list(self._local.decoders)

    def _answer(self, batch: Batch, first: int, priors: Array | None, source: str) -> Answers:
        decoders = self._compiled()
        rows = batch.rows
        with blame(f"decoder {self.decoder.info.name} on {source}"):
            seen = self.layout.read(np.asarray(Bits.of(rows)) if self.layout.kind == "bits" else rows)
            soft = SoftDecoder.of(decoders[0]).soft(seen, priors) if self._is_soft else None
            if soft or len(decoders) == 1:
                estimate = as_estimate(soft.estimate if soft else decoders[0].decode(seen), len(rows))
            else:
                estimate = _in_turn(decoders, seen, first)
            values, failed = self.code.part.report(seen, estimate, self._logical)
        values = np.reshape(values, (len(rows), -1)).astype(np.uint8)
        decoded = Decoded(
            values=values,
            failed=failed if estimate.discarded is None else failed | estimate.discarded,
            mistaken=None if batch.truth is None else (values != batch.truth).any(axis=1),
            confidence=_copied(estimate.details.get("confidence")),
            llrs=soft.llrs if soft else estimate.details.get("llrs"),
            extrinsic=soft.extrinsic if soft else None,
        )
        return Answers(batch, decoded, estimate)


def _copied(values: Array | None) -> Array | None:
    return None if values is None else np.array(values)


def _in_turn(decoders: Sequence[CompiledDecoder], seen: Array, first: int) -> Estimate:
    turns = (first + np.arange(len(seen))) % len(decoders)
    rows = [np.flatnonzero(turns == turn) for turn in range(len(decoders))]
    parts = [as_estimate(one.decode(seen[own]), len(own)) for one, own in zip(decoders, rows, strict=True) if len(own)]
    back = np.argsort(np.concatenate(rows))

    def woven(arrays: Sequence[Array | None]) -> Array:
        blanks = (np.zeros(len(own), bool) for own in rows if len(own))
        return np.concatenate([blank if one is None else one for one, blank in zip(arrays, blanks, strict=True)])[back]

    shared = set(parts[0].details).intersection(*(one.details for one in parts))
    return Estimate(
        value=woven([np.asarray(one.value) for one in parts]),
        gave_up=woven([one.gave_up for one in parts]),
        discarded=woven([one.discarded for one in parts]),
        details={name: woven([one.details[name] for one in parts]) for name in shared},
    )


class _Pace:
    """Cuts batches into pieces that each take a moment, so that threads share them and progress shows."""

    def __init__(self) -> None:
        self._rows = _FIRST_ROWS
        self._calls = 0
        self._seconds = 0.0

    @property
    def is_slow(self) -> bool:
        return self._seconds > 5 * _CALL_SECONDS

    def pieces(self, batches: Iterable[Batch]) -> Iterator[Batch]:
        for batch in batches:
            start = 0
            while start < len(batch):
                piece = batch.take(slice(start, start + self._rows))
                start += len(piece)
                yield piece

    def timed(self, function: Callable[..., Answers], batch: Batch, *arguments: object) -> Callable[[], Answers]:
        def call() -> Answers:
            began = perf_counter()
            found = function(batch, *arguments)
            seconds = perf_counter() - began
            self._seconds += seconds if self._calls else 0  # the first call sets the decoder up
            self._calls += 1
            if seconds < _CALL_SECONDS and len(batch) == self._rows:
                self._rows *= 4 if seconds < _CALL_SECONDS / 8 else 2
            return found

        return call
