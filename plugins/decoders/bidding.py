"""What the built-in decoders ask of a code, before they offer themselves to `auto`."""

from framework import Channel, Code
from framework.algebra import BinaryMatrix
from framework.traits import Crossover, has_trait

MOST_TRELLIS_STEPS = 2**21  # states times length, for a shot
LONGEST_TRELLIS = 5000
MOST_GUESSED_CHECKS = 28
_MOST_SHORT_CHECKS = 36  # that soft guessing takes on a short code
_LONGEST_SHORT_CODE = 256
_LONGEST_AT_ANY_RATE = 96
_SPARSE_ROW = 12
_SPARSE_SHARE = 0.1


def is_soft_and_guessable(code: Code, channel: Channel) -> bool:
    """Whether the LLRs differ in size, and the checks are few enough for guessing by them."""
    most = _MOST_SHORT_CHECKS if code.n <= _LONGEST_SHORT_CODE else MOST_GUESSED_CHECKS
    return not has_trait(channel, Crossover) and (code.n - code.k <= most or code.n <= _LONGEST_AT_ANY_RATE)


def is_sparse(checks: BinaryMatrix) -> bool:
    return bool(checks.row_weights.mean() <= max(_SPARSE_ROW, _SPARSE_SHARE * checks.shape[1]))
