"""The traits of decoders: members of the compiled decoder, or entries in the `details` of its estimates."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Protocol

from ..protocols import Array, Estimate
from .definitions import trait

if TYPE_CHECKING:
    from ..algebra import Bits
    from ..families.checks import ErrorModel
    from ..families.soft import SoftEstimate


@trait("corrections", of="decoder")
class Corrections(Protocol):
    """Standing alone, it says which bits of its `model`'s error it finds."""

    model: "ErrorModel"

    def correct(self, syndromes: "Bits", llrs: Array | None) -> Estimate["Bits"]:
        """A guess at the error for each syndrome."""


@trait("beliefs", of="decoder")
class Beliefs(Corrections, Protocol):
    """It has an LLR for each bit of the error, which a second stage can start from."""

    def believe(self, syndromes: "Bits", llrs: Array | None, *, on_all: bool) -> Estimate["Bits"]:
        """As `correct`, with those LLRs as the detail `beliefs`."""


@trait("posteriors", of="decoder")
class _Posteriors(Protocol):
    """It gives the chance that each bit of the error is set, well enough to learn a model from."""

    def posteriors(self, syndromes: "Bits", llrs: Array | None) -> Array:
        """Shape (rows, bits)."""


@trait("soft-output", of="decoder")
class SoftOutput(Protocol):
    """It takes a priori LLRs, and gives extrinsic ones."""

    def soft(self, seen: object, priors: Array | None = None) -> "SoftEstimate":
        """See `framework.families.soft.SoftDecoder`."""


@trait("heralds", of="decoder")
class _Heralds(Protocol):
    """It heeds LLRs that differ from shot to shot, as after an erasure. A channel may demand this."""


@trait("logical-flips", of="decoder")
class _LogicalFlips(Protocol):
    """In a run it answers with flips of the observables, and not with an error pattern."""


@trait("discards", of="decoder")
class _Discards(Protocol):
    """It may mark shots as `discarded`, so strata cannot serve it."""


@trait("iterations", of="estimate")
class _Iterations(Protocol):
    """It counts each shot's `iterations`."""

    iterations: Array


@trait("by-iteration", of="estimate")
class _ByIteration(Protocol):
    """It gives its answers after each iteration, `by_iteration`."""

    by_iteration: Sequence[object]


@trait("by-round", of="estimate")
class _ByRound(Protocol):
    """It gives its answers after each transmission, `by_round`, and whether it has `accepted` or `rejected` each."""

    by_round: Sequence[object]
    accepted: Array
    rejected: Array


@trait("guesses", of="estimate")
class _Guesses(Protocol):
    """It counts each shot's `guesses`."""

    guesses: Array


@trait("nodes", of="estimate")
class _Nodes(Protocol):
    """It counts the `nodes` that its tree search visits for each shot."""

    nodes: Array


@trait("work", of="estimate")
class _Work(Protocol):
    """It counts each shot's work, as the first of the details `work`, `iterations`, `guesses` and `nodes`."""


@trait("confidence", of="estimate")
class _Confidence(Protocol):
    """It gives the chance that each answer is right, as its `confidence`, and the complement as its `doubt`."""

    confidence: Array
    doubt: Array


@trait("doubt", of="estimate")
class _Doubt(Protocol):
    """It gives the chance that each answer is wrong, as its `doubt`."""

    doubt: Array


@trait("dispute", of="estimate")
class _Dispute(Protocol):
    """It says how far its members `dispute` each answer, from 0 to 1. That is no chance: they may all be wrong."""

    dispute: Array


@trait("skipping", of="estimate")
class _Skipping(Protocol):
    """It skips parts of a frame, and says how much each iteration has `not_decoded`."""

    not_decoded: Array
