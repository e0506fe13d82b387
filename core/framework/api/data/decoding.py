"""Decoding the user's own syndromes, LLRs or samples."""

import logging
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from os import PathLike
from pathlib import Path
from typing import Any, BinaryIO

import attrs
import numpy as np

from ...errors import InputError
from ...formats.answers import answers_format, write_answers
from ...formats.output import check_not_input, whole_file
from ...protocols import Array, Channel, Code, Decoder
from .reading import Answers, Decoded, Reader

_log = logging.getLogger("framework")


def decode(
    data: Any,
    *,
    code: str | Code,
    decoder: str | Decoder = "auto",
    channel: str | Channel | None = None,
    logical: bool = False,
    input_format: str | None = None,
    observables: bool | None = None,
    soft: bool = False,
    priors: Array | None = None,
) -> Decoded:
    """Decode the rows of an array or a file. With `logical`, a correction becomes its logical flips.

    The channel gives the priors. Without one, the middle of the code's default sweep is assumed. `input_format` is
    one of stim's, for a file whose name does not say. `observables` tells whether a circuit's are appended to each
    row; by default the data shows it.

    With `soft`, a decoder that offers `soft-output` also returns an LLR for each bit: for those that a binary code
    sends, or for a space-time code's message. `priors` are a priori LLRs of the same bits, and imply `soft`.

    Examples:
        A row holds a syndrome for a quantum code, and LLRs for a classical one.

        >>> import framework
        >>> llrs = [[4, 4, -1, 4, 4, 4, 4]]
        >>> framework.decode(llrs, code="hamming", decoder="bp", channel="awgn:snr=3").values.tolist()
        [[0, 0, 0, 0]]
    """
    reader = Reader(code, decoder, channel, logical=logical, soft=soft or priors is not None)
    shots = reader.shots(input=data, format=input_format, appended=observables)
    found = [one.decoded for one in reader.answers(shots, None, priors)]
    fields = zip(*(attrs.astuple(one, recurse=False) for one in found), strict=True)
    joined: list[Any] = [None if parts[0] is None else np.concatenate(parts) for parts in fields]
    return Decoded(*joined)


def decode_file(
    input: str | PathLike[str],
    output: str | PathLike[str],
    *,
    code: str | Code,
    decoder: str | Decoder = "auto",
    channel: str | Channel | None = None,
    logical: bool = False,
    input_format: str | None = None,
    output_format: str | None = None,
    observables: bool | None = None,
    failure_bit: bool = True,
    soft_output: str | PathLike[str] | None = None,
) -> tuple[int, int]:
    """The same from file to file, a batch at a time. Returns the numbers of shots and of failures.

    With `failure_bit`, each row that is written ends with 1 if the decoder failed. `soft_output` is a CSV file for
    each shot's confidence, or NaN if it has none, followed by its bit LLRs if the decoder gives those.
    `decode_experiments` also takes raw measurements, and keeps the error rate.
    """
    files = Outputs(Path(output), output_format, failure_bit, Path(soft_output) if soft_output else None, logical)
    files.check([Path(input)])
    reader = Reader(code, decoder, channel, logical=logical, needs=files.needs)
    shots = reader.shots(input=Path(input), format=input_format, appended=observables)
    counts = files.write(reader, reader.answers(shots, None))
    report(counts)
    return counts["shots"], counts["failed"]


def report(counts: Counter[str]) -> None:
    if "mistaken" in counts:
        _log.info("%d of %d answers differ from the true ones", counts["mistaken"], counts["shots"])


@attrs.frozen
class Outputs:
    """The files that the answers go to."""

    answers: Path | None
    format: str | None
    failure_bit: bool
    soft: Path | None
    logical: bool

    @property
    def needs(self) -> list[str]:
        return ["confidence"] if self.soft else []

    def check(self, inputs: Iterable[Path]) -> None:
        if self.answers:
            answers_format(self.answers, self.format)
        for input in inputs:
            for path in filter(None, (self.answers, self.soft)):
                check_not_input(path, input)
        if self.soft and self.answers and self.soft.resolve() == self.answers.resolve():
            raise InputError("the answers and the soft output need a file each")

    def write(self, reader: Reader, answers: Iterable[Answers]) -> Counter[str]:
        """Returns the numbers of `shots`, of those that `failed`, and if it is known of those `mistaken`."""
        counts = Counter[str]()

        def rows(soft: BinaryIO | None) -> Iterator[Array]:
            for found in (one.decoded for one in answers):
                counts.update(shots=len(found.failed), failed=int(found.failed.sum()))
                counts.update({} if found.mistaken is None else {"mistaken": int(found.mistaken.sum())})
                if soft:
                    _write_soft(soft, found)
                yield np.column_stack([found.values, found.failed]) if self.failure_bit else found.values

        if self.soft:
            reader.prefer_soft()
        with ExitStack() as stack:
            batches = rows(stack.enter_context(whole_file(self.soft)) if self.soft else None)
            if self.answers:
                format = answers_format(self.answers, self.format)
                are_flips = self.logical or bool(reader.layout.observables)
                write_answers(self.answers, batches, format, flagged=self.failure_bit, logical=are_flips)
            for _ in batches:
                pass
        return counts


def _write_soft(file: BinaryIO, found: Decoded) -> None:
    if found.confidence is None and found.llrs is None:
        raise InputError("the decoder has no soft output; bp, bcjr, turbo, the guessers and soft-sphere have")
    confidence = np.full(len(found.failed), np.nan) if found.confidence is None else found.confidence
    llrs = np.zeros((len(confidence), 0)) if found.llrs is None else found.llrs
    np.savetxt(file, np.column_stack([confidence, llrs]), ["%.15g"] + ["%.6g"] * llrs.shape[1], ",")
