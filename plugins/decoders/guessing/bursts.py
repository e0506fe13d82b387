"""An, Médard and Duffy, Keep the Bursts and Ditch the Interleavers."""

import numpy as np

from framework import Array, Estimate
from framework.algebra import BinaryMatrix, Bits
from framework.families.checks import ErrorModel, SyndromeDecoder

LONGEST = 2**14
_MOST_BURSTS = 32  # with more, the patterns are beyond any number of guesses
_MARKS = 2**18


def kinds_in_order(n: int, after_right: float, after_flip: float) -> Array:
    """The numbers of bursts, flips and gaps, and whether a burst leads. A kind's patterns are equally likely."""
    bursts, flips, leads, ends = np.indices((min(_MOST_BURSTS, n) + 1, n + 1, 2, 2)).reshape(4, -1)
    gaps = bursts + 1 - leads - ends
    rights = n - flips
    is_real = (bursts <= flips) & ((bursts > 0) == (flips > 0)) & (gaps <= rights) & ((gaps > 0) == (rights > 0))
    begin = after_right / (after_right + 1 - after_flip)
    chances = [1 - begin, begin, after_right, 1 - after_flip, after_flip, 1 - after_right]
    times = [1 - leads, leads, bursts - leads, bursts - ends, flips - bursts, rights - gaps]
    logs = sum(np.log(max(chance, 1e-300)) * count for chance, count in zip(chances, times, strict=True))
    # Rounded, so that no order hangs on a logarithm's last bit.
    order = np.argsort(-np.round(logs, 9)[is_real], kind="stable")
    return np.asarray(np.column_stack([bursts, flips, gaps, leads])[is_real][order])


class BurstGuesser(SyndromeDecoder):
    """The order is the same for all shots, so one pass through it serves a whole batch."""

    uses_llrs = False
    batch_rows = 8192

    def __init__(self, model: ErrorModel, flip_chances: tuple[float, float], most: int) -> None:
        super().__init__(model)
        checks, self._n = model.check_matrix.shape
        self._kinds = kinds_in_order(self._n, *flip_chances)
        self._most = most
        self._check_keys = np.random.default_rng(0).integers(2**63, size=checks)
        self._prefixes = np.bitwise_xor.accumulate(np.append(0, model.check_matrix.T.times_words(self._check_keys)))

    def correct(self, syndromes: Bits, llrs: Array | None) -> Estimate[Bits]:
        from ._bursts_kernel import guess

        syndromes, _ = self.model.checked(syndromes, None)
        wanted, rows = np.unique(BinaryMatrix.of(syndromes).times_words(self._check_keys), return_inverse=True)
        marks = np.zeros(_MARKS, bool)
        marks[wanted % _MARKS] = True
        errors = np.zeros((len(wanted), self._n), np.uint8)
        guesses = np.zeros(len(wanted), np.int64)
        runs = np.zeros((2, _MOST_BURSTS + 1), np.int64)
        if len(wanted):
            guess(self._kinds, self._prefixes, wanted, marks, self._most, runs, errors, guesses)
        details = {"guesses": np.where(guesses, guesses, self._most)[rows]}
        return Estimate(value=Bits.of(errors).take(rows), gave_up=guesses[rows] == 0, details=details)
