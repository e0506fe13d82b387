"""What a method asks for, and what it gets back."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, Generic, TypeAlias

import attrs
import numpy as np

from .batches import Array, Received, Sent
from .channel import Channel
from .code import Code
from .decoder import Decoder
from .statistics import Interval, Statistic

Notes: TypeAlias = Mapping[str, Any]  # JSON values, which a store keeps
DECODED = "#decoded"  # the figure that counts the rows which a procedure had decoded


@attrs.frozen(kw_only=True)
class Limits:
    """When to stop, as the options of `framework run` put it. Work with no limit gets those of a quick look."""

    shots: int | None = None
    max_errors: int | None = None
    precision: float | None = None
    max_seconds: float | None = None
    target: float | None = None


@attrs.frozen(kw_only=True, eq=False)
class Case:
    """One point that the user asked for.

    Attributes:
        curve: Equal for cases that differ only in the channel's noise parameter.
        names: The registered names of the `code`, `channel` and `decoder`, for messages.
    """

    code: Code
    channel: Channel
    decoder: Decoder
    curve: str
    names: Mapping[str, str]


@attrs.frozen(kw_only=True, eq=False)
class Draw(Generic[Received]):
    """A sampler's noise.

    Attributes:
        received: What `Channel.apply` would return for that noise.
        ratios: Shape (rows,), if rows are not drawn in their true proportions: each one's true chance over its chance
            here. Scores are multiplied by them.
    """

    received: Received
    ratios: Array | None = None


class Sampler(ABC, Generic[Sent, Received]):
    """Noise of a method's choosing, in place of the channel's own. It is pickled, and runs on the workers."""

    @property
    @abstractmethod
    def notes(self) -> Notes:
        """JSON values that tell this sampler from all others of its campaign. `Method.estimate` reads them."""

    @abstractmethod
    def draw(self, channel: Channel, sent: Sent, shots: range, rng: np.random.Generator) -> Draw[Received]:
        """Noise for the shots with these numbers, from `rng` alone."""

    @property
    def is_listing(self) -> bool:
        """Whether the noise follows from the shots' numbers, so that every seed shares one listing."""
        return False

    @property
    def stream(self) -> Sequence[Any] | None:
        """JSON values that fix its random numbers, with the code and the seed. By default, the channel and notes do."""
        return None


@attrs.frozen(kw_only=True, eq=False)
class Verdicts:
    """For each row, whether it `failed`, and by name its `scores` in the metrics that are rates.

    Under post-selection, the rows that are `discarded` neither fail nor score.
    """

    failed: Array
    scores: Mapping[str, Array]
    discarded: Array | None = None


class Bench(ABC):
    """A case's `code`, and its decoder ready to run."""

    code: Code

    @abstractmethod
    def judge(self, sent: Any, received: Any, rows: int) -> Verdicts:
        """Observe, decode and score a batch."""


class Procedure(ABC):
    """An estimate that needs the decoder's verdicts as it goes. It is pickled, and runs on the workers.

    Each shot of its work is one whole repeat, and a sample's figures are means over the repeats.

    Attributes:
        can_do_without: Whether a time limit may end even the first repeat. `Method.estimate` then gets no sample.
    """

    can_do_without: ClassVar[bool] = False

    @property
    @abstractmethod
    def notes(self) -> Notes:
        """As a sampler's."""

    @abstractmethod
    def run(self, bench: Bench, rng: np.random.Generator) -> Mapping[str, float]:
        """One repeat, from `rng` alone: a number for each of the bench's scores, and any others under fixed names."""


@attrs.frozen(kw_only=True, eq=False)
class Work:
    """A request to run a case up to some limits. Asking again with higher limits continues it.

    Attributes:
        sampler: Without one, the channel's own noise is drawn, and the counts are reported as the case's point.
        procedure: In place of a sampler.
        more_seconds: Stop after this much further work, at the latest.
    """

    case: Case
    limits: Limits
    sampler: Sampler | None = None
    more_seconds: float = math.inf
    procedure: Procedure | None = None


@attrs.frozen(kw_only=True)
class Figure:
    """One metric's figure in a sample: the `total` of its scores over so many `shots`, and their mean's `interval`."""

    statistic: Statistic
    shots: int
    total: float
    interval: Interval


@attrs.frozen(kw_only=True, eq=False)
class Sample:
    """What some work has measured so far.

    Attributes:
        notes: Its sampler's.
        errors: The shots that failed, whatever their ratios.
        seconds: The working time that it has taken.
        stopped_by: The limit that it reached, or `failed`.
        figures: By name, such as `block_error`.
        decoded: The rows that were decoded, if they are not the shots, as in a procedure.
    """

    notes: Notes
    shots: int
    errors: int
    seconds: float
    stopped_by: str
    figures: Mapping[str, Figure]
    decoded: int | None = None
