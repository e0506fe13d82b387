"""One matching for each shot."""

from functools import cached_property, reduce
from operator import xor

import numpy as np

from framework import Array, Estimate
from framework.algebra import BinaryMatrix, Bits, LinearMap
from framework.families.checks import ErrorModel, LogicalFlips, SyndromeDecoder

from .graph import Graph

_MOST_TABULATED_CHECKS = 14  # in one connected part


class Matcher(SyndromeDecoder):
    """Without `corrections`, it matches only the parts of the graph that hold an observable."""

    def __init__(self, model: ErrorModel, corrections: bool) -> None:
        super().__init__(model)
        self._gives_flips = not corrections and model.observables is not None
        bits = model.check_matrix.shape[1]
        self._outputs = model.flips if self._gives_flips else BinaryMatrix.identity(bits)
        self._graph = Graph(model.check_matrix)
        self._plan = self._graph.plan(self._outputs)
        self._usual_plan = self._graph.with_memo(self._plan) if 0 < self._outputs.shape[1] <= 64 else self._plan
        self._weights, self._likely = self._priors(model.llrs[None])

    def _priors(self, llrs: Array) -> tuple[Array, Bits | None]:
        """The weights, and the bits that are likelier set than not. Those are flipped first, so none is negative."""
        weights = self._graph.weights(llrs, self._graph.units(llrs))
        return weights, Bits.of(llrs < 0) if llrs.min(initial=0) < 0 else None

    @cached_property
    def _effects(self) -> tuple[LinearMap, LinearMap]:
        return LinearMap(self.model.check_matrix), LinearMap(self._outputs.T)

    @cached_property
    def _tables(self) -> list[tuple[LinearMap, Bits]]:
        """For each part of a tiny graph, a map from a syndrome to a row number, and the answers in those rows."""
        checks = self.model.check_matrix.shape[0]
        parts = self._graph.parts() if checks <= 2 * _MOST_TABULATED_CHECKS else []
        if any(len(part) > _MOST_TABULATED_CHECKS for part in parts):
            return []
        tables = []
        for part in parts:
            chosen = BinaryMatrix.identity(checks).take_rows(part)
            syndromes = LinearMap(chosen.T)(Bits(np.arange(2 ** len(part), dtype=np.uint64)[:, None], len(part)))
            answers = self._match(syndromes.cleared(self._graph.unmatchable(syndromes)), self._weights)
            if answers.words.any():
                tables.append((LinearMap(chosen), answers))
        return tables

    def _match(self, syndromes: Bits, weights: Array) -> Bits:
        plan = self._usual_plan if weights is self._weights else self._plan
        return self._graph.match(syndromes, weights, plan, self._outputs.shape[1])

    def _look_up(self, syndromes: Bits) -> Bits:
        return reduce(
            xor, (answers.take(row_of(syndromes).words[:, 0].view(np.int64)) for row_of, answers in self._tables)
        )

    def correct(self, syndromes: Bits, llrs: Array | None) -> Estimate:
        syndromes, llrs = self.model.checked(syndromes, llrs)
        weights, likely = (self._weights, self._likely) if llrs is None else self._priors(llrs)
        if likely is not None:
            syndromes ^= self._effects[0](likely)
        gave_up = self._graph.unmatchable(syndromes)
        if gave_up.any():
            syndromes = syndromes.cleared(gave_up)
        answer = self._look_up(syndromes) if llrs is None and self._tables else self._match(syndromes, weights)
        if likely is not None:
            answer ^= self._effects[1](likely)
        value = LogicalFlips(answer.words, answer.width) if self._gives_flips else answer
        return Estimate(value=value, gave_up=gave_up, details={"work": np.broadcast_to(1, len(gave_up))})
