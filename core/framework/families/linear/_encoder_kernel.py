from ...jit import kernel
from ...protocols import Array


@kernel
def add_up(targets: Array, starts: Array, sources: Array, places: Array) -> None:
    """Set each target to the XOR of its sources, in turn. places: (places, words), eight shots to a word."""
    for step, target in enumerate(targets):
        total = places[target]
        total.fill(0)
        for entry in range(starts[step], starts[step + 1]):
            source = places[sources[entry]]
            for word in range(len(total)):
                total[word] ^= source[word]
