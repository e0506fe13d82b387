"""The forward-backward algorithm on logarithms, one frame at a time, for odds beyond the range of float32."""

import numpy as np

from ...jit import kernel
from ...protocols import Array
from .sections import (
    AFTER,
    BEFORE,
    END,
    EXTRINSIC,
    FORWARD,
    ONE,
    PORTS,
    PRIORS,
    RESULT,
    SILENT,
    SIZES,
    SOURCES,
    TARGETS,
    WEIGHING,
    ZERO,
    Program,
)

_NEVER = -1e30


@kernel
def _interpret(program: Program, section: Array, wire: int, first: int, end: int, logs: Array, scratch: Array) -> None:
    place = section[PRIORS]
    for port in range(section[PORTS]):
        for value in range(program.details[section[SIZES] + port]):
            scratch[place] = logs[program.wiring[wire + port] + value]
            place += 1
    for block in range(first, end):
        start, count, length, term = program.blocks[block]
        for result in range(count):
            total = _NEVER
            for index in range(term + result * length, term + (result + 1) * length):
                total = np.logaddexp(total, scratch[program.factors[index, 0]] + scratch[program.factors[index, 1]])
            scratch[start + result] = total


@kernel
def forward_backward(program: Program, logs: Array, extrinsics: Array, stored: Array, scratch: Array) -> None:
    scratch[ZERO], scratch[ONE], place = _NEVER, 0.0, 0
    stored.fill(_NEVER)
    stored[0] = 0.0
    for number, steps, wire in program.runs:
        section = program.sections[number]
        for step in range(steps):
            for state in range(section[SOURCES]):
                scratch[BEFORE + state] = stored[place + state]
            _interpret(
                program, section, wire + step * section[PORTS], section[WEIGHING], section[FORWARD] + 1, logs, scratch
            )
            place += section[SOURCES]
            for state in range(section[TARGETS]):
                stored[place + state] = scratch[section[RESULT] + state]
    stored[place:].fill(0)
    for number, steps, first in program.runs[::-1]:
        section = program.sections[number]
        for step in range(steps - 1, -1, -1):
            place, wire, start = place - section[SOURCES], first + step * section[PORTS], section[EXTRINSIC]
            for state in range(section[SOURCES]):
                scratch[BEFORE + state] = stored[place + state]
            for state in range(section[TARGETS]):
                scratch[section[AFTER] + state] = stored[place + section[SOURCES] + state]
            _interpret(program, section, wire, section[FORWARD] + 1, section[END], logs, scratch)
            for state in range(section[SOURCES]):
                stored[place + state] = scratch[section[RESULT] + state]
            for port in range(section[PORTS]):
                for value in range(program.details[section[SIZES] + port]):
                    if port >= section[SILENT]:
                        extrinsics[program.wiring[wire + port] + value] = scratch[start]
                    start += 1
