"""A binary code's place in the chain."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path

import attrs
import numpy as np

from ...algebra import BinaryMatrix, Bits, DistanceProblem, tanner_facts
from ...algebra.distance.search import brief_distance
from ...errors import InputError
from ...formats import MatrixFile, write_matrix
from ...protocols import Array, Channel, Check, Decoder, Estimate, Json, Layout, Observation
from ...traits import Crossover, HardBits, has_trait
from ..checks import CERTAIN, CheckCode, ErrorModel, SyndromeDecoder
from ..signals import MessageCode, Transmission, random_bits
from ..soft import SoftEstimate
from .channels import BinaryChannel, NoisySymbols, checked_llrs, llrs_with_priors
from .encoders import Encoder, GeneratorEncoder, PuncturedEncoder, check_dense_size

MAX_LENGTH = 200_000
_MOST_ENUMERATED_BITS = 20
_MOST_POSITIONS_LISTED = 64
_LONGEST_PROVED = 1024  # for `info`


@attrs.frozen(kw_only=True, eq=False)
class WithMessage:
    """A `code` whose sent bits hold another's `word` and its `message`, each at these places.

    A soft decoder of it takes and gives LLRs of the other's message, as an inner code's decoder must.
    """

    code: "BinaryCode"
    word: Array
    message: Array


class BinaryCode(MessageCode):
    """A code that sends `n` bits. Its decoder sees their LLRs."""

    offers = MessageCode.offers | {"binary"}
    default_channel = "awgn"

    def observe(self, sent: Transmission, received: Array | NoisySymbols) -> Observation:
        return super().observe(sent, received.llrs(self.n) if isinstance(received, NoisySymbols) else received)

    def data_layout(self, channel: Channel) -> Layout:
        if has_trait(channel, HardBits):
            zero = channel.llrs_of(np.zeros(1, np.uint8))
            return Layout(kind="bits", width=self.n, read=channel.llrs_of, write=lambda llrs: llrs != zero)
        return Layout(kind="llrs", width=self.n)

    @property
    def size_in_words(self) -> str:
        return f"({self.n},{self.k})"

    @property
    def with_message(self) -> WithMessage:
        """The code itself, if it sends its message as it is, and otherwise one that does so as well."""
        raise InputError("its decoders give no LLRs of its message")

    def capacity_margin(self, channel: BinaryChannel) -> float:
        """The channel's capacity less the code's rate."""
        return float(channel.capacity(self.k / self.n) - self.k / self.n)

    def facts(self) -> dict[str, Json]:
        return super().facts() | {"rate": self.k / self.n}


class LinearCode(BinaryCode, CheckCode):
    """A binary linear block code.

    A subclass implements `build`. Syndrome decoders correct the hard decisions, and may weigh them by their LLRs.
    """

    offers = BinaryCode.offers | CheckCode.offers

    @abstractmethod
    def build(self) -> Encoder:
        """The code's encoder, which also holds its check matrix."""

    def known_distance(self) -> int | None:
        """The distance, where the construction gives it."""
        return None

    @cached_property
    def encoder(self) -> Encoder:
        """What `build` returned."""
        return self.build()

    @property
    def punctured(self) -> Sequence[int]:
        """The columns of the check matrix that are not sent."""
        return ()

    @property
    def check_matrix(self) -> BinaryMatrix:
        return self.encoder.check_matrix

    @cached_property
    def sent_columns(self) -> Array:
        """The column of the check matrix for each bit that is sent. A subclass may reorder and repeat them."""
        return np.delete(np.arange(self.encoder.length), list(self.punctured))

    @property
    def n(self) -> int:
        return len(self.sent_columns)

    @property
    def k(self) -> int:
        return self.encoder.k

    def encode(self, messages: Array) -> Array:
        words = self._linear_words(messages)
        return words if self.mask is None else words ^ self.mask

    def _linear_words(self, messages: Array) -> Array:
        words = self.encoder.encode(messages)
        return words if self._is_sent_whole else words.take(self.sent_columns, axis=1)

    @property
    def mask(self) -> Array | None:
        """Fixed bits that are added to every word that is sent, as by a CRC's initial value; None if there are none."""
        return None

    @cached_property
    def _is_sent_whole(self) -> bool:
        return not self.punctured and not self._is_reordered

    @cached_property
    def _is_reordered(self) -> bool:
        return bool((np.diff(self.sent_columns) <= 0).any())

    @cached_property
    def _copies(self) -> Array:
        """(most copies, columns): where each column is sent, or n."""
        order, counts = np.argsort(self.sent_columns, kind="stable"), np.bincount(self.sent_columns)
        columns, table = self.sent_columns[order], np.full((counts.max(), self.encoder.length), self.n)
        table[np.arange(self.n) - (counts.cumsum() - counts)[columns], columns] = order
        return table

    def full_llrs(self, seen: Array) -> Array:
        """For each column: 0 if it is punctured, and the sum if it is repeated. The `mask` is taken off."""
        llrs = checked_llrs(seen, self.n)
        if self.mask is not None:
            llrs = np.where(self.mask, -llrs, llrs)
        if self._is_sent_whole:
            return llrs
        padded = np.pad(llrs, ((0, 0), (0, 1)))
        full: Array = padded.take(self._copies[0], axis=1)
        for places in self._copies[1:]:
            full += padded.take(places, axis=1)
        return full if len(self._copies) == 1 else full.clip(-CERTAIN, CERTAIN)

    @cached_property
    def without_punctured(self) -> "LinearCode":
        """The same code by checks on the bits that are sent, for decoders to which every bit counts as weight."""
        return self if self._is_sent_whole else _SentBits(self)

    @cached_property
    def with_message(self) -> WithMessage:
        word = np.arange(self.n)
        if self.encoder.is_systematic:
            message = np.full(self.encoder.length, -1)
            message[self.sent_columns] = word
            message = message[self.encoder.information]
            if message.min() >= 0 and (self.mask is None or not self.mask[message].any()):
                return WithMessage(code=self, word=word, message=message)
        return WithMessage(code=_AndMessage(self), word=word, message=self.n + np.arange(self.k))

    def accepts(self, words: Array) -> Array | None:
        """Which decoded words pass a check that `check_matrix` leaves out, such as a CRC; None without one."""
        return None

    @property
    def has_outer_check(self) -> bool:
        """Whether `accepts` has one to apply."""
        return self.accepts(np.zeros((1, self.encoder.length), np.uint8)) is not None

    def error_model(self, channel: Channel) -> ErrorModel:
        chances = np.full(self.check_matrix.shape[1], channel.crossover if has_trait(channel, Crossover) else 0.5)
        return _HardDecisions(check_matrix=self.check_matrix, blocks=self.blocks, probabilities=chances, code=self)

    def treats_messages_alike(self, decoder: Decoder) -> bool:
        # A decoder that sees the codeword may break ties in its favour.
        return self._is_sent_whole and not decoder.needs.isdisjoint({"bch", "error-model", "syndromes"})

    def check(self) -> None:
        if not self.k:
            raise InputError("its checks leave no message bit")

    @cached_property
    def distance(self) -> int | None:
        """The distance, if it is known or the codewords are few."""
        if self.known_distance() or not 0 < self.k <= _MOST_ENUMERATED_BITS or self.n << self.k > 2**30:
            return self.known_distance()
        generators = Bits.of(self._linear_words(np.eye(self.k, dtype=np.uint8)))
        words = np.zeros_like(generators.words[:1])
        for row in generators.words:
            words = np.concatenate([words, words ^ row])
        return int(Bits(words[1:], self.n).weights().min())

    def distance_problems(self, channel: Channel | None) -> Mapping[str, DistanceProblem]:
        sent = _SentBits(self) if self.has_outer_check else self.without_punctured
        return {"": DistanceProblem(checks=sent.check_matrix)}

    def facts(self) -> dict[str, Json]:
        facts = super().facts() | {
            "d": self.distance,
            "punctured": len(self.punctured),
            "graph": tanner_facts(self.check_matrix),
        }
        if self.distance is None and self.k and self.n <= _LONGEST_PROVED:
            facts |= brief_distance(self.distance_problems(None))
        if self.encoder.is_systematic:
            facts["message_columns"] = _in_runs(self.encoder.information)
            if self.k <= _MOST_POSITIONS_LISTED or not np.array_equal(self.encoder.information, np.arange(self.k)):
                facts["message_positions"] = self.encoder.information.tolist()
        return facts

    def write(self, path: Path, matrix: str | None = None) -> None:
        if matrix not in (None, "h", "g"):
            raise InputError(f"there is no matrix {matrix!r}; a linear code has h and g")
        rows = self.encoder.generator_matrix if matrix == "g" else self.check_matrix
        write_matrix(path, MatrixFile(matrix=rows, punctured=() if matrix else tuple(self.punctured)))

    def verify(self, circuit: str | None = None) -> Sequence[Check]:
        if circuit is not None:
            raise InputError("a classical code has no encoder circuit")
        messages = random_bits(np.random.default_rng(0), 64, self.k)
        words = self.encoder.encode(messages)
        valid = int((~(self.check_matrix.to_scipy() @ words.T % 2).any(axis=0)).sum())
        read = int((self.encoder.messages_of(words) == messages).all(axis=1).sum())
        return [
            Check(name="checks", passed=valid == 64, detail=f"{valid} of 64 random codewords meet them"),
            Check(name="messages", passed=read == 64, detail=f"{read} of 64 are read back"),
        ]


