import itertools

import numpy as np
import pytest
from scipy.special import comb, logsumexp

import framework
from framework.families.signals import bits_of, complex_normal
from framework.families.space_time import (
    best_quadratic_forms,
    correction_matrix,
    emulated_recovery,
    kraus_operators,
    line_packing,
)
from tests.support import all_bits, assert_rate, assert_verified, point


def transmit(spec, channel, shots=300):
    code, rng = framework.make_code(spec), np.random.default_rng(1)
    sent = code.emit(shots, rng)
    return code, sent, framework.make_channel(channel).apply(sent, rng)


def answer(decoder, code, channel, seen):
    return framework.compile_decoder(decoder, code=code, channel=channel).decode(seen)


def combining(branches, snr):
    """The bit error rate of BPSK with maximal-ratio combining."""
    wrong = (1 - np.sqrt(snr / (1 + snr))) / 2
    return wrong**branches * sum(comb(branches - 1 + i, i) * (1 - wrong) ** i for i in range(branches))


@pytest.mark.parametrize(
    ("code", "decoder", "snr", "metric", "expected", "reference_shots"),
    [
        ("quantum-stbc", "recovery", 0, "block_error", 0.230, 1e6),
        ("quantum-stbc", "recovery", 5, "block_error", 3.27e-2, 1e6),
        ("quantum-stbc", "recovery", 10, "block_error", 1.30e-3, 1e6),
        ("quantum-stbc:antennas=4", "recovery", 0, "block_error", 1.58e-2, 1e6),
        ("quantum-stbc:antennas=8", "recovery", -5, "block_error", 3.1e-2, 2e5),
        ("aladdin", "sphere", 10, "block_error", 8.66e-2, 2e5),
        ("aladdin", "sphere", 15, "block_error", 7.2e-3, 2e5),
        ("golden", "sphere", 10, "block_error", 8.62e-2, 2e5),
        ("golden", "sphere", 15, "block_error", 5.6e-3, 2e5),
        ("aladdin", "genie", 10, "bit_error", combining(4, 10 / 8), np.inf),
        ("cyclotomic", "genie", 10, "bit_error", 6.675e-3, np.inf),
        ("golden", "genie", 10, "bit_error", 7.80e-3, 2e5),
        ("alamouti:qam=2", "mmse", 2, "bit_error", combining(4, 10**0.2 / 2), np.inf),
        ("spatial-multiplexing:antennas=1", "sphere", 10, "bit_error", combining(1, 5), np.inf),
    ],
)
def test_reference_values(code, decoder, snr, metric, expected, reference_shots):
    found = point(code=code, decoder=decoder, snr=snr, shots=2e5)
    assert_rate(found, expected, metric=metric, reference_shots=reference_shots, rounding=2e-3)


@pytest.mark.parametrize(
    ("spec", "determinant", "genie"),
    [
        ("aladdin", 1 / (2 * 5**0.5), True),
        ("hexagonal", 1 / (2 * 7**0.5), True),
        ("golden", 5**-0.5, False),
        ("dayal-varanasi", 5**-0.5, False),
        ("tilted-qam", 1 / (2 * 5**0.5), False),
        ("alamouti", 0.5, True),
        ("spatial-multiplexing:uses=2", 0, False),
        ("precoder:matrix=[[1,0,0,1],[0,1,1i,0]]", 0.5, True),
    ],
)
def test_design_criteria(spec, determinant, genie):
    facts = framework.info(spec)
    assert facts["unitary"]
    assert facts["minimum_determinant"] == pytest.approx(determinant)
    assert facts["transmit_diversity"] == 1 + (determinant > 0)
    assert (facts["genie_orthogonal"] and facts["genie_equal_norms"]) == genie


@pytest.mark.parametrize(("family", "prime"), [("pythagorean", 13), ("pythagorean", 29), ("hexagonal", 19)])
def test_larger_primes_keep_their_bound(family, prime):
    assert 1 / (2 * prime**0.5) - 1e-9 < framework.info(f"{family}:prime={prime}")["minimum_determinant"] < 0.2


