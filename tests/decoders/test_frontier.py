"""The frontier and the complementary gap, against enumeration."""

import numpy as np
import pytest
import stim

import framework
from tests.support import all_bits, all_paulis, assert_rate, point


def random_model(seed, *, graph=False):
    rng = np.random.default_rng(seed)
    detectors, faults, observables = 6, 13, 1 if graph else 2
    effects = np.zeros((faults, detectors + observables), np.uint8)
    for row in effects:
        row[rng.choice(detectors, rng.integers(1, 3) if graph else rng.integers(4), replace=False)] = 1
        row[detectors:] = rng.random(observables) < (0.7 * (row.sum() == 1) if graph else 0.4)
    effects = np.unique(effects[effects.any(axis=1)], axis=0)
    if graph:
        effects = effects[np.unique(effects[:, :detectors], axis=0, return_index=True)[1]]
    chances = rng.uniform(0.01, 0.3 if graph else 0.8, len(effects))
    names = np.array([*(f"D{one}" for one in range(detectors)), *(f"L{one}" for one in range(observables))])
    lines = [f"error({p}) {' '.join(names[row > 0])}" for p, row in zip(chances, effects, strict=True)]
    model = stim.DetectorErrorModel(
        "\n".join([*lines, f"detector D{detectors - 1}", f"logical_observable {names[-1]}"])
    )
    errors = all_bits(len(effects))
    flipped = errors @ effects % 2 @ (1 << np.arange(len(names)))
    return model, errors, np.where(errors, chances, 1 - chances).prod(axis=1), flipped % 64, flipped // 64


@pytest.mark.parametrize("seed", range(12))
def test_it_is_maximum_likelihood_with_true_posteriors(seed):
    model, errors, chances, syndromes, classes = random_model(seed)
    masses = np.zeros((64, 4))
    np.add.at(masses, (syndromes, classes), chances)
    possible = masses.any(axis=1)
    decoder = framework.compile_decoder("frontier:states=4096", code=model)
    found = decoder.decode(all_bits(6))
    assert (found.gave_up == ~possible).all()
    shares = masses[possible] / masses[possible].sum(axis=1, keepdims=True)
    assert (np.asarray(found.value)[possible] @ [1, 2] == shares.argmax(axis=1)).all()
    assert found.details["confidence"][possible] == pytest.approx(shares.max(axis=1))
    wanted = np.zeros((64, errors.shape[1]))
    np.add.at(wanted, syndromes, errors * chances[:, None])
    wanted = wanted[possible] / masses[possible].sum(axis=1, keepdims=True)
    assert decoder.posteriors(all_bits(6)[possible], None) == pytest.approx(wanted, abs=1e-5)


@pytest.mark.parametrize(("code", "channel"), [("five-qubit", "depolarizing:p=0.2"), ("steane", "biased:p=0.15,eta=4")])
def test_at_code_capacity_it_is_optimal_and_corrects(code, channel):
    code, channel = framework.make_code(code), framework.make_channel(channel)
    letters, errors = all_paulis(code.n)
    chances = channel.priors(1)[0][letters].prod(axis=1)
    syndromes = np.asarray(code.syndromes_of(errors))
    answers = (
        framework.decode(syndromes, code=code, channel=channel, decoder=one, logical=True)
        for one in ("frontier:states=4096", "maximum-likelihood")
    )
    truth = np.asarray(code.logical_flips_of(errors))
    ours, best = (chances @ ((found.values != truth).any(axis=1) | found.failed) for found in answers)
    assert ours == pytest.approx(best)


def test_pruned_it_is_calibrated_and_beats_matching():
    options = {"code": "surface-memory:d=3,rounds=8", "p": 0.008, "shots": 3000}
    found = point(decoder="frontier:states=64", metric="predicted_error", **options)
    assert_rate(found, found.metrics["predicted_error"].value)
    assert found.errors < 0.9 * point(decoder="matching", **options).errors


def test_it_takes_heralds_and_several_words_of_state():
    erased = point(code="toric:d=4", channel="erasure:p=0.3", decoder="frontier", shots=500)
    assert_rate(
        erased, point(code="toric:d=4", channel="erasure:p=0.3", shots=5000).errors / 5000, reference_shots=5000
    )
    assert point(code="surface-memory:d=9,rounds=3", p=0.001, decoder="frontier:states=16", shots=100).errors == 0


@pytest.mark.parametrize("seed", range(8))
def test_the_gap_of_matching_is_that_of_the_lightest_corrections(seed):
    model, _, chances, syndromes, classes = random_model(seed, graph=True)
    best = np.zeros((64, 2))
    np.maximum.at(best, (syndromes, classes), chances)
    possible = best.any(axis=1)
    found = framework.decode(all_bits(6)[possible], code=model, decoder="gap:decoder=matching")
    assert found.confidence == pytest.approx(best[possible].max(axis=1) / best[possible].sum(axis=1), abs=1e-5)


@pytest.mark.parametrize("decoder", ["matching", "matching:correlated=true", "gari", "bp-osd", "relay-bp", "auto"])
def test_every_circuit_decoder_gives_a_curve_of_post_selection(decoder):
    options = {"code": "surface-memory:d=3", "p": 0.007, "shots": 1500}
    found = point(decoder=decoder, metric="postselection", **options)
    share, rate = found.cuts["3"]
    assert found.cuts["none"][1] == found.metrics["block_error"]
    assert share.value < 0.5
    assert rate.value < found.metrics["block_error"].value / 2
    above = 1 / (1 + np.exp(3))
    inner = framework.make_decoder("postselect", decoder=decoder, detail="doubt", above=above)
    selected = point(decoder=inner, **options)
    assert selected.metrics["block_error"].value == pytest.approx(rate.value)
    assert "discarded" in framework.Results([found]).to_text()
    assert framework.Results([found]).plot(metric="postselection").axes[0].get_xlabel() == "share of shots discarded"


def test_on_a_torus_another_decoder_finds_the_gap():
    found = point(code="toric:d=4", channel="bit-flip:p=0.05", decoder="matching", metric="predicted_error", shots=2000)
    assert "bp-osd" in found.warnings[0]
    assert found.metrics["predicted_error"].value == pytest.approx(found.errors / 2000, rel=0.5)
