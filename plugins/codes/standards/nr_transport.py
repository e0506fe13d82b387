"""A transport block of 5G: 3GPP TS 38.214 section 5.1.3, TS 38.212 section 7.2, and TS 38.211 section 7.3.1.1."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Literal

import numpy as np

from framework import Array, InputError, Json, param, plugin
from framework.algebra import BinaryMatrix
from framework.families.checks import CheckBlock
from framework.families.linear import Encoder, LinearCode, SystematicEncoder
from framework.families.signals import checked_symbols

from .checked import Checker
from .nr_lifting import LARGEST_LIFT, LONGEST_WITH_CRC16, MESSAGE_BLOCKS, Lifting, usual_graph
from .tabulated import table

_MOST_RESOURCES = 275 * 168
_CRC_BITS = 24
_SKIPPED = 1600  # of the scrambling sequence
_REGISTER = 31


@plugin
class NrTransport(LinearCode):
    """A whole transport block of 5G's shared channels: its CRCs, code blocks, rate matching and scrambling.

    It tells the channel its modulation. Its checks are those of all its code blocks, which `bp` decodes apart.

    Examples:
        >>> import framework
        >>> code = framework.make_code("nr-transport:mcs=14,resources=7200")
        >>> code.k, code.n, len(code.blocks)
        (15624, 28800, 2)
    """

    title = "5G transport block"
    offers = LinearCode.offers | {"5g-interleaver", "spatial-layers"}
    mcs: int = param(10, help="the index of the modulation and rate", low=0, high=28)
    table: Literal[1, 2, 3, 4] = param(1, help="of TS 38.214, section 5.1.3.1")
    resources: int = param(
        1440,
        help="resource elements that carry data in a layer, such as 144 for each block",
        low=1,
        high=_MOST_RESOURCES,
    )
    layers: int = param(1, help="that the block is spread over", low=1, high=4)
    redundancy: Literal[0, 1, 2, 3] | tuple[int, ...] = param(
        0, help="the redundancy version, or several, which are sent in turn", low=0, high=3
    )
    graph: Literal[1, 2] | None = param(None, help="the base graph; by default the standard's, by the rate of the mcs")
    rnti: int = param(1, help="the user's number, for scrambling", low=0, high=2**16 - 1)
    cell: int = param(1, help="the scrambling identity", low=0, high=1023)

    def validate(self) -> None:
        if self.mcs >= (count := len(table("nr-transport")[f"table {self.table}"])):
            raise InputError(f"table {self.table} ends at mcs={count - 1}")
        if not self._versions:
            raise InputError("redundancy needs a version")
        if self.n <= self.k:
            raise InputError(f"its {self.k} bits do not fit into {self.n}; give more resources")

    @property
    def _versions(self) -> tuple[int, ...]:
        return self.redundancy if isinstance(self.redundancy, tuple) else (self.redundancy,)

    def with_versions(self, versions: Sequence[int]) -> "NrTransport":
        return self.with_values(redundancy=tuple(versions))

    @property
    def symbol_bits(self) -> int:
        return int(table("nr-transport")[f"table {self.table}"][self.mcs][0])

    @property
    def _rate(self) -> Fraction:
        return Fraction(table("nr-transport")[f"table {self.table}"][self.mcs][1]) / 1024

    @property
    def modulation_settings(self) -> Mapping[str, object]:
        return {"modulation": f"{2**self.symbol_bits}qam" if self.symbol_bits > 2 else "qpsk", "labels": ("5g",)}

    @property
    def n(self) -> int:
        return self.resources * self.layers * self.symbol_bits * len(self._versions)

    @cached_property
    def k(self) -> int:
        return _block_size(self.resources * self.layers * self.symbol_bits * self._rate, self._rate)

    @cached_property
    def encoder(self) -> "_Segmenter":
        graph = self.graph or usual_graph(self.k, float(self._rate))
        total = self.k + (16 if self.k <= LONGEST_WITH_CRC16 else _CRC_BITS)
        largest = MESSAGE_BLOCKS[graph] * LARGEST_LIFT
        count = 1 if total <= largest else -(-total // (largest - _CRC_BITS))
        if total % count:
            raise InputError(f"on base graph {graph}, its {total} bits do not fall into {count} equal code blocks")
        bits = total if count == 1 else total // count + _CRC_BITS
        lifting = Lifting.of(graph, bits, total)
        # The last blocks get the resource elements that are left over.
        shares = [(self.resources + block) // count * self.layers * self.symbol_bits for block in range(count)]
        layouts = {share: lifting.matched(bits, share, self._versions, self.symbol_bits) for share in set(shares)}
        return _Segmenter(self.k, lifting, [layouts[share] for share in shares])

    def build(self) -> Encoder:
        return self.encoder

    @cached_property
    def sent_columns(self) -> Array:
        by_version = [sent.reshape(len(self._versions), -1) for sent in self.encoder.sent]
        return np.hstack(by_version).ravel()

    @cached_property
    def punctured(self) -> Sequence[int]:
        return tuple(np.setdiff1d(np.arange(self.encoder.length), self.sent_columns).tolist())

    @property
    def blocks(self) -> Sequence[CheckBlock]:
        return self.encoder.blocks

    @cached_property
    def mask(self) -> Array:
        sequence = gold_sequence(self.rnti << 15 | self.cell, self.n // len(self._versions))
        return np.tile(sequence, len(self._versions))

    def accepts(self, words: Array) -> Array:
        return self.encoder.has_its_crcs(words)

    def facts(self) -> dict[str, Json]:
        lifting = self.encoder.lifting
        sizes = {"n": self.n, "k": self.k, "d": None, "rate": self.k / self.n, "code_blocks": len(self.blocks)}
        return {**sizes, "symbol_bits": self.symbol_bits, "base_graph": lifting.graph, "lifting_size": lifting.size}

    def default_sweep(self) -> Mapping[str, Sequence[float]]:
        least = round(10 * math.log10(2 ** float(self.symbol_bits * self._rate) - 1))
        return {**super().default_sweep(), "snr": [least + step for step in range(1, 7)]}


def _block_size(information: Fraction, rate: Fraction) -> int:
    if information <= LONGEST_WITH_CRC16:
        step = 2 ** max(3, int(information).bit_length() - 7)
        return int(min(size for size in table("nr-transport")["small sizes"] if size >= information // step * step))
    step = 2 ** (int(information - _CRC_BITS).bit_length() - 6)
    total = max(3840, step * math.floor((information - _CRC_BITS) / step + Fraction(1, 2))) + _CRC_BITS
    count = -(-total // 3816) if rate <= Fraction(1, 4) else -(-total // 8424) if total > 8424 + _CRC_BITS else 1
    return int(8 * count * -(-total // (8 * count)) - _CRC_BITS)


def gold_sequence(start: int, length: int) -> Array:
    """Of TS 38.211, section 5.2.1."""
    total = np.zeros(length, np.uint8)
    for first, taps in ((1, (0, 3)), (start, (0, 1, 2, 3))):
        bits = np.zeros(_SKIPPED + length + _REGISTER, np.uint8)
        bits[:_REGISTER] = first >> np.arange(_REGISTER) & 1
        stride = _REGISTER - max(taps)
        for place in range(0, len(bits) - _REGISTER, stride):
            new = bits[place + _REGISTER : place + _REGISTER + stride]
            for tap in taps:
                new ^= bits[place + tap : place + tap + len(new)]
        total ^= bits[_SKIPPED : _SKIPPED + length]
    return total


class _Segmenter(Encoder):
    """The code blocks one after another. Each layout is a block's checks, and the columns of them that it sends."""

    def __init__(self, k: int, lifting: Lifting, layouts: Sequence[tuple[BinaryMatrix, Array]]) -> None:
        self.lifting = lifting
        encoders = {checks: SystematicEncoder(checks, message_first=True) for checks in {one for one, _ in layouts}}
        self._encoders = [encoders[checks] for checks, _ in layouts]
        ends = np.cumsum([(0, 0), *(checks.shape for checks, _ in layouts)], axis=0)
        self.blocks = [
            CheckBlock(matrix=checks, checks=np.arange(first[0], last[0]), bits=slice(int(first[1]), int(last[1])))
            for (checks, _), first, last in zip(layouts, ends, ends[1:], strict=False)
        ]
        self.sent = [block.bits.start + sent for block, (_, sent) in zip(self.blocks, layouts, strict=True)]
        rows = np.concatenate([block.checks[block.matrix.entry_rows] for block in self.blocks])
        columns = np.concatenate([block.bits.start + block.matrix.indices.astype(np.int64) for block in self.blocks])
        self.check_matrix = BinaryMatrix.from_entries(rows, columns, tuple(ends[-1]))
        bits = self._encoders[0].k
        self._share = bits - _CRC_BITS if len(layouts) > 1 else bits
        self._heads = np.add.outer(ends[:-1, 1], np.arange(bits))
        self._whole_crc = Checker("crc16" if k <= LONGEST_WITH_CRC16 else "crc24a", k)
        self._block_crc = Checker("crc24b", self._share) if len(layouts) > 1 else None
        self.information = self._heads[:, : self._share].ravel()[:k]

    def encode(self, messages: Array) -> Array:
        heads = self._whole_crc.attached(checked_symbols(messages, self.k)).reshape(-1, self._share)
        if self._block_crc:
            heads = self._block_crc.attached(heads)
        by_block = heads.reshape(-1, *self._heads.shape).swapaxes(0, 1)
        return np.hstack([encoder.encode(own) for encoder, own in zip(self._encoders, by_block, strict=True)])

    def has_its_crcs(self, words: Array) -> Array:
        heads = words.take(self._heads, axis=1)
        passes = self._whole_crc.passes(heads[:, :, : self._share].reshape(len(words), -1))
        if self._block_crc:
            passes &= self._block_crc.passes(heads.reshape(-1, heads.shape[2])).reshape(len(words), -1).all(axis=1)
        return passes
