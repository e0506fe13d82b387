"""From the taps of a delay line to the gain of each resource element."""

import numpy as np

from framework import Array
from framework.jit import kernel


@kernel
def spread(taps: Array, real: Array, imaginary: Array, uses: int, gains: Array) -> None:
    """taps: (frames, symbols, taps, pairs); real, imaginary: (taps, subcarriers), each tap's phase.

    gains: (frames, places, pairs), where a place has so many `uses`. After the last symbol the first comes again.
    """
    subcarriers = real.shape[1]
    sums = np.empty((taps.shape[1], 2, subcarriers), np.float32)
    for frame in range(len(taps)):
        for pair in range(taps.shape[3]):
            for symbol in range(len(sums)):
                sum_real = sums[symbol, 0]
                sum_imaginary = sums[symbol, 1]
                for subcarrier in range(subcarriers):
                    sum_real[subcarrier] = sum_imaginary[subcarrier] = 0
                for tap in range(len(real)):
                    a = np.float32(taps[frame, symbol, tap, pair].real)
                    b = np.float32(taps[frame, symbol, tap, pair].imag)
                    for subcarrier in range(subcarriers):
                        sum_real[subcarrier] += a * real[tap, subcarrier] - b * imaginary[tap, subcarrier]
                        sum_imaginary[subcarrier] += a * imaginary[tap, subcarrier] + b * real[tap, subcarrier]
            symbol = subcarrier = 0
            for place in range(gains.shape[1]):
                gains[frame, place, pair] = complex(sums[symbol, 0, subcarrier], sums[symbol, 1, subcarrier])
                subcarrier += uses
                while subcarrier >= subcarriers:
                    subcarrier -= subcarriers
                    symbol = (symbol + 1) % len(sums)
