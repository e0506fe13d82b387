"""What many tests share."""

import itertools
import math
import time
from contextlib import suppress

import numpy as np
import pytest

import framework

SIGMAS = 4


def point(**options):
    (found,) = framework.run(**{"seed": 1, "workers": 1, "progress": False, **options})
    return found


def counts(results):
    return [(found.shots, found.errors, dict(found.metrics)) for found in results]


def assert_rate(found, expected, *, reference_shots=math.inf, metric="block_error", rounding=0.0):
    """Within four standard deviations of both samples. `rounding` is the relative precision of a printed value."""
    measured = found.metrics[metric]
    if metric == "block_error":
        sigma = math.sqrt(expected * (1 - expected) / found.shots)
    else:
        sigma = (measured.high - measured.low) / (2 * 1.96)
    tolerance = SIGMAS * sigma * math.sqrt(1 + found.shots / reference_shots) + rounding * expected
    assert abs(measured.value - expected) <= tolerance, (metric, measured, expected)


def assert_share(events, trials, expected, *, reference_trials=math.inf, rounding=0.0):
    sigma = math.sqrt(expected * (1 - expected) * (1 / trials + 1 / reference_trials))
    assert abs(events / trials - expected) <= SIGMAS * sigma + rounding * expected, (events / trials, expected)


def all_bits(width):
    return (np.arange(2**width)[:, None] >> np.arange(width) & 1).astype(np.uint8)


def all_paulis(qubits):
    """Every error as letters (0 to 3 for I, X, Y, Z) and as rows (x|z)."""
    letters = np.array(list(itertools.product(range(4), repeat=qubits)))
    return letters, np.hstack([np.isin(letters, (1, 2)), letters >= 2]).astype(np.uint8)


def dense_rank(matrix):
    rows, rank = np.array(matrix, np.uint8), 0
    for column in range(rows.shape[1]):
        if (pivots := np.flatnonzero(rows[rank:, column])).size:
            rows[[rank, rank + pivots[0]]] = rows[[rank + pivots[0], rank]]
            rows[rank + 1 :][rows[rank + 1 :, column] == 1] ^= rows[rank]
            rank += 1
    return rank


def assert_verified(code):
    checks = framework.verify(code)
    assert checks
    assert [check for check in checks if not check.passed] == []


def wait_for(condition):
    deadline = time.monotonic() + 90
    while time.monotonic() < deadline:
        with suppress(framework.InputError):
            if condition():
                return
        time.sleep(0.05)
    pytest.fail("timed out")


def received(code, ebn0, shots):
    """A binary code, its AWGN channel, what was sent, and the LLRs."""
    code, rng = framework.make_code(code), np.random.default_rng(1)
    channel, sent = framework.make_channel("awgn", ebn0=ebn0), code.emit(shots, rng)
    return code, channel, sent, channel.apply(sent, rng)


def answer(decoder, code, channel, seen):
    return framework.make_decoder(decoder).compile(code, channel).decode(seen)
