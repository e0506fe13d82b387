"""A constellation as a code of its own."""

from framework import Array, Json, plugin
from framework.families.modulation import Modulating
from framework.families.signals import MessageCode, checked_symbols


@plugin
class Modulation(Modulating, MessageCode):
    """One symbol of a constellation, with any labels. As an inner code, it allows iterative demapping.

    Examples:
        >>> import framework
        >>> framework.make_code("modulation:modulation=4pam,labels=[0,1,3,2]").encode([[1, 1]]).real.round(2).tolist()
        [[-1.34]]
    """

    offers = MessageCode.offers | {"coherent", "samples", "waveform"}
    default_channel = "awgn"

    @property
    def n(self) -> int:
        return 1

    @property
    def k(self) -> int:
        return self.symbols.bits

    def encode(self, messages: Array) -> Array:
        return self.symbols.modulate(checked_symbols(messages, self.k))

    def facts(self) -> dict[str, Json]:
        return super().facts() | {"points": [f"{point:.4f}" for point in self.symbols.points.tolist()]}
