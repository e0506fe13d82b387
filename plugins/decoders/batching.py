"""How many classical frames a fast decoder asks for at once."""

_NUMBERS_PER_BATCH = 10**6  # fewer leave too much to Python, and more outgrow the cache
_BLOCK = 32  # frames, which fill the short lanes


def frames_per_batch(length: int) -> int:
    return max(_NUMBERS_PER_BATCH // length // _BLOCK, 1) * _BLOCK
