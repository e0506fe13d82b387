"""Correlated matching, the ensembles and localized statistics."""

import itertools

import numpy as np
import pymatching
import pytest
import sinter
import stim

import framework
from framework.algebra import Bits
from framework.families.circuits import detector_error_model
from tests.circuits.test_as_they_come import AS_WRITTEN, generated
from tests.support import SIGMAS, all_bits, counts, point

NEW = ["gari", "gari:members=0", "matching:correlated=true", "matching:ensemble=8", "bp-lsd"]
PATCH = generated("surface_code:rotated_memory_x", d=3, p=0.01)


def events_of(circuit, shots):
    return circuit.compile_detector_sampler(seed=1).sample(shots, separate_observables=True)


def test_correlated_matching_is_pymatchings():
    circuit = generated("surface_code:rotated_memory_z", d=5, p=0.008)
    events, flips = events_of(circuit, 5000)
    ours = framework.decode(events, code=circuit, decoder="matching:correlated=true").values != flips
    same_edges = detector_error_model(framework.make_code(circuit).error_model(AS_WRITTEN))
    same, stims = (
        pymatching.Matching.from_detector_error_model(model, enable_correlations=True).decode_batch(
            events, enable_correlations=True
        )
        != flips
        for model in (same_edges, circuit.detector_error_model(decompose_errors=True))
    )
    assert (ours != same).sum() < 0.05 * same.sum()  # ties
    assert ours.sum() - stims.sum() <= SIGMAS * np.sqrt((ours != stims).sum())


@pytest.mark.parametrize("decoder", ["gari", "matching:ensemble=16"])
def test_an_ensemble_closes_most_of_the_gap_from_matching_to_maximum_likelihood(decoder):
    plain, found, best = (
        point(code="surface:d=5", decoder=one, p=0.1, shots=10_000).errors
        for one in ("matching", decoder, "maximum-likelihood")
    )
    assert found - best < (plain - best) / 3


def test_gari_finds_the_likeliest_class_of_a_small_model_with_hyperedges():
    rng, checks, faults = np.random.default_rng(3), 7, 14
    effects = np.array([rng.permutation(checks + 1) < rng.integers(2, 5) for _ in range(faults)])
    chances, names = rng.uniform(0.01, 0.08, faults), np.array([*(f"D{check}" for check in range(checks)), "L0"])
    model = stim.DetectorErrorModel(
        "\n".join(f"error({p}) {' '.join(names[row])}" for p, row in zip(chances, effects, strict=True))
    )
    errors, joint = all_bits(faults), np.zeros(2 ** (checks + 1))
    np.add.at(joint, errors @ effects % 2 @ 2 ** np.arange(checks + 1), np.where(errors, chances, 1 - chances).prod(1))
    joint = joint.reshape(2, -1)
    answers = framework.decode(all_bits(checks), code=model, decoder="gari:members=0").values.ravel()
    assert 1 - joint[answers, np.arange(2**checks)].sum() < 1.05 * joint.min(axis=0).sum()


def test_more_votes_make_garis_search_longer():
    events = events_of(PATCH, 100)[0]
    brief, thorough = (
        framework.compile_decoder(f"gari:members=0,votes={votes}", code=PATCH).decode(events) for votes in (4, 64)
    )
    assert (thorough.details["iterations"] >= brief.details["iterations"]).all()
    assert thorough.details["iterations"].sum() > 2 * brief.details["iterations"].sum()


@pytest.mark.parametrize("decoder", NEW)
def test_a_shots_answer_depends_on_that_shot_alone(decoder):
    events, compiled = events_of(PATCH, 300)[0], framework.compile_decoder(decoder, code=PATCH)
    together, order = np.array(compiled.decode(events).value), np.random.default_rng(1).permutation(300)
    assert together.any()
    assert (np.array(compiled.decode(events[order]).value) == together[order]).all()
    assert all((np.array(compiled.decode(events[[row]]).value) == together[row]).all() for row in range(40))


@pytest.mark.parametrize("decoder", NEW)
def test_every_single_fault_of_a_patch_is_corrected(decoder):
    model = framework.make_code(generated("surface_code:rotated_memory_x", p=0.001)).error_model(AS_WRITTEN)
    events, flips = np.hsplit(np.asarray(model.effects), [-1])
    assert (framework.decode(events, code=model.source, decoder=decoder).values == flips).all()


@pytest.mark.parametrize("decoder", ["gari", "bp-lsd", "matching:ensemble=4"])
def test_a_syndrome_that_no_error_has_is_given_up_on(decoder):
    model = stim.DetectorErrorModel("error(0.1) D0 D1 L0\nerror(0.1) D1 D2\nerror(0.1) D0 D2")
    assert framework.decode([[1, 0, 0], [1, 1, 0]], code=model, decoder=decoder).failed.tolist() == [True, False]


def test_localized_statistics_explain_every_syndrome_about_as_well_as_osd():
    code, channel = framework.make_code("bivariate-bicycle:n=72"), framework.make_channel("depolarizing:p=0.05")
    syndromes = code.syndromes_of(Bits.of(np.random.default_rng(1).random((500, 144)) < 0.1))
    found = framework.compile_decoder("bp-lsd:iterations=1", code=code, channel=channel).decode(syndromes)
    assert not found.gave_up.any()
    assert not (code.syndromes_of(found.value) ^ syndromes).any().any()
    local, whole = (
        point(code=code, channel=channel, decoder=decoder, shots=10_000).errors
        for decoder in ("bp-lsd:iterations=5", "bp-osd:iterations=5,order=0")
    )
    assert abs(local - whole) < SIGMAS * np.sqrt(local + whole)


def test_workers_and_the_store_change_no_count(tmp_path):
    options = {"code": PATCH, "decoder": [*NEW, "window:rounds=3,commit=1"], "metric": "work", "seed": 1}
    framework.run(**options, shots=300, workers=1, store=tmp_path / "a.db")
    resumed = framework.run(**options, shots=1000, workers=2, store=tmp_path / "a.db")
    assert counts(resumed) == counts(framework.run(**options, shots=1000, workers=1))
    assert counts(resumed) == counts(framework.load(tmp_path / "a.db"))


@pytest.mark.parametrize("decoder", [*NEW, "auto", "window:rounds=3,commit=1"])
def test_sinter_gets_the_same_answers(decoder):
    model, events = PATCH.detector_error_model(decompose_errors=True), events_of(PATCH, 200)[0]
    theirs = sinter.predict_observables(
        dem=model, dets=events, decoder=decoder, custom_decoders=framework.sinter_decoders(decoder)
    )
    assert (theirs == framework.decode(events, code=model, decoder=decoder).values).all()


def test_the_quantiles_of_work_are_those_of_enumeration():
    """GRAND guesses a (7,4) code's error in 1 to 8 tries."""
    chances = np.zeros(9)
    checks = np.asarray(framework.make_code("hamming").check_matrix)
    for error in map(np.array, itertools.product((0, 1), repeat=7)):
        tries = 1 + np.append(np.flatnonzero((checks @ error % 2 == checks.T).all(axis=1)) + 1, 0)[0]
        chances[tries] += np.where(error, 0.15, 0.85).prod()
    found = point(code="hamming", channel="bsc:p=0.15", decoder="grand", metric="work", shots=50_000).metrics
    expected = np.searchsorted(chances.cumsum(), [0.5, 0.999]).tolist()
    assert [found["work[50%]"].value, found["work[99.9%]"].value] == expected
