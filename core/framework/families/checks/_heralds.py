"""Signals that say, shot by shot, where errors are likely."""

from typing import TYPE_CHECKING

import attrs
import numpy as np

from ...algebra import BinaryMatrix, Bits
from ...protocols import Array, Estimate

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix

_MOST_EVEN = 0.5 - 1e-12


@attrs.frozen(eq=False)
class Heralds:
    """Each is one bit of what a decoder is shown, and sets some bits of the error, each with a chance q.

    `shrinks` holds log|1 - 2q|, and `reverses` has a row for each herald with the bits whose q is above 1/2.
    """

    is_herald: Array
    shrinks: "csr_matrix"
    reverses: BinaryMatrix

    @classmethod
    def of(cls, is_herald: Array, places: Array, bits: Array, chances: Array, width: int) -> "Heralds":
        """Chances of one herald and one bit add, as those of outcomes that exclude each other."""
        from scipy.sparse import coo_matrix

        table = coo_matrix((chances, (places, bits)), (len(is_herald), width)).tocsr().tocoo()
        is_likely = table.data > 1 - _MOST_EVEN
        reverses = BinaryMatrix.from_entries(table.row[is_likely], table.col[is_likely], table.shape)
        table.data = np.log1p(-2 * np.minimum(table.data, 1 - table.data).clip(0, _MOST_EVEN))
        return cls(is_herald, table.tocsr(), reverses)

    def reordered(self, bits: Array) -> "Heralds":
        return Heralds(self.is_herald, self.shrinks[:, bits], self.reverses.take_columns(bits))

    def syndromes(self, seen: Bits, checks: int) -> Bits:
        return Bits(seen.words & Bits.of(~self.is_herald).words, seen.width).shifted(0, checks)

    def likely_errors(self, seen: Bits) -> Bits | None:
        """The bits that the heralds have more likely set than not, if any herald can."""
        return (BinaryMatrix.of(seen) @ self.reverses).to_bits() if len(self.reverses.indices) else None

    def llrs(self, seen: Bits, plain: Array) -> Array:
        """Shape (rows, bits): those of the error less the `likely_errors`. A herald makes `plain` ones less certain."""
        changed = (BinaryMatrix.of(seen).to_scipy() @ self.shrinks).tocoo()
        before = plain[changed.col]
        llrs = np.tile(plain.astype(np.float32), (len(seen), 1))
        # tanh(LLR / 2) is 1 - 2p, which multiplies.
        with np.errstate(divide="ignore"):
            logs = changed.data + np.log1p(-2 * np.exp(-np.logaddexp(0, np.abs(before))))
        llrs[changed.row, changed.col] = np.copysign(np.log1p(np.exp(logs)) - np.log(-np.expm1(logs)), before)
        return llrs


def joined(estimates: list[Estimate[Bits]]) -> Estimate[Bits]:
    """The estimates of several batches, as that of one."""
    if len(estimates) == 1:
        return estimates[0]
    first = estimates[0]

    def flags(marks: list[Array | None]) -> Array | None:
        blanks = (np.zeros(len(one.value), bool) for one in estimates)
        filled = [blank if mark is None else mark for mark, blank in zip(marks, blanks, strict=True)]
        return None if all(mark is None for mark in marks) else np.concatenate(filled)

    return Estimate(
        value=type(first.value)(np.concatenate([one.value.words for one in estimates]), first.value.width),
        gave_up=flags([one.gave_up for one in estimates]),
        details={name: np.concatenate([one.details[name] for one in estimates]) for name in first.details},
        discarded=flags([one.discarded for one in estimates]),
    )
