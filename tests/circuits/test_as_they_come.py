"""Folders of circuits, stim's and sinter's objects, one basis, and post-selection."""

import io
import itertools

import numpy as np
import pytest
import sinter
import stim

import framework
from tests.support import assert_share, counts, point

CHAIN = "error(0.2) D0 L0\nerror(0.1) D0 D1\nerror(0.3) D1\ndetector(0, 0, 0, 1) D1"
AS_WRITTEN = framework.make_channel("as-written")


def generated(kind="repetition_code:memory", d=3, p=0.02, rounds=None):
    rates = ("after_clifford_depolarization", "before_measure_flip_probability", "before_round_data_depolarization")
    return stim.Circuit.generated(kind, distance=d, rounds=rounds or d, **dict.fromkeys(rates, p))


@pytest.mark.parametrize("pattern", ["r={d},d={d},p={p},b=Z.stim", "chain_d={d}_p={p}.stim"])
def test_a_folder_gives_a_curve_for_each_distance_and_a_threshold(pattern, cli, tmp_path):
    (tmp_path / "my runs").mkdir()
    for d, p in itertools.product((3, 7, 11), (0.05, 0.06, 0.07, 0.08, 0.09, 0.1, 0.11)):
        generated(d=d, p=p).to_file(tmp_path / "my runs" / pattern.format(d=d, p=p))
    cli("run --code 'circuit:file=my runs/*.stim' --decoder matching --shots 4000 --seed 1 --workers 1 --store a.db")
    results = framework.load("a.db")
    assert [one.code.params["d"] for one in results] == [3] * 7 + [7] * 7 + [11] * 7
    assert framework.info(results[0].code.spec)["detectors"] == 8
    axes = results.plot().axes[0]
    labels = [text.get_text() for text in axes.get_legend().get_texts()]
    assert [f"d = {d}" in label for d, label in zip((3, 7, 11), labels, strict=True)] == [True] * 3
    assert axes.get_xlabel() == "p"
    (found,) = framework.threshold("a.db")
    assert found.parameter == "p"
    assert 0.05 < found.value.value < 0.11


def test_files_that_say_nothing_are_told_what_to_say(cli, refused, tmp_path):
    generated().to_file(tmp_path / "one.stim")
    cli("run --code circuit:file=*.stim --decoder matching --shots 10 --store a.db")
    refused("threshold a.db", "no point has a noise level", "d=5,p=0.001.stim")
    refused("run --code circuit:file=d=*,p=*.stim --decoder matching", "no file matches")


def test_stims_and_sinters_objects_go_where_specs_go():
    circuit, options = generated(p=0.08), {"shots": 20_000, "decoder": sinter.BUILT_IN_DECODERS["pymatching"]}
    task = sinter.Task(circuit=circuit, json_metadata={"d": 3, "p": 0.08, "r": 3})
    events, flips = circuit.compile_detector_sampler(seed=1).sample(10**5, separate_observables=True)
    expected = (framework.decode(events, code=circuit, decoder="matching").values != flips).mean()
    for code in (circuit, circuit.detector_error_model(decompose_errors=True), task):
        found = point(code=code, **options)
        assert_share(found.errors, found.shots, expected, reference_trials=10**5)
    assert found.code.params["p"] == 0.08
    assert counts([point(code=task, **options, metric="block_error_per_round")])[0][:2] == counts([found])[0][:2]


def test_a_tasks_own_model_is_what_the_decoder_gets():
    circuit = stim.Circuit("X_ERROR(0.25) 0\nM 0\nDETECTOR rec[-1]\nOBSERVABLE_INCLUDE(0) rec[-1]")
    blind = sinter.Task(
        circuit=circuit, detector_error_model=stim.DetectorErrorModel("error(0.1) D0\nlogical_observable L0")
    )
    assert point(code=circuit, decoder="matching", shots=4000).errors == 0
    assert_share(point(code=blind, decoder="matching", shots=4000).errors, 4000, 0.25)


@pytest.mark.parametrize(
    "code", ["surface:d=3", "surface:d=5", "toric:d=3", "steane", "colour:d=5", "bivariate-bicycle:n=72"]
)
@pytest.mark.parametrize("channel", ["uniform-noise:p=0.002", "si1000:p=0.002"])
def test_the_basis_found_from_the_errors_is_the_one_that_the_circuit_was_built_with(code, channel):
    whole, half = (
        framework.make_code("memory-circuit", code=code, rounds=4, basis="x", detectors=detectors).error_model(
            framework.make_channel(channel)
        )
        for detectors in ("all", "basis")
    )
    for source in (whole.source, whole.source.detector_error_model(decompose_errors=code.startswith("surface"))):
        found = framework.make_code(source, detectors="basis").error_model(AS_WRITTEN)
        assert found.source.get_detector_coordinates() == half.source.get_detector_coordinates()
        assert found.check_matrix.shape == half.check_matrix.shape
        assert np.sort(found.probabilities) == pytest.approx(np.sort(half.probabilities), rel=1e-4)


