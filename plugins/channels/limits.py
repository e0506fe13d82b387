"""What the best code of a given length and rate can do."""

import math

import numpy as np

from framework import Array, Bound, Code

LONGEST = 100_000
_LOG_2 = math.log(2)


def normal_approximation(code: Code, capacity: float, dispersion: float, uses: float) -> list[Bound]:
    """`capacity` and `dispersion` are for each bit sent.

    After Polyanskiy, Poor and Verdú, Channel Coding Rate in the Finite Blocklength Regime.
    """
    if not dispersion > 0:
        return []
    margin = code.n * capacity - code.k + math.log2(max(uses, 1)) / 2
    value = math.erfc(margin / math.sqrt(2 * code.n * dispersion)) / 2
    metrics = ("block_error", "message_error") if value else ()
    return [Bound(name="normal-approximation", metric=metric, value=value) for metric in metrics]


def as_bounds(union: float, converse: float, *, has_bits: bool = True) -> tuple[Bound, ...]:
    """Some code does as well as the random-coding `union` bound, and none does better than the `converse`."""
    metrics = ("block_error", "message_error") if has_bits else ("block_error",)
    values = {"random-coding-union": union, "meta-converse": converse}
    return tuple(
        Bound(name=name, metric=one, value=value) for name, value in values.items() if value for one in metrics
    )


def _log_choices(n: int) -> Array:
    steps = np.arange(1, n + 1)
    return np.append(0, np.cumsum(np.log((n + 1 - steps) / steps)))


def _chances(n: int, p: float) -> Array:
    """Of each number of faults."""
    counts = np.arange(n + 1)
    return np.asarray(np.exp(_log_choices(n) + counts * math.log(p) + (n - counts) * math.log1p(-p)))


def _log_balls(n: int, letters: int) -> tuple[Array, Array]:
    """The errors of each weight, and of at most that weight."""
    shells = _log_choices(n) + np.arange(n + 1) * math.log(letters)
    return shells, np.logaddexp.accumulate(shells)


def _mean_of_capped(chances: Array, logs: Array) -> float:
    return min(float(chances @ np.exp(logs.clip(max=0))), 1.0)


def _beyond_the_likeliest(n: int, checks: int, p: float, letters: int = 1) -> float:
    """The chance of an error that is not among the 2^checks likeliest."""
    shells, balls = _log_balls(n, letters)
    with np.errstate(divide="ignore"):
        excess = balls + np.log(-np.expm1((checks * _LOG_2 - balls + 1e-12).clip(max=0)))
    return _mean_of_capped(_chances(n, p), excess - shells)


def _log_rivals(k: int) -> float:
    return k * _LOG_2 + math.log1p(-(2.0**-k))


def flip_limits(n: int, k: int, p: float) -> tuple[Bound, ...]:
    """Polyanskiy, Poor and Verdú's theorems 33 and 35."""
    if not (0 < p < 0.5 and 0 < k <= n <= LONGEST):
        return ()
    union = _mean_of_capped(_chances(n, p), _log_rivals(k) + _log_balls(n, 1)[1] - n * _LOG_2)
    return as_bounds(union, _beyond_the_likeliest(n, n - k, p))


def erasure_limits(n: int, k: int, p: float) -> tuple[Bound, ...]:
    """Their theorems 16 and 38."""
    if not (0 < p < 1 and 0 < k <= n <= LONGEST):
        return ()
    chances = _chances(n, p)
    arrived = n - np.arange(n + 1)
    union = _mean_of_capped(chances, _log_rivals(k) - arrived * _LOG_2)
    return as_bounds(union, float(chances @ (1 - 2.0 ** np.minimum(arrived - k, 0))))


def depolarizing_limits(n: int, k: int, p: float) -> tuple[Bound, ...]:
    """A random stabilizer code gives two errors one syndrome with a chance of at most 2^(k - n).

    Counting errors bounds only codes that are not degenerate. The converse for all codes is that of phase flips of the
    same p, after Tomamichel, Berta and Renes, Quantum Coding with Finite Resources.
    """
    if not (0 < p < 0.5 and 0 < k <= n <= LONGEST):
        return ()
    balls = _log_balls(n, 3)[1]
    with np.errstate(divide="ignore"):
        others = balls + np.log(-np.expm1(-balls))
    union = _mean_of_capped(_chances(n, p), others - (n - k) * _LOG_2)
    counted = Bound(name="nondegenerate-converse", metric="block_error", value=_beyond_the_likeliest(n, n - k, p, 3))
    return (
        *as_bounds(union, _beyond_the_likeliest(n, n - k, p), has_bits=False),
        *([counted] if counted.value else []),
    )


def quantum_erasure_limits(n: int, k: int, p: float) -> tuple[Bound, ...]:
    """If the erased qubits hold g logical operators, the best guess is wrong with the chance 1 - 2^-g.

    In a stabilizer code, g is at least 2 (k - the qubits that arrive). And two disjoint sets together hold at least
    2 (k - the qubits outside both).
    """
    if not (0 < p < 1 and 0 < k <= n <= LONGEST):
        return ()
    chances = _chances(n, p)
    erased = np.arange(n + 1)
    union = _mean_of_capped(chances[1:], 2 * erased[1:] * _LOG_2 + np.log1p(-(0.25 ** erased[1:])) - (n - k) * _LOG_2)
    alone = 1 - 0.25 ** np.maximum(k - n + erased, 0)
    in_pairs = (1 - 0.25 ** np.maximum(k - n + 2 * np.minimum(erased, n // 2), 0)) / 2
    return as_bounds(union, float(chances @ np.maximum(alone, in_pairs)), has_bits=False)
