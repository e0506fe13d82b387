"""A point's stream of shots, cut into numbered chunks.

Sizes and random numbers depend on the seed, the code, the channel and the chunk's number alone. Stored
results rely on that: changing anything here needs a new store format.
"""

import math

import attrs
import numpy as np

from ...protocols import Code

# Counts are summed as doubles, which hold whole numbers exactly up to 9e15.
MAX_SHOTS = 10**15
_NUMBERS_PER_CHUNK = 2**18
_MOST_ROWS = 2**14
_MOST_SHOTS = 2**40
# Slow growth keeps each chunk below an eighth of what came before, so stop rules overshoot little.
_CHUNKS_PER_DOUBLING = 8


@attrs.frozen(kw_only=True)
class Chunks:
    """Chunks start at `first` shots and double `doublings` times."""

    first: int
    doublings: int
    stream: int

    @classmethod
    def plan(cls, code: Code, activity: float, stream: int) -> "Chunks":
        most_rows = _power_of_two(min(_NUMBERS_PER_CHUNK / max(code.shot_size, 1), _MOST_ROWS))
        first_rows = min(max(most_rows // 16, 1), 16)
        shots_per_row = _power_of_two(1 / max(activity, 1 / _MOST_SHOTS))
        first, largest = (min(rows * shots_per_row, _MOST_SHOTS) for rows in (first_rows, most_rows))
        return cls(first=first, doublings=(largest // first).bit_length() - 1, stream=stream)

    def size(self, chunk: int) -> int:
        return self.first << min(chunk // _CHUNKS_PER_DOUBLING, self.doublings)

    def start(self, chunk: int) -> int:
        """The number of shots before a chunk."""
        level = min(chunk // _CHUNKS_PER_DOUBLING, self.doublings)
        earlier_levels = _CHUNKS_PER_DOUBLING * self.first * (2**level - 1)
        return int(earlier_levels + (chunk - level * _CHUNKS_PER_DOUBLING) * self.size(chunk))

    def alike(self, chunk: int) -> float:
        """How many chunks in a row, from this one on, have its size."""
        is_growing = chunk // _CHUNKS_PER_DOUBLING < self.doublings
        return _CHUNKS_PER_DOUBLING - chunk % _CHUNKS_PER_DOUBLING if is_growing else math.inf

    def covering(self, shots: int) -> int:
        """The fewest chunks that hold this many shots."""
        level = min((shots // (_CHUNKS_PER_DOUBLING * self.first) + 1).bit_length() - 1, self.doublings)
        chunk = level * _CHUNKS_PER_DOUBLING
        return chunk - (self.start(chunk) - shots) // self.size(chunk)

    def rng(self, seed: int, chunk: int) -> np.random.Generator:
        key = (seed << 192 | chunk << 128 | self.stream).to_bytes(32, "little")
        return np.random.Generator(np.random.SFC64(np.frombuffer(key, "<u4").astype(np.uint32)))


def _power_of_two(number: float) -> int:
    return 1 << max(round(math.log2(number)), 0)
