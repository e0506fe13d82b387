"""Correlated matching, alone or as an ensemble with tilted priors.

The ensemble follows Shutty, Newman and Villalonga, Efficient Near-Optimal Decoding of the Surface Code through
Ensembling.
"""

from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from framework import Array, Estimate, InputError
from framework.algebra import BinaryMatrix, Bits, LinearMap
from framework.families.checks import Couplings, ErrorModel, LogicalFlips, SyndromeDecoder

from ..ensembles.pooling import Faults, Odds, Pool, Verdicts
from .edges import closed_parities, matched

if TYPE_CHECKING:
    import pymatching

_SCREENERS = 4
_SCREEN_SPREAD = 0.7
_SEARCH_SPREAD = 1.0
_BITS_PER_CALL = 2**28
_LEAST_SHARE = 1e-9


def check_correlated(model: ErrorModel) -> None:
    if model.has_heralds:
        raise InputError("correlated matching cannot use heralds; use plain matching, or gari")
    if (model.probabilities >= 0.5).any():
        raise InputError("correlated matching needs every edge's chance below 0.5; use plain matching")


class CorrelatedMatcher(SyndromeDecoder):
    """The first of the `members` has the model's own priors."""

    def __init__(self, model: ErrorModel, members: int, corrections: bool) -> None:
        super().__init__(model)
        assert model.observables is not None
        bits = model.check_matrix.shape[1]
        rng = np.random.default_rng(0)
        tilts = rng.standard_normal((members, bits)) * (np.arange(members) > 0)[:, None]
        self._corrections = corrections
        self._flips_of = LinearMap(model.observables)
        possible = np.flatnonzero(model.probabilities > 0)
        self._parities = closed_parities(model.check_matrix.take_columns(possible))
        edges = _Writer(model, BinaryMatrix.identity(bits))
        flips = _Writer(model, BinaryMatrix.of(model.observables).T)
        self._first = (edges if corrections else flips).matching(tilts[0])
        self._screeners = [flips.matching(_SCREEN_SPREAD * tilt) for tilt in tilts[1:_SCREENERS]]
        self._searchers = [edges.matching(_SEARCH_SPREAD * tilt) for tilt in tilts if members > 1]
        self._faults = Faults.of(model) if members > 1 else None

    def correct(self, syndromes: Bits, llrs: Array | None) -> Estimate:
        if llrs is not None:
            raise InputError("correlated matching cannot take priors that differ between shots")
        syndromes = self.model.checked(syndromes, None)[0]
        bits = self.model.check_matrix.shape[1]
        gave_up = self._parities(syndromes).any() if self._parities else np.zeros(len(syndromes), bool)
        syndromes = syndromes.cleared(gave_up)
        count = len(self.model.observables or ())
        answer = _matched(self._first, syndromes, bits if self._corrections else count)
        flips = self._flips_of(answer) if self._corrections else answer
        disputed = np.zeros(len(syndromes), bool)
        for member in self._screeners:
            disputed |= (_matched(member, syndromes, count) ^ flips).any()
        rows = np.flatnonzero(disputed)
        step = max(_BITS_PER_CALL // max(bits * len(self._searchers), 1), 1)
        for start in range(0, len(rows), step):
            found = self._search(syndromes.take(rows[start : start + step]))
            answer.words[rows[start : start + step]] = (found if self._corrections else self._flips_of(found)).words
        work = 1 + len(self._screeners) + disputed * len(self._searchers)
        value = answer if self._corrections else LogicalFlips.of(answer)
        return Estimate(value=value, gave_up=gave_up, details={"work": work})

    def _search(self, syndromes: Bits) -> Bits:
        from ..ensembles._pool_kernel import pool_answers

        assert self._faults
        faults = self._faults
        llrs = self.model.llrs.astype(np.float32)
        answers = np.array([_matched(member, syndromes, len(llrs)).words for member in self._searchers])
        verdicts = Verdicts.blank(len(syndromes), len(llrs))
        pool_answers(faults, Odds.blank(len(llrs)), Pool.blank(faults), llrs, syndromes.words, answers, verdicts)
        return Bits(verdicts.corrections, len(llrs))


def _matched(matching: "pymatching.Matching", syndromes: Bits, width: int) -> Bits:
    return Bits(matched(matching, syndromes, width, enable_correlations=True), width)


class _Writer:
    """PyMatching learns of correlations only from a model in stim's form. `outputs` has what each bit reports."""

    def __init__(self, model: ErrorModel, outputs: BinaryMatrix) -> None:
        columns = model.check_matrix.T
        couplings = model.couplings
        edges = np.flatnonzero((columns.row_weights > 0) & (model.probabilities > 0))
        # Of two edges with the same ends, PyMatching keeps the first.
        self._edges = edges[np.argsort(-model.probabilities[edges], kind="stable")]
        usable = np.isin(couplings.pairs, edges).all(axis=1)
        self._pairs = couplings.pairs[usable]
        self._coupled = couplings.chances[usable]
        shrinkage = Couplings(pairs=self._pairs, chances=self._coupled).shrinkage(columns.shape[0])
        alone = (model.probabilities - (1 - shrinkage) / 2) / shrinkage
        self._alone = np.maximum(alone, _LEAST_SHARE * model.probabilities)[self._edges]
        names = [" ".join(pair) for pair in zip(_names("D", columns), _names("L", outputs), strict=True)]
        self._targets = [names[edge] for edge in self._edges.tolist()]
        self._targets += [f"{names[one]} ^ {names[other]}" for one, other in self._pairs.tolist()]
        self._sizes = f"detector D{max(columns.shape[1] - 1, 0)}\nlogical_observable L{outputs.shape[1] - 1}\n"
        self._ceiling = max(np.log(0.49 / model.probabilities.max(initial=1e-300)) / 2, 0)

    def matching(self, tilts: Array) -> "pymatching.Matching":
        """`tilts` add to the log of each edge's chance, as far as they leave it below 0.5."""
        import pymatching
        import stim

        factors = np.exp(np.minimum(tilts, self._ceiling))
        chances = [*self._alone * factors[self._edges], *self._coupled * factors[self._pairs].prod(axis=1)]
        lines = (f"error({chance:.9g}) {targets}\n" for chance, targets in zip(chances, self._targets, strict=True))
        model = stim.DetectorErrorModel("".join(lines) + self._sizes)
        return pymatching.Matching.from_detector_error_model(model, enable_correlations=True)


def _names(letter: str, rows: BinaryMatrix) -> list[str]:
    names = [f"{letter}{index}" for index in rows.indices.tolist()]
    ends = rows.indptr.tolist()
    return [" ".join(names[start:end]) for start, end in pairwise(ends)]
