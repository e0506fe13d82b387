"""The shots of one experiment, a batch at a time: what the decoder is shown, and the true answers if they are known."""

import math
from collections.abc import Iterator
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from ...errors import InputError, suggestion, warn
from ...formats.shots import SHOT_FORMATS
from ...formats.stim_text import stim_cause
from ...formats.vectors import shot_batches, stim_format_of, vector_batches
from ...protocols import Array, Layout

if TYPE_CHECKING:
    import stim

_NUMBERS_PER_BATCH = 2**20
_HARD_BITS = "for hard bits, give the channel bsc:p=..."


@attrs.frozen(eq=False)
class Batch:
    rows: Array
    truth: Array | None

    def __len__(self) -> int:
        return len(self.rows)

    def take(self, rows: slice) -> "Batch":
        return Batch(self.rows[rows], None if self.truth is None else self.truth[rows])


@attrs.frozen(kw_only=True, eq=False)
class Shots:
    """Each source is a file or an array. Raw `measurements` of a `circuit` may stand in for the `input`."""

    layout: Layout
    answer_bits: int
    input: Any = None
    measurements: Any = None
    sweep_bits: Any = None
    actual: Any = None
    circuit: "stim.Circuit | None" = None
    format: str | None = None
    appended: bool | None = None

    def __attrs_post_init__(self) -> None:
        if (self.input is None) == (self.measurements is None):
            raise InputError("give either --input or --measurements")
        if self.format not in (None, *SHOT_FORMATS):
            raise InputError(f"unknown input format {self.format!r}; {suggestion(str(self.format), SHOT_FORMATS)}")
        if self.appended and not (self.layout.observables and self.measurements is None):
            raise InputError("only a circuit's shots can have observables appended, and only its detection events")
        if self.measurements is None and self.sweep_bits is not None:
            raise InputError("sweep bits go with raw measurements; detection events need none")
        if self.measurements is not None and self.circuit is None:
            raise InputError("raw measurements need their circuit, and this code has none")
        if self.input is None and self.sweep_bits is None and (count := getattr(self.circuit, "num_sweep_bits", 0)):
            raise InputError(f"the circuit has {count} sweep bits; give --sweep-bits")

    @property
    def name(self) -> str:
        return _name_of(self.measurements if self.input is None else self.input)

    def batches(self) -> Iterator[Batch]:
        count = 0
        own = self._given() if self.measurements is None else self._converted()
        for rows, truth in self._beside(own, self.actual, self.answer_bits):
            shown, appended = np.split(rows.reshape(len(rows), -1), [self.layout.width], axis=1)
            if self.layout.kind == "llrs" and not count:
                _check_soft(shown, self.name)
            count += len(rows)
            yield Batch(shown, truth if truth is not None else appended if appended.size else None)
        if not count:
            raise InputError(f"{self.name} holds no shots")

    def count(self) -> int:
        """It reads everything, and so finds a fault in the files before any work."""
        return sum(map(len, self.batches()))

    def _beside(self, batches: Iterator[Array], other: Any, width: int) -> Iterator[tuple[Array, Array | None]]:
        """Each batch with the same shots of another source."""
        if other is None:
            yield from ((rows, None) for rows in batches)
            return
        others = _bit_batches(other, width, None if _format_of(other) else self.format)
        waiting = np.zeros((0, width), np.uint8)
        count = 0
        for rows in batches:
            while len(waiting) < len(rows) and (more := next(others, None)) is not None:
                waiting = np.concatenate([waiting, more.reshape(len(more), width).astype(np.uint8)])
            if len(waiting) < len(rows):
                raise self._mismatch(count + len(rows) + sum(map(len, batches)), other, count + len(waiting))
            count += len(rows)
            yield rows, waiting[: len(rows)]
            waiting = waiting[len(rows) :]
        if left := len(waiting) + sum(map(len, others)):
            raise self._mismatch(count, other, count + left)

    def _mismatch(self, count: int, other: Any, other_count: int) -> InputError:
        return InputError(f"{self.name} has {count:,} shots, but {_name_of(other)} has {other_count:,}")

    def _converted(self) -> Iterator[Array]:
        """Detection events, each followed by the observables that were measured."""
        assert self.circuit is not None
        converter = self.circuit.compile_m2d_converter()
        raw = _bit_batches(self.measurements, self.circuit.num_measurements, self.format)
        for rows, sweeps in self._beside(raw, self.sweep_bits, self.circuit.num_sweep_bits):
            bits = {"measurements": rows.astype(bool), "sweep_bits": None if sweeps is None else sweeps.astype(bool)}
            try:
                yield converter.convert(**bits, append_observables=True).view(np.uint8)
            except ValueError as error:
                raise InputError(f"{self.name}: {stim_cause(error)}") from None

    def _given(self) -> Iterator[Array]:
        """The rows, with a word on any that are as long as a circuit's raw measurements."""
        layout = self.layout
        remedy = "give them as --measurements"
        is_told = self.appended is not None
        try:
            for batch in self._rows():
                if not is_told and batch[0].size == layout.measurements:
                    is_told = True
                    self._doubt(batch[0].size, remedy)
                yield batch
        except InputError:
            if layout.measurements and self._holds_measurements():
                raise InputError(
                    f"{self.name} has rows of {layout.measurements} bits, as many as the circuit's raw measurements, "
                    f"and not its {layout.width} detectors; {remedy}"
                ) from None
            raise

    def _doubt(self, length: int, remedy: str) -> None:
        has_observables = length > self.layout.width
        reading = "detection events" + (" followed by observables" if has_observables else "")
        flag = "--observables" if has_observables else "--no-observables"
        warn(
            f"{self.name} is read as {reading}, but its rows of {length} bits also fit the circuit's raw measurements; "
            f"if they are those, {remedy}, and if not, say so with {flag}"
        )

    def _holds_measurements(self) -> bool:
        count = self.layout.measurements
        if count in (self.layout.width, self.layout.width + self.layout.observables):
            return False
        try:
            states_its_length = (self.format or _format_of(self.input)) in (None, "01", "b8")
            return states_its_length and sum(map(len, _bit_batches(self.input, count, self.format))) > 0
        except InputError:
            return False

    def _rows(self) -> Iterator[Array]:
        layout = self.layout
        if not _is_file(self.input):
            forms = (one for one in (False, True) if self.appended in (None, one))
            return _array_batches(self.input, [layout.width + (layout.observables if one else 0) for one in forms])
        path = Path(self.input)
        if layout.kind == "bits":
            return shot_batches(path, layout.width, layout.observables, self.format, self.appended)
        if (found := self.format or stim_format_of(path)) not in (None, "01"):
            hint = f"; {_HARD_BITS}" if layout.kind == "llrs" else ""
            raise InputError(f"{path}: {found} holds bits, and this decoder takes LLRs or samples{hint}")
        return vector_batches(path, layout.width)


