"""Row-circulant codes from balanced incomplete block designs (Babar, section 7.4)."""

from typing import Literal

from framework import InputError, param, plugin
from framework.algebra import BinaryMatrix
from framework.families.stabilizer import MAX_QUBITS, StabilizerCode, Stabilizers, check_qubit_count

from .circulants import bose_blocks, circulant


@plugin
class RowCirculant(StabilizerCode):
    """A row of m circulants, from one of Bose's designs or the user's own."""

    title = "row-circulant"

    t: int = param(15, help="base blocks of the design", low=1, high=2000)
    m: int | None = param(None, help="circulants used; by default all that the form allows", low=1)
    design: Literal[1, 2] = param(1, help="type I has column weight 4 and size 12t + 1; type II has 5 and 20t + 1")
    form: Literal["css", "bicycle", "assisted"] = param("css", help="equation 7.34, 7.37 or 7.38")
    circulants: tuple[tuple[int, ...], ...] | None = param(None, help="the shifts of each, in place of a design", low=0)
    size: int | None = param(None, help="of the user's circulants", low=1, high=MAX_QUBITS)

    def validate(self) -> None:
        if (self.circulants is None) != (self.size is None):
            raise InputError("circulants and size go together")
        for shifts in self.circulants or ():
            if len(set(shifts)) < len(shifts) or max(shifts, default=0) >= (self.size or 0):
                raise InputError(f"the shifts {list(shifts)} must differ and lie below size={self.size}")

    def build(self) -> Stabilizers:
        size, blocks = (self.size, self.circulants or ()) if self.size else bose_blocks(self.design, self.t)
        most = 2 * len(blocks) if self.form == "bicycle" else len(blocks)
        m = self.m or (len(blocks) if self.form == "assisted" else max(len(blocks) // 2 * 2, 2))
        if m > most or (m % 2 and self.form != "assisted"):
            raise InputError(f"m must be {'' if self.form == 'assisted' else 'even and '}at most {most}, not {m}")
        check_qubit_count(m * size)
        # A base block lists the rows of the circulant's first column.
        row = [circulant(size, shifts).T for shifts in blocks[:m]]
        left, right = row[: m // 2], row[m // 2 :]
        if self.form == "css":
            return Stabilizers.from_css(
                BinaryMatrix.hstack([part.T for part in right + left]), BinaryMatrix.hstack(row)
            )
        checks = BinaryMatrix.hstack(row if self.form == "assisted" else left + [part.T for part in left])
        return Stabilizers.from_css(checks, checks, assisted=self.form == "assisted")
