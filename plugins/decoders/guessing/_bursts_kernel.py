"""Error patterns as runs of flipped and of right bits, kind by kind, until each of some syndromes has turned up."""

import numpy as np

from framework import Array
from framework.jit import inline, scalar_kernel


@inline
def _first_split(parts: Array, total: int) -> None:
    for part in range(len(parts)):
        parts[part] = 1 if part < len(parts) - 1 else total - part


@inline
def _next_split(parts: Array) -> bool:
    """The next way to split the same total into as many positive parts, if there is one."""
    last = len(parts) - 1
    while last > 0 and parts[last] == 1:
        last -= 1
    if last <= 0:
        return False
    rest = parts[last] - 1
    parts[last - 1] += 1
    parts[last] = 1
    parts[-1] = rest
    return True


@inline
def _key_of(prefixes: Array, bursts: Array, gaps: Array, leads: int, error: Array) -> int:
    """It also sets the bits of `error`, unless that is empty."""
    key = place = 0
    for burst in range(len(bursts)):
        place += gaps[burst - leads] if burst >= leads else 0
        key ^= prefixes[place] ^ prefixes[place + bursts[burst]]
        for bit in range(place, place + bursts[burst] if len(error) else place):
            error[bit] = 1
        place += bursts[burst]
    return key


@scalar_kernel
def guess(
    kinds: Array, prefixes: Array, wanted: Array, marks: Array, most: int, runs: Array, errors: Array, guesses: Array
) -> None:
    """kinds: (kinds, 4), the bursts, flips, gaps, and whether a burst leads; prefixes: (n + 1,), sums of keys.

    wanted: sorted keys, whose lowest bits are set in `marks`. Their `guesses` begin as 0.
    """
    count = 0
    left = len(wanted)
    for burst_count, flips, gap_count, leads in kinds:
        bursts = runs[0, :burst_count]
        gaps = runs[1, :gap_count]
        _first_split(bursts, flips)
        has_bursts = True
        while has_bursts:
            _first_split(gaps, len(prefixes) - 1 - flips)
            has_gaps = True
            while has_gaps:
                count += 1
                key = _key_of(prefixes, bursts, gaps, leads, errors[0, :0])
                if marks[key & len(marks) - 1]:
                    row = min(int(np.searchsorted(wanted, key)), len(wanted) - 1)
                    if wanted[row] == key and not guesses[row]:
                        guesses[row] = count
                        _key_of(prefixes, bursts, gaps, leads, errors[row])
                        left -= 1
                if not left or count == most:
                    return
                has_gaps = _next_split(gaps)
            has_bursts = _next_split(bursts)
