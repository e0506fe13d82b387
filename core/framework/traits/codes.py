"""The traits of codes. Those that a family's base class brings are not exported: use that class as the type."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Protocol

import numpy as np

from ..protocols import Array, Channel, Code
from .definitions import trait

if TYPE_CHECKING:
    import stim

    from ..algebra import BinaryMatrix, Bits, GaloisField
    from ..families.checks import CheckBlock, ErrorModel
    from ..families.constellations import Constellation
    from ..families.linear import BinaryCode, LinearCode, PolarInputs
    from ..families.signals import MessageCode
    from ..families.stabilizer import StabilizerCode, Stabilizers
    from ..families.trellis import Exchange, Network


# Decoding from checks


@trait("error-model", of="code")
class ErrorModelled(Protocol):
    """Its decoding problem is a binary error that shows through checks."""

    def error_model(self, channel: Channel) -> "ErrorModel":
        """The checks, and the chance of each bit of the error."""


@trait("syndromes", of="code")
class Syndromes(Protocol):
    """It has one `check_matrix`, whatever the channel. Its `blocks` can be decoded apart."""

    check_matrix: "BinaryMatrix"
    blocks: Sequence["CheckBlock"]


@trait("observables", of="code")
class _Observables(ErrorModelled, Protocol):
    """Its error model has observables, so an answer may be their flips in place of a correction."""


@trait("column-of-ones", of="code")
class _ColumnOfOnes(Protocol):
    """The last column of each block of its checks is all ones."""


@trait("symbol-checks", of="code")
class SymbolChecks(ErrorModelled, Syndromes, Protocol):
    """Its check matrix is made of square blocks of `bits_per_symbol` rows, of which few are not zero."""

    bits_per_symbol: int


@trait("factored-checks", of="code")
class FactoredChecks(ErrorModelled, Protocol):
    """Each block of its checks is the product of two sparse matrices, which `check_factors` lists."""

    check_factors: Sequence[tuple["BinaryMatrix", "BinaryMatrix"]]


# Quantum codes and circuits


@trait("ebits", of="code", implied=True)
class Ebits(Protocol):
    """It may use entangled pairs. `with_halves` is the same code on its own qubits and then the receiver's halves."""

    ebits: int
    with_halves: Code


@trait("qubits", of="code")
class _Qubits(Protocol):
    """It sends `n` qubits as `PauliFrames`, and its outcomes say which of its `k` logical qubits are wrong."""

    n: int
    k: int


@trait("stabilizers", of="code")
class _Stabilized(Protocol):
    """It is given by `stabilizers`, and its decoder sees a syndrome bit for each generator."""

    stabilizers: "Stabilizers"

    def logical_flips_of(self, errors: "Bits") -> "Bits":
        """What each error does to the logical qubits."""


@trait("circuit", of="code")
class _Circuit(Protocol):
    """It is an experiment that stim samples. Its decoder sees detection events, and predicts observables."""

    def noisy_circuit(self, channel: Channel | None) -> "stim.Circuit | stim.DetectorErrorModel":
        """With no channel, one that has the same detectors."""


@trait("gates", of="code")
class _Gates(_Circuit, Protocol):
    """Its circuit takes all four of a channel's `stim_rates`."""


@trait("measurements", of="code")
class _Measurements(_Circuit, Protocol):
    """Its circuit takes a channel's `stim_rates` of data errors and of wrong measurements."""


@trait("own-noise", of="code")
class _OwnNoise(_Circuit, Protocol):
    """Its circuit is the user's, and may already hold noise."""


@trait("layers", of="code")
class _Layers(Protocol):
    """Its circuit has layers of gates between TICKs, to which a channel can add noise."""

    def noiseless_circuit(self, *, z_basis_only: bool) -> "stim.Circuit":
        """With `z_basis_only`, it resets and measures in no other basis."""


@trait("rounds", of="code")
class Rounds(Protocol):
    """It repeats its measurements. `rounds` is how often, or None; a `round_count` takes its place if there is one."""

    rounds: int | None


# Classical codes


@trait("bits", of="code")
class _MessageBits(Protocol):
    """Its message is `k` bits, and its outcomes say which of them are wrong."""

    k: int


@trait("binary", of="code")
class _Binary(Protocol):
    """It sends `n` bits in a `Transmission`, and its decoder sees their LLRs."""

    n: int


@trait("symbols", of="code")
class Symbols(Protocol):
    """Each `symbol_bits` message bits count as one symbol."""

    symbol_bits: int


@trait("5g-interleaver", of="code")
class FiveGInterleaver(Protocol):
    """It orders its bits for the QAM labels of 3GPP TS 38.211, with `symbol_bits` bits in a label."""

    symbol_bits: int


@trait("bch", of="code")
class Bch(Protocol):
    """It is a BCH code over GF(2^`m`), or a Reed-Solomon code, that corrects `t` errors."""

    m: int
    t: int


@trait("reed-solomon", of="code")
class ReedSolomon(Protocol):
    """Its generator has roots in `field`: the powers of alpha from `first_root` on."""

    field: "GaloisField"
    first_root: int


@trait("polar", of="code")
class _Polar(Protocol):
    """It is Arikan's transform of its `inputs`. The `shortened` outputs are always 0."""

    inputs: "PolarInputs"
    shortened: Array


@trait("product", of="code")
class Product(Protocol):
    """It is an array, sent row by row. Its two `factors` are the code of a row and that of a column."""

    factors: tuple["LinearCode", "LinearCode"]


# Trellises and iterations


