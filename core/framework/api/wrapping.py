"""Decoders that run other decoders."""

from collections.abc import Sequence, Set
from typing import Self

from ..errors import InputError
from ..protocols import Channel, Code, Decoder
from ..protocols.batches import Answer, ItsChannel, ItsCode, Seen
from ..registry.building import fitted, supplied
from ..registry.identity import declared_values


class Wrapper(Decoder[Seen, Answer, ItsCode, ItsChannel]):
    """A decoder that has other decoders among its parameters.

    Declare each as `name: framework.Decoder = framework.param(...)`. It then takes a spec or an instance, counts
    towards this one's identity, and can be swept. This class resolves `auto` and shared names among them, checks that
    they fit, and passes on their warnings. A subclass implements `compile`, and declares what it `offers`.

    Examples:
        >>> import framework
        >>> @framework.plugin
        ... class Same(framework.Wrapper):
        ...     decoder: framework.Decoder = framework.param("auto")
        ...
        ...     def compile(self, code, channel):
        ...         return self.decoder.compile(code, channel)
        >>> (point,) = framework.run(code="steane", decoder=Same(), p=0.01, shots=100, seed=1)
        >>> point.decoder.params["decoder"]
        'maximum-likelihood'
    """

    @property
    def inner_decoders(self) -> dict[str, Decoder]:
        """By the name of their parameter."""
        return {name: value for name, value in declared_values(self).items() if isinstance(value, Decoder)}

    def served(self, name: str, code: ItsCode, channel: ItsChannel) -> Sequence[tuple[Code, Channel]]:
        """The codes and channels that the decoder of this parameter is compiled for. By default, the wrapper's own."""
        return [(code, channel)]  # type: ignore[list-item]

    def demanded(self, name: str) -> Set[str]:
        """The traits that the decoder of this parameter must offer."""
        return frozenset()

    def resolved(self, code: ItsCode, channel: ItsChannel) -> Decoder[Seen, Answer, ItsCode, ItsChannel]:
        chosen = {}
        for name, decoder in self.inner_decoders.items():
            pair = self.served(name, code, channel)[0]
            chosen[name] = supplied(fitted(decoder, *pair), self.demanded(name), *pair)
        return self._around(chosen)

    def check(self, code: ItsCode, channel: ItsChannel) -> None:
        for name, decoder in self.inner_decoders.items():
            role = "its decoder" if name == "decoder" else f"its decoder `{name}`"
            if decoder.sees_truth:
                raise InputError(f"{role} is a genie")
            for own_code, own_channel in self.served(name, code, channel):
                if lacking := decoder.needs - own_code.offers - own_channel.offers:
                    raise InputError(f"{role} needs {', '.join(sorted(lacking))}, which this code and channel lack")
                if lacking := own_channel.demands - decoder.offers:
                    raise InputError(f"{role} cannot use {', '.join(sorted(lacking))}")
                decoder.check(own_code, own_channel)
            if lacking := self.demanded(name) - decoder.offers:
                raise InputError(
                    f"{role} must offer {', '.join(sorted(lacking))}; `framework list traits` says which do"
                )

    def warnings(self, code: ItsCode, channel: ItsChannel) -> Sequence[str]:
        lines = [
            line
            for name, decoder in self.inner_decoders.items()
            for pair in self.served(name, code, channel)
            for line in decoder.warnings(*pair)
        ]
        return list(dict.fromkeys(lines))

    def standalone(self) -> Decoder[Seen, Answer, ItsCode, ItsChannel]:
        return self._around({name: decoder.standalone() for name, decoder in self.inner_decoders.items()})

    def _around(self, decoders: dict[str, Decoder]) -> Self:
        changed = {name: decoder for name, decoder in decoders.items() if decoder is not getattr(self, name)}
        return self.with_values(**changed) if changed else self
