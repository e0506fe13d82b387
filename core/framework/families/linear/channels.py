"""What a channel for bits gives back."""

import attrs
import numpy as np

from ...errors import InputError
from ...protocols import Array, Channel
from ..checks import CERTAIN
from ..signals import Transmission, bits_of, is_worth_a_kernel, random_bits
from ..soft import checked_priors

_CAPACITY_BITS = 240_000
_TYPICAL_AFTER_SCALING = 2.0**15
_LOW_SHARE = 32
_SPREAD_OF_NOISE = 2.0**13  # of LLRs in one unit, above the lowest one in `_LOW_SHARE`


def checked_llrs(seen: Array | None, width: int) -> Array:
    """Rows of LLRs as float32, with infinities made finite."""
    llrs = np.atleast_2d(np.asarray(seen))
    if llrs.ndim != 2 or llrs.shape[1] != width or llrs.dtype.kind not in "if":
        raise InputError(f"expected rows of {width} real LLRs, not shape {llrs.shape} of {llrs.dtype}")
    if not _is_in_range(llrs):
        if np.isnan(llrs).any():
            raise InputError("an LLR is NaN")
        llrs = _within_range(llrs)
    return np.ascontiguousarray(llrs, np.float32)


def llrs_with_priors(seen: Array | None, priors: Array | None, width: int) -> tuple[Array, Array | None]:
    """For `SoftDecoder.soft` on a binary code: the sum of the two, and the priors as they were added."""
    if priors is None:
        return checked_llrs(seen, width), None
    if seen is None:
        priors = checked_priors(priors, None, width)
        return priors, priors
    llrs = checked_llrs(seen, width)
    priors = checked_priors(priors, len(llrs), width)
    return (llrs + priors).clip(-CERTAIN, CERTAIN), priors


def _is_in_range(llrs: Array) -> bool:
    if llrs.dtype != np.float32 or not llrs.flags.c_contiguous or not is_worth_a_kernel(llrs.size):
        return bool(-CERTAIN <= llrs.min(initial=0) <= llrs.max(initial=0) <= CERTAIN)
    from .._rows_kernel import largest_size

    return bool(largest_size(llrs.view(np.int32).ravel()) <= np.float32(CERTAIN).view(np.int32))


def _within_range(llrs: Array) -> Array:
    """Huge LLRs among ordinary ones mean certainty, and are cut. A row that is huge throughout is scaled."""
    rows = llrs.astype(float)
    for row in rows:
        sizes = np.abs(row)
        largest = sizes.max()
        soft = np.sort(sizes[(sizes > 0) & (sizes < largest)])
        if largest > CERTAIN and len(soft):
            # What is typical is judged near the low end, since known bits may be most of the row.
            typical = np.median(soft[soft <= _SPREAD_OF_NOISE * soft[len(soft) // _LOW_SHARE]])
            if typical > _TYPICAL_AFTER_SCALING:
                np.ldexp(row, -np.frexp(typical / _TYPICAL_AFTER_SCALING)[1], out=row)
    return rows.clip(-CERTAIN, CERTAIN)


@attrs.frozen(eq=False)
class NoisySymbols:
    """Hard symbols from a channel that adds the pattern e to a symbol with probability `chances[e]`."""

    symbols: Array
    chances: Array

    @property
    def bits(self) -> int:
        """The bits in a symbol."""
        return len(self.chances).bit_length() - 1

    def llrs(self, count: int) -> Array:
        """Of the first bits, each taken alone."""
        patterns = bits_of(np.arange(len(self.chances))[:, None], self.bits)
        with np.errstate(divide="ignore"):
            sizes = (np.log(self.chances @ (1 - patterns)) - np.log(self.chances @ patterns)).clip(-CERTAIN, CERTAIN)
        table: Array = ((1 - 2.0 * patterns) * sizes).astype(np.float32)
        return table.take(self.symbols, axis=0).reshape(len(self.symbols), -1)[:, :count]

    def costs(self) -> Array:
        """Minus the log-likelihood of each value of each symbol."""
        with np.errstate(divide="ignore"):
            costs = np.minimum(-np.log(self.chances), CERTAIN).astype(np.float32)
        return np.asarray(costs[self.symbols[..., None] ^ np.arange(len(costs), dtype=self.symbols.dtype)])


class BinaryChannel(Channel[Transmission]):
    """A channel with binary input.

    `apply` takes a `Transmission` of (rows, n) bits, and returns float32 LLRs or `NoisySymbols`.
    """

    needs = frozenset({"binary"})

    def capacity(self, rate: float, symbol_bits: int = 1) -> float:
        """Per bit sent, for a code of this rate that decodes so many bits together. By default it is sampled."""
        rng = np.random.default_rng(0)
        bits = random_bits(rng, 1, _CAPACITY_BITS)
        llrs = self.apply(Transmission(bits[:, : round(rate * _CAPACITY_BITS)], bits), rng)
        return float(1 - np.logaddexp(0, (2.0 * bits - 1) * llrs).mean() / np.log(2))
