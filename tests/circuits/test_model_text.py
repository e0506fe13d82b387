"""Models as we read them from stim's text, against stim's own objects."""

import numpy as np
import pytest
import stim

from framework.families.checks.mechanisms import Places, merge_equal
from framework.families.circuits.dem import looped_of

CHANCES = [0, 1, 0.5, 0.1, 1 / 3, 0.30000000000000004, 1.2345678901234567e-5, 2.2250738585072014e-308]
OTHERS = [
    "detector(1, -2.5, 1e+20) D7",
    "detector D3",
    "logical_observable L2",
    "shift_detectors(0, 1) 3",
    "shift_detectors 1",
]
HAS_TAGS = hasattr(stim.DemInstruction, "tag")


def random_lines(rng, depth=0):
    lines = []
    for kind in rng.random(rng.integers(8)):
        if kind < 0.6:
            names = ["D0", "D1", "D9", "D10", "D99999", "L0", "L11"]
            pieces = [" ".join(rng.choice(names, rng.integers(1, 4))) for _ in range(rng.integers(4))]
            tag = rng.choice(["", "[D5 ^ error(é) {]"]) * HAS_TAGS
            lines.append(f"error{tag}({rng.choice(CHANCES)}) {' ^ '.join(pieces)}")
        elif kind < 0.85 or depth == 2:
            lines.append(rng.choice(OTHERS))
        else:
            lines += [f"repeat {rng.integers(1, 4)} {{", *random_lines(rng, depth + 1), "}"]
    return lines


def errors_of(model):
    for error in (one for one in model.flattened() if one.type == "error"):
        pieces = [set()]
        for target in error.targets_copy():
            if target.is_separator():
                pieces.append(set())
            else:
                pieces[-1] ^= {target.val + model.num_detectors * target.is_logical_observable_id()}
        yield error.args_copy()[0], [sorted(piece) for piece in pieces]


def test_random_models_read_as_stim_has_them():
    rng = np.random.default_rng(1)
    for _ in range(200):
        model = stim.DetectorErrorModel("\n".join(random_lines(rng)))
        read = looped_of(model).unrolled()
        found = [
            (chance, [read.pieces.row(piece).tolist() for piece in np.flatnonzero(read.owners == index)])
            for index, chance in enumerate(read.chances)
        ]
        assert found == list(errors_of(model)), model


@pytest.mark.parametrize("count", [0, 1, 300])
def test_keys_that_differ_only_in_high_bits_stay_apart(count):
    rng = np.random.default_rng(count)
    keys, chances = rng.integers(8, size=count) << 59 | rng.integers(3, size=count), rng.random(count)
    expected = {}
    for key, chance in zip(keys.tolist(), chances, strict=True):
        expected[key] = expected.get(key, 0) * (1 - 2 * chance) + chance
    expected.pop(0, None)
    firsts, merged = merge_equal(keys, chances)
    assert firsts.tolist() == [keys.tolist().index(key) for key in expected]
    assert merged == pytest.approx(list(expected.values()))
    wanted = np.append(keys, [5, 5 << 59 | 3])
    places = Places(keys).of(wanted)
    assert (keys[places[:-2]] == keys).all()
    assert (places >= 0).tolist() == [True] * count + [False] * 2