def test_the_best_quadratic_form_against_a_grid_of_angles():
    squares, turns = np.array([0, 1, -1, 2j, -2j]), np.exp(1j * np.pi * np.arange(24) / 24)
    a, b, c, d = squares[np.indices([5] * 4).reshape(4, -1)[:, 1:]]
    v, w = turns[:, None, None], turns[:, None]
    best = max(abs(a - u * b - v * c + w * d).min(axis=2).max() for u in turns)
    found = best_quadratic_forms(4)
    assert found.value - 1e-12 <= best <= found.upper_bound < found.value + 1e-5  # the grid holds an optimum


@pytest.mark.long
def test_theorem_2():
    found = best_quadratic_forms(16)
    assert found.value - 1e-12 <= 5**-0.5 <= found.upper_bound < found.value + 1e-4
    # Up to the order of the symbols, conjugation and signs, the optimum is u = i, v = (3 + 4i) / 5, w = uv.
    assert np.sort(abs(np.cos(found.angles))) == pytest.approx(np.tile([0, 0.6, 0.8], (len(found.angles), 1)), abs=1e-3)


@pytest.mark.parametrize(
    "spec",
    [
        "aladdin:qam=256",
        "hexagonal:points=8",
        "alamouti:qam=2",
        "quantum-stbc:antennas=16,points=16",
        "differential:rate=1",
    ]
    + [f"pilot-orthogonal:antennas={antennas},bits=3" for antennas in (2, 4, 8)],
)
def test_a_channel_use_has_unit_energy(spec):
    code, sent, _ = transmit(spec, "mimo-rayleigh:snr=0", 20_000)
    energies = (abs(sent.signal) ** 2).sum(axis=(1, 2)) / code.n
    assert energies.mean() == pytest.approx(1, abs=4 * energies.std() / 20_000**0.5 + 1e-9)


def test_fading_has_its_moments():
    channel = "mimo-rayleigh:snr=0,receive=3,rician=1,transmit_correlation=0.5,receive_correlation=0.9"
    gains = transmit("aladdin", channel, 40_000)[2].gains.reshape(-1, 6)
    expected = np.kron(0.9 ** abs(np.arange(3)[:, None] - np.arange(3)), [[1, 0.5], [0.5, 1]]) / 2
    assert gains.mean(axis=0) == pytest.approx(np.full(6, 0.5**0.5), abs=4 / 200)
    assert np.cov(gains.T) == pytest.approx(expected, abs=4 / 200)


@pytest.mark.parametrize("receive", [1, 2, 3])
@pytest.mark.parametrize(
    "spec",
    ["aladdin:qam=16", "golden:qam=2", "hexagonal:points=8", "alamouti:qam=64", "spatial-multiplexing:antennas=3"],
)
def test_sphere_equals_exhaustive(spec, receive):
    channel = f"mimo-rayleigh:snr=3,receive={receive}"
    code, _, received = transmit(spec, channel)
    assert np.array_equal(*(answer(name, code, channel, received).value for name in ("sphere", "exhaustive")))


def test_sphere_reports_its_limit():
    found = point(code="aladdin:qam=64", decoder="sphere:max_nodes=12", snr=15, shots=500, metric="nodes")
    assert 0 < found.abandoned < 500
    assert found.metrics["nodes"].value <= 12


def test_soft_output_equals_the_sum_over_codewords():
    channel = "mimo-rayleigh:snr=4"
    code, _, received = transmit("aladdin", channel, 50)
    bits, priors = all_bits(8), np.random.default_rng(2).normal(0, 2, (50, 8))
    misses = received.samples[:, None] - received.gains[:, None] @ code.encode(bits)
    scores = -(abs(misses) ** 2).sum(axis=(2, 3)) * 10**0.4 - priors @ bits.T
    expected = np.array(
        [logsumexp(scores[:, column == 0], 1) - logsumexp(scores[:, column == 1], 1) for column in bits.T]
    ).T
    found = framework.compile_decoder("soft-sphere:margin=80", code=code, channel=channel).decode(received, priors)
    assert found.details["llrs"] == pytest.approx(expected - priors, abs=1e-6)


