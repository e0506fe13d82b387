"""A simulated device whose noise differs from its model."""

import json
import math

import numpy as np
import pytest
import stim

import framework


def repetition(rounds, noise=0.02, distance=3):
    rates = {"before_round_data_depolarization": noise, "before_measure_flip_probability": noise}
    return stim.Circuit.generated("repetition_code:memory", distance=distance, rounds=rounds, **rates)


def experiment(folder, rounds, shots=2000):
    """Its first qubit starts flipped where the sweep bit says so."""
    folder.mkdir()
    plain = repetition(rounds, 0.1)
    circuit = plain[:1] + stim.Circuit("CX sweep[0] 0") + plain[1:]
    circuit.to_file(folder / "circuit.stim")
    halves = [plain[:1] + stim.Circuit(f"X_ERROR({flip}) 0") + plain[1:] for flip in (0, 1)]
    raw = np.vstack([half.compile_sampler(seed=1).sample(shots // 2) for half in halves])
    sweeps = (np.arange(shots) >= shots // 2)[:, None]
    events, flips = circuit.compile_m2d_converter().convert(
        measurements=raw, sweep_bits=sweeps, separate_observables=True
    )
    for name, rows in {"raw.b8": raw, "sweep.b8": sweeps, "events.b8": events, "flips.01": flips}.items():
        stim.write_shot_data_file(data=rows, path=str(folder / name), format=name[-2:], num_measurements=rows.shape[1])
    return circuit, events, flips


def test_folders_become_points_that_count_once(cli, tmp_path):
    made = [experiment(tmp_path / f"memory_bZ_d3_r{rounds:02}", rounds) for rounds in (3, 9)]
    line = "decode --code circuit:file=*/circuit.stim --store a.db --format json"
    raw = json.loads(cli(f"{line} --measurements raw.b8 --sweep-bits */sweep.b8 --decoder matching --output *.01").out)
    cli(f"{line} --input events.b8 --actual flips.01 --decoder matching")
    assert [(one.shots, one.errors) for one in framework.load("a.db")] == [(2000, one["errors"]) for one in raw]
    circuit, events, flips = made[0]
    answers = framework.decode(events, code=circuit, decoder="matching").values
    assert raw[0]["errors"] == (answers != flips).sum()
    assert len(json.loads(cli("fit a.db --format json").out)["per_round"]) == 1
    (axes,) = framework.load("a.db").plot().axes
    assert axes.get_legend() is None  # one curve
    assert "rounds" in axes.get_xlabel()
    cli(f"{line} --input events.b8 --actual flips.01 --decoder bp")
    paired = json.loads(cli("compare a.db --format json").out)[0]
    assert paired["only_first"] - paired["only_second"] == paired["errors"][0] - paired["errors"][1]
    assert paired["only_first"] < paired["errors"][0] / 2


def test_files_that_do_not_agree_are_refused(refused, tmp_path):
    experiment(tmp_path / "a", 3)
    (tmp_path / "short.01").write_text("0\n" * 1999)
    line = "decode --code circuit:file=a/circuit.stim --output out.01"
    refused(f"{line} --input a/events.b8 --actual short.01 --decoder bp", "2,000 shots", "short.01 has 1,999")
    refused(f"{line} --measurements a/raw.b8 --decoder bp", "--sweep-bits")
    refused(f"{line} --input a/events.b8 --store a.db --decoder bp", "--actual")
    stim.Circuit.from_file(tmp_path / "a/circuit.stim").without_noise().to_file(tmp_path / "ideal.stim")
    refused("decode --code ideal.stim --input a/events.b8 --actual a/flips.01 --store a.db --decoder bp", "no noise")
    assert not list(tmp_path.glob("*.db")) + list(tmp_path.glob("out*"))


@pytest.mark.parametrize("name", ["memory.stim", "d=3,r=2.STIM", "my circuits/a:b.dem"])
def test_a_bare_path_stands_for_its_circuit(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = tmp_path / name
    path.parent.mkdir(exist_ok=True)
    path.write_text(str(repetition(2).detector_error_model() if name.endswith("dem") else repetition(2)))
    for given in (name, path, str(path)):
        assert framework.make_code(given).file.resolve() == path
    assert framework.info(name)["name"] == "circuit"
    assert framework.distance(name, workers=1, progress=False).low == 3


def test_shots_take_the_models_in_turn(tmp_path):
    for name, flip in (("even", ""), ("odd", " L0")):
        (tmp_path / f"{name}.dem").write_text(f"error(0.1) D0{flip}\nlogical_observable L0")
    parts = {"code": f"circuit:file={tmp_path}/even.dem", "model": [tmp_path / "even.dem", tmp_path / "odd.dem"]}
    (found,) = framework.decode_experiments(**parts, input=np.ones((201, 1)), actual=np.arange(201) % 2, decoder="bp")
    assert found.errors == 0


@pytest.fixture(scope="module")
def device():
    """Each kind of fault has a factor of its own, and there is one that the model lacks."""
    model = repetition(5, distance=5).detector_error_model().flattened()
    rng = np.random.default_rng(1)
    truth = {}
    for error in (one for one in model if one.type == "error"):
        truth[" ".join(map(str, error.targets_copy()))] = error.args_copy()[0] * math.exp(rng.normal(0, 0.7))
    truth["D5 D13"] = 0.02
    sampler = stim.DetectorErrorModel("\n".join(f"error({p}) {flips}" for flips, p in truth.items())).compile_sampler(
        seed=1
    )
    return model, truth, *sampler.sample(20_000)[:2]


def test_learning_recovers_the_rates_within_their_errors(device, tmp_path):
    model, truth, events, _ = device
    found = framework.learn(events, code=model, output=tmp_path / "a.dem", plot=tmp_path / "a.png")
    assert set(found.faults) == set(truth)
    scores = (found.probabilities - [truth[fault] for fault in found.faults]) / found.errors
    assert np.abs(scores).max() < 4.5
    assert 0.6 < scores.std() < 1.5
    assert stim.DetectorErrorModel.from_file(tmp_path / "a.dem").num_errors == len(truth)
    assert [5, 13] in [one["detectors"] for one in found.to_dict()["correlations"]]


def test_hyperedges_are_learnt():
    text = "error({}) D0 D1 D2 L0\nerror(0.05) D0\nerror(0.05) D0 D1\nerror(0.05) D1 D2\nerror(0.05) D2"
    events = stim.DetectorErrorModel(text.format(0.08)).compile_sampler(seed=1).sample(20_000)[0]
    found = framework.learn(events, code=stim.DetectorErrorModel(text.format(0.01)), decoder="frontier")
    assert abs(found.probabilities[0] - 0.08) < 4 * found.errors[0] < 0.02


def test_few_shots_change_little(device):
    model, _, events, _ = device
    found = framework.learn(events[:10], code=model)
    assert np.abs(np.log(found.probabilities / found.priors)).max() < math.log(4)


def test_a_learnt_model_decodes_better(device):
    model, _, events, flips = device
    options = {"code": model, "input": events, "actual": flips, "decoder": "matching"}
    plain, learnt = (framework.decode_experiments(**options, learn=flag)[0] for flag in (False, True))
    assert learnt.errors < plain.errors
    assert learnt.decoder.digest != plain.decoder.digest
