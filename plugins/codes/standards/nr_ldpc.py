"""The LDPC code of 5G: 3GPP TS 38.212, sections 5.2.2, 5.3.2 and 5.4.2."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Literal

import numpy as np

from framework import Array, InputError, Json, param, plugin
from framework.algebra import BinaryMatrix, CrcAlgorithm, crc_matrix, format_polynomial
from framework.families.linear import MAX_LENGTH, Encoder, LinearCode, SystematicEncoder, XorProgram

from .nr_lifting import LARGEST_LIFT, LONGEST_WITH_CRC16, MESSAGE_BLOCKS, Lifting, usual_graph


@plugin
class NrLdpc(LinearCode):
    """One code block of 5G's LDPC code, with rate matching."""

    title = "5G LDPC"
    offers = LinearCode.offers | {"5g-interleaver"}
    k: int = param(512, help="payload bits", low=1)
    n: int = param(1024, help="bits sent", low=2, high=MAX_LENGTH)
    crc: str | None = param(
        None, help="`standard` for the transport block's, or any other; published curves mostly have none"
    )
    graph: Literal[1, 2] | None = param(None, help="the base graph; by default the standard's choice")
    redundancy: Literal[0, 1, 2, 3] | tuple[int, ...] = param(
        0, help="the redundancy version, or several, which share the n bits equally", low=0, high=3
    )
    symbol_bits: Literal[1, 2, 4, 6, 8, 10] = param(1, help="interleave for a modulation of so many bits")

    def validate(self) -> None:
        if self.crc not in (None, "standard"):
            object.__setattr__(self, "crc", self._crc.spelling)
        most = MESSAGE_BLOCKS[self._graph] * LARGEST_LIFT
        if self._coded > most:
            largest = min(
                most - self._coded + self.k, LONGEST_WITH_CRC16 if self.crc == "standard" and self._graph == 2 else most
            )
            raise InputError(
                f"one code block on base graph {self._graph} holds {most} bits; the nearest k is {largest}"
            )
        if not self._versions:
            raise InputError("redundancy needs a version")
        step = self.symbol_bits * len(self._versions)
        if self.n <= self._coded or self.n % step:
            unit = "symbol_bits" if step == self.symbol_bits else step
            nearest = max(round(self.n / step), self._coded // step + 1) * step
            raise InputError(f"n must be a multiple of {unit} above {self._coded}; the nearest is {nearest}")

    @property
    def _versions(self) -> tuple[int, ...]:
        return self.redundancy if isinstance(self.redundancy, tuple) else (self.redundancy,)

    def with_versions(self, versions: Sequence[int]) -> "NrLdpc":
        n = self.n // len(self._versions) * len(versions)
        return self.with_values(n=n, redundancy=tuple(versions), graph=self._graph)

    @property
    def _crc(self) -> CrcAlgorithm:
        standard = "crc16" if self.k <= LONGEST_WITH_CRC16 else "crc24a"
        return CrcAlgorithm.of(standard if self.crc == "standard" else self.crc) if self.crc else CrcAlgorithm(1)

    @property
    def _coded(self) -> int:
        return self.k + self._crc.degree

    @property
    def _graph(self) -> int:
        return self.graph or usual_graph(self.k, self.k * len(self._versions) / self.n)

    @cached_property
    def _lift(self) -> Lifting:
        return Lifting.of(self._graph, self._coded, self._coded)

    @cached_property
    def _layout(self) -> tuple[BinaryMatrix, Array]:
        return self._lift.matched(self._coded, self.n // len(self._versions), self._versions, self.symbol_bits)

    @cached_property
    def sent_columns(self) -> Array:
        return self._layout[1]

    @cached_property
    def punctured(self) -> Sequence[int]:
        return tuple(np.setdiff1d(np.arange(self._layout[0].shape[1]), self.sent_columns).tolist())

    def build(self) -> Encoder:
        return _WithCrc(self._inner, crc_matrix(self._crc.polynomial, self.k)) if self.crc else self._inner

    @cached_property
    def _inner(self) -> Encoder:
        return SystematicEncoder(self._layout[0], message_first=True)

    @cached_property
    def mask(self) -> Array | None:
        if not (constant := self._crc.constant(self.k)).any():
            return None
        return np.asarray(self._inner.encode(np.pad(constant, (self.k, 0)))[0, self.sent_columns])

    @property
    def check_matrix(self) -> BinaryMatrix:
        """The LDPC checks alone. The CRC's are too dense to help."""
        return self._layout[0]

    def accepts(self, words: Array) -> Array | None:
        return self.encoder.has_its_crc(words) if isinstance(self.encoder, _WithCrc) else None

    def facts(self) -> dict[str, Json]:
        crc = format_polynomial(self._crc.polynomial) if self.crc else None
        return super().facts() | {"base_graph": self._graph, "lifting_size": self._lift.size, "crc_polynomial": crc}

    def default_sweep(self) -> Mapping[str, Sequence[float]]:
        return {**super().default_sweep(), "ebn0": (0.5, 1, 1.5, 2, 2.5, 3, 3.5, 4)}


class _WithCrc(Encoder):
    def __init__(self, inner: Encoder, crc: BinaryMatrix) -> None:
        self._inner, self.check_matrix, self.information = inner, inner.check_matrix, np.arange(crc.shape[1])
        self._attach = XorProgram(self.information, [(np.arange(self.k, inner.k), crc)], np.arange(inner.k))

    def encode(self, messages: Array) -> Array:
        return self._inner.encode(self._attach(messages))

    def has_its_crc(self, words: Array) -> Array:
        return np.asarray((self._attach(words[:, : self.k]) == words[:, : self._inner.k]).all(axis=1))
