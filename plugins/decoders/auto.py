"""The choice of a decoder, among those that offer themselves."""

from contextlib import suppress

from framework import Channel, Code, CompiledDecoder, Decoder, InputError, fitting_decoders, param, plugin


@plugin
class Auto(Decoder):
    """The most accurate decoder that is practical for the code and channel. Results name the one that it chose.

    It asks every installed decoder that fits for its `bids`, and takes the one of the highest merit that accepts the
    code. So a decoder of your own can offer itself.

    Examples:
        >>> import framework
        >>> framework.run(code="convolutional:length=20", ebn0=3, shots=1)[0].decoder.name
        'viterbi'
    """

    offers = frozenset({"heralds"})
    offering: tuple[str, ...] | None = param(None, help="only among those with these traits", added=True)

    def resolved(self, code: Code, channel: Channel) -> Decoder:
        wanted = set(self.offering or ())
        fitting = {name: cls for name, cls in fitting_decoders(code, channel).items() if cls is not Auto}
        bids = [bid for cls in fitting.values() for bid in cls.bids(code, channel) if wanted <= bid.decoder.offers]
        for bid in sorted(bids, key=lambda bid: -bid.merit):
            with suppress(InputError):  # the code is beyond this one's limits
                if bid.is_suited():
                    found = bid.decoder.resolved(code, channel)
                    found.check(code, channel)
                    return found
        able = {name: cls for name, cls in fitting.items() if wanted <= cls.offers}
        own = [cls for cls in able.values() if cls.needs and not cls.sees_truth]
        if len(own) == 1:
            return own[0]()
        kind = f"decoder with {', '.join(sorted(wanted))}" if wanted else "decoder"
        raise InputError(f"it knows no {kind} for this code; name one with --decoder: {', '.join(able) or 'none fits'}")

    def compile(self, code: Code, channel: Channel) -> CompiledDecoder:
        return self.resolved(code, channel).compile(code, channel)
