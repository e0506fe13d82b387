"""What every kind of plugin shares."""

import inspect
from abc import ABC
from collections.abc import Callable, Sequence, Set
from typing import Any, ClassVar, Self

import attrs

from ..errors import InputError
from ..parameters import parameters_of
from .batches import Json


@attrs.frozen(kw_only=True)
class Bound:
    """The `value` that theory gives for one `metric` at one point. Plots overlay it under its `name`."""

    name: str
    metric: str
    value: float


def varying(usual: Set[str]) -> Callable[[Callable[..., Set[str]]], Any]:
    """Declare `offers` or `needs` as a method of a part's settings. The class itself has the `usual` traits.

    Examples:
        >>> import framework
        >>> "confidence" in framework.make_decoder("grand:degenerate=true").offers
        True
        >>> "confidence" in type(framework.make_decoder("grand")).offers
        False
    """
    return lambda of_part: _Offers(frozenset(usual), of_part)


@attrs.frozen
class _Offers:
    usual: frozenset[str]
    of_part: Callable[..., Set[str]]

    def __get__(self, part: "Part | None", _: type) -> frozenset[str]:
        return self.usual if part is None else frozenset(self.of_part(part))


class Part(ABC):
    """What every kind of plugin shares.

    Attributes:
        needs: A part fits when each of these traits is among the `offers` of the parts before it, in the order
            code, channel, decoder, metric.
        offers: The traits that later parts may rely on.
        revision: Raise it whenever a change alters results, so that stores keep old and new apart.
        title: The name as a paper's legend would have it. By default it is the registered name.
        alternatives: Parameters of which exactly one must be given.
    """

    _is_a_part: ClassVar[bool] = True
    kind: ClassVar[str]
    needs: ClassVar[Set[str]] = frozenset()
    offers: ClassVar[Set[str]] = frozenset()
    revision: ClassVar[int] = 1
    title: ClassVar[str] = ""
    alternatives: ClassVar[Sequence[str]] = ()

    def __attrs_post_init__(self) -> None:
        for parameter in parameters_of(type(self)).values():
            object.__setattr__(self, parameter.attribute, parameter.convert(getattr(self, parameter.attribute)))
        if self.alternatives and sum(getattr(self, name) is not None for name in self.alternatives) != 1:
            raise InputError(f"exactly one of {', '.join(self.alternatives)} is required")
        self.validate()
        for parameter in parameters_of(type(self)).values():
            parameter.check_class(getattr(self, parameter.attribute))

    @classmethod
    def _needs_vary(cls) -> bool:
        return isinstance(inspect.getattr_static(cls, "needs"), _Offers)

    def with_values(self, **changes: object) -> Self:
        """A part like this one, with other values for some parameters."""
        kept = {name: getattr(self, parameter.attribute) for name, parameter in parameters_of(type(self)).items()}
        return type(self)(**kept | changes)

    def validate(self) -> None:  # noqa: B027
        """Raise `InputError` if the parameters, each valid alone, do not go together."""

    def facts(self) -> dict[str, Json]:
        """What `framework info` reports, as JSON values."""
        return {}
