"""Quantum BCH codes (Chandra et al., section V-A)."""

from framework import InputError, Json, param, plugin
from framework.families.stabilizer import StabilizerCode, Stabilizers

from ..cyclic import OverAField


@plugin
class QuantumBch(StabilizerCode, OverAField):
    """The CSS code of a dual-containing primitive narrow-sense BCH code."""

    title = "BCH"

    m: int = param(4, help="the length is 2^m - 1", low=3, high=15)
    t: int = param(1, help="errors corrected by design", low=1)

    def validate(self) -> None:
        OverAField.validate(self)
        # Steane's condition: the designed distance is below 2^ceil(m/2).
        most = 2 ** ((self.m + 1) // 2 - 1) - 1
        if self.t > most:
            raise InputError(f"with m={self.m} the BCH code contains its dual only for t up to {most}, not {self.t}")

    def build(self) -> Stabilizers:
        checks = self.field.bch_checks(self.t)
        return Stabilizers.from_css(checks, checks)

    def known_distance(self) -> int | None:
        # These classical codes are known to meet their design, with odd words, and stabilizers are even.
        return 2 * self.t + 1 if self.m <= 8 or self.t <= 3 else None

    def facts(self) -> dict[str, Json]:
        return super().facts() | {"designed_distance": 2 * self.t + 1} | self.field_facts()
