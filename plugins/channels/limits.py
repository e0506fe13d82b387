"""What the best code of a given length and rate can do."""

import math

from framework import Bound, Code


def normal_approximation(code: Code, capacity: float, dispersion: float, uses: float) -> list[Bound]:
    """`capacity` and `dispersion` are for each bit sent.

    After Polyanskiy, Poor and Verdú, Channel Coding Rate in the Finite Blocklength Regime.
    """
    if not dispersion > 0:
        return []
    margin = code.n * capacity - code.k + math.log2(max(uses, 1)) / 2
    value = math.erfc(margin / math.sqrt(2 * code.n * dispersion)) / 2
    metrics = ("block_error", "message_error") if value else ()
    return [Bound(name="normal-approximation", metric=metric, value=value) for metric in metrics]