def _is_file(source: object) -> bool:
    return isinstance(source, str | PathLike)


def _name_of(source: object) -> str:
    return f"{source}" if _is_file(source) else "the data"


def _format_of(source: Any) -> str | None:
    return stim_format_of(Path(source)) if _is_file(source) else None


def _bit_batches(source: Any, width: int, format: str | None) -> Iterator[Array]:
    if _is_file(source):
        return shot_batches(Path(source), width, 0, format, False)
    array = np.asarray(source)
    if not np.isin(array, (0, 1)).all():
        raise InputError("measurements, sweep bits and true answers must hold only 0 and 1")
    return _array_batches(array[:, None] if array.ndim == 1 and width == 1 else array, [width])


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


def _array_batches(data: Any, widths: list[int]) -> Iterator[Array]:
    try:
        array = np.atleast_2d(np.asarray(data.toarray() if hasattr(data, "toarray") else data))
    except ValueError:
        raise InputError("the data's rows differ in length") from None
    if array.dtype.kind not in "biufc" or (width := math.prod(array.shape[1:])) not in widths:
        raise InputError(f"expected rows of {widths[0]} numbers, not shape {array.shape} of {array.dtype}")
    step = max(_NUMBERS_PER_BATCH // max(width, 1), 16)
    return (array[start : start + step] for start in range(0, len(array), step))
