from framework import Array
from framework.jit import kernel


@kernel
def add_products(gains: Array, signals: Array, samples: Array) -> None:
    """samples += gains @ signals, for matrices too small for BLAS."""
    for row in range(len(gains)):
        for antenna in range(signals.shape[1]):
            for use in range(signals.shape[2]):
                sent = signals[row, antenna, use]
                if sent:
                    for receiver in range(gains.shape[1]):
                        samples[row, receiver, use] += gains[row, receiver, antenna] * sent
