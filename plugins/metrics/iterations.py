"""Figures after each iteration, from one run."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from framework import Array, Estimate, Metric, Outcome, plugin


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
