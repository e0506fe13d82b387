"""Figures of merit."""

from abc import abstractmethod
from collections.abc import Mapping
from typing import Any, Generic

from typing_extensions import TypeVar

from .batches import Array
from .code import Code
from .decoder import Decoder
from .part import Part
from .statistics import Statistic

ItsOutcome = TypeVar("ItsOutcome", default=Any)


class Metric(Part, Generic[ItsOutcome]):
    """A number for each row. The engine sums them by weight, so that chunks add.

    Examples:
        >>> import framework
        >>> @framework.plugin
        ... class Success(framework.Metric[framework.Outcome]):
        ...     def score(self, outcome):
        ...         return ~outcome.failed
        >>> (point,) = framework.run(code="steane", decoder="grand", metric=Success(), p=0, shots=100, seed=1)
        >>> point.metrics["Success"].value
        1.0
    """

    kind = "metric"

    @abstractmethod
    def score(self, outcome: ItsOutcome) -> Array | Mapping[str, Array]:
        """Scores of shape (rows,), or several such arrays by name."""

    def score_with(self, outcome: ItsOutcome, seen: Any) -> Array | Mapping[str, Array]:
        """What the engine calls. Override it if the scores also depend on what the decoder has `seen`."""
        return self.score(outcome)

    def check(self, code: Code, decoder: Decoder) -> None:
        """Raise `InputError` if this decoder's answers, with its settings, cannot be scored."""

    def statistic(self, code: Code) -> Statistic:
        """How the scores become a figure. By default they are a rate."""
        return Statistic(kind="rate")
