"""An ensemble of min-sum decoders that uses both bases, and has none of the short cycles of Y errors."""

from collections.abc import Iterator
from typing import Literal

import numpy as np

from framework import Array, Bid, Channel, Code, CompiledDecoder, Decoder, Estimate, param, plugin
from framework.algebra import Bits
from framework.families.checks import ErrorModel, SyndromeDecoder
from framework.traits import ErrorModelled

from .members import EnsembleState, Members, Schedule
from .pooling import Faults, Odds, Pool, Verdicts

_SCREEN_SPREAD = 1.0
_SEARCH_SPREADS = (0.6, 1.3)
# On a small circuit, these votes save about one error in fifteen, and take about a third more time.
THOROUGH_VOTES = 40
_MOST_THOROUGH_DETECTORS = 600


@plugin
class Gari(Decoder):
    """Tilted min-sum decoders on both bases. If a few disagree on a shot, many search for its likeliest class.

    The graph is that of Maan et al., Decoding Correlated Errors in Quantum LDPC Codes. It takes detection events of
    shape (shots, detectors).

    Examples:
        >>> import framework
        >>> framework.run(code="surface-memory:d=3", decoder="gari", p=1e-4, shots=100, seed=1)[0].errors
        0
    """

    title = "GARI ensemble"
    needs = frozenset({"error-model", "observables"})
    offers = frozenset({"corrections", "dispute", "heralds", "iterations", "work"})
    members: Literal[0, 1, 2, 4, 8, 16, 32] = param(8, help="that see every shot; fewer are faster, and 0 searches all")
    solutions: int = param(96, help="end a search between close classes after this many", low=1, high=10**9)
    iterations: int = param(600, help="of a search, which then gives up if it has no answer", low=1, high=10**6)
    seed: int = param(0, help="of the members' tilts and orders", low=0)
    votes: int = param(
        16,
        help="for a class with no close rival, less one for each iteration, end a search",
        low=1,
        high=10**6,
        added=True,
    )

    @classmethod
    def bids(cls, code: Code, channel: Channel) -> Iterator[Bid]:
        if "circuit" in code.offers and 8 * code.shot_size <= _MOST_THOROUGH_DETECTORS:
            yield Bid(decoder=cls(votes=THOROUGH_VOTES), merit=Bid.GOOD + 1)
        yield Bid(decoder=cls(), merit=Bid.GOOD)

    def compile(self, code: ErrorModelled, channel: Channel) -> CompiledDecoder:
        return _Ensemble(code.error_model(channel).by_basis(), self)


class _Ensemble(SyndromeDecoder):
    batch_rows = 256
    uses_couplings = True

    def __init__(self, model: ErrorModel, settings: Gari) -> None:
        from framework.lanes import SHORT_LANES

        super().__init__(model)
        self._settings = settings
        self._faults = Faults.of(model)
        self._llrs = model.llrs.astype(np.float32)
        rng = np.random.default_rng(settings.seed)
        self._schedule = schedule = Schedule.of(model, self._faults, rng)
        self._searchers = Members.drawn(np.linspace(*_SEARCH_SPREADS, SHORT_LANES), schedule.unit, rng)
        spreads = np.full(settings.members or 1, _SCREEN_SPREAD * (settings.members > 1))
        self._screeners = Members.drawn(spreads, schedule.unit, rng)
        self._state, self._pool, self._odds = (
            EnsembleState.of(self._faults),
            Pool.blank(self._faults),
            Odds.blank(len(self._llrs)),
        )

    def correct(self, syndromes: Bits, llrs: Array | None) -> Estimate:
        from ._gari_kernel import screen, search
        from ._sweep_kernel import set_priors

        syndromes, llrs = self.model.checked(syndromes, llrs)
        faults = self._faults
        schedule = self._schedule
        state = self._state
        pool = self._pool
        settings = self._settings
        words = np.ascontiguousarray(syndromes.words)
        verdicts = Verdicts.blank(len(syndromes), len(self._llrs))
        own = np.empty((0, len(self._llrs)), np.float32) if llrs is None else llrs
        verdicts.unsolved[:] = syndromes.any() | ((self._llrs if llrs is None else llrs) < 0).any(axis=-1)
        set_priors(faults, schedule, self._llrs, self._odds, state)
        if settings.members:  # lanes share their priors, so a shot that has its own goes straight to the search
            plain = verdicts.unsolved if llrs is None else verdicts.unsolved & (llrs == self._llrs).all(axis=1)
            screen(faults, schedule, self._screeners, state, pool, words, np.flatnonzero(plain), verdicts)
        rows = np.flatnonzero(verdicts.unsolved)
        limits = (settings.iterations, settings.solutions, settings.votes)
        search(faults, schedule, self._searchers, state, pool, self._odds, words, own, rows, *limits, verdicts)
        value = Bits(verdicts.corrections, len(self._llrs))
        return Estimate(
            value=value, gave_up=verdicts.unsolved, details={"iterations": verdicts.work, "dispute": verdicts.doubts}
        )
