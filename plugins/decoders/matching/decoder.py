"""Minimum-weight perfect matching, by Higgott and Gidney's PyMatching."""

import math
from collections.abc import Iterator, Sequence, Set
from functools import cache, cached_property
from typing import TYPE_CHECKING

import numpy as np

from framework import Array, Bid, Channel, Code, CompiledDecoder, Decoder, Estimate, param, plugin, varying
from framework.algebra import BinaryMatrix, Bits, LinearMap
from framework.families.checks import CERTAIN, CheckBlock, CheckCode, ErrorModel, LogicalFlips, SyndromeDecoder
from framework.traits import ErrorModelled, has_trait

from ..bidding import MOST_ENSEMBLE_BITS, is_graph
from .correlated import CorrelatedMatcher, check_correlated
from .edges import check_graph, closed_parities, matched, splitting_warnings

if TYPE_CHECKING:
    import pymatching

_OFFERED = frozenset({"corrections", "heralds", "work"})
_MOST_FAST_OBSERVABLES = 64
_MOST_EDGES_IN_A_PLANE = 6  # at one check
# Light syndromes come again and again, so their answers are kept.
_MEMO_SLOTS = 2**19
_HEAVIEST_REMEMBERED = 6
_MOST_REMEMBERED_WORDS = 6


@plugin
class Matching(Decoder):
    """Minimum-weight perfect matching, for codes in which an error bit flips at most two checks.

    Each bit is an edge of weight log((1 - p) / p). The answer is the lightest set of edges whose ends are the fired
    checks. It takes syndromes of shape (shots, checks). After Higgott and Gidney, Sparse Blossom.

    Examples:
        >>> import framework
        >>> framework.decode([[1, 1]], code="quantum-repetition", decoder="matching").values.tolist()
        [[0, 1, 0, 0, 0, 0]]
    """

    title = "MWPM"
    needs = frozenset({"error-model", "observables"})
    revision = 2
    corrections: bool | None = param(
        None, help="return corrections rather than logical flips, which is slower; by default only outside a run"
    )

    correlated: bool = param(default=False, help="match twice, so that each basis learns from the other", added=True)
    ensemble: int = param(
        default=1, help="so many correlated matchings, on doubtful shots", low=1, high=1000, added=True
    )

    @varying(_OFFERED)
    def offers(self) -> Set[str]:
        return _OFFERED if self.corrections else _OFFERED | {"logical-flips"}

    @classmethod
    def bids(cls, code: Code, channel: Channel) -> Iterator[Bid]:
        @cache
        def graph() -> ErrorModel | None:
            assert has_trait(code, ErrorModelled)
            model = code.error_model(channel)
            return model.as_graph() if not model.has_heralds and is_graph(model) else None

        def gains_from_more(most_bits: float) -> bool:
            found = graph()
            if found is None or found.check_matrix.shape[1] > most_bits:
                return False
            return not _is_of_a_repetition_code(found, has_rounds="circuit" in code.offers)

        level = Bid.NEAR_OPTIMAL
        yield Bid(decoder=cls(ensemble=16), merit=level + 2, is_suited=lambda: gains_from_more(MOST_ENSEMBLE_BITS))
        yield Bid(decoder=cls(correlated=True), merit=level + 1, is_suited=lambda: gains_from_more(math.inf))
        yield Bid(decoder=cls(), merit=level, is_suited=lambda: graph() is not None)

    @property
    def _is_correlated(self) -> bool:
        return self.correlated or self.ensemble > 1

    def check(self, code: CheckCode, channel: Channel) -> None:
        check_graph(code.error_model(channel))
        if self._is_correlated:
            check_correlated(code.error_model(channel).as_graph())

    def warnings(self, code: CheckCode, channel: Channel) -> Sequence[str]:
        model = code.error_model(channel)
        suspects = model.suspect_faults()
        return splitting_warnings(suspects, model, _Matcher(model.as_graph(), False)) if suspects.shape[0] else ()

    def unaffected_revisions(self, code: CheckCode) -> set[int]:
        return {2} if "stabilizers" in code.offers else set()

    def standalone(self) -> Decoder:
        return Matching(corrections=self.corrections is not False, correlated=self.correlated, ensemble=self.ensemble)

    def compile(self, code: CheckCode, channel: Channel) -> CompiledDecoder:
        self.check(code, channel)
        graph = code.error_model(channel).as_graph()
        corrections = bool(self.corrections)
        if self._is_correlated and len(graph.check_matrix.indices):
            return CorrelatedMatcher(graph, self.ensemble, corrections)
        return _Matcher(graph, corrections)


