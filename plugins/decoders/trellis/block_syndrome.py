"""Block syndrome decoding of turbo trellis-coded modulation (Babar, section 5.4.2)."""

import math
from typing import Any

import numpy as np

from framework import CompiledDecoder, Decoder, Estimate, param, plugin
from framework.families.signals import GaussianChannel, Reception
from framework.traits import Fading, has_trait

# Tables 5.2 to 5.4: each L_min with the highest Eb/N0 that it is for.
_AWGN = ((3.5, 51), (3.6, 111), (3.7, 401), (3.8, 3001), (math.inf, 5001))
_RAYLEIGH = ((6.2, 61), (6.6, 101), (7.0, 301), (7.4, 1201), (math.inf, 4001))
_RAYLEIGH_SHORT = ((6.6, 61), (7.0, 201), (7.4, 281), (math.inf, 321))
_LONGEST_SHORT_FRAME = 2500


@plugin
class BlockSyndrome(Decoder):
    """Turbo decoding on the error trellis that skips the long runs of zero syndrome.

    After Babar's thesis, section 5.4.2. It takes samples of shape (frames, n), and answers with the message bits.

    Examples:
        >>> import framework
        >>> framework.run(code="ttcm:length=24", decoder="block-syndrome", ebn0=15, shots=4, seed=1)[0].errors
        0
    """

    needs = frozenset({"ttcm", "channel-knowledge"})
    offers = frozenset({"iterations", "by-iteration", "skipping", "work"})
    revision = 2
    iterations: int = param(6, help="all are run, on whatever is left to decode", low=1, high=1000)
    l_min: int | None = param(None, help="the shortest run that is skipped; by default from Tables 5.2 to 5.4", low=1)
    doubt: float = param(
        2e-3, help="a symbol likelier than this to be wrong ends a run; the thesis has 1", low=0, high=1
    )

    def compile(self, code: Any, channel: GaussianChannel) -> CompiledDecoder:
        table = _AWGN if not _fades(channel) else _RAYLEIGH if code.n > _LONGEST_SHORT_FRAME else _RAYLEIGH_SHORT
        ebn0 = -10 * math.log10(2 * channel.noise_variance(2))
        tabulated = next(length for highest, length in table if ebn0 <= highest + 1e-9)
        return _Skipper(code, channel, self.iterations, self.l_min or tabulated, self.doubt)


def _fades(channel: GaussianChannel) -> bool:
    return has_trait(channel, Fading) and channel.fades


class _Skipper(CompiledDecoder):
    def __init__(self, code: Any, channel: GaussianChannel, iterations: int, l_min: int, doubt: float) -> None:
        self._doubt = doubt
        self._code = code
        self._channel = channel
        self._iterations = iterations
        self._l_min = l_min

    def decode(self, seen: Reception) -> Estimate:
        from ._block_kernel import decode_frames

        code = self._code
        costs = self._code.costs_of(seen, self._channel)
        history = np.empty((self._iterations, len(costs), code.n), np.uint8)
        decoded = np.zeros((len(costs), self._iterations))
        corrected = np.empty((len(costs), 2 * self._iterations, code.n), np.uint8)
        orders = np.stack([np.arange(code.n), code.interleaver])
        decode_frames(costs, orders, code.syndrome_columns, self._l_min, self._doubt, history, decoded, corrected)
        answers = tuple(map(code.answer_of, history))
        details = {"iterations": decoded.sum(axis=1), "not_decoded": (1 - decoded).clip(0, 1), "by_iteration": answers}
        details |= {"pre_corrected": corrected & 7, "syndrome_weights": np.count_nonzero(corrected > 7, axis=2)}
        return Estimate(value=answers[-1], details=details)
