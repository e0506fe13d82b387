"""The decoder as a procedure sees it: batches in, verdicts out."""

from collections.abc import Callable, Mapping, Sequence

import attrs
import numpy as np

from ..errors import InputError, PluginError
from ..protocols import Array, Code, CompiledDecoder
from ..protocols.batches import Received, Sent
from ..protocols.work import Bench, Verdicts
from ..registry.building import Built
from .scoring import as_estimate, checked_scores


class OutOfTime(BaseException):
    """No `Exception`, so that a procedure cannot swallow it."""


@attrs.define(kw_only=True, eq=False)
class DecoderBench(Bench):
    """`owners` has the position of each score's metric."""

    code: Code
    decoder: CompiledDecoder
    sees_truth: bool
    metrics: Sequence[Built] = ()
    heeds_discards: bool = False
    must_stop: Callable[[], bool] = lambda: False
    decoded: int = 0
    failures: int = 0
    owners: dict[str, int] = attrs.field(factory=dict)
    _rates: list[int] = attrs.field(init=False)

    def __attrs_post_init__(self) -> None:
        statistics = enumerate(metric.part.statistic(self.code) for metric in self.metrics)
        self._rates = [position for position, one in statistics if one.kind == "rate" and not one.quantiles]

    def judge(self, sent: Sent, received: Received, rows: int) -> Verdicts:
        if self.must_stop():
            raise OutOfTime
        observation = self.code.observe(sent, received)
        if observation.weights is not None:
            raise PluginError("chosen noise must have a row for each shot, and no weights")
        shown = (observation.seen, observation.truth) if self.sees_truth else observation.seen
        outcome = self.code.judge(observation.truth, as_estimate(self.decoder.decode(shown), rows))
        rejections = [flags for flags in (observation.discarded, outcome.estimate.discarded) if flags is not None]
        if rejections and not self.heeds_discards:
            raise InputError("this method does not serve post-selection")
        discarded = np.logical_or.reduce(rejections) if rejections else None
        failed = _unless(discarded, outcome.failed)
        scores: dict[str, Array] = {}
        for position in self._rates:
            metric = self.metrics[position]
            found = metric.part.score_with(outcome, observation.seen)
            for key, values in found.items() if isinstance(found, Mapping) else [(None, found)]:
                name = metric.info.spec if key is None else f"{metric.info.spec}[{key}]"
                scores[name] = _unless(discarded, checked_scores(values, rows, rate=True))
                self.owners[name] = position
        self.decoded += rows
        self.failures += int(failed.sum())
        return Verdicts(failed=failed.copy(), scores=scores, discarded=discarded)


def _unless(discarded: Array | None, scores: Array) -> Array:
    return scores if discarded is None else np.where(discarded, np.zeros_like(scores), scores)
