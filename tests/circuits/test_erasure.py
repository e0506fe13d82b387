import itertools

import numpy as np
import pytest
import stim

import framework
from tests.support import assert_share, dense_rank, point


def best_rate(code, p):
    """An erasure that holds j independent logical operators is guessed right once in 2^j."""
    checks, total = np.asarray(code.check_matrix), 0
    both = np.vstack([checks, np.asarray(code.logical_flips_of(np.eye(2 * code.n, dtype=np.uint8))).T])
    for erased in map(np.array, itertools.product((False, True), repeat=code.n)):
        hidden = dense_rank(both[:, np.tile(erased, 2)]) - dense_rank(checks[:, np.tile(erased, 2)])
        total += np.where(erased, p, 1 - p).prod() * (1 - 2.0**-hidden)
    return total


@pytest.mark.parametrize(
    ("spec", "decoder"),
    [("surface:d=3", "matching"), ("toric:d=2", "matching"), ("five-qubit", "bp-osd"), ("steane", "bp-osd")],
)
def test_erasures_are_decoded_as_well_as_they_can_be(spec, decoder):
    found = point(code=spec, channel="erasure:p=0.3", decoder=decoder, shots=4000)
    assert_share(found.errors, found.shots, best_rate(framework.make_code(spec), 0.3))


@pytest.mark.long
def test_the_toric_codes_erasure_threshold_is_a_half():
    options = {"channel": "erasure", "decoder": "matching", "p": [0.46, 0.54], "shots": 1000, "seed": 1}
    small, large = (
        [one.metrics["block_error"] for one in framework.run(code=f"toric:d={d}", **options)] for d in (4, 12)
    )
    assert large[0].high < small[0].low
    assert small[1].high < large[1].low


def test_without_erasures_it_is_the_depolarizing_channel():
    exact = point(code="surface:d=3", decoder="matching", p=0.1, method="exact").metrics["block_error"].value
    found = point(code="surface:d=3", channel="erasure:p=0,depolarizing=0.1", decoder="matching", shots=40_000)
    assert_share(found.errors, found.shots, exact)


def test_a_decoder_that_cannot_use_heralds_is_refused(refused):
    refused("run --code steane --channel erasure --decoder sinter", "cannot use heralds", "bp-osd")


@pytest.mark.parametrize("decoder", ["matching", "bp-osd", "gari", "postselect:decoder=matching"])
@pytest.mark.parametrize("background", [0, 1e-4])
def test_a_circuits_heralds_reach_the_decoder(decoder, background):
    """A repetition code of five bits fails only if all are erased, and then half of the time."""
    lines = [f"X_ERROR({background}) 0 1 2 3 4", "HERALDED_ERASE(0.5) 0 1 2 3 4", "M 0 1 2 3 4"]
    lines += [f"DETECTOR rec[{-back}] rec[{-back - 1}]" for back in range(1, 5)]
    lines += [*(f"DETECTOR rec[{-back}]" for back in range(6, 11)), "OBSERVABLE_INCLUDE(0) rec[-1]"]
    found = point(code=stim.Circuit("\n".join(lines)), decoder=decoder, shots=6000)
    assert_share(found.errors, found.shots, 0.5**6)
    assert not found.warnings


def test_a_surface_code_gains_from_heralds_and_sinters_matcher_says_that_it_does_not():
    plain = str(stim.Circuit.generated("surface_code:rotated_memory_z", distance=3, rounds=3).flattened())
    data = "1 3 5 8 10 12 15 17 19"
    erase = f"HERALDED_ERASE(0.2) {data}\n" + "".join(f"DETECTOR rec[{-back}]\n" for back in range(1, 10))
    circuit = stim.Circuit(plain.replace("TICK\n", "TICK\n" + erase, 1))
    ours, theirs = (point(code=circuit, decoder=decoder, shots=4000) for decoder in ("matching", "sinter"))
    assert ours.metrics["block_error"].high < theirs.metrics["block_error"].low
    assert "ignores the circuit's heralds" in theirs.warnings[0]
