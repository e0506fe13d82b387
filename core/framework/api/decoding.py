"""Decoding the user's own syndromes, LLRs or samples."""

import logging
import math
from collections import Counter
from collections.abc import Iterator
from contextlib import nullcontext
from os import PathLike
from pathlib import Path
from typing import Any, BinaryIO

import attrs
import numpy as np

from ..algebra import Bits
from ..engine.scoring import as_estimate
from ..errors import InputError, suggestion, warn
from ..families.soft import SoftDecoder
from ..formats.answers import answers_format, write_answers
from ..formats.output import check_not_input, whole_file
from ..formats.shots import SHOT_FORMATS
from ..formats.vectors import shot_batches, stim_format_of, vector_batches
from ..protocols import Array, Channel, Code, Decoder, Layout
from ..registry.building import blame
from .parts import prepared

_NUMBERS_PER_BATCH = 2**20


_log = logging.getLogger("framework")
_HARD_BITS = "for hard bits, give the channel bsc:p=..."


@attrs.frozen(eq=False)
class Decoded:
    """The answers to a user's own data.

    `values` is a row of bits for each shot: a correction (x|z), logical flips, or the message.

    If the data had the true observables appended, `mistaken` marks the shots whose answer differs from them. A decoder
    with soft output fills in `confidence`, the chance that each answer is right, and on request the bits' `llrs`.
    With `soft` or `priors`, `llrs` are the a posteriori ones, and `extrinsic` the same less the priors.
    """

    values: Array
    failed: Array
    mistaken: Array | None = None
    confidence: Array | None = None
    llrs: Array | None = None
    extrinsic: Array | None = None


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
    reader = _Reader(code, decoder, channel, logical, soft=soft or priors is not None)
    found = list(reader.answers(data, input_format, observables, priors))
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
    """
    format = answers_format(Path(output), output_format)
    for path in filter(None, (output, soft_output)):
        check_not_input(Path(path), Path(input))
    if soft_output and Path(soft_output).resolve() == Path(output).resolve():
        raise InputError("the answers and the soft output need a file each")
    reader = _Reader(code, decoder, channel, logical)
    if soft_output:
        reader.prefer_soft()
    counts = Counter[str]()

    def rows(soft: BinaryIO | None) -> Iterator[Array]:
        for found in reader.answers(Path(input), input_format, observables):
            counts.update(shots=len(found.failed), failed=int(found.failed.sum()))
            counts.update({} if found.mistaken is None else {"mistaken": int(found.mistaken.sum())})
            if soft:
                _write_soft(soft, found)
            yield np.column_stack([found.values, found.failed]) if failure_bit else found.values

    with whole_file(Path(soft_output)) if soft_output else nullcontext() as soft:
        are_flips = logical or bool(reader.layout.observables)
        write_answers(Path(output), rows(soft), format, flagged=failure_bit, logical=are_flips)
    if "mistaken" in counts:
        _log.info("%d of %d answers differ from the appended observables", counts["mistaken"], counts["shots"])
    return counts["shots"], counts["failed"]


def _write_soft(file: BinaryIO, found: Decoded) -> None:
    if found.confidence is None and found.llrs is None:
        raise InputError("the decoder has no soft output; bp, bcjr, turbo, the guessers and soft-sphere have")
    confidence = np.full(len(found.failed), np.nan) if found.confidence is None else found.confidence
    llrs = np.zeros((len(confidence), 0)) if found.llrs is None else found.llrs
    np.savetxt(file, np.column_stack([confidence, llrs]), ["%.15g"] + ["%.6g"] * llrs.shape[1], ",")


class _Reader:
    def __init__(
        self,
        code: str | Code,
        decoder: str | Decoder,
        channel: str | Channel | None,
        logical: bool,
        *,
        soft: bool = False,
    ) -> None:
        if soft and decoder == "auto":
            decoder = "auto:offering=soft-output"
        self._code, built_channel, self._decoder, self._compiled = prepared(decoder, code, channel)
        self._logical = logical
        self._is_soft = soft
        if soft and "soft-output" not in self._decoder.part.offers:
            raise InputError(f"decoder {self._decoder.info.spec} gives no LLRs; `framework list traits` says which do")
        with blame(f"code {self._code.info.name}"):
            self.layout: Layout = self._code.part.data_layout(built_channel.part)
            for warning in self._code.part.data_warnings():
                warn(warning)

    def prefer_soft(self) -> None:
        """A decoder that has no confidence may still have LLRs."""
        offers = self._decoder.part.offers
        self._is_soft = "soft-output" in offers and "confidence" not in offers and "bits" in self._code.part.offers

    def answers(
        self, data: Any, format: str | None, appended: bool | None, priors: Array | None = None
    ) -> Iterator[Decoded]:
        layout, count = self.layout, 0
        source = f"{data}" if isinstance(data, str | PathLike) else "the data"
        if appended and not layout.observables:
            raise InputError("only a circuit's shots can have observables appended")
        for batch in self._named_rows(data, format, appended, source):
            rows, truth = np.split(batch.reshape(len(batch), -1), [layout.width], axis=1)
            if layout.kind == "llrs" and not count:
                _check_soft(rows, source)
            with blame(f"decoder {self._decoder.info.name} on {source}"):
                seen = layout.read(np.asarray(Bits.of(rows)) if layout.kind == "bits" else rows)
                told = None if priors is None else np.atleast_2d(priors)[count : count + len(rows)]
                soft = SoftDecoder.of(self._compiled).soft(seen, told) if self._is_soft else None
                estimate = as_estimate(soft.estimate if soft else self._compiled.decode(seen), len(rows))
                values, failed = self._code.part.report(seen, estimate, self._logical)
            failed = failed if estimate.discarded is None else failed | estimate.discarded
            count += len(rows)
            values = np.reshape(values, (len(rows), -1)).astype(np.uint8)
            yield Decoded(
                values=values,
                failed=failed,
                mistaken=(values != truth).any(axis=1) if truth.size else None,
                confidence=estimate.details.get("confidence"),
                llrs=soft.llrs if soft else estimate.details.get("llrs"),
                extrinsic=soft.extrinsic if soft else None,
            )
        if priors is not None and len(np.atleast_2d(priors)) != count:
            raise InputError(f"{source} has {count} shots, but the priors have {len(np.atleast_2d(priors))} rows")
        if not count:
            raise InputError(f"{source} holds no shots")

    def _named_rows(self, data: Any, format: str | None, appended: bool | None, source: str) -> Iterator[Array]:
        """The rows, with a word on any that are as long as a circuit's raw measurements."""
        layout = self.layout
        convert = "convert them to detection events with `stim m2d`"
        is_told = appended is not None
        try:
            for batch in self._rows(data, format, appended):
                if not is_told and batch[0].size == layout.measurements:
                    is_told = True
                    self._doubt(source, batch[0].size, convert)
                yield batch
        except InputError:
            if layout.measurements and self._holds_measurements(data, format):
                raise InputError(
                    f"{source} has rows of {layout.measurements} bits, as many as the circuit's raw measurements, "
                    f"and not its {layout.width} detectors; {convert}"
                ) from None
            raise

    def _doubt(self, source: str, length: int, remedy: str) -> None:
        has_observables = length > self.layout.width
        reading = "detection events" + (" followed by observables" if has_observables else "")
        flag = "--observables" if has_observables else "--no-observables"
        warn(
            f"{source} is read as {reading}, but its rows of {length} bits also fit the circuit's raw measurements; "
            f"if they are those, {remedy}, and if not, say so with {flag}"
        )

    def _holds_measurements(self, data: Any, format: str | None) -> bool:
        count = self.layout.measurements
        if count in (self.layout.width, self.layout.width + self.layout.observables):
            return False
        try:
            if not isinstance(data, str | PathLike):
                return next(_batches(data, [count]), None) is not None
            states_its_length = (format or stim_format_of(Path(data))) in (None, "01")
            return states_its_length and next(shot_batches(Path(data), count, 0, format, False), None) is not None
        except InputError:
            return False

    def _rows(self, data: Any, format: str | None, appended: bool | None) -> Iterator[Array]:
        layout = self.layout
        if format not in (None, *SHOT_FORMATS):
            raise InputError(f"unknown input format {format!r}; {suggestion(str(format), SHOT_FORMATS)}")
        if not isinstance(data, str | PathLike):
            return _batches(
                data, [layout.width + layout.observables * one for one in (False, True) if appended in (None, one)]
            )
        if layout.kind == "bits":
            return shot_batches(Path(data), layout.width, layout.observables, format, appended)
        if (found := format or stim_format_of(Path(data))) not in (None, "01"):
            hint = f"; {_HARD_BITS}" * (layout.kind == "llrs")
            raise InputError(f"{data}: {found} holds bits, and this decoder takes LLRs or samples{hint}")
        return vector_batches(Path(data), layout.width)


def _check_soft(rows: Array, source: str) -> None:
    if np.isin(rows, (0, 1)).all():
        raise InputError(f"{source} holds only 0 and 1, not LLRs; {_HARD_BITS}")
    if rows.dtype.kind != "c" and rows.min() >= 0:
        what = (
            "probabilities, convert them with log(P(0) / P(1))"
            if rows.max() <= 1
            else "unsigned levels, centre them on 0"
        )
        warn(f"{source} has no negative value, so as LLRs its bits are all 0; if these positive values are {what}")


def _batches(data: Any, widths: list[int]) -> Iterator[Array]:
    try:
        array = np.atleast_2d(np.asarray(data.toarray() if hasattr(data, "toarray") else data))
    except ValueError:
        raise InputError("the data's rows differ in length") from None
    if array.dtype.kind not in "biufc" or (width := math.prod(array.shape[1:])) not in widths:
        raise InputError(f"expected rows of {widths[0]} numbers, not shape {array.shape} of {array.dtype}")
    step = max(_NUMBERS_PER_BATCH // max(width, 1), 16)
    return (array[start : start + step] for start in range(0, len(array), step))
