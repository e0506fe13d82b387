"""What users' circuits hold, and ours do not."""

import itertools

import numpy as np
import pytest
import sinter
import stim

import framework
from framework.families.circuits import exact_text
from tests.support import assert_rate, point


def heralded_chain(n, chances, flip):
    lines = [
        f"HERALDED_PAULI_CHANNEL_1({chances}) {qubit}\nDETECTOR rec[-1]\nX_ERROR({flip}) {qubit}" for qubit in range(n)
    ]
    lines.append("M " + " ".join(map(str, range(n))))
    lines += [f"DETECTOR rec[-{back}] rec[-{back + 1}]" for back in range(1, n)]
    return stim.Circuit("\n".join([*lines, "OBSERVABLE_INCLUDE(0) rec[-1]"]))


def best_rate(n, herald, flip_given_herald, flip):
    """Over all heralds and errors: the chance of the less likely of the two errors that look alike."""
    after = flip_given_herald * (1 - flip) + (1 - flip_given_herald) * flip
    table = np.array([[(1 - herald) * (1 - flip), (1 - herald) * flip], [herald * (1 - after), herald * after]])
    cases = itertools.product(itertools.product((0, 1), repeat=n), repeat=2)
    return sum(min(table[fired, error].prod(), table[fired, 1 - np.array(error)].prod()) for fired, error in cases) / 2


@pytest.mark.parametrize("decoder", ["matching", "bp-osd", "gari"])
@pytest.mark.parametrize(("chances", "share"), [("0,0.25,0,0", 1), ("0.025,0.1,0.1,0.025", 0.8)])
def test_a_herald_may_make_an_error_likely(decoder, chances, share):
    found = point(code=heralded_chain(3, chances, 0.08), decoder=decoder, shots=8000)
    assert_rate(found, best_rate(3, 0.25, share, 0.08))


def test_matching_heeds_a_shots_own_negative_llrs():
    decoder = framework.compile_decoder("matching", code="quantum-repetition:n=3")
    found = decoder.correct([[0, 0], [0, 0]], [[-3, -3, 1, 1, 1, 1], [3, 3, -1, 1, 1, 1]])
    assert np.asarray(found.value)[:, :3].tolist() == [[1, 1, 1], [0, 0, 0]]


ROUND = "R 1\n{idle}TICK\nCX 0 1\nTICK\nM 1\n{idle}DETECTOR rec[-1]\nTICK\n"
END = "M 0\nOBSERVABLE_INCLUDE(0) rec[-1]"


@pytest.mark.parametrize("channel", ["si1000:p=0.01", "uniform-noise:p=0.01"])
def test_a_qubit_that_is_written_as_idle_is_idle(channel):
    plain, written = (
        framework.make_channel(channel).circuit_for(
            framework.make_code(stim.Circuit(3 * ROUND.format(idle=idle) + END))
        )
        for idle in ("", "I 0\n")
    )
    assert written.detector_error_model().approx_equals(plain.detector_error_model(), atol=1e-12)


def test_counts_carry_over_where_no_identity_is_written():
    options = {"channel": "si1000:p=0.01", "decoder": "matching", "shots": 1}
    plain, written = (point(code=stim.Circuit(ROUND.format(idle=idle) + END), **options) for idle in ("", "I 0\n"))
    assert plain.channel.digest != written.channel.digest


@pytest.mark.parametrize(
    ("text", "is_told"),
    [
        ("R 0\nTICK\nREPEAT 3 {\nR 1\nTICK\nM 1\nTICK\n}", False),
        ("R 0\nREPEAT 3 {\nTICK\nR 1\nTICK\nM 1\n}\nTICK", False),
        ("R 0\nREPEAT 3 {\nR 1\nTICK\nM 1\nTICK\n}", True),
        ("R 0\nTICK\nREPEAT 3 {\nH 1\nTICK\nM 2\n}\nTICK", True),
        ("R 0\nREPEAT 3 {\nTICK\nM 1\n}", True),
    ],
)
def test_a_layer_that_runs_across_a_loops_edge_is_told(text, is_told):
    found = point(code=stim.Circuit(f"{text}\n{END}"), channel="si1000:p=0.01", decoder="bp", shots=1)
    assert any("REPEAT" in warning for warning in found.warnings) == is_told


def test_a_product_that_names_a_qubit_twice():
    with pytest.raises(framework.InputError, match="names qubit 1 twice"):
        point(code=stim.Circuit(f"TICK\nMPP Z1*Z1\n{END}"), channel="uniform-noise:p=0.1")