def test_mmse_equals_the_complex_formula():
    channel = "mimo-rayleigh:snr=15"
    code, _, received = transmit("spatial-multiplexing:qam=16", channel)
    gains = received.gains / 2**0.5
    weights = np.linalg.solve(gains.conj().swapaxes(1, 2) @ gains + 10**-1.5 * np.eye(2), gains.conj().swapaxes(1, 2))
    symbols = (weights @ received.samples)[..., 0] / np.diagonal(weights @ gains, axis1=1, axis2=2)
    expected = bits_of(abs(symbols[..., None] - code.constellation.points).argmin(axis=2), 4)
    assert np.array_equal(answer("mmse", code, channel, received).value, expected)


@pytest.mark.parametrize("antennas", [2, 4, 8, 16])
def test_recovery_is_maximum_likelihood(antennas):
    channel = "mimo-rayleigh:snr=-8,receive=3"
    code, sent, received = transmit(f"quantum-stbc:antennas={antennas},points=16", channel)
    assert_verified(code)
    covariances = code.codebook.conj().swapaxes(1, 2) @ code.codebook + 10**0.8 * np.eye(code.n)
    costs = np.einsum(
        "nrs,cst,nrt->nc", received.samples, np.linalg.inv(covariances), received.samples.conj(), optimize=True
    ).real
    for decoder in ("recovery", "exhaustive"):
        assert np.array_equal(
            answer(decoder, code, channel, received.samples).value, bits_of(costs.argmin(axis=1)[:, None], 4)
        )
    one_path = np.zeros((antennas, antennas))
    one_path[1, 0] = 1e-9
    for gains in (one_path, np.ones((1, antennas)), received.gains):
        assert np.array_equal(answer("recovery", code, channel, gains @ sent.signal).value, sent.message)


@pytest.mark.parametrize(
    ("size", "degrees"), [(2, 180), (4, 109.4712), (8, 74.8585), (16, 52.2444), (32, 37.4752), (128, 18.6)]
)
def test_packings_are_near_the_best_known(size, degrees):
    lines = line_packing(size)
    overlap = abs(np.triu(lines @ lines.conj().T, 1)).max() ** 2
    assert np.degrees(np.arccos(2 * overlap - 1)) == pytest.approx(degrees, rel=2e-3 if size <= 32 else 0.03)
    assert size != 4 or overlap == pytest.approx(1 / 3, abs=1e-7)


def test_eight_lines_have_the_best_labels():
    lines = line_packing(8)
    weights = np.triu(1 / (1 - abs(np.triu(lines @ lines.conj().T, 1)) ** 2) ** 4, 1)
    labels = np.array([(0, *rest) for rest in itertools.permutations(range(1, 8))])
    costs = (np.bitwise_count(labels[:, :, None] ^ labels[:, None]) * weights).sum(axis=(1, 2))
    assert costs[0] == pytest.approx(costs.min(), rel=1e-4)


def test_the_union_bound_holds():
    found = point(code="quantum-stbc", decoder="recovery", snr=10, shots=10**5)
    bounds = {bound.name: bound.value for bound in found.bounds}
    assert bounds["union"] == pytest.approx(3 * (0.21 / (0.21 + 2 / 3)) ** 4) == 3 * bounds["pairwise"]
    assert found.metrics["block_error"].high < bounds["union"]


@pytest.mark.parametrize(
    "spec",
    [
        "differential",
        "differential:rate=1",
        "pilot-orthogonal:bits=3",
        "pilot-orthogonal:antennas=4",
        "pilot-orthogonal:antennas=8,bits=4",
    ],
)
def test_unitary_baselines_are_decoded_optimally(spec):
    channel = "mimo-rayleigh:snr=-3"
    code, _, received = transmit(spec, channel)
    assert np.array_equal(
        *(answer(name, code, channel, received.samples).value for name in ("estimated-channel", "exhaustive"))
    )


