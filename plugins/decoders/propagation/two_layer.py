"""Lou and Garcia-Frias's decoder for codes whose checks are a product of two sparse matrices."""

from collections.abc import Iterator

import attrs
import numpy as np

from framework import Array, Bid, Channel, CompiledDecoder, Estimate, plugin
from framework.algebra import BinaryMatrix, Bits
from framework.families.checks import CheckBlock, ErrorModel, SyndromeDecoder
from framework.traits import FactoredChecks

from .binary import Propagating
from .graphs import BATCH_ROWS


@plugin
class TwoLayerBp(Propagating):
    """Belief propagation on the graphs of both factors of the checks, where the product's graph is full of 4-cycles.

    With the checks M H, the bits d = H e are unknowns too, with no prior. The graph has the checks H e + d = 0 and
    M d = s. It takes syndromes of shape (shots, checks), and answers with corrections.

    Examples:
        >>> import framework
        >>> framework.run(code="ldgm:qubits=400,degree=5", decoder="two-layer-bp", p=0.005, shots=20, seed=1)[0].errors
        0
    """

    title = "two-layer BP"
    needs = frozenset({"error-model", "factored-checks"})

    @classmethod
    def bids(cls, code: FactoredChecks, channel: Channel) -> Iterator[Bid]:
        yield Bid(decoder=cls(), merit=Bid.NEAR_OPTIMAL + 5)

    def compile(self, code: FactoredChecks, channel: Channel) -> CompiledDecoder:  # type: ignore[override]
        model = code.error_model(channel)
        layers = []
        for block, (outer, inner) in zip(model.blocks, code.check_factors, strict=True):
            hidden = inner.shape[0]
            upper = BinaryMatrix.hstack([BinaryMatrix.zeros(outer.shape[0], inner.shape[1]), outer])
            checks = BinaryMatrix.vstack([upper, BinaryMatrix.hstack([inner, BinaryMatrix.identity(hidden)])])
            chances = np.append(model.probabilities[block.bits], np.full(hidden, 0.5))
            both = ErrorModel(check_matrix=checks, blocks=[CheckBlock.covering(checks)], probabilities=chances)
            layers.append(self.on_model(both))
        return _Layered(model, layers)


class _Layered(SyndromeDecoder):
    batch_rows = BATCH_ROWS

    def __init__(self, model: ErrorModel, decoders: list[SyndromeDecoder]) -> None:
        super().__init__(model)
        self._decoders = decoders

    def correct(self, syndromes: Bits, llrs: Array | None) -> Estimate:
        syndromes, llrs = self.model.checked(syndromes, llrs)
        events = np.asarray(syndromes)
        found = []
        for block, decoder in zip(self.model.blocks, self._decoders, strict=True):
            checks, bits = decoder.model.check_matrix.shape
            hidden = (0, 0), (0, bits - block.matrix.shape[1])
            priors = None if llrs is None else np.pad(llrs[:, block.bits], hidden)
            own = decoder.correct(Bits.of(np.pad(events[:, block.checks], hidden), checks), priors)
            found.append(attrs.evolve(own, value=np.asarray(own.value)[:, : block.matrix.shape[1]]))
        return Estimate(
            value=Bits.of(np.hstack([one.value for one in found])),
            gave_up=np.any([one.gave_up for one in found if one.gave_up is not None], axis=0),
            details={name: np.max([one.details[name] for one in found], axis=0) for name in found[0].details},
        )
