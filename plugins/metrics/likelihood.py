"""What no decoder could have done better."""

from typing import Any

import numpy as np

from framework import Array, Code, Decoder, InputError, Metric, PluginError, plugin
from framework.families.signals import BitOutcome, MessageCode

_TIE = 1e-6  # of the LLRs in which two words differ


@plugin
class MlLowerBound(Metric[BitOutcome]):
    """The share of shots on which the decoder's wrong word is likelier than the one sent.

    Maximum likelihood fails on those too, so its error rate lies between this one and the decoder's.

    Examples:
        >>> import framework
        >>> (point,) = framework.run(code="hamming", ebn0=0, metric="ml_lower_bound", shots=500, seed=1)
        >>> point.metrics["ml_lower_bound"] == point.metrics["block_error"]
        True
    """

    needs = frozenset({"binary", "independent-llrs", "bits"})

    def score(self, outcome: BitOutcome) -> Array:
        raise PluginError("it needs the LLRs too, so call score_with")

    def score_with(self, outcome: BitOutcome, seen: Any) -> Array:
        code = outcome.code
        assert isinstance(code, MessageCode)
        is_likelier = np.zeros(len(outcome.wrong), bool)
        if outcome.wrong.any():
            sent = code.encode(outcome.truth[outcome.wrong])
            found = code.encode(np.asarray(outcome.estimate.value)[outcome.wrong])
            gains = np.asarray(seen)[outcome.wrong] * (sent.astype(float) - found)
            is_likelier[outcome.wrong] = gains.sum(axis=1) > _TIE * np.abs(gains).sum(axis=1)
        return is_likelier

    def check(self, code: Code, decoder: Decoder) -> None:
        if code.retransmits:
            raise InputError("it is for one transmission, so leave out harq")
