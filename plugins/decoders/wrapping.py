"""What decoders that run another decoder share."""

from typing import Any

from framework import Decoder, InputError, make_decoder, param, plugin


@plugin
class Wrapper(Decoder):
    """A decoder with a `decoder` of its own."""

    decoder: Any = param(default="auto", help="a decoder's spec, in quotes if it has commas")

    def validate(self) -> None:
        object.__setattr__(self, "decoder", make_decoder(self.decoder))  # as a part, so that its revision counts

    def standalone(self) -> Decoder:
        return self._around(self.decoder.standalone())

    def _around(self, decoder: Decoder) -> Decoder:
        return self if decoder is self.decoder else make_decoder(self, decoder=decoder)

    def _check_inner(self, code: Any, channel: Any) -> None:
        if lacking := self.decoder.needs - code.offers - channel.offers:
            raise InputError(f"its decoder needs {', '.join(sorted(lacking))}, which this code and channel lack")
        if lacking := channel.demands - self.decoder.offers:
            raise InputError(f"its decoder cannot use {', '.join(sorted(lacking))}")
        if self.decoder.sees_truth:
            raise InputError("its decoder is a genie")
        self.decoder.check(code, channel)
