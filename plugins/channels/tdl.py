"""The tapped delay lines of 3GPP TR 38.901, section 7.7.2, on an OFDM grid."""

import json
import math
from functools import cache, lru_cache
from importlib import resources
from typing import Literal

import numpy as np

from framework import Array, Code, InputError, param, parameter_group, plugin
from framework.families.signals import complex_normal

from .fading import Correlated, FadingChannel, Shape
from .modulated import FadedBits
from .waveform import FadedSamples

_PREFIX = 1 / 14  # of a symbol without it: 14 symbols take the time of 15
_USUAL_SYMBOLS = 12
_MOST_SYMBOLS = 2000
_DIRECT_DOPPLER = 0.7  # of the greatest shift
_MOST_DOPPLER = 0.1  # of the spacing


@cache
def _profile(name: str) -> tuple[Array, Array, float]:
    """The taps' delays and amplitudes, and the direct path's amplitude. Their powers sum to 1."""
    entry = json.loads((resources.files(__package__) / "tables" / "tdl.json").read_text("utf-8"))[name]
    powers = 10 ** (np.array(entry["powers"]) / 10)
    direct = 0.0 if entry["direct power"] is None else 10 ** (entry["direct power"] / 10)
    total = powers.sum() + direct
    return np.array(entry["delays"]), np.sqrt(powers / total), math.sqrt(direct / total)


@lru_cache(maxsize=16)
def _in_time(symbols: int, turn: float) -> Array:
    """(symbols, modes): it gives independent numbers Clarke's correlation, J0 of the `turn` times their distance."""
    from scipy.special import j0

    times = np.arange(symbols)
    values, vectors = np.linalg.eigh(j0(turn * np.subtract.outer(times, times)))
    is_kept = values > 1e-9 * symbols
    return np.asarray(vectors[:, is_kept] * np.copysign(np.sqrt(values[is_kept]), vectors[0, is_kept]))


@lru_cache(maxsize=16)
def _in_frequency(profile: str, subcarriers: int, turns: float) -> tuple[Array, Array]:
    """Each tap's phase, as cosine and sine. From one subcarrier to the next, a delay of 1 makes these `turns`."""
    angles = -2 * math.pi * turns * np.outer(_profile(profile)[0], np.arange(subcarriers))
    return np.cos(angles).astype(np.float32), np.sin(angles).astype(np.float32)


@parameter_group
class _DelayLine(FadingChannel):
    title = "TDL"
    profile: Literal["A", "B", "C", "D", "E"] = param("A", help="D and E have a direct path")
    delay: float = param(100e-9, help="the delay spread in seconds, such as 300e-9", low=0, high=1e-4)
    doppler: float = param(0.0, help="the greatest Doppler shift in Hz", low=0, high=1e6)
    spacing: float = param(30e3, help="of the subcarriers, in Hz", low=1e2, high=1e8)
    subcarriers: int | None = param(None, help="by default as many as fit a frame into 12 symbols", low=1, high=2**17)

    def _grid(self, uses: int) -> tuple[int, int]:
        """The OFDM symbols and the subcarriers of a frame."""
        subcarriers = min(self.subcarriers or -(-uses // _USUAL_SYMBOLS), uses)
        symbols = -(-uses // subcarriers)
        if self.doppler and symbols > _MOST_SYMBOLS:
            raise InputError(f"a frame of {symbols:,} OFDM symbols is above the limit of {_MOST_SYMBOLS:,}")
        return symbols, subcarriers

    def warnings(self, code: Code) -> list[str]:
        lines = list(super().warnings(code))
        if self.delay * self.spacing > _PREFIX / 2:
            lines.append("the delays reach beyond a normal cyclic prefix, but interference between symbols is left out")
        if self.doppler > _MOST_DOPPLER * self.spacing:
            lines.append(
                "the Doppler shift is a tenth of the spacing, but interference between subcarriers is left out"
            )
        return lines

    def gains(self, rng: np.random.Generator, shape: Shape, uses: int) -> Array:
        """The subcarriers of one symbol are filled first. A place has the gain of its first resource element."""
        from ._taps_kernel import spread

        frames, places, receivers, antennas = shape
        symbols, subcarriers = self._grid(places * uses)
        delays, amplitudes, direct = _profile(self.profile)
        turn = 2 * math.pi * self.doppler * (1 + _PREFIX) / self.spacing
        in_time = _in_time(symbols, turn) if turn else np.ones((1, 1))
        modes = self.correlated(complex_normal(rng, (frames, in_time.shape[1], len(delays), receivers, antennas)))
        taps = np.einsum("sm,fmx->fsx", in_time, modes.reshape(frames, in_time.shape[1], -1).view(float), order="C")
        taps = taps.view(complex).reshape(frames, len(in_time), len(delays), -1)
        taps *= amplitudes[:, None]
        if direct:
            phases = 2 * math.pi * rng.random((frames, 1)) + _DIRECT_DOPPLER * turn * np.arange(len(in_time))
            taps[:, :, 0] += direct * np.exp(1j * phases)[..., None]
        gains = np.empty(shape, complex)
        in_frequency = _in_frequency(self.profile, subcarriers, self.spacing * self.delay)
        spread(taps, *in_frequency, uses, gains.reshape(frames, places, -1))
        return gains


@plugin
class Tdl(_DelayLine, FadedBits):
    """Fading on an OFDM grid, by a delay profile of 3GPP TR 38.901. The receiver knows each subcarrier's gain."""


@plugin
class SampleTdl(_DelayLine, FadedSamples):
    """Fading on an OFDM grid, by a delay profile of 3GPP TR 38.901, on a code's own samples."""


@plugin
class MimoTdl(_DelayLine, Correlated):
    """Fading on an OFDM grid between several antennas, by a delay profile of 3GPP TR 38.901."""
