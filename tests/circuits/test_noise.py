import numpy as np
import pytest
import stim

import framework
from tests.support import point

TAIL = "\nM 0\nOBSERVABLE_INCLUDE(0) rec[-1]"


def noisy(text, channel):
    return framework.make_channel(channel).circuit_for(framework.make_code(stim.Circuit(text)))


def test_si1000_is_gidneys_table():
    found = noisy("R 0 1\nTICK\nH 0\nTICK\nCZ 0 1 1 2\nTICK\nMZZ 0 !1\nTICK\nCX rec[-1] 0\nMR 2", "si1000:p=0.01")
    expected = """R 0 1; X_ERROR(0.02) 0 1; DEPOLARIZE1(0.001) 2; DEPOLARIZE1(0.02) 2; TICK;
        H 0; DEPOLARIZE1(0.001) 0 1 2; TICK; CZ 0 1; DEPOLARIZE2(0.01) 0 1; CZ 1 2; DEPOLARIZE2(0.01) 1 2; TICK;
        MZZ(0.05) 0 !1; DEPOLARIZE2(0.01) 0 1; DEPOLARIZE1(0.001) 2; DEPOLARIZE1(0.02) 2; TICK;
        CX rec[-1] 0; MR(0.05) 2; X_ERROR(0.02) 2; DEPOLARIZE1(0.001) 0 1; DEPOLARIZE1(0.02) 0 1"""
    assert found.approx_equals(stim.Circuit(expected.replace(";", "\n")), atol=1e-12)


def test_uniform_noise_is_gidneys_table():
    found = noisy("RX 0\nTICK\nTICK\nMPP X0*Y5 Z7\nMX 7", "uniform-noise:p=0.125")
    expected = """RX 0; Z_ERROR(p) 0; DEPOLARIZE1(p) 5 7; TICK; DEPOLARIZE1(p) 0 5 7; TICK;
        MPP(p) X0*Y5 Z7; DEPOLARIZE1(p) 7; DEPOLARIZE2(p) 0 5; MX(p) 7; DEPOLARIZE1(p) 7"""
    assert found == stim.Circuit(expected.replace(";", "\n").replace("(p)", "(0.125)"))


@pytest.mark.parametrize("seed", range(40))
def test_loops_get_the_noise_of_their_unrolled_form(seed):
    rng = np.random.default_rng(seed)

    def block(depth):
        kinds = rng.choice(["TICK", "H", "R", "M", "REPEAT" if depth < 3 else "TICK"], rng.integers(1, 5))
        return "\n".join(
            f"REPEAT {rng.integers(1, 4)} {{\n{block(depth + 1)}\n}}"
            if kind == "REPEAT"
            else kind + f" {rng.integers(4)}" * (kind != "TICK")
            for kind in kinds
        )

    def by_layer(circuit):
        layers = (stim.Circuit(layer) for layer in str(circuit.flattened()).split("TICK"))
        return [
            sorted((step.name, step.gate_args_copy(), one.value) for step in layer for one in step.targets_copy())
            for layer in layers
        ]

    text = f"{block(0)}\n{block(0)}\nTICK"
    flat = str(stim.Circuit(text).flattened())
    assert by_layer(noisy(text, "si1000:p=0.01")) == by_layer(noisy(flat, "si1000:p=0.01"))


@pytest.mark.parametrize(
    ("text", "channel", "words"),
    [
        ("H 1\nH 1", "uniform-noise", "no TICK"),
        ("TICK\nREPEAT 2 {\nX_ERROR(0.1) 0\n}", "uniform-noise", "already has noise, in X_ERROR"),
        ("TICK\nM(0.1) 0", "si1000", "already has noise, in M"),
        ("TICK\nSPP Z0", "uniform-noise", "SPP"),
        ("TICK\nRX 1", "si1000", "RX"),
        ("TICK\nMPP X1*Z2", "si1000", "MPP"),
    ],
)
def test_what_a_model_does_not_cover_is_refused_by_name(text, channel, words):
    with pytest.raises(framework.InputError, match=words):
        point(code=stim.Circuit(text + TAIL), channel=channel, decoder="bp", p=0.01)


def test_one_noiseless_file_gives_a_curve(cli, refused, tmp_path):
    stim.Circuit.generated("surface_code:rotated_memory_z", distance=3, rounds=3).to_file(tmp_path / "plain.stim")
    options = {"channel": "si1000", "decoder": "matching", "p": [0, 0.002, 0.008], "shots": 4000, "seed": 1}
    none, few, many = framework.run(code="circuit:file=plain.stim", **options)
    assert 0 == none.errors < few.errors < many.errors / 4
    assert framework.run(code="surface-memory:d=3,basis=x", **options)[2].errors
    (tmp_path / "a.dem").write_text("error(0.1) D0 L0")
    refused("run --code circuit:file=a.dem --channel si1000 --decoder bp", "no gates")
