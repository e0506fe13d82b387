"""A decoder with the wrong idea of the noise."""

from collections.abc import Sequence, Set

from framework import Channel, Code, CompiledDecoder, Decoder, InputError, Wrapper, param, plugin, varying


def _shape(code: Code, channel: Channel) -> tuple[str, int]:
    layout = code.data_layout(channel)
    return layout.kind, layout.width


@plugin
class Mismatched(Wrapper):
    """Another decoder, set up for the `channel` given here in place of the one that is simulated.

    It shows what a wrong or a fixed prior costs. LLRs come from the simulated channel, and do not change.

    Examples:
        >>> import framework
        >>> decoder = "mismatched:decoder=bp4,channel=phase-flip:p=0.01"
        >>> framework.run(code="steane", channel="bit-flip:p=0.5", decoder=decoder, shots=100, seed=1)[0].errors > 0
        True
    """

    decoder: Decoder = param("auto", help="the decoder")
    channel: Channel | None = param(None, help="the noise that it assumes; by default the true one")

    @varying(frozenset())
    def offers(self) -> Set[str]:
        return self.decoder.offers - {"beliefs", "soft-output"}

    def served(self, name: str, code: Code, channel: Channel) -> Sequence[tuple[Code, Channel]]:
        if self.channel is None:
            return [(code, channel)]
        if lacking := self.channel.needs - code.offers:
            raise InputError(f"the channel that it assumes needs {', '.join(sorted(lacking))}, which this code lacks")
        if self.channel.demands != channel.demands or _shape(code, self.channel) != _shape(code, channel):
            raise InputError("the channel that it assumes would show a decoder other data than the simulated one does")
        self.channel.check(code)
        return [(code, self.channel)]

    def compile(self, code: Code, channel: Channel) -> CompiledDecoder:
        return self.decoder.compile(code, self.channel or channel)
