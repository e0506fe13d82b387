"""The LDPC codes of Wi-Fi and DVB-S2."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from framework import param, plugin
from framework.algebra import BinaryMatrix
from framework.families.linear import Encoder, LinearCode, SystematicEncoder

from .tabulated import lifted, listed, table

_GROUP, _WIFI_COLUMNS = 360, 24


@plugin
class _ByRate(LinearCode):
    """A subclass has the parameters n and rate."""

    def _entry(self, name: str) -> tuple[str, Any]:
        lengths = [int(key[2:]) for key in table(name) if key.startswith("n=")]
        rates = table(name)[f"n={listed('n', self.n, lengths)}"]
        rate = listed("rate", self.rate, rates)  # type: ignore[attr-defined]
        return rate, rates[rate]

    def default_sweep(self) -> Mapping[str, Sequence[float]]:
        return {**super().default_sweep(), "ebn0": (0.5, 1, 1.5, 2, 2.5, 3, 3.5, 4)}


@plugin
class WifiLdpc(_ByRate):
    """The LDPC codes of IEEE 802.11n, without shortening or puncturing."""

    title = "Wi-Fi LDPC"
    n: int = param(648, help="648, 1296 or 1944")
    rate: str = param("1/2", help="1/2, 2/3, 3/4 or 5/6")

    def validate(self) -> None:
        object.__setattr__(self, "rate", self._entry("wifi-ldpc")[0])

    def build(self) -> Encoder:
        columns, shifts = self._entry("wifi-ldpc")[1]
        return SystematicEncoder(lifted(columns, shifts, self.n // _WIFI_COLUMNS), message_first=True)


@plugin
class DvbS2(_ByRate):
    """The LDPC code of DVB-S2, ETSI EN 302 307-1, without the outer BCH code."""

    title = "DVB-S2"
    n: int = param(16200, help="16200 or 64800")
    rate: str = param("1/2", help="the standard's name for it, 1/4 to 9/10; a short frame's true rate may be lower")

    def validate(self) -> None:
        object.__setattr__(self, "rate", self._entry("dvb-s2")[0])

    def build(self) -> Encoder:
        groups, within = self._entry("dvb-s2")[1], np.arange(_GROUP)
        k = _GROUP * len(groups)
        checks = np.arange(self.n - k)
        rows = (np.concatenate(groups)[:, None] + within * (len(checks) // _GROUP)) % len(checks)
        columns = np.repeat(_GROUP * np.arange(len(groups)), list(map(len, groups)))[:, None] + within
        matrix = BinaryMatrix.from_entries(
            np.concatenate([rows.ravel(), checks, checks[1:]]),
            np.concatenate([columns.ravel(), k + checks, k + checks[:-1]]),
            (len(checks), self.n),
        )
        return SystematicEncoder(matrix, message_first=True)
