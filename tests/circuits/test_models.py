import numpy as np
import pymatching
import pytest
import sinter
import stim

import framework
from framework.families.circuits import detector_error_model
from tests.support import assert_rate, assert_share, point

RATES = (
    "after_clifford_depolarization",
    "after_reset_flip_probability",
    "before_measure_flip_probability",
    "before_round_data_depolarization",
)
CIRCUIT = stim.Circuit.generated("surface_code:rotated_memory_z", distance=3, rounds=3, **dict.fromkeys(RATES, 0.005))


def test_the_reference_value_and_the_rate_per_round():
    found = point(
        code="surface-memory:d=5,rounds=5", decoder="matching", p=0.003, shots=3e5, metric="block_error_per_round"
    )
    assert_rate(found, 3.31e-3, reference_shots=2e6)
    expected = sinter.shot_error_rate_to_piece_error_rate(found.errors / found.shots, pieces=5)
    assert found.metrics["block_error_per_round"].value == pytest.approx(expected)


def test_matching_equals_pymatching():
    events = CIRCUIT.compile_detector_sampler(seed=1).sample(20_000)
    code, channel = framework.make_code("surface-memory:d=3"), framework.make_channel("circuit-noise:p=0.005")
    expected = pymatching.Matching.from_detector_error_model(
        detector_error_model(code.error_model(channel))
    ).decode_batch(events)
    decoder = framework.compile_decoder("matching", code=code, channel=channel)
    first, again = (np.asarray(decoder.decode(events).value) for _ in range(2))
    assert np.array_equal(first, again), "remembered answers are the same"
    assert (first != expected).sum() <= 5, "only ties may fall differently"


@pytest.mark.parametrize("decoder", ["matching", "bp-osd", "relay-bp", "bp", "sinter"])
def test_files_give_the_generated_circuits_rate(tmp_path, decoder):
    CIRCUIT.to_file(tmp_path / "a.stim")
    CIRCUIT.detector_error_model(decompose_errors=True).to_file(tmp_path / "a.dem")
    generated = point(code="surface-memory:d=3", decoder=decoder, p=0.005, shots=4000)
    assert generated.errors < 4000 * (0.2 if decoder == "bp" else 0.03)
    for name in ("a.stim", "a.dem"):
        assert_rate(
            point(code=f"circuit:file={tmp_path / name}", decoder=decoder, shots=4000),
            generated.errors / 4000,
            reference_shots=4000,
        )


def test_one_round_of_true_measurements_is_the_plain_code():
    options = {"decoder": "bp-osd", "shots": 10**5}
    found = point(code="memory:code=five-qubit,rounds=1", channel="phenomenological:p=0.05,q=0", **options)
    assert_rate(
        found,
        point(code="five-qubit", decoder="lookup", p=0.05, method="exact").metrics["block_error"].value,
        rounding=0.05,
    )
    true, lying = (
        point(code="memory:rounds=4", channel=f"phenomenological:p=0.02,q={q}", decoder="matching", shots=10**4)
        for q in (0, 0.1)
    )
    assert true.metrics["block_error"].high < lying.metrics["block_error"].low


@pytest.mark.parametrize("decoder", ["matching", "bp", "bp-osd", "relay-bp"])
def test_no_noise(decoder):
    assert point(code="surface-memory:d=3", decoder=decoder, p=0, shots=100).errors == 0


def test_sinter_runs_our_decoders():
    decoders = framework.sinter_decoders()
    assert {"matching", "bp", "bp-osd", "relay-bp"} <= set(decoders)
    stats = sinter.collect(
        num_workers=1,
        tasks=[sinter.Task(circuit=CIRCUIT)],
        decoders=["matching", "bp-osd"],
        custom_decoders=decoders,
        max_shots=3000,
    )
    assert len(stats) == 2
    for one in stats:
        ours = point(code="surface-memory:d=3", decoder=one.decoder, p=0.005, shots=20_000)
        assert_share(
            one.errors, one.shots, ours.errors / ours.shots, reference_trials=ours.shots, rounding=0.3
        )  # sinter takes no seed


class ThroughFiles(sinter.Decoder):
    def decode_via_files(self, **arguments):
        sinter.BUILT_IN_DECODERS["pymatching"].decode_via_files(**arguments)


def test_any_sinter_decoder_runs_here():
    options = {"code": "surface:d=3", "p": 0.1, "shots": 3000}
    errors = [
        point(**options, decoder=spec).errors
        for spec in ("matching", "sinter", f"sinter:decoder={__name__}:ThroughFiles")
    ]
    assert errors == pytest.approx([errors[0]] * 3, abs=10)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("X_ERROR(0.1) 0\nM 0\nDETECTOR rec[-1]", "no observables"),
        ("H 0\nM 0 1\nDETECTOR rec[-2]\nOBSERVABLE_INCLUDE(0) rec[-1]", "non-deterministic"),
        ("M 0\nHADAMARD 0", "line 2"),
        ("REPEAT 1000000000000 {\nM 0\n}", "limit"),
        ("error(0.1) D0 D1 D2 L0", "not a graph"),
    ],
)
def test_bad_circuits(refused, tmp_path, text, words):
    (tmp_path / "a.stim").write_text(text)
    refused("run --code circuit:file=a.stim --decoder matching", words)
