import itertools
import math

import numpy as np
import pymatching
import pytest
import stim
from hypothesis import given
from hypothesis import strategies as st

import framework
from framework.formats import read_records
from tests.support import assert_rate, assert_share, point

QUIET = "one=0,two=0,reset=0,measure=0,idle=0"
TIMES = "qubit,t1 (us),t2 (us),one_time,two_time,reset_time,measure_time\n"


def noisy(text, channel):
    return framework.make_channel(channel).circuit_for(framework.make_code(stim.Circuit(text)))


def flips_of(circuit):
    """The exact chance of each pattern of detectors."""
    chances = np.zeros(2**circuit.num_detectors)
    chances[0] = 1
    for error in circuit.detector_error_model().flattened():
        if error.type == "error":
            mask = sum(1 << target.val for target in error.targets_copy())
            (p,) = error.args_copy()
            chances = (1 - p) * chances + p * chances[np.arange(len(chances)) ^ mask]
    return chances


@pytest.mark.parametrize(
    ("preset", "multiples"),
    [("uniform-noise", ""), ("si1000", ",one=0.1,reset=2,measure=5,idle=0.1,wait=2,z_basis=true")],
)
def test_the_presets_are_settings_of_it(preset, multiples):
    one, other = (
        framework.to_stim("memory-circuit", spec) for spec in (f"{preset}:p=7e-4", f"gate-noise:p=7e-4{multiples}")
    )
    assert one == other


@pytest.mark.parametrize("bias", [0.5, 3, 1000, math.inf])
def test_a_biased_pair_has_the_stated_chances(bias):
    checks = "MPP X0*X2 Z0*Z2 X1*X3 Z1*Z3"

    detectors = "\n".join(f"DETECTOR rec[{back}] rec[{back - 4}]" for back in range(-4, 0))
    text = f"{checks}\nTICK\nSWAP 0 1\nTICK\nMPP X1*X2 Z1*Z2 X0*X3 Z0*Z3\n{detectors}"
    chances = flips_of(noisy(text, f"gate-noise:p=0.1,idle=0,bias={bias},boundaries=noiseless"))
    phases = [0b0001, 0b0100, 0b0101]
    weights = np.array([1 if mask in phases else 0.5 / bias for mask in range(1, 16)])
    assert chances[1:] == pytest.approx(0.1 * weights / weights.sum(), abs=1e-12)


def test_tags_spare_operations_and_their_layers_and_products_have_any_width():
    text = "MPP[noiseless] Z0*Z1*Z2\nTICK\nREPEAT[noiseless] 2 {\nH 3\nTICK\n}\nMPP Z0*Z1*Z2"
    wanted = "MPP Z0*Z1*Z2\nTICK\nREPEAT 2 {\nH 3\nTICK\n}\nMPP(0.5) Z0*Z1*Z2\nDEPOLARIZE1(0.125) 0 1 2 3"
    assert noisy(text, "gate-noise:p=0.125,measure=4") == stim.Circuit(wanted)


@pytest.mark.parametrize("code", ["surface-memory:d=3,rounds=6", "memory-circuit:code=steane,rounds=1"])
def test_heralds_leave_the_circuits_own_detectors_as_they_were(code):
    """An erasure with chance e is depolarizing noise of 3e/4 to a decoder that ignores its herald."""
    circuit = framework.to_stim(code, f"gate-noise:p=0.02,{QUIET.replace('two=0', 'two=1')},erasure=1")
    plain = framework.make_code(code).noisy_circuit(None).flattened()
    each = 0.75 * (1 - math.sqrt(0.98))
    twin = stim.Circuit(
        "\n".join(f"{step}\nDEPOLARIZE1({each}) {str(step)[3:]}" if step.name == "CX" else str(step) for step in plain)
    )
    is_own = [bool(place) for place in circuit.get_detector_coordinates().values()]
    ours, theirs = (one.compile_detector_sampler(seed=1).sample(20_000) for one in (circuit, twin))
    for events, expected in zip(ours[:, is_own].sum(axis=0), theirs.mean(axis=0), strict=True):
        assert_share(events, 20_000, expected, reference_trials=20_000)


def test_erasures_are_easier_and_go_with_one_basis_and_post_selection():
    def errors(code, share):
        return point(
            code=code,
            channel=f"gate-noise:p=0.01,{QUIET.replace('two=0', 'two=4')},erasure={share}",
            decoder="matching",
            shots=4000,
        )

    plain, erased = (errors("surface-memory:d=3", share) for share in (0, 1))
    assert erased.errors < plain.errors / 3
    assert_rate(errors("surface-memory:d=3,detectors=basis", 1), erased.errors / 4000, reference_shots=4000)
    assert 0 < errors("surface-memory:d=3,postselect=[D0]", 1).discards < 400


