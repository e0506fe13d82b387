"""Moves on sets of faults. Each keeps the noise's own law, so a chain need only refuse those that end its failure.

Row r of `faults` holds `counts[r]` of them, in no order.
"""

from typing import Any

import numpy as np

from framework import Array
from framework.jit import inline, kernel

from .neighbours import Neighbours


@inline
def _place_of(faults: Array, count: int, site: int, kinds: int) -> int:
    for place in range(count):
        if faults[place] // kinds == site:
            return place
    return -1


@kernel
def redraw(
    faults: Array, counts: Array, rows: Array, share: float, edges: Array, hazards: Array, rng: np.random.Generator
) -> None:
    """Draw each site anew with the chance `share`. A row that would overflow is left as it was.

    edges: (sites, kinds), running sums of the chances; hazards: (sites,), those of -log(1 - share * a site's chance).
    """
    kinds = edges.shape[1]
    drawn = np.empty(2 * faults.shape[1] + 1, np.int32)
    for row in rows:
        struck = 0
        hazard = rng.standard_exponential()
        while hazard < hazards[-1] and struck <= faults.shape[1]:
            site: Any = np.searchsorted(hazards, hazard, "right")
            kind = 0
            level = rng.random() * edges[site, -1]
            while kind < kinds - 1 and edges[site, kind] <= level:
                kind += 1
            drawn[struck], struck, hazard = site * kinds + kind, struck + 1, hazards[site] + rng.standard_exponential()
        count = struck
        for fault in faults[row, : counts[row]]:
            chance = edges[fault // kinds, -1]
            survives = rng.random() * (1 - share * chance) >= share * (1 - chance)
            if survives and _place_of(drawn, struck, fault // kinds, kinds) < 0:
                drawn[count] = fault
                count = count + 1
        if count <= faults.shape[1]:
            counts[row] = count
            for place in range(count):
                faults[row, place] = drawn[place]


@kernel
def shift(faults: Array, counts: Array, rows: Array, near: Neighbours, kinds: int, rng: np.random.Generator) -> None:
    """Move a few faults, each by a step or two to others of the same check."""
    for row in rows:
        count = counts[row]
        if count:
            for _ in range(1 + int(rng.random() * count / 4)):
                place = int(rng.random() * count)
                for _ in range(1 + (rng.random() < 0.5)):
                    old = faults[row, place]
                    degree = near.fault_starts[old + 1] - near.fault_starts[old]
                    check = near.checks[near.fault_starts[old] + int(rng.random() * degree)]
                    first = near.check_starts[check]
                    end = near.check_starts[check + 1]
                    new = near.faults[first + np.searchsorted(near.shares[first : end - 1], rng.random(), "right")]
                    # A check offers its faults by their odds, so Metropolis's ratio is that of the degrees.
                    is_taken = rng.random() * (near.fault_starts[new + 1] - near.fault_starts[new]) < degree
                    if is_taken and _place_of(faults[row], count, new // kinds, kinds) in (-1, place):
                        faults[row, place] = new
