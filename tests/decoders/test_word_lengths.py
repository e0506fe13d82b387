"""Decoders at a word length, against plain versions in whole numbers."""

import numpy as np
import pytest

import framework
from tests.support import point, received


def quantized(llrs, step, bits):
    return np.rint(llrs.astype(float) / step).clip(1 - 2 ** (bits - 1), 2 ** (bits - 1) - 1).astype(int)


def scaled(value, scale):
    return (value * round(scale * 2**15) + 2**14) >> 15


def min_sum(checks, llrs, iterations, scale, offset, largest, is_layered):
    beliefs = llrs.copy()
    replies = [np.zeros(len(bits), int) for bits in checks]
    for done in range(iterations):
        if not any((beliefs[bits] < 0).sum() % 2 for bits in checks):
            return beliefs < 0, done
        source = beliefs if is_layered else beliefs.copy()
        for bits, old in zip(checks, replies, strict=True):
            inputs = (source[bits] - old).clip(-largest, largest)
            for edge in range(len(bits)):
                others = np.delete(inputs, edge)
                reply = (-1) ** (others < 0).sum() * max(scaled(np.abs(others).min(), scale) - offset, 0)
                beliefs[bits[edge]] += reply - old[edge]
                old[edge] = reply
    return beliefs < 0, iterations


@pytest.mark.parametrize("schedule", ["layered", "flooding"])
@pytest.mark.parametrize(
    ("rule", "scale", "offset", "bits", "message_bits", "step"),
    [("min-sum", 0.8, 0, 4, 4, 1), ("offset-min-sum", 1, 2, 6, 5, 0.25), ("min-sum", 0.8, 0, 10, 10, 0.01)],
)
def test_min_sum(rule, scale, offset, bits, message_bits, step, schedule):
    code, _, _, llrs = received("nr-ldpc:k=20,n=44", 1, 40)
    settings = f"bp:method={rule},schedule={schedule},iterations=4,bits={bits},message_bits={message_bits},step={step}"
    found = framework.compile_decoder(settings, code=code).decode(llrs)
    checks = [np.flatnonzero(row) for row in np.asarray(code.check_matrix)]
    for row, steps in enumerate(quantized(code.full_llrs(llrs), step, bits)):
        word, iterations = min_sum(checks, steps, 4, scale, offset, 2 ** (message_bits - 1) - 1, schedule == "layered")
        assert (found.value[row].tolist(), found.details["iterations"][row]) == (word[:20].tolist(), iterations)


def max_log(machine, inputs, parities, k):
    """The a posteriori LLRs of the first k inputs. The trellis ends in state 0."""
    gains = -inputs[:, None, None] * np.arange(2) - parities[:, None, None] * machine.outputs[..., 1]
    forward = np.full((len(inputs) + 1, len(machine.next_states)), -(10**9))
    backward = forward.copy()
    forward[0, 0] = backward[-1, 0] = 0
    for step in range(len(inputs)):
        np.maximum.at(forward[step + 1], machine.next_states, forward[step, :, None] + gains[step])
        backward[-2 - step] = (gains[-1 - step] + backward[-1 - step][machine.next_states]).max(axis=1)
    best = (forward[:k, :, None] + gains[:k] + backward[1 : k + 1, machine.next_states]).max(axis=1)
    return best[:, 0] - best[:, 1]


@pytest.mark.parametrize(("bits", "message_bits", "step"), [(3, 3, 1), (5, 7, 0.25), (10, 10, 0.01)])
def test_turbo(bits, message_bits, step):
    code, _, _, llrs = received("lte-turbo:k=40", -1, 40)
    settings = f"turbo:method=max-log,iterations=3,stop=never,bits={bits},message_bits={message_bits},step={step}"
    found = framework.compile_decoder(settings, code=code).decode(llrs)
    largest = 2 ** (message_bits - 1) - 1
    for row, steps in enumerate(quantized(llrs, step, bits)):
        extrinsics = np.zeros(40, int)
        posteriors = np.zeros(40, int)
        for turn, part in enumerate(3 * code.components()):
            inputs = np.append((steps[:120:3] + extrinsics)[part.order], steps[part.places[40:, 0]])
            posteriors[part.order] = own = max_log(part.machine, inputs, steps[part.places[:, 1]], 40)
            news = (own - inputs[:40]).clip(-2 * largest, 2 * largest)
            extrinsics[part.order] = scaled(news, 0.75 if turn < 3 else 1).clip(-largest, largest)
        assert found.value[row].tolist() == (posteriors < 0).tolist()


def test_one_trellis():
    code, _, _, llrs = received("convolutional:length=30,generators=[7,5],feedback=[7]", 0, 10)
    found = framework.compile_decoder("bcjr:method=max-log,bits=3", code=code).decode(llrs)
    for row, steps in enumerate(quantized(llrs, 1, 3)):
        assert found.value[row].tolist() == (max_log(code.machine, steps[::2], steps[1::2], 30) < 0).tolist()


@pytest.mark.parametrize(
    ("code", "decoder"),
    [
        ("wifi-ldpc", "bp:bits=5"),
        ("wifi-ldpc", "bp:method=min-sum,step=1"),
        ("steane", "bp:method=min-sum,bits=5"),
        ("turbo", "turbo:bits=5"),
    ],
)
def test_a_word_length_is_never_ignored(code, decoder):
    with pytest.raises(framework.InputError, match="bits"):
        point(code=code, decoder=decoder, shots=1)
