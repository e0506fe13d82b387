"""A channel's noise laid open, for methods that choose it themselves."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, Generic

from .batches import Array, Received, Sent


class FaultSites(ABC, Generic[Sent, Received]):
    """Noise as independent sites, each of which has at most one fault. Fault `site * kinds + kind` is of that kind.

    Attributes:
        chances: Shape (sites, kinds).
        checks: If known, a `BinaryMatrix` with a row for each fault. Faults that share a column are neighbours.
        warnings: How these faults differ from the channel's own noise.
    """

    chances: Array
    checks: Any = None
    warnings: Sequence[str] = ()

    @abstractmethod
    def received(self, sent: Sent, rows: Array, faults: Array) -> Received:
        """What `Channel.apply` would return if each of the `faults` struck its entry of `rows`."""

    @abstractmethod
    def names(self, faults: Array) -> Sequence[str]:
        """Each in a few words."""


class NormalSamples(ABC, Generic[Sent, Received]):
    """Noise as independent standard normal numbers, of which a shot has `size`."""

    size: int

    @abstractmethod
    def received(self, sent: Sent, normals: Array) -> Received:
        """What `Channel.apply` would return for this float32 noise of shape (rows, size)."""
