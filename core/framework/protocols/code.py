"""Codes, and their verdict on an answer."""

from abc import abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import Generic

import attrs
import numpy as np

from ..errors import PluginError
from .batches import Answer, Array, Estimate, Json, Observation, Received, Seen, Sent, Truth
from .code_options import ForDecode, ForDistance, ForInfo, ForRun, ForVerify


class Code(
    ForRun, ForDecode[Seen, Answer], ForInfo, ForDistance, ForVerify, Generic[Sent, Received, Seen, Truth, Answer]
):
    """A code makes what is sent, forms what the decoder sees, and judges the answer.

    Four members are required: `n`, `k`, `emit` and `observe`. The base classes hold the optional ones, grouped by the
    command that needs them.

    Examples:
        >>> import numpy as np, framework
        >>> from framework import Array, Observation
        >>> @framework.plugin
        ... class Triple(framework.Code[Array, Array, Array, Array, Array]):
        ...     n, k = 3, 1
        ...
        ...     def emit(self, shots, rng):
        ...         return rng.integers(2, size=(shots, 1)).repeat(3, axis=1)
        ...
        ...     def observe(self, sent, received):
        ...         return Observation(seen=received, truth=sent[:, 0])
        >>> Triple().judge(np.array([0, 1]), framework.Estimate(value=np.array([0, 0]))).failed.tolist()
        [False, True]
    """

    kind = "code"

    @property
    @abstractmethod
    def n(self) -> int:
        """Block length."""

    @property
    @abstractmethod
    def k(self) -> int:
        """Message length."""

    @abstractmethod
    def emit(self, shots: int, rng: np.random.Generator) -> Sent:
        """A batch of messages and their codewords, in the form that the family's channels take."""

    def emit_chunks(self, shots: int, rngs: Sequence[np.random.Generator]) -> Sent:
        """Optional, for speed: as one batch, what `emit` gives with each generator for an equal share of the shots."""
        raise NotImplementedError

    @abstractmethod
    def observe(self, sent: Sent, received: Received) -> Observation[Seen, Truth]:
        """Split a batch of transmissions into the decoder's input and the truth."""

    def judge(self, truth: Truth, estimate: Estimate[Answer]) -> "Outcome[Truth, Answer]":
        """Find the wrong rows. By default a row is wrong if any entry differs from the truth."""
        expected, given = np.asarray(truth), np.asarray(estimate.value)
        if given.shape != expected.shape:
            raise PluginError(f"the estimate has shape {given.shape}, but {expected.shape} was expected")
        wrong = (given != expected).reshape(len(expected), -1).any(axis=1)
        return Outcome(code=self, truth=truth, estimate=estimate, wrong=wrong)

    def facts(self) -> dict[str, Json]:
        """What `framework info` reports: at least `n`, `k`, and the distance `d` or None."""
        n, k = self.reported_size
        return {"n": n, "k": k, "d": None}


@attrs.frozen(kw_only=True, eq=False, slots=False)
class Outcome(Generic[Truth, Answer]):
    """An estimate beside the truth: what metrics read. A family's subclass adds finer comparisons.

    Attributes:
        wrong: Booleans of shape (rows,): the answer differs from the truth in a way that matters.
    """

    code: Code
    truth: Truth
    estimate: Estimate[Answer]
    wrong: Array

    @cached_property
    def failed(self) -> Array:
        """Rows that count as block errors: the answer is wrong, or the decoder gave up."""
        return self.wrong if self.estimate.gave_up is None else self.wrong | self.estimate.gave_up

    @cached_property
    def flagged(self) -> Array:
        """The failures that the receiver knows of."""
        return np.zeros_like(self.wrong) if self.estimate.gave_up is None else self.estimate.gave_up
