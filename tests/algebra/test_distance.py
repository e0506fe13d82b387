"""A false proof is the worst fault here, so each search is set against enumeration on its own."""

import json
from contextlib import suppress

import numpy as np
import pytest
import stim

import framework
from framework.algebra import BinaryMatrix, DistanceProblem, prove
from framework.algebra.distance.prover import Prover
from framework.algebra.distance.sets import SetSearch
from framework.algebra.distance.symmetry import keeps, orbit_of_sets
from tests.support import all_bits, all_paulis

GO = np.zeros(1, np.int64)
VECTORS = all_bits(12)


def random_problem(rng, *, symmetric):
    """With `symmetric`, it is made of circulants, and half of the time its flips break that symmetry."""
    size = rng.choice([2, 3, 4, 6, 12]) if symmetric else 1
    density = rng.uniform(0.1, 0.5)

    def blocks(rows):
        firsts = rng.random((rows, 12 // size, size)) < density
        return np.vstack([np.roll(firsts, shift, axis=2).reshape(rows, 12) for shift in range(size)]).astype(np.uint8)

    checks = blocks(max(rng.integers(4, 11) // size, 1))
    flips = [None, blocks(1), rng.integers(2, size=(2, 12))][rng.integers(3)]
    is_seen = VECTORS.any(axis=1) if flips is None else (VECTORS @ flips.T % 2).any(axis=1)
    weights = VECTORS[is_seen & ~(VECTORS @ checks.T % 2).any(axis=1)].sum(axis=1)
    problem = DistanceProblem(checks=BinaryMatrix.of(checks), flips=None if flips is None else BinaryMatrix.of(flips))
    return problem, weights


def words_of(tasks):
    return [word.tolist() for task in tasks for word in task(GO, 4096)]


@pytest.mark.parametrize("symmetric", [False, True])
@pytest.mark.parametrize("cases", [60, pytest.param(1000, marks=pytest.mark.long)])
def test_each_search_finds_just_the_lightest_words(symmetric, cases):
    rng = np.random.default_rng(cases)
    with_symmetry = 0
    for _ in range(cases):
        problem, weights = random_problem(rng, symmetric=symmetric)
        assert problem._has_logicals == bool(len(weights))
        if not len(weights):
            continue
        least = int(weights.min())
        assert not problem._is_even or least % 2 == 0
        prover = Prover(problem, lambda: False)
        prover.look_for_symmetries()
        with_symmetry += bool(prover.symmetries)
        # An expected time of a second cuts the tree into several parts.
        for weight in range(max(least - 1, 1), least + 1):
            for tasks in (prover._by_tree(weight, 3), prover._by_sets(prover._sets.plan(weight), weight)):
                assert len(orbit_of_sets(words_of(tasks), prover.symmetries, 4096)) == (weights == weight).sum()
    assert with_symmetry > cases / 4 or not symmetric


@pytest.mark.parametrize("symmetric", [False, True])
def test_whole_proofs(symmetric):
    rng = np.random.default_rng(1)
    for _ in range(25):
        problem, weights = random_problem(rng, symmetric=symmetric)
        for found in prove({"": problem}, count=True, workers=2).values():
            assert (found.low, len(found.witness), found.count) == (
                weights.min(),
                weights.min(),
                (weights == weights.min()).sum(),
            )


def test_a_permutation_of_the_checks_that_moves_the_observable_is_no_symmetry():
    problem = DistanceProblem(checks=BinaryMatrix.of(["1100", "0011"]), flips=BinaryMatrix.of(["1000"]))
    assert keeps(problem, np.array([1, 0, 2, 3]), problem)
    assert not keeps(problem, np.array([2, 3, 0, 1]), problem)


@pytest.mark.parametrize("seed", range(6))
def test_codes_that_are_not_css(seed):
    code = framework.make_code("random-stabilizer", n=7, k=1, seed=seed)
    letters, errors = all_paulis(7)
    weights = (letters > 0).sum(axis=1)[~code.syndromes_of(errors).any() & code.logical_flips_of(errors).any()]
    found = framework.distance(code, count=True)
    assert (found.low, found.high, found.count) == (weights.min(), weights.min(), (weights == weights.min()).sum())
    (problem,) = code.distance_problems(None).values()
    words = words_of(Prover(problem, bool)._by_sets(SetSearch(problem).plan(found.low), found.low))
    assert len(set(map(tuple, words))) == found.count


def test_graphs_agree_with_stim():
    rng = np.random.default_rng(1)
    for _ in range(100):
        edges = (
            " ".join(f"D{one}" for one in rng.choice(25, 1 + (rng.random() < 0.9), replace=False)) for _ in range(30)
        )
        model = stim.DetectorErrorModel(
            "\n".join(f"error(0.1) {edge} {rng.choice(['', '', '', 'L0', 'L1'])}" for edge in edges)
        )
        with suppress(framework.InputError):
            found = framework.distance(model)
            assert found.low == found.high == len(model.shortest_graphlike_error())
            continue
        with pytest.raises(ValueError, match="graphlike"):
            model.shortest_graphlike_error()


@pytest.mark.parametrize(("task", "least"), [("surface_code:rotated_memory_x", 5), ("color_code:memory_xyz", 3)])
def test_circuits_agree_with_stim(task, least):
    circuit = stim.Circuit.generated(task, distance=5, rounds=2, after_clifford_depolarization=0.001)
    limits = {"dont_explore_detection_event_sets_with_size_above": 4, "dont_explore_edges_with_degree_above": 9}
    theirs = circuit.search_for_undetectable_logical_errors(**limits, dont_explore_edges_increasing_symptom_degree=True)
    found = framework.distance(circuit)
    assert found.low == found.high == least <= len(theirs)


def test_published_distances_from_shuffled_matrices():
    rng = np.random.default_rng(1)
    order = rng.permutation(144)
    blocks = framework.make_code("bivariate-bicycle").blocks
    hz, hx = (rng.permutation(np.asarray(block.matrix))[:, order] for block in blocks)
    found = framework.distance(framework.make_code("css", hx=hx, hz=hz), count=True)
    assert (found.low, found.exact, found.parts["X"].count) == (12, True, 1884)
    bare = framework.make_code(
        "linear", h=np.asarray(framework.make_code("bch:m=6,t=6").check_matrix)[:, rng.permutation(63)]
    )
    found = framework.distance(bare, count=True)
    assert (found.low, found.high, found.count) == (13, 13, 1764)


def test_a_time_limit_leaves_bounds_that_are_not_called_exact(cli):
    found = json.loads(cli("distance bch:m=7,t=10 --max-seconds 0.3 --format json").out)
    assert found["low"] < 21 <= found["high"] == len(found["witness"])
    assert not found["exact"]
