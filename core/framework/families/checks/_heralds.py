"""Signals that say, shot by shot, where errors are likely."""

from typing import Any

import attrs
import numpy as np

from ...algebra import BinaryMatrix, Bits
from ...protocols import Array, Estimate

_SUREST = 0.5 - 1e-12


@attrs.frozen(eq=False)
class Heralds:
    """Each is one bit of what a decoder is shown. `shrinks` holds log(1 - 2q), for the chance q that it gives a bit."""

    is_herald: Array
    shrinks: Any

    @classmethod
    def of(cls, is_herald: Array, places: Array, bits: Array, chances: Array, width: int) -> "Heralds":
        """Chances of one herald and one bit add, as those of outcomes that exclude each other."""
        from scipy.sparse import coo_matrix

        table = coo_matrix((chances, (places, bits)), (len(is_herald), width)).tocsr()
        table.data = np.log1p(-2 * np.minimum(table.data, _SUREST))
        return cls(is_herald, table)

    def reordered(self, bits: Array) -> "Heralds":
        return Heralds(self.is_herald, self.shrinks[:, bits])

    def syndromes(self, seen: Bits, checks: int) -> Bits:
        return Bits(seen.words & Bits.of(~self.is_herald).words, seen.width).shifted(0, checks)

    def llrs(self, seen: Bits, plain: Array) -> Array:
        """Shape (rows, bits): the `plain` LLRs, less certain wherever a herald has fired."""
        changed = (BinaryMatrix.of(seen).to_scipy() @ self.shrinks).tocoo()
        before, llrs = plain[changed.col], np.tile(plain.astype(np.float32), (len(seen), 1))
        # tanh(LLR / 2) is 1 - 2p, which multiplies.
        with np.errstate(divide="ignore"):
            logs = changed.data + np.log1p(-2 * np.exp(-np.logaddexp(0, np.abs(before))))
        llrs[changed.row, changed.col] = np.copysign(np.log1p(np.exp(logs)) - np.log(-np.expm1(logs)), before)
        return llrs


def joined(estimates: list[Estimate[Bits]]) -> Estimate[Bits]:
    first = estimates[0]
    if len(estimates) == 1:
        return first
    value = type(first.value)(np.concatenate([one.value.words for one in estimates]), first.value.width)
    flags = [np.zeros(len(one.value), bool) if one.gave_up is None else one.gave_up for one in estimates]
    details = {name: np.concatenate([one.details[name] for one in estimates]) for name in first.details}
    return Estimate(value=value, gave_up=np.concatenate(flags), details=details)