def _is_of_a_repetition_code(graph: ErrorModel, *, has_rounds: bool) -> bool:
    """Whether no fault sets two edges that checks see, and the graph is a line, or with rounds a plane.

    Nothing then correlates, and an ensemble gains too little for its time.
    """
    checks = graph.check_matrix
    are_coupled = (checks.column_weights[graph.couplings.pairs] > 0).all(axis=1).any()
    return not are_coupled and checks.row_weights.max(initial=0) <= (_MOST_EDGES_IN_A_PLANE if has_rounds else 2)


class _Matcher(SyndromeDecoder):
    def __init__(self, model: ErrorModel, corrections: bool) -> None:
        super().__init__(model)
        observables = model.observables
        self._logical = not corrections and observables is not None and len(observables) <= _MOST_FAST_OBSERVABLES
        bits = model.check_matrix.shape[1]
        self._outputs = BinaryMatrix.of(observables) if self._logical else BinaryMatrix.identity(bits)
        # A bit that is likelier set than not is flipped in advance, so that no weight is negative.
        self._likely = Bits.of(model.probabilities > 0.5)
        self._graphs = [_Graph(model, block, self._outputs) for block in model.blocks if len(block.matrix.indices)]
        self._parities = closed_parities(model.check_matrix)

    @cached_property
    def _effects(self) -> tuple[LinearMap, LinearMap]:
        return LinearMap(self.model.check_matrix), LinearMap(self._outputs)

    def correct(self, syndromes: Bits, llrs: Array | None) -> Estimate:
        syndromes, llrs = self.model.checked(syndromes, llrs)
        answer = Bits.zeros(len(syndromes), self._outputs.shape[0])
        likely = self._likely if llrs is None else Bits.of(llrs < 0)
        if likely.words.any():
            syndrome_of, output_of = self._effects
            syndromes ^= syndrome_of(likely)
            answer ^= output_of(likely)
        gave_up = self._parities(syndromes).any() if self._parities else np.zeros(len(syndromes), bool)
        if gave_up.any():
            syndromes = syndromes.cleared(gave_up)
        for graph in self._graphs:
            graph.match(syndromes, llrs, answer)
        work = np.broadcast_to(1, len(gave_up))
        return Estimate(
            value=LogicalFlips.of(answer) if self._logical else answer, gave_up=gave_up, details={"work": work}
        )


class _Graph:
    def __init__(self, model: ErrorModel, block: CheckBlock, outputs: BinaryMatrix) -> None:
        self._bits = block.bits
        self._llrs = model.llrs[block.bits]
        self._edges = block.matrix.to_scipy().astype(np.uint8).tocsc()
        self._flips = outputs.take_columns(block.bits).to_scipy().astype(np.uint8).tocsc()
        self._matching = self._weighted(self._llrs)
        self._checks = block.checks
        words = (len(block.checks) + 63) // 64
        short = words <= _MOST_REMEMBERED_WORDS and outputs.shape[0] <= 64
        self._memo = np.zeros((_MEMO_SLOTS, words + 1), np.uint64) if short else None
        place = block.selector(model.check_matrix.shape[0])
        adjacent = bool((np.diff(block.checks) == 1).all())
        self._gather = None if adjacent else LinearMap(place)

    def _weighted(self, llrs: Array) -> "pymatching.Matching":
        import pymatching

        weights = np.abs(llrs)
        # PyMatching rounds weights relative to the largest, so a certainty must not dwarf the rest.
        limit = 100 * weights[weights < CERTAIN].max(initial=1)
        return pymatching.Matching.from_check_matrix(
            self._edges,
            weights=weights.clip(max=limit),
            faults_matrix=self._flips,
            merge_strategy="smallest-weight",
            use_virtual_boundary_node=True,
        )

    def match(self, syndromes: Bits, llrs: Array | None, answer: Bits) -> None:
        width = len(self._checks)
        if self._gather:
            syndromes = self._gather(syndromes)
        elif width < syndromes.width:
            syndromes = syndromes.shifted(-int(self._checks[0]), width)
        if llrs is not None:  # PyMatching cannot change a weight, so a shot with priors of its own gets its own graph
            own = (llrs[:, self._bits] != self._llrs.astype(np.float32)).any(axis=1) & syndromes.any()
            for row in np.flatnonzero(own).tolist():
                matching = self._weighted(llrs[row, self._bits])
                answer.words[row] ^= matched(matching, syndromes.take(slice(row, row + 1)), answer.width)[0]
            syndromes = syndromes.cleared(own)
        if self._memo is None:
            answer.words[:] ^= matched(self._matching, syndromes, answer.width)
            return
        from ._memo_kernel import recall, remember

        found = np.empty(len(syndromes), np.uint64)
        missed = recall(self._memo, _HEAVIEST_REMEMBERED, np.ascontiguousarray(syndromes.words), found)
        fresh = syndromes.take(missed)
        found[missed] = answers = matched(self._matching, fresh, answer.width).ravel()
        remember(self._memo, _HEAVIEST_REMEMBERED, fresh.words, answers)
        answer.words[:, 0] ^= found
