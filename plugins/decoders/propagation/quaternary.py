"""Belief propagation over GF(4) (Babar, sections 7.3, 7.6 and 7.7)."""

from collections.abc import Iterator
from typing import Literal

import numpy as np

from framework import Array, Bid, CompiledDecoder, Decoder, Estimate, param, plugin
from framework.algebra import BinaryMatrix, Bits
from framework.families.checks import CERTAIN, SyndromeDecoder
from framework.families.stabilizer import PauliChannel, StabilizerCode

from ..bidding import is_sparse
from .graphs import BATCH_ROWS, Answers, Boxes, Pairs, QuaternaryState, Retries, Slots, Tanner

# Letters are x + 2z here: 1 is X, 2 is Z and 3 is Y. This order turns I, X, Y, Z into theirs, and back.
_LETTER_ORDER = [0, 1, 3, 2]
# Larger costs are pressed together, in order, so that a message of the largest size can still outweigh them.
_LARGEST_PLAIN_COST = 25.0
_MOST_SHARED_CHECKS = 2.0  # the mean number of 4-cycles through an edge, beyond which binary min-sum fails


@plugin
class Bp4(Decoder):
    """Sum-product over whole Pauli errors, for any stabilizer code. It uses the correlation of X and Z.

    A belief is log P(I) / P(letter), for each of a qubit's three letters. A check asks only whether the error commutes
    with it, so its messages are binary. After Babar's thesis, sections 7.3 to 7.7. It takes syndromes of shape (shots,
    checks), and answers with corrections (x|z) of shape (shots, 2n).

    Examples:
        >>> import framework
        >>> framework.run(code="bivariate-bicycle:n=72", decoder="bp4", p=0.005, shots=100, seed=1)[0].errors
        0
    """

    title = "BP over GF(4)"
    needs = frozenset({"stabilizers", "pauli-priors"})
    offers = frozenset({"beliefs", "iterations", "work"})
    revision = 2
    iterations: int = param(100, help="of the first attempt", low=1, high=10**6)
    schedule: Literal["flooding", "layered"] = param("layered", help="all checks at once, or one after another")
    supernode: bool = param(False, help="merge two generators on the same qubits into one node")
    rho: float = param(1.0, help="the uniform weight on messages", low=0.01, high=1)
    retry: Literal["none", "perturbation", "feedback"] = param("none", help="how priors change after a failure")
    retries: int = param(40, help="the most further attempts", low=1, high=10**6)
    retry_iterations: int = param(40, help="of each further attempt", low=1, high=10**6)
    strength: float = param(0.1, help="of a perturbation", low=0, high=1e6)
    marginals: bool = param(False, help="also return each qubit's chances of I, X, Y and Z")

    @classmethod
    def bids(cls, code: StabilizerCode, channel: PauliChannel) -> Iterator[Bid]:
        checks = code.check_matrix
        yield Bid(
            decoder=cls(supernode=True, retry="feedback"),
            merit=Bid.GOOD + 5,
            is_suited=lambda: is_sparse(checks) and _cycles_on_an_edge(checks) > _MOST_SHARED_CHECKS,
        )

    def compile(self, code: StabilizerCode, channel: PauliChannel) -> CompiledDecoder:
        return _Propagator(self, code, channel)


def _cycles_on_an_edge(checks: BinaryMatrix) -> float:
    table = checks.to_scipy()
    overlaps = (table @ table.T).tocoo()
    shared = overlaps.data[overlaps.row != overlaps.col]
    return float((shared * (shared - 1)).sum() / max(len(checks.indices), 1))


def _nodes(generators: BinaryMatrix, merge: bool) -> tuple[Pairs, Pairs]:
    """The single checks, and the supernodes: pairs of generators that differ on each qubit of one support."""
    qubits = generators.shape[1] // 2
    table = generators.to_scipy()
    letters = (table[:, :qubits] + 2 * table[:, qubits:]).tocsr().sorted_indices()
    rows = [slice(*ends) for ends in zip(letters.indptr, letters.indptr[1:], strict=False)]
    waiting: dict[bytes, list[int]] = {}
    pairs = []
    for check, row in enumerate(rows):
        alike = waiting.setdefault(letters.indices[row].tobytes(), [])
        partners = (other for other in alike if merge and (letters.data[rows[other]] != letters.data[row]).all())
        if (partner := next(partners, None)) is None:
            alike.append(check)
        else:
            alike.remove(partner)
            pairs.append((partner, check))
    singles = sorted((check, check) for alike in waiting.values() for check in alike)

    def packed(nodes: list[tuple[int, int]]) -> Pairs:
        checks = np.array(nodes, np.int64).reshape(-1, 2)
        first = letters[checks[:, 0]]
        second = letters[checks[:, 1]]
        own = first.data
        other = np.where(second.data == own, own % 3 + 1, second.data)
        # The first generator's own letter, then the two that it detects: one alone, and one with the second.
        beliefs = 3 * first.indices[:, None] + np.stack([own, other, own ^ other], axis=1) - 1
        return Pairs(first.indptr.astype(np.int64), beliefs.astype(np.uint32), checks)

    return packed(singles), packed(pairs)


