"""Codes from the user's own generators (Babar, sections 4.3 and 4.5)."""

from framework import param, plugin
from framework.algebra import BinaryMatrix
from framework.families.stabilizer import StabilizerCode, Stabilizers

_ASSISTED = "allow generators that do not commute, with the fewest ebits"


@plugin
class Stabilizer(StabilizerCode):
    """Any stabilizer code, from Pauli strings."""

    generators: tuple[str, ...] = param(help="such as [XZZXI,IXZZX,XIXZZ,ZXIXZ]; they may be dependent")
    assisted: bool = param(False, help=_ASSISTED)

    def build(self) -> Stabilizers:
        return Stabilizers.from_paulis(self.generators, assisted=self.assisted)


@plugin
class Css(StabilizerCode):
    """Any CSS code, from its two check matrices."""

    hx: BinaryMatrix = param(help="the X checks, such as [1101100,1011010,0111001]")
    hz: BinaryMatrix = param(help="the Z checks")
    assisted: bool = param(False, help=_ASSISTED)

    def build(self) -> Stabilizers:
        return Stabilizers.from_css(self.hx, self.hz, assisted=self.assisted)


@plugin
class Gf4(StabilizerCode):
    """Any stabilizer code, from a matrix over GF(4)."""

    h: tuple[tuple[int, ...], ...] = param(help="rows of 0, 1, 2, 3 for I, X, Z, Y", low=0, high=3)
    linear: bool = param(True, help="add each row's multiple by omega, which is 2")
    assisted: bool = param(False, help=_ASSISTED)

    def build(self) -> Stabilizers:
        return Stabilizers.from_gf4(self.h, linear=self.linear, assisted=self.assisted)
