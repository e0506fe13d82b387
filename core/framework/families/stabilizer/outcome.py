"""The verdict on a correction of Pauli errors."""

from functools import cached_property

import attrs
import numpy as np

from ...algebra import Bits
from ...protocols import Array, Outcome


@attrs.frozen(kw_only=True, eq=False, slots=False)
class PauliOutcome(Outcome[Bits, Bits]):
    """The verdict on corrections of Pauli errors.

    `residual` is the logical error left after recovery; `detected` marks corrections that miss the syndrome.
    """

    residual: Bits
    detected: Array

    @cached_property
    def wrong_qubits(self) -> Array:
        """How many logical qubits are wrong. With no valid recovery, all of them count."""
        k = self.code.k
        either = self.residual.shifted(0, k).words | self.residual.shifted(-k, k).words
        return np.where(self.flagged, k, Bits(either, k).weights())

    @cached_property
    def flagged(self) -> Array:
        """The decoder gave up, or its correction leaves a syndrome."""
        return self.detected if self.estimate.gave_up is None else self.detected | self.estimate.gave_up
