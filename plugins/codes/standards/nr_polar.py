"""The polar code of 5G: 3GPP TS 38.212, sections 5.3.1 and 5.4.1."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Literal

import numpy as np

from framework import Array, InputError, Json, param, plugin
from framework.algebra import BinaryMatrix, crc_matrix, format_polynomial, parse_crc
from framework.families.linear import PolarCode, PolarInputs
from framework.families.signals import bits_of

from .tabulated import table

_PARITY_CYCLE = 5
_RNTI_BITS = 16


@plugin
class NrPolar(PolarCode):
    """One code block of 5G's polar code, with its CRC and rate matching."""

    title = "5G polar"
    k: int = param(64, help="payload bits")
    n: int = param(128, help="bits sent")
    link: Literal["uplink", "downlink"] = param("uplink", help="which sets the CRC and the interleavers")
    rnti: int | None = param(
        None,
        help="for downlink control: the CRC starts from 24 ones and is masked by this; without it, as in the broadcast",
        low=0,
        high=2**_RNTI_BITS - 1,
        added=True,
    )

    def validate(self) -> None:
        if self.rnti is not None and self._is_uplink:
            raise InputError("rnti is for link=downlink")
        most = 1012 if self._is_uplink else 140
        if not 12 <= self.k <= most:
            raise InputError(
                f"one block on the {self.link} has k from 12 to {most}; the nearest is {min(max(self.k, 12), most)}"
            )
        least, most = self._coded + self._parities, 1087 if self._is_uplink and self.k >= 360 else 8192
        if not least <= self.n <= most:
            raise InputError(
                f"with k={self.k}, n is from {least} to {most}; the nearest is {min(max(self.n, least), most)}"
            )

    @property
    def _is_uplink(self) -> bool:
        return self.link == "uplink"

    @property
    def _parities(self) -> int:
        return 3 * (self._is_uplink and self.k < 20)

    @property
    def _polynomial(self) -> int:
        return parse_crc("crc6" if self._parities else "crc11" if self._is_uplink else "crc24c")

    @property
    def _coded(self) -> int:
        return self.k + self._polynomial.bit_length() - 1

    @cached_property
    def _circle(self) -> Array:
        """The transform's outputs, with their sub-blocks reordered."""
        power = (self.n - 1).bit_length()
        power -= 8 * self.n <= 9 * 2 ** (power - 1) and 16 * self._coded < 9 * self.n
        length = 2 ** max(5, min(power, (8 * self._coded - 1).bit_length(), 9 + self._is_uplink))
        return np.ravel(np.arange(length).reshape(32, -1)[table("nr-polar")["sub-blocks"]])

    @property
    def _drops_the_first(self) -> bool:
        return self.n < len(self._circle) and 16 * self._coded <= 7 * self.n

    @cached_property
    def sent_columns(self) -> Array:
        sent = self._circle[-self.n :] if self._drops_the_first else np.resize(self._circle, self.n)
        if not self._is_uplink:
            return sent
        side = math.ceil((math.sqrt(8 * self.n + 1) - 1) / 2)
        columns = np.nonzero(np.add.outer(np.arange(side), np.arange(side)) < side)[1]
        return sent[np.argsort(columns[: self.n], kind="stable")]  # a triangle, written by rows and read by columns

    @cached_property
    def punctured(self) -> Sequence[int]:
        return tuple(np.setdiff1d(self._circle, self.sent_columns).tolist())

    @property
    def shortened(self) -> Array:
        return np.array([] if self._drops_the_first else self.punctured, np.int64)

    def _best_first(self) -> Array:
        length, order, lowest = len(self._circle), np.array(table("nr-polar")["most reliable first"]), 0
        if self._drops_the_first:
            lowest = math.ceil(
                3 * length / 4 - self.n / 2 if 4 * self.n >= 3 * length else 9 * length / 16 - self.n / 4
            )
        return np.asarray(order[(lowest <= order) & (order < length) & ~np.isin(order, self.punctured)])

    def choose_inputs(self) -> PolarInputs:
        length, used = len(self._circle), self._best_first()[: self._coded + self._parities]
        parities = used[self._coded :].copy()
        if self._parities and self.n - self._coded + 3 > 192:  # one goes to the most reliable of the lightest rows
            parities[0] = used[np.argmin(np.bitwise_count(used[: self._coded]))]
        places = np.setdiff1d(used, parities)
        if not self._is_uplink:
            order = np.array(table("nr-polar")["downlink interleaver"])
            places = places[np.argsort(order[order >= len(order) - self._coded])]
        message, crc = np.split(places, [self.k])
        cycles = [places[(places < parity) & ((parity - places) % _PARITY_CYCLE == 0)] for parity in parities]
        sums = [
            crc_matrix(self._polynomial, self.k) @ BinaryMatrix.identity(length).take_rows(message),
            BinaryMatrix.from_supports([cycle.tolist() for cycle in cycles], length),
        ]
        return PolarInputs(
            length=length,
            message=message,
            checks=np.append(crc, parities),
            sums=BinaryMatrix.vstack(sums),
            constants=self._constants(),
        )

    def _constants(self) -> Array | None:
        """Section 7.3.2: 24 ones go before the payload, and the RNTI is added to the CRC's last bits."""
        if self.rnti is None:
            return None
        degree = self._coded - self.k
        of_ones = crc_matrix(self._polynomial, degree + self.k).take_columns(slice(degree)).row_weights % 2
        return np.asarray(of_ones ^ bits_of(np.array([self.rnti]), degree), np.uint8)

    def facts(self) -> dict[str, Json]:
        return super().facts() | {"crc_polynomial": format_polynomial(self._polynomial)}
