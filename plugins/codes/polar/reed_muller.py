"""Reed-Muller codes, and Arikan's PAC codes, as choices of the polar transform's inputs."""

import math
from pathlib import Path
from typing import Literal

import numpy as np

from framework import Array, InputError, param, plugin
from framework.algebra import BinaryMatrix, Bits
from framework.families.linear import Encoder, GeneratorEncoder, PolarCode, PolarInputs, polar_transform
from framework.formats import read_indices

from .arikan import Polar
from .gaussian_approximation import log_means, waterfall


def _degrees(length: int) -> Array:
    """Row i of the transform has 2 to the power of this many ones."""
    return np.array([place.bit_count() for place in range(length)])


@plugin
class ReedMuller(PolarCode):
    """The values of the polynomials of degree up to r in m variables: the polar transform's heaviest rows.

    Examples:
        >>> import framework
        >>> code = framework.make_code("reed-muller:r=3,m=7")
        >>> code.n, code.k, code.distance
        (128, 64, 16)
    """

    title = "Reed-Muller"
    r: int = param(3, help="the order", low=0)
    m: int = param(7, help="the length is 2^m", low=1, high=17)

    def validate(self) -> None:
        if self.r > self.m:
            raise InputError("r must be at most m")

    @property
    def n(self) -> int:
        return 1 << self.m

    @property
    def k(self) -> int:
        return sum(math.comb(self.m, degree) for degree in range(self.r + 1))

    def known_distance(self) -> int:
        return 1 << self.m - self.r

    def choose_inputs(self) -> PolarInputs:
        message = np.flatnonzero(_degrees(self.n) >= self.m - self.r)
        return PolarInputs(length=self.n, message=message, checks=message[:0], sums=BinaryMatrix.zeros(0, self.n))


@plugin
class Pac(PolarCode):
    """A polarization-adjusted convolutional code: a convolution of rate 1, and then the polar transform.

    The message fills the places of a rate profile, and zeros the others. After Arikan, From Sequential Decoding to
    Channel Polarization and Back Again.

    Examples:
        >>> import framework
        >>> framework.make_code("pac:n=8,k=4,convolution=7").encode([[1, 0, 0, 0]]).tolist()
        [[1, 0, 1, 1, 0, 1, 0, 0]]
    """

    title = "PAC"
    n: int = param(128, help="a power of two", low=2, high=2**12)
    k: int = param(64, help="message bits", low=1)
    convolution: int = param(133, help="in octal; its highest bit is the present input's", low=1)
    profile: Literal["reed-muller", "gaussian", "5g"] | tuple[int, ...] | Path = param(
        "reed-muller", help="how the message's places are chosen; or those places, or a 1 for each of them among n"
    )

    def validate(self) -> None:
        if self.n.bit_count() != 1 or self.k > self.n:
            raise InputError("n must be a power of two, and k at most n")
        if not set(str(self.convolution)) <= set("01234567"):
            raise InputError(f"convolution must be in octal, and {self.convolution} is not")

    def _places(self) -> Array:
        if self.profile == "reed-muller":  # of equally heavy rows, the more reliable
            rate = self.k / self.n
            means = log_means(self.n, rate, waterfall(self.n, self.k, rate)).round(9)
            return np.sort(np.lexsort([means, _degrees(self.n)])[-self.k :])
        if isinstance(self.profile, str):
            return Polar(n=self.n, k=self.k, construction=self.profile).inputs.message
        given = read_indices(self.profile) if isinstance(self.profile, Path) else np.array(self.profile, np.int64)
        if len(given) == self.n and np.isin(given, (0, 1)).all() and given.sum() == self.k:
            given = np.flatnonzero(given)
        if len(np.unique(given)) != len(given) or len(given) != self.k or not np.isin(given, range(self.n)).all():
            raise InputError(f"the profile must be {self.k} different numbers from 0 to {self.n - 1}")
        return np.sort(given)

    @property
    def _delays(self) -> list[int]:
        return [delay for delay, tap in enumerate(f"{int(str(self.convolution), 8):b}") if tap == "1"]

    def choose_inputs(self) -> PolarInputs:
        """Undoing the convolution must leave 0 outside the profile, which ties each such input to earlier ones."""
        message = self._places()
        checks = np.setdiff1d(np.arange(message[0], self.n), message)
        undone = [0] * self.n  # each place before the convolution, as a sum of the message's inputs
        sums = []
        is_free = np.isin(np.arange(self.n), message)
        for place in range(message[0], self.n):
            earlier = 0
            for delay in self._delays[1:]:
                earlier ^= undone[place - delay] if delay <= place else 0
            if is_free[place]:
                undone[place] = earlier ^ 1 << place
            else:
                sums.append(earlier)
        rows = BinaryMatrix.of(Bits.from_ints(sums, self.n))
        return PolarInputs(length=self.n, message=message, checks=checks, sums=rows, are_dynamic=True)

    def build(self) -> Encoder:
        every = np.arange(self.n)
        convolved = np.isin(every - self.inputs.message[:, None], self._delays).astype(np.uint8)
        generator = BinaryMatrix.of(polar_transform(self.n, every, every)(convolved))
        return GeneratorEncoder(generator, self.inputs.check_matrix)

    def check(self) -> None:
        _ = self.inputs