@trait("trellis", of="code")
class _Trellis(Protocol):
    """It is decoded on the one trellis of its `network`."""

    network: "Network"

    def costs_of(self, seen: object, channel: Channel) -> Array:
        """Minus the log-likelihood of each value of each channel symbol."""

    def answer_of(self, symbols: Array) -> object:
        """The estimate's value, from the message symbols."""


@trait("concatenation", of="code")
class _Concatenation(_Trellis, Protocol):
    """Its `network` has two trellises, which exchange what they know of some symbols."""


@trait("steps", of="code", implied=True)
class Steps(Protocol):
    """It is convolutional, and sends `step_bits` bits in each step."""

    step_bits: int


@trait("ttcm", of="code")
class Ttcm(Protocol):
    """It is turbo trellis-coded modulation. `syndrome_columns` says what each symbol adds to the syndrome."""

    interleaver: Array
    syndrome_columns: Array

    def encoder_symbols(self, messages: Array) -> Array:
        """What each of the two encoders gives, of shape (rows, 2, n)."""


@trait("exit-chart", of="code")
class _Charted(Protocol):
    """It has two components whose transfer of information can be measured."""

    def exchange(self, channel: Channel, rng: np.random.Generator) -> "Exchange":
        """The two, set up on a few received frames."""


@trait("capacity-margin", of="code", implied=True)
class CapacityMargin(Protocol):
    """It knows the limit that a channel sets on its rate."""

    def capacity_margin(self, channel: Channel) -> float:
        """The channel's capacity, or hashing bound, less the code's rate."""


@trait("subcodes", of="code", implied=True)
class Subcodes(Protocol):
    """Its outer code is a mixture of subcodes, with these `subcode_rates` and `shares` of the frame."""

    subcode_rates: Sequence[float]
    shares: Sequence[float]


@trait("component-search", of="code", implied=True)
class ComponentSearch(Protocol):
    """It can propose other components for itself."""

    def candidates(self, component: int, rng: np.random.Generator) -> Iterator[dict[str, object]]:
        """Changes of its parameters, for the inner (0) or the outer (1) component."""


# Signals


@trait("waveform", of="code")
class _Waveform(Protocol):
    """It makes its own complex samples, for one antenna."""


@trait("samples", of="code")
class _Samples(Protocol):
    """Its `k` message bits choose one short block of complex samples."""

    k: int


@trait("coherent", of="code")
class _Coherent(Protocol):
    """Its receiver can use a known gain on each sample."""


@trait("noncoherent", of="code")
class _Noncoherent(Protocol):
    """Its receiver needs neither the gain nor the phase of a block."""


@trait("chirps", of="code")
class _Chirps(Protocol):
    """Its codewords are the binary chirps of length 2^`m`."""

    m: int


@trait("antennas", of="code")
class _Antennas(Protocol):
    """It sends matrices of complex samples, with a row for each transmit antenna."""


@trait("channel-knowledge", of="code")
class _ChannelKnowledge(Protocol):
    """The decoder is shown the gains with the samples. A channel may offer this too."""


@trait("linear-dispersion", of="code")
class _LinearDispersion(Protocol):
    """A codeword is a sum of the matrices `dispersion`, weighted by symbols of its `constellation`."""

    dispersion: Array
    constellation: "Constellation"


@trait("noncoherent-codebook", of="code")
class _Codebook(Protocol):
    """Its `codebook` lists every codeword, for a receiver that does not know the gains."""

    codebook: Array


@trait("pilots", of="code")
class _Pilots(_Codebook, Protocol):
    """Every codeword begins with the same square matrix."""


@trait("encoded-qubit", of="code")
class EncodedQubit(Protocol):
    """Its message is one of some `lines` in one qubit, encoded by a stabilizer code with this `twist`."""

    lines: Array
    twist: Array


@trait("coded-space-time", of="code")
class _CodedSpaceTime(Protocol):
    """It offers `outer-and-inner`, and its `inner` code is a linear space-time code."""

    inner: "MessageCode"


# Links


@trait("outer-and-inner", of="code")
class OuterAndInner(Protocol):
    """Words of its `outer_code` lie at these `places` among `coded_bits`, which its `inner` code sends in blocks."""

    inner: "MessageCode"
    outer_code: "BinaryCode"
    places: Array
    coded_bits: int


@trait("levels", of="code")
class Levels(Protocol):
    """Each qubit of its `outer` code is a logical qubit of its `inner` one, of which it has a copy for each."""

    outer: "StabilizerCode"
    inner: "StabilizerCode"


@trait("own-modulation", of="code", implied=True)
class OwnModulation(Protocol):
    """Its standard names a modulation. `modulation_settings` are the channel's parameters for it, if there are any."""

    modulation_settings: Mapping[str, object]


@trait("spatial-layers", of="code")
class Layered(Protocol):
    """Its standard spreads its symbols over so many `layers`, each for an antenna."""

    layers: int


@trait("redundancy-versions", of="code", implied=True)
class RedundancyVersions(Protocol):
    """It can send other bits of its word when it sends a message again."""

    def with_versions(self, versions: Sequence[int]) -> "BinaryCode":
        """The code that sends these versions in turn, each with as many bits as this one has."""


@trait("retransmissions", of="code")
class Retransmissions(Protocol):
    """It sends its `code` in up to so many `rounds`. `combined` has the binary code that the first 1, 2, ... make."""

    code: "MessageCode"
    rounds: int
    combined: Sequence["BinaryCode"]


@trait("symbol-basis", of="code", implied=True)
class SymbolBasis(Protocol):
    """`elements` has the element of its field that each value of a symbol's bits stands for, or is None if the same."""

    elements: Array | None
