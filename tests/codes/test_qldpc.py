import itertools

import numpy as np
import pytest

import framework
from framework.algebra import BinaryMatrix, regular_matrix, tanner_facts
from framework.registry.discovery import registry
from tests.support import assert_verified, dense_rank


@pytest.mark.parametrize(
    ("spec", "n", "k", "ebits"),
    [
        ("row-circulant:t=15,m=14", 2534, 2174, 0),
        ("row-circulant:t=6,form=bicycle", 438, 294, 0),
        ("row-circulant:t=6,form=assisted", 438, 366, 72),
        ("row-circulant:t=3,design=2,form=assisted", 183, 62, 1),
        ("row-circulant:circulants=[[0,1,3],[0,2,6]],size=7", 14, 6, 0),
        ("bicycle:n=800,k=400,weight=30,seed=1", 800, 400, 0),
        ("unicycle:s=3", 74, 18, 0),
        ("euclidean-geometry:m=2,s=2", 21, 3, 0),
        ("hagiwara-imai:size=7,sigma=2,tau=3", 42, 4, 0),
        ("hypergraph-product:h1=[1101100,1011010,0111001]", 58, 16, 0),
        ("hypergraph-product", 400, 16, 0),
        ("bivariate-bicycle:n=72", 72, 12, 0),
        ("bivariate-bicycle:n=90", 90, 8, 0),
        ("bivariate-bicycle:n=108", 108, 8, 0),
        ("bivariate-bicycle:n=144", 144, 12, 0),
        ("bivariate-bicycle:n=288", 288, 12, 0),
        ("surface:d=4", 16, 1, 0),
        ("toric:d=2", 8, 2, 0),
    ],
)
def test_sizes_and_encoders(spec, n, k, ebits):
    code = framework.make_code(spec)
    assert (code.n, code.k, code.ebits) == (n, k, ebits)
    assert k == n + ebits - dense_rank(np.asarray(code.check_matrix))
    assert_verified(code)


def test_assisted_codes_need_the_rank_of_their_overlaps():
    assert framework.make_code("row-circulant:t=15,m=14,form=assisted").ebits == 180
    code = framework.make_code("assisted-ldpc")
    checks = np.asarray(code.blocks[0].matrix, int)
    assert (checks.shape, code.ebits) == ((408, 816), dense_rank(checks @ checks.T % 2))
    assert_verified(code)


@pytest.mark.parametrize("spec", ["surface:d=3", "surface:d=6", "toric:d=4", "bivariate-bicycle:n=72"])
def test_stated_distances(spec):
    code = framework.make_code(spec)
    hz, hx = (block.matrix for block in code.blocks)
    assert framework.make_code("css", hx=hx, hz=hz).distance == code.distance


@pytest.mark.usefixtures("unhurried_info")
def test_an_unknown_distance_is_proved():
    facts = framework.info("bivariate-bicycle:l=12,m=6,a=x^3+y+y^2,b=y3+x+x**2")
    assert (facts["k"], facts["d"], facts["d_upper_bound"]) == (12, 12, 12)


def test_a_distance_beyond_a_brief_proof_is_bounded():
    facts = framework.info("bicycle")
    assert facts["d"] is None
    assert facts["d_lower_bound"] < facts["d_upper_bound"]


@pytest.mark.parametrize("spec", ["row-circulant:t=6", "hagiwara-imai:size=7,sigma=2,tau=3"])
def test_four_cycles_are_over_gf4_only(spec):
    facts = framework.info(spec)
    assert (facts["binary_graph"]["girth"], facts["gf4_graph"]["girth"]) == (6, 4)


