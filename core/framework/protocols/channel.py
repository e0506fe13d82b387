"""Sources of noise."""

from abc import abstractmethod
from collections.abc import Sequence, Set
from typing import ClassVar, Generic

import numpy as np

from ..errors import InputError
from .batches import Array, ItsCode, Received, Sent
from .noise import FaultSites, NormalSamples
from .part import Bound, Part


class Channel(Part, Generic[Sent, Received, ItsCode]):
    """A source of noise. Only `apply` is required.

    Attributes:
        noise_parameter: The parameter that a curve runs along.
        larger_is_noisier: True for a probability, and False for a signal-to-noise ratio.
        demands: Traits that the decoder must offer, such as `heralds`.
        model_revision: Raise it in place of `revision` if the noise stays, but what decoders are told of it changes.

    Examples:
        >>> import numpy as np, framework
        >>> @framework.plugin
        ... class Flip(framework.Channel[framework.Array, framework.Array]):
        ...     noise_parameter = "p"
        ...     p: float = framework.param(low=0, high=1)
        ...
        ...     def apply(self, sent, rng):
        ...         return sent ^ (rng.random(sent.shape) < self.p)
        >>> Flip(p=1).apply(np.array([[0, 1, 1]]), np.random.default_rng(1)).tolist()
        [[1, 0, 0]]
    """

    kind = "channel"
    noise_parameter: ClassVar[str | None] = None
    larger_is_noisier: ClassVar[bool] = True
    demands: ClassVar[Set[str]] = frozenset()
    model_revision: ClassVar[int] = 1

    @abstractmethod
    def apply(self, sent: Sent, rng: np.random.Generator) -> Received:
        """Add noise to a batch, drawing from `rng` alone."""

    def apply_chunks(self, sent: Sent, rngs: Sequence[np.random.Generator]) -> Received:
        """Optional, for speed: as one batch, what `apply` gives with each generator on an equal share of the rows."""
        raise NotImplementedError

    def resolved(self, code: ItsCode) -> "Channel[Sent, Received, ItsCode]":
        """The channel that runs in this one's place, and that results name, where the code settles a parameter."""
        return self

    def exposed(self, code: ItsCode) -> ItsCode:
        """The code that is simulated and decoded, where the noise reaches more than is sent, as with noisy ebits."""
        return code

    def warnings(self, code: ItsCode) -> Sequence[str]:
        """What makes this pair's numbers easy to misread. Each line is shown with the results, and stored."""
        return ()

    def unaffected_revisions(self, code: ItsCode) -> Set[int]:
        """The revisions that changed no result on this code. Its noise and its stored counts carry over them."""
        return frozenset()

    def check(self, code: ItsCode) -> None:
        """Raise `InputError` if these parameters do not suit the code."""

    def random_stream(self) -> str:
        """If a library of its own draws the noise from a seed, its name and version.

        A store keeps the counts of different versions apart, and pools them as independent samples.
        """
        return ""

    def activity(self, code: ItsCode) -> float:
        """The share of shots that need a row of their own. The rest are folded into one weighted row."""
        return 1.0

    def bounds(self, code: ItsCode) -> Sequence[Bound]:
        """Values from theory, for `--bounds`."""
        return ()

    def fault_chances(self, code: ItsCode) -> Sequence[float]:
        """For strata: the chance of each kind of fault, if it is the same and independent on all `code.n` sites."""
        raise InputError("its noise is not independent faults of one rate, so use the direct method, or splitting")

    def with_faults(self, sent: Sent, places: Array, letters: Array) -> Received:
        """For strata: what `apply` would return for faults on these sites and of these kinds, each (rows, weight)."""
        raise NotImplementedError

    def noise_source(self, code: ItsCode) -> FaultSites[Sent, Received] | NormalSamples[Sent, Received]:
        """For splitting, and for finding light failures."""
        raise InputError("its noise is neither independent faults nor Gaussian, so only the direct method serves it")
