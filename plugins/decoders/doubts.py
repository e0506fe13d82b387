"""Which answers a wrapper does not trust."""

import numpy as np

from framework import Array, Decoder, Estimate, InputError


def check_detail(decoder: Decoder, detail: str, above: float | None) -> None:
    if above is not None and detail not in decoder.offers:
        raise InputError(f"its decoder does not offer the detail {detail!r}")


def as_estimate(answer: Estimate | Array) -> Estimate:
    return answer if isinstance(answer, Estimate) else Estimate(value=answer)


def doubted(found: Estimate, detail: str, above: float | None) -> Array:
    """The rows on which the decoder gave up, or whose `detail` is `above` a level."""
    rows = np.zeros(len(found.value), bool) if found.gave_up is None else found.gave_up.copy()
    if above is not None:
        units = ("work", "iterations", "guesses", "nodes") if detail == "work" else (detail,)
        rows |= np.asarray(found.details[next(unit for unit in units if unit in found.details)]) > above
    return rows