def _in_runs(numbers: Array) -> str:
    """Such as `0-3, 7, 9-10`."""
    runs = np.split(numbers, np.flatnonzero(np.diff(numbers) != 1) + 1)
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else f"{run[0]}" for run in runs if len(run))


class _SentBits(LinearCode):
    def __init__(self, code: LinearCode) -> None:
        self._code = code

    @property
    def mask(self) -> Array | None:
        return self._code.mask

    def build(self) -> Encoder:
        code = self._code
        if not code._is_reordered and not code.has_outer_check:
            return PuncturedEncoder(code.encoder, code.punctured)
        check_dense_size(code.n, code.n)
        return GeneratorEncoder(BinaryMatrix.of(code._linear_words(np.eye(code.k, dtype=np.uint8))))


class _AndMessage(LinearCode):
    """A code's word, and then its message."""

    def __init__(self, code: LinearCode) -> None:
        self._code = code
        self._keeps_checks = code.encoder.is_systematic

    @property
    def mask(self) -> Array | None:
        return None if self._code.mask is None else np.pad(self._code.mask, (0, self.k))

    def build(self) -> Encoder:
        code = self._code
        if self._keeps_checks:
            return code.encoder
        check_dense_size(code.n + code.k, code.n + code.k)
        units = np.eye(code.k, dtype=np.uint8)
        return GeneratorEncoder(BinaryMatrix.of(np.hstack([code._linear_words(units), units])))

    @cached_property
    def sent_columns(self) -> Array:
        if self._keeps_checks:
            return np.append(self._code.sent_columns, self.encoder.information)
        return np.arange(self.encoder.length)

    @property
    def punctured(self) -> Sequence[int]:
        return np.setdiff1d(np.arange(self.encoder.length), self.sent_columns).tolist()  # type: ignore[no-any-return]

    def accepts(self, words: Array) -> Array | None:
        return self._code.accepts(words) if self._keeps_checks else None


