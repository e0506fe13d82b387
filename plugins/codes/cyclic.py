"""The choice of a field, which classical and quantum BCH codes share."""

from functools import cached_property
from typing import Literal

from framework import Code, Json, param, plugin
from framework.algebra import GaloisField, format_polynomial, parse_polynomial


@plugin
class OverAField(Code):
    """A subclass has the parameter m."""

    polynomial: str | None = param(None, help="of the field, such as x^7+x^3+1, 137 or 0o211", added=True)
    first_bit: Literal["lowest", "highest"] = param(
        "lowest", help="the power of x that a word's first bit stands for", added=True
    )

    def validate(self) -> None:
        if self.polynomial is not None:
            object.__setattr__(self, "polynomial", format_polynomial(self._named_field.polynomial))

    @cached_property
    def _named_field(self) -> GaloisField:
        given = None if self.polynomial is None else parse_polynomial(self.polynomial)
        return GaloisField(self.m, given)  # type: ignore[attr-defined]

    @cached_property
    def field(self) -> GaloisField:
        """The field in which bit i stands for alpha^i. A word read backwards has the reciprocal polynomial's roots."""
        named = self._named_field
        return named if self.first_bit == "lowest" else GaloisField(named.m, int(f"{named.polynomial:b}"[::-1], 2))

    def field_facts(self) -> dict[str, Json]:
        return {"field_polynomial": format_polynomial(self._named_field.polynomial)}
