"""The LDPC codes of Wi-Fi and DVB-S2."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, Literal

import numpy as np

from framework import Array, InputError, param, plugin
from framework.algebra import BinaryMatrix
from framework.families.linear import Encoder, LinearCode, SystematicEncoder

from .tabulated import lifted, listed, table

DvbModulation = Literal["qpsk", "8psk", "16apsk", "32apsk"]

_GROUP = 360
_WIFI_COLUMNS = 24
_COLUMNS = {"8psk": 3, "16apsk": 4, "32apsk": 5}
# The rates that each has, with the radii of its rings over the innermost one.
_RATES: dict[str, dict[str, tuple[float, ...] | None]] = {
    "8psk": dict.fromkeys(["3/5", "2/3", "3/4", "5/6", "8/9", "9/10"]),
    "16apsk": {"2/3": (3.15,), "3/4": (2.85,), "4/5": (2.75,), "5/6": (2.7,), "8/9": (2.6,), "9/10": (2.57,)},
    "32apsk": {"3/4": (2.84, 5.27), "4/5": (2.72, 4.87), "5/6": (2.64, 4.64), "8/9": (2.54, 4.33), "9/10": (2.53, 4.3)},
}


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
    """The LDPC code of DVB-S2, ETSI EN 302 307-1, without the outer BCH code, which `dvb-s2-frame` adds."""

    title = "DVB-S2"
    n: int = param(16200, help="16200 or 64800")
    rate: str = param("1/2", help="the standard's name for it, 1/4 to 9/10; a short frame's true rate may be lower")
    modulation: DvbModulation | None = param(None, help="interleave for it, and tell the channel", added=True)

    def validate(self) -> None:
        object.__setattr__(self, "rate", self._entry("dvb-s2")[0])
        if self.modulation in _RATES and self.rate not in (rates := _RATES[self.modulation]):
            raise InputError(f"the standard has {self.modulation} only at the rates {', '.join(rates)}")

    @property
    def modulation_settings(self) -> Mapping[str, object]:
        if self.modulation is None:
            return {}
        rings = _RATES[self.modulation][self.rate] if self.modulation in _RATES else None
        return {"modulation": self.modulation, "labels": ("dvb-s2",), "rings": rings}

    @cached_property
    def sent_columns(self) -> Array:
        """The word fills a column for each bit of a label, and is read by rows."""
        columns = np.arange(self.n).reshape(_COLUMNS.get(self.modulation or "", 1), -1)
        is_reversed = (self.modulation, self.rate) == ("8psk", "3/5")
        return (columns[::-1] if is_reversed else columns).T.ravel()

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