@attrs.frozen(kw_only=True, eq=False, slots=False)
class _HardDecisions(ErrorModel):
    code: LinearCode

    def decode(self, seen: Array, decoder: SyndromeDecoder) -> Estimate:
        llrs = self.code.full_llrs(seen)
        hard = Bits.of(llrs < 0)
        found = decoder.correct(self.code.syndromes_of(hard), np.abs(llrs) if decoder.uses_llrs else None)
        return self._as_messages(hard, found)

    def soft(self, seen: Array | None, priors: Array | None, decoder: SyndromeDecoder) -> SoftEstimate:
        code = self.code
        given, priors = llrs_with_priors(seen, priors, code.n)
        llrs = code.full_llrs(given)
        hard = Bits.of(llrs < 0)
        found = decoder.believe(code.syndromes_of(hard), np.abs(llrs), on_all=True)
        details = dict(found.details)
        if (of_errors := details.pop("beliefs", None)) is None:
            raise InputError("the decoder has no beliefs to give LLRs from")
        of_bits = np.where(llrs < 0, -of_errors, of_errors)
        if not code._is_sent_whole:
            of_bits = of_bits.take(code.sent_columns, axis=1)
        if code.mask is not None:
            of_bits = np.where(code.mask, -of_bits, of_bits)
        return SoftEstimate.of(self._as_messages(hard, attrs.evolve(found, details=details)), of_bits, priors)

    def _as_messages(self, hard: Bits, found: Estimate[Bits]) -> Estimate:
        words = np.asarray(hard ^ found.value)
        gave_up = found.gave_up
        if (accepted := self.code.accepts(words)) is not None:
            gave_up = ~accepted if gave_up is None else gave_up | ~accepted
        messages = self.code.encoder.messages_of(words)
        return Estimate(value=messages, gave_up=gave_up, details=found.details, discarded=found.discarded)