@pytest.mark.parametrize("seed", range(20))
def test_cycles_by_enumeration(seed):
    dense = (np.random.default_rng(seed).random((6, 7)) < 0.3).astype(int)
    overlaps = [dense[a] @ dense[b] for a, b in itertools.combinations(range(6), 2)]
    # The shortest cycle has the length of the first closed walk that never turns back.
    edges = [(row, 6 + column) for row, column in np.argwhere(dense)]
    edges += [edge[::-1] for edge in edges]
    step = np.array([[one[1] == two[0] and one[0] != two[1] for two in edges] for one in edges], float)
    girth = next((length for length in range(4, 14) if np.linalg.matrix_power(step, length).trace()), "infinite")
    facts = tanner_facts(BinaryMatrix.of(dense))
    assert (facts["girth"], facts["four_cycles"]) == (girth, sum(count * (count - 1) // 2 for count in overlaps))


def test_regular_matrices():
    dense = np.asarray(regular_matrix(96, 3, 6, 1), int)
    assert (set(dense.sum(axis=0)), set(dense.sum(axis=1)), np.triu(dense @ dense.T, 1).max()) == ({3}, {6}, 1)


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        ("row-circulant:t=2", "prime"),
        ("row-circulant:t=3", "no design"),
        ("row-circulant:m=15", "even"),
        ("bicycle:weight=7", "even"),
        ("bivariate-bicycle:n=100", "72, 90"),
        ("bivariate-bicycle:l=3,m=3,a=z,b=x", "'z'"),
        ("hagiwara-imai:size=7,sigma=2,tau=4", "tau"),
        ("assisted-ldpc:n=12", "4-cycles"),
        ("euclidean-geometry:m=7,s=6", "limit"),
    ],
)
def test_bad_parameters(refused, spec, words):
    refused(f"info {spec}", words)


def test_a_bicycle_code_has_the_k_it_was_asked_for_or_says_why_not():
    refused = 0
    for n, k, weight, seed in itertools.product((12, 24, 30, 42), (2, 4, 8), (4, 8, 12), range(4)):
        code = registry().pick("code", "bicycle", set())(n=n, k=k, weight=weight, seed=seed)
        least = n - 2 * dense_rank(np.asarray(code._all_rows))
        if least <= k:
            assert n - dense_rank(np.asarray(code.check_matrix)) == code.k == k
        else:
            refused += 1
            with pytest.raises(framework.InputError, match=f"at least k={least};"):
                framework.info(code)
    assert refused


def test_a_bicycle_code_can_keep_its_first_rows():
    checks = np.asarray(framework.make_code("bicycle:deletion=last").blocks[0].matrix)
    assert checks.shape == (200, 800)
    assert np.array_equal(np.roll(checks[:-1].reshape(199, 2, 400), 1, axis=2).reshape(199, 800), checks[1:])


@pytest.mark.parametrize("m", [3, 5, 7])
def test_cayley_codes_have_the_published_parameters(m):
    code = framework.make_code("cayley", m=m, steps=[*(1 << bit for bit in range(m)), 2**m - 1])
    assert (code.n, code.k) == (2**m, 2 ** ((m + 1) // 2))
    facts = framework.info(code)
    assert (facts["d"] or facts["d_upper_bound"]) == framework.info(f"cayley:m={m}")["d"] == 2 ** ((m - 1) // 2)


@pytest.mark.parametrize("shift", [1, 2, 3])
def test_a_coupled_code_is_a_band_without_4_cycles(shift):
    code = framework.make_code("hagiwara-imai", size=31, sigma=5, tau=2, rows=3, copies=5, shift=shift)
    for block in code.blocks:
        checks = np.asarray(block.matrix).astype(int)
        assert np.triu(checks @ checks.T, 1).max() == 1
        band = checks.reshape(-1, 31, 5, 6 * 31).any(axis=(1, 3))
        assert [np.flatnonzero(copy).tolist() for copy in band.T] == [
            [shift * i + j for j in range(3)] for i in range(5)
        ]


def test_two_passes_correct_what_the_column_of_ones_hides():
    code = framework.make_code("unicycle:s=3")
    errors = np.zeros((code.n - 1, 2 * code.n), np.uint8)
    errors[np.arange(code.n - 1), np.arange(code.n - 1)] = errors[:, code.n - 1] = errors[:, code.n + 3] = 1
    found = framework.decode(errors @ np.asarray(code.check_matrix).T % 2, code=code, decoder="two-pass-bp")
    assert np.array_equal(found.values, errors)
