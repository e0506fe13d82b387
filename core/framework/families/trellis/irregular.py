"""Sharing a frame among subcodes (Babar, equations 3.32 and 6.69)."""

from collections.abc import Sequence

import numpy as np

from ...errors import InputError

_SUM_TOLERANCE = 0.01


def split_message(length: int, weights: Sequence[float], rates: Sequence[float], units: Sequence[int]) -> list[int]:
    """The steps of each subcode, which takes `units` message symbols a step and fills a share of the frame."""
    if len(weights) != len(rates) or abs(sum(weights) - 1) > _SUM_TOLERANCE:
        raise InputError(
            f"there must be {len(rates)} weights that add up to 1, not {len(weights)} that make {sum(weights):g}"
        )
    shares = np.multiply(weights, rates)
    ideal = length * shares / shares.sum() / units
    # The least squared change of whole steps that gives the length exactly, by its running total.
    best: dict[int, tuple[float, list[int]]] = {0: (0.0, [])}
    for wanted, unit in zip(ideal, units, strict=True):
        grown: dict[int, tuple[float, list[int]]] = {}
        for total, (cost, counts) in best.items():
            for count in range(max(round(wanted) - 3, 0), round(wanted) + 4) if wanted else [0]:
                option = (cost + (count - wanted) ** 2, [*counts, count])
                grown[total + count * unit] = min(grown.get(total + count * unit, option), option)
        best = grown
    if length not in best:
        nearest = min((total for total in best if total), key=lambda total: abs(total - length))
        raise InputError(f"whole steps of the code do not make length={length}; {nearest} would do")
    return best[length][1]
