"""Shift-register encoders as steps of an `XorProgram`."""

from collections.abc import Sequence

import numpy as np

from framework import Array, InputError
from framework.algebra import solve


def register_steps(
    generators: Sequence[Sequence[int]], feedback: Sequence[int] | None, inputs: Array, tail: int | None, free: int
) -> tuple[list[tuple[Array, Array]], Array]:
    """The steps, and the places of the (times, width) outputs, which are the last of those from `free` on.

    Polynomials are in octal. inputs: (times, rows) places. With no `tail`, each register starts as it will end.
    """
    times, steps = len(inputs) + (tail or 0), list[tuple[Array, Array]]()
    terms: list[list[Array]] = [[] for _ in generators[0]]
    for row, loop, own in zip(generators, feedback or [0] * len(generators), inputs.T, strict=True):
        taps, loop = [int(str(number), 8) for number in row], int(str(loop), 8)
        memory = max(*taps, loop).bit_length() - 1
        # held[memory + t] is what enters the register at time t. In a tail that is 0.
        held, delays = np.full(memory + times, -1), _delays(loop, memory)[1:]
        held[memory : memory + len(own)] = free + np.arange(len(own)) if delays else own
        free, now = free + len(own) * bool(delays), memory + np.arange(times)
        if delays:
            filling = held[now[: len(own)]], np.column_stack([own, *(held[now[: len(own)] - one] for one in delays)])
            steps.append(filling)
        if tail is None and delays:  # where a start at 0 ends shows the start that ends as itself
            ending, held[:memory], free = held[-memory:].copy(), free + np.arange(memory), free + memory
            steps.append((held[:memory].copy(), np.where(_circulation(delays, memory, times), ending, -1)))
            steps.append((held[now], np.column_stack([own, *(held[now - one] for one in delays)])))
        elif tail is None:
            held[:memory] = own[np.arange(-memory, 0) % times]
        for sums, tap in zip(terms, taps, strict=True):
            sums += [held[now - delay] for delay in _delays(tap, memory)]
    outputs = free + np.arange(times * len(terms)).reshape(times, -1)
    return steps + [
        (place, np.column_stack(sums)) for place, sums in zip(outputs.T, terms, strict=True) if sums
    ], outputs


def _delays(polynomial: int, memory: int) -> list[int]:
    return [delay for delay in range(memory + 1) if polynomial >> (memory - delay) & 1]


def _circulation(delays: Sequence[int], memory: int, times: int) -> Array:
    """The inverse of 1 + A^times, where A moves the register on with no input."""
    step, power = np.eye(memory, k=1, dtype=np.int64), np.eye(memory, dtype=np.int64)
    step[-1, [memory - delay for delay in delays]] = 1
    for bit in f"{times:b}":
        power = (power @ power @ step if bit == "1" else power @ power) % 2
    rows = ((power ^ np.eye(memory, dtype=np.int64)) @ 2 ** np.arange(memory)).tolist()
    columns = [solve(rows, unit) for unit in np.eye(memory, dtype=int).tolist()]
    if None in columns:
        raise InputError("with this feedback, not every message of this length can bite its tail; change the length")
    return np.asarray(np.array(columns) >> np.arange(memory)[:, None] & 1)