@pytest.mark.parametrize("circuit", [generated(), generated("color_code:memory_xyz", p=0.001)])
def test_a_circuit_with_no_other_basis_keeps_its_detectors(circuit):
    assert framework.make_code(circuit, detectors="basis").error_model(AS_WRITTEN).source == circuit


def test_one_basis_decodes_the_whole_circuits_data_as_matching_does():
    circuit = generated("surface_code:rotated_memory_z", d=5, p=0.005)
    events = circuit.compile_detector_sampler(seed=1).sample(2000)
    codes = circuit, framework.make_code(circuit, detectors="basis")
    whole, half = (framework.decode(events, code=code, decoder="matching").values for code in codes)
    assert whole.any()
    assert (whole != half).mean() < 0.002  # ties


@pytest.mark.parametrize("named", ["D1", [1], "marked"])
def test_postselection_counts_as_sinter_does(named, tmp_path):
    options = {"code": framework.make_code(stim.DetectorErrorModel(CHAIN), postselect=named), "decoder": "matching"}
    point(**options, shots=7000, store=tmp_path / "a.db")
    found = point(**options, shots=40_000, store=tmp_path / "a.db")
    assert counts([found]) == counts([point(**options, shots=40_000)]) == counts(framework.load(tmp_path / "a.db"))
    assert_share(found.discards, found.shots, 0.1 * 0.7 + 0.9 * 0.3)
    assert_share(found.errors, found.shots - found.discards, 0.03 / 0.66)
    assert found.metrics["block_error"].value == found.errors / (found.shots - found.discards)
    point(**options, shots=5000, seed=2, store=tmp_path / "a.db")
    (pooled,) = stored = framework.load(tmp_path / "a.db")
    (stats,) = sinter.read_stats_from_csv_files(io.StringIO(stored.to_text("sinter")))
    assert (stats.shots, stats.errors, stats.discards) == (45_000, pooled.errors, pooled.discards)
    assert pooled.discards > found.discards
    assert "discards" in stored.to_text()


def test_a_tasks_mask_postselects_and_may_leave_nothing():
    circuit = stim.Circuit("X_ERROR(1) 0\nM 0\nDETECTOR rec[-1]\nOBSERVABLE_INCLUDE(0) rec[-1]")
    found = point(code=sinter.Task(circuit=circuit, postselection_mask=np.array([1], np.uint8)), decoder="bp", shots=50)
    assert (found.discards, found.errors, found.metrics["block_error"]) == (50, 0, framework.Interval(0, 0, 1))
    with pytest.raises(framework.InputError, match="D0 to D0"):
        point(code=framework.make_code(circuit, postselect=[1]), decoder="bp")


def test_a_task_may_postselect_on_an_observable():
    lines = ["X_ERROR(0.25) 0", "X_ERROR(0.1) 1", "M 0 1 2", "DETECTOR rec[-1]"]
    circuit = stim.Circuit("\n".join([*lines, "OBSERVABLE_INCLUDE(0) rec[-3]", "OBSERVABLE_INCLUDE(1) rec[-2]"]))
    task = sinter.Task(circuit=circuit, postselected_observables_mask=np.array([1], np.uint8))
    found = point(code=task, decoder="bp", shots=8000)
    assert_share(found.discards, found.shots, 0.25)
    assert_share(found.errors, found.shots - found.discards, 0.1)


def test_a_decoders_doubt_becomes_discards():
    options = {"code": "surface:d=3", "p": 0.1, "shots": 20_000}
    plain, kept = point(**options, decoder="bp"), point(**options, decoder="postselect:decoder=bp")
    assert (kept.discards, kept.errors, kept.abandoned) == (plain.abandoned, plain.errors - plain.abandoned, 0)
    strict = point(**options, decoder="postselect:decoder=bp,above=0")
    assert strict.discards > kept.discards > 0
    assert strict.metrics["block_error"].high < kept.metrics["block_error"].low
    with pytest.raises(framework.InputError, match="direct method"):
        point(**options, decoder="postselect:decoder=bp", method="stratified")
