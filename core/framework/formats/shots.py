"""stim's six formats for rows of bits. stim reads and writes them, a piece of the file at a time."""

import itertools
import re
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import attrs
import numpy as np

from ..errors import InputError, warn
from ..protocols import Array
from .text import opened, text_lines

SHOT_FORMATS = ("01", "b8", "r8", "ptb64", "hits", "dets")
PTB64_SHOTS = 64
_BINARY = ("b8", "r8", "ptb64")
_BITS_PER_PIECE = 2**23
_SURE_EVIDENCE = 20  # set bits that one reading would have put into the other's padding


@attrs.frozen
class ShotFile:
    """Each shot has `width` bits, and may be followed by `observables` more."""

    path: Path
    format: str
    width: int
    observables: int = 0

    def batches(self, appended: bool | None) -> Iterator[Array]:
        """The rows, with the observables if they are there. Unless `appended` says, the file's start decides."""
        if appended is None:
            appended = bool(self.observables) and self._seems_appended()
        extra, shots = self.observables * appended, 0
        for piece in self._pieces(self.width + extra):
            try:
                rows = self._read(piece, extra)
            except ValueError as error:
                raise self._blame(piece, extra, shots, error) from None
            shots += len(rows)
            yield rows

    def _seems_appended(self) -> bool:
        plain, longer = (self._first_rows(extra) for extra in (0, self.observables))
        if plain is None or longer is None or not len(plain) or self.format not in _BINARY:
            return plain is None and longer is not None
        padding = -longer.shape[1] % 8 if self.format == "b8" else 0
        if self._record_bytes(self.width) == self._record_bytes(longer.shape[1]) > 0:
            return False
        if plain.mean() * padding * len(longer) >= _SURE_EVIDENCE:
            return True
        warn(f"{self.path} is read as detection events alone; if observables follow them, add --observables")
        return False

    def _first_rows(self, extra: int) -> Array | None:
        """None if the file cannot be read so."""
        size = self._record_bytes(self.width + extra)
        if size and self.path.suffix.lower() != ".gz" and self.path.is_file() and self.path.stat().st_size % size:
            return None
        try:
            return self._read(next(self._pieces(self.width + extra), b""), extra)
        except InputError:
            raise
        except ValueError:
            return None

    def _record_bytes(self, bits: int) -> int:
        return {"b8": (bits + 7) // 8, "ptb64": 8 * bits}.get(self.format, 0)

    def _pieces(self, bits: int) -> Iterator[bytes]:
        """Runs of whole shots. Only the last may be cut off."""
        if not bits:
            raise InputError(f"{self.path} cannot be read: a shot of this code has no bits")
        shots = max(_BITS_PER_PIECE // bits // PTB64_SHOTS, 1) * PTB64_SHOTS
        if self.format not in _BINARY:
            lines = text_lines(self.path)
            while piece := list(itertools.islice(lines, shots)):
                yield "".join(f"{self._tidied(line)}\n" for line in piece).encode()
            return
        size, left = shots * self._record_bytes(bits) // (PTB64_SHOTS if self.format == "ptb64" else 1), b""
        with opened(self.path, has_magic=False) as file:
            while data := file.read(size or max(_BITS_PER_PIECE // 256, 2 * bits)):
                data, end = left + data, len(left + data)
                if self.format == "r8":  # a byte is a run of zeros and then a one, and an extra one ends each shot
                    runs = np.frombuffer(data, np.uint8).astype(np.int64)
                    ends = np.flatnonzero((np.cumsum(runs + (runs < 255)) % (bits + 1) == 0) & (runs < 255))
                    end = ends[-1] + 1 if len(ends) else end
                yield data[:end]
                left = data[end:]
        if left:
            yield left

    def _tidied(self, line: str) -> str:
        if self.format == "hits":
            return re.sub(r"\s*[,;\s]\s*", ",", line.strip(" \t,;"))
        return " ".join(line.split())

    def _read(self, piece: bytes, extra: int) -> Array:
        import stim

        # stim drops bits that are set in b8's padding, so they are read too. A syndrome may be marked D or M.
        padding = -(self.width + extra) % 8 if self.format == "b8" else 0
        own = "num_measurements" if self.format == "dets" and b"M" in piece and not extra else "num_detectors"
        with TemporaryDirectory() as folder:
            (path := Path(folder, "piece")).write_bytes(piece)
            try:
                sizes = {own: self.width, "num_observables": extra + padding}
                rows: Array = stim.read_shot_data_file(path=str(path), format=self.format, **sizes).view(np.uint8)
            except (RuntimeError, IndexError) as error:
                raise ValueError(str(error)) from None
        if rows[:, self.width + extra :].any():
            raise ValueError("Bits are set beyond the end of a shot.")
        return rows[:, : self.width + extra]

    def _blame(self, piece: bytes, extra: int, earlier: int, error: ValueError) -> InputError:
        shape = f"{self.format} shots of {self.width} bits" + f" and {extra} observables" * bool(extra)
        cause = "it has a character that is not ASCII" if isinstance(error, UnicodeError) else str(error)
        cause = " ".join(cause.split())[:200]
        if self.format in _BINARY:
            return InputError(f"{self.path} does not hold {shape}; it is cut off, or for another code: {cause}")
        lines = piece.splitlines(keepends=True)
        good, bad = 0, len(lines)
        while bad - good > 1:
            try:
                self._read(b"".join(lines[good : (middle := (good + bad) // 2)]), extra)
                good = middle
            except ValueError:
                bad = middle
        if self.format == "01" and lines and (found := len(lines[bad - 1].strip())) != self.width + extra:
            return InputError(
                f"{self.path}, line {earlier + bad}: {found} entries, but {self.width + extra} are needed"
            )
        return InputError(f"{self.path}, line {earlier + bad}: expected {shape}: {cause}")


def encode_shots(rows: Array, format: str, *, as_observables: bool) -> bytes:
    """In dets, the bits are marked L or M."""
    import stim

    size = {"num_observables" if as_observables else "num_measurements": rows.shape[1]}
    with TemporaryDirectory() as folder:
        path = Path(folder, "piece")
        stim.write_shot_data_file(data=rows.astype(bool), path=str(path), format=format, **size)
        return path.read_bytes()
