"""The subcodes of the irregular codes: a recursive systematic mother code, punctured evenly or extended."""

import math
from fractions import Fraction

import attrs
import numpy as np

from framework import Array
from framework.families.trellis import Machine

BINARY_RATES = [Fraction(twentieths, 20) for twentieths in range(2, 19)]
_FEEDBACK, _PARITIES = 31, (27, 35, 33, 37, 23, 25)

# Not 5/6: a parity for every fifth symbol would miss some inputs of weight 1 altogether.
_SYMBOL_RATES = [Fraction(text) for text in ("1/4", "1/3", "2/5", "1/2", "3/5", "2/3", "3/4", "4/5", "6/7", "9/10")]
SYMBOL_SUBCODES = [(memory, rate) for memory in (1, 2) for rate in _SYMBOL_RATES]
_TIMES = np.array([[0, 0, 0, 0], [0, 1, 2, 3], [0, 2, 3, 1], [0, 3, 1, 2]])
# By memory in symbols: the feedback and the parities over GF(4), with the present symbol's coefficient first.
_SYMBOL_POLYNOMIALS = {1: ((1, 2), (1, 1), (1, 3), (2, 0)), 2: ((1, 1, 2), (1, 2, 1), (1, 3, 3), (2, 1, 1))}

# From `framework exit --fit` on superdense. By symbol_bits and by_bits; fitted at p = 0.147, 0.17, 0.095 and 0.125.
BINARY_WEIGHTS = {
    (2, True): (0, 0, 0, 0, 0, 0.2723, 0.0803, 0.3538, 0, 0, 0, 0.1672, 0.0182, 0, 0.0545, 0, 0.0537),
    (2, False): (0, 0, 0, 0, 0, 0.4833, 0, 0.0974, 0, 0.0446, 0.1973, 0, 0.0312, 0, 0.0931, 0, 0.0531),
    (3, True): (0, 0, 0, 0, 0, 0, 0.6679, 0, 0, 0, 0.1398, 0, 0.1015, 0.0084, 0.0256, 0, 0.0568),
    (3, False): (0, 0, 0, 0.1406, 0, 0.3053, 0, 0.0664, 0.0027, 0.2163, 0, 0, 0.1189, 0.0427, 0.039, 0, 0.0682),
}
# Fitted at p = 0.17. A fit for the threshold gains 0.002, but its narrow tunnel stalls frames of the default length.
SYMBOL_WEIGHTS = (0, 0, 0, 0, 0, 0, 0, 0, 0, 0.0437, 0, 0.0293, 0.6607, 0, 0, 0.2146, 0, 0.0128, 0.0389, 0)


@attrs.frozen(eq=False)
class Subcode:
    """`kept` marks the outputs that are sent, (steps + tail, width)."""

    machine: Machine
    kept: Array

    @property
    def steps(self) -> int:
        return len(self.kept) - self.machine.tail

    def encode(self, inputs: Array) -> Array:
        return self.machine.encode(inputs).reshape(len(inputs), -1).compress(self.kept.ravel(), axis=1)


def _evenly_punctured(machine: Machine, rate: Fraction, steps: int) -> Subcode:
    counts = np.diff(np.arange(steps + 1) * rate.denominator // rate.numerator)
    return Subcode(machine, np.arange(machine.width) < np.append(counts, [machine.width] * machine.tail)[:, None])


def binary_subcode(rate: Fraction, steps: int) -> Subcode:
    generators = np.resize((_FEEDBACK, *_PARITIES), math.ceil(1 / rate)).tolist()
    return _evenly_punctured(Machine.from_octal([generators], [_FEEDBACK]), rate, steps)


def symbol_subcode(memory: int, rate: Fraction, steps: int) -> Subcode:
    polynomials = np.array(_SYMBOL_POLYNOMIALS[memory][: math.ceil(1 / rate)])
    states, inputs = np.indices((4**memory, 4))
    held = states[..., None] >> 2 * np.arange(memory) & 3
    fed_back = np.bitwise_xor.reduce(_TIMES[held, polynomials[0, 1:]], axis=2)
    register = np.concatenate([(inputs ^ fed_back)[..., None], held], axis=2)
    outputs = np.bitwise_xor.reduce(_TIMES[register[:, :, None], polynomials], axis=3)
    next_states = (4 * states + register[..., 0]) % 4**memory
    machine = Machine(next_states=next_states, outputs=outputs, size=4, closing=fed_back[:, 0], tail=memory)
    return _evenly_punctured(machine, rate, steps)
