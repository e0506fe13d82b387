"""The error model, and the codes and decoders that meet at it."""

from abc import abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np
from numpy.typing import ArrayLike

from ...algebra import BinaryMatrix, Bits, LinearMap, independent_rows
from ...errors import InputError
from ...protocols import Array, Code, CompiledDecoder, Estimate
from ...protocols.batches import Answer, Received, Seen, Sent, Truth
from ._heralds import Heralds, joined
from .mechanisms import Couplings, Mechanisms

if TYPE_CHECKING:
    from ..soft import SoftEstimate

CERTAIN = 1e6  # the LLR of what cannot be otherwise
_LLRS_PER_CALL = 2**23


class LogicalFlips(Bits):
    """An answer given as flips of the logical operators, in place of a physical correction."""

    __slots__ = ()


@attrs.frozen(kw_only=True, eq=False, slots=False)
class CheckBlock:
    """A part of the problem that can be decoded alone: `matrix` ties the rows `checks` to the columns `bits`."""

    matrix: BinaryMatrix
    checks: Array
    bits: slice

    @classmethod
    def covering(cls, matrix: BinaryMatrix) -> "CheckBlock":
        """The whole of a matrix as one block."""
        return cls(matrix=matrix, checks=np.arange(matrix.shape[0]), bits=slice(0, matrix.shape[1]))

    @cached_property
    def independent(self) -> Array:
        """The rows of `matrix` that do not depend on earlier ones."""
        return np.array(independent_rows(self.matrix), np.int64)

    @property
    def rank(self) -> int:
        """The number of independent checks."""
        return len(self.independent)

    def selector(self, checks: int) -> BinaryMatrix:
        """The matrix that picks this block's bits from a whole syndrome."""
        return BinaryMatrix.identity(checks).take_rows(self.checks)


