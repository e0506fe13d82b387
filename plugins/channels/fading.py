"""The gains of fading channels."""

import numpy as np

from framework import Array


def rayleigh_sizes(normals: Array) -> Array:
    """The size of a Rayleigh gain for each standard normal number.

    A deep fade is a far tail of that number, so that splitting reaches it as it reaches loud noise.
    """
    from scipy.special import log_ndtr

    return np.asarray(np.sqrt(-log_ndtr(-normals.astype(float))))
