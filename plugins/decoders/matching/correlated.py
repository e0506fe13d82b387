"""Correlated matching, alone or as an ensemble with tilted priors.

A fault can set two edges, as a Y error sets an X and a Z. An edge e of a first matching is so a *hint* of each partner
f, which in the second matching has the chance P(e and f) / P(e) if that is above its own. This is Fowler, Optimal
Complexity Correction of Correlated Errors in the Surface Code.

The ensemble follows Shutty, Newman and Villalonga, Efficient Near-Optimal Decoding of the Surface Code through
Ensembling.
"""

from functools import cached_property

import numpy as np

from framework import Array, Estimate, InputError
from framework.algebra import BinaryMatrix, Bits, LinearMap
from framework.families.checks import ErrorModel, LogicalFlips, SyndromeDecoder

from ..ensembles.pooling import Faults, Odds, Pool, Verdicts
from .graph import Graph
from .layout import HINT, Lists, Plan

_SCREENERS = 4
_SCREEN_SPREAD = 1.4
_SEARCH_SPREAD = 1.0
_BITS_PER_CALL = 2**28
_HEADROOM = 2  # for weights that a tilt makes heavier


def check_correlated(model: ErrorModel) -> None:
    if model.has_heralds:
        raise InputError("correlated matching cannot use heralds; use plain matching, or gari")
    if (model.probabilities >= 0.5).any():
        raise InputError("correlated matching needs every edge's chance below 0.5; use plain matching")


class CorrelatedMatcher(SyndromeDecoder):
    """The first of the `members` has the model's own priors."""

    uses_couplings = True

    def __init__(self, model: ErrorModel, members: int, corrections: bool) -> None:
        super().__init__(model)
        self._members = members
        self._corrections = corrections
        self._graph = Graph(model.check_matrix)
        self._llrs = model.llrs[None]
        self._unit = self._graph.units(self._llrs) / _HEADROOM
        self._first = self._graph.weights(self._llrs, self._unit)
        self._screeners = self._tilted(min(members, _SCREENERS), _SCREEN_SPREAD)[1:]
        self._for_flips = self._plan(model.flips)

    def _tilted(self, members: int, spread: float) -> list[Array]:
        """The weights of members whose tilts add to the log of each edge's chance, but leave it below 0.5."""
        rng = np.random.default_rng(0)
        ceiling = max(np.log(0.49 / self.model.probabilities.max(initial=1e-300)) / 2, 0)
        tilts = (np.minimum(spread * rng.standard_normal(self._llrs.shape), ceiling) for _ in range(members - 1))
        return [self._first, *(self._graph.weights(self._llrs - tilt, self._unit) for tilt in tilts)]

    def _plan(self, outputs: BinaryMatrix) -> Plan:
        """Hints that cannot reach an output are left out, and so is the matching that would give them."""
        couplings = self.model.couplings
        matters = self._graph.edges_beside(outputs.row_weights > 0)
        places = np.flatnonzero(matters[couplings.pairs.ravel()])
        givers = couplings.pairs.ravel()[places ^ 1]
        places = places[np.argsort(givers, kind="stable")]
        counts = np.bincount(givers, minlength=len(matters))
        chances = couplings.chances[places >> 1] / np.repeat(self.model.probabilities, counts)
        np.minimum(chances, 0.5, out=chances)
        hints = np.zeros(len(places), HINT)
        hints["bit"] = couplings.pairs.ravel()[places]
        hinted = self._graph.weights(np.log1p(-chances) - np.log(chances), self._unit[0])
        hints["discount"] = np.maximum(self._first[0][hints["bit"]] - hinted, 0)
        starts = np.append(0, np.cumsum(counts))
        return self._graph.plan(outputs, Lists(starts, hints), self._graph.parts_with(counts > 0))

    @cached_property
    def _for_corrections(self) -> Plan:
        return self._plan(BinaryMatrix.identity(self._llrs.size))

    @cached_property
    def _without_hints(self) -> Plan:
        return self._graph.plan(self.model.flips)

    @cached_property
    def _flips_of(self) -> LinearMap:
        return LinearMap(self.model.flips.T)

    @cached_property
    def _searchers(self) -> tuple[list[Array], Faults]:
        return self._tilted(self._members, _SEARCH_SPREAD), Faults.of(self.model)

    def _flips(self, syndromes: Bits, weights: Array) -> Bits:
        return self._graph.match(syndromes, weights, self._for_flips, self.model.flips.shape[1])

    def _edges(self, syndromes: Bits, weights: Array) -> Bits:
        return self._graph.match(syndromes, weights, self._for_corrections, self._llrs.size)

    def correct(self, syndromes: Bits, llrs: Array | None) -> Estimate:
        if llrs is not None:
            raise InputError("correlated matching cannot take priors that differ between shots")
        syndromes = self.model.checked(syndromes, None)[0]
        gave_up = self._graph.unmatchable(syndromes)
        if gave_up.any():
            syndromes = syndromes.cleared(gave_up)
        answer = (self._edges if self._corrections else self._flips)(syndromes, self._first)
        work = np.full(len(syndromes), 1 + len(self._screeners))
        rows = self._disputed(syndromes, answer)
        work[rows] += self._members
        disputes = np.zeros(len(syndromes))
        step = max(_BITS_PER_CALL // (self._llrs.size * self._members), 1)
        for start in range(0, len(rows), step):
            own = rows[start : start + step]
            found, disputes[own] = self._search(syndromes.take(own))
            answer.words[own] = (found if self._corrections else self._flips_of(found)).words
        value = answer if self._corrections else LogicalFlips(answer.words, answer.width)
        return Estimate(value=value, gave_up=gave_up, details={"work": work, "dispute": disputes})

    def _disputed(self, syndromes: Bits, answer: Bits) -> Array:
        """The rows on whose class some screener, or plain matching, disagrees with the first member."""
        if not self._screeners:
            return np.zeros(0, np.int64)
        flips = self._flips_of(answer) if self._corrections else answer
        others = [self._flips(syndromes, weights) for weights in self._screeners]
        others.append(self._graph.match(syndromes, self._first, self._without_hints, flips.width))
        differences = [(other ^ flips).any() for other in others]
        return np.flatnonzero(np.logical_or.reduce(differences))

    def _search(self, syndromes: Bits) -> tuple[Bits, Array]:
        from ..ensembles._pool_kernel import pool_answers

        searchers, faults = self._searchers
        llrs = self._llrs[0].astype(np.float32)
        answers = np.array([self._edges(syndromes, weights).words for weights in searchers])
        verdicts = Verdicts.blank(len(syndromes), len(llrs))
        pool_answers(faults, Odds.blank(len(llrs)), Pool.blank(faults), llrs, syndromes.words, answers, verdicts)
        return Bits(verdicts.corrections, len(llrs)), verdicts.doubts
