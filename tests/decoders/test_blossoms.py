"""Every matching is a lightest one. PyMatching, or enumeration, says how light that is."""

import numpy as np
import pymatching
import pytest
from scipy.sparse import csc_matrix

import framework
from framework.algebra import BinaryMatrix, Bits
from framework.families.checks import CheckBlock, ErrorModel
from framework_plugins.decoders.matching import graph
from framework_plugins.decoders.matching.plain import Matcher
from tests.support import all_bits

CHANCES = {
    "even": lambda rng, edges: np.full(edges, 0.1),
    "uneven": lambda rng, edges: 10 ** rng.uniform(-9, -0.31, edges),
    "weightless": lambda rng, edges: rng.choice([0.5, 0.1], edges),
    "likely": lambda rng, edges: rng.uniform(0.01, 0.99, edges),
}


def random_graph(rng, nodes, has_boundary):
    """Edges join near nodes. Some are parallel, and the graph may fall into parts."""
    first = rng.integers(nodes, size=rng.integers(nodes, 4 * nodes))
    second = (first + rng.integers(1, min(nodes, rng.choice([3, 9, nodes])), size=len(first))) % nodes
    checks = np.zeros((nodes, len(first)), np.uint8)
    checks[first, np.arange(len(first))] = 1
    checks[second, np.arange(len(first))] = rng.random(len(first)) > 0.05 * has_boundary
    return checks


def model_of(checks, chances, observables=None):
    flips = None if observables is None else Bits.of(observables)
    matrix = BinaryMatrix.of(checks)
    return ErrorModel(
        check_matrix=matrix, blocks=[CheckBlock.covering(matrix)], probabilities=chances, observables=flips
    )


def assert_lightest(checks, llrs, syndromes, corrections):
    assert np.array_equal(checks @ corrections.T % 2, syndromes.T)
    flipped = (syndromes + checks @ (llrs < 0).astype(np.uint8)) % 2
    peer = pymatching.Matching.from_check_matrix(csc_matrix(checks), weights=np.abs(llrs))
    least = peer.decode_batch(flipped, return_weights=True)[1] + llrs[llrs < 0].sum()
    assert corrections @ llrs == pytest.approx(least, abs=1e-6 * np.abs(llrs).sum())


@pytest.mark.parametrize("kind", CHANCES)
@pytest.mark.parametrize("seed", range(12))
def test_on_random_graphs(kind, seed, monkeypatch):
    monkeypatch.setattr(graph, "_FIRST_ROOM", 8)
    rng = np.random.default_rng(seed)
    checks = random_graph(rng, rng.choice([5, 13, 40, 64, 200]), has_boundary=seed % 2)
    model = model_of(checks, CHANCES[kind](rng, checks.shape[1]))
    syndromes = (rng.random((60, checks.shape[1])) < rng.random((60, 1)) / 2).astype(np.uint8) @ checks.T % 2
    found = Matcher(model, corrections=True).correct(Bits.of(syndromes), None)
    assert_lightest(checks, model.llrs, syndromes, np.asarray(found.value))


@pytest.mark.parametrize(
    ("code", "channel"),
    [
        ("toric:d=20", "bit-flip:p=0.11"),
        ("surface:d=25", "depolarizing:p=0.4"),
        ("surface:d=15", "biased:p=0.15,eta=100"),
        ("quantum-repetition:n=301", "bit-flip:p=0.48"),
        ("surface-memory:d=7", "circuit-noise:p=0.02"),
        ("surface-memory:d=3,rounds=300", "si1000:p=0.004"),
    ],
)
def test_where_blossoms_nest_deeply(code, channel):
    model = framework.make_code(code).error_model(framework.make_channel(channel)).as_graph()
    is_possible = model.probabilities > 0
    checks = model.check_matrix.to_scipy().astype(np.uint8)
    errors = np.random.default_rng(1).random((40, len(is_possible))) < model.probabilities
    syndromes = (checks @ errors.T.astype(np.uint8)).T % 2
    found = np.asarray(Matcher(model, corrections=True).correct(Bits.of(syndromes), None).value)
    assert_lightest(checks[:, is_possible], model.llrs[is_possible], syndromes, found[:, is_possible])


def test_each_shot_may_have_priors_of_its_own():
    rng = np.random.default_rng(1)
    checks = random_graph(rng, 50, has_boundary=True)
    llrs = (rng.normal(2, 2, (30, checks.shape[1])) * (rng.random((30, checks.shape[1])) > 0.2)).astype(np.float32)
    syndromes = (rng.random(llrs.shape) < 0.2).astype(np.uint8) @ checks.T % 2
    matcher = Matcher(model_of(checks, np.full(checks.shape[1], 0.1)), corrections=True)
    found = np.asarray(matcher.correct(Bits.of(syndromes), llrs).value)
    for row, own in enumerate(llrs):
        assert_lightest(checks, own.astype(float), syndromes[row : row + 1], found[row : row + 1])


@pytest.mark.parametrize("nodes", [12, 90])
def test_flips_are_those_of_the_corrections_for_any_number_of_observables(nodes):
    rng = np.random.default_rng(2)
    checks = random_graph(rng, nodes, has_boundary=True)
    observables = rng.integers(2, size=(150, checks.shape[1]), dtype=np.uint8)
    model = model_of(checks, CHANCES["uneven"](rng, checks.shape[1]), observables)
    syndromes = Bits.of((rng.random((50, checks.shape[1])) < 0.2).astype(np.uint8) @ checks.T % 2)
    corrections, flips = (np.asarray(Matcher(model, wanted).correct(syndromes, None).value) for wanted in (True, False))
    assert np.array_equal(corrections @ observables.T % 2, flips)


def test_every_syndrome_of_a_small_graph():
    rng = np.random.default_rng(3)
    checks = random_graph(rng, 8, has_boundary=False)[:, :13]
    model = model_of(checks, CHANCES["uneven"](rng, checks.shape[1]))
    errors = all_bits(checks.shape[1])
    least = np.full(2**8, np.inf)
    np.minimum.at(least, errors @ checks.T % 2 @ 2 ** np.arange(8), errors @ model.llrs)
    found = Matcher(model, corrections=True).correct(Bits.of(all_bits(8)), None)
    assert np.array_equal(found.gave_up, np.isinf(least))
    assert (np.asarray(found.value) @ model.llrs)[~found.gave_up] == pytest.approx(least[~found.gave_up], abs=1e-4)