def test_a_circuit_keeps_all_its_digits():
    body = stim.Circuit()
    body.append("PAULI_CHANNEL_1", [0], [1 / 7, 4 / 7, 2 / 7])
    body.append("X_ERROR", [0], 1e-3 / 3)
    circuit = body * 2 + stim.Circuit(f"M 0\nDETECTOR(0.1234567891) rec[-1]\n{END}")
    assert stim.Circuit(exact_text(circuit)) == circuit
    assert framework.make_code(circuit).noisy_circuit(None) == circuit
    assert exact_text(short := stim.Circuit("X_ERROR(0.125) 0")) == str(short)


WIDE = "error(0.2) D0 D1 D2\nerror(0.1) D1 L0\nerror(0.1) D1 D2\nerror(0.1) D2"


@pytest.mark.parametrize("decoder", ["matching", "matching:correlated=true"])
def test_post_selection_removes_a_hyperedge(decoder):
    code = framework.make_code(stim.DetectorErrorModel(WIDE), postselect="D0")
    found = point(code=code, decoder=decoder, shots=20_000)
    assert not found.warnings
    assert abs(found.errors / (found.shots - found.discards) - 0.028) < 4 * (0.028 / 16_000) ** 0.5
    with pytest.raises(framework.InputError, match="gari"):
        point(code=framework.make_code(stim.DetectorErrorModel(WIDE)), decoder=decoder)


def test_post_selection_on_all_detectors():
    found = point(code=framework.make_code(stim.DetectorErrorModel(WIDE), postselect="all"), shots=20_000)
    kept = 0.8 * (0.9**3 + 0.1**3)
    assert abs(found.discards / found.shots - (1 - kept)) < 4 * (kept * (1 - kept) / found.shots) ** 0.5


def test_strata_refuse_post_selection_before_any_work(refused):
    method = "stratified"
    refused(
        f"run --code surface-memory:d=3,postselect=all --decoder bp --p 0.01 --method {method}",
        "code surface-memory post-selects",
    )
    refused(f"run --code steane --decoder postselect --p 0.01 --method {method}", "decoder postselect post-selects")


def test_a_pattern_error_needs_a_pattern(refused):
    refused("run --code surface --decoder matching --metric pattern_error", "metric pattern_error", "corrections=true")


def test_a_window_passes_on_discards_and_knows_a_memorys_rounds():
    options = {"code": "memory:rounds=12", "p": 0.02, "shots": 500}
    plain = point(decoder="window:decoder=bp,rounds=4", **options)
    selected = point(decoder="window:decoder=postselect,rounds=4", **options)
    assert selected.discards == plain.abandoned > 0
    assert not plain.warnings


def test_failures_name_a_measured_product_and_its_layer():
    text = "R 3 5\nTICK\nMPP Z3*Z5\nTICK\nMPP(0.1) Z4 Z3*Z5\nOBSERVABLE_INCLUDE(0) rec[-1]\nDETECTOR rec[-2]"
    (found,) = framework.failures(code=stim.Circuit(text), decoder="bp", count=1, searches=1, seed=1)
    assert found.faults == ("a wrong result of Z3*Z5 in layer 2",)


def test_sinter_can_predict_with_decoders_that_discard():
    model = stim.DetectorErrorModel("error(0.1) D0 L0\nerror(0.1) D1")
    events = np.array([[1, 0], [0, 1]], bool)
    decoders = framework.sinter_decoders("bp", discard=True)
    assert sinter.predict_observables(dem=model, dets=events, decoder="bp", custom_decoders=decoders).tolist() == [
        [True],
        [False],
    ]


def test_raw_measurements_are_recognised(cli, refused, tmp_path):
    for name, task in (("chain", "repetition_code:memory"), ("patch", "surface_code:rotated_memory_z")):
        circuit = stim.Circuit.generated(task, distance=3, rounds=3, before_measure_flip_probability=0.01)
        circuit.to_file(tmp_path / f"{name}.stim")
        circuit.compile_sampler(seed=1).sample_write(5, filepath=str(tmp_path / f"{name}.01"))
    line = "decode --code circuit:file={0}.stim --decoder matching --input {0}.01 --output a.csv"
    assert "raw measurements" in cli(line.format("chain")).err
    assert "raw measurements" not in cli(line.format("chain") + " --observables").err
    refused(line.format("patch"), "raw measurements", "--measurements")