class _Propagator(SyndromeDecoder):
    uses_llrs = False
    batch_rows = BATCH_ROWS

    def __init__(self, settings: Bp4, code: StabilizerCode, channel: PauliChannel) -> None:
        super().__init__(code.error_model(channel))
        self._marginals = settings.marginals
        if settings.retry != "none":  # a shot that fails every retry keeps the other lanes idle for long
            self.batch_rows = 4 * BATCH_ROWS
        self._checks, self._bits = code.check_matrix.shape
        self._graph = Tanner.of(code.whole, self._checks)
        self._singles, self._pairs = _nodes(code.stabilizers.matrix, settings.supernode)
        with np.errstate(divide="ignore"):
            costs = np.minimum(-np.log(channel.priors(code.n)[:, _LETTER_ORDER]), CERTAIN)
        rare = (costs > _LARGEST_PLAIN_COST) & (costs < CERTAIN)
        costs[rare] = _LARGEST_PLAIN_COST + 2 * np.log1p((costs[rare] - _LARGEST_PLAIN_COST) / 2)
        # Measured from the identity, unless it is impossible: float32 would then lose the other letters.
        costs[:, 0] = np.minimum(costs[:, 0], costs.min(axis=1) + 1e3)
        self._priors = (costs[:, 1:] - costs[:, :1]).astype(np.float32).ravel()
        self._plan = Retries(
            iterations=settings.iterations,
            rho=settings.rho,
            layered=settings.schedule == "layered",
            soft_decisions=settings.marginals or bool((self._priors < 0).any()),
            retries=0 if settings.retry == "none" else settings.retries,
            retry_iterations=settings.retry_iterations,
            feedback=settings.retry == "feedback",
            strength=settings.strength,
        )
        self._slots = Slots.of(self._checks, self._bits)
        self._state = QuaternaryState.of(code.n, len(self._singles.beliefs), len(self._pairs.beliefs))
        self._state.priors[:] = self._priors[:, None]
        self._boxes = Boxes.of(4 * code.check_matrix.row_weights.max(initial=1))

    def correct(self, syndromes: Bits, llrs: Array | None) -> Estimate[Bits]:
        answers = self._run(syndromes, self._plan, keeps_beliefs=self._marginals)
        details = {"marginals": _chances(answers.beliefs.reshape(len(syndromes), -1, 3))} if self._marginals else {}
        return self._estimate(answers, details)

    def believe(self, syndromes: Bits, llrs: Array | None, *, on_all: bool) -> Estimate[Bits]:
        answers = self._run(
            syndromes, self._plan._replace(soft_decisions=True) if on_all else self._plan, keeps_beliefs=True
        )
        rows = np.flatnonzero(answers.unsolved | on_all)
        x, z, y = np.moveaxis(-answers.beliefs[rows].reshape(len(rows), self._bits // 2, 3), 2, 0)  # logs against I
        beliefs = np.zeros((len(syndromes), self._bits), np.float32)
        beliefs[rows] = np.hstack([np.logaddexp(0, z) - np.logaddexp(x, y), np.logaddexp(0, x) - np.logaddexp(z, y)])
        return self._estimate(answers, {"beliefs": beliefs})

    def _run(self, syndromes: Bits, plan: Retries, *, keeps_beliefs: bool) -> Answers:
        from framework.lanes import LANES

        from ._quaternary_kernel import propagate

        words = np.ascontiguousarray(Bits.of(syndromes, self._checks).words)
        answers = Answers.blank(len(words), self._bits, len(self._priors) if keeps_beliefs else 0)
        graphs = self._graph, self._singles, self._pairs if len(self._pairs.checks) else None
        streams = np.zeros(LANES, np.uint64) if plan.retries else None
        propagate(*graphs, self._slots, plan, self._priors, self._state, self._boxes, streams, words, answers)
        return answers

    def _estimate(self, answers: Answers, details: dict[str, Array]) -> Estimate[Bits]:
        corrections = Bits(answers.corrections, self._bits)
        return Estimate(
            value=corrections, gave_up=answers.unsolved, details={"iterations": answers.iterations, **details}
        )


def _chances(beliefs: Array) -> Array:
    costs = np.pad(beliefs.astype(float), ((0, 0), (0, 0), (1, 0)))[..., _LETTER_ORDER]
    weights = np.exp(costs.min(axis=2, keepdims=True) - costs)
    return np.asarray(weights / weights.sum(axis=2, keepdims=True))
