"""The frontier behind a cheap first stage."""

from collections.abc import Iterator, Set

import numpy as np

from framework import Bid, Channel, Code, CompiledDecoder, Decoder, Wrapper, param, plugin
from framework.families.checks import ErrorModel
from framework.traits import ErrorModelled, has_trait

from ..cascade import Cascade
from ..ensembles.gari import THOROUGH_VOTES, Gari
from ..matching.decoder import Matching
from .decoder import Frontier
from .trellis import open_counts

_DISPUTED = 0.01
_MOST_DETECTORS = 2000
_DENSE = 0.1  # the share of detectors that fire, from which a first stage settles little and a wide trellis is lost
# The most open detectors at which it serves: alone or behind gari, and behind matching.
_NARROW = 40
_WIDEST = 64
_LIKELY_SHARE = 0.9  # rare faults of long reach, as a learnt model has, add few likely states


@plugin
class ScreenedFrontier(Wrapper):
    """An ensemble, and then `frontier` on the shots that it disputes: `cascade:detail=dispute,above=0.01`.

    Where a tenth of the detectors fire, only one of the two runs: the frontier if the trellis is narrow, and otherwise
    the ensemble.

    Examples:
        >>> import framework
        >>> framework.run(code="surface-memory:d=3", p=0.001, shots=1, seed=1)[0].decoder.spec
        'screened-frontier'
    """

    title = "screened frontier"
    needs = frozenset({"error-model", "observables"})
    offers = frozenset({"logical-flips", "work"})
    first: Decoder = param("matching:ensemble=16", help="an ensemble")
    states: int = param(256, help="of the frontier", low=1, high=2**20)

    @classmethod
    def bids(cls, code: Code, channel: Channel) -> Iterator[Bid]:
        if "circuit" not in code.offers or not has_trait(code, ErrorModelled):
            return

        def is_within(width: int) -> bool:
            if 8 * code.shot_size > _MOST_DETECTORS:
                return False
            model = code.error_model(channel)
            return not model.has_heralds and _width(model) <= width

        ensemble, *_ = Matching.bids(code, channel)
        yield Bid(
            decoder=cls(), merit=ensemble.merit + 1, is_suited=lambda: is_within(_WIDEST) and ensemble.is_suited()
        )
        yield Bid(
            decoder=cls(first=Gari(votes=THOROUGH_VOTES)), merit=Bid.GOOD + 2, is_suited=lambda: is_within(_NARROW)
        )

    def with_trait(self, trait: str, code: Code, channel: Channel) -> Decoder:
        """A confidence for every shot takes the frontier on every shot, and faults take the ensemble alone."""
        stages = Frontier(states=self.states), self.first
        return next((stage for stage in stages if trait in stage.offers), self)

    def demanded(self, name: str) -> Set[str]:
        return {"dispute"}

    def compile(self, code: ErrorModelled, channel: Channel) -> CompiledDecoder:
        model = code.error_model(channel)
        frontier = Frontier(states=self.states)
        chosen: Decoder = Cascade(first=self.first, then=frontier, detail="dispute", above=_DISPUTED)
        if _firing_share(model) >= _DENSE:
            chosen = frontier if _width(model, _LIKELY_SHARE) <= _NARROW else self.first
        return chosen.compile(code, channel)


def _width(model: ErrorModel, share: float = 1.0) -> int:
    """The most open detectors, among the likeliest faults that make up this share of all."""
    order = np.argsort(-model.probabilities, kind="stable")
    sums = model.probabilities[order].cumsum()
    faults = model.check_matrix.T.take_rows(order[sums <= share * sums.max(initial=0)])
    return int(open_counts(faults, np.arange(model.check_matrix.shape[0])).max(initial=0))


def _firing_share(model: ErrorModel) -> float:
    logs = model.check_matrix.to_scipy() @ np.log1p(-2 * model.probabilities.clip(max=0.499))
    return float(-np.expm1(logs).sum() / (2 * max(len(logs), 1)))
