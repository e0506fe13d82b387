"""Sliding windows over the rounds of a circuit."""

import hashlib
from collections.abc import Iterator, Sequence, Set
from typing import Any, NamedTuple

import numpy as np

from framework import (
    Bid,
    Channel,
    Code,
    CompiledDecoder,
    Decoder,
    Estimate,
    InputError,
    Wrapper,
    make_channel,
    make_decoder,
    param,
    plugin,
    varying,
)
from framework.algebra import BinaryMatrix, Bits, LinearMap
from framework.families.checks import LogicalFlips, Mechanisms, SyndromeDecoder
from framework.families.circuits import CircuitCode, DetectorModel, Rounds

_MOST_BITS_AT_ONCE = 500_000  # that `auto` gives to `gari`
_USUAL_ROUNDS = 12  # of a window that `auto` chooses


class _Span(NamedTuple):
    """Detectors: where a window starts, where the next one does, and where it stops."""

    start: int
    committed: int
    stop: int


@plugin
class Window(Wrapper):
    """Decode a few rounds, commit the oldest, and move on. Windows that are alike share one decoder.

    After Gong, Cammerer and Renes, Toward Low-Latency Iterative Decoding of QLDPC Codes Under Circuit-Level Noise.

    Examples:
        >>> import framework
        >>> decoder = "window:decoder=matching,rounds=6"
        >>> framework.run(code="surface-memory:d=3,rounds=30", decoder=decoder, p=1e-5, shots=100, seed=1)[0].errors
        0
    """

    title = "windowed"
    needs = frozenset({"circuit", "error-model"})
    revision = 2
    decoder: Decoder = param("auto", help="of one window")
    rounds: int = param(10, help="of detectors in a window; about twice the distance loses nothing", low=2)
    commit: int | None = param(None, help="rounds by which it moves; by default half of it", low=1)

    @varying({"work"})
    def offers(self) -> Set[str]:
        return {"work", *self.decoder.offers & {"discards"}}

    @classmethod
    def bids(cls, code: CircuitCode, channel: Channel) -> Iterator[Bid]:
        def is_long() -> bool:
            model = code.error_model(channel)
            return model.check_matrix.shape[1] > _MOST_BITS_AT_ONCE and len(model.rounds.starts) > 2 * _USUAL_ROUNDS

        yield Bid(
            decoder=cls(decoder=make_decoder("gari"), rounds=_USUAL_ROUNDS), merit=Bid.GOOD + 1, is_suited=is_long
        )

    def validate(self) -> None:
        if self._step >= self.rounds:
            raise InputError("commit must be below rounds, so that a committed fault is seen whole")

    @property
    def _step(self) -> int:
        return self.commit or self.rounds // 2

    def _spans(self, rounds: Rounds) -> list[_Span]:
        ends = rounds.starts.tolist()
        last = len(rounds.starts) - 1
        if last > self.rounds and self.rounds - self._step < rounds.reach:
            raise InputError(f"a fault here reaches {rounds.reach} rounds on, so rounds must be that much above commit")
        firsts = range(0, max(last - self.rounds, 0), self._step)
        spans = [_Span(ends[first], ends[first + self._step], ends[first + self.rounds]) for first in firsts]
        return [*spans, _Span(spans[-1].committed if spans else 0, ends[-1], ends[-1])]

    def served(self, name: str, code: CircuitCode, channel: Channel) -> Sequence[tuple[Code, Channel]]:
        """The middle window stands for them all."""
        model = code.error_model(channel)
        if model.has_heralds:
            raise InputError("windows cannot use heralds; decode the circuit whole")
        spans = self._spans(model.rounds)
        middle = spans[len(spans) // 2]
        return [(DetectorModel.of(model.rounds.window(middle.start, middle.stop)), make_channel("as-written"))]

    def demanded(self, name: str) -> Set[str]:
        return {"corrections"}

    def check(self, code: CircuitCode, channel: Channel) -> None:
        if "corrections" not in self.decoder.offers:
            raise InputError("its decoder must say which faults it finds, as gari, matching and the bp decoders do")
        super().check(code, channel)

    def warnings(self, code: CircuitCode, channel: Channel) -> Sequence[str]:
        rounds = code.error_model(channel).rounds
        lines = list(super().warnings(code, channel))
        if not rounds.is_stated:
            lines.append(
                f"no detector coordinate counts rounds, so windows count {len(rounds.starts) - 1} slices instead"
            )
        return lines

    def standalone(self) -> Decoder:
        return self

    def compile(self, code: Any, channel: Any) -> CompiledDecoder:
        rounds = code.error_model(channel).rounds
        inner = self.decoder.standalone()
        steps = []
        known: dict[Any, _Step] = {}
        for span in self._spans(rounds):
            window = rounds.window(span.start, span.stop)
            if (key := (_key_of(window), span.committed - span.start)) not in known:
                compiled = inner.compile(DetectorModel.of(window), make_channel("as-written"))
                if not isinstance(compiled, SyndromeDecoder):
                    raise InputError(
                        "its decoder must say which faults it finds; in a cascade, both stages need one model"
                    )
                known[key] = _Step(compiled, span)
            steps.append((span, known[key]))
        return _Slider(steps, int(rounds.starts[-1]), code.k)


def _key_of(window: Mechanisms) -> bytes:
    parts = window.pieces.indptr, window.pieces.indices, window.owners, window.chances.astype(np.float32)
    return hashlib.sha256(b"".join(part.tobytes() for part in (*parts, np.array(window.pieces.shape)))).digest()


class _Step:
    def __init__(self, decoder: SyndromeDecoder, span: _Span) -> None:
        self.decoder = decoder
        checks = decoder.model.check_matrix
        is_early = checks.take_rows(slice(span.committed - span.start)).column_weights > 0
        effects = decoder.model.effects.T
        kept = is_early[effects.indices]
        committed = BinaryMatrix.from_entries(effects.entry_rows[kept], effects.indices[kept], effects.shape)
        self.carry_of = LinearMap(committed.take_rows(slice(span.committed - span.start, checks.shape[0])))
        self.flips_of = LinearMap(committed.take_rows(slice(checks.shape[0], None)))


class _Slider(CompiledDecoder):
    def __init__(self, steps: list[tuple[_Span, _Step]], detectors: int, observables: int) -> None:
        self._steps = steps
        self._detectors = detectors
        self._observables = observables
        self.batch_rows = max(steps[0][1].decoder.batch_rows // len(steps), 256)

    def decode(self, seen: Any) -> Estimate:
        events = Bits.of(seen, self._detectors)
        flips = Bits.zeros(len(events), self._observables)
        carried = Bits.zeros(len(events), 1)
        gave_up = np.zeros(len(events), bool)
        work = np.zeros(len(events), np.int64)
        discarded = None
        for (start, committed, stop), step in self._steps:
            near = Bits(events.words[:, start // 64 : stop // 64 + 1], stop - start // 64 * 64)
            changes = carried.shifted(0, stop - start)
            found = step.decoder.correct(near.shifted(-(start % 64), stop - start) ^ changes, None)
            flips ^= step.flips_of(found.value)
            carried = changes.shifted(start - committed, stop - committed) ^ step.carry_of(found.value)
            gave_up |= False if found.gave_up is None else found.gave_up
            if found.discarded is not None:
                discarded = found.discarded.copy() if discarded is None else discarded | found.discarded
            work += found.details.get("work", found.details.get("iterations", 1))
        return Estimate(value=LogicalFlips.of(flips), gave_up=gave_up, details={"work": work}, discarded=discarded)
