"""One quantum convolutional code (Babar, sections 4.4 and 6.3)."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from framework import InputError, Json, param, plugin
from framework.families.quantum_trellis import QuantumTrellisCode, Seed, Stage, StateDiagram, seed_from_stabilizers

from .named import seed_of

MAX_LENGTH = 100_000
_HEAVIEST_LISTED = 10


def seed_facts(seed: Seed) -> dict[str, Json]:
    diagram = StateDiagram(seed)
    counts = np.zeros((2, 0), int) if diagram.catastrophic else diagram.spectrum(_HEAVIEST_LISTED)
    return {
        "seed_rows": list(seed.rows),
        "shape": [seed.logical, seed.ancillas, seed.ebits],
        "memory": seed.memory,
        "recursive": diagram.recursive,
        "catastrophic": diagram.catastrophic,
        "free_distance": min(np.flatnonzero(counts[1]).tolist(), default=None),
        "spectrum": {str(weight): int(count) for weight, count in enumerate(counts.sum(axis=0)) if count},
    }


@plugin
class QuantumConvolutional(QuantumTrellisCode):
    """A quantum convolutional code, from a seed transformation or from its stabilizers."""

    offers = QuantumTrellisCode.offers | {"trellis"}
    encoder: str | tuple[int, ...] = param(
        "pto1r", help="a name such as pto1rea, qircc-3 or forney-gf4, or decimal rows"
    )
    shape: tuple[int, ...] | None = param(
        None, help="[logical, ancillas, ebits] of a step; rows default to [1,2,0]", low=0
    )
    stabilizers: tuple[str, ...] | None = param(None, help="in place of an encoder, generators such as [XXXXZY,ZZZZYX]")
    frame: int = param(3, help="the qubits by which those stabilizers shift", low=2, high=9)
    length: int = param(60, help="logical qubits", low=1, high=MAX_LENGTH)

    @cached_property
    def seed(self) -> Seed:
        if self.stabilizers is None:
            return seed_of(self.encoder, self.shape, (1, 2, 0))
        if self.encoder != "pto1r" or self.shape:
            raise InputError("stabilizers take the place of encoder and shape")
        return seed_from_stabilizers(self.stabilizers, self.frame)

    def build(self) -> tuple[Stage, Sequence[Stage]]:
        steps, rest = divmod(self.length, self.seed.logical)
        if rest:
            raise InputError(f"length must be a multiple of the {self.seed.logical} logical qubits of a step")
        return Stage(self.seed, np.arange(steps * self.seed.physical + self.seed.memory)), ()

    def facts(self) -> dict[str, Json]:
        return super().facts() | seed_facts(self.seed)
