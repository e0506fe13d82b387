"""A CRC after a message."""

import numpy as np

from framework import Array
from framework.algebra import Bits, CrcAlgorithm, LinearMap, crc_matrix


class Checker:
    """One of 3GPP's CRCs, which start from 0, on messages of `k` bits."""

    def __init__(self, name: str, k: int) -> None:
        self._k = k
        self._parities = LinearMap(crc_matrix(CrcAlgorithm.of(name).polynomial, k))

    def attached(self, messages: Array) -> Array:
        return np.hstack([messages, np.asarray(self._parities(Bits.of(messages)))])

    def passes(self, blocks: Array) -> Array:
        messages = Bits.of(np.ascontiguousarray(blocks[:, : self._k]))
        return np.asarray((np.asarray(self._parities(messages)) == blocks[:, self._k :]).all(axis=1))
