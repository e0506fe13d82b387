"""Decoders: their settings, and the object that does the work."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence, Set
from typing import ClassVar, Generic

import attrs

from .batches import Answer, Estimate, ItsChannel, ItsCode, Seen
from .part import Bound, Part


class CompiledDecoder(ABC, Generic[Seen, Answer]):
    """A decoder set up for one code and channel. A row's answer must depend on that row alone.

    Attributes:
        batch_rows: The engine joins chunks until a call has about this many rows.
    """

    batch_rows: int = 1

    @abstractmethod
    def decode(self, seen: Seen) -> Estimate[Answer]:
        """Answer each row of a batch."""


@attrs.frozen(kw_only=True)
class Bid:
    """A decoder's offer to serve as `auto`, which takes the highest that is suited.

    Attributes:
        decoder: The settings.
        merit: How accurate it is on this code, at a practical speed. Use the four levels here, or a number near one.
        is_suited: A further condition that may take time. It is asked only if no higher bid has been taken.
    """

    OPTIMAL: ClassVar[float] = 90  # maximum likelihood
    NEAR_OPTIMAL: ClassVar[float] = 70  # the best known for its family
    GOOD: ClassVar[float] = 50
    LAST_RESORT: ClassVar[float] = 30

    decoder: "Decoder"
    merit: float
    is_suited: Callable[[], bool] = attrs.field(factory=lambda: lambda: True)


class Decoder(Part, Generic[Seen, Answer, ItsCode, ItsChannel]):
    """A decoder's settings. Only `compile` is required.

    Attributes:
        sees_truth: A genie declares it, and is then shown the pair (seen, truth).
        auto_merit: Set it to offer the default settings to `auto`, on every code that they fit. See `Bid`.
        supplies: For a wrapper whose parameter is `decoder`: the traits for which a run may put it around another.

    Examples:
        >>> import numpy as np, framework
        >>> class Majority(framework.CompiledDecoder[framework.Array, framework.Array]):
        ...     def decode(self, seen):
        ...         return framework.Estimate(value=2 * seen.sum(axis=1) > seen.shape[1])
        >>> @framework.plugin
        ... class Vote(framework.Decoder[framework.Array, framework.Array]):
        ...     def compile(self, code, channel):
        ...         return Majority()
        >>> Vote().compile(None, None).decode(np.array([[1, 0, 1], [0, 0, 1]])).value.tolist()
        [True, False]
    """

    kind = "decoder"
    sees_truth: ClassVar[bool] = False
    auto_merit: ClassVar[float | None] = None
    supplies: ClassVar[Set[str]] = frozenset()

    @abstractmethod
    def compile(self, code: ItsCode, channel: ItsChannel) -> CompiledDecoder[Seen, Answer]:
        """Build tables and graphs, once for each point."""

    @classmethod
    def bids(cls, code: ItsCode, channel: ItsChannel) -> Iterable[Bid]:
        """The hook through which `auto` asks each decoder that fits whether it should be chosen. Be quick."""
        return () if cls.auto_merit is None else [Bid(decoder=cls(), merit=cls.auto_merit)]

    def resolved(self, code: ItsCode, channel: ItsChannel) -> "Decoder[Seen, Answer, ItsCode, ItsChannel]":
        """The decoder that runs in this one's place, and that results name. A curve asks once, at its highest noise."""
        return self

    def with_trait(
        self, trait: str, code: ItsCode, channel: ItsChannel
    ) -> "Decoder[Seen, Answer, ItsCode, ItsChannel]":
        """The nearest decoder to this one that offers a trait which a run needs, if there is one."""
        return self

    def check(self, code: ItsCode, channel: ItsChannel) -> None:
        """Raise `InputError` if `compile` could not serve this pair. It runs before any work: be quick."""

    def warnings(self, code: ItsCode, channel: ItsChannel) -> Sequence[str]:
        """What makes this pair's numbers easy to misread. Each line is shown with the results, and stored."""
        return ()

    def unaffected_revisions(self, code: ItsCode) -> Set[int]:
        """The revisions that changed no result on this code. Its stored counts carry over them."""
        return frozenset()

    def standalone(self) -> "Decoder[Seen, Answer, ItsCode, ItsChannel]":
        """The settings for decoding a user's own data, where a run would take a shortcut to the verdict."""
        return self

    def bounds(self, code: ItsCode, channel: ItsChannel) -> Sequence[Bound]:
        """Values from theory, for `--bounds`."""
        return ()
