"""Figures after each iteration, from one run."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from framework import Array, Code, Estimate, Metric, Outcome, Statistic, plugin


def _outcomes(outcome: Outcome) -> Iterator[tuple[str, Any]]:
    for count, answer in enumerate(outcome.estimate.details["by_iteration"], 1):
        yield str(count), outcome.code.judge(outcome.truth, Estimate(value=answer, gave_up=outcome.estimate.gave_up))


@plugin
class BlockErrorByIteration(Metric):
    """The block error rate after each iteration."""

    needs = frozenset({"by-iteration"})

    def score(self, outcome: Outcome) -> dict[str, Array]:
        return {count: found.failed for count, found in _outcomes(outcome)}


@plugin
class BitErrorByIteration(Metric):
    """The bit error rate after each iteration."""

    needs = frozenset({"by-iteration", "bits"})

    def score(self, outcome: Outcome) -> dict[str, Array]:
        return {count: found.bit_errors / outcome.code.k for count, found in _outcomes(outcome)}


@plugin
class QubitErrorByIteration(Metric):
    """The qubit error rate after each iteration."""

    needs = frozenset({"by-iteration", "qubits"})

    def score(self, outcome: Outcome) -> dict[str, Array]:
        return {count: found.wrong_qubits / outcome.code.k for count, found in _outcomes(outcome)}


@plugin
class NotDecoded(Metric):
    """The share of a frame that each iteration skips."""

    needs = frozenset({"skipping"})

    def score(self, outcome: Outcome) -> dict[str, Array]:
        return {
            str(count): shares for count, shares in enumerate(np.transpose(outcome.estimate.details["not_decoded"]), 1)
        }


class _ByHalfIteration(Metric):
    needs = frozenset({"skipping", "ttcm"})

    def statistic(self, code: Code) -> Statistic:
        return Statistic(kind="mean")

    @staticmethod
    def _named(counts: Array) -> dict[str, Array]:
        """By iteration and constituent decoder, as in 3.2."""
        return {f"{half // 2 + 1}.{half % 2 + 1}": column for half, column in enumerate(counts.T)}


@plugin
class PrecorrectionErrors(_ByHalfIteration):
    """The symbols that are still wrong after pre-correction, for each iteration and constituent decoder."""

    def score(self, outcome: Any) -> dict[str, Array]:
        true, guessed = outcome.code.encoder_symbols(outcome.truth), outcome.estimate.details["pre_corrected"]
        return self._named(np.count_nonzero(guessed != np.tile(true, (1, guessed.shape[1] // 2, 1)), axis=2))


@plugin
class SyndromeWeight(_ByHalfIteration):
    """The weight of the syndrome after pre-correction, for each iteration and constituent decoder."""

    def score(self, outcome: Outcome) -> dict[str, Array]:
        return self._named(outcome.estimate.details["syndrome_weights"])
