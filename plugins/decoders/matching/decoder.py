"""The decoder `matching`."""

import math
from collections.abc import Iterator, Sequence, Set
from functools import cache

from framework import Bid, Channel, Code, CompiledDecoder, Decoder, param, plugin, varying
from framework.families.checks import CheckCode, ErrorModel
from framework.traits import ErrorModelled, has_trait

from .correlated import CorrelatedMatcher, check_correlated
from .edges import check_graph, splitting_warnings
from .plain import Matcher

_OFFERED = frozenset({"corrections", "heralds", "work"})
_MOST_ENSEMBLE_EDGES = 60_000  # on a longer memory most shots are disputed somewhere, and all members must match them
_MOST_EDGES_IN_A_PLANE = 6  # at one check


@plugin
class Matching(Decoder):
    """Minimum-weight perfect matching, for codes in which an error bit flips at most two checks.

    Each bit is an edge of weight log((1 - p) / p). The answer is the lightest set of edges whose ends are the fired
    checks. It takes syndromes of shape (shots, checks). Regions grow on the graph itself, as in Higgott and Gidney,
    Sparse Blossom, but one alternating tree at a time.

    Examples:
        >>> import framework
        >>> framework.decode([[1, 1]], code="quantum-repetition", decoder="matching").values.tolist()
        [[0, 1, 0, 0, 0, 0]]
    """

    title = "MWPM"
    needs = frozenset({"error-model", "observables"})
    revision = 4
    corrections: bool | None = param(
        None, help="return corrections rather than logical flips, which is slower; by default only outside a run"
    )

    correlated: bool = param(default=False, help="match twice, so that each basis learns from the other", added=True)
    ensemble: int = param(
        default=1, help="so many correlated matchings, on doubtful shots", low=1, high=1000, added=True
    )

    @varying(_OFFERED)
    def offers(self) -> Set[str]:
        offered = _OFFERED | {"dispute"} if self.ensemble > 1 else _OFFERED
        return offered if self.corrections else offered | {"logical-flips"}

    @classmethod
    def bids(cls, code: Code, channel: Channel) -> Iterator[Bid]:
        @cache
        def graph() -> ErrorModel | None:
            assert has_trait(code, ErrorModelled)
            model = code.error_model(channel)
            return model.as_graph() if not model.has_heralds and model.is_graph() else None

        def gains_from_more(most_bits: float) -> bool:
            found = graph()
            if found is None or found.check_matrix.shape[1] > most_bits:
                return False
            return not _is_of_a_repetition_code(found, has_rounds="circuit" in code.offers)

        level = Bid.NEAR_OPTIMAL
        yield Bid(decoder=cls(ensemble=16), merit=level + 2, is_suited=lambda: gains_from_more(_MOST_ENSEMBLE_EDGES))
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
        return splitting_warnings(suspects, model, Matcher(model.as_graph(), False)) if suspects.shape[0] else ()

    def standalone(self) -> Decoder:
        return Matching(corrections=self.corrections is not False, correlated=self.correlated, ensemble=self.ensemble)

    def compile(self, code: CheckCode, channel: Channel) -> CompiledDecoder:
        self.check(code, channel)
        graph = code.error_model(channel).as_graph()
        corrections = bool(self.corrections)
        if self._is_correlated and len(graph.check_matrix.indices):
            return CorrelatedMatcher(graph, self.ensemble, corrections)
        return Matcher(graph, corrections)


def _is_of_a_repetition_code(graph: ErrorModel, *, has_rounds: bool) -> bool:
    """Whether no fault sets two edges that checks see, and the graph is a line, or with rounds a plane.

    Nothing then correlates, and an ensemble gains too little for its time.
    """
    checks = graph.check_matrix
    are_coupled = (checks.column_weights[graph.couplings.pairs] > 0).all(axis=1).any()
    return not are_coupled and checks.row_weights.max(initial=0) <= (_MOST_EDGES_IN_A_PLANE if has_rounds else 2)
