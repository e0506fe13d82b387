"""Error rates."""

from typing import Any

import numpy as np

from framework import Array, Code, Decoder, InputError, Metric, Outcome, PluginError, Statistic, plugin
from framework.algebra import Bits
from framework.families.checks import LogicalFlips
from framework.families.signals import BitOutcome
from framework.families.stabilizer import PauliOutcome

_NO_PATTERN = "it needs an error pattern, but the decoder gives logical flips only; for matching, set corrections=true"
_MOST_QUBITS_BY_FLIPS = 32  # with more, matching finds corrections whatever its settings


@plugin
class BlockError(Metric):
    """The message, or any logical qubit, is wrong, or the decoder gave up."""

    def score(self, outcome: Outcome) -> Array:
        return outcome.failed


@plugin
class BlockErrorPerQubit(Metric):
    """The block error rate Q as 1 - (1 - Q)^(1/k), as if logical qubits failed independently."""

    needs = frozenset({"qubits"})

    def score(self, outcome: Outcome) -> Array:
        return outcome.failed

    def statistic(self, code: Code) -> Statistic:
        return Statistic(kind="rate", root=code.k)


@plugin
class QubitError(Metric):
    """The measured share of logical qubits that are wrong."""

    needs = frozenset({"qubits"})

    def score(self, outcome: PauliOutcome) -> Array:
        return outcome.wrong_qubits / outcome.code.k


@plugin
class PatternError(Metric):
    """The guess differs from the error, even if only by a stabilizer."""

    needs = frozenset({"stabilizers"})

    def check(self, code: Code, decoder: Decoder) -> None:
        # GRAND also gives its guess when it reads out logical flips.
        if "logical-flips" in decoder.offers and "guesses" not in decoder.offers and code.k <= _MOST_QUBITS_BY_FLIPS:
            raise InputError(_NO_PATTERN)

    def score(self, outcome: Outcome) -> Array:
        guess = outcome.estimate.details.get("guess", outcome.estimate.value)
        if isinstance(guess, LogicalFlips):
            raise PluginError(_NO_PATTERN)
        differs: Array = (outcome.truth ^ Bits.of(guess)).any() | outcome.failed
        return differs


@plugin
class DetectedError(Metric):
    """Block errors that the receiver knows of: the decoder gave up, or its correction leaves a syndrome."""

    def score(self, outcome: Outcome) -> Array:
        return outcome.flagged


@plugin
class UndetectedError(Metric):
    """Block errors that pass for a success."""

    def score(self, outcome: Outcome) -> Array:
        return np.asarray(outcome.failed & ~outcome.flagged)


@plugin
class MessageError(Metric):
    """Some message bit is wrong: the frame error rate. A decoder that gave up is judged on its best guess."""

    needs = frozenset({"bits"})

    def score(self, outcome: BitOutcome) -> Array:
        return np.asarray(outcome.bit_errors > 0)


@plugin
class BitError(Metric):
    """The share of message bits that are wrong, in the best guess of a decoder that gave up too."""

    needs = frozenset({"bits"})

    def score(self, outcome: BitOutcome) -> Array:
        return outcome.bit_errors / outcome.code.k


@plugin
class SymbolError(Metric):
    """The share of message symbols with a wrong bit."""

    needs = frozenset({"bits", "symbols"})

    def score(self, outcome: BitOutcome) -> Array:
        symbols = outcome.wrong_bits.reshape(len(outcome.wrong), -1, outcome.code.symbol_bits)  # type: ignore[attr-defined]
        return np.asarray(symbols.any(axis=2).mean(axis=1))


@plugin
class BlockErrorPerRound(Metric):
    """The rate in one round that would give the block error rate, if each observable flips on its own."""

    needs = frozenset({"rounds"})

    def score(self, outcome: Outcome) -> Array:
        return outcome.failed

    def statistic(self, code: Any) -> Statistic:
        if not (rounds := getattr(code, "round_count", code.rounds)):
            raise InputError("a rate per round needs the code's rounds=")
        return Statistic(kind="rate", root=rounds, parities=code.k)