def test_a_table_gives_each_qubit_and_pair_its_rate(tmp_path):
    (file := tmp_path / "device.csv").write_text("qubit,partner,two,measure\nall,,0.01,2%\nQ1,0,0.25,\n2,,,0.125\n")
    found = noisy("CX 0 1 2 3\nTICK\nM 0 1 2 3", f"gate-noise:file={file},two=2")
    wanted = "CX 0 1 2 3\nDEPOLARIZE2(0.5) 0 1\nDEPOLARIZE2(0.02) 2 3\nTICK\nM(0.02) 0 1\nM(0.125) 2\nM(0.02) 3"
    assert found == stim.Circuit(wanted)


def test_times_give_the_decay_of_t1_and_t2(tmp_path):
    (file := tmp_path / "device.csv").write_text(f"{TIMES}all,20,30,100ns,1us,0ns,3us\n")
    text = "RX 0\nR 1 2 3\nTICK\nZ 1\nCZ 2 3\nTICK\nMX 0\nM 1\nDETECTOR rec[-2]\nDETECTOR rec[-1]"
    chances = flips_of(noisy(text, f"gate-noise:file={file}"))
    assert chances[[1, 3]].sum() == pytest.approx((1 - math.exp(-4 / 30)) / 2)
    assert chances[[2, 3]].sum() == pytest.approx((1 - math.exp(-4 / 20)) / 2)


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("qubit,mesure\n0,0.1", "did you mean measure"),
        ("qubit,measure\n0,0.1", "no measure for qubit"),
        ("qubit,two\n0,0.1", "needs a partner"),
        ("qubit,one\nall,3", "line 2: one must be a probability"),
        ("qubit,one\n0,0.1\n0,0.2", "line 3: an earlier row"),
        ("qubit,t1\nall,20", "unit of time"),
        ("qubit,t1\nall,20us", "decay needs them all"),
        (f"{TIMES}all,20,50,1ns,1ns,1ns,1ns", "at most twice t1"),
        ("0,0.1", "no heading"),
    ],
)
def test_a_bad_table_is_refused(refused, tmp_path, table, cause):
    (tmp_path / "device.csv").write_text(table)
    refused("run --code surface-memory:d=3 --channel gate-noise:file=device.csv --decoder matching", cause)


@given(st.lists(st.floats(0, 1), min_size=1, max_size=5), st.sampled_from([",", ";", "\t", " ", " | "]), st.booleans())
def test_a_table_reads_back(tmp_path_factory, chances, separator, commas):
    cells = [repr(chance).replace(".", "," if commas and separator in ";\t" else ".") for chance in chances]
    lines = ["Rates of today", f"Qubit{separator}P", *(f"{row}{separator}{cell}" for row, cell in enumerate(cells))]
    (file := tmp_path_factory.mktemp("table") / "rates.txt").write_text("\r\n".join(lines))
    assert [row.probability("p") for row in read_records(file, ["qubit", "p"])] == chances


def test_rates_for_each_qubit_at_code_capacity(tmp_path):
    (file := tmp_path / "rates.csv").write_text("qubit,px\n3,0.05\n1,0.1\n2,0.15\n")
    for factor in (1, 2):
        rates = factor * np.array([0.1, 0.15, 0.05])
        exact = sum(
            np.where(flips, rates, 1 - rates).prod() for flips in itertools.product((0, 1), repeat=3) if sum(flips) > 1
        )
        channel = f"scaled:channel=pauli:file={file},factor={factor}"
        assert_rate(point(code="quantum-repetition:n=3", channel=channel, decoder="grand", shots=40_000), exact)


@pytest.mark.parametrize("cell", ["", "NaN", "n/a"])
def test_a_missing_rate_is_never_silently_zero(cell, tmp_path, caplog):
    (file := tmp_path / "rates.csv").write_text(f"px,pz\n0.1,0.2\n0.1,{cell}\n")
    with pytest.raises(framework.InputError, match="line 3: pz has no value"):
        framework.make_channel("pauli", file=file).priors(2)
    file.write_text(f"px,pz\n0.1,{cell}\n")
    framework.make_channel("pauli", file=file).priors(1)
    assert "'pz' has no values" in caplog.text


def test_scaling_a_circuit_is_noise_at_that_level():
    scaled = framework.to_stim(framework.to_stim("surface-memory:d=3", "si1000:p=0.001"), "scaled:factor=3")
    assert scaled.approx_equals(framework.to_stim("surface-memory:d=3", "si1000:p=0.003"), atol=1e-15)
    with pytest.raises(framework.InputError, match="above 1"):
        framework.to_stim(scaled, "scaled:factor=100")


def test_stim_gives_our_rate_on_the_files_that_info_writes(cli):
    parts = "surface-memory:d=3 --channel gate-noise:p=0.004,measure=3,bias=5"
    cli(f"info {parts} --circuit --output a.stim")
    cli(f"info {parts} --model --output a.dem")
    events, flips = (
        stim.Circuit.from_file("a.stim").compile_detector_sampler(seed=1).sample(50_000, separate_observables=True)
    )
    matcher = pymatching.Matching.from_detector_error_model(stim.DetectorErrorModel.from_file("a.dem"))
    ours = point(code=parts.split()[0], channel=parts.split()[-1], decoder="matching", shots=200_000)
    assert_rate(ours, (matcher.decode_batch(events) != flips).mean(), reference_shots=50_000)
