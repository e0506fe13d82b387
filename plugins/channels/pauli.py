"""Pauli channels."""

import math

from framework import InputError, Json, param, plugin
from framework.families.stabilizer import PauliChannel

Probabilities = tuple[float, float, float]


class _Uniform(PauliChannel):
    def facts(self) -> dict[str, Json]:
        return dict(zip(("px", "py", "pz"), self.priors(1)[0, 1:].tolist(), strict=True))


@plugin
class _ByTotal(_Uniform):
    noise_parameter = "p"
    p: float = param(help="total probability of an error on a qubit", low=0, high=1)


@plugin
class Depolarizing(_ByTotal):
    """X, Y and Z, each with probability p/3."""

    def probabilities(self) -> Probabilities:
        return self.p / 3, self.p / 3, self.p / 3


@plugin
class BitFlip(_ByTotal):
    """X with probability p."""

    def probabilities(self) -> Probabilities:
        return self.p, 0, 0


@plugin
class PhaseFlip(_ByTotal):
    """Z with probability p."""

    def probabilities(self) -> Probabilities:
        return 0, 0, self.p


@plugin
class BitPhaseFlip(_ByTotal):
    """Y with probability p."""

    def probabilities(self) -> Probabilities:
        return 0, self.p, 0


@plugin
class Biased(_ByTotal):
    """Mostly Z: eta = pz / (px + py), with px = py and p in all."""

    eta: float = param(10.0, help="the bias; 0.5 is depolarizing and inf is pure Z", low=0)

    def probabilities(self) -> Probabilities:
        each = self.p / (2 * (self.eta + 1))
        return each, each, self.p if math.isinf(self.eta) else self.p * self.eta / (self.eta + 1)


@plugin
class Pauli(_Uniform):
    """X, Y and Z with their own probabilities."""

    title = "Pauli"

    px: float = param(0.0, help="probability of X", low=0, high=1)
    py: float = param(0.0, help="probability of Y", low=0, high=1)
    pz: float = param(0.0, help="probability of Z", low=0, high=1)

    def validate(self) -> None:
        if (total := self.px + self.py + self.pz) > 1 + 1e-12:
            raise InputError(f"px + py + pz must be at most 1, not {total:g}")

    def probabilities(self) -> Probabilities:
        return self.px, self.py, self.pz


@plugin
class _Damping(_Uniform):
    noise_parameter = "gamma"
    gamma: float = param(help="damping probability, before twirling", low=0, high=1)

    @property
    def lost_coherence(self) -> float:
        """1 - sqrt(1 - gamma), in a form that keeps its digits for small gamma."""
        return self.gamma / (1 + math.sqrt(1 - self.gamma))


@plugin
class AmplitudeDamping(_Damping):
    """Amplitude damping, Pauli-twirled: an approximation of the true channel."""

    def probabilities(self) -> Probabilities:
        return self.gamma / 4, self.gamma / 4, self.lost_coherence**2 / 4


@plugin
class PhaseDamping(_Damping):
    """Phase damping, Pauli-twirled, which leaves it as it is: a phase flip."""

    def probabilities(self) -> Probabilities:
        return 0, 0, self.lost_coherence / 2
