"""How a trait is declared, and how a part is asked for one."""

from collections.abc import Callable
from typing import Literal, TypeVar

import attrs
from typing_extensions import TypeIs, get_protocol_members

_Protocol = TypeVar("_Protocol")
_Holder = Literal["code", "channel", "decoder", "estimate"]


@attrs.frozen(kw_only=True)
class Trait:
    """A word in `offers` and `needs`, and what it promises.

    Attributes:
        name: The word.
        of: What has the members: the code, the channel, the compiled decoder, or the `details` of its estimates.
        protocol: The class that lists them, and whose docstring defines the trait.
        implied: Whether a part that has all the members has the trait, without saying so.
    """

    name: str
    of: _Holder
    protocol: type
    implied: bool = False

    @property
    def members(self) -> list[str]:
        """Their names."""
        return sorted(get_protocol_members(self.protocol))

    @property
    def summary(self) -> str:
        """The definition, on one line."""
        return " ".join((self.protocol.__doc__ or "").split())


_BY_PROTOCOL: dict[object, Trait] = {}


def trait(name: str, *, of: _Holder, implied: bool = False) -> Callable[[type[_Protocol]], type[_Protocol]]:
    """Declare a `typing.Protocol` as the meaning of a trait.

    Examples:
        >>> from typing import Protocol
        >>> @trait("alphabet", of="code")
        ... class Alphabet(Protocol):
        ...     '''Its symbols take `q` values.'''
        ...     q: int
        >>> declared_traits()["alphabet"].members
        ['q']
    """

    def declare(protocol: type[_Protocol]) -> type[_Protocol]:
        _BY_PROTOCOL[protocol] = Trait(name=name, of=of, protocol=protocol, implied=implied)
        return protocol

    return declare


def declared_traits() -> dict[str, Trait]:
    """By name, those of the core and of every plugin that has been imported."""
    return {found.name: found for found in sorted(_BY_PROTOCOL.values(), key=lambda found: found.name)}


def has_trait(part: object, protocol: Callable[..., _Protocol]) -> TypeIs[_Protocol]:
    """Whether a part has the trait of this protocol. A type checker then knows its members."""
    wanted = _BY_PROTOCOL[protocol]
    if wanted.name in getattr(part, "offers", ()):
        return True
    return wanted.implied and all(hasattr(part, member) for member in wanted.members)
