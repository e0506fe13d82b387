"""The traits of channels."""

from collections.abc import Mapping
from typing import Protocol

from ..protocols import Array
from .definitions import trait


@trait("bit-erasures", of="channel")
class BitErasures(Protocol):
    """Each bit arrives either for certain or with an LLR of 0."""


@trait("crossover", of="channel", implied=True)
class Crossover(Protocol):
    """All bits are equally reliable, and a hard decision is wrong with the chance `crossover`."""

    crossover: float


@trait("hard-bits", of="channel", implied=True)
class HardBits(Protocol):
    """What arrives is bits, so a user's file holds bits and not LLRs."""

    def llrs_of(self, received: Array) -> Array:
        """The LLR of each bit that has arrived."""


@trait("independent-llrs", of="channel")
class _IndependentLlrs(Protocol):
    """A word's log-likelihood is minus the sum of the LLRs of its ones."""


@trait("bursts", of="channel")
class Bursts(Protocol):
    """Its flips come in bursts. `flip_chances` are those of a flip after a right bit, and after a flipped one."""

    flip_chances: tuple[float, float]


@trait("gaussian", of="channel", implied=True)
class Gaussian(Protocol):
    """It adds complex Gaussian noise to each sample."""

    def noise_variance(self, rate: float) -> float:
        """Of a complex sample, at `rate` message bits for each channel use."""


@trait("fading", of="channel", implied=True)
class Fading(Protocol):
    """It says whether it `fades`: whether each sample gets a random gain of its own."""

    fades: bool


@trait("unknown-gain", of="channel")
class _UnknownGain(Protocol):
    """Each codeword is multiplied by one Rayleigh gain, which the receiver is not told."""


@trait("receivers", of="channel", implied=True)
class Receivers(Protocol):
    """It has `receive` antennas, or with None as many as transmit."""

    receive: int | None


@trait("iid-rayleigh", of="channel", implied=True)
class IidRayleigh(Gaussian, Protocol):
    """It says whether all the gains between antennas are independent and Rayleigh: `is_iid_rayleigh`."""

    is_iid_rayleigh: bool


@trait("qubit-priors", of="channel", implied=True)
class QubitPriors(Protocol):
    """It tells decoders how likely each Pauli error is on each qubit."""

    def priors(self, qubits: int) -> Array:
        """The chances of I, X, Y and Z, of shape (qubits, 4)."""


@trait("pauli-priors", of="channel")
class PauliPriors(QubitPriors, Protocol):
    """Its noise is independent Pauli errors with the chances `priors`, and the decoder is told nothing more."""


@trait("erasures", of="channel")
class Erasures(QubitPriors, Protocol):
    """It tells the decoder which qubits it has erased. `priors` are those of the others."""


@trait("stim-rates", of="channel", implied=True)
class StimRates(Protocol):
    """Its noise is `stim_rates`: values for the keywords of `stim.Circuit.generated`."""

    stim_rates: Mapping[str, float]