@attrs.frozen(kw_only=True, eq=False, slots=False)
class ErrorModel:
    """A binary error e, whose bits are set with these `probabilities`, shows as the syndrome H e.

    `blocks` is H as diagonal blocks, in the order of their bits. Where there are `observables`, their
    product with e is the `LogicalFlips` that e causes.

    H has the shape (checks, bits), `probabilities` (bits,) and `observables` (observables, bits). One model serves
    code-capacity, phenomenological and circuit noise, and `mechanisms` says how its bits correlate.

    Examples:
        >>> import framework
        >>> model = framework.make_code("steane").error_model(framework.make_channel("depolarizing", p=0.03))
        >>> model.check_matrix.shape, len(model.mechanisms.chances)
        ((6, 14), 21)
    """

    check_matrix: BinaryMatrix
    blocks: Sequence[CheckBlock]
    probabilities: Array
    observables: Bits | None = None
    _heralds: Heralds | None = None

    @property
    def llrs(self) -> Array:
        """The number log((1 - p) / p) for each bit of e, at most `CERTAIN` in size."""
        with np.errstate(divide="ignore"):
            return np.asarray(np.clip(np.log1p(-self.probabilities) - np.log(self.probabilities), -CERTAIN, CERTAIN))

    @cached_property
    def mechanisms(self) -> Mechanisms:
        """The independent causes of e, which say how its bits correlate. By default each bit is one."""
        return self._bits_as_mechanisms()

    def _bits_as_mechanisms(self) -> Mechanisms:
        owners = np.arange(len(self.probabilities))
        detectors = self.check_matrix.shape[0]
        return Mechanisms(chances=self.probabilities, pieces=self.effects, owners=owners, detectors=detectors)

    @cached_property
    def couplings(self) -> Couplings:
        """The mechanisms that set two bits. By default there are none."""
        return Couplings(pairs=np.zeros((0, 2), np.int64), chances=np.zeros(0))

    @property
    def has_heralds(self) -> bool:
        """Whether some of what a decoder is shown tells it where errors are likely."""
        return self._heralds is not None

    @property
    def effects(self) -> BinaryMatrix:
        """A row for each bit: the checks that it flips, and then the observables."""
        flips = [] if self.observables is None else [BinaryMatrix.of(self.observables)]
        return BinaryMatrix.vstack([self.check_matrix, *flips]).T

    @cached_property
    def flips(self) -> BinaryMatrix:
        """A row for each bit: the observables that it flips."""
        if self.observables is None:
            return BinaryMatrix.zeros(len(self.probabilities), 0)
        return BinaryMatrix.of(self.observables).T

    def checked(self, syndromes: ArrayLike, llrs: ArrayLike | None) -> tuple[Bits, Array | None]:
        """The arguments of `SyndromeDecoder.correct`, in a form that a kernel can trust."""
        checks, bits = self.check_matrix.shape
        syndromes = Bits.of(syndromes, checks)
        if llrs is None:
            return syndromes, None
        llrs = np.asarray(llrs)
        if llrs.shape != (len(syndromes), bits) or llrs.dtype.kind not in "iuf":
            raise InputError(f"expected real LLRs of shape {(len(syndromes), bits)}, not {llrs.shape} of {llrs.dtype}")
        return syndromes, np.ascontiguousarray(llrs, np.float32)

    def decode(self, seen: Any, decoder: "SyndromeDecoder") -> Estimate:
        """Turn what a decoder is shown into syndromes, and its guess at e into the answer that the code judges."""
        (checks, bits) = self.check_matrix.shape
        heralds = self._heralds
        if heralds is None:
            return decoder.correct(Bits.of(seen, checks), None)
        seen = Bits.of(seen, len(heralds.is_herald))
        step = max(_LLRS_PER_CALL // max(bits, 1), 1)
        plain = self.llrs
        parts = (seen.take(slice(start, start + step)) for start in range(0, max(len(seen), 1), step))
        return joined([self._decode_heralded(heralds, part, plain, decoder) for part in parts])

    def _decode_heralded(self, heralds: Heralds, seen: Bits, plain: Array, decoder: "SyndromeDecoder") -> Estimate:
        """Errors that a herald makes likely are undone in advance, so that the decoder meets no reversed prior."""
        syndromes = heralds.syndromes(seen, self.check_matrix.shape[0])
        llrs = heralds.llrs(seen, plain)
        likely = heralds.likely_errors(seen)
        if likely is None:
            return decoder.correct(syndromes, llrs)
        effects = (BinaryMatrix.of(likely) @ self.effects).to_bits()
        found = decoder.correct(syndromes ^ effects.shifted(0, syndromes.width), llrs)
        if isinstance(found.value, LogicalFlips):
            flips = effects.shifted(-syndromes.width, found.value.width)
            return attrs.evolve(found, value=LogicalFlips.of(found.value ^ flips))
        return attrs.evolve(found, value=found.value ^ likely)

    def soft(self, seen: Array | None, priors: Array | None, decoder: "SyndromeDecoder") -> "SoftEstimate":
        """As `decode`, from a priori LLRs of the bits that were sent to extrinsic ones."""
        raise InputError("only a classical code has bits to give LLRs for")

    def conditioned(self) -> "ErrorModel":
        """The model for a decoder that takes each shot's own LLRs. In it, heralds change those and are no checks."""
        return self

    def as_graph(self) -> "ErrorModel":
        """The model that matching should use: one with errors split into edges, where the family knows how."""
        return self

    def by_basis(self) -> "ErrorModel":
        """As `conditioned`, but with a block for each basis where the family knows how. `couplings` tie them."""
        return self.conditioned()

    def is_graph(self) -> bool:
        """Whether matching serves the model without losing distance."""
        return self.as_graph().check_matrix.column_weights.max(initial=0) <= 2 and not self.suspect_faults().shape[0]

    def suspect_faults(self) -> BinaryMatrix:
        """What the faults flip whose splitting, in `as_graph`, can cost distance."""
        if self.as_graph() is self:
            return BinaryMatrix.zeros(0, 0)
        return self.mechanisms.effects.take_rows(self.mechanisms.badly_split())


class SyndromeDecoder(CompiledDecoder):
    """A compiled decoder that guesses the error of an `ErrorModel`, and so serves every family that has one.

    Attributes:
        uses_llrs: Whether it heeds LLRs that differ between shots.
        uses_couplings: Whether it takes two coupled bits to be likelier together than apart.
    """

    uses_llrs = True
    uses_couplings = False

    def __init__(self, model: ErrorModel) -> None:
        self.model = model

    @abstractmethod
    def correct(self, syndromes: Bits, llrs: Array | None) -> Estimate:
        """A guess at the error for each syndrome, as `Bits`. `llrs` are those of e, if they differ between shots."""

    def believe(self, syndromes: Bits, llrs: Array | None, *, on_all: bool) -> Estimate[Bits]:
        """As `correct`. A decoder that offers `beliefs` adds that detail: its last LLRs of e, of shape (rows, bits).

        Unless they are wanted `on_all` rows, only those on which it gives up need have them.
        """
        return self.correct(syndromes, llrs)

    def posteriors(self, syndromes: Bits, llrs: Array | None) -> Array:
        """The chance that each bit of e is set, of shape (rows, bits). By default it comes from the beliefs."""
        from scipy.special import expit

        return np.asarray(expit(-self.believe(syndromes, llrs, on_all=True).details["beliefs"]))

    def resume(self, syndromes: Bits, llrs: Array | None, earlier: Estimate[Bits]) -> Estimate[Bits]:
        """As `correct`, as the second stage of a cascade. By default it makes no use of the first one's estimate."""
        return self.correct(syndromes, llrs)

    def decode(self, seen: Any) -> Estimate:
        return self.model.decode(seen, self)

    def soft(self, seen: Array | None, priors: Array | None = None) -> "SoftEstimate":
        """On a classical code, its beliefs make it a `SoftDecoder`."""
        return self.model.soft(seen, priors, self)


class CheckCode(Code[Sent, Received, Seen, Truth, Answer]):
    """A code with one check matrix, whatever the channel."""

    offers = frozenset({"error-model", "syndromes"})

    @property
    @abstractmethod
    def check_matrix(self) -> BinaryMatrix:
        """H. Its rows may be dependent."""

    @abstractmethod
    def error_model(self, channel: Any) -> ErrorModel:
        """The decoding problem under a channel."""

    @property
    def blocks(self) -> Sequence[CheckBlock]:
        """H as diagonal blocks, in the order of their bits."""
        return [self.whole]

    @cached_property
    def whole(self) -> CheckBlock:
        """H as one block."""
        return CheckBlock.covering(self.check_matrix)

    @cached_property
    def syndromes_of(self) -> LinearMap:
        """Call this on a batch of errors."""
        return LinearMap(self.check_matrix)