def test_pilots_cost_what_differential_psk_does():
    snr, branches = 10**0.3, 4
    series = (snr / (1 + snr)) ** np.arange(branches)
    weights = [
        comb(branches - 1 + i, i) * sum(comb(2 * branches - 1, j) for j in range(branches - i)) for i in range(branches)
    ]
    found = point(code="pilot-orthogonal:bits=1", decoder="estimated-channel", snr=3, shots=10**5)
    assert_rate(found, series @ weights / 2 ** (2 * branches - 1) / (1 + snr) ** branches)


@pytest.mark.parametrize(
    ("code", "decoder", "diversity"),
    [("quantum-stbc", "recovery", 2), ("alamouti", "sphere", 2), ("spatial-multiplexing", "sphere", 1)],
)
def test_slopes_show_the_diversity(code, decoder, diversity):
    low, high = framework.run(
        code=code, decoder=decoder, channel="mimo-rayleigh:receive=1", snr=[20, 25], max_errors=300, seed=1, workers=1
    )
    slope = 2 * np.log10(low.errors / low.shots * high.shots / high.errors)
    assert slope == pytest.approx(diversity, abs=4 * 2 * np.log10(np.e) * np.sqrt(2 / 300))


def test_kraus_operators_give_the_second_moment():
    rng = np.random.default_rng(1)
    mean, parts, noise, word = (complex_normal(rng, shape) for shape in ((3, 3), (4, 3, 3), (3, 3), (3,)))
    flat, noise = parts.reshape(4, 9), noise @ noise.conj().T
    images = kraus_operators(mean, flat.T @ flat.conj(), noise, power=np.vdot(word, word).real) @ word
    terms = np.array([mean, *parts]) @ word
    assert images.T @ images.conj() == pytest.approx(terms.T @ terms.conj() + noise)


def test_emulated_recovery_undoes_unknown_multipath():
    rng = np.random.default_rng(1)
    delays = np.array([np.roll(np.eye(8), delay, axis=0) for delay in range(3)])
    moments = np.zeros((8, 8)), delays.reshape(3, 64).T @ np.diag([0.6, 0.3, 0.1]) @ delays.reshape(3, 64)
    operators, projector = kraus_operators(*moments), np.diag(np.arange(8) % 4 == 0)
    word = projector @ complex_normal(rng, (8,))
    images = emulated_recovery(operators, projector) @ (np.tensordot(complex_normal(rng, (3,)), delays, 1) @ word)
    state = images.T @ images.conj()
    assert state / state.trace() == pytest.approx(np.outer(word, word.conj()) / np.vdot(word, word))
    assert correction_matrix(operators, np.diag(np.arange(8) < 2)) is None
    assert correction_matrix(kraus_operators(*moments, 0.1 * np.eye(8)), projector) is None


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("--code quantum-stbc:antennas=3 --decoder recovery", "2, 4, 8, 16"),
        ("--code quantum-stbc:points=6 --decoder recovery", "power of two"),
        ("--code pythagorean:prime=17 --decoder sphere", "5 mod 8"),
        ("--code pythagorean:prime=21 --decoder sphere", "21 is not"),
        ("--code hexagonal:prime=13 --decoder sphere", "7 mod 12"),
        ("--code quantum-stbc --decoder sphere", "channel-knowledge"),
        ("--code aladdin:qam=64 --decoder exhaustive", "limit"),
        ("--code aladdin --decoder sphere --snr 1 --ebn0 1", "exactly one"),
        ("--code precoder:matrix=[[1,0,1]] --decoder sphere", "2 antennas"),
    ],
)
def test_bad_input(refused, line, words):
    refused(f"run {line}", words)
