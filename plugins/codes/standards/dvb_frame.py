"""The whole forward error correction of DVB-S2: ETSI EN 302 307-1, sections 5.3 and 5.4."""

from collections.abc import Mapping, Sequence
from functools import cached_property

from framework import param, plugin
from framework.families.linear import BinaryCode

from ..classical.algebraic import Bch
from ..concatenated import BinaryFrame
from .ldpc import DvbModulation, DvbS2

_FIELDS = {16200: (14, "x^14+x^5+x^3+x+1"), 64800: (16, "x^16+x^5+x^3+x^2+1")}
_USUAL_ERRORS = 12
_FEWER_ERRORS = {"2/3": 10, "5/6": 10, "8/9": 8, "9/10": 8}  # of long frames


@plugin
class DvbS2Frame(BinaryFrame):
    """A preset of `concatenated`: DVB-S2's BCH code, LDPC code, bit interleaver and modulation.

    Examples:
        >>> import framework
        >>> framework.make_code("dvb-s2-frame:n=16200,rate=2/3,modulation=16apsk").k
        10632
    """

    title = "DVB-S2"
    words = 1
    n: int = param(64800, help="16200 or 64800")
    rate: str = param("1/2", help="the standard's name for the LDPC code's, 1/4 to 9/10")
    modulation: DvbModulation = param("qpsk", help="the constellation")

    def validate(self) -> None:
        object.__setattr__(self, "rate", self.inner.rate)

    @cached_property
    def inner(self) -> DvbS2:  # type: ignore[override]
        return DvbS2(n=self.n, rate=self.rate, modulation=self.modulation)

    @cached_property
    def outer_code(self) -> BinaryCode:  # type: ignore[override]
        m, polynomial = _FIELDS[self.n]
        errors = _FEWER_ERRORS.get(self.rate, _USUAL_ERRORS) if self.n == max(_FIELDS) else _USUAL_ERRORS
        return Bch(m=m, t=errors, shorten=2**m - 1 - self.inner.k, polynomial=polynomial, first_bit="highest")

    def default_sweep(self) -> Mapping[str, Sequence[float]]:
        return self.inner.default_sweep()
