"""Codes from the user's own generators (Babar, sections 4.3 and 4.5)."""

from pathlib import Path
from typing import Literal

from framework import InputError, param, plugin
from framework.algebra import BinaryMatrix
from framework.families.stabilizer import StabilizerCode, Stabilizers
from framework.formats import MatrixSource, load_matrix, read_css, read_generators

_ASSISTED = "allow generators that do not commute, with the fewest ebits"


@plugin
class Stabilizer(StabilizerCode):
    """Any stabilizer code, from Pauli strings, a binary matrix or a file."""

    alternatives = ("generators", "matrix", "file")
    revision = 2
    generators: tuple[str, ...] | None = param(None, help="such as [XZZXI,IXZZX,XIXZZ,ZXIXZ]; they may be dependent")
    matrix: BinaryMatrix | None = param(None, help="the generators as rows (x|z)")
    file: Path | None = param(None, help="Pauli strings, or a matrix")
    layout: Literal["blocks", "interleaved"] | None = param(None, help="a file's columns are (x|z), or x0 z0 x1 z1")
    assisted: bool = param(False, help=_ASSISTED)

    def build(self) -> Stabilizers:
        if self.generators is not None:
            return Stabilizers.from_paulis(self.generators, assisted=self.assisted)
        if self.file is None:
            return Stabilizers(self.matrix, assisted=self.assisted)
        found = read_generators(self.file, self.layout)
        try:
            labels = [f"on line {line}" for line in found.lines]
            return Stabilizers(found.matrix, signs=found.signs, assisted=self.assisted, labels=labels)
        except InputError as error:
            raise InputError(f"{self.file}: {error}") from None


@plugin
class Css(StabilizerCode):
    """Any CSS code, from its two check matrices."""

    title = "CSS"

    alternatives = ("hx", "file")
    hx: MatrixSource | None = param(None, help="the X checks: a file, or rows such as [1101100,1011010,0111001]")
    hz: MatrixSource | None = param(None, help="the Z checks")
    assisted: bool = param(False, help=_ASSISTED)
    file: Path | None = param(
        None, help="both in one: JSON with n and each check's qubits, or arrays hx and hz", added=True
    )

    def validate(self) -> None:
        if (self.hx is None) != (self.hz is None):
            raise InputError("hz is required, as css:hx=...,hz=..." if self.hz is None else "give file, or hx and hz")

    def _matrices(self) -> tuple[BinaryMatrix, BinaryMatrix]:
        if self.hx is None or self.hz is None:
            return read_css(Path(str(self.file)))
        return load_matrix(self.hx, name="hx"), load_matrix(self.hz, name="hz")

    def build(self) -> Stabilizers:
        hx, hz = self._matrices()
        labels = [f"{name} row {row}" for name, half in (("hx", hx), ("hz", hz)) for row in range(half.shape[0])]
        try:
            return Stabilizers(Stabilizers.css_rows(hx, hz), assisted=self.assisted, labels=labels)
        except InputError as error:
            files = " and ".join(str(source) for source in (self.hx, self.hz, self.file) if isinstance(source, Path))
            raise InputError(f"{files}: {error}" if files else str(error)) from None


@plugin
class Gf4(StabilizerCode):
    """Any stabilizer code, from a matrix over GF(4)."""

    title = "GF(4)"

    h: tuple[tuple[int, ...], ...] = param(help="rows of 0, 1, 2, 3 for I, X, Z, Y", low=0, high=3)
    linear: bool = param(True, help="add each row's multiple by omega, which is 2")
    assisted: bool = param(False, help=_ASSISTED)

    def build(self) -> Stabilizers:
        return Stabilizers.from_gf4(self.h, linear=self.linear, assisted=self.assisted)
