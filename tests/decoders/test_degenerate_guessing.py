"""GRAND that sums logical classes, and random stabilizer codes."""

import itertools

import numpy as np
import pytest
import stim

import framework
from framework.algebra import Bits
from framework_plugins.codes.stabilizer.random import _two_qubit_cliffords

ALL = "grand:degenerate=true,ratio=1e30"


def classes_by_enumeration(errors, chances, checks, logicals, ratio):
    """For each syndrome, the chance of each class, from the errors within `ratio` of its likeliest."""
    members, found = {}, {}
    for syndrome, flips, chance in zip(errors @ checks.T % 2, errors @ logicals.T % 2, chances, strict=True):
        members.setdefault(tuple(syndrome), []).append((tuple(flips), chance))
    for syndrome, own in members.items():
        for flips, chance in own:
            if chance * ratio > max(one for _, one in own):
                found.setdefault(syndrome, {}).setdefault(flips, []).append(chance)
    return {syndrome: {flips: sum(own) for flips, own in one.items()} for syndrome, one in found.items()}


def assert_picks_the_likeliest(compiled, classes, *, is_whole):
    model = compiled.model
    found = compiled.correct(Bits.of(np.array(list(classes))), None)
    guesses = np.asarray(found.value, int)
    assert np.array_equal(guesses @ np.asarray(model.check_matrix).T % 2, list(classes))
    flips = guesses @ np.asarray(model.observables).T % 2
    for own, picked, confidence in zip(classes.values(), flips, found.details["confidence"], strict=True):
        assert own[tuple(picked)] == pytest.approx(max(own.values()))
        assert not is_whole or confidence == pytest.approx(max(own.values()) / sum(own.values()))


@pytest.mark.parametrize("ratio", [1.5, 1e30])
@pytest.mark.parametrize("code", ["steane", "random-stabilizer:n=6,k=2"])
@pytest.mark.parametrize(
    "channel", ["depolarizing:p=0.1", "pauli:px=0.004,py=0.016,pz=0.2", "pauli:px=0.7,pz=0.1", "depolarizing:p=0.9"]
)
def test_classes_are_summed_as_by_enumeration(code, channel, ratio):
    if ratio < 2 and channel != "depolarizing:p=0.1":
        ratio = 1e20
    code, channel = framework.make_code(code), framework.make_channel(channel)
    letters = np.array(list(itertools.product(range(4), repeat=code.n)))
    chances = channel.priors(code.n)[np.arange(code.n), letters].prod(axis=1)
    errors = np.hstack([np.isin(letters, (1, 2)), letters > 1]).astype(int)[chances > 0]
    compiled = framework.make_decoder("grand", degenerate=True, ratio=ratio).compile(code, channel)
    matrices = np.asarray(code.check_matrix), np.asarray(compiled.model.observables)
    assert_picks_the_likeliest(
        compiled, classes_by_enumeration(errors, chances[chances > 0], *matrices, ratio), is_whole=ratio == 1e30
    )


def test_an_error_model_with_unequal_chances_is_summed_as_by_enumeration():
    rng = np.random.default_rng(1)
    effects, flipped = rng.permutation(np.arange(1, 128))[:13, None] >> np.arange(7) & 1, rng.uniform(0.01, 0.3, 13)
    names = np.array(["D0", "D1", "D2", "D3", "D4", "L0", "L1"])
    lines = (f"error({p}) {' '.join(names[own > 0])}" for p, own in zip(flipped, effects, strict=True))
    code = framework.make_code(stim.DetectorErrorModel("\n".join(lines)))
    errors = np.array(list(itertools.product((0, 1), repeat=13)))
    chances = np.where(errors, flipped, 1 - flipped).prod(axis=1)
    classes = classes_by_enumeration(errors, chances, effects.T[:5], effects.T[5:], 1e30)
    found = framework.decode(np.array(list(classes)), code=code, decoder=ALL)
    assert [tuple(one) for one in found.values] == [max(own, key=own.get) for own in classes.values()]
    assert found.confidence == pytest.approx([max(own.values()) / sum(own.values()) for own in classes.values()])
    single = framework.decode(np.array(list(classes)), code=code, decoder="grand")
    for syndrome, flips in zip(classes, single.values, strict=True):
        fits = (errors @ effects[:, :5] % 2 == syndrome).all(axis=1)
        assert np.array_equal(errors[(chances * fits).argmax()] @ effects[:, 5:] % 2, flips)


def test_guesses_are_the_patterns_within_the_ratio_and_stop_at_the_limit():
    code, channel = framework.make_code("surface:d=3"), framework.make_channel("depolarizing:p=0.1")
    syndromes = code.syndromes_of(Bits.of(np.eye(18, dtype=bool)[[4]]))
    for limit, guesses, gave_up in [(10**6, 1 + 27 + 36 * 9, False), (100, 28, False), (27, 27, True)]:
        found = (
            framework.make_decoder("grand", degenerate=True, max_guesses=limit).compile(code, channel).decode(syndromes)
        )
        assert (found.details["guesses"][0], found.gave_up[0]) == (guesses, gave_up)


def test_summing_closes_half_the_gap_to_maximum_likelihood():
    decoders = ["grand:joint=true", "grand:degenerate=true", "maximum-likelihood"]
    points = framework.run(code="surface:d=5", decoder=decoders, p=0.1, shots=10_000, seed=1, workers=1)
    joint, summed, best = (point.errors for point in points)
    assert joint - summed >= (joint - best) / 2 > 0


@pytest.mark.parametrize(("n", "k", "gates"), [(2, 1, None), (5, 4, 0), (9, 3, 4), (70, 20, None)])
def test_stim_verifies_a_random_encoder(n, k, gates):
    code = framework.make_code("random-stabilizer", n=n, k=k, gates=gates, seed=n)
    assert (code.n, code.k) == (n, k)
    assert [check.passed for check in code.verify()] == [True] * 4


def test_the_two_qubit_gates_are_each_clifford_once():
    def unsigned(tableau):
        return np.array(tableau.to_numpy()[:4]).tobytes()

    lines = ([f"{name} {' '.join(map(str, qubits))}" for name, qubits in gates] for gates in _two_qubit_cliffords())
    ours = [unsigned(stim.Circuit("\n".join(["I 1", *own])).to_tableau()) for own in lines]
    assert sorted(ours) == sorted(map(unsigned, stim.Tableau.iter_all(2, unsigned=True)))
